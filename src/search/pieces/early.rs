//! Queries that a tile meets while the search still runs.

use bvass_certificate::{Certificate, Model};

use super::atlas::Atlas;
use super::write::{Scribe, lifted};
use crate::meter::Counted;
use crate::proof::argue::{Meeting, meet};
use crate::proof::builder::Builder;
use crate::proof::facts::{Fact, evaluate};
use crate::proof::unwind::unwind;
use crate::search::{Board, Evidence, Goal, Target, in_scope, targets};

/// Steps for one query on one tile. A harder query waits for the whole set.
const QUERY_STEPS: u64 = 50_000;

/// Watches the search, and posts a derivation for each query that a new tile meets.
pub struct EarlyAnswers<'a> {
    model: &'a Model,
    board: &'a Board<'a>,
    /// The queries without a derivation so far.
    sought: Vec<Target<'a>>,
    is_answered: Vec<bool>,
    /// Derivations are read off a certificate of their own, which nobody else sees.
    scratch: Builder,
    facts: Vec<Fact>,
    scribe: Scribe,
}

impl<'a> EarlyAnswers<'a> {
    pub fn new(model: &'a Model, goals: &'a [Goal], board: &'a Board) -> Self {
        EarlyAnswers {
            model,
            board,
            sought: targets(goals).collect(),
            is_answered: vec![false; goals.len()],
            scratch: Builder::extending(Certificate::default()),
            facts: Vec::new(),
            scribe: Scribe::default(),
        }
    }

    pub fn is_open(&self, slot: usize) -> bool {
        !self.is_answered[slot]
    }

    /// Tries the queries on a new tile. Returns whether every goal now has its answer.
    pub fn see(&mut self, atlas: &Atlas, node: usize) -> Counted<bool> {
        let meter = atlas.meter;
        let piece = lifted(atlas.system, atlas.polytope(node));
        let dimension = self.model.counters().len();
        for target in &self.sought {
            if !in_scope(target.query.state, piece.state) {
                continue;
            }
            let meeting = meter.attempt(QUERY_STEPS, || {
                meet(&piece, &target.query.formula, dimension, meter)
            })?;
            let Some(Meeting::Met(counts)) = meeting else {
                continue;
            };
            let fact = self.scribe.fact(atlas, &mut self.scratch, node)?;
            let certificate = &self.scratch.certificate;
            evaluate(self.model, certificate, &mut self.facts);
            let derivation = unwind(self.model, certificate, &self.facts, (fact, counts), meter)?;
            self.board
                .post(target.slot, Evidence::Derivation(derivation));
            self.is_answered[target.slot] = true;
        }
        self.sought.retain(|target| !self.is_answered[target.slot]);
        Ok(!self.is_answered.contains(&false))
    }
}
