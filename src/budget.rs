//! The time and memory that one call may take.

use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use bvass_checker::solver::worker::resident_bytes;

use crate::ticks::{Counted, STACK_BYTES, Stop, Supervisor, Ticker};
use crate::{Error, Options};

/// How often the memory in use is looked at. Each look is a system call.
const MEMORY_INTERVAL: Duration = Duration::from_millis(4);
/// The time for checking what has been found, once a limit has struck. It leaves the programs room
/// to print and to end within two seconds.
const GRACE: Duration = Duration::from_millis(1_300);

pub struct Budget<'a> {
    pub options: &'a Options,
    started: Instant,
    memory: Mutex<Memory>,
    /// The first limit to be reached. It ends every search, even if memory is then freed.
    struck: OnceLock<Struck>,
}

struct Memory {
    /// The bytes in use at the first look.
    at_start: Option<u64>,
    grown: u64,
    looked: Instant,
}

struct Struck {
    limit: Error,
    at: Instant,
}

/// Locks `mutex` even if a search has panicked, since that panic is reported anyway.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl<'a> Budget<'a> {
    pub fn new(options: &'a Options) -> Budget<'a> {
        let started = Instant::now();
        let memory = Memory {
            at_start: None,
            grown: 0,
            looked: started,
        };
        Budget {
            options,
            started,
            memory: Mutex::new(memory),
            struck: OnceLock::new(),
        }
    }

    pub fn time_left(&self) -> Duration {
        let timeout = self.options.timeout.unwrap_or(Duration::MAX);
        timeout.saturating_sub(self.started.elapsed())
    }

    /// The bytes that may still be taken, by this process or by z3's.
    pub fn memory_left(&self) -> Option<u64> {
        let limit = self.options.memory_limit?;
        let mut memory = lock(&self.memory);
        if memory.looked.elapsed() > MEMORY_INTERVAL {
            let now = resident_bytes();
            memory.grown = now.saturating_sub(*memory.at_start.get_or_insert(now));
            memory.looked = Instant::now();
        }
        Some(limit.saturating_sub(memory.grown))
    }

    /// Fails once a limit has been reached.
    pub fn check(&self) -> Result<(), Error> {
        if let Some(struck) = self.struck.get() {
            return Err(struck.limit.clone());
        }
        let limit = if self.options.control.is_stopping() {
            Error::Cancelled
        } else if self.time_left().is_zero() {
            Error::Time
        } else if self.memory_left() == Some(0) {
            Error::Memory
        } else {
            return Ok(());
        };
        let at = Instant::now();
        Err(self
            .struck
            .get_or_init(|| Struck { limit, at })
            .limit
            .clone())
    }

    /// Fails once a limit was reached at least `time` ago.
    pub fn check_after(&self, time: Duration) -> Result<(), Error> {
        let checked = self.check();
        let is_recent = self
            .struck
            .get()
            .is_some_and(|struck| struck.at.elapsed() < time);
        if is_recent && !self.options.control.is_cancelled() {
            Ok(())
        } else {
            checked
        }
    }

    /// Fails once there is no more time even to check what has been found.
    pub fn check_grace(&self) -> Result<(), Error> {
        self.check_after(GRACE)
    }

    /// Runs one piece of counted work under the limits, on a stack that is large enough.
    pub fn run<T: Send>(
        &self,
        work: impl FnOnce(&Ticker) -> Counted<T> + Send,
    ) -> Result<T, Error> {
        let joined = thread::scope(|scope| {
            let thread = thread::Builder::new().stack_size(STACK_BYTES);
            let running = thread.spawn_scoped(scope, || work(&Ticker::new(self)));
            running.map(|running| running.join())
        });
        match joined.map_err(|_| Error::Memory)? {
            Ok(Ok(result)) => Ok(result),
            Ok(Err(Stop::Failed(error))) => Err(*error),
            Ok(Err(Stop::Beaten | Stop::Spent)) => Err(Error::Cancelled),
            Err(payload) => Err(Error::of_panic(payload.as_ref())),
        }
    }
}

impl Supervisor for Budget<'_> {
    fn poll(&self, _ticks: u64) -> Counted {
        Ok(self.check()?)
    }
}
