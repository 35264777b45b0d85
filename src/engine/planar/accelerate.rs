//! Acceleration: turning cycles into periods.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::{Cycle, Edge, Exploration, LinearSet, Origin};
use crate::math::Point;
use crate::ticks::Counted;

/// A cycle, taken after `slack`, a sum of the periods. The paper's iterable vector is `slack + displacement`.
#[derive(Clone)]
pub struct Iterable {
    pub cycle: Rc<Cycle>,
    pub slack: Point,
}

impl Iterable {
    /// The cycle alone, without slack.
    pub fn new(cycle: Rc<Cycle>) -> Iterable {
        let slack = Point::ZERO;
        Iterable { cycle, slack }
    }

    pub fn vector(&self) -> Point {
        &self.slack + &self.cycle.displacement
    }
}

impl Exploration<'_> {
    /// The cycle of `edges`, which return to their first state.
    pub(super) fn cycle(&self, edges: Vec<Edge>) -> Cycle {
        let mut guard = Point::ZERO;
        let mut displacement = Point::ZERO;
        for edge in &edges {
            displacement = &displacement + &self.shifted(edge.rule, &edge.others);
            guard = guard.join(&-&displacement);
        }
        Cycle {
            edges,
            rounds: 1,
            guard,
            displacement,
        }
    }

    /// The state that `edge` leaves.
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

    /// Pumps `node` until no iterable adds a period: the paper's `Add*`. Stops short at tick `until`.
    pub(super) fn accelerate(
        &mut self,
        mut node: usize,
        iterables: &[Iterable],
        until: u64,
    ) -> Counted<usize> {
        let mut idle = 0;
        for iterable in iterables.iter().cycle() {
            if self.ticker.ticks() > until {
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
        let set = self.nodes[node].set.clone();
        let vector = iterable.vector();
        // The sum of periods that comes first must enable the cycle, and leave the new period natural.
        let to_enable = &(&iterable.cycle.guard - &set.base) - &iterable.slack;
        let least = vector.deficit().join(&to_enable);
        let Some(growth) = self.pool.grow(set.periods, &vector, &least, self.ticker)? else {
            return Ok(None);
        };
        let origin = Origin::Pump {
            from: node,
            first: self.unpumped(node),
            cycle: iterable.cycle.clone(),
            offsets: growth
                .offsets
                .iter()
                .map(|offset| offset + &iterable.slack)
                .collect(),
        };
        let periods = growth.periods;
        Ok(Some(self.push(LinearSet { periods, ..set }, origin)))
    }
}
