//! Runs engines in parallel, and ranks their results by ticks, so that the outcome is reproducible.
//!
//! Each engine has a thread and a virtual clock, which its ticks advance. For each goal, the result
//! with the earliest virtual time wins, however the threads were scheduled. An engine is stopped
//! only once its clock has passed the winner of every goal.

mod pacer;
mod results;
#[cfg(test)]
mod tests;
mod timeline;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::{self, Scope};
use std::time::Duration;

use pacer::Pacer;
pub use results::Results;
use timeline::{Moment, Phase, Timeline};

use crate::Error;
use crate::budget::{Budget, lock};
use crate::ticks::{Counted, STACK_BYTES, Stop, Ticker};

/// How long a waiting thread sleeps before it looks again.
const PAUSE: Duration = Duration::from_millis(1);
/// Once a limit has struck, engines have this long to post what they hold.
const TIME_TO_POST: Duration = Duration::from_millis(150);

/// When an engine starts, and its share of the virtual time.
#[derive(Clone, Copy, Debug)]
pub struct Schedule {
    /// The virtual time at which it starts.
    pub start: u64,
    /// It starts sooner if the engine with this name ends before then.
    pub fallback_for: Option<&'static str>,
    /// Its share is `1 / slowdown`: each of its ticks advances its clock by this much.
    pub slowdown: u64,
    /// It has a full share for this many ticks, before the slowdown applies.
    pub head_start: u64,
}

impl Schedule {
    /// A full share, from the virtual time `start` on.
    pub fn from(start: u64) -> Schedule {
        Schedule {
            start,
            fallback_for: None,
            slowdown: 1,
            head_start: 0,
        }
    }

    /// The same start, with a share that is so many `times` smaller.
    pub fn slowed(self, times: u64) -> Schedule {
        Schedule {
            slowdown: self.slowdown * times,
            ..self
        }
    }
}

/// An engine's work on one problem. It posts results of type `T`.
pub type Work<'a, T> = Box<dyn FnOnce(&Ticker, &Results<T>) -> Counted + Send + 'a>;

/// An engine, ready to run.
pub struct Task<'a, T> {
    pub name: &'static str,
    pub schedule: Schedule,
    pub work: Work<'a, T>,
}

/// A result for one goal.
pub struct Posted<T> {
    moment: Moment,
    pub result: T,
}

impl<T> Posted<T> {
    /// The position of the task that has posted it.
    pub fn task(&self) -> usize {
        self.moment.task
    }

    pub fn virtual_time(&self) -> u64 {
        self.moment.clock
    }
}

/// What one task did.
#[derive(Debug)]
pub struct Report {
    pub name: &'static str,
    pub ticks: u64,
    /// The time for which its thread was not waiting for other tasks.
    pub busy: Duration,
    /// The limit or obstacle that ended it.
    pub failure: Option<Error>,
}

/// How a run has ended.
pub struct Outcome<T> {
    /// For each goal, its results in order of virtual time. The first is the winner.
    pub results: Vec<Vec<Posted<T>>>,
    /// For each task.
    pub reports: Vec<Report>,
    /// The limit that had struck by the end.
    pub limit: Option<Error>,
}

/// What the threads of a run share.
struct Shared<'a, T> {
    budget: &'a Budget<'a>,
    timeline: Mutex<Timeline>,
    results: Mutex<Vec<Vec<Posted<T>>>>,
    /// Signals that a task has ended or is due to start, or that the run may be decided.
    changed: Condvar,
}

