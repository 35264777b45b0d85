//! A tree of firing sequences, whose derivations share their prefixes.

use std::sync::Arc;

use bvass_certificate::Model;

use super::{Entry, FlatNet, sum};
use crate::proof::derivation::{Chain, Derivation, Firing};
use crate::ticks::{Counted, Ticker};

/// What a firing costs to write and to check.
const TICKS_PER_FIRING: usize = 40;
/// What a rule costs to copy.
pub(super) const TICKS_PER_RULE: usize = 10;

/// A reachable marking, and a firing sequence to it.
pub struct Node {
    pub marking: Vec<Entry>,
    /// The transition that was fired last.
    pub last: usize,
    /// The number of firings from the root.
    pub depth: usize,
    chain: Arc<Chain>,
}

/// Makes the nodes for one net, which has no grafts.
#[derive(Default)]
pub struct FiringTree {
    /// A derivation outlives the net, so it needs a copy of the model.
    model: Option<Arc<Model>>,
    roots: Vec<Arc<Node>>,
}

impl FiringTree {
    /// The node of the initial transition `initial`.
    pub fn root(&mut self, net: &FlatNet, initial: usize, ticker: &Ticker) -> Counted<Arc<Node>> {
        if let Some(root) = self.roots.iter().find(|root| root.last == initial) {
            return Ok(root.clone());
        }
        if self.model.is_none() {
            ticker.tick((TICKS_PER_RULE * net.model.rules().len()) as u64)?;
        }
        let model = self.model.get_or_insert_with(|| net.model.clone().into());
        let transition = &net.transitions[initial];
        let root = Arc::new(Node {
            marking: transition.postset.clone(),
            last: initial,
            depth: 0,
            chain: Chain::start(model.clone(), transition.rule),
        });
        self.roots.push(root.clone());
        Ok(root)
    }
}

impl Node {
    /// The node that `transitions` lead to from this one.
    pub fn after(
        self: &Arc<Self>,
        net: &FlatNet,
        transitions: &[usize],
        ticker: &Ticker,
    ) -> Counted<Arc<Node>> {
        let Some(&last) = transitions.last() else {
            return Ok(self.clone());
        };
        ticker.tick((TICKS_PER_FIRING * transitions.len() + self.marking.len()) as u64)?;
        let firing = |&number: &usize| Firing {
            rule: net.transitions[number].rule,
            second_rule: net.transitions[number].second_rule,
        };
        Ok(Arc::new(Node {
            marking: sum(&self.marking, &net.effect(transitions)),
            last,
            depth: self.depth + transitions.len(),
            chain: self.chain.then(transitions.iter().map(firing).collect()),
        }))
    }

    /// The derivation of its marking.
    pub fn derivation(&self) -> Derivation {
        Derivation::of_chain(self.chain.clone())
    }
}
