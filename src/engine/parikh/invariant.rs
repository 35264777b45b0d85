//! Lemmas as an invariant of formulas about the original model, with its arguments.
//!
//! Each argument is found over the classes of the simplified model, once for all rules that look alike there.
//! It is lifted by putting in the sum of each class.

use std::collections::hash_map::Entry;

use bvass_certificate::{
    Argument, BigInt, Formula, Invariant, Linear, Move, Node, Query, Rule, Vector,
};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::grammar::Grammar;
use crate::Error;
use crate::model::show::show_query;
use crate::proof::argue::{Meeting, Problem, Terms};
use crate::proof::moves::terms_of_argument;
use crate::ticks::{Counted, Ticker};
use crate::transform::simplify::{Simplified, giving_sum, substituted};

/// `factors · counters` is at most a value for each state or, with a modulus, congruent to it.
///
/// Where it has a value in a rule's output, it has one in each productive input, and those imply it.
pub struct Lemma {
    pub factors: Vector,
    pub modulus: Option<BigInt>,
    pub values: Vec<Option<BigInt>>,
}

/// All that is known of the states of a simplified model.
pub struct Lemmas<'a> {
    simplified: &'a Simplified<'a>,
    ticker: &'a Ticker<'a>,
    /// For each state, whether it matters and is not productive.
    is_empty: Vec<bool>,
    pub list: Vec<Lemma>,
}

impl<'a> Lemmas<'a> {
    /// `grammar` is that of the simplified model.
    pub fn new(
        simplified: &'a Simplified,
        grammar: &Grammar,
        list: Vec<Lemma>,
        ticker: &'a Ticker,
    ) -> Self {
        let states = simplified.is_relevant.iter().zip(&grammar.anchors);
        Lemmas {
            simplified,
            ticker,
            is_empty: states
                .map(|(&is_relevant, anchor)| is_relevant && anchor.is_none())
                .collect(),
            list,
        }
    }

    fn dimension(&self) -> usize {
        self.simplified.model.counters().len()
    }

    /// What holds in `state`, over the classes.
    fn formula(&self, state: usize) -> Formula {
        let mut formula = Formula::new(self.dimension());
        let mut all = None;
        for Lemma {
            factors,
            modulus,
            values,
        } in &self.list
        {
            let Some(value) = &values[state] else {
                continue;
            };
            let mut excess = Linear {
                constant: -value,
                coefficients: factors.clone(),
            };
            if let Some(modulus) = modulus {
                excess = formula.remainder(excess, modulus.clone());
            }
            let holds =
                formula.at_least_zero(Linear::default().plus_times(&BigInt::NEG_ONE, &excess));
            all = Some(all.map_or(holds, |earlier| formula.push(Node::And(earlier, holds))));
        }
        if all.is_none() {
            formula.push(Node::Constant(!self.is_empty[state]));
        }
        formula
    }

    /// Whether a point that the lemmas allow in `state` meets `target` and none of `excepted`. All are over the classes.
    pub fn meet(&self, state: usize, target: &Formula, excepted: &[Formula]) -> Counted<Meeting> {
        let mut problem = Problem::new(self.dimension());
        let point = problem.any_point();
        problem.formula(&self.formula(state), &point, true, self.ticker)?;
        problem.formula(target, &point, true, self.ticker)?;
        for formula in excepted {
            problem.formula(formula, &point, false, self.ticker)?;
        }
        problem.decide(self.ticker)
    }

    /// The arguments that the invariant misses `target`, which is over the classes. `None` if it does not.
    pub fn misses(&self, target: &Query) -> Counted<Option<Vec<Argument>>> {
        let classes = &self.simplified.classes;
        let mut arguments = Vec::new();
        for state in self.simplified.model.scope(target.state) {
            let Meeting::Missed(mut argument) = self.meet(state, &target.formula, &[])? else {
                return Ok(None);
            };
            for term in terms_of_argument(&mut argument) {
                *term = substituted(term, |variable| classes.summands(variable));
            }
            let merged = classes.members().iter().filter(|members| members.len() > 1);
            let variables =
                |members: &Vec<usize>| members.iter().copied().map(Linear::variable).collect();
            argument
                .moves
                .splice(..0, merged.map(variables).flat_map(giving_sum));
            arguments.push(argument);
        }
        Ok(Some(arguments))
    }

