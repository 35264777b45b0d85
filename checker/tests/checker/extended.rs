//! Where a certificate may use the extended query language, and what it means there.

use bvass_certificate::Move::Close;
use bvass_certificate::{Claim, Invariant};
use bvass_checker::{Closure, Failure, Limit, Query};

use crate::always::words::{
    always, apply, arguments, listed, no_cases, not_always, points, ranked, stage,
};
use crate::examples::{about, by, edge, formulas, number, unreachable, v};
use crate::splitting::three_ones;
use crate::support::{Proof, options, text};

/// It reaches `p(1)` by step 0, and the deadlock `p(0)` by step 1.
fn ticking() -> Proof {
    about("-> p (1)\ntick: p -> p (-1)")
        .stepping(&[apply(0, &[]), apply(1, &[0]), edge(1, &[])])
        .resting_on(points(&[(0, [0]), (0, [1])]))
        .with(|it| it.extended = true)
}

fn reachable(query: &str, fact: usize) -> Claim {
    Claim::Reachable {
        query: text(query),
        fact,
    }
}

fn missed(query: &str) -> Claim {
    Claim::Unreachable {
        query: text(query),
        invariant: 0,
        cases: vec![],
    }
}

#[test]
fn the_query_of_each_kind_of_claim_needs_the_flag() {
    let down = stage(0, v(0), &[2], no_cases());
    let at_home = ticking().at_home(listed(&[&[], &[2]]));
    let argued = ticking().resting_on(formulas(&["p: true"], &vec![by(&[Close]); 2]));
    let for_good = not_always("p: enabled(tick)", 1, points(&[(0, [0])]), no_cases());
    let unknown = |word| format!("1:4: unknown counter `{word}`");
    for (proof, fault) in [
        (
            ticking().claiming(reachable("p: deadlock", 1)),
            unknown("deadlock"),
        ),
        (
            ticking().claiming(missed("p: exactly(2)")),
            unknown("exactly"),
        ),
        (
            argued.claiming(unreachable("p: true -> false", &[by(&[Close])])),
            "1:9: expected the end of the query, found `->`".to_owned(),
        ),
        (
            at_home.claiming(always("p: deadlock()", &[&[]])),
            unknown("deadlock"),
        ),
        (
            ticking().claiming(ranked("p: deadlock", &[down])),
            unknown("deadlock"),
        ),
        (ticking().claiming(for_good), unknown("enabled")),
    ] {
        assert_eq!(proof.certificate.format_version(), 3);
        proof.holds();
        proof
            .with(|it| it.extended = false)
            .always_fails(&format!("claim 0: the query does not parse: {fault}"));
    }
}

#[test]
fn the_flag_changes_no_meaning() {
    ticking()
        .claiming(reachable("p: deadlock", 0))
        .always_fails("claim 0: p(1) does not meet the claim");
    ticking()
        .claiming(missed("p: enabled(tick)"))
        .fails("claim 0: p(1) is not shown to miss the target");
    for extended in [false, true] {
        about("counters deadlock\n-> p (1)")
            .stepping(&[apply(0, &[])])
            .claiming(reachable("p: deadlock = 1", 0))
            .with(|it| it.extended = extended)
            .holds();
    }
}

#[test]
fn no_formula_of_an_invariant_and_no_quantity_may_use_it() {
    let fault = "the query does not parse: 1:4: unknown counter `deadlock`";
    let formula = "p: deadlock or true";
    for (invariant, witnesses) in [
        (Invariant::Formulas(vec![text(formula)]), no_cases()),
        (formulas(&[formula], &[]), arguments(&[])),
    ] {
        ticking()
            .resting_on(invariant.clone())
            .claiming(reachable("p: true", 0))
            .always_fails(&format!("invariant 0: {fault}"));
        ticking()
            .claiming(not_always("p: false", 1, invariant, witnesses))
            .always_fails(&format!("claim 0: {fault}"));
    }
    let quantity = text("p: deadlock");
    ticking()
        .claiming(Claim::Unbounded { quantity, fact: 0 })
        .always_fails(&format!("claim 0: {fault}"));
}

