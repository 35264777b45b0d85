//! The cycles known in one component.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::ancestry::Ancestry;
use crate::engine::planar::accelerate::Iterable;
use crate::engine::planar::{Cycle, Exploration};
use crate::ticks::Counted;
use crate::tuning::best_first::LONGEST_ROTATED;

#[derive(Default)]
pub struct Library {
    /// For each state, the cycles that start there and have given a period, shortest displacement first.
    by_state: FxHashMap<usize, Vec<Iterable>>,
    /// A cycle has been found that would have changed the nodes made so far.
    pub learned: bool,
    /// Where nodes find the cycles that are not known yet.
    pub ancestry: Ancestry,
}

impl Library {
    pub fn cycles_at(&self, state: usize) -> &[Iterable] {
        self.by_state.get(&state).map_or(&[], Vec::as_slice)
    }

    /// Keeps `cycle`, and with `rotate` its rotations, unless known cycles subsume them.
    pub fn add(&mut self, exploration: &Exploration, cycle: &Cycle, rotate: bool) -> Counted {
        let length = cycle.edges.len();
        let rotations = if rotate && length <= LONGEST_ROTATED.get() {
            length
        } else {
            1
        };
        for start in 0..rotations {
            exploration.ticker.tick(length as u64)?;
            let rotated =
                exploration.cycle([&cycle.edges[start..], &cycle.edges[..start]].concat());
            let state = exploration.source(&rotated.edges[0]);
            let cycles = self.by_state.entry(state).or_default();
            if cycles.iter().any(|kept| subsumes(&kept.cycle, &rotated)) {
                continue;
            }
            cycles.retain(|kept| !subsumes(&rotated, &kept.cycle));
            cycles.push(Iterable::new(Rc::new(rotated)));
            cycles.sort_by_key(|kept| {
                kept.cycle.displacement.x.abs() + kept.cycle.displacement.y.abs()
            });
            self.learned = true;
        }
        Ok(())
    }
}

/// `cycle` does what `other` does, wherever that can be taken.
fn subsumes(cycle: &Cycle, other: &Cycle) -> bool {
    cycle.displacement == other.displacement && other.guard.at_least(&cycle.guard)
}
