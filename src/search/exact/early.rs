//! Queries that a set meets while the exploration still runs.

use bvass_certificate::{Certificate, Model};

use crate::meter::{Counted, Meter};
use crate::model::fold::Lifting;
use crate::proof::builder::Builder;
use crate::proof::clear::{Cases, Clearer};
use crate::proof::facts::{Fact, evaluate};
use crate::proof::unwind::unwind;
use crate::search::exploration::Exploration;
use crate::search::exploration::lift::Lifter;
use crate::search::{Board, Evidence, Goal, Target, in_scope, targets};

/// Watches an exploration, and posts a derivation for each query that a new set meets.
pub struct EarlyAnswers<'a> {
    model: &'a Model,
    lifting: &'a Lifting,
    meter: &'a Meter<'a>,
    board: &'a Board<'a>,
    /// The queries without a derivation so far.
    sought: Vec<Target<'a>>,
    is_answered: Vec<bool>,
    /// Derivations are read off a certificate of their own, which nobody else sees.
    scratch: Builder,
    facts: Vec<Fact>,
    lifter: Lifter<'a>,
    clearer: Clearer<'a>,
}

impl<'a> EarlyAnswers<'a> {
    pub fn new(
        model: &'a Model,
        goals: &'a [Goal],
        lifting: &'a Lifting,
        meter: &'a Meter,
        board: &'a Board,
    ) -> Self {
        EarlyAnswers {
            model,
            lifting,
            meter,
            board,
            sought: targets(goals).collect(),
            is_answered: vec![false; goals.len()],
            scratch: Builder::extending(Certificate::default()),
            facts: Vec::new(),
            lifter: Lifter::new(lifting),
            clearer: Clearer::new(model.counters().len(), meter),
        }
    }

    pub fn is_open(&self, slot: usize) -> bool {
        !self.is_answered[slot]
    }

    /// Tries the queries on a new node. Returns whether every goal now has its answer.
    pub fn see(&mut self, exploration: &mut Exploration, node: usize) -> Counted<bool> {
        let state = self.lifting.state(exploration.nodes[node].set.state);
        let about_state = self
            .sought
            .iter()
            .filter(|target| in_scope(target.query.state, state));
        let candidates = Vec::from_iter(about_state.copied());
        if candidates.is_empty() {
            return Ok(false);
        }
        let set =
            self.lifter
                .region(exploration, &mut self.scratch, &exploration.nodes[node].set)?;
        let mut found = false;
        for target in candidates {
            let mut cases = Cases::new(&target.query.formula, false);
            let counts = match self.clearer.meet(&mut self.scratch, &mut cases, &set) {
                Ok(Some(counts)) => counts,
                // A query that is too hard for the arithmetic must not cost the others their answers.
                Err(stop) if !stop.is_unsupported() => return Err(stop),
                _ => continue,
            };
            let fact = self.lifter.fact(exploration, &mut self.scratch, node)?;
            let certificate = &self.scratch.certificate;
            evaluate(self.model, certificate, &mut self.facts);
            let derivation = unwind(
                self.model,
                certificate,
                &self.facts,
                (fact, counts),
                self.meter,
            )?;
            self.board
                .post(target.slot, Evidence::Derivation(derivation));
            self.is_answered[target.slot] = true;
            found = true;
        }
        self.sought.retain(|target| !self.is_answered[target.slot]);
        Ok(found && !self.is_answered.contains(&false))
    }
}
