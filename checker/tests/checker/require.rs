//! Requirements: a certificate passes only if it proves every line.

use bvass_certificate::Invariant;
use bvass_checker::{Closure, Limits, Requirements};

use crate::support::{Proof, golden, options};

fn verdict(proof: &Proof, text: &str) -> String {
    crate::coq::second_opinion(proof, Some(text));
    let mut options = options(Closure::Witness);
    options.require = Some(Requirements::parse(text, &proof.model, &options.limits).unwrap());
    proof
        .check(&options)
        .map_or_else(|failure| failure.to_string(), |_| "verified".to_owned())
}

#[test]
fn each_kind_of_line_is_met_by_its_own_claim_and_by_no_other() {
    let answers = golden("coins.answers");
    let bounds = golden("coins.bounds");
    for (proof, met, unmet) in [
        (
            &answers,
            "unreachable s(7, 1)",
            [
                "reachable s(7, 1)",
                "unreachable s(7, 2)",
                "unreachable t(7, 1)",
            ],
        ),
        (
            &bounds,
            "maximum s: y = 1",
            ["maximum s: y = 2", "unbounded s: y", "maximum *: y = 1"],
        ),
        (
            &bounds,
            "unbounded s: x",
            ["maximum s: x = 0", "unbounded s: 2 * x", "unbounded *: x"],
        ),
        (
            &bounds,
            "infinite",
            ["finite", "reachable s: true", "maximum s: y = -1"],
        ),
    ] {
        assert_eq!(verdict(proof, met), "verified", "{met}");
        for line in unmet {
            let found = verdict(proof, &format!("{met}\n{line}"));
            let named = Vec::from_iter(found.lines().filter(|line| line.starts_with("not proved")));
            assert!(
                found.starts_with("rejected: the certificate does not prove all"),
                "{found}"
            );
            assert_eq!(named, [format!("not proved, line 2: {line}")]);
        }
    }
}

#[test]
fn a_rejection_says_what_is_proved_instead() {
    let proof = golden("paper.unreachable");
    let start = "rejected: the certificate does not prove all that is required\n";
    assert_eq!(
        verdict(
            &proof,
            "# audit\r\n\r\n  reachable r: x > y # wrong\r\nfinite"
        ),
        format!(
            "{start}not proved, line 3: reachable r: x > y\nnot proved, line 4: finite\nproved instead: `r: x > y` is unreachable"
        )
    );
    assert_eq!(
        verdict(&proof, "unreachable\tr : (y < x)\nfinite"),
        format!("{start}not proved, line 2: finite\nit proves only the other lines")
    );
    assert!(
        verdict(&golden("paper.exact"), "infinite")
            .ends_with("the exact reachable set, which `bvass query --from` can answer from")
    );
}

#[test]
fn a_claim_that_matches_but_is_not_proved_meets_nothing() {
    let forged = golden("paper.unreachable").with(|certificate| {
        certificate.invariants = vec![Invariant::Sets {
            sets: vec![],
            cases: vec![],
        }];
    });
    for text in ["unreachable r: x > y", "finite"] {
        assert!(
            verdict(&forged, text).ends_with("p(4, 4) is not shown to be inside the invariant")
        );
    }
}

#[test]
fn requirements_of_another_model_are_refused() {
    let other = golden("coins.bounds").model;
    let mut options = options(Closure::Witness);
    options.require = Some(Requirements::parse("infinite", &other, &options.limits).unwrap());
    let failure = golden("paper.unreachable").check(&options).unwrap_err();
    assert_eq!(
        failure.to_string(),
        "rejected: the requirements were read for another model"
    );
}

#[test]
fn a_faulty_line_is_named_with_its_column() {
    let model = golden("paper.unreachable").model;
    for (text, expected) in [
        ("", "1:1: nothing is required; a line is `reachable QUERY`"),
        ("# only a comment\n\n", "1:1: nothing is required"),
        (
            "finite\n  reachble r(1, 1)",
            "2:3: expected `reachable QUERY`",
        ),
        ("finite please", "1:1: expected `reachable QUERY`"),
        ("finite\rreachable r: z > 1", "2:14: unknown counter `z`"),
        ("reachable", "1:10: "),
        ("maximum r: x", "1:13: expected `=` and the maximum"),
        ("maximum r: x = y", "1:16: the maximum must be a number"),
        ("maximum r: z = 1", "1:12: unknown counter `z`"),
        ("maximum r: x <= 1", "1:15: expected a counter"),
        ("maximum r: x = ", "1:15: expected a counter"),
        ("unbounded r: x mod 2", "1:14: a quantity cannot use `mod`"),
        ("unbounded \u{FEFF}r: x", "1:11: a byte-order mark belongs"),
        ("finite # \u{202E}", "1:10: the character"),
    ] {
        let error = Requirements::parse(text, &model, &Limits::default()).unwrap_err();
        assert!(error.to_string().starts_with(expected), "{text:?}: {error}");
    }
}

#[test]
fn a_hash_sign_in_a_quoted_name_starts_no_comment() {
    let model = bvass_checker::Model::parse(r##"-> "a\"#b" (0)"##, &Limits::default()).unwrap();
    let read = Requirements::parse(r##"reachable "a\"#b"(0) # "c"##, &model, &Limits::default());
    assert_eq!(read.unwrap().lines()[0].text, r##"reachable "a\"#b"(0)"##);
}
