//! The goals that an engine has yet to answer. It may answer a query before it has the whole set.

use bvass_certificate::{Certificate, Formula, Model, Vector};

use super::{Evidence, Problem, Results};
use crate::model::goal::{Goal, Target, speaks_of};
use crate::proof::builder::Builder;
use crate::proof::proof_builder::ProofBuilder;
use crate::ticks::{Counted, Ticker};

/// The goals of one search, and which of them it has posted a derivation for.
pub struct OpenGoals<'a> {
    pub model: &'a Model,
    pub goals: &'a [Goal],
    pub results: &'a Results<'a>,
    /// The queries without a derivation so far.
    open: Vec<Target<'a>>,
    is_answered: Vec<bool>,
    /// Derivations are read off a certificate of their own, which nobody else sees.
    scratch: ProofBuilder<'a>,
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
            scratch: ProofBuilder::new(model, Builder::extending(Certificate::default())),
        }
    }

    /// The goals that this engine has not answered, each with its slot.
    pub fn unanswered(&self) -> Vec<(usize, &'a Goal)> {
        let goals = self.goals.iter().enumerate();
        goals.filter(|&(slot, _)| !self.is_answered[slot]).collect()
    }

    /// Tries the open queries on a new part of the reachable set, which lies in `state`, and posts a
    /// derivation for each that it meets. Returns whether every goal now has its answer.
    ///
    /// `meet` looks for a configuration of the part that meets a formula. It writes its proof into the builder.
    pub fn try_part(
        &mut self,
        state: usize,
        ticker: &Ticker,
        mut meet: impl FnMut(&mut Builder, &Formula) -> Counted<Option<Instance>>,
    ) -> Counted<bool> {
        let is_about = |target: &&Target| speaks_of(self.model, target.query.state, state);
        for target in Vec::from_iter(self.open.iter().filter(is_about).copied()) {
            let found = meet(&mut self.scratch.builder, &target.query.formula)?;
            if let Some(Instance { fact, counts }) = found {
                let derivation = self.scratch.derivation(fact, counts, ticker)?;
                self.results
                    .post(target.slot, Evidence::Derivation(derivation));
                self.is_answered[target.slot] = true;
                self.open.retain(|other| other.slot != target.slot);
            }
        }
        Ok(self.open.is_empty() && !self.is_answered.contains(&false))
    }
}

/// The configuration that step `fact` has at `counts`.
pub struct Instance {
    pub fact: usize,
    pub counts: Vector,
}
