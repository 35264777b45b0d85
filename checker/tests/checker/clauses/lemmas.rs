//! Forgeries of an invariant's own lemmas.

use bvass_certificate::{Clauses, Lemma};

use super::words::{at_least, at_most, by_hints, by_sum, closed, hints, of_target, total};
use crate::support::{Proof, vector, zero};

const NOT_ABSURD: &str = "the sum is not shown to be negative at every natural point";
const NO_CONFLICT: &str = "the hints end without a conflict";

const X: usize = 0;
const Y: usize = 1;
/// `x + 2y + z`.
const LONG: usize = 2;
/// `x - y - z`.
const MIXED: usize = 3;
/// A variable beyond the counters.
const BEYOND: usize = 4;

/// With the one clause `x + 2y + z <= 4`.
fn having(lemmas: &[Lemma]) -> Proof {
    let invariant = Clauses {
        offsets: vec![zero()],
        terms: vec![
            total([0]),
            total([1]),
            vector([1, 2, 1]),
            vector([1, -1, -1]),
            total([3]),
        ],
        clauses: vec![vec![at_most(LONG, 4)]],
        lemmas: lemmas.to_vec(),
        closure: vec![hints(&[&[]])],
    };
    closed("-> p (0, 0, 0)", invariant)
}

#[track_caller]
fn is_false(lemma: Lemma, reason: &str) {
    let forged = having(&[lemma]);
    forged.fails(&format!("invariant 0: lemma 1: {reason}"));
    forged.z3_rejects("invariant 0: lemma 1");
}

#[test]
fn a_sum_has_a_negative_constant() {
    let halved = |most| by_sum(&[at_least(LONG, 5), at_most(Y, most)], &[1, 2]);
    having(&[halved(2)]).holds();
    is_false(halved(1), NOT_ABSURD);
    is_false(by_sum(&[], &[]), NOT_ABSURD);
}

#[test]
fn a_sum_has_no_positive_factor() {
    having(&[
        by_sum(&[at_least(LONG, 0)], &[3]),
        by_sum(&[at_most(MIXED, 0), at_least(X, 1)], &[1, 1]),
        by_sum(&[at_most(LONG, 1), at_least(LONG, 2)], &[1, 1]),
    ])
    .holds();
    // It may be in the longest term, on either side of that, or in another.
    is_false(
        by_sum(&[at_most(LONG, 0), at_least(X, 1)], &[1, 1]),
        NOT_ABSURD,
    );
    is_false(by_sum(&[at_least(MIXED, 0)], &[1]), NOT_ABSURD);
    is_false(by_sum(&[at_most(MIXED, 0)], &[1]), NOT_ABSURD);
    is_false(
        by_sum(&[at_least(LONG, 5), at_most(Y, 1)], &[1, 3]),
        NOT_ABSURD,
    );
    is_false(
        by_sum(&[at_least(LONG, 1), at_most(BEYOND, 0)], &[1, 1]),
        NOT_ABSURD,
    );
}

#[test]
fn a_sum_has_one_positive_multiple_for_each_bound() {
    let not_positive = "a count or multiplier is not positive";
    is_false(by_sum(&[at_most(X, -2)], &[-1]), not_positive);
    is_false(by_sum(&[at_most(X, 0)], &[0]), not_positive);
    is_false(
        by_sum(&[at_most(X, 0)], &[]),
        "expected 1 multiples, found 0",
    );
    // z3 only splits on the sum, so it accepts a true lemma with a multiple to spare.
    having(&[by_sum(&[at_least(X, 0)], &[1, -1])]).z3_says("verified");
}

#[test]
fn a_lemma_names_only_what_comes_before_it() {
    let absurd = |hint| by_hints(&[], &[hint]);
    is_false(absurd(1), "there is no clause 1 at this point");
    let circle = having(&[absurd(2), absurd(1)]);
    circle.fails("invariant 0: lemma 1: there is no clause 2 at this point");
    circle.z3_rejects("invariant 0: lemma 1");
}

#[test]
fn propagation_is_exact_at_the_ends_of_a_range() {
    having(&[
        by_hints(&[at_most(LONG, 4)], &[0]),
        by_hints(&[at_least(X, 0)], &[]),
        by_hints(&[at_most(MIXED, 2), at_least(MIXED, 3)], &[]),
        // A weaker bound does not widen a range.
        by_hints(&[at_most(LONG, 4), at_most(LONG, 0)], &[0]),
        by_hints(&[at_least(X, 3), at_least(X, 9), at_most(X, 2)], &[]),
        // A stronger one narrows it.
        by_hints(&[at_least(X, 9), at_least(X, 3), at_most(X, 2)], &[]),
    ])
    .holds();
    is_false(by_hints(&[at_most(LONG, 3)], &[0]), NO_CONFLICT);
    is_false(by_hints(&[at_least(X, 1)], &[]), NO_CONFLICT);
    is_false(
        by_hints(&[at_most(MIXED, 2), at_least(MIXED, 4)], &[]),
        NO_CONFLICT,
    );
}

#[test]
fn a_lemma_of_the_invariant_knows_no_state_and_no_target() {
    is_false(by_hints(&[at_most(BEYOND, 0)], &[]), NO_CONFLICT);
    is_false(
        of_target(&[], 0),
        "this checker does not know this kind of entry, or not in this place",
    );
}
