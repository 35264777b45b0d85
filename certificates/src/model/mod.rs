//! Branching vector addition systems.

mod future;
mod leaving;
mod parser;
mod show;
mod split;

use std::ops::Range;
use std::sync::OnceLock;

use indexmap::IndexSet;
pub(crate) use leaving::Leaving;
use serde::Serialize;

use crate::{Digest, Vector, encoding};

/// A rule takes one reachable configuration per input, and adds their counters and its displacement.
/// If no counter is negative, the sum is a reachable configuration of its output. Nothing else is reachable.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Rule {
    /// A name for people.
    pub label: Option<String>,
    /// The input states. An initial rule has none.
    pub inputs: Vec<usize>,
    /// The output state.
    pub output: usize,
    /// What the rule adds, by counter.
    pub displacement: Vector,
}

/// A branching vector addition system with states. States are numbered in order of first mention.
#[derive(Clone, Debug)]
pub struct Model {
    counters: IndexSet<String>,
    states: IndexSet<String>,
    /// How many states follow those: the sum states of a split model, or the copies in a future model.
    /// They have no names, so no text can mention one.
    unnamed_states: usize,
    rules: Vec<Rule>,
    /// For each state. It is made when a query first needs it.
    leaving: OnceLock<Vec<Leaving>>,
}

impl Model {
    /// The names of the counters.
    pub fn counters(&self) -> impl ExactSizeIterator<Item = &str> {
        self.counters.iter().map(String::as_str)
    }

    /// The names of the states.
    pub fn states(&self) -> impl ExactSizeIterator<Item = &str> {
        let numbers = 0..self.states.len() + self.unnamed_states;
        numbers.map(|state| self.state_name(state).unwrap_or_default())
    }

    /// The states that a query about `state`, or about `*`, speaks of. Those are all [written](Self::is_written).
    #[doc(hidden)]
    pub fn scope(&self, state: Option<usize>) -> Range<usize> {
        match state {
            Some(state) => state..state + 1,
            None => 0..self.states.len(),
        }
    }

    /// Whether `state` is one of those that the model's text has, and so neither a sum state nor a copy.
    #[doc(hidden)]
    pub fn is_written(&self, state: usize) -> bool {
        state < self.states.len()
    }

    /// The rules, in the order written.
    pub fn rules(&self) -> &[Rule] {
        &self.rules
    }

    /// The same states and so many `unnamed` ones, with other `rules` over some of the `counters`.
    #[doc(hidden)]
    pub fn with_rules(
        &self,
        counters: impl Iterator<Item = usize>,
        unnamed: usize,
        rules: Vec<Rule>,
    ) -> Model {
        let names = counters.filter_map(|counter| self.counters.get_index(counter));
        Model {
            counters: names.cloned().collect(),
            states: self.states.clone(),
            unnamed_states: self.unnamed_states + unnamed,
            rules,
            leaving: OnceLock::new(),
        }
    }

    /// The number of the counter with this name.
    pub fn counter(&self, name: &str) -> Option<usize> {
        self.counters.get_index_of(name)
    }

    /// The number of the state with this name.
    pub fn state(&self, name: &str) -> Option<usize> {
        self.states.get_index_of(name)
    }

    /// The name of the state with this number.
    pub fn state_name(&self, state: usize) -> Option<&str> {
        self.states.get_index(state).map(String::as_str)
    }

    /// The SHA-256 of the canonical form, which comments and layout do not affect.
    pub fn digest(&self) -> Digest {
        let counters = Vec::from_iter(&self.counters);
        let states = Vec::from_iter(&self.states);
        Digest::of(&encoding::to_bytes(&(counters, states, &self.rules)))
    }
}
