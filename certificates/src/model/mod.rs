//! Branching vector addition systems.

mod parser;
mod show;

use indexmap::IndexSet;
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
    rules: Vec<Rule>,
}

impl Model {
    /// The names of the counters.
    pub fn counters(&self) -> impl ExactSizeIterator<Item = &str> {
        self.counters.iter().map(String::as_str)
    }

    /// The names of the states.
    pub fn states(&self) -> impl ExactSizeIterator<Item = &str> {
        self.states.iter().map(String::as_str)
    }

    /// The rules, in the order written.
    pub fn rules(&self) -> &[Rule] {
        &self.rules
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
