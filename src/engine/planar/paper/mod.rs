//! Algorithm 1 of Bizière, Hilaire, Leroux and Sutre, `Explore`, and its pruned variant.
//!
//! Each initial configuration becomes a node in a worklist. A node taken from the worklist is accelerated: cycles
//! give it more periods. If an ancestor then contains it, it is redundant. Otherwise it is expanded: each rule that
//! applies to it and to expanded nodes puts children in the worklist. When that is empty, the nodes are the
//! reachable set.
//!
//! | lines | in the paper | here |
//! |---|---|---|
//! | 1-6 | the initial nodes | [`Algorithm::initialise`] |
//! | 7-9 | the loop over the worklist | [`explore`], whose body is [`Algorithm::process`] |
//! | 10 | acceleration | [`Algorithm::accelerate`] |
//! | 11-12 | redundancy | [`Algorithm::is_redundant`] |
//! | 13-22 | expansion | [`Algorithm::expand`] |
//! | 23 | the result | [`Algorithm::into_fixpoint`] |
//! | | the constant of iteration; elementary, consecutive and iterable vectors | [`iterable`] |
//! | | the instantiation and its elementary cycles | [`instantiation`] |
//! | | ancestors | [`ancestors`] |
//!
//! [`replay`] and [`pruned`] have no counterpart in the algorithm.

mod ancestors;
mod instantiation;
mod iterable;
mod pruned;
mod replay;
#[cfg(test)]
mod tests;

use std::collections::VecDeque;

use ancestors::{Ancestors, Parents};
use iterable::{Iterables, constant_of_iteration};
use replay::pump_at_ancestor;

use super::closure::close;
use super::known::Known;
use super::thin::thin;
use super::{Application, Exploration, Fixpoint, LinearSet, Observer, Origin};
use crate::math::Int;
use crate::model::system::{Use, choices_with};
use crate::ticks::Counted;
use crate::tuning::planar::CLOSING_SPLITS;

/// The two variants of the algorithm. Each is an engine.
#[derive(Clone, Copy, PartialEq)]
pub enum Paper {
    Published,
    /// See [`pruned`].
    Pruned,
}

/// The variables of the algorithm. The redundant nodes, the paper's `R`, are those that are never expanded.
struct Algorithm<'a, 'e> {
    exploration: &'a mut Exploration<'e>,
    variant: Paper,
    constant_of_iteration: Int,
    /// The paper's `W`. It leaves the order open, and this is first in first out.
    worklist: VecDeque<Pending>,
    /// The processed nodes that are not redundant, by state.
    expanded: Vec<Vec<usize>>,
    parents: Parents,
    /// The expanded nodes that no other contains. They are the result.
    known: Known,
}

/// A node in the worklist. It enters the exploration when it is processed.
struct Pending {
    set: LinearSet,
    made_by: Application,
}

/// Explores to a fixpoint, unless `observer` ends it.
pub fn explore(
    exploration: &mut Exploration,
    variant: Paper,
    observer: Observer,
) -> Counted<Option<Fixpoint>> {
    let mut algorithm = Algorithm::initialise(exploration, variant)?;
    while let Some(pending) = algorithm.worklist.pop_front() {
        if algorithm.prunes(&pending)? {
            continue;
        }
        if let Some(node) = algorithm.process(pending)?
            && observer(algorithm.exploration, node)?
        {
            return Ok(None);
        }
    }
    algorithm.into_fixpoint().map(Some)
}

impl<'a, 'e> Algorithm<'a, 'e> {
    /// Lines 1-6: a node in the worklist for each rule without inputs whose displacement is natural.
    fn initialise(exploration: &'a mut Exploration<'e>, variant: Paper) -> Counted<Self> {
        let system = exploration.system;
        let mut worklist = VecDeque::new();
        for (number, rule) in system.rules.iter().enumerate() {
            if rule.inputs.is_empty() {
                add_children(exploration, &mut worklist, number, &[])?;
            }
        }
        Ok(Algorithm {
            exploration,
            variant,
            constant_of_iteration: constant_of_iteration(system),
            worklist,
            expanded: vec![Vec::new(); system.states()],
            parents: Parents::default(),
            known: Known::new(system.states()),
        })
    }

