//! The set known to be reachable so far: its nodes, their upkeep, and their closure under the rules.

use smallvec::SmallVec;

use super::closure::{Case, Prover};
use super::cover::Cover;
use super::sums::{MANY, Sums, is_small};
use super::{Exploration, LinearSet};
use crate::math::periodic::Periods;
use crate::meter::Counted;
use crate::model::system::{Inputs, choices};

/// The nodes that make up the known set.
#[derive(Clone)]
pub struct Known {
    cover: Cover,
    /// Each state's nodes, oldest first.
    pub by_state: Vec<Vec<usize>>,
}

impl Known {
    pub fn new(states: usize) -> Known {
        Known {
            cover: Cover::new(states),
            by_state: vec![Vec::new(); states],
        }
    }

    pub fn find(&self, exploration: &mut Exploration, set: &LinearSet) -> Counted<Option<usize>> {
        self.cover
            .find(set, &mut exploration.pool, exploration.meter)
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
            nodes, pool, meter, ..
        } = exploration;
        let (set, mut retired) = (&nodes[node].set, Vec::new());
        if set.periods != Periods::NONE {
            for other in self.cover.candidates_inside(set, most, pool, meter)? {
                if pool[set.periods].contains(&(&nodes[other].set.base - &set.base), meter)? {
                    self.cover.remove(&nodes[other].set, other, pool);
                    retired.push(other);
                }
            }
        }
        if !retired.is_empty() {
            self.by_state[set.state].retain(|other| retired.binary_search(other).is_err());
        }
        self.cover.insert(set, node, pool, meter)?;
        self.by_state[set.state].push(node);
        Ok(())
    }

    /// Drops the nodes of `state` that the others are found to cover, with at most `effort` splits each.
    pub fn thin(&mut self, exploration: &mut Exploration, state: usize, effort: usize) -> Counted {
        let (nodes, mut kept) = (&self.by_state[state], Vec::new());
        if nodes.len() < 2
            || nodes
                .iter()
                .all(|&node| exploration.nodes[node].set.periods == Periods::NONE)
        {
            return Ok(());
        }
        for node in std::mem::take(&mut self.by_state[state]) {
            let set = exploration.nodes[node].set.clone();
            self.cover.remove(&set, node, &exploration.pool);
            if !Prover::default().covers(exploration, self, &set, effort)? {
                self.cover
                    .insert(&set, node, &exploration.pool, exploration.meter)?;
                kept.push(node);
            }
        }
        self.by_state[state] = kept;
        Ok(())
    }

    /// Visits choices of inputs for `rule`: all of them, but for some that the checker does not ask about either.
    pub fn each_choice(
        &self,
        exploration: &mut Exploration,
        rule: usize,
        mut visit: impl FnMut(&mut Exploration, &[usize]) -> Counted,
    ) -> Counted {
        let states = &exploration.system.rules[rule].inputs;
        let lists =
            SmallVec::<[_; 2]>::from_iter(states.iter().map(|&state| &self.by_state[state][..]));
        match lists[..] {
            [firsts, seconds] if firsts.len().min(seconds.len()) >= MANY => {
                let small = |&node: &usize| is_small(exploration, &exploration.nodes[node].set);
                let (exempt, mut sums) = (
                    exploration.system.is_unfolded && firsts.iter().chain(seconds).all(small),
                    Sums::default(),
                );
                firsts.iter().try_for_each(|&first| {
                    sums.fresh(exploration, (rule, 0), first, seconds, exempt)?
                        .iter()
                        .try_for_each(|pair| visit(exploration, pair))
                })
            }
            _ => choices(&lists, |inputs| visit(exploration, inputs)),
        }
    }

    /// Adds to `cases` the witnesses that `rules` lead from the known set into it.
    /// Where that fails, it adds none and returns the rules and inputs at fault.
    pub fn close(
        &self,
        exploration: &mut Exploration,
        rules: &[usize],
        effort: usize,
        cases: &mut Vec<Case>,
    ) -> Counted<Vec<(usize, Inputs)>> {
        let (start, mut failures, mut prover) = (cases.len(), Vec::new(), Prover::default());
        prover.cases = std::mem::take(cases);
        for &rule in rules {
            self.each_choice(exploration, rule, |exploration, inputs| {
                failures.extend(
                    (!prover.closes(exploration, self, rule, inputs, effort)?)
                        .then(|| (rule, inputs.into())),
                );
                Ok(())
            })?;
        }
        *cases = prover.cases;
        if !failures.is_empty() {
            cases.truncate(start);
        }
        Ok(failures)
    }

    pub fn clear(&mut self, state: usize) {
        self.by_state[state].clear();
        self.cover.clear(state);
    }

    pub fn nodes(self) -> Vec<usize> {
        self.by_state.into_iter().flatten().collect()
    }
}
