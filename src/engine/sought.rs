//! The queries that a search may answer before it has the whole set.

use bvass_certificate::{Certificate, Model, Vector};

use super::{Board, Evidence};
use crate::model::goal::{Goal, Target, in_scope, targets};
use crate::proof::builder::Builder;
use crate::proof::ledger::Ledger;
use crate::ticks::{Counted, Ticker};

/// The goals of one search, and which of them it has posted a derivation for.
pub struct Sought<'a> {
    pub model: &'a Model,
    board: &'a Board<'a>,
    /// The queries without a derivation so far.
    open: Vec<Target<'a>>,
    is_answered: Vec<bool>,
    /// Derivations are read off a certificate of their own, which nobody else sees.
    pub scratch: Ledger<'a>,
}

impl<'a> Sought<'a> {
    pub fn new(model: &'a Model, goals: &'a [Goal], board: &'a Board) -> Self {
        Sought {
            model,
            board,
            open: targets(goals).collect(),
            is_answered: vec![false; goals.len()],
            scratch: Ledger::new(model, Builder::extending(Certificate::default())),
        }
    }

    pub fn is_open(&self, slot: usize) -> bool {
        !self.is_answered[slot]
    }

    /// Whether every goal has its answer.
    pub fn is_done(&self) -> bool {
        self.open.is_empty() && !self.is_answered.contains(&false)
    }

    /// The open queries that a configuration in `state` may meet.
    pub fn about(&self, state: usize) -> Vec<Target<'a>> {
        let is_about = |target: &&Target| in_scope(target.query.state, state);
        self.open.iter().filter(is_about).copied().collect()
    }

    /// Answers `slot` with the derivation of the configuration that step `fact` of the scratch has at `counts`.
    pub fn answer(&mut self, slot: usize, fact: usize, counts: Vector, ticker: &Ticker) -> Counted {
        let derivation = self.scratch.derivation(fact, counts, ticker)?;
        self.board.post(slot, Evidence::Derivation(derivation));
        self.is_answered[slot] = true;
        self.open.retain(|target| target.slot != slot);
        Ok(())
    }
}
