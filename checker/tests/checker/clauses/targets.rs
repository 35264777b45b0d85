//! Forgeries of the arguments that clauses miss a target.

use bvass_certificate::Move::Close;
use bvass_certificate::{Bound, Lemma};

use super::examples::{EITHER, mutex, trap_and_siphon, triple, turnstile};
use super::words::{against, at_least, at_most, by_hints, by_sum, lemmas, of_target};
use crate::examples::{capped, dividing, maximum, unreachable, v};
use crate::support::Proof;

const UNKNOWN: &str = "this checker does not know this kind of entry, or not in this place";
const OTHER_LITERAL: &str = "bound 0 is not that literal of the target's clause";

#[track_caller]
fn both_reject(forged: &Proof, place: &str, reason: &str) {
    forged.fails(&format!("claim 0: {place}: {reason}"));
    forged.z3_rejects(&format!("claim 0: {place}"));
}

#[test]
fn a_lemma_of_the_target_is_one_of_its_clauses() {
    let spelling = |bounds: &[Bound], clause| {
        let argued = [of_target(bounds, clause), by_hints(&[], &[5, 0])];
        mutex().refuting("n: a + b + free >= 1", &argued)
    };
    let place = "state 0: lemma 5";
    for bound in [
        at_least(0, 2),
        at_most(0, 1),
        at_least(1, 1),
        at_least(4, 1),
    ] {
        both_reject(&spelling(&[bound], 0), place, OTHER_LITERAL);
    }
    both_reject(&spelling(&[], 0), place, "expected 1 bounds, found 0");
    let missing = "there is no clause of the target 1 at this point";
    both_reject(&spelling(&[at_least(0, 1)], 1), place, missing);
}

#[test]
fn a_gate_is_spelled_by_its_number_and_by_0_and_1() {
    let spelling = |first: Bound, second: Bound, clause| {
        trap_and_siphon().refuting(EITHER, &[of_target(&[first, second], clause)])
    };
    for forged in [
        spelling(at_least(3, 2), at_least(4, 1), 0),
        spelling(at_least(5, 1), at_least(4, 1), 0),
        spelling(at_least(usize::MAX, 1), at_least(4, 1), 0),
        spelling(at_most(3, 0), at_least(4, 1), 0),
        spelling(at_most(3, -1), at_least(2, 1), 1),
        spelling(at_most(4, 0), at_least(2, 1), 1),
    ] {
        both_reject(&forged, "state 0: lemma 3", OTHER_LITERAL);
    }
}

#[test]
fn a_gate_has_no_range_and_no_part_in_a_sum() {
    let only = |lemma: Lemma| trap_and_siphon().refuting(EITHER, &[lemma]);
    let place = "state 0: lemma 3";
    let natural = [at_least(3, 0)];
    let no_conflict = "the hints end without a conflict";
    both_reject(&only(by_hints(&natural, &[])), place, no_conflict);
    let no_term = "there is no term 3 at this point";
    both_reject(&only(by_sum(&natural, &[1])), place, no_term);
}

#[test]
fn a_bound_counts_the_offset_of_the_state() {
    // `half` has no key, though its point has.
    let forged = unreachable("half: key <= 0", &[against(at_most(1, 0), 4, 1)]);
    both_reject(
        &turnstile().claiming(forged),
        "state 1: lemma 4",
        OTHER_LITERAL,
    );
    // Clause 2 says nothing of `b` in `net`.
    let forged = unreachable("net: b >= 2", &[against(at_least(3, 2), 4, 2)]);
    let no_conflict = "the hints end without a conflict";
    both_reject(
        &turnstile().claiming(forged),
        "state 0: lemma 5",
        no_conflict,
    );
}

#[test]
fn the_term_of_a_literal_has_only_counters() {
    let mixed = triple().claiming(unreachable("q: x >= 4", &[against(at_least(0, 1), 2, 1)]));
    mixed.fails(&format!("claim 0: state 1: lemma 2: {OTHER_LITERAL}"));
    mixed.z3_says("verified");
}

#[test]
fn a_maximum_has_nothing_above_it() {
    let forged = maximum("net: b", 0, 0, &[against(at_least(0, 3), 4, 0)]);
    both_reject(
        &turnstile().claiming(forged),
        "state 0: lemma 4",
        OTHER_LITERAL,
    );
}

#[test]
fn an_argument_ends_with_the_empty_clause() {
    for argued in [&[][..], &[of_target(&[at_least(1, 1)], 0)]] {
        let forged = mutex().refuting("n: a >= 1", argued);
        forged.fails("claim 0: state 0: the lemmas do not end with the empty clause");
        forged.z3_rejects("claim 0: state 0: the empty clause");
    }
}

#[test]
fn a_lemma_names_only_earlier_ones_of_its_own_argument() {
    let missing = |hint| format!("there is no clause {hint} at this point");
    let circular = mutex().refuting("n: true", &[by_hints(&[], &[5])]);
    both_reject(&circular, "state 0: lemma 5", &missing(5));
    let of_net = against(at_most(1, 0), 4, 1);
    let borrowed = lemmas(&[by_hints(&[], &[5])]);
    let forged = turnstile().claiming(unreachable("*: key <= 0", &[of_net, borrowed]));
    both_reject(&forged, "state 1: lemma 4", &missing(5));
}

#[test]
fn each_state_of_the_target_has_an_argument() {
    let of_net = against(at_most(1, 0), 4, 1);
    let forged = turnstile().claiming(unreachable("*: key <= 0", std::slice::from_ref(&of_net)));
    forged.fails("claim 0: expected 2 arguments, found 1");
    forged.z3_rejects("claim 0: state 1: the empty clause");
    let spare = turnstile().claiming(unreachable("net: key <= 0", &[of_net.clone(), of_net]));
    spare.fails("claim 0: expected 1 arguments, found 2");
}

#[test]
fn an_argument_about_clauses_has_only_lemmas_and_no_other_has_any() {
    let right = against(at_least(0, 2), 5, 0);
    let mut closing = right.clone();
    closing.moves.insert(0, Close);
    for argument in [closing, dividing(&[(v(0), 2)], &right.moves)] {
        let forged = mutex().claiming(unreachable("n: a + b + free >= 2", &[argument]));
        forged.fails(&format!("claim 0: state 0: {UNKNOWN}"));
    }
    let about_formulas = capped().refuting("p: true", &[by_hints(&[], &[])]);
    about_formulas.fails(&format!("claim 0: state 0: {UNKNOWN}"));
}

#[test]
fn a_target_has_no_remainders() {
    // The remainder would be variable 3, which is 0 in every point of `net`.
    let argued = [of_target(&[at_least(2, 1)], 0), by_hints(&[], &[4])];
    let forged = turnstile().refuting("net: a mod 2 >= 1", &argued);
    let reason = "claim 0: clauses cannot be shown to miss a target with `mod`";
    forged.fails(reason);
    forged.z3_says(&format!("rejected: {reason}"));
}
