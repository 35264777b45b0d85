//! The set known to be reachable so far, as the nodes that make it up.

use smallvec::SmallVec;

use super::index::SetIndex;
use super::{Exploration, LinearSet};
use crate::math::periodic::Periods;
use crate::model::system::choices;
use crate::ticks::Counted;

/// The *live* nodes. One that turns out to add nothing is *retired*, and stays only in the exploration.
#[derive(Clone)]
pub struct Known {
    index: SetIndex,
    /// Each state's nodes, oldest first.
    pub by_state: Vec<Vec<usize>>,
}

impl Known {
    pub fn new(states: usize) -> Known {
        Known {
            index: SetIndex::new(states),
            by_state: vec![Vec::new(); states],
        }
    }

    /// A node that contains `set`.
    pub fn find(&self, exploration: &mut Exploration, set: &LinearSet) -> Counted<Option<usize>> {
        self.index
            .find(set, &mut exploration.pool, exploration.ticker)
    }

    pub fn is_live(&self, exploration: &Exploration, node: usize) -> bool {
        self.by_state[exploration.nodes[node].set.state]
            .binary_search(&node)
            .is_ok()
    }

    /// Adds a node that is newer than all known ones, and retires those that it contains,
    /// in groups of up to `most`.
    pub fn add(&mut self, exploration: &mut Exploration, node: usize, most: usize) -> Counted {
        let Exploration {
            nodes,
            pool,
            ticker,
            ..
        } = exploration;
        let set = &nodes[node].set;
        let mut retired = Vec::new();
        if set.periods != Periods::NONE {
            for other in self.index.candidates_inside(set, most, pool, ticker)? {
                if pool[set.periods].contains(&(&nodes[other].set.base - &set.base), ticker)? {
                    self.index.remove(&nodes[other].set, other, pool);
                    retired.push(other);
                }
            }
        }
        if !retired.is_empty() {
            self.by_state[set.state].retain(|other| retired.binary_search(other).is_err());
        }
        self.index.insert(set, node, pool);
        self.by_state[set.state].push(node);
        Ok(())
    }

    /// Takes out each node of `state` in turn, oldest first, and puts it back unless its set `is_spare`.
    /// The test can `find` all the other nodes, but not list those of `state`.
    pub fn retire_if(
        &mut self,
        exploration: &mut Exploration,
        state: usize,
        mut is_spare: impl FnMut(&mut Exploration, &Known, &LinearSet) -> Counted<bool>,
    ) -> Counted {
        let mut kept = Vec::new();
        for node in std::mem::take(&mut self.by_state[state]) {
            let set = exploration.nodes[node].set.clone();
            self.index.remove(&set, node, &exploration.pool);
            if !is_spare(exploration, self, &set)? {
                self.index.insert(&set, node, &exploration.pool);
                kept.push(node);
            }
        }
        self.by_state[state] = kept;
        Ok(())
    }

    /// Visits every choice of inputs for `rule`.
    pub fn each_choice(
        &self,
        exploration: &mut Exploration,
        rule: usize,
        mut visit: impl FnMut(&mut Exploration, &[usize]) -> Counted,
    ) -> Counted {
        let states = &exploration.system.rules[rule].inputs;
        let lists =
            SmallVec::<[_; 2]>::from_iter(states.iter().map(|&state| &self.by_state[state][..]));
        choices(&lists, |inputs| visit(exploration, inputs))
    }

    /// Forgets the nodes of `state`.
    pub fn clear(&mut self, state: usize) {
        self.by_state[state].clear();
        self.index.clear(state);
    }

    pub fn nodes(self) -> Vec<usize> {
        self.by_state.into_iter().flatten().collect()
    }
}
