//! Queries that a set meets while the exploration still runs.

use crate::engine::planar::Exploration;
use crate::engine::planar::lift::Lifter;
use crate::engine::sought::Sought;
use crate::proof::clear::{Cases, Clearer};
use crate::ticks::{Counted, Ticker};
use crate::transform::fold::Lifting;

/// Watches an exploration, and posts a derivation for each query that a new set meets.
pub struct EarlyAnswers<'a> {
    pub sought: Sought<'a>,
    lifting: &'a Lifting,
    ticker: &'a Ticker<'a>,
    lifter: Lifter<'a>,
    clearer: Clearer<'a>,
}

impl<'a> EarlyAnswers<'a> {
    pub fn new(sought: Sought<'a>, lifting: &'a Lifting, ticker: &'a Ticker) -> Self {
        EarlyAnswers {
            clearer: Clearer::new(sought.model.counters().len(), ticker),
            lifter: Lifter::new(lifting),
            sought,
            lifting,
            ticker,
        }
    }

    /// Tries the queries on a new node. Returns whether every goal now has its answer.
    pub fn see(&mut self, exploration: &mut Exploration, node: usize) -> Counted<bool> {
        let sought = &mut self.sought;
        let own = &exploration.nodes[node].set;
        let candidates = sought.about(self.lifting.state(own.state));
        if candidates.is_empty() {
            return Ok(false);
        }
        let builder = &mut sought.scratch.builder;
        let set = self.lifter.region(exploration, builder, own)?;
        let dimension = sought.model.counters().len();
        for target in candidates {
            let mut cases = Cases::new(&target.query.formula, dimension, false);
            let builder = &mut sought.scratch.builder;
            let counts = match self.clearer.meet(builder, &mut cases, &set) {
                Ok(Some(counts)) => counts,
                // A query that is too hard for the arithmetic must not cost the others their answers.
                Err(stop) if !stop.is_unsupported() => return Err(stop),
                _ => continue,
            };
            let fact = self.lifter.fact(exploration, builder, node)?;
            sought.answer(target.slot, fact, counts, self.ticker)?;
        }
        Ok(sought.is_done())
    }
}
