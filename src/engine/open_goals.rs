//! The goals that an engine has yet to answer. It may answer a query before it has the whole set.

use bvass_certificate::{Certificate, Model, Vector};

use super::{Evidence, Problem, Results};
use crate::model::goal::{Goal, Target, in_scope};
use crate::proof::builder::Builder;
use crate::proof::ledger::Ledger;
use crate::ticks::{Counted, Ticker};

/// The goals of one search, and which of them it has posted a derivation for.
pub struct OpenGoals<'a> {
    pub model: &'a Model,
    goals: &'a [Goal],
    pub results: &'a Results<'a>,
    /// The queries without a derivation so far.
    open: Vec<Target<'a>>,
    is_answered: Vec<bool>,
    /// Derivations are read off a certificate of their own, which nobody else sees.
    pub scratch: Ledger<'a>,
}

impl<'a> OpenGoals<'a> {
    pub fn new(problem: &'a Problem, results: &'a Results) -> Self {
        let Problem { model, goals, .. } = *problem;
        OpenGoals {
            model,
            goals,
            results,
            open: problem.targets().collect(),
            is_answered: vec![false; goals.len()],
            scratch: Ledger::new(model, Builder::extending(Certificate::default())),
        }
    }

    /// The goals that this engine has not answered, each with its slot.
    pub fn unanswered(&self) -> Vec<(usize, &'a Goal)> {
        let goals = self.goals.iter().enumerate();
        goals.filter(|&(slot, _)| !self.is_answered[slot]).collect()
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
        self.results.post(slot, Evidence::Derivation(derivation));
        self.is_answered[slot] = true;
        self.open.retain(|target| target.slot != slot);
        Ok(())
    }
}
