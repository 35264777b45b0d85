//! Queries that a set meets while the exploration still runs.

use super::Exploration;
use super::lift::Lifter;
use crate::engine::open_goals::OpenGoals;
use crate::proof::clear::{Cases, Clearer};
use crate::ticks::{Counted, Ticker};
use crate::transform::fold::Lifting;

/// Watches an exploration, and posts a derivation for each query that a new set meets.
pub struct EarlyAnswers<'a> {
    pub goals: OpenGoals<'a>,
    lifting: &'a Lifting,
    ticker: &'a Ticker<'a>,
    lifter: Lifter<'a>,
    clearer: Clearer<'a>,
}

impl<'a> EarlyAnswers<'a> {
    pub fn new(goals: OpenGoals<'a>, lifting: &'a Lifting, ticker: &'a Ticker) -> Self {
        EarlyAnswers {
            clearer: Clearer::new(goals.model.counters().len(), ticker),
            lifter: Lifter::new(lifting),
            goals,
            lifting,
            ticker,
        }
    }

    /// Tries the queries on a new node. Returns whether every goal now has its answer.
    pub fn see(&mut self, exploration: &mut Exploration, node: usize) -> Counted<bool> {
        let goals = &mut self.goals;
        let own = &exploration.nodes[node].set;
        let candidates = goals.about(self.lifting.state(own.state));
        if candidates.is_empty() {
            return Ok(false);
        }
        let builder = &mut goals.scratch.builder;
        let set = self.lifter.region(exploration, builder, own)?;
        let dimension = goals.model.counters().len();
        for target in candidates {
            let mut cases = Cases::new(&target.query.formula, dimension, false);
            let builder = &mut goals.scratch.builder;
            let counts = match self.clearer.meet(builder, &mut cases, &set) {
                Ok(Some(counts)) => counts,
                // A query that is too hard for the arithmetic must not cost the others their answers.
                Err(stop) if !stop.is_unsupported() => return Err(stop),
                _ => continue,
            };
            let fact = self.lifter.fact(exploration, builder, node)?;
            goals.answer(target.slot, fact, counts, self.ticker)?;
        }
        Ok(goals.is_done())
    }
}
