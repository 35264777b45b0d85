//! The cycles known in one component.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::ancestry::Ancestry;
use super::policy::Policy;
use crate::engine::planar::accelerate::Iterable;
use crate::engine::planar::{Cycle, Exploration};
use crate::math::{Point, Rays};
use crate::ticks::Counted;

/// Longer cycles are known only at the state where they were found, since all rotations take quadratic space.
const LONGEST_ROTATED: usize = 256;
/// The lean policy needs a node for each class modulo the extremal periods, so there must not be more than this.
const MOST_CLASSES: f64 = 1e6;
/// A lean search has to start over for a shorter period, which is only worth it for one this many times shorter.
const LEAN_SHORTENING: f64 = 1.5;

/// For each state, cycles that start there, shortest displacement first.
type Shelves = FxHashMap<usize, Vec<Iterable>>;

#[derive(Default)]
pub struct Library {
    /// The cycles that gave the rich policy a period.
    useful: Shelves,
    /// The flattest and the steepest natural displacement of a cycle, each the shortest in its direction.
    pub rays: Option<Rays<Point>>,
    /// Cycles with those displacements.
    extremal: Shelves,
    /// A cycle has been found that would have changed the nodes made so far.
    pub learned: bool,
    /// Where nodes find the cycles that are not known yet.
    pub ancestry: Ancestry,
}

impl Library {
    pub fn has_cycles(&self) -> bool {
        !self.useful.is_empty()
    }

    /// The cycles that `policy` takes in `state`.
    pub fn shelf(&self, policy: Policy, state: usize) -> &[Iterable] {
        let shelves = match policy {
            Policy::Rich => &self.useful,
            Policy::Lean => &self.extremal,
        };
        shelves.get(&state).map_or(&[], Vec::as_slice)
    }

    /// The policy for a component that the rich one has not finished quickly.
    pub fn best_policy(&self) -> Policy {
        let Some(Rays { flattest, steepest }) = &self.rays else {
            return Policy::Rich;
        };
        let classes = flattest.determinant(steepest).max(flattest.size());
        if classes.approximate() <= MOST_CLASSES {
            Policy::Lean
        } else {
            Policy::Rich
        }
    }

    /// Keeps `cycle`, and with `rotate` its rotations, for the rich policy.
    pub fn add_useful(
        &mut self,
        exploration: &Exploration,
        cycle: &Cycle,
        rotate: bool,
    ) -> Counted {
        self.learned |= shelve(&mut self.useful, exploration, cycle, rotate)?;
        Ok(())
    }

    /// Offers `cycles`, shortest first.
    pub fn offer_all(
        &mut self,
        exploration: &Exploration,
        mut cycles: Vec<Cycle>,
        policy: Policy,
    ) -> Counted {
        cycles.sort_by_key(|cycle| cycle.displacement.size());
        for cycle in &cycles {
            self.offer(exploration, cycle, policy)?;
        }
        Ok(())
    }

    /// Keeps `cycle` for the lean policy if it is extremal. `policy` is the one in force.
    pub fn offer(&mut self, exploration: &Exploration, cycle: &Cycle, policy: Policy) -> Counted {
        let displacement = &cycle.displacement;
        if !displacement.is_natural() || displacement.is_zero() {
            return Ok(());
        }
        let rays = self.rays.get_or_insert_with(|| Rays {
            flattest: displacement.clone(),
            steepest: displacement.clone(),
        });
        if improve(rays, displacement, policy) {
            self.learned |= policy == Policy::Lean;
            for shelf in self.extremal.values_mut() {
                shelf.retain(|kept| rays.has(&kept.cycle.displacement));
            }
        }
        if rays.has(displacement) {
            shelve(&mut self.extremal, exploration, cycle, true)?;
        }
        Ok(())
    }
}

/// Puts `displacement` in place of each ray that it lies beyond, or along and is shorter. Returns whether it did.
fn improve(rays: &mut Rays<Point>, displacement: &Point, policy: Policy) -> bool {
    let handicap = match policy {
        Policy::Rich => 1.0,
        Policy::Lean => LEAN_SHORTENING,
    };
    let length = displacement.size().approximate() * handicap;
    let flatter_by = displacement.determinant(&rays.flattest);
    let steeper_by = rays.steepest.determinant(displacement);
    let mut improved = false;
    for (ray, beyond) in [
        (&mut rays.flattest, flatter_by),
        (&mut rays.steepest, steeper_by),
    ] {
        if beyond.is_positive() || (beyond.is_zero() && length < ray.size().approximate()) {
            *ray = displacement.clone();
            improved = true;
        }
    }
    improved
}

/// Files `cycle`, and with `rotate` its rotations, under their states. Returns whether any was new.
fn shelve(
    shelves: &mut Shelves,
    exploration: &Exploration,
    cycle: &Cycle,
    rotate: bool,
) -> Counted<bool> {
    let length = cycle.edges.len();
    let rotations = if rotate && length <= LONGEST_ROTATED {
        length
    } else {
        1
    };
    let mut added = false;
    for start in 0..rotations {
        exploration.ticker.tick(length as u64)?;
        let rotated = exploration.cycle([&cycle.edges[start..], &cycle.edges[..start]].concat());
        let state = exploration.source(&rotated.edges[0]);
        let shelf = shelves.entry(state).or_default();
        if shelf.iter().any(|kept| subsumes(&kept.cycle, &rotated)) {
            continue;
        }
        shelf.retain(|kept| !subsumes(&rotated, &kept.cycle));
        shelf.push(Iterable::new(Rc::new(rotated)));
        shelf.sort_by_key(|kept| kept.cycle.displacement.x.abs() + kept.cycle.displacement.y.abs());
        added = true;
    }
    Ok(added)
}

/// `cycle` does what `other` does, wherever that can be taken.
fn subsumes(cycle: &Cycle, other: &Cycle) -> bool {
    cycle.displacement == other.displacement && other.guard.at_least(&cycle.guard)
}
