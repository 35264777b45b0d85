//! The vectors by which a node is accelerated. Each comes with the cycle that proves it.
//!
//! A node is *high* if both counters of its base are at least the constant of iteration. Every elementary cycle
//! can be taken from there.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::Algorithm;
use super::ancestors::Ancestors;
use super::instantiation::Instantiation;
use crate::engine::planar::accelerate::Iterable;
use crate::engine::planar::{Cycle, LinearSet};
use crate::math::periodic::Periods;
use crate::math::{Int, Point};
use crate::model::system::System;
use crate::ticks::Counted;

/// The number of states times the most that a rule takes from a counter, or 0 if none takes any: the paper's `c`.
pub fn constant_of_iteration(system: &System) -> Int {
    let mut deepest = Point::ZERO;
    for rule in &system.rules {
        deepest = deepest.join(&rule.displacement.deficit());
    }
    Int::from(system.states() as i64) * deepest.x.max(deepest.y)
}

/// The iterable vectors of a node, the paper's `I_n`, by where their cycles start.
#[derive(Default)]
pub struct Iterables {
    pub at_node: Vec<Iterable>,
    /// Their displacements are natural.
    pub at_ancestors: Vec<Rc<Cycle>>,
}

/// Which high node the elementary cycles of a state start at.
enum Start {
    Node,
    Ancestor,
}

impl Algorithm<'_, '_> {
    /// The iterable vectors of the node for `set`. The zero vector, from the node to itself, is left out.
    pub(super) fn iterable_vectors(
        &self,
        set: &LinearSet,
        ancestors: &Ancestors,
    ) -> Counted<Iterables> {
        let mut iterables = self.elementary_vectors(set, ancestors)?;
        // Before acceleration, the periods are the sum of the parents'.
        iterables.at_node.extend(if set.periods == Periods::NONE {
            self.unrestricted_consecutive_vectors(set, ancestors)?
        } else {
            self.consecutive_vectors(set, ancestors)?
        });
        Ok(iterables)
    }

    /// The displacements of the instantiation's elementary cycles that start at a high node: the paper's `E_n`.
    /// That is the node itself, or a strict ancestor if the displacement is natural.
    fn elementary_vectors(&self, set: &LinearSet, ancestors: &Ancestors) -> Counted<Iterables> {
        let exploration = &*self.exploration;
        let mut starts = BTreeMap::new();
        for ancestor in ancestors.nodes() {
            let earlier = &exploration.nodes[ancestor].set;
            if self.is_high(earlier) {
                starts.insert(earlier.state, Start::Ancestor);
            }
        }
        if self.is_high(set) {
            starts.insert(set.state, Start::Node);
        }
        let mut iterables = Iterables::default();
        if starts.is_empty() {
            return Ok(iterables);
        }
        let instantiation = Instantiation::new(exploration, ancestors)?;
        for (state, start) in starts {
            for edges in instantiation.elementary_cycles(state, exploration.ticker)? {
                let cycle = Rc::new(exploration.cycle(edges));
                match start {
                    Start::Node => iterables.at_node.push(Iterable::new(cycle)),
                    Start::Ancestor if cycle.displacement.is_natural() => {
                        iterables.at_ancestors.push(cycle)
                    }
                    Start::Ancestor => {}
                }
            }
        }
        Ok(iterables)
    }

    /// The differences from the ancestors in the same state, where neither node is high: the paper's `C_n`.
    fn consecutive_vectors(
        &self,
        set: &LinearSet,
        ancestors: &Ancestors,
    ) -> Counted<Vec<Iterable>> {
        self.differences(set, ancestors, |earlier| {
            !self.is_high(set) && !self.is_high(earlier)
        })
    }

    /// The differences from all the ancestors in the same state: the paper's `C_n` with a bar.
    fn unrestricted_consecutive_vectors(
        &self,
        set: &LinearSet,
        ancestors: &Ancestors,
    ) -> Counted<Vec<Iterable>> {
        self.differences(set, ancestors, |_| true)
    }

    /// The base of `set` less that of each ancestor in its state that is `admitted`.
    fn differences(
        &self,
        set: &LinearSet,
        ancestors: &Ancestors,
        admitted: impl Fn(&LinearSet) -> bool,
    ) -> Counted<Vec<Iterable>> {
        let exploration = &*self.exploration;
        let mut iterables = Vec::new();
        for ancestor in ancestors.nodes() {
            let earlier = &exploration.nodes[ancestor].set;
            if earlier.state == set.state && admitted(earlier) {
                let path = ancestors.path_from(ancestor, &self.parents, exploration.ticker)?;
                let cycle = Rc::new(exploration.cycle(path));
                let difference = &set.base - &earlier.base;
                let slack = &difference - &cycle.displacement;
                iterables.push(Iterable { cycle, slack });
            }
        }
        Ok(iterables)
    }

    fn is_high(&self, set: &LinearSet) -> bool {
        set.base.x >= self.constant_of_iteration && set.base.y >= self.constant_of_iteration
    }
}
