//! The model without what cannot matter to some goals, and the lifting of its proofs.
//!
//! Rules that lead to no goal's state are dropped, counters are added up or dropped by [`classes`], and rules that
//! have become equal are one. States keep their numbers. Each state that matters then reaches exactly the
//! projection of what it did. An invariant is lifted to its preimage, and is everything in the other states.

mod classes;
mod pieces;
mod sets;

use std::collections::BTreeSet;

use bvass_certificate::{
    BigInt, Certificate, Claim, Formula, Invariant, Linear, Model, Move, Query, Rule, Step,
};
pub use classes::{Classes, substituted};
use rustc_hash::FxHashMap;

use crate::Error;
use crate::model::goal::{Goal, Target};
use crate::model::show::show_query;
use crate::model::system::states_below;
use crate::proof::derivation::Derivation;
use crate::ticks::{Counted, Ticker};

/// A model, and a smaller one that has the same answers.
pub struct Simplified<'a> {
    pub original: &'a Model,
    pub model: Model,
    pub classes: Classes,
    /// For each state, whether a goal's state can be reached from it.
    pub is_relevant: Vec<bool>,
    /// For each rule of `model`, the first original one that it stands for.
    original_rules: Vec<usize>,
    /// For each original rule, its number in `model` if it is kept.
    kept_as: Vec<Option<usize>>,
    /// The counters that a lifted invariant leaves free: those that are no leader, and that a kept rule changes.
    free_counters: Vec<usize>,
}

impl<'a> Simplified<'a> {
    /// For all of `goals` together. `None` if everything matters.
    ///
    /// Counters are dropped or added up only for queries, since the steps behind a maximum are not lifted.
    pub fn for_goals(original: &'a Model, goals: &[Goal]) -> Option<Self> {
        let mut scopes = BTreeSet::new();
        let mut formulas = Vec::new();
        for goal in goals {
            match goal {
                Goal::Reach(_, query) => {
                    scopes.insert(query.state);
                    formulas.push(&query.formula);
                }
                Goal::Maximum(_, quantity) => drop(scopes.insert(quantity.state)),
                Goal::Always(..) => {}
                Goal::Finite | Goal::ExactSet(_) => return None,
            }
        }
        let is_relevant = relevant_states(original, scopes);
        let classes = if formulas.len() == goals.len() {
            classes_for(original, &is_relevant, formulas)
        } else {
            Classes::identity(original.counters().len())
        };
        if classes.is_identity() && !is_relevant.contains(&false) {
            return None;
        }
        // A branching rule out of relevant states is kept even if its output does not matter. It has an image for
        // each pair of sets, and an engine proves those safe far faster than lifting would.
        let keeps_branching = classes.is_identity();
        let is_kept = |rule: &Rule| {
            let has_relevant_inputs = rule.inputs.iter().all(|&input| is_relevant[input]);
            is_relevant[rule.output]
                || (keeps_branching && rule.inputs.len() > 1 && has_relevant_inputs)
        };
        let is_kept = Vec::from_iter(original.rules().iter().map(is_kept));
        Some(Simplified::new(original, classes, is_relevant, &is_kept))
    }

    /// For one `formula`, in the states of `scopes`.
    pub fn for_formula(
        original: &'a Model,
        scopes: impl IntoIterator<Item = Option<usize>>,
        formula: &Formula,
    ) -> Self {
        let is_relevant = relevant_states(original, scopes);
        let classes = classes_for(original, &is_relevant, [formula]);
        let rules = original.rules().iter();
        let is_kept = Vec::from_iter(rules.map(|rule| is_relevant[rule.output]));
        Simplified::new(original, classes, is_relevant, &is_kept)
    }

    fn new(
        original: &'a Model,
        classes: Classes,
        is_relevant: Vec<bool>,
        is_kept: &[bool],
    ) -> Self {
        let mut rules = Vec::new();
        let mut original_rules = Vec::new();
        let mut kept_as = vec![None; is_kept.len()];
        let mut numbers = FxHashMap::default();
        let mut is_changed = vec![false; original.counters().len()];
        for (number, rule) in original.rules().iter().enumerate() {
            if !is_kept[number] {
                continue;
            }
            let key = (
                &rule.inputs,
                rule.output,
                classes.project(&rule.displacement),
            );
            let kept = numbers
                .entry(key)
                .or_insert_with_key(|(_, _, displacement)| {
                    let mut projected = rule.clone();
                    projected.displacement = displacement.clone();
                    rules.push(projected);
                    original_rules.push(number);
                    rules.len() - 1
                });
            kept_as[number] = Some(*kept);
            for (counter, _) in rule.displacement.entries() {
                is_changed[*counter] = true;
            }
        }
        let is_free = |&counter: &usize| is_changed[counter] && !classes.is_leader(counter);
        Simplified {
            original,
            free_counters: (0..is_changed.len()).filter(is_free).collect(),
            model: original.with_rules(classes.leaders(), 0, rules),
            classes,
            is_relevant,
            original_rules,
            kept_as,
        }
    }

