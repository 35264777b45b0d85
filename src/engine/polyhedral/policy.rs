//! When this engine gives up, and how long its result is delayed so that a list of linear sets can win.
//!
//! A list is in format 1, which every checker reads, and is what programs of release 1.0 expect. So
//! pieces win only where no list is to be had at a reasonable cost, or where the shortest form is
//! asked for. All times here are ticks.

use bvass_certificate::Model;

use crate::Wanted;
use crate::engine::Problem;
use crate::math::polyhedra::Span;
use crate::ticks::{Counted, Ticker};
use crate::transform::fold::BySize;
use crate::tuning::lists::{
    DELAY_PER_SET, LEAST_CLAIM_DELAY, LISTABLE, LONG_DELAY, MOST_CLAIM_DELAY, SHORT_DELAY,
    SHORT_LIST, SHORT_LIST_DELAY,
};
use crate::tuning::polyhedral::{ALLOWANCE, ALLOWANCE_ABOVE_RANK_TWO, SMALL_BITS};

/// Longer than any search runs, and yet short of where an engine's clock saturates.
const ENDLESS_DELAY: u64 = u64::MAX / 2;

/// Whether a constant of `model` is too large for lists of linear sets to be the faster.
pub fn has_large_constants(model: &Model) -> bool {
    let mut entries = model
        .rules()
        .iter()
        .flat_map(|rule| rule.displacement.entries());
    entries.any(|(_, value)| value.bits() > SMALL_BITS.get())
}

pub struct Policy {
    is_alone: bool,
    has_large_constants: bool,
}

impl Policy {
    pub fn new(problem: &Problem) -> Policy {
        Policy {
            is_alone: problem.has_one_engine(),
            has_large_constants: has_large_constants(problem.model),
        }
    }

    /// The ticks after which the search gives up.
    pub fn allowance(&self, system: &BySize, ticker: &Ticker) -> Counted<u64> {
        Ok(if self.is_alone {
            u64::MAX
        } else if is_above_rank_two(system, ticker)? {
            ALLOWANCE_ABOVE_RANK_TWO.get()
        } else {
            ALLOWANCE.get()
        })
    }

    /// How many linear sets may stand for so many `pieces`.
    pub fn most_sets(&self, wanted: Wanted, pieces: usize) -> usize {
        if wanted == Wanted::Shortest || (self.is_alone && wanted != Wanted::ListOnly) {
            pieces.min(SHORT_LIST.get())
        } else {
            SHORT_LIST.get()
        }
    }

    /// For a short list that took `ticks`.
    pub fn delay_of_list(&self, wanted: Wanted, ticks: u64) -> u64 {
        match wanted {
            Wanted::Shortest => 0,
            _ => SHORT_DELAY
                .get()
                .min(ticks.saturating_mul(SHORT_LIST_DELAY.get())),
        }
    }

    /// For pieces whose list would have about `size` sets.
    pub fn delay_of_pieces(&self, wanted: Wanted, size: u64) -> u64 {
        let for_sets = size.min(LISTABLE.get()) * DELAY_PER_SET.get();
        match wanted {
            Wanted::ListOnly if size <= LISTABLE.get() => ENDLESS_DELAY,
            Wanted::ListOnly => LONG_DELAY.get(),
            Wanted::Shortest => 0,
            _ if size > LISTABLE.get() => 0,
            Wanted::Either if self.has_large_constants => 0,
            Wanted::Either => SHORT_DELAY.get(),
            Wanted::ListIfPossible if self.has_large_constants => SHORT_DELAY.get() + for_sets,
            Wanted::ListIfPossible => LONG_DELAY.get() + for_sets,
        }
    }

    /// For claims about pieces whose list would have about `size` sets.
    pub fn delay_of_claims(&self, size: u64) -> u64 {
        let least = LEAST_CLAIM_DELAY.get();
        let most = MOST_CLAIM_DELAY.get();
        if size > LISTABLE.get() {
            least
        } else if self.has_large_constants {
            most.min(least + size * DELAY_PER_SET.get())
        } else {
            most
        }
    }
}

/// Whether the rules move the large counters in more than two independent directions.
fn is_above_rank_two(system: &BySize, ticker: &Ticker) -> Counted<bool> {
    if system.counters.len() <= 2 {
        return Ok(false);
    }
    let mut span = Span::origin(system.counters.len());
    for rule in system.rules.iter().filter(|rule| !rule.inputs.is_empty()) {
        ticker.tick(4 * system.counters.len() as u64)?;
        span = span.with(&rule.displacement);
        if span.rank() > 2 {
            return Ok(true);
        }
    }
    Ok(false)
}
