//! The children that the fast search has yet to look at, best first.

use std::cmp::{Ordering, Reverse};
use std::collections::BinaryHeap;

use super::known::Known;
use super::library::Policy;
use super::{Exploration, LinearSet};
use crate::math::periodic::Breadth;
use crate::meter::Counted;
use crate::model::system::Inputs;

/// A child that no single node contained when it was made.
pub struct Candidate {
    /// Broad before narrow, then low before high, then old before new.
    priority: (Breadth, Reverse<u64>, Reverse<usize>),
    pub set: LinearSet,
    pub rule: usize,
    pub inputs: Inputs,
    /// The closure witnesses need it as a node, even if other nodes together cover it.
    pub needed: bool,
}

impl Ord for Candidate {
    fn cmp(&self, other: &Candidate) -> Ordering {
        self.priority.cmp(&other.priority)
    }
}

impl PartialOrd for Candidate {
    fn partial_cmp(&self, other: &Candidate) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Candidate {
    fn eq(&self, other: &Candidate) -> bool {
        self.priority == other.priority
    }
}

impl Eq for Candidate {}

pub struct Queue {
    pub policy: Policy,
    pub candidates: BinaryHeap<Candidate>,
    made: usize,
}

impl Queue {
    pub fn new(policy: Policy) -> Queue {
        Queue {
            policy,
            candidates: BinaryHeap::new(),
            made: 0,
        }
    }

    /// Adds the children of `inputs` under `rule` that no known node contains.
    pub fn offer(
        &mut self,
        exploration: &mut Exploration,
        known: &Known,
        rule: usize,
        inputs: &[usize],
        needed: bool,
    ) -> Counted {
        exploration.children(rule, inputs, |exploration, set| {
            if known.find(exploration, &set)?.is_none() {
                exploration.meter.tick(4)?;
                self.made += 1;
                // Lean sets are all alike, and taking the lowest first means that few are retired later.
                let breadth = if self.policy == Policy::Rich {
                    exploration.pool[set.periods].breadth
                } else {
                    Breadth::default()
                };
                let priority = (
                    breadth,
                    Reverse(set.base.size().approximate().to_bits()),
                    Reverse(self.made),
                );
                self.candidates.push(Candidate {
                    priority,
                    set,
                    rule,
                    inputs: inputs.into(),
                    needed,
                });
            }
            Ok(())
        })
    }
}
