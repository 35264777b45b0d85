//! Acceleration: turning cycles into periods.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Cycle, Edge, Exploration, LinearSet, Origin};
use crate::math::Point;
use crate::meter::Counted;

/// A cycle, taken after `slack`, a sum of the periods. The paper's iterable vector is `slack + displacement`.
#[derive(Clone)]
pub struct Iterable {
    pub cycle: Rc<Cycle>,
    pub slack: Point,
}

impl Iterable {
    pub fn vector(&self) -> Point {
        &self.slack + &self.cycle.displacement
    }
}

impl Exploration<'_> {
    pub(super) fn cycle(&self, edges: Vec<Edge>) -> Cycle {
        let (mut guard, mut displacement) = (Point::ZERO, Point::ZERO);
        for edge in &edges {
            displacement = &displacement + &self.shifted(edge.rule, &edge.others);
            guard = guard.join(&-&displacement);
        }
        Cycle {
            edges,
            guard,
            displacement,
        }
    }

    pub(super) fn source(&self, edge: &Edge) -> usize {
        self.system.rules[edge.rule].inputs[edge.open]
    }

    /// The cycle visits no state twice.
    pub(super) fn is_elementary(&self, cycle: &Cycle) -> bool {
        let mut seen = FxHashSet::default();
        cycle
            .edges
            .iter()
            .all(|edge| seen.insert(self.source(edge)))
    }

    /// Pumps `node` until no iterable adds a period: the paper's `Add*`. Stops short at step `until`.
    pub(super) fn accelerate(
        &mut self,
        mut node: usize,
        iterables: &[Iterable],
        until: u64,
    ) -> Counted<usize> {
        let mut idle = 0;
        for iterable in iterables.iter().cycle() {
            if self.meter.steps() > until {
                break;
            }
            if let Some(grown) = self.accelerate_once(node, iterable)? {
                node = grown;
                idle = 0;
            } else {
                idle += 1;
                if idle == iterables.len() {
                    break;
                }
            }
        }
        Ok(node)
    }

    /// Pumps `node` with some periods that `iterable` adds, if there are any.
    pub(super) fn accelerate_once(
        &mut self,
        node: usize,
        iterable: &Iterable,
    ) -> Counted<Option<usize>> {
        let (set, vector) = (self.nodes[node].set.clone(), iterable.vector());
        let least = vector
            .deficit()
            .join(&(&(&iterable.cycle.guard - &set.base) - &iterable.slack));
        Ok(self
            .pool
            .grow(set.periods, &vector, &least, self.meter)?
            .map(|(periods, offsets)| {
                let offsets = offsets
                    .iter()
                    .map(|offset| offset + &iterable.slack)
                    .collect();
                let (first, cycle) = (self.unpumped(node), iterable.cycle.clone());
                self.push(
                    LinearSet { periods, ..set },
                    Origin::Pump {
                        from: node,
                        first,
                        cycle,
                        offsets,
                    },
                )
            }))
    }

    /// Gives `node` the natural displacement of a cycle that an ancestor enables: pumps there and replays the path.
    pub(super) fn pump_at_ancestor(&mut self, node: usize, cycle: &Rc<Cycle>) -> Counted<usize> {
        let state = self.source(&cycle.edges[0]);
        let (mut child_of, mut pending) = (FxHashMap::from_iter([(node, node)]), vec![node]);
        let mut old = loop {
            self.meter.tick(2)?;
            let Some(next) = pending.pop() else {
                return Ok(node);
            };
            if self.nodes[next].set.state == state
                && self.nodes[next].set.base.at_least(&cycle.guard)
            {
                break next;
            }
            let parents = match &self.nodes[next].origin {
                Origin::Rule { inputs, .. } => &inputs[..],
                Origin::Pump { from, .. } => std::slice::from_ref(from),
                Origin::Assumed => &[],
            };
            pending.extend(
                parents
                    .iter()
                    .filter(|&&parent| *child_of.entry(parent).or_insert(next) == next),
            );
        };
        let period = self.pool.list([cycle.displacement.clone()]);
        let mut origin = Origin::Pump {
            from: old,
            first: self.unpumped(old),
            cycle: cycle.clone(),
            offsets: [Point::ZERO].into(),
        };
        loop {
            let periods = self
                .pool
                .sum(self.nodes[old].set.periods, period, self.meter)?;
            let new = self.push(
                LinearSet {
                    periods,
                    ..self.nodes[old].set.clone()
                },
                origin,
            );
            if old == node {
                return Ok(new);
            }
            origin = self.nodes[child_of[&old]].origin.clone();
            match &mut origin {
                Origin::Rule { inputs, .. } => inputs
                    .iter_mut()
                    .filter(|input| **input == old)
                    .for_each(|input| *input = new),
                Origin::Pump { from, first, .. } => (*from, *first) = (new, self.unpumped(new)),
                Origin::Assumed => {}
            }
            old = child_of[&old];
        }
    }
}
