//! Rounds of growing allowance, each on the net as it is reduced for the questions that are still open.

use super::batch::Batch;
use super::prover::Prover;
use crate::engine::Results;
use crate::ticks::{Counted, Ticker};
use crate::transform::flat::FlatNet;
use crate::transform::reduce::Reduced;
use crate::tuning::linear::{GROWTH, LEAST_ALLOWANCE};

/// Open questions that a prover can help with.
pub trait Questions {
    /// Drops those that have their answers, and returns the places that the others mention. `None` if none is left.
    fn observed(&mut self) -> Counted<Option<Vec<usize>>>;

    /// Gives each question about so many ticks.
    fn round(&mut self, prover: &mut Prover, batch: &mut Batch, allowance: u64) -> Counted;
}

/// Runs rounds until no question is left. The prover starts anew when the net can be reduced much further, or when it knows too much.
pub fn run(
    net: &FlatNet,
    questions: &mut impl Questions,
    ticker: &Ticker,
    results: &Results,
) -> Counted {
    let Some(mut observed) = questions.observed()? else {
        return Ok(());
    };
    let mut reduced = Reduced::of(net, observed.iter().copied(), ticker)?;
    let mut allowance = LEAST_ALLOWANCE.get() + 16 * reduced.net.arcs() as u64;
    loop {
        let mut prover = Prover::new(&reduced, ticker)?;
        let mut batch = Batch::new(ticker, results);
        let next = loop {
            questions.round(&mut prover, &mut batch, allowance)?;
            batch.post(&prover)?;
            prover.vary_solutions();
            allowance = allowance.saturating_mul(GROWTH.get());
            let Some(still_observed) = questions.observed()? else {
                return Ok(());
            };
            let is_full = prover.is_full();
            if still_observed == observed && !is_full {
                continue;
            }
            observed = still_observed;
            let smaller = Reduced::of(net, observed.iter().copied(), ticker)?;
            if is_full || smaller.is_far_smaller(&reduced.net) {
                break smaller;
            }
        };
        drop(prover);
        reduced = next;
    }
}
