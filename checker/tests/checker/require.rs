//! Requirements: a certificate passes only if it proves every line.

use bvass_certificate::Invariant;
use bvass_checker::{Closure, Limits, Requirements};

use crate::always::words::{apply, no_cases, not_always, points, ranked, stage};
use crate::examples::{about, edge, v};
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

/// It proves that `p: deadlock` is always reachable, and that `p(1)` is not.
pub fn running_down() -> Proof {
    about("-> p (1)\ntick: p -> p (-1)")
        .stepping(&[apply(0, &[]), apply(1, &[0]), edge(1, &[])])
        .resting_on(points(&[(0, [0]), (0, [1])]))
        .with(|it| {
            it.extended = true;
            it.claims = vec![
                ranked("p: deadlock", &[stage(0, v(0), &[2], no_cases())]),
                not_always("p(1)", 1, points(&[(0, [0])]), no_cases()),
            ];
        })
}

#[test]
fn whether_a_query_is_always_reachable_is_met_only_by_the_same_claim() {
    let proof = running_down();
    for met in [
        "always-reachable p: deadlock",
        "always-reachable\tp: not x >= 1",
        "not always-reachable p(1)",
        "  not \t always-reachable  p: exactly(x: 1) # why",
        "not\u{A0}always-reachable p: x = 1\nalways-reachable p: not enabled(tick)",
    ] {
        assert_eq!(verdict(&proof, met), "verified", "{met}");
    }
    for unmet in [
        "not always-reachable p: deadlock",
        "always-reachable p(1)",
        "always-reachable p(0)",
        "not always-reachable *(1)",
        "reachable p: deadlock",
        "unreachable p(1)",
    ] {
        assert_eq!(
            verdict(&proof, unmet),
            format!(
                "rejected: the certificate does not prove all that is required\n\
                 not proved, line 1: {unmet}\n\
                 proved instead: `p: deadlock` is always reachable\n\
                 proved instead: `p(1)` is not always reachable: not from p(0)"
            )
        );
    }
    // Nor does an answer meet such a line.
    let answers = golden("coins.answers");
    for unmet in ["not always-reachable s(7, 1)", "always-reachable t: x = 7"] {
        let named = format!("not proved, line 1: {unmet}");
        assert_eq!(verdict(&answers, unmet).lines().nth(1), Some(&*named));
    }
}

#[test]
fn a_requirement_may_use_the_extended_language_where_the_certificate_does_not() {
    assert_eq!(
        verdict(&golden("coins.answers"), "unreachable s: exactly(7, 1)"),
        "verified"
    );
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
        (
            "always reachable r(1, 1)",
            "1:1: expected `reachable QUERY`",
        ),
        ("always-reachable*: true", "1:1: expected `reachable QUERY`"),
        (
            "not-always-reachable r(1, 1)",
            "1:1: expected `reachable QUERY`",
        ),
        (
            "not not always-reachable r(1, 1)",
            "1:1: expected `reachable QUERY`",
        ),
        (" not reachable r(1, 1)", "1:2: expected `reachable QUERY`"),
        ("not finite", "1:1: expected `reachable QUERY`"),
        ("not", "1:1: expected `reachable QUERY`"),
        ("always-reachable", "1:17: a query starts with its state"),
        ("not always-reachable r: z > 1", "1:25: unknown counter `z`"),
        (
            "not always-reachable \u{FEFF}r(1, 1)",
            "1:22: a byte-order mark belongs",
        ),
        (
            "always-reachable *: deadlock",
            "1:21: `deadlock` depends on the state",
        ),
        ("unbounded r: deadlock", "1:14: unknown counter `deadlock`"),
        (
            "finite\n  sound # it",
            "2:3: `sound` is about a net, and this is a native model; \
             `bvass convert NET --require FILE` prints the requirements for a converted net",
        ),
        ("not sound", "1:1: expected `reachable QUERY`"),
        ("sound net", "1:1: expected `reachable QUERY`"),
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
