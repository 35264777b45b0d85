//! Short certificates with clauses that stand for much work or memory get no verdict.

use bvass_certificate::{BigInt, Clauses, Inference};
use bvass_checker::{Closure, Failure, Limit, Limits, Vector};

use super::examples::{mutex, turnstile};
use super::words::{at_least, at_most, by_hints, by_sum, closed, hints, of_target, total};
use crate::support::{Proof, closures, options, zero};

/// What stops `proof` within the limits that `lower` sets.
fn stop(proof: &Proof, closure: Closure, lower: fn(&mut Limits)) -> Option<Failure> {
    let mut options = options(closure);
    lower(&mut options.limits);
    proof.check(&options).err()
}

/// `proof(size)` verifies in a megabyte at size 2, and at size 500 is a short file that needs more.
#[track_caller]
fn outgrows_memory(closures: &[Closure], proof: impl Fn(usize) -> Proof) {
    let megabyte = |limits: &mut Limits| limits.fact_bytes = 1_000_000;
    assert!(proof(500).certificate.encode().len() < 50_000);
    for &closure in closures {
        assert_eq!(stop(&proof(2), closure, megabyte), None);
        let stopped = stop(&proof(500), closure, megabyte);
        assert_eq!(stopped, Some(Limit::Memory.into()), "{closure:?}");
    }
}

/// An offset of 4,000 bytes.
fn long() -> Vector {
    vec![(0, BigInt::ONE << 32_000_u32)].into()
}

/// An invariant without clauses, of one state that has this offset.
fn bare(offset: Vector, terms: Vec<Vector>) -> Clauses {
    Clauses {
        offsets: vec![offset],
        terms,
        closure: vec![vec![]],
        ..Clauses::default()
    }
}

#[test]
fn a_sum_that_repeats_a_long_term_is_stopped() {
    outgrows_memory(&closures(), |size| {
        let mut invariant = bare(zero(), vec![total(0..size)]);
        let natural = by_sum(&vec![at_least(0, 0); size], &vec![1; size]);
        invariant.lemmas.push(natural);
        closed("-> p (0)", invariant)
    });
}

#[test]
fn a_long_change_that_moves_many_terms_is_stopped() {
    outgrows_memory(&[Closure::Witness], |size| {
        let mut invariant = bare(long(), vec![total([0]); size]);
        invariant.clauses = (0..size).map(|term| vec![at_least(term, 0)]).collect();
        closed("-> p (0)", invariant)
    });
}

#[test]
fn a_long_change_that_shifts_many_bounds_is_stopped() {
    outgrows_memory(&closures(), |size| {
        let mut invariant = bare(long(), vec![total([0])]);
        invariant.clauses = vec![vec![at_least(0, 1); size]];
        invariant.closure = vec![hints(&[&[]])];
        closed("-> p (0)", invariant)
    });
}

#[test]
fn a_long_floor_under_many_terms_is_stopped() {
    outgrows_memory(&closures(), |size| {
        let proof = closed("-> p (0)", bare(long(), vec![total([0]); size]));
        let mut bounds = Vec::from_iter((0..size).map(|term| at_most(term, 0)));
        bounds.push(at_least(0, 0));
        let absurd = of_target(&[at_least(size, 1)], 0);
        let argued = [absurd, by_hints(&bounds, &[]), by_hints(&[], &[0])];
        proof.refuting("p: false", &argued)
    });
}

#[test]
fn memory_is_given_back_after_each_lemma() {
    let mut invariant = bare(zero(), vec![total(0..500)]);
    invariant.lemmas = vec![by_sum(&[at_least(0, 0), at_least(0, 0)], &[1, 1]); 100];
    let proof = closed("-> p (0)", invariant);
    for closure in closures() {
        assert_eq!(stop(&proof, closure, |it| it.fact_bytes = 1_000_000), None);
    }
}

#[test]
fn hints_that_repeat_a_long_clause_are_work() {
    let repeating = |size: usize| {
        let mut invariant = bare(zero(), vec![total([0])]);
        let mut unit = vec![at_most(0, -1); size];
        unit.push(at_least(0, 0));
        invariant.lemmas = vec![by_hints(&unit, &[]), by_hints(&[], &vec![0; size])];
        closed("-> p (0)", invariant)
    };
    for closure in closures() {
        let stopped = |size| stop(&repeating(size), closure, |it| it.work = 100_000);
        assert!(matches!(stopped(2), Some(Failure::Rejected(_))));
        assert_eq!(stopped(1_000), Some(Limit::Work.into()));
    }
}

#[test]
fn each_integer_is_within_the_limit() {
    let huge = || BigInt::ONE << 100_u32;
    let mut in_argument = at_least(0, 0);
    in_argument.value = huge();
    let everywhere = [
        turnstile().with_clauses(|it| it.offsets[1] = vec![(9, huge())].into()),
        mutex().with_clauses(|it| it.terms.push(vec![(9, huge())].into())),
        mutex().with_clauses(|it| it.lemmas[0].inference = Inference::Sum(vec![huge(); 3])),
        mutex().with_clauses(|it| it.clauses[0][0].value = huge()),
        mutex().with_clauses(|it| it.lemmas[0].bounds[0].value = huge()),
        mutex().refuting("n: true", &[by_hints(&[in_argument.clone()], &[])]),
        mutex().refuting("n: true", &[by_sum(&[in_argument.clone()], &[1])]),
        mutex().refuting("n: true", &[of_target(&[in_argument], 0)]),
    ];
    let is_stopped = |proof: &Proof, closure| {
        stop(proof, closure, |it| it.integer_bits = 64) == Some(Limit::IntegerBits.into())
    };
    for (number, proof) in everywhere.iter().enumerate() {
        assert!(
            closures().iter().all(|&it| is_stopped(proof, it)),
            "{number}"
        );
    }
}
