//! Where each lane of a race stands in virtual time, and when each slot was filled.

use std::time::Instant;

use crate::{Error, Technique};

/// A virtual time, with a lane's number to break ties.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Moment {
    pub clock: u64,
    pub lane: usize,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Phase {
    /// It will start once the first lane's clock reaches its own, or that lane ends.
    Waiting,
    Running,
    Ended,
}

pub struct Standing {
    pub technique: Technique,
    pub clock: u64,
    pub phase: Phase,
    /// While the lane is inside z3: from when on the others no longer wait for it.
    pub overdue: Option<Instant>,
    pub failure: Option<Error>,
}

pub struct Standings {
    pub lanes: Vec<Standing>,
    /// When each slot was first filled.
    filled: Vec<Option<Moment>>,
    /// The latest of those moments, once there is one for every slot.
    horizon: Option<Moment>,
    empty_slots: usize,
    /// A lane is checking results for all empty slots, which it will post at this moment.
    pub foreseen: Option<Moment>,
}

impl Standing {
    pub fn is_overdue(&self) -> bool {
        self.overdue.is_some_and(|from| from <= Instant::now())
    }
}

impl Standings {
    pub fn new(lanes: Vec<Standing>, slots: usize) -> Standings {
        let horizon = (slots == 0).then_some(Moment { clock: 0, lane: 0 });
        Standings {
            lanes,
            filled: vec![None; slots],
            horizon,
            empty_slots: slots,
            foreseen: None,
        }
    }

    /// The earliest moment at which `lane` may yet post a result.
    pub fn earliest(&self, lane: usize) -> Moment {
        let standing = &self.lanes[lane];
        let clock = match standing.phase {
            Phase::Waiting => standing.clock.min(self.lanes[0].clock),
            Phase::Running if !standing.is_overdue() => standing.clock,
            Phase::Running | Phase::Ended => u64::MAX,
        };
        Moment { clock, lane }
    }

    /// No lane can post a result before `moment` any more.
    pub fn have_reached(&self, moment: Moment) -> bool {
        (0..self.lanes.len()).all(|lane| self.earliest(lane) >= moment)
    }

    /// A lane that is still waiting, and should start now.
    pub fn next_due(&self) -> Option<usize> {
        let first = &self.lanes[0];
        self.lanes.iter().position(|standing| {
            standing.phase == Phase::Waiting
                && (first.phase == Phase::Ended || first.clock >= standing.clock)
        })
    }

    /// A result at `moment` would be too late for every slot.
    pub fn is_lost(&self, moment: Moment) -> bool {
        self.horizon.is_some_and(|horizon| horizon < moment)
    }

    /// No result can change any more.
    pub fn is_decided(&self) -> bool {
        self.horizon
            .is_some_and(|horizon| self.have_reached(horizon))
            || self
                .lanes
                .iter()
                .all(|standing| standing.phase == Phase::Ended)
    }

    pub fn is_filled_by(&self, slot: usize, moment: Moment) -> bool {
        self.filled[slot].is_some_and(|filled| filled <= moment)
    }

    /// Whether results for `slots`, which differ, would leave none empty.
    pub fn would_complete(&self, slots: &[usize]) -> bool {
        let empty = slots.iter().filter(|&&slot| self.filled[slot].is_none());
        empty.count() == self.empty_slots
    }

    /// Records a result, and says whether it is the earliest for its slot.
    pub fn fill(&mut self, slot: usize, moment: Moment) -> bool {
        if self.is_filled_by(slot, moment) {
            return false;
        }
        if self.filled[slot].replace(moment).is_none() {
            self.empty_slots -= 1;
        }
        if self.empty_slots == 0 {
            self.horizon = self.filled.iter().copied().max().flatten();
        }
        true
    }

    /// Makes every lane stop at its next look.
    pub fn close(&mut self) {
        self.horizon = Some(Moment { clock: 0, lane: 0 });
    }
}
