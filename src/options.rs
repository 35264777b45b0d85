//! What the caller asks of a search.

use std::ops::Range;
use std::path::PathBuf;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use bvass_certificate::{FORMAT_VERSION, Limits};
use bvass_checker::Monitor;

/// How the exact reachable set is explored. Each strategy but `Pieces` and `Sieve` solves every system with two counters.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Strategy {
    /// The fastest: all engines that apply, side by side.
    #[default]
    Auto,
    /// The paper's algorithm, dropping each node that any processed node covers.
    Pruned,
    /// The paper's Algorithm 1, as printed.
    Paper,
    /// Only the search for pieces, whose cost follows the digits of the constants. It may give up.
    Pieces,
    /// Only bitset saturation, for displacements up to 1,023. It may give up.
    Sieve,
}

/// Which form of the exact set is preferred, where it can be had in more than one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum SetForm {
    /// A list of linear sets, even if it is long and pieces are found sooner.
    #[default]
    List,
    /// The form with the shortest certificate, of those that are found in about the same time.
    Shortest,
}

/// The settings of [`solve`](crate::solve) and [`ask`](crate::ask).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// How to explore.
    pub strategy: Strategy,
    /// Give up after this long. The default is never.
    pub timeout: Option<Duration>,
    /// Give up once the process has grown by this many bytes, with those of the
    /// [solver program](Self::solver_program). The default is 2 GiB.
    pub memory_limit: Option<u64>,
    /// Accept only evidence that can be checked without a solver.
    pub solver_free: bool,
    /// A `bvass` program of this release, which is started to run z3 and killed at a limit.
    /// By default z3 runs in a thread, which can only be asked to stop.
    pub solver_program: Option<PathBuf>,
    /// Write only certificates of format 1, which every release reads. That leaves out pieces, and
    /// an invariant of formulas then needs a solver.
    pub format_1: bool,
    /// Write only certificates that checkers of this format read. The default is the newest. An older
    /// one leaves out the engines that need a later one, and has no claim that something is always reachable.
    pub newest_format: u32,
    /// The form that [`describe`](crate::describe) prefers. [`solve`](crate::solve) always gives a list.
    pub form: SetForm,
    /// Caps on inputs: query texts, and certificates that are reused.
    pub limits: Limits,
    /// Progress and cancellation.
    pub control: Control,
    /// Under [`Strategy::Auto`], only the engines with these names run, unless it is empty.
    #[doc(hidden)]
    pub engines: Vec<String>,
    /// Positions of questions that ask together whether all their queries are always reachable. Once one
    /// is not, the others may stay unknown. Many queries for reachability together get derivations that are
    /// not shortened.
    #[doc(hidden)]
    pub conjunctions: Vec<Range<usize>>,
}

impl Options {
    /// Whether a certificate may have entries that came with this `version` of the format.
    pub(crate) fn allows_format(&self, version: u32) -> bool {
        version == 1 || (!self.format_1 && version <= self.newest_format)
    }
}

impl Default for Options {
    fn default() -> Options {
        Options {
            strategy: Strategy::Auto,
            timeout: None,
            memory_limit: Some(2 << 30),
            solver_free: false,
            solver_program: None,
            format_1: false,
            newest_format: FORMAT_VERSION,
            form: SetForm::List,
            limits: Limits::default(),
            control: Control::default(),
            engines: Vec::new(),
            conjunctions: Vec::new(),
        }
    }
}

/// A handle on a running search. Clones are the same handle, and may go to other threads.
///
/// ```
/// let model = bvass::parse("-> p (1000000000000000000, 0)\np -> p (-1, 1)")?;
/// let options = bvass::Options::default();
/// let control = options.control.clone();
/// std::thread::spawn(move || control.cancel());
/// assert!(matches!(bvass::solve(&model, &options), Err(bvass::Error::Cancelled)));
/// # Ok::<(), bvass::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Control {
    pub(crate) monitor: Arc<Monitor>,
    pub(crate) ticks: Arc<AtomicU64>,
    winding_up: Arc<AtomicBool>,
    statistics: Arc<Mutex<Vec<Statistics>>>,
}

/// What one engine has done.
#[derive(Clone, Debug)]
pub struct Statistics {
    pub engine: &'static str,
    /// The time for which its thread was not waiting for other engines.
    pub busy: Duration,
    pub ticks: u64,
    /// How many of the certified answers it has found.
    pub answers: usize,
}

impl Control {
    /// Stops the search soon, with [`Error::Cancelled`](crate::Error::Cancelled).
    pub fn cancel(&self) {
        self.monitor.cancel.store(true, Ordering::SeqCst);
    }

    /// Stops the search as a limit would: [`ask`](crate::ask) returns the answers found so far.
    pub fn wind_up(&self) {
        self.winding_up.store(true, Ordering::SeqCst);
    }

    pub(crate) fn is_stopping(&self) -> bool {
        self.is_cancelled() || self.winding_up.load(Relaxed)
    }

    /// Whether [`cancel`](Self::cancel) has been called.
    pub fn is_cancelled(&self) -> bool {
        self.monitor.cancel.load(Relaxed)
    }

    /// How many counted steps, or *ticks*, the busiest engine has taken.
    pub fn steps(&self) -> u64 {
        self.ticks.load(Relaxed)
    }

    /// What each engine did in the latest run under this handle.
    pub(crate) fn statistics(&self) -> MutexGuard<'_, Vec<Statistics>> {
        self.statistics
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
    }
}