    /// Lines 10-22. Returns the node, unless it is redundant.
    fn process(&mut self, pending: Pending) -> Counted<Option<usize>> {
        let Pending { set, made_by } = pending;
        let ancestors = Ancestors::of(&made_by, &self.parents, self.exploration.ticker)?;
        let iterables = self.iterable_vectors(&set, &ancestors)?;
        let node = self.exploration.push(set, Origin::from(made_by.clone()));
        let node = self.accelerate(node, &iterables)?;
        if self.is_redundant(node, &ancestors)? {
            return Ok(None);
        }
        self.record(node, made_by)?;
        self.expand(node)?;
        Ok(Some(node))
    }

    /// Line 10: gives `node` all the periods that its iterable vectors add.
    /// The paper changes the node's label. Here each pump is a new node, which keeps its proof, and the last is returned.
    fn accelerate(&mut self, mut node: usize, iterables: &Iterables) -> Counted<usize> {
        let exploration = &mut *self.exploration;
        for cycle in &iterables.at_ancestors {
            let periods = exploration.nodes[node].set.periods;
            if !exploration.pool[periods].contains(&cycle.displacement, exploration.ticker)? {
                node = pump_at_ancestor(exploration, node, cycle)?;
            }
        }
        exploration.accelerate(node, &iterables.at_node, u64::MAX)
    }

    /// Line 11: whether a strict ancestor contains `node`.
    fn is_redundant(&mut self, node: usize, ancestors: &Ancestors) -> Counted<bool> {
        let Exploration {
            nodes,
            pool,
            ticker,
            ..
        } = self.exploration;
        let set = &nodes[node].set;
        for ancestor in ancestors.nodes() {
            let earlier = &nodes[ancestor].set;
            if earlier.state == set.state
                && pool.includes(earlier.periods, set.periods, ticker)?
                && pool[earlier.periods].contains(&(&set.base - &earlier.base), ticker)?
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Counts `node` among the expanded nodes, and in the result if it adds to it.
    fn record(&mut self, node: usize, made_by: Application) -> Counted {
        let set = self.exploration.nodes[node].set.clone();
        if self.known.find(self.exploration, &set)?.is_none() {
            self.known.add(self.exploration, node, usize::MAX)?;
        }
        self.parents.insert(node, made_by);
        self.expanded[set.state].push(node);
        Ok(())
    }

    /// Lines 14-22: the children under each rule, for each choice of parents that has `node`, the paper's `M`.
    fn expand(&mut self, node: usize) -> Counted {
        let system = self.exploration.system;
        let partners = match self.variant {
            Paper::Published => &self.expanded,
            Paper::Pruned => &self.known.by_state,
        };
        let state = self.exploration.nodes[node].set.state;
        for &Use { rule, position } in &system.uses[state] {
            choices_with(
                &system.rules[rule].inputs,
                position,
                node,
                |state| &partners[state],
                |parents| add_children(self.exploration, &mut self.worklist, rule, parents),
            )?;
        }
        Ok(())
    }

    /// Line 23, with the witnesses that the certificate needs.
    fn into_fixpoint(self) -> Counted<Fixpoint> {
        let Algorithm {
            exploration, known, ..
        } = self;
        let rules = Vec::from_iter(0..exploration.system.rules.len());
        let mut witnesses = Vec::new();

        // A thinner result is shorter to read, but its witnesses may not be found.
        let mut thinned = known.clone();
        for state in 0..exploration.system.states() {
            thin(exploration, &mut thinned, state)?;
        }
        let failures = close(
            exploration,
            &thinned,
            &rules,
            CLOSING_SPLITS.get(),
            &mut witnesses,
        )?;
        let nodes = if failures.is_empty() {
            thinned.nodes()
        } else {
            // Every child lies inside one node of the whole result, so this needs no splits.
            close(exploration, &known, &rules, 0, &mut witnesses)?;
            known.nodes()
        };
        Ok(Fixpoint { nodes, witnesses })
    }
}

/// Lines 16-22: a node in the worklist for each base of the natural part of what `rule` makes from `parents`.
fn add_children(
    exploration: &mut Exploration,
    worklist: &mut VecDeque<Pending>,
    rule: usize,
    parents: &[usize],
) -> Counted {
    exploration.children(rule, parents, |exploration, set| {
        let made_by = Application::new(rule, parents);
        worklist.push_back(Pending { set, made_by });
        exploration.ticker.tick(2)
    })
}
