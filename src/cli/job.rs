//! What every command shares: its inputs, its limits, and a watch on them.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use bvass_certificate::Certificate;
use bvass_certificate::text::escaped;
use bvass_checker::cli::watch::{Clock, Overrun, outlast};
use bvass_checker::cli::{self, Error, Exit, LimitFlags};
use bvass_checker::solver::worker::resident_bytes;
use bvass_checker::{Closure, Verified};
use serde_json::{Map, Value};

use super::arguments::{FinalFlag, Input, Search};
use super::engines::{statistics_json, statistics_text};
use super::load::load;
use super::queries::warn;
use crate::frontend::Subject;
use crate::tuning::Assignment;
use crate::{Description, Limits, Model, Options, Wanted};

/// How long a search may take to wind up after a limit, before the command goes on without it.
/// That is more than the library gives itself, and leaves time to end within two seconds.
const WIND_UP: Duration = Duration::from_millis(1_600);

/// The time for a search that is not sure to end, unless a limit is given.
pub const LONGEST_OPEN_SEARCH: Duration = Duration::from_secs(600);

/// The time for questions about `model`, unless a limit is given. With over two counters no search
/// is sure to end.
pub fn default_timeout(model: &Model) -> Option<Duration> {
    (model.counters().len() > 2).then_some(LONGEST_OPEN_SEARCH)
}

/// Why a command cannot go on.
pub enum Halt {
    Limit(Overrun),
    Failed(Error),
}

impl From<Error> for Halt {
    fn from(error: Error) -> Halt {
        Halt::Failed(error)
    }
}

impl From<Halt> for Error {
    fn from(halt: Halt) -> Error {
        match halt {
            Halt::Limit(overrun) => overrun.into(),
            Halt::Failed(error) => error,
        }
    }
}

pub struct Job {
    /// Its memory limit counts from the start of the command, and its time limit is in `clock`.
    pub options: Options,
    pub clock: Clock,
    memory_at_start: u64,
    wants_statistics: bool,
    /// The files that the command reads.
    inputs: Vec<PathBuf>,
}

/// An error of the library, with its exit code.
pub fn failed(error: crate::Error) -> Error {
    match error {
        crate::Error::Syntax(error) => Error::syntax("query", &error),
        crate::Error::Certificate(failure) => failure.into(),
        crate::Error::NotExact => Error::usage(error),
        _ => Error::new(Exit::NoVerdict, error),
    }
}

/// A limit in the library's terms.
pub fn limit_error(overrun: Overrun) -> crate::Error {
    match overrun {
        Overrun::Signal => crate::Error::Cancelled,
        Overrun::Time => crate::Error::Time,
        Overrun::Memory => crate::Error::Memory,
        Overrun::BrokeOff => crate::Error::Internal(overrun.to_string()),
    }
}

pub fn decoded(bytes: &[u8]) -> Result<Certificate, Error> {
    Certificate::decode(bytes).map_err(|error| Error::new(Exit::Refused, error))
}

/// Whether a search that has grown by `grown` bytes has failed to stop at `limit`.
///
/// Checking what it found takes memory too, and even a small search needs its threads.
fn is_far_past(limit: u64, grown: u64) -> bool {
    grown > limit.saturating_add(limit / 2).saturating_add(48 << 20)
}

impl Job {
    /// A command without limits on time and memory.
    pub fn new(limits: &LimitFlags) -> Job {
        let options = Options {
            limits: limits.limits(),
            memory_limit: None,
            solver_program: Some(bvass_checker::solver::launch::this_program()),
            ..Options::default()
        };
        Job {
            options,
            clock: Clock::start(None),
            memory_at_start: resident_bytes(),
            wants_statistics: false,
            inputs: Vec::new(),
        }
    }

    /// A command with the settings of a search.
    pub fn searching(limits: &LimitFlags, search: &Search) -> Job {
        let mut job = Job::new(limits);
        job.options.strategy = search.strategy;
        job.options.memory_limit = Some(search.memory_limit);
        job.options.format_1 = search.format_1;
        job.options.engines.clone_from(&search.engines);
        job.clock.timeout = search.timeout;
        job.wants_statistics = search.stats;
        search.tune.iter().for_each(Assignment::apply);
        job
    }

    /// Under `--stats`, says on standard error what each engine has done.
    pub fn note_statistics(&self) {
        if self.wants_statistics {
            cli::note(&statistics_text(&self.options.control.statistics()));
        }
    }

    /// The keys that `--stats` adds to a JSON object. Without that flag there are none.
    pub fn statistics_keys(&self) -> Map<String, Value> {
        let mut keys = Map::new();
        if self.wants_statistics {
            let statistics = statistics_json(&self.options.control.statistics());
            keys.insert("statistics".to_owned(), statistics);
        }
        keys
    }

    fn grown(&self) -> u64 {
        resident_bytes().saturating_sub(self.memory_at_start)
    }