    /// The same, after dropping each lemma without which the invariant still misses `target`.
    pub fn keep_needed(&mut self, target: &Query) -> Counted<Option<Vec<Argument>>> {
        let Some(mut arguments) = self.misses(target)? else {
            return Ok(None);
        };
        for position in (0..self.list.len()).rev() {
            let lemma = self.list.remove(position);
            match self.misses(target)? {
                Some(without) => arguments = without,
                None => self.list.insert(position, lemma),
            }
        }
        Ok(Some(arguments))
    }

    /// The invariant that has all lemmas.
    pub fn write(&self) -> Counted<Invariant> {
        let Simplified {
            original, classes, ..
        } = self.simplified;
        let mut formulas = IndexSet::<_, FxBuildHasher>::default();
        let mut formula_of = Vec::new();
        for state in 0..self.is_empty.len() {
            self.ticker.tick(8 + 8 * self.list.len() as u64)?;
            formula_of.push(formulas.insert_full(self.formula(state)).0);
        }
        let text = |formula| show_query(original, &Query::new(None, classes.lift_formula(formula)));
        let texts = Vec::from_iter(formulas.iter().map(text));

        let mut known = FxHashMap::default();
        let mut arguments = Vec::new();
        for number in 0..original.rules().len() {
            let Some(kept) = self.simplified.kept_rule(number) else {
                // Its output does not matter, so the formula there is `true`.
                arguments.push(Argument {
                    quotients: Vec::new(),
                    moves: vec![Move::Close],
                });
                continue;
            };
            let rule = &self.simplified.model.rules()[kept];
            let states = rule.inputs.iter().chain([&rule.output]);
            let numbers = Vec::from_iter(states.map(|&state| formula_of[state]));
            let mut argument = match known.entry((numbers, &rule.displacement)) {
                Entry::Occupied(found) => found.into_mut(),
                Entry::Vacant(new) => {
                    let (numbers, _) = new.key();
                    let involved = Vec::from_iter(numbers.iter().map(|&number| &formulas[number]));
                    new.insert(self.keeps(rule, &involved)?)
                }
            }
            .clone();
            let terms = terms_of_argument(&mut argument);
            let entries: usize = terms
                .iter()
                .map(|term| 2 + term.coefficients.entries().len())
                .sum();
            self.ticker.tick(4 + entries as u64)?;
            arguments.push(argument);
        }
        Ok(Invariant::ArguedFormulas {
            formulas: formula_of
                .iter()
                .map(|&number| texts[number].clone())
                .collect(),
            arguments,
        })
    }

    /// The lifted argument that `rule` keeps `formulas`: those of its inputs, and last that of its output.
    fn keeps(&self, rule: &Rule, formulas: &[&Formula]) -> Counted<Argument> {
        let Simplified {
            original, classes, ..
        } = self.simplified;
        let (at_output, at_inputs) = formulas.split_last().expect("a rule has an output");
        // The checker gives no sum of several counters, and the lemmas hold without.
        let is_one_counter = |class: usize| classes.members()[class].len() == 1;
        let mut problem = Problem::new(self.dimension());
        let mut output = Terms::constant(&rule.displacement);
        // For each variable of the problem, the checker's variables whose sum it is.
        let mut summands: Vec<Vec<usize>> = Vec::new();
        let mut first = 0;
        for formula in at_inputs {
            let input = problem.integer_point();
            problem.natural_in(&input, is_one_counter);
            problem.formula(formula, &input, true, self.ticker)?;
            output.add(&input);
            let quotients = formula.remainders().len();
            for variable in 0..self.dimension() + quotients {
                summands.push(
                    classes
                        .summands(variable)
                        .iter()
                        .map(|summand| first + summand)
                        .collect(),
                );
            }
            first += original.counters().len() + quotients;
        }
        problem.natural_in(&output, is_one_counter);
        problem.formula(at_output, &output, false, self.ticker)?;
        let Meeting::Missed(mut argument) = problem.decide(self.ticker)? else {
            return Err(Error::Internal("a rule does not keep a lemma".to_owned()).into());
        };
        let lifted = |variable: usize| match variable.checked_sub(summands.len()) {
            Some(further) => vec![first + further],
            None => summands[variable].clone(),
        };
        for term in terms_of_argument(&mut argument) {
            *term = substituted(term, lifted);
        }
        Ok(argument)
    }
}
