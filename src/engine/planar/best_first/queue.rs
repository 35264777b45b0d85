//! The children that the search has yet to look at, best first.

use std::cmp::{Ordering, Reverse};
use std::collections::BinaryHeap;

use crate::Error;
use crate::engine::planar::known::Known;
use crate::engine::planar::{Application, Exploration, LinearSet};
use crate::math::periodic::Breadth;
use crate::ticks::Counted;
use crate::tuning::best_first::MOST_CANDIDATES;

/// A child that no single node contained when it was made.
pub struct Candidate {
    priority: Priority,
    pub set: LinearSet,
    pub made_by: Application,
    /// The closure witnesses need it as a node, even if other nodes together contain it.
    pub needed: bool,
}

/// Broad before narrow, then low before high, then old before new.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Priority {
    breadth: Breadth,
    /// The size of the base, as the bits of a float. They are ordered as it is, since it is not negative.
    size: Reverse<u64>,
    serial: Reverse<usize>,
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

#[derive(Default)]
pub struct Queue {
    candidates: BinaryHeap<Candidate>,
    /// How many candidates there have been.
    made: usize,
}

impl Queue {
    /// Takes the best candidate.
    pub fn pop(&mut self) -> Option<Candidate> {
        self.candidates.pop()
    }

    /// Adds the children of `inputs` under `rule` that no known node contains.
    pub fn offer(
        &mut self,
        exploration: &mut Exploration,
        known: &Known,
        rule: usize,
        inputs: &[usize],
    ) -> Counted {
        self.add(exploration, known, rule, inputs, false)
    }

    /// Like `offer`, for children that the closure witnesses need.
    pub fn demand(
        &mut self,
        exploration: &mut Exploration,
        known: &Known,
        rule: usize,
        inputs: &[usize],
    ) -> Counted {
        self.add(exploration, known, rule, inputs, true)
    }

    fn add(
        &mut self,
        exploration: &mut Exploration,
        known: &Known,
        rule: usize,
        inputs: &[usize],
        needed: bool,
    ) -> Counted {
        exploration.children(rule, inputs, |exploration, set| {
            if known.find(exploration, &set)?.is_some() {
                return Ok(());
            }
            if self.candidates.len() >= MOST_CANDIDATES.get() {
                let cause = "best-first search has too many linear sets to look at";
                return Err(Error::unsupported(cause).into());
            }
            exploration.ticker.tick(4)?;
            self.made += 1;
            let priority = Priority {
                breadth: exploration.pool[set.periods].breadth,
                size: Reverse(set.base.size().approximate().to_bits()),
                serial: Reverse(self.made),
            };
            let made_by = Application::new(rule, inputs);
            self.candidates.push(Candidate {
                priority,
                set,
                made_by,
                needed,
            });
            Ok(())
        })
    }
}