    /// The result of `work`, unless a limit strikes first. There is nothing to wind up.
    pub fn prepare<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Limits) -> Result<T, Error> + Send + 'static,
    ) -> Result<T, Halt> {
        let look = || {
            self.clock.check()?;
            if self
                .options
                .memory_limit
                .is_some_and(|limit| self.grown() > limit)
            {
                return Err(Overrun::Memory);
            }
            Ok(format!("reading: {:.1?}", self.clock.elapsed()))
        };
        let limits = self.options.limits.clone();
        Ok(outlast(move |deliver| deliver(work(&limits)), look).map_err(Halt::Limit)??)
    }

    /// The result of `work`, which makes a document, unless a signal comes first.
    ///
    /// The limits do not apply, since what a search has found within them must still be shown.
    pub fn render<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> Result<T, Error> + Send + 'static,
    ) -> Result<T, Error> {
        let unlimited = Clock::start(None);
        let look = || {
            unlimited.check()?;
            Ok(format!("writing: {:.1?}", self.clock.elapsed()))
        };
        outlast(move |deliver| deliver(work()), look)?
    }

    /// Reads the model or net, and warns of what is odd about it.
    pub fn open(&mut self, input: &Input) -> Result<Arc<Subject>, Halt> {
        self.open_with(input, &FinalFlag { written: None })
    }

    /// Like [`open`](Self::open), for a command that has `--final`.
    pub fn open_with(
        &mut self,
        input: &Input,
        final_marking: &FinalFlag,
    ) -> Result<Arc<Subject>, Halt> {
        let path = input.model.clone();
        let format = input.format.input_format;
        self.inputs.push(path.clone());
        let final_marking = final_marking.written.clone();
        self.prepare(move |limits| {
            let mut subject = load(&path, format, limits)?;
            if let Some(written) = final_marking {
                let unusable =
                    |cause: String| Error::usage(format!("--final: {}", escaped(&cause)));
                warn(subject.set_final_marking(&written).map_err(unusable)?);
            }
            cli::warn_about(&path, &subject.model);
            Ok(Arc::new(subject))
        })
    }

    pub fn read(&mut self, path: &Path) -> Result<Arc<Vec<u8>>, Halt> {
        self.inputs.push(path.to_owned());
        let path = path.to_owned();
        self.prepare(move |limits| cli::read_bytes(&path, limits).map(Arc::new))
    }

    pub fn read_optional(&mut self, path: Option<&Path>) -> Result<Option<Arc<Vec<u8>>>, Halt> {
        path.map(|path| self.read(path)).transpose()
    }

    /// Gives questions their [`default_timeout`].
    pub fn will_ask_about(&mut self, subject: &Subject) {
        self.clock.timeout = self.clock.timeout.or(default_timeout(&subject.model));
    }

    /// Sets a default time limit, since that search is not sure to end even with two counters.
    pub fn will_ask_what_is_always_reachable(&mut self) {
        self.clock.timeout = self.clock.timeout.or(Some(LONGEST_OPEN_SEARCH));
    }

    /// Refuses, before any work is done, an output that is an input or cannot be written.
    pub fn will_write(&self, path: Option<&Path>) -> Result<(), Error> {
        path.map_or(Ok(()), |path| cli::check_output(path, &self.inputs))
    }

    /// Verifies, by its witnesses, a certificate that the command builds on.
    pub fn verify(&self, subject: &Subject, bytes: &Arc<Vec<u8>>) -> Result<Verified, Error> {
        let mut check = bvass_checker::Options::default();
        check.closure = Closure::Witness;
        check.limits = self.options.limits.clone();
        check.solver_program = self.options.solver_program.clone();
        let verified = cli::verify_watched(&subject.model, bytes, &check, &self.clock)?;
        Ok(subject.hide_helpers(verified))
    }

    pub fn describe(&self, subject: &Arc<Subject>, wanted: Wanted) -> Result<Description, Error> {
        let model = subject.model.clone();
        let described = self.search(move |options, deliver| {
            crate::describe_promptly(&model, options, wanted, deliver)
        });
        self.note_statistics();
        described.map_err(failed)
    }

    /// Runs `work` with the time and memory that are left, under a progress line.
    ///
    /// A signal makes it wind up. If it is slow to, or overruns a limit, the command goes on without it.
    pub fn search<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Options, &dyn Fn(Result<T, crate::Error>)) + Send + 'static,
    ) -> Result<T, crate::Error> {
        let mut options = self.options.clone();
        options.timeout = self.clock.time_left();
        options.memory_limit = options
            .memory_limit
            .map(|limit| limit.saturating_sub(self.grown()));
        let control = &self.options.control;
        let mut overrun_since = None;
        let look = || {
            let grown = self.grown();
            let overrun = match self.clock.check() {
                Err(overrun) => Some(overrun),
                Ok(()) => self
                    .options
                    .memory_limit
                    .filter(|&limit| is_far_past(limit, grown))
                    .map(|_| Overrun::Memory),
            };
            if overrun == Some(Overrun::Signal) {
                control.wind_up();
            }
            if let Some(overrun) = overrun
                && overrun_since.get_or_insert_with(Instant::now).elapsed() > WIND_UP
            {
                return Err(overrun);
            }
            let millions = control.steps() / 1_000_000;
            Ok(format!(
                "searching: {:.1?}, {millions} million ticks, {} MiB",
                self.clock.elapsed(),
                grown >> 20
            ))
        };
        outlast(move |deliver| work(&options, deliver), look).map_err(limit_error)?
    }
}
