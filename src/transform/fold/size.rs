//! Folding by size: counters that stay small become part of the state, and the large ones stay.
//!
//! Any number may stay. Those that a place invariant determines add no dimension to a piece, so what
//! counts is the rank of the changes to them.

use std::collections::BTreeSet;

use bvass_certificate::{BigInt, Model, Vector};
use indexmap::IndexSet;
use num_traits::Signed;
use rustc_hash::FxBuildHasher;

use super::coverability::without;
use crate::Error;
use crate::math::Int;
use crate::model::system::{Component, FoldedRule, Use, choices_with, components, uses};
use crate::ticks::{Counted, Ticker};
use crate::tuning::fold::{LARGEST_FOLDED_VALUE, MOST_COUNTERS, MOST_STATES};

/// A state of the model, with the values of the small counters.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct ControlState {
    pub state: usize,
    pub small_counters: Vector,
}

/// A model with only its large counters. It may have control states that cannot be reached.
pub struct BySize {
    /// The large counters, in increasing order.
    pub counters: Vec<usize>,
    pub states: IndexSet<ControlState, FxBuildHasher>,
    pub rules: Vec<FoldedRule<Vec<Int>>>,
}

impl BySize {
    pub fn of(model: &Model, ticker: &Ticker) -> Counted<BySize> {
        let dimension = model.counters().len();
        let mut large = BTreeSet::new();
        if dimension <= 2 {
            large.extend(0..dimension);
        }
        loop {
            if large.len() > MOST_COUNTERS.get() {
                let most = MOST_COUNTERS.get();
                let cause = format!("pieces need at most {most} large counters");
                return Err(Error::Unsupported(cause).into());
            }
            let mut folded = BySize {
                counters: Vec::from_iter(large.iter().copied()),
                states: IndexSet::default(),
                rules: Vec::new(),
            };
            match folded.explore(model, ticker)? {
                Some(outgrown) => large.insert(outgrown),
                None => return Ok(folded),
            };
        }
    }

    /// Finds the control states, with the large counters taken to allow every rule.
    /// It stops at a counter that turns out not to be small.
    fn explore(&mut self, model: &Model, ticker: &Ticker) -> Counted<Option<usize>> {
        let rules = model.rules();
        ticker.tick(2 * rules.len() as u64)?;
        for number in (0..rules.len()).filter(|&number| rules[number].inputs.is_empty()) {
            self.fire(model, number, &[]);
        }
        let inputs = rules.iter().map(|rule| &rule.inputs[..]);
        let uses = uses(model.states().len(), inputs);
        let mut expanded = vec![Vec::new(); model.states().len()];
        let mut next = 0;
        while let Some(control) = self.states.get_index(next).cloned() {
            let values = control.small_counters.entries();
            let has_outgrown = values
                .iter()
                .any(|(_, value)| *value > LARGEST_FOLDED_VALUE.get().into());
            if has_outgrown || self.states.len() > MOST_STATES.get() + model.states().len() {
                return Ok(self.largest_small_counter());
            }
            expanded[control.state].push(next);
            for &Use { rule, position } in &uses[control.state] {
                let known = |state: usize| &expanded[state][..];
                let fire = |inputs: &[usize]| {
                    self.fire(model, rule, inputs);
                    ticker.tick(8 + 2 * values.len() as u64)
                };
                choices_with(&rules[rule].inputs, position, next, known, fire)?;
            }
            next += 1;
        }
        Ok(None)
    }

    /// Adds rule `number` from the control states `inputs`, unless a small counter blocks it.
    fn fire(&mut self, model: &Model, number: usize, inputs: &[usize]) {
        let rule = &model.rules()[number];
        let mut small_counters = without(&rule.displacement, |counter| {
            self.counters.contains(counter)
        });
        for &input in inputs {
            small_counters = small_counters.plus(&self.states[input].small_counters);
        }
        let values = small_counters.entries();
        if values.iter().any(|(_, value)| !value.is_positive()) {
            return;
        }
        let (output, _) = self.states.insert_full(ControlState {
            state: rule.output,
            small_counters,
        });
        let change = |&counter: &usize| rule.displacement.get(counter).into();
        self.rules.push(FoldedRule {
            original: number,
            inputs: inputs.into(),
            output,
            displacement: self.counters.iter().map(change).collect(),
        });
    }

    fn largest_small_counter(&self) -> Option<usize> {
        let entries = self
            .states
            .iter()
            .flat_map(|control| control.small_counters.entries());
        let largest: Option<&(usize, BigInt)> = entries.max_by_key(|(_, value)| value);
        largest.map(|(counter, _)| *counter)
    }

    /// The strongly connected components, each after those it depends on.
    pub fn components(&self) -> Vec<Component> {
        let (components, _) = components(self.states.len(), &self.rules);
        components
    }
}
