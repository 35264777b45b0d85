//! How kinds of walks share the time.

use crate::tuning::walks::SUCCESS_DISCOUNT;

/// Each kind has a clock, and the one that is furthest behind goes next.
pub struct Shares<K> {
    clocks: Vec<Clock<K>>,
}

struct Clock<K> {
    kind: K,
    ticks: u64,
}

impl<K: Copy + PartialEq> Shares<K> {
    /// Each kind comes with the time at which it starts. There is at least one.
    pub fn new(starts: impl IntoIterator<Item = (K, u64)>) -> Self {
        let clocks = starts
            .into_iter()
            .map(|(kind, ticks)| Clock { kind, ticks });
        Shares {
            clocks: clocks.collect(),
        }
    }

    pub fn next(&self) -> K {
        let due = self.clocks.iter().min_by_key(|clock| clock.ticks);
        due.expect("there is a kind").kind
    }

    /// Counts a walk of this `kind`. One that `has_met` a target counts less, so its kind gets more time.
    pub fn charge(&mut self, kind: K, ticks: u64, has_met: bool) {
        let discount = if has_met { SUCCESS_DISCOUNT.get() } else { 1 };
        for clock in self.clocks.iter_mut().filter(|clock| clock.kind == kind) {
            clock.ticks += ticks.div_ceil(discount);
        }
    }
}
