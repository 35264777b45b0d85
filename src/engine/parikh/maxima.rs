//! Maxima and finiteness where no rule lowers a counter. The heaviest derivations settle a term in every state.

use std::sync::Arc;

use bvass_certificate::{
    BigInt, Certificate, Claim, Formula, Linear, Quantity, Query, Step, Vector,
};
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::grammar::Grammar;
use super::heaviest::{Growth, Heaviest, Pump, Tree};
use super::invariant::{Lemma, Lemmas};
use crate::Error;
use crate::engine::{Evidence, Problem, Results};
use crate::model::bound::{Bound, bounds};
use crate::model::system::Use;
use crate::proof::builder::Builder;
use crate::proof::derivation::{Move, write_moves};
use crate::ticks::{Counted, Ticker};
use crate::transform::simplify::Simplified;

/// Answers every goal that asks for a maximum or for finiteness.
pub fn answer_all(problem: &Problem, ticker: &Ticker, results: &Results) -> Counted {
    let mut by_factors = IndexMap::<Vector, Vec<Bound>, FxBuildHasher>::default();
    for bound in bounds(problem.model, problem.goals) {
        let factors = bound.quantity.term.coefficients.clone();
        by_factors.entry(factors).or_default().push(bound);
    }
    for (factors, bounds) in by_factors {
        let (claims, proof) = settle(problem, factors, &bounds, ticker)?;
        let proof = Arc::new(proof);
        for (slot, claim) in claims {
            results.post(slot, Evidence::claim(claim, &proof));
        }
    }
    Ok(())
}

/// The claims for `bounds`, whose terms all have these `factors`, with their slots.
fn settle(
    problem: &Problem,
    factors: Vector,
    bounds: &[Bound],
    ticker: &Ticker,
) -> Counted<(Vec<(usize, Claim)>, Certificate)> {
    let model = problem.model;
    ticker.tick(8 * model.rules().len() as u64)?;
    let mut formula = Formula::new(model.counters().len());
    formula.at_least_zero(Linear {
        constant: BigInt::ZERO,
        coefficients: factors,
    });
    let scopes = bounds.iter().map(|bound| bound.quantity.state);
    let simplified = Simplified::for_formula(model, scopes, &formula);
    let projected = simplified.classes.project_formula(&formula);
    let weights = Vector::from_iter(
        projected
            .atoms()
            .flat_map(|term| term.coefficients.entries())
            .cloned(),
    );
    let grammar = Grammar::new(&simplified.model, &[], ticker)?;
    let mut heaviest = Heaviest::new(&grammar, &weights, ticker)?;
    heaviest.improve(grammar.usable_rules(), |_| false)?;

    let mut builder = Builder::extending(Certificate::default());
    let facts = write_steps(&simplified, &heaviest, &mut builder, ticker)?;
    let maxima = heaviest.maxima();
    let lemma = Lemma {
        factors: weights,
        modulus: None,
        values: maxima.clone(),
    };
    let lemmas = Lemmas::new(&simplified, &grammar, vec![lemma], ticker);
    let mut claims = Vec::new();
    let mut needs_invariant = false;
    for bound in bounds {
        let Quantity {
            state: scope, term, ..
        } = &bound.quantity;
        let states = model.scope(*scope);
        if let Some(growing) = states
            .clone()
            .find(|&state| heaviest.growth[state].is_some())
        {
            claims.push((bound.slot, bound.unbounded(facts[growing])));
            continue;
        }
        if !problem.options.allows_format(2) {
            continue;
        }
        let weighed = states.filter_map(|state| Some((maxima[state].as_ref()?, facts[state])));
        let record = weighed
            .max()
            .map(|(weight, fact)| (weight + &term.constant, fact));
        let beyond = bound.beyond(model, record.as_ref().map(|(value, _)| value));
        let beyond = Query::new(
            beyond.state,
            simplified.classes.project_formula(&beyond.formula),
        );
        let arguments = lemmas.misses(&beyond)?;
        let arguments =
            arguments.ok_or_else(|| Error::Internal("a state passes its maximum".to_owned()))?;
        claims.push((bound.slot, bound.argued(model, record, arguments)));
        needs_invariant = true;
    }
    if needs_invariant {
        builder.certificate.invariants.push(lemmas.write()?);
    }
    Ok((claims, builder.certificate))
}

/// Writes all trees about the original model. Returns a step for each productive state: its heaviest tree, or
/// a set with a period that gains weight.
fn write_steps(
    simplified: &Simplified,
    heaviest: &Heaviest,
    builder: &mut Builder,
    ticker: &Ticker,
) -> Counted<Vec<usize>> {
    let apply = |rule: usize, inputs: Vec<usize>| Step::Apply {
        rule: simplified.original_rule(rule),
        inputs,
        offset: Vector::default(),
    };
    let mut steps = Vec::new();
    let mut points: Vec<Vector> = Vec::new();
    for Tree { rule, inputs, .. } in &heaviest.trees {
        let original = &simplified.original.rules()[simplified.original_rule(*rule)];
        let add = |sum: Vector, &input: &usize| sum.plus(&points[input]);
        let point = inputs.iter().fold(original.displacement.clone(), add);
        ticker.tick(8 + point.entries().len() as u64)?;
        points.push(point);
        steps.push(builder.step(apply(
            *rule,
            inputs.iter().map(|&input| steps[input]).collect(),
        )));
    }
    let of_best = Vec::from_iter(
        heaviest
            .best
            .iter()
            .map(|tree| tree.map_or(0, |tree| steps[tree])),
    );
    let mut facts = of_best.clone();
    for &state in &heaviest.growing {
        let step = match heaviest.growth[state].expect("it is listed as growing") {
            Growth::Pump(Pump { top, bottom, .. }) => {
                let context = heaviest.spine(top).take_while(|&tree| tree != bottom);
                let as_move = |tree: usize| {
                    let Tree {
                        rule,
                        inputs,
                        tallest,
                        ..
                    } = &heaviest.trees[tree];
                    Move::through(simplified.original_rule(*rule), inputs, *tallest)
                };
                let mut moves = Vec::from_iter(context.map(as_move));
                moves.reverse();
                Step::Pump {
                    set: steps[bottom],
                    run: write_moves(builder, &moves, &steps),
                    offset: Vector::default(),
                    period: builder
                        .period(points[top].plus_times(&BigInt::NEG_ONE, &points[bottom])),
                }
            }
            Growth::Through(Use { rule, position }) => {
                let states = &simplified.model.rules()[rule].inputs;
                let mut inputs = Vec::from_iter(states.iter().map(|&input| of_best[input]));
                inputs[position] = facts[states[position]];
                apply(rule, inputs)
            }
        };
        facts[state] = builder.step(step);
    }
    Ok(facts)
}
