//! The checker does no work for counters that do not matter, and asks z3 nothing twice. Neither may hide a fault.

use bvass_certificate::Move::Close;
use bvass_checker::{Closure, smt_script};

use crate::examples::{about, by, formulas, pieces, point, unreachable};
use crate::support::{Proof, cut, options, term};

/// A model whose only state has `formula`, with the claim that nothing is false. It has no arguments.
fn stating(model: &str, formula: &str) -> Proof {
    about(model)
        .resting_on(formulas(&[formula], &[]))
        .claiming(unreachable("p: false", &[by(&[Close])]))
}

#[test]
fn exactly_the_counters_of_the_output_are_given() {
    let model = "-> p (0, 0)\np, p -> p (-1, 0)";
    let citing = |cited| {
        let arguments = [by(&[Close]), by(&[cut(&[(1, &cited)]), Close])];
        stating(model, "p: true").resting_on(formulas(&["p: true"], &arguments))
    };
    citing(term(-1, [1, 0, 1, 0])).holds();
    citing(term(0, [0, 1, 0, 1])).holds();
    for forged in [
        term(-2, [1, 0, 1, 0]),
        term(0, [1, 0, 1, 0]),
        term(-1, [0, 1, 0, 1]),
        term(-1, [1, 0, 0, 1]),
        term(-1, [1, 0, 2, 0]),
        term(-1, [-1, 0, 1, 0]),
        term(-1, [1, 0, 0, 0]),
        term(-1, [1, 0, 1, 0, 1]),
        term(0, [0, 0, 1, 0, 1]),
    ] {
        citing(forged)
            .fails("invariant 0: rule 1 `p, p -> p (-1, 0)`: a cut uses a term that is not known");
    }
}

#[test]
fn a_question_has_only_the_counters_that_are_mentioned_or_lowered() {
    let proof = stating(
        "counters a, b, c\n-> p ()\np, p -> p (0, -1, 7)",
        "p: a = 0",
    );
    let bytes = proof.certificate.encode();
    let script = smt_script(&proof.model, &bytes, &options(Closure::Witness)).unwrap();
    assert!(script.contains("(declare-const n3 Int)"), "{script}");
    assert!(!script.contains("(declare-const n4 Int)"), "{script}");
}

#[test]
fn a_counter_that_is_left_out_still_blocks_its_rule_and_shows_in_an_escape() {
    stating("-> p (0, 0)\n-> p (1, -1)", "p: x = 0").z3_says("verified");
    stating("-> p (0, 0)\np -> p (1, 7)", "p: x = 0").z3_says(
        "rejected: invariant 0: rule 1 `p -> p (1, 7)`: p(1, 7), made from p(0, 0), is outside the invariant",
    );
}

#[test]
fn a_question_that_needed_its_invariant_is_asked_again_in_another_state() {
    // Without arguments every rule has the same question. More than a batch of them come first.
    let model = "-> p (1)\n".repeat(100) + "-> q (1)";
    about(&model)
        .resting_on(pieces(&[point(0, [1]), point(1, [0])], &[]))
        .claiming(unreachable("q: x = 1", &[]))
        .z3_says("rejected: invariant 0: rule 100 on pieces [] `-> q (1)`: q(1) is outside the invariant");
}

#[test]
fn a_batch_blames_the_claim_whose_question_fails() {
    let claim = |value: usize| unreachable(&format!("p: x = {value}"), &[]);
    // The batch with the false claim fills up while a later claim is posed.
    let claims = (1..10).chain([0]).chain(10..200).map(claim);
    stating("-> p (0)", "p: x = 0")
        .with(|it| it.claims = claims.collect())
        .z3_says("rejected: claim 9: state 0: p(0) is in the invariant and meets the target");
}
