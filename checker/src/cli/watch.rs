//! Ending on time. Work that may be slow runs in a thread, and the main thread can go on without it.

use std::io::{self, IsTerminal, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Arc, LazyLock};
use std::thread;
use std::time::{Duration, Instant};

use signal_hook::consts::{SIGINT, SIGTERM};

use super::output::hold_writes;
use super::{Error, Exit};

/// How often the limits are looked at.
const TICK: Duration = Duration::from_millis(10);
/// How often the progress line is drawn.
const REDRAW: Duration = Duration::from_millis(200);
/// After a signal the process ends this soon, even if its output is blocked.
const LAST_MOMENT: Duration = Duration::from_millis(1_850);
/// That of a main thread. Only the pages that are touched count as memory.
const STACK_BYTES: usize = 8 << 20;

static INTERRUPTED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

/// From now on Ctrl-C and requests to terminate are limits like any other.
pub fn catch_signals() {
    // With any handler, a write past the limit on a file's size fails, and does not end the process.
    #[cfg(unix)]
    let _ = signal_hook::flag::register(signal_hook::consts::SIGXFSZ, Arc::default());
    let mut signals = vec![SIGINT, SIGTERM];
    #[cfg(target_os = "linux")]
    if !is_ignored(signal_hook::consts::SIGHUP) {
        signals.push(signal_hook::consts::SIGHUP);
    }
    // A signal that cannot be caught still ends the process, and never with 0.
    if thread::Builder::new().spawn(end_after_signal).is_ok() {
        for signal in signals {
            let _ = signal_hook::flag::register(signal, INTERRUPTED.clone());
        }
    }
}

/// Whether whoever started this process, such as `nohup`, has it ignore `signal`.
#[cfg(target_os = "linux")]
fn is_ignored(signal: i32) -> bool {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let digits = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    let mask = digits.and_then(|digits| u128::from_str_radix(digits.trim(), 16).ok());
    mask.is_none_or(|mask| mask >> (signal - 1) & 1 == 1)
}

fn end_after_signal() {
    while !INTERRUPTED.load(Ordering::Relaxed) {
        thread::sleep(2 * TICK);
    }
    thread::sleep(LAST_MOMENT);
    let _no_file_is_half_written = hold_writes();
    #[cfg(feature = "z3")]
    crate::solver::worker::kill_all();
    signal_hook::low_level::exit(Exit::NoVerdict.code().into());
}

/// Why work was left unfinished.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
pub enum Overrun {
    #[error("interrupted")]
    Signal,
    #[error("the time limit was reached (--timeout)")]
    Time,
    #[error("the memory limit was reached (--memory-limit)")]
    Memory,
    /// Its thread panicked, or could not start.
    #[error("the work broke off")]
    BrokeOff,
}

impl From<Overrun> for Error {
    fn from(overrun: Overrun) -> Error {
        Error::new(Exit::NoVerdict, overrun)
    }
}

/// The time that a command has, from its start.
#[derive(Clone, Copy)]
pub struct Clock {
    started: Instant,
    pub timeout: Option<Duration>,
}

impl Clock {
    pub fn start(timeout: Option<Duration>) -> Clock {
        Clock {
            started: Instant::now(),
            timeout,
        }
    }

    pub fn elapsed(&self) -> Duration {
        self.started.elapsed()
    }

    pub fn time_left(&self) -> Option<Duration> {
        self.timeout
            .map(|timeout| timeout.saturating_sub(self.elapsed()))
    }

    /// Fails once a signal has come or the time is up.
    pub fn check(&self) -> Result<(), Overrun> {
        if INTERRUPTED.load(Ordering::Relaxed) {
            return Err(Overrun::Signal);
        }
        if self.time_left() == Some(Duration::ZERO) {
            return Err(Overrun::Time);
        }
        Ok(())
    }

    /// The result of `read`, unless a signal comes or the time is up first.
    pub fn reading<T: Send + 'static>(
        &self,
        read: impl FnOnce() -> Result<T, Error> + Send + 'static,
    ) -> Result<T, Error> {
        let look = || {
            self.check()
                .map(|()| format!("reading: {:.1?}", self.elapsed()))
        };
        outlast(|deliver| deliver(read()), look)?
    }
}

/// Runs `work` until it delivers a result, and does not wait for what it does after that.
///
/// Meanwhile `look` is called often. It gives the progress line, or a reason to wait no longer.
pub fn outlast<T: Send + 'static>(
    work: impl FnOnce(&dyn Fn(T)) + Send + 'static,
    mut look: impl FnMut() -> Result<String, Overrun>,
) -> Result<T, Overrun> {
    let (sender, receiver) = channel();
    let deliver = move |result| drop(sender.send(result));
    let thread = thread::Builder::new().stack_size(STACK_BYTES);
    thread
        .spawn(move || work(&deliver))
        .map_err(|_| Overrun::BrokeOff)?;
    let mut progress = ProgressLine {
        changed: Instant::now(),
        is_drawn: false,
    };
    loop {
        match receiver.recv_timeout(TICK) {
            Ok(result) => return Ok(result),
            Err(RecvTimeoutError::Timeout) => progress.draw(&look()?),
            Err(RecvTimeoutError::Disconnected) => return Err(Overrun::BrokeOff),
        }
    }
}

/// One line on standard error, if that is a terminal. It is wiped at the end.
struct ProgressLine {
    changed: Instant,
    is_drawn: bool,
}

impl ProgressLine {
    fn draw(&mut self, line: &str) {
        if self.changed.elapsed() >= REDRAW && io::stderr().is_terminal() {
            self.changed = Instant::now();
            self.is_drawn = write!(io::stderr(), "\r\x1b[K{line}").is_ok();
        }
    }
}

impl Drop for ProgressLine {
    fn drop(&mut self) {
        if self.is_drawn {
            let _ = write!(io::stderr(), "\r\x1b[K");
        }
    }
}
