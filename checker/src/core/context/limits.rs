//! Accounts for work, memory and time. A limit can only make a check inconclusive, so no proof rests on this file.

use std::cell::Cell;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use bvass_certificate::Linear;

use super::{Checked, Context};
use crate::{BigInt, Limit, Vector};

/// Work is counted in words of this size on every machine, so that a verdict does not depend on the machine.
const WORD_BITS: u64 = 64;

/// The bytes of a word, and of an index.
pub const WORD_BYTES: u64 = WORD_BITS / 8;

/// About what an entry of a vector takes beside its digits: its index, and the integer's sign and length.
const ENTRY_BYTES: u64 = 32;

/// What an empty list takes: three words.
pub const LIST_BYTES: u64 = 3 * WORD_BYTES;

/// The work between two looks at the clock, which costs more than most arithmetic.
const WORK_BETWEEN_LOOKS: u64 = 10_000;

/// What a check has used so far.
pub struct Usage {
    started: Instant,
    work: Cell<u64>,
    /// The amount of work at which the clock is next read.
    next_look: Cell<u64>,
    kept_bytes: Cell<u64>,
}

impl Usage {
    pub fn new() -> Usage {
        Usage {
            started: Instant::now(),
            work: Cell::new(0),
            next_look: Cell::new(0),
            kept_bytes: Cell::new(0),
        }
    }
}

impl Context<'_> {
    /// How long the check has taken.
    pub fn elapsed(&self) -> Duration {
        self.usage.started.elapsed()
    }

    /// Accounts for `work`, and now and then stops a check that is cancelled or out of time.
    pub fn spend(&self, work: u64) -> Checked {
        let total = self.usage.work.get().saturating_add(work);
        self.usage.work.set(total);
        if total > self.options.limits.work {
            return Err(Limit::Work.into());
        }
        if total >= self.usage.next_look.get() {
            let next_look = total.saturating_add(WORK_BETWEEN_LOOKS);
            self.usage.next_look.set(next_look);
            if self.options.monitor.cancel.load(Ordering::Relaxed) {
                return Err(Limit::Cancelled.into());
            }
            if self.elapsed() >= self.options.timeout {
                return Err(Limit::Time.into());
            }
        }
        Ok(())
    }

    /// There is room for `bytes` beside what is kept. They are needed only for a while, so they do not add up.
    pub fn hold(&self, bytes: u64) -> Checked {
        let total = self.usage.kept_bytes.get().saturating_add(bytes);
        if total > self.options.limits.fact_bytes {
            return Err(Limit::Memory.into());
        }
        Ok(())
    }

    /// Runs `part`, and then gives back the memory that it kept. Its result must be accounted for again.
    pub fn briefly<T>(&self, part: impl FnOnce() -> Checked<T>) -> Checked<T> {
        let kept_before = self.usage.kept_bytes.get();
        let result = part();
        self.usage.kept_bytes.set(kept_before);
        result
    }

    /// Accounts for `bytes` that stay in memory, and for the work of writing them.
    pub fn keep_bytes(&self, bytes: u64) -> Checked {
        self.hold(bytes)?;
        let total = self.usage.kept_bytes.get().saturating_add(bytes);
        self.usage.kept_bytes.set(total);
        self.spend(bytes / WORD_BYTES)
    }

    /// Accounts for a vector that stays in memory.
    pub fn keep(&self, vector: &Vector) -> Checked {
        self.keep_bytes(vector_bytes(vector))
    }

    /// Accounts for a term that stays in memory.
    pub fn keep_term(&self, term: &Linear) -> Checked {
        self.keep_bytes(term_bytes(term))
    }

    /// An integer may have this many bits.
    pub fn sized(&self, bits: u64) -> Checked {
        if bits > self.options.limits.integer_bits {
            return Err(Limit::IntegerBits.into());
        }
        Ok(())
    }
}

/// A count, in the type of the limits.
pub fn wide(count: usize) -> u64 {
    u64::try_from(count).unwrap_or(u64::MAX)
}

/// The words of an integer with this many bits.
pub fn words_of_bits(bits: u64) -> u64 {
    bits.div_ceil(WORD_BITS)
}

/// The words of a vector's integers, and one more so that no vector is free.
pub fn words(vector: &Vector) -> u64 {
    let entries = vector.entries().iter();
    let digits: u64 = entries.map(|(_, value)| words_of_bits(value.bits())).sum();
    digits + 1
}

/// The full words of an integer. One that is shorter than a word has none, and costs nothing extra.
pub fn full_words(integer: &BigInt) -> u64 {
    integer.bits() / WORD_BITS
}

/// The words of a term, which are at least 1.
pub fn term_words(term: &Linear) -> u64 {
    words(&term.coefficients) + full_words(&term.constant)
}

/// About what the entries of a vector take.
fn vector_bytes(vector: &Vector) -> u64 {
    WORD_BYTES * words(vector) + ENTRY_BYTES * wide(vector.entries().len())
}

/// About what a term takes.
pub fn term_bytes(term: &Linear) -> u64 {
    let constant = ENTRY_BYTES + WORD_BYTES * full_words(&term.constant);
    constant + LIST_BYTES + vector_bytes(&term.coefficients)
}
