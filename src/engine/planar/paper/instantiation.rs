//! The VASS that a node's ancestors make of the system, and its elementary cycles.

use std::collections::BTreeMap;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::ancestors::Ancestors;
use crate::engine::planar::{Edge, Exploration};
use crate::math::Point;
use crate::model::system::choices;
use crate::ticks::{Counted, Ticker};

/// The rules, with the base of a strict ancestor for every input but one: the paper's `V_n`.
pub struct Instantiation {
    /// By source state. Of the edges with the same effect, one is kept.
    leaving: FxHashMap<usize, BTreeMap<Effect, Edge>>,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Effect {
    target: usize,
    displacement: Point,
}

impl Instantiation {
    pub fn new(exploration: &Exploration, ancestors: &Ancestors) -> Counted<Instantiation> {
        let mut by_state: FxHashMap<usize, Vec<usize>> = FxHashMap::default();
        for node in ancestors.nodes() {
            let state = exploration.nodes[node].set.state;
            by_state.entry(state).or_default().push(node);
        }
        let ancestors_in = |state: &usize| by_state.get(state).map_or(&[][..], Vec::as_slice);

        let mut leaving: FxHashMap<usize, BTreeMap<Effect, Edge>> = FxHashMap::default();
        for (number, rule) in exploration.system.rules.iter().enumerate() {
            for (open, &source) in rule.inputs.iter().enumerate() {
                let mut lists = Vec::from_iter(rule.inputs.iter().map(ancestors_in));
                lists.remove(open);
                choices(&lists, |others| {
                    let effect = Effect {
                        target: rule.output,
                        displacement: exploration.shifted(number, others),
                    };
                    let edge = Edge {
                        rule: number,
                        open,
                        others: others.into(),
                    };
                    leaving
                        .entry(source)
                        .or_default()
                        .entry(effect)
                        .or_insert(edge);
                    exploration.ticker.tick(6)
                })?;
            }
        }
        Ok(Instantiation { leaving })
    }

    /// The cycles from `start` that leave no state twice, one for each displacement.
    pub fn elementary_cycles(&self, start: usize, ticker: &Ticker) -> Counted<Vec<Vec<Edge>>> {
        let mut enumeration = CycleEnumeration {
            instantiation: self,
            ticker,
            path: IndexMap::default(),
            cycles: BTreeMap::new(),
        };
        enumeration.extend(start, &Point::ZERO)?;
        Ok(enumeration.cycles.into_values().collect())
    }
}

struct CycleEnumeration<'a> {
    instantiation: &'a Instantiation,
    ticker: &'a Ticker<'a>,
    /// The states left so far, each with the edge that left it.
    path: IndexMap<usize, &'a Edge, FxBuildHasher>,
    /// By displacement.
    cycles: BTreeMap<Point, Vec<Edge>>,
}

impl CycleEnumeration<'_> {
    /// Extends the path, which has reached `state` with this displacement, in every way.
    fn extend(&mut self, state: usize, displacement: &Point) -> Counted {
        let Some(edges) = self.instantiation.leaving.get(&state) else {
            return Ok(());
        };
        for (effect, edge) in edges {
            self.ticker.tick(3)?;
            self.ticker.descend(self.path.len())?;
            self.path.insert(state, edge);
            let displacement = displacement + &effect.displacement;
            match self.path.get_index_of(&effect.target) {
                Some(0) => {
                    let cycle = || self.path.values().copied().cloned().collect();
                    self.cycles.entry(displacement).or_insert_with(cycle);
                }
                Some(_) => {}
                None => self.extend(effect.target, &displacement)?,
            }
            self.path.pop();
        }
        Ok(())
    }
}
