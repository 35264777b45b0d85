//! When the search for pieces runs, and how long its result gives way to the searches for lists.
//!
//! A list is in format 1, which every checker reads, and is what programs of release 1.0 expect. So
//! pieces win only where no list is to be had at a reasonable cost. All times here are ticks.

use std::collections::BTreeSet;

use bvass_certificate::Model;

use super::atlas::Atlas;
use super::tile::Tile;
use crate::Wanted;
use crate::engine::Problem;
use crate::math::Int;
use crate::math::forms::{self, Form};
use crate::ticks::{Counted, Ticker};
use crate::transform::fold::BySize;

/// With constants of at most this many bits, lists are nearly always the faster.
const SMALL_BITS: u64 = 8;
/// Beside other searches this one ends after so many ticks, and leaves them the machine.
const ALLOWANCE: u64 = 300_000_000;
/// The same where more than two counters vary freely. A failure to fold is reported after that.
const ALLOWANCE_ABOVE_RANK_TWO: u64 = 3_000_000;

/// This many linear sets are written in place of the pieces that they make up.
const SHORT_LIST: usize = 32;
/// A list of more linear sets takes gigabytes to find, so nobody waits for it.
const LISTABLE: u64 = 4_000_000;
/// What the search for lists gets for each set that it has to find.
const TICKS_PER_SET: u64 = 200;
/// What it gets besides, for the sets that it finds and drops again.
const LEAST_PATIENCE: u64 = 10_000_000;
/// What it gets where it is likely to succeed, or where nothing but a list will do.
const LONG_PATIENCE: u64 = 400_000_000;
/// Against a short list in format 2 it gets this many times the ticks that went into that.
const FORMAT_1_FACTOR: u64 = 4;
/// Longer than any search runs, and yet short of where a lane's clock saturates.
const ENDLESS_PATIENCE: u64 = u64::MAX / 2;
/// Claims give way for less long, since an answer is the same in either format.
const CLAIM_PATIENCE: std::ops::RangeInclusive<u64> = 1_000_000..=20_000_000;

/// Whether a constant of `model` is too large for lists of linear sets to be the faster.
pub fn has_large_constants(model: &Model) -> bool {
    let mut entries = model
        .rules()
        .iter()
        .flat_map(|rule| rule.displacement.entries());
    entries.any(|(_, value)| value.bits() > SMALL_BITS)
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
            ALLOWANCE_ABOVE_RANK_TWO
        } else {
            ALLOWANCE
        })
    }

    /// Whether to offer the set that was found. Beside other searches, one with more than two
    /// independent unbounded counters is refused, so that `solve` has a scope that can be stated.
    pub fn offers_set(&self, atlas: &Atlas) -> Counted<bool> {
        if self.is_alone || !is_above_rank_two(atlas.system, atlas.ticker)? {
            return Ok(true);
        }
        let mut unbounded = BTreeSet::new();
        for node in atlas.all_live() {
            let polytope = atlas.polytope(node);
            for (counter, form) in polytope.point.iter().enumerate() {
                let negated = forms::negated(form);
                if forms::lower_bound(&polytope.rows(), &negated, atlas.ticker)?.is_none() {
                    unbounded.insert(counter);
                }
            }
        }
        Ok(unbounded.len() <= 2)
    }

    /// How many linear sets may stand for so many `pieces`.
    pub fn most_sets(&self, wanted: Wanted, pieces: usize) -> usize {
        if self.is_alone && wanted != Wanted::ListOnly {
            pieces.min(SHORT_LIST)
        } else {
            SHORT_LIST
        }
    }

    /// For a short list that took `ticks`.
    pub fn patience_with_list(&self, ticks: u64) -> u64 {
        ticks.saturating_mul(FORMAT_1_FACTOR)
    }

    /// For pieces whose list would have about `size` sets.
    pub fn patience_with_pieces(&self, wanted: Wanted, size: u64) -> u64 {
        let for_sets = size.min(LISTABLE) * TICKS_PER_SET;
        match wanted {
            Wanted::ListOnly if size <= LISTABLE => ENDLESS_PATIENCE,
            Wanted::ListOnly => LONG_PATIENCE,
            _ if size > LISTABLE => 0,
            Wanted::Either if self.has_large_constants => 0,
            Wanted::Either => LEAST_PATIENCE,
            Wanted::ListIfPossible if self.has_large_constants => LEAST_PATIENCE + for_sets,
            Wanted::ListIfPossible => LONG_PATIENCE + for_sets,
        }
    }

    /// For claims about pieces whose list would have about `size` sets.
    pub fn patience_with_claims(&self, size: u64) -> u64 {
        let (least, most) = CLAIM_PATIENCE.into_inner();
        if size > LISTABLE {
            least
        } else if self.has_large_constants {
            most.min(least + size * TICKS_PER_SET)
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
    let mut lattice: Vec<Form> = vec![forms::constant(Int::ZERO, 0); system.counters.len()];
    let mut rank = 0;
    for rule in system.rules.iter().filter(|rule| !rule.inputs.is_empty()) {
        ticker.tick(4 * lattice.len() as u64)?;
        for (form, change) in lattice.iter_mut().zip(&rule.displacement) {
            form.push(change.clone());
        }
        (lattice, rank) = Tile::lattice(lattice, rank + 1);
        if rank > 2 {
            return Ok(true);
        }
    }
    Ok(false)
}