    /// `goal`, as it is asked of the simplified model.
    pub fn goal(&self, goal: &Goal) -> Goal {
        match goal {
            Goal::Reach(_, query) if !self.classes.is_identity() => {
                let query = Query::new(query.state, self.classes.project_formula(&query.formula));
                Goal::Reach(show_query(&self.model, &query), query)
            }
            _ => goal.clone(),
        }
    }

    /// The first original rule that `rule` stands for.
    pub fn original_rule(&self, rule: usize) -> usize {
        self.original_rules[rule]
    }

    /// The rule that stands for the `original` one, if that is kept.
    pub fn kept_rule(&self, original: usize) -> Option<usize> {
        self.kept_as[original]
    }

    pub fn lift_derivation(&self, derivation: &Derivation) -> Derivation {
        derivation.replayed(self.original, |rule| self.original_rule(rule))
    }

    /// The tables of `proof`, about the original model. Claims keep their numbers of steps and invariants.
    pub fn lift_proof(&self, proof: &Certificate, ticker: &Ticker) -> Counted<Certificate> {
        let mut lifted = proof.clone();
        if self.classes.is_identity() {
            lifted
                .steps
                .iter_mut()
                .for_each(|step| self.lift_step(step));
        } else {
            lifted.steps.clear();
        }
        match &proof.invariants[..] {
            [] => Ok(lifted),
            [Invariant::Sets { sets, cases }] => sets::lift(self, lifted, sets, cases, ticker),
            [Invariant::Pieces { pieces, arguments }] => {
                lifted.invariants = vec![pieces::lift(self, pieces, arguments, ticker)?];
                Ok(lifted)
            }
            _ => {
                Err(Error::unsupported("only one invariant of sets or pieces can be lifted").into())
            }
        }
    }

    /// Makes `claim`, which rests on the unlifted `proof`, a claim about the original `target`.
    pub fn lift_claim(&self, claim: &mut Claim, proof: &Certificate, target: Target) {
        let Target {
            text,
            query: target,
            ..
        } = target;
        match (claim, proof.invariants.first()) {
            (Claim::Unreachable { query, cases, .. }, _) => {
                query.clone_from(text);
                sets::lift_misses(self, proof, target, cases);
            }
            (
                Claim::ArguedUnreachable {
                    query, arguments, ..
                },
                Some(Invariant::Pieces { pieces, .. }),
            ) => {
                query.clone_from(text);
                pieces::lift_misses(self, pieces, target, arguments);
            }
            _ => {}
        }
    }

    /// Renumbers the rules in `step`.
    fn lift_step(&self, step: &mut Step) {
        match step {
            Step::Apply { rule, .. } | Step::Edge { rule, .. } | Step::Image { rule, .. } => {
                *rule = self.original_rule(*rule);
            }
            Step::Induct(induction) => {
                let ranked = induction.pieces.iter_mut();
                for next in ranked.flat_map(|piece| &mut piece.argument.moves) {
                    if let Move::Derive { rule, .. } = next {
                        *rule = self.original_rule(*rule);
                    }
                }
            }
            _ => {}
        }
    }
}

/// For each state, whether one in `scopes` can be reached from it.
fn relevant_states(model: &Model, scopes: impl IntoIterator<Item = Option<usize>>) -> Vec<bool> {
    let roots = scopes.into_iter().flat_map(|scope| model.scope(scope));
    let below = states_below(roots, model.rules());
    let states = 0..model.states().len();
    states.map(|state| below.contains(&state)).collect()
}

fn classes_for<'a>(
    model: &'a Model,
    is_relevant: &[bool],
    formulas: impl IntoIterator<Item = &'a Formula>,
) -> Classes {
    let rules = model.rules().iter().filter(|rule| is_relevant[rule.output]);
    Classes::of(model.counters().len(), rules, formulas.into_iter())
}

/// Moves that give the sum of `terms`, each of which holds. A cut alone would divide it by a common factor.
pub fn giving_sum(terms: Vec<Linear>) -> [Move; 3] {
    let entries = terms.iter().flat_map(|term| term.coefficients.entries());
    let sum = Linear {
        constant: terms.iter().map(|term| &term.constant).sum(),
        coefficients: entries.cloned().collect(),
    };
    let summands = terms.into_iter().chain([sum.complement()]);
    [
        Move::Split(sum.complement()),
        Move::Cut(summands.map(|term| (BigInt::ONE, term)).collect()),
        Move::Close,
    ]
}
