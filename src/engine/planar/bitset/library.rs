//! The cycles whose periods have been chosen for one component.

use std::ops::Add;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Area;
use super::kinds::{Kind, Kinds};
use crate::math::Pair;
use crate::model::system::Inputs;
use crate::ticks::Counted;

/// A rule with one input left open, and the bases of nodes for the others.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Edge {
    pub rule: usize,
    pub open: usize,
    pub others: Inputs,
    /// The state of the open input.
    pub source: usize,
    pub displacement: Pair,
}

/// Edges that lead from a state back to it, and the period that they give.
pub struct Cycle {
    pub edges: Vec<Edge>,
    /// How often they are taken.
    pub rounds: i32,
    /// A sum of other periods, which is added before the edges are taken.
    pub slack: Pair,
    /// The slack plus the displacements of all rounds. It is natural and not zero.
    pub period: Pair,
}

impl Cycle {
    pub fn new(edges: Vec<Edge>, rounds: i32, period: Pair) -> Cycle {
        Cycle {
            slack: period - displacement(&edges) * rounds,
            edges,
            rounds,
            period,
        }
    }
}

/// A cycle, begun at one of its edges.
#[derive(Clone)]
pub struct Rotation {
    pub cycle: Rc<Cycle>,
    pub first_edge: usize,
    /// The least base from which it can be taken.
    guard: Pair,
}

impl Rotation {
    /// It gives the period of `other` wherever that does.
    fn subsumes(&self, other: &Rotation) -> bool {
        self.cycle.period == other.cycle.period
            && other.guard.at_least(self.guard)
            && [Pair::ZERO, other.cycle.slack].contains(&self.cycle.slack)
    }
}

/// The periods of a set once it has taken all the cycles that it can.
pub struct Pumped {
    pub kind: Kind,
    /// In order.
    pub taken: Vec<Rotation>,
}

#[derive(Default)]
pub struct Library {
    by_state: FxHashMap<usize, Vec<Rotation>>,
}

impl Library {
    /// Has `cycles` at each of their states.
    pub fn of(cycles: impl IntoIterator<Item = Cycle>) -> Library {
        let mut library = Library::default();
        for cycle in cycles.into_iter().map(Rc::new) {
            let before_last_round = displacement(&cycle.edges) * (cycle.rounds - 1);
            for (first_edge, guard) in guards(&cycle.edges).into_iter().enumerate() {
                let guard = guard.join(guard - before_last_round);
                library.insert(Rotation {
                    cycle: cycle.clone(),
                    first_edge,
                    guard: (guard - cycle.slack).join(Pair::ZERO),
                });
            }
        }
        library
    }

    /// Takes over the cycles of `other`. Returns whether that gives a period anywhere new.
    pub fn join(&mut self, other: Library) -> bool {
        let mut is_new = false;
        for rotation in other.by_state.into_values().flatten() {
            is_new |= self.insert(rotation);
        }
        is_new
    }

    fn insert(&mut self, rotation: Rotation) -> bool {
        let state = rotation.cycle.edges[rotation.first_edge].source;
        let rotations = self.by_state.entry(state).or_default();
        if rotations.iter().any(|kept| kept.subsumes(&rotation)) {
            return false;
        }
        rotations.retain(|kept| !rotation.subsumes(kept));
        rotations.push(rotation);
        true
    }

    /// Gives `set` every period that it can get.
    pub fn pump(&self, set: Area, kinds: &mut Kinds) -> Counted<Pumped> {
        let rotations = self.by_state.get(&set.state).map_or(&[][..], Vec::as_slice);
        let mut kind = set.kind;
        let mut taken = Vec::new();
        loop {
            let before = taken.len();
            for rotation in rotations {
                let Cycle { slack, period, .. } = *rotation.cycle;
                if set.base.at_least(rotation.guard)
                    && !kinds.contains(kind, period)?
                    && kinds.contains(kind, slack)?
                {
                    kind = kinds.with(kind, period)?;
                    taken.push(rotation.clone());
                }
            }
            if taken.len() == before {
                return Ok(Pumped { kind, taken });
            }
        }
    }
}

/// That of one round.
fn displacement(edges: &[Edge]) -> Pair {
    let displacements = edges.iter().map(|edge| edge.displacement);
    displacements.fold(Pair::ZERO, Add::add)
}

/// For each edge of a cycle, the least point from which one round can begin there.
fn guards(edges: &[Edge]) -> Vec<Pair> {
    // What the rest of the list needs, from each edge on.
    let mut guards = vec![Pair::ZERO; edges.len()];
    let mut needed = Pair::ZERO;
    for (guard, edge) in guards.iter_mut().zip(edges).rev() {
        needed = (needed - edge.displacement).join(Pair::ZERO);
        *guard = needed;
    }
    // Then come the edges before it.
    let total = displacement(edges);
    let mut passed = Pair::ZERO;
    let mut passed_needs = Pair::ZERO;
    for (guard, edge) in guards.iter_mut().zip(edges) {
        *guard = guard.join(passed_needs - (total - passed));
        passed = passed + edge.displacement;
        passed_needs = passed_needs.join(-passed);
    }
    guards
}
