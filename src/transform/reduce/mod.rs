//! Structural reduction: a smaller net that reaches the same markings of some *observed* places.
//!
//! Each place that is kept stands for a sum of the original places. Under that linear map, a firing of the
//! original net is one firing of the reduced net or none. So an invariant of the reduced net is one of the
//! original, with the sums put in for its places, and needs no proof rule of its own. In the other direction, each
//! reduced transition is a firing sequence of the original net.

mod rules;
#[cfg(test)]
mod tests;

use rules::Draft;

use super::flat::{Entry, FlatNet, sum};
use crate::ticks::{Counted, Ticker};
use crate::tuning::reduction::WORTHWHILE;

/// No lifted firing sequence is longer. Shortening one of this length already takes about a gigabyte.
const LONGEST_TRACE: usize = 1 << 24;

/// A reduced net, and how it relates to the original.
pub struct Reduced<'a> {
    pub original: &'a FlatNet<'a>,
    /// Its places have their original numbers. Those that are not kept have no arcs.
    pub net: FlatNet<'a>,
    /// The places that are observed or have arcs, in increasing order.
    pub kept: Vec<usize>,
    /// For each place that is kept, the original places whose tokens it counts.
    sums: Vec<Vec<Entry>>,
    /// For each original transition, the one that it becomes. `None` if it changes no sum.
    images: Vec<Option<usize>>,
    /// For each transition, the original ones that it fires.
    sequences: Vec<Vec<usize>>,
}

impl<'a> Reduced<'a> {
    /// The reduction of `original` for questions about the places `observed`, and about the states.
    pub fn of(
        original: &'a FlatNet<'a>,
        observed: impl IntoIterator<Item = usize>,
        ticker: &Ticker,
    ) -> Counted<Self> {
        let mut draft = Draft::new(original, observed);
        draft.reduce(ticker)?;
        Ok(draft.finish())
    }

    /// Whether it is so much smaller than `other` that an engine should leave that for it.
    pub fn is_far_smaller(&self, other: &FlatNet) -> bool {
        self.net.arcs() as f64 <= WORTHWHILE.get() * other.arcs() as f64
    }

    /// The sum of the places that stand for states and can be marked. It is 1 in each configuration.
    pub fn states(&self) -> Vec<Entry> {
        let net = &self.net;
        let is_state =
            |&&place: &&usize| place >= net.dimension() && !net.places[place].raisers.is_empty();
        let states = self.kept.iter().filter(is_state);
        states.map(|&place| Entry { place, value: 1 }).collect()
    }

    /// The transition that the original `transition` becomes, if it changes a place that is kept.
    pub fn image(&self, transition: usize) -> Option<usize> {
        self.images[transition]
    }

    /// The term on the original places that has the value which `factors` have on the reduced ones, unless it overflows.
    pub fn lift_term(&self, factors: &[Entry]) -> Option<Vec<Entry>> {
        let mut parts = Vec::new();
        for factor in factors {
            for part in &self.sums[factor.place] {
                let value = part.value.checked_mul(factor.value)?;
                parts.push(Entry { value, ..*part });
            }
        }
        parts.sort_by_key(|part| part.place);
        let mut lifted = Vec::new();
        for same in parts.chunk_by(|a, b| a.place == b.place) {
            let value: i128 = same.iter().map(|part| i128::from(part.value)).sum();
            let value = i64::try_from(value).ok()?;
            lifted.extend((value != 0).then_some(Entry { value, ..same[0] }));
        }
        Some(lifted)
    }

    /// The original firing sequence that ends with the same tokens in the observed places, unless it is too long.
    pub fn lift_trace(&self, trace: &[usize]) -> Option<Vec<usize>> {
        let sequences = trace.iter().map(|&transition| &self.sequences[transition]);
        let lengths = sequences.clone().map(Vec::len);
        let length = lengths.fold(0, usize::saturating_add);
        (length <= LONGEST_TRACE).then(|| sequences.flatten().copied().collect())
    }

    /// How often each original transition fires, if each reduced one does as often as `firings` says.
    pub fn lift_firings(&self, firings: &[u64]) -> Vec<u64> {
        let mut lifted = vec![0_u64; self.original.transitions.len()];
        for (sequence, &times) in self.sequences.iter().zip(firings) {
            for &transition in sequence.iter().filter(|_| times > 0) {
                lifted[transition] = lifted[transition].saturating_add(times);
            }
        }
        lifted
    }
}

/// `vector`, with its one token in `place` replaced by `tokens`.
fn replaced(vector: &[Entry], place: usize, tokens: &[Entry]) -> Vec<Entry> {
    sum(&sum(vector, &[Entry { place, value: -1 }]), tokens)
}
