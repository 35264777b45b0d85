//! The main loop for one query: take a case that the lemmas allow, and derive a point of it or rule it out.

use std::sync::Arc;

use bvass_certificate::{Certificate, Claim, Query};

use super::case::Case;
use super::generation::{Outcome, settle};
use super::grammar::Grammar;
use super::invariant::Lemmas;
use super::lattice;
use crate::engine::equation::Equation;
use crate::engine::{Evidence, Problem};
use crate::model::goal::Target;
use crate::proof::argue::Meeting;
use crate::ticks::{Counted, Ticker};
use crate::transform::simplify::Simplified;

/// The answer to `target`, unless a case of it is left open.
pub fn decide(problem: &Problem, target: Target, ticker: &Ticker) -> Counted<Option<Evidence>> {
    ticker.tick(8 * problem.model.rules().len() as u64)?;
    let Query {
        state: scope,
        formula,
        ..
    } = target.query;
    let simplified = Simplified::for_formula(problem.model, [*scope], formula);
    let model = &simplified.model;
    let query = Query::new(*scope, simplified.classes.project_formula(formula));
    let grammar = Grammar::new(model, &[], ticker)?;
    let mut lemmas = Lemmas::new(
        &simplified,
        &grammar,
        lattice::lemmas(&grammar, ticker)?,
        ticker,
    );
    let mut does_lattice_suffice = true;
    for root in model.scope(query.state) {
        let mut open = Vec::new();
        while let Meeting::Met(values) = lemmas.meet(root, &query.formula, &open)? {
            does_lattice_suffice = false;
            let case = Case::at(model, &query.formula, &values);
            match settle(model, root, &case, ticker)? {
                Outcome::Derived(found) => {
                    return Ok(Some(Evidence::Derivation(
                        simplified.lift_derivation(&found),
                    )));
                }
                Outcome::Excluded(lemma) => lemmas.list.push(lemma),
                Outcome::Open => open.push(case.formula),
            }
        }
    }
    if does_lattice_suffice
        && (!problem.options.allows_format(2) || are_sets_shorter(&simplified))
        && let Some(evidence) = by_sets(&simplified, &query, target, ticker)?
    {
        return Ok(Some(evidence));
    }
    if !problem.options.allows_format(2) {
        return Ok(None);
    }
    by_formulas(lemmas, &query, target)
}

/// Whether the query mentions so many of the counters that linear sets give a shorter proof than formulas.
///
/// Sets need a period for every counter. Formulas repeat each mentioned counter many times in every rule's argument.
fn are_sets_shorter(simplified: &Simplified) -> bool {
    let mentioned: usize = simplified.classes.members().iter().map(Vec::len).sum();
    2 * mentioned >= simplified.original.counters().len()
}

/// The refutation by the lattice as a linear set in each state. `query` is `target` over the classes.
fn by_sets(
    simplified: &Simplified,
    query: &Query,
    target: Target,
    ticker: &Ticker,
) -> Counted<Option<Evidence>> {
    let Some(equation) = Equation::of(&simplified.model, ticker)? else {
        return Ok(None);
    };
    let Some(mut claim) = equation.refute(target.text, query, ticker)? else {
        return Ok(None);
    };
    let proof = simplified.lift_proof(&equation.proof, ticker)?;
    simplified.lift_claim(&mut claim, &equation.proof, target);
    Ok(Some(Evidence::claim(claim, &Arc::new(proof))))
}

/// The refutation by `lemmas`, if they leave no case of `query`, which is `target` over the classes.
fn by_formulas(mut lemmas: Lemmas, query: &Query, target: Target) -> Counted<Option<Evidence>> {
    let Some(arguments) = lemmas.keep_needed(query)? else {
        return Ok(None);
    };
    let mut proof = Certificate::default();
    proof.invariants.push(lemmas.write()?);
    let claim = Claim::ArguedUnreachable {
        query: target.text.clone(),
        invariant: 0,
        arguments,
    };
    Ok(Some(Evidence::claim(claim, &Arc::new(proof))))
}