/// Runs `tasks` until each of so many `goals` has its winner, all tasks have ended, or a limit strikes.
///
/// `then` gets the outcome at once. The tasks may need seconds more to free their memory.
///
/// A task that panics has failed, and the others go on. With debug assertions this function then
/// panics too, so that no test passes on the answer of another engine.
pub fn run<T: Send, R>(
    budget: &Budget,
    goals: usize,
    tasks: Vec<Task<T>>,
    then: impl FnOnce(Outcome<T>) -> R,
) -> R {
    let schedules = tasks.iter().map(|task| (task.name, task.schedule));
    let shared = Shared {
        budget,
        timeline: Mutex::new(Timeline::new(schedules, goals)),
        results: Mutex::new((0..goals).map(|_| Vec::new()).collect()),
        changed: Condvar::new(),
    };
    let result = thread::scope(|scope| then(shared.supervise(scope, tasks)));
    for task in &lock(&shared.timeline).tasks {
        let failure = &task.failure;
        let has_panicked = matches!(failure, Some(Error::Internal(_)));
        debug_assert!(!has_panicked, "{} has panicked: {failure:?}", task.name);
    }
    result
}

impl<T: Send> Shared<'_, T> {
    fn supervise<'s>(&'s self, scope: &'s Scope<'s, '_>, tasks: Vec<Task<'s, T>>) -> Outcome<T> {
        // A task gets its thread only when it is due, so that an easy question pays for one thread.
        let mut waiting = Vec::from_iter(tasks.into_iter().map(Some));
        let mut timeline = lock(&self.timeline);
        while !timeline.is_decided() && self.budget.check_after(TIME_TO_POST).is_ok() {
            let due = timeline.next_due();
            match due.and_then(|number| Some((number, waiting[number].take()?))) {
                Some((number, task)) => self.start(scope, &mut timeline, number, task),
                None => timeline = self.pause(timeline),
            }
        }
        let limit = self.budget.check().err();
        let reports = timeline.tasks.iter().map(|task| task.report(&limit));
        let reports = reports.collect();
        timeline.close();
        let mut results = Vec::from_iter(lock(&self.results).iter_mut().map(std::mem::take));
        for posted in &mut results {
            posted.sort_by_key(|each| each.moment);
        }
        Outcome {
            results,
            reports,
            limit,
        }
    }

    fn start<'s>(
        &'s self,
        scope: &'s Scope<'s, '_>,
        timeline: &mut Timeline,
        number: usize,
        task: Task<'s, T>,
    ) {
        let start = timeline.earliest(number);
        let is_too_late = timeline.is_too_late(start);
        let progress = &mut timeline.tasks[number];
        progress.clock = start.clock;
        progress.phase = Phase::Ended;
        if is_too_late {
            return;
        }
        let thread = thread::Builder::new().stack_size(STACK_BYTES);
        match thread.spawn_scoped(scope, move || self.run_task(task, start)) {
            Ok(_) => progress.begin(),
            Err(_) => progress.failure = Some(Error::Memory),
        }
    }

    fn run_task(&self, task: Task<T>, start: Moment) {
        let _span = tracing::info_span!("engine", name = task.name).entered();
        tracing::info!(time = start.clock, "starts");
        let pacer = Pacer::new(self, start, task.schedule);
        let ticker = Ticker::new(&pacer);
        let results = Results::new(&pacer, &ticker);
        let work = || ticker.poll().and_then(|()| (task.work)(&ticker, &results));
        let failure = match catch_unwind(AssertUnwindSafe(work)) {
            Ok(Err(Stop::Failed(error))) => Some(*error),
            Ok(_) => None,
            Err(payload) => Some(Error::of_panic(payload.as_ref())),
        };
        tracing::info!(ticks = ticker.ticks(), ?failure, "ends");
        let mut timeline = lock(&self.timeline);
        pacer.publish(&mut timeline, ticker.ticks());
        timeline.tasks[start.task].end(failure);
        self.changed.notify_all();
    }
}

impl<T> Shared<'_, T> {
    fn pause<'g>(&self, timeline: MutexGuard<'g, Timeline>) -> MutexGuard<'g, Timeline> {
        let woken = self.changed.wait_timeout(timeline, PAUSE);
        let (timeline, _) = woken.unwrap_or_else(PoisonError::into_inner);
        timeline
    }
}
