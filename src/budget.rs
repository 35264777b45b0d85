//! The time and memory that one call may take.

use std::sync::Mutex;
use std::time::{Duration, Instant};

use crate::search::race::lock;
use crate::{Error, Options};

/// How often the memory in use is looked at.
const MEMORY_INTERVAL: Duration = Duration::from_millis(4);

pub struct Budget<'a> {
    pub options: &'a Options,
    started: Instant,
    /// The memory in use at the first look, and when the last look was.
    memory: Mutex<(Option<u64>, Instant)>,
}

impl<'a> Budget<'a> {
    pub fn new(options: &'a Options) -> Budget<'a> {
        Budget {
            options,
            started: Instant::now(),
            memory: Mutex::new((None, Instant::now())),
        }
    }

    pub fn time_left(&self) -> Duration {
        self.options.timeout.map_or(Duration::MAX, |timeout| {
            timeout.saturating_sub(self.started.elapsed())
        })
    }

    pub fn check(&self) -> Result<(), Error> {
        if self.options.control.is_cancelled() {
            return Err(Error::Cancelled);
        }
        if self.time_left().is_zero() {
            return Err(Error::Time);
        }
        let mut memory = lock(&self.memory);
        if let Some(limit) = self
            .options
            .memory_limit
            .filter(|_| memory.1.elapsed() > MEMORY_INTERVAL)
        {
            let now = resident_bytes();
            if now.saturating_sub(*memory.0.get_or_insert(now)) > limit {
                return Err(Error::Memory);
            }
            memory.1 = Instant::now();
        }
        Ok(())
    }
}

pub fn resident_bytes() -> u64 {
    memory_stats::memory_stats().map_or(0, |stats| stats.physical_mem as u64)
}
