//! Random clauses about random models. z3 accepts whatever the witnesses do, and neither accepts a clause that fails.

use bvass_certificate::{Bound, Clauses, Rule};
use bvass_checker::{BigInt, Closure, Model, Vector};
use fastrand::Rng;
use num_traits::{Signed, Zero};

use super::words::{at_least, at_most, by_hints, by_sum, closed};
use crate::examples::about;
use crate::oracle::Oracle;
use crate::support::{closures, options, vector};

const TRIES: usize = 1_000;

/// Two counters and two states, with a rule of each arity up to 2 now and then.
fn model(rng: &mut Rng) -> String {
    let mut text = format!("-> p ({}, {})\n", rng.u8(..3), rng.u8(..2));
    for inputs in ["p", rng.choice(["", "p", "q", "q", "p, q"]).unwrap()] {
        let output = if text.contains('q') && rng.bool() {
            "p"
        } else {
            "q"
        };
        text += &format!(
            "{inputs} -> {output} ({}, {})\n",
            rng.i8(-2..2),
            rng.i8(-2..2)
        );
    }
    text
}

fn clause(rng: &mut Rng) -> Vec<Bound> {
    let bound = |rng: &mut Rng| {
        let make = rng.choice([at_least, at_most]).unwrap();
        make(rng.usize(..3), rng.i64(-1..3))
    };
    (0..rng.usize(1..3)).map(|_| bound(rng)).collect()
}

fn value(term: &Vector, point: &Vector) -> BigInt {
    let entries = term.entries().iter();
    entries
        .map(|(variable, factor)| factor * point.get(*variable))
        .sum()
}

/// As the documentation defines it.
fn is_at_risk(invariant: &Clauses, rule: &Rule, clause: &[Bound]) -> bool {
    if rule.inputs.is_empty() && !rule.displacement.negative_part().entries().is_empty() {
        return false;
    }
    let moves_against = |bound: &Bound| {
        let at = |point| value(&invariant.terms[bound.term], point);
        let inputs = rule
            .inputs
            .iter()
            .map(|&state| at(&invariant.offsets[state]));
        let distance =
            at(&rule.displacement) + at(&invariant.offsets[rule.output]) - inputs.sum::<BigInt>();
        if bound.is_upper {
            distance.is_positive()
        } else {
            distance.is_negative()
        }
    };
    let is_additive = clause.len() == 1 && clause[0].value.is_zero();
    (rule.inputs.len() != 1 && !is_additive) || clause.iter().any(moves_against)
}

fn invariant(model: &Model, rng: &mut Rng) -> Clauses {
    let mut sparse = |values: &[i64]| vector([(); 3].map(|()| *rng.choice(values).unwrap()));
    let mut invariant = Clauses {
        offsets: vec![sparse(&[0, 0, 1]), sparse(&[0, 1, 2])],
        terms: (0..3).map(|_| sparse(&[-1, 0, 0, 1, 1, 2])).collect(),
        clauses: (0..rng.usize(1..3)).map(|_| clause(rng)).collect(),
        ..Clauses::default()
    };
    let bounds = clause(rng);
    invariant.lemmas = match rng.u8(..4) {
        0 => vec![by_sum(&bounds, &vec![1; bounds.len()])],
        1 => vec![by_hints(&bounds, &[0])],
        _ => vec![],
    };
    let count = invariant.clauses.len() + invariant.lemmas.len();
    for rule in model.rules() {
        let at_risk = invariant
            .clauses
            .iter()
            .filter(|it| is_at_risk(&invariant, rule, it));
        let hints = at_risk
            .map(|_| vec![rng.usize(..count), rng.usize(..count)])
            .collect();
        invariant.closure.push(hints);
    }
    invariant
}

fn holds_at(invariant: &Clauses, state: usize, counters: Vec<BigInt>) -> bool {
    let point = Vector::from_iter(counters.into_iter().enumerate()).plus(&invariant.offsets[state]);
    let holds = |bound: &Bound| {
        let found = value(&invariant.terms[bound.term], &point);
        if bound.is_upper {
            found <= bound.value
        } else {
            found >= bound.value
        }
    };
    let lemmas = invariant.lemmas.iter().map(|lemma| &lemma.bounds);
    invariant
        .clauses
        .iter()
        .chain(lemmas)
        .all(|clause| clause.iter().any(holds))
}

#[test]
fn clauses_that_verify_hold_of_all_that_brute_force_reaches() {
    let mut rng = Rng::with_seed(4);
    let mut verified = 0;
    for round in 0..TRIES {
        let text = model(&mut rng);
        let invariant = invariant(&about(&text).model, &mut rng);
        let proof = closed(&text, invariant.clone());
        let verifies = |closure| proof.check(&options(closure)).is_ok();
        if verifies(Closure::Witness) {
            verified += 1;
            proof.holds();
        } else if round % 16 != 0 || closures().len() == 1 || !verifies(Closure::Z3) {
            continue;
        }
        let oracle = Oracle::new(&proof.model);
        for state in 0..2 {
            let mut reached = oracle.points_in(Some(state));
            assert!(
                reached.all(|it| holds_at(&invariant, state, it)),
                "{text}{invariant:?}"
            );
        }
    }
    assert!((100..TRIES / 3).contains(&verified), "{verified}");
}