#[test]
fn in_a_split_certificate_it_speaks_of_the_written_rules() {
    // In the split model, `r` leaves only by a rule without a label, and `wide` has two inputs.
    let model = "-> r (1)\n-> p (1)\nwide: r, r, p -> q (-3)\nlone: p -> q (-1)";
    let asking = |query| {
        about(model)
            .stepping(&[apply(0, &[]), apply(1, &[])])
            .claiming(reachable(query, usize::from(query.starts_with('p'))))
            .with(|it| (it.split, it.extended) = (true, true))
    };
    asking("p: enabled(lone)").holds();
    for query in ["r: enabled(wide)", "r: deadlock", "p: deadlock"] {
        asking(query).always_fails(
            "claim 0: the query does not parse: 1:4: whether the rule `wide: r, r, p -> q (-3)` \
             applies depends on its other inputs, so this condition has no plain meaning",
        );
    }
    three_ones()
        .claiming(unreachable("q: not deadlock", &[by(&[Close])]))
        .with(|it| it.extended = true)
        .holds();
}

#[test]
fn the_demanded_query_may_be_spelled_either_way() {
    for (claimed, demanded) in [
        ("p: deadlock", "p: not x >= 1"),
        ("p: not x >= 1", "p: not enabled(tick)"),
    ] {
        let proof = ticking().claiming(reachable(claimed, 1));
        let mut options = options(Closure::Witness);
        options.query = Some(Query::parse(demanded, &proof.model, &options.limits).unwrap());
        assert!(proof.check(&options).is_ok(), "{claimed}");
    }
}

#[test]
fn that_a_query_is_always_reachable_is_no_answer_to_whether_it_is_reachable() {
    // Nothing is reachable here, so the first is true and the second is not.
    let proof = about("-> p (-1)")
        .resting_on(points::<1>(&[]))
        .claiming(ranked("p(0)", &[stage(0, number(0), &[], no_cases())]));
    proof.holds();
    let mut options = options(Closure::Witness);
    options.query = Some(Query::parse("p(0)", &proof.model, &options.limits).unwrap());
    assert_eq!(
        proof.check(&options).unwrap_err().to_string(),
        "rejected: the certificate does not answer the question asked"
    );
}

#[test]
fn what_abbreviations_stand_for_adds_up_over_the_claims() {
    let model = format!("-> p (0)\n{}", "p -> p (-1)\n".repeat(1_000));
    let stop = |claims: Vec<Claim>| {
        let mut options = options(Closure::Witness);
        options.limits.fact_bytes = 1 << 20;
        let proof = about(&model).stepping(&[apply(0, &[])]);
        let proof = proof.with(|it| (it.claims, it.extended) = (claims, true));
        proof.check(&options).err()
    };
    let deadlock = reachable("p: deadlock", 0);
    assert_eq!(stop(vec![deadlock.clone(); 2]), None);
    assert_eq!(stop(vec![deadlock; 100]), Some(Limit::Memory.into()));
    let past = "a query is past the limit of 1048576 (--max-fact-bytes)".to_owned();
    assert_eq!(
        stop(vec![reachable("p: deadlock or deadlock or deadlock", 0)]),
        Some(Failure::from(Limit::Input(past)))
    );
}

#[test]
fn an_abbreviation_counts_the_digits_of_its_rules() {
    let model = format!("-> p (0)\np -> p (-{})", "9".repeat(19_000));
    let stop = |conditions, claims| {
        let query = format!("p: {}", vec!["deadlock"; conditions].join(" or "));
        let mut options = options(Closure::Witness);
        options.limits.fact_bytes = 1 << 20;
        let proof = about(&model).stepping(&[apply(0, &[])]).with(|it| {
            it.claims = vec![reachable(&query, 0); claims];
            it.extended = true;
        });
        proof.check(&options).err()
    };
    assert_eq!(stop(2, 2), None);
    assert_eq!(stop(1, 200), Some(Limit::Memory.into()));
    let past = "a query is past the limit of 1048576 (--max-fact-bytes)".to_owned();
    assert_eq!(stop(200, 1), Some(Limit::Input(past).into()));
}
