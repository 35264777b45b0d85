//! Queries that a tile meets while the search still runs.

use super::atlas::Atlas;
use super::write::{Scribe, lifted};
use crate::meter::Counted;
use crate::proof::argue::{Meeting, meet};
use crate::search::sought::Sought;

/// Steps for one query on one tile. A harder query waits for the whole set.
const QUERY_STEPS: u64 = 50_000;

/// Watches the search, and posts a derivation for each query that a new tile meets.
pub struct EarlyAnswers<'a> {
    pub sought: Sought<'a>,
    scribe: Scribe,
}

impl<'a> EarlyAnswers<'a> {
    pub fn new(sought: Sought<'a>) -> Self {
        EarlyAnswers {
            sought,
            scribe: Scribe::default(),
        }
    }

    /// Tries the queries on a new tile. Returns whether every goal now has its answer.
    pub fn see(&mut self, atlas: &Atlas, node: usize) -> Counted<bool> {
        let sought = &mut self.sought;
        let meter = atlas.meter;
        let piece = lifted(atlas.system, atlas.polytope(node));
        let dimension = sought.model.counters().len();
        for target in sought.about(piece.state) {
            let meeting = meter.attempt(QUERY_STEPS, || {
                meet(&piece, &target.query.formula, dimension, meter)
            })?;
            if let Some(Meeting::Met(counts)) = meeting {
                let fact = self.scribe.fact(atlas, &mut sought.scratch.builder, node)?;
                sought.answer(target.slot, fact, counts, meter)?;
            }
        }
        Ok(sought.is_done())
    }
}
