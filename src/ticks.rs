//! Counting ticks. Every search measures its work in ticks, so that limits can stop it and results
//! can be ranked without looking at a clock.

use std::cell::Cell;

use crate::Error;

/// Ticks between two polls of the limits. A poll takes a lock, and costs about as much as ten ticks.
pub const POLL_INTERVAL: u64 = 2_048;
/// Provers recurse on the size of their proofs. Only the pages that are touched count as memory.
pub const STACK_BYTES: usize = 128 << 20;
/// Bytes that may be allocated between two polls of the limits.
const BYTES_BETWEEN_POLLS: usize = 1 << 20;
/// A queue or table of about this many entries stays in the processor's cache.
const CACHED_ENTRIES: usize = 1_024;
/// The depth of recursion that is sure to fit a stack of [`STACK_BYTES`].
const MAX_DEPTH: usize = 50_000;

/// Why counted work ends early.
#[derive(Clone, Debug, PartialEq)]
pub enum Stop {
    /// Its result is no longer wanted.
    Beaten,
    /// It has had the ticks that [`Ticker::at_most`] allows.
    Spent,
    /// Boxed, because every counted tick returns this type.
    Failed(Box<Error>),
}

impl From<Error> for Stop {
    fn from(error: Error) -> Stop {
        Stop::Failed(Box::new(error))
    }
}

impl Stop {
    /// Whether only the method in hand has failed, so that other work can go on.
    pub fn is_unsupported(&self) -> bool {
        matches!(self, Stop::Failed(error) if matches!(**error, Error::Unsupported(_)))
    }
}

/// The result of anything that counts ticks.
pub type Counted<T = ()> = Result<T, Stop>;

/// The further ticks for one operation on a queue or table with `length` entries.
pub fn for_cache_misses(length: usize) -> u64 {
    2 * u64::from((length / CACHED_ENTRIES).max(1).ilog2())
}

/// Whoever decides that counted work must stop.
pub trait Supervisor {
    /// The work has taken `ticks` so far.
    fn poll(&self, ticks: u64) -> Counted;
}

/// A count of ticks. A tick is roughly one hash lookup.
pub struct Ticker<'a> {
    supervisor: &'a dyn Supervisor,
    ticks: Cell<u64>,
    next_poll: Cell<u64>,
    allowed: Cell<u64>,
    /// The bytes noted since [`Ticker::allocate`] last looked at the limits.
    allocated: Cell<usize>,
}

impl<'a> Ticker<'a> {
    pub fn new(supervisor: &'a dyn Supervisor) -> Ticker<'a> {
        Ticker {
            supervisor,
            ticks: Cell::new(0),
            next_poll: Cell::new(0),
            allowed: Cell::new(u64::MAX),
            allocated: Cell::new(0),
        }
    }

    #[inline]
    pub fn tick(&self, ticks: u64) -> Counted {
        self.ticks.set(self.ticks.get().saturating_add(ticks));
        if self.ticks.get() < self.next_poll.get() {
            Ok(())
        } else {
            self.poll()
        }
    }

    /// Notes that `count` values of type `T` are about to be made, and now and then polls the limits.
    ///
    /// It is for work whose ticks are counted all at once, and that could fill the memory in between.
    #[inline]
    pub fn allocate<T>(&self, count: usize) -> Counted {
        let bytes = self.allocated.get() + count * size_of::<T>();
        if bytes < BYTES_BETWEEN_POLLS {
            self.allocated.set(bytes);
            return Ok(());
        }
        self.allocated.set(0);
        self.supervisor.poll(self.ticks())
    }

    pub fn ticks(&self) -> u64 {
        self.ticks.get()
    }

    /// Guards a recursion that has reached `depth`.
    pub fn descend(&self, depth: usize) -> Counted {
        if depth > MAX_DEPTH {
            let cause = "the proof needs cases that are nested too deep";
            return Err(Error::Unsupported(cause.to_owned()).into());
        }
        self.tick(1)
    }

    /// Runs `work`, and stops it with [`Stop::Spent`] at its first poll after `ticks` more.
    pub fn at_most<T>(&self, ticks: u64, work: impl FnOnce() -> Counted<T>) -> Counted<T> {
        let allowed = self.ticks().saturating_add(ticks).min(self.allowed.get());
        self.allowing(allowed, work)
    }

    /// The result of `work`, unless it takes more than `ticks` or is unsupported.
    pub fn attempt<T>(&self, ticks: u64, work: impl FnOnce() -> Counted<T>) -> Counted<Option<T>> {
        match self.at_most(ticks, work) {
            Ok(result) => Ok(Some(result)),
            // An allowance further out may be the one that is spent.
            Err(Stop::Spent) if self.ticks() <= self.allowed.get() => Ok(None),
            Err(stop) if stop.is_unsupported() => Ok(None),
            Err(stop) => Err(stop),
        }
    }

    /// Spends what is left of the innermost allowance, so that the work in hand stops at its next tick.
    pub fn cut_short(&self) {
        self.allowed.set(0);
        self.next_poll.set(0);
    }

    /// Runs `work` to its end, even inside [`at_most`](Self::at_most).
    pub fn unbroken<T>(&self, work: impl FnOnce() -> Counted<T>) -> Counted<T> {
        self.allowing(u64::MAX, work)
    }

    fn allowing<T>(&self, allowed: u64, work: impl FnOnce() -> Counted<T>) -> Counted<T> {
        let outer = self.allowed.replace(allowed);
        let result = work();
        self.allowed.set(outer);
        result
    }

    /// Asks the supervisor now.
    #[cold]
    pub fn poll(&self) -> Counted {
        self.next_poll
            .set(self.ticks().saturating_add(POLL_INTERVAL));
        self.supervisor.poll(self.ticks())?;
        if self.ticks() > self.allowed.get() {
            Err(Stop::Spent)
        } else {
            Ok(())
        }
    }
}

#[cfg(test)]
pub mod testing {
    use std::cell::Cell;

    use super::{Counted, Supervisor, Ticker};
    use crate::Error;

    struct Lenient;

    impl Supervisor for Lenient {
        fn poll(&self, _: u64) -> Counted {
            Ok(())
        }
    }

    /// A memory limit that is reached after so many polls.
    pub struct FullAfter(pub Cell<usize>);

    impl Supervisor for FullAfter {
        fn poll(&self, _: u64) -> Counted {
            let FullAfter(polls_left) = self;
            polls_left.set(polls_left.get().checked_sub(1).ok_or(Error::Memory)?);
            Ok(())
        }
    }

    pub fn with_ticker(test: impl FnOnce(&Ticker)) {
        test(&Ticker::new(&Lenient));
    }
}
