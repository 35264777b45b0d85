//! Vertices of the known polyhedra. A branching rule becomes an edge of a cycle once its other inputs are fixed to those.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::runs::Spot;
use super::search::Search;
use super::systems;
use crate::math::Int;
use crate::math::forms::{self, Values, dot};
use crate::math::polyhedra::{Offset, Polyhedron};
use crate::ticks::{Counted, Ticker};
use crate::tuning::polyhedral::CORNER_TICKS;

/// A lexicographic objective: one counter first, and then the sum of the others.
#[derive(Clone, Copy)]
struct Objective {
    counter: usize,
    /// 1 to make the counter least, and -1 to make it greatest.
    sign: i64,
    others_sign: i64,
}

/// An extreme point of a state.
pub struct Corner {
    pub spot: Spot,
    /// Its counters.
    pub point: Offset,
}

#[derive(Default)]
pub struct Corners {
    /// For each node so far and each objective, the counts of its extreme point if it has one.
    extremes: FxHashMap<usize, Vec<Option<Values>>>,
}

fn objectives(dimension: usize) -> Vec<Objective> {
    let mut objectives = Vec::new();
    for (sign, others_sign) in [(1, 1), (1, -1), (-1, 1), (-1, -1)] {
        objectives.extend((0..dimension).map(|counter| Objective {
            counter,
            sign,
            others_sign,
        }));
    }
    objectives
}

impl Objective {
    /// The weight of each counter, in the first term and in the second. Both are minimised.
    fn terms(self, dimension: usize) -> [Offset; 2] {
        let weights = |own: i64, others: i64| {
            (0..dimension)
                .map(|counter| Int::from(if counter == self.counter { own } else { others }))
                .collect()
        };
        [weights(self.sign, 0), weights(0, self.others_sign)]
    }

    fn extreme(self, polyhedron: &Polyhedron, ticker: &Ticker) -> Counted<Option<Values>> {
        let mut rows = polyhedron.rows();
        let mut best = None;
        for weights in self.terms(polyhedron.point.len()) {
            let of_counters = [&[Int::ZERO], &weights[..]].concat();
            let term = forms::substituted(&of_counters, &polyhedron.point, polyhedron.counts);
            let Some(counts) = systems::minimum(&rows, &term, ticker)? else {
                return Ok(None);
            };
            // The second term is minimised among the optima of the first.
            rows.push(forms::at_most(&term, &dot(&term, &counts)));
            best = Some(counts);
        }
        Ok(best)
    }
}

impl Corners {
    /// The extreme points of the live polyhedra of `state`, each once.
    pub fn of(&mut self, search: &Search, state: usize) -> Counted<Vec<Corner>> {
        let dimension = search.system.counters.len();
        let objectives = objectives(dimension);
        let live = search.live(state);
        for &node in &live {
            if let Entry::Vacant(entry) = self.extremes.entry(node) {
                let extreme = |objective: &Objective| {
                    let found = search.ticker.attempt(CORNER_TICKS.get(), || {
                        objective.extreme(search.polyhedron(node), search.ticker)
                    });
                    found.map(Option::flatten)
                };
                entry.insert(objectives.iter().map(extreme).collect::<Counted<_>>()?);
            }
        }
        let mut corners: Vec<Corner> = Vec::new();
        for (number, objective) in objectives.iter().enumerate() {
            search.ticker.tick(4 * live.len() as u64)?;
            let candidates = live.iter().filter_map(|&node| {
                let counts = self.extremes[&node][number].clone()?;
                let point = search.polyhedron(node).at(&counts);
                let spot = Spot { node, counts };
                Some(Corner { spot, point })
            });
            let terms = objective.terms(dimension);
            let score = |corner: &Corner| terms.each_ref().map(|term| dot(term, &corner.point));
            if let Some(best) = candidates.min_by_key(score)
                && corners.iter().all(|known| known.point != best.point)
            {
                corners.push(best);
            }
        }
        Ok(corners)
    }
}
