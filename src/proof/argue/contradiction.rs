//! A proof that the case at hand is empty, and its conflict set: the assignments that it rests on.
//!
//! A false disjunction rests on an assignment for each alternative. So a false gate stands for all
//! of its own, and is taken apart only when the search goes back past the time at which it became false.

use std::collections::{BTreeSet, VecDeque};
use std::mem::swap;

use super::atoms::GIVEN;
use super::outline::Step;
use super::valuation::Valuation;

/// An assignment, or those that make a gate false.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Cause {
    /// The time of that assignment, or of the latest of those.
    time: usize,
    gate: Option<usize>,
}

pub struct Contradiction {
    causes: BTreeSet<Cause>,
    /// A proof grows at its start.
    pub outline: VecDeque<Step>,
}

impl Contradiction {
    /// `step` ends any case that has the assignments of these `times`.
    pub fn new(step: Step, times: impl IntoIterator<Item = usize>) -> Contradiction {
        let cause = |time| Cause { time, gate: None };
        Contradiction {
            causes: times.into_iter().map(cause).collect(),
            outline: VecDeque::from([step]),
        }
    }

    /// The one that the formulas give, if they are false `in_case`.
    pub fn by_formulas(in_case: &Valuation) -> Option<Contradiction> {
        let root = in_case.false_root()?;
        let mut contradiction = Contradiction::new(Step::Close, []);
        contradiction.rest_on_gate(root, in_case);
        Some(contradiction)
    }

    fn rest_on_gate(&mut self, gate: usize, in_case: &Valuation) {
        let time = in_case.false_since(gate);
        if time != GIVEN {
            let gate = Some(gate);
            self.causes.insert(Cause { time, gate });
        }
    }

    /// Takes out the latest assignment `in_case`, which has this `time`. Returns whether the proof rests on it.
    pub fn discharge(&mut self, time: usize, in_case: &Valuation) -> bool {
        let mut is_used = false;
        while let Some(&cause) = self.causes.last().filter(|cause| cause.time == time) {
            is_used = true;
            self.causes.pop_last();
            for operand in cause.gate.into_iter().flat_map(|gate| in_case.blame(gate)) {
                self.rest_on_gate(operand, in_case);
            }
        }
        is_used
    }

    /// Puts `step` first, which rests on the assignment of this `time`.
    pub fn begin_with(&mut self, step: Step, time: usize) {
        self.causes.insert(Cause { time, gate: None });
        self.outline.push_front(step);
    }

    /// Puts `split` first, and `first` as the proof of its first half. Returns about how many entries that copies.
    pub fn begin_with_case(&mut self, split: Step, mut first: Contradiction) -> usize {
        // The shorter of two lists moves, so no entry does so more than logarithmically often.
        if self.causes.len() < first.causes.len() {
            swap(&mut self.causes, &mut first.causes);
        }
        let copied = 4 * first.causes.len() + first.outline.len().min(self.outline.len());
        self.causes.extend(first.causes);
        if first.outline.len() < self.outline.len() {
            for step in first.outline.into_iter().rev() {
                self.outline.push_front(step);
            }
        } else {
            first.outline.append(&mut self.outline);
            self.outline = first.outline;
        }
        self.outline.push_front(split);
        copied
    }
}
