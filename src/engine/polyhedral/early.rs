//! Queries that a tile meets while the search still runs.

use super::atlas::Atlas;
use super::write::{Scribe, lifted};
use crate::engine::open_goals::OpenGoals;
use crate::proof::argue::{Meeting, meet};
use crate::ticks::Counted;
use crate::tuning::polyhedral::QUERY_TICKS;

/// Watches the search, and posts a derivation for each query that a new tile meets.
pub struct EarlyAnswers<'a> {
    pub goals: OpenGoals<'a>,
    scribe: Scribe,
}

impl<'a> EarlyAnswers<'a> {
    pub fn new(goals: OpenGoals<'a>) -> Self {
        EarlyAnswers {
            goals,
            scribe: Scribe::default(),
        }
    }

    /// Tries the queries on a new tile. Returns whether every goal now has its answer.
    pub fn see(&mut self, atlas: &Atlas, node: usize) -> Counted<bool> {
        let goals = &mut self.goals;
        let ticker = atlas.ticker;
        let piece = lifted(atlas.system, atlas.polytope(node));
        let dimension = goals.model.counters().len();
        for target in goals.about(piece.state) {
            let meeting = ticker.attempt(QUERY_TICKS.get(), || {
                meet(&piece, &target.query.formula, dimension, ticker)
            })?;
            if let Some(Meeting::Met(counts)) = meeting {
                let fact = self.scribe.fact(atlas, &mut goals.scratch.builder, node)?;
                goals.answer(target.slot, fact, counts, ticker)?;
            }
        }
        Ok(goals.is_done())
    }
}
