//! How kinds of walks share the time.

use crate::tuning::walks::SUCCESS_DISCOUNT;

/// Each kind has a clock, and the one that is furthest behind goes next.
pub struct Shares<K>(Vec<(K, u64)>);

impl<K: Copy + PartialEq> Shares<K> {
    /// Each kind comes with the time at which it starts. There is at least one.
    pub fn new(starts: impl IntoIterator<Item = (K, u64)>) -> Self {
        Shares(starts.into_iter().collect())
    }

    pub fn next(&self) -> K {
        let due = self.0.iter().min_by_key(|(_, clock)| clock);
        due.expect("there is a kind").0
    }

    /// Counts a walk of this `kind`. One that `has_met` a target counts less, so its kind gets more time.
    pub fn charge(&mut self, kind: K, ticks: u64, has_met: bool) {
        let discount = if has_met { SUCCESS_DISCOUNT.get() } else { 1 };
        for (_, clock) in self.0.iter_mut().filter(|(other, _)| *other == kind) {
            *clock += ticks.div_ceil(discount);
        }
    }
}
