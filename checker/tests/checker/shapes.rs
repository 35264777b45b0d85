//! z3 alone on invariants that are large enough to be asked about by shape.
#![cfg(feature = "z3")]

use std::sync::atomic::Ordering::Relaxed;

use bvass_certificate::{Case, Reason, Region};
use bvass_checker::Closure;

use crate::support::{Proof, case, inside, options, region};

/// The bases `(0, 0)`, `(0, 2)`, and so on.
const ROWS: usize = 200;

/// Period sets of the periods `(2, 0)`, `(4, 0)` and `(1, 0)`.
const EVEN: usize = 0;
const NONE: usize = 1;
const FOURS: usize = 2;
const ALL: usize = 3;

/// The same rows in `p` and in `q`.
fn rows() -> Vec<Region> {
    let row = |state, row: usize| region(state, [0, 2 * row as i64], EVEN);
    Vec::from_iter((0..2).flat_map(|state| (0..ROWS).map(move |number| row(state, number))))
}

/// The invariant `rows` with, for each of them in `q`, the cases that `cases` gives for its number and height.
fn proof(displacement: i64, cases: impl Fn(usize, i64) -> Vec<Case>) -> Proof {
    let model = format!("-> p (0, 0)\np -> p (0, -2)\np -> q ({displacement}, 0)");
    let periods = [[2, 0], [4, 0], [1, 0]];
    let proof = Proof::new(&model, &periods, &[&[0], &[], &[1], &[2]]);
    let cases = (0..ROWS).flat_map(|row| cases(ROWS + row, 2 * row as i64));
    let start = case(region(0, [0, 0], NONE), inside(0, [0]));
    proof.closed(rows(), cases.chain([start]).collect())
}

fn skip(times: i64) -> Reason {
    let times = times.into();
    Reason::Skip { period: 0, times }
}

#[track_caller]
fn holds_in_few_questions(proof: &Proof) {
    proof.holds();
    let options = options(Closure::Z3);
    proof.check(&options).unwrap();
    // The claim has a question for each set.
    let questions = options.monitor.questions.load(Relaxed) - 2 * ROWS as u64;
    assert!((1..10).contains(&questions), "{questions}");
}

#[track_caller]
fn escapes(proof: &Proof) {
    let verdict = proof.verdict(Closure::Z3);
    assert!(verdict.starts_with("rejected: "), "{verdict}");
    assert!(verdict.contains("outside the invariant"), "{verdict}");
}

#[test]
fn translates_of_one_case_are_one_question() {
    let shifted = |of, y| vec![case(region(1, [4, y], EVEN), inside(of, [2]))];
    holds_in_few_questions(&proof(4, shifted));

    let skipped = |_, y| vec![case(region(1, [-4, y], EVEN), skip(2))];
    holds_in_few_questions(&proof(-4, skipped));

    let peeled = |_, y| {
        let peel = Reason::Peel { keep: NONE };
        vec![case(region(1, [-2, y], EVEN), peel)]
    };
    holds_in_few_questions(&proof(-2, peeled));
}

#[test]
fn a_case_that_fits_no_shape_is_asked_about_by_itself() {
    let miscounted = |of, y| vec![case(region(1, [4, y], EVEN), inside(of, [3]))];
    proof(4, miscounted).z3_says("verified");
    proof(4, |_, _| Vec::new()).z3_says("verified");
}

#[test]
fn an_offset_must_be_a_sum_of_the_larger_sets_periods() {
    let with = |displacement, offset: [i64; 3]| {
        proof(displacement, move |of, y| {
            vec![case(region(1, [displacement, y], EVEN), inside(of, offset))]
        })
    };
    escapes(&with(3, [1, 0, 0]));
    escapes(&with(3, [1, 0, 1]));

    let from_above = |_, y| vec![case(region(1, [0, y], EVEN), inside(ROWS, [-1]))];
    let proof = proof(0, from_above);
    let mut sets = rows();
    sets[ROWS] = region(1, [2, 0], EVEN);
    escapes(&proof.closed(sets, from_above(0, 0)));
}

#[test]
fn the_larger_set_must_be_in_the_same_state() {
    let proof = proof(0, |_, _| Vec::new());
    let mut sets = rows();
    sets.pop();
    let last = region(1, [0, 2 * (ROWS as i64 - 1)], EVEN);
    let verdict = proof
        .closed(sets, vec![case(last, inside(ROWS - 1, [0]))])
        .verdict(Closure::Z3);
    assert!(verdict.contains("expected state"), "{verdict}");
}

#[test]
fn the_periods_of_a_case_must_be_sums_of_the_larger_sets() {
    let with = |periods| {
        proof(0, move |of, y| {
            vec![case(region(1, [0, y], periods), inside(of, [0]))]
        })
    };
    with(FOURS).z3_says("verified");
    escapes(&with(ALL));
}

#[test]
fn a_part_must_be_safe_before_its_whole() {
    let peel = || Reason::Peel { keep: NONE };
    escapes(&proof(-1, |_, y| {
        vec![case(region(1, [-1, y], EVEN), peel())]
    }));
    escapes(&proof(-3, |_, y| {
        vec![case(region(1, [-3, y], EVEN), skip(2))]
    }));

    // With every period kept, the only part is the whole.
    let circular = || Reason::Peel { keep: EVEN };
    escapes(&proof(1, |_, y| {
        vec![case(region(1, [1, y], EVEN), circular())]
    }));
}

#[test]
fn an_image_must_be_safe_or_empty() {
    escapes(&proof(1, |_, _| Vec::new()));
    escapes(&proof(-1, |_, _| Vec::new()));
}
