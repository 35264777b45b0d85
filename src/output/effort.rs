//! Allowances for work that only makes the output plainer. Ticks bound it, so the output is reproducible.

use crate::Options;
use crate::budget::Budget;
use crate::ticks::{Counted, Supervisor, Ticker};

/// What it costs to start a thread.
const THREAD_TICKS: u64 = 500;

/// The limits of a search do not apply, since what it has found must still be shown.
struct Unwatched;

impl Supervisor for Unwatched {
    fn poll(&self, _: u64) -> Counted {
        Ok(())
    }
}

/// The result of `work`, unless it takes more than `ticks`. It must not recurse deeply.
pub fn within<T>(ticks: u64, work: impl FnOnce(&Ticker) -> Counted<T>) -> Option<T> {
    let ticker = Ticker::new(&Unwatched);
    ticker.at_most(ticks, || work(&ticker)).ok()
}

/// Ticks that several calls of the prover share.
pub struct Allowance {
    left: u64,
}

impl Allowance {
    pub fn new(ticks: u64) -> Allowance {
        Allowance { left: ticks }
    }

    pub fn is_spent(&self) -> bool {
        self.left == 0
    }

    /// The result of `work`, unless it takes more than is left. It gets the stack that a prover needs.
    pub fn spend<T: Send>(&mut self, work: impl FnOnce(&Ticker) -> Counted<T> + Send) -> Option<T> {
        if self.is_spent() {
            return None;
        }
        let unlimited = Options {
            memory_limit: None,
            ..Options::default()
        };
        let counted = Budget::new(&unlimited).run(|ticker| {
            let result = ticker.at_most(self.left, || work(ticker));
            self.left = self.left.saturating_sub(THREAD_TICKS + ticker.ticks());
            result
        });
        counted.ok()
    }
}
