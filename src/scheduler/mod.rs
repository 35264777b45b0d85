//! Searches that run side by side, and are ranked by counted ticks so that the result is reproducible.
//!
//! Each search has a lane with a virtual clock, and each question a slot. For a slot, the result
//! posted at the earliest virtual time wins, however the threads were scheduled: a lane is stopped
//! only once its clock has passed the winner of every slot.

mod runner;
mod standings;
#[cfg(test)]
mod tests;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::{self, Scope};
use std::time::Duration;

pub use runner::Board;
use runner::Pacer;
use standings::{Moment, Phase, Standing, Standings};

use crate::budget::{Budget, lock};
use crate::ticks::{Counted, STACK_BYTES, Stop, Ticker};
use crate::{Error, Technique};

/// How long a waiting thread sleeps before it looks again.
const PAUSE: Duration = Duration::from_millis(1);
/// Once a limit has struck, lanes have this long to post what they hold.
const LAST_CALL: Duration = Duration::from_millis(150);

/// When a lane starts, and how fast it may go.
#[derive(Clone, Copy)]
pub struct Share {
    /// It starts once the first lane has taken this many ticks, or has given up.
    pub start: u64,
    /// It then takes one tick for this many of the first lane's.
    pub weight: u64,
}

impl Share {
    /// That of the first lane.
    pub const WHOLE: Share = Share {
        start: 0,
        weight: 1,
    };
}

type Entrant<'a, T> = Box<dyn FnOnce(&Ticker, &Board<T>) -> Counted + Send + 'a>;

/// One search.
pub struct Lane<'a, T> {
    technique: Technique,
    share: Share,
    search: Entrant<'a, T>,
}

impl<'a, T> Lane<'a, T> {
    pub fn new(
        technique: Technique,
        share: Share,
        search: impl FnOnce(&Ticker, &Board<T>) -> Counted + Send + 'a,
    ) -> Self {
        Lane {
            technique,
            share,
            search: Box::new(search),
        }
    }

    /// The same lane, with a start that is so many `times` later and a share that is as much smaller.
    pub fn slowed(mut self, times: u64) -> Self {
        self.share.start *= times;
        self.share.weight *= times;
        self
    }
}

/// The earliest result for a slot.
pub struct Won<T> {
    pub technique: Technique,
    pub result: T,
}

pub struct Finish<T> {
    /// For each slot.
    pub results: Vec<Option<Won<T>>>,
    /// Each lane's technique and, if it failed, why.
    pub lanes: Vec<(Technique, Option<Error>)>,
    /// The limit that had struck when the race ended.
    pub limit: Option<Error>,
}

impl<T> Finish<T> {
    /// Each technique once, with the first failure among its lanes. If that would hide the limit
    /// that ended the race, the first technique that the limit stopped reports the limit instead.
    pub fn tried(&self) -> Vec<(Technique, Option<Error>)> {
        let mut tried: Vec<(Technique, Option<Error>)> = Vec::new();
        for (technique, failure) in &self.lanes {
            match tried.iter_mut().find(|(known, _)| known == technique) {
                Some((_, known @ None)) => known.clone_from(failure),
                Some(_) => {}
                None => tried.push((*technique, failure.clone())),
            }
        }
        let is_limit = |failure: &Option<Error>| failure.is_some() && *failure == self.limit;
        let is_shown = tried.iter().any(|(_, failure)| is_limit(failure));
        let stopped = self.lanes.iter().find(|(_, failure)| is_limit(failure));
        if let Some((technique, limit)) = stopped.filter(|_| !is_shown) {
            for (_, failure) in tried.iter_mut().filter(|(known, _)| known == technique) {
                failure.clone_from(limit);
            }
        }
        tried
    }

    /// The result of a race for one slot.
    pub fn only(mut self) -> Result<T, Error> {
        if let Some(Some(won)) = self.results.pop() {
            return Ok(won.result);
        }
        let failures = Vec::from_iter(self.lanes.into_iter().filter_map(|(_, failure)| failure));
        let reason = match failures.first() {
            // Too many unbounded counters would stop every lane, so that outranks a limit.
            Some(unbounded @ Error::Unbounded(_)) => Some(unbounded),
            first => self.limit.as_ref().or(first),
        };
        Err(reason.cloned().unwrap_or(Error::Cancelled))
    }
}

/// What the lanes of a race share.
struct Track<'a, T> {
    budget: &'a Budget<'a>,
    standings: Mutex<Standings>,
    results: Mutex<Vec<Option<Won<T>>>>,
    /// A lane has ended or is due to start, or the race may be decided.
    changed: Condvar,
}

/// Runs `lanes` until every one of `slots` has its winner, all have ended, or a limit strikes.
///
/// `then` gets the finish at once. The lanes may need seconds more to free their memory.
///
/// A lane that panics has failed, and the others go on. With debug assertions the race then
/// panics too, so that no test passes on the answer of another lane.
pub fn race<T: Send, R>(
    budget: &Budget,
    slots: usize,
    lanes: Vec<Lane<T>>,
    then: impl FnOnce(Finish<T>) -> R,
) -> R {
    let standing = |lane: &Lane<T>| Standing {
        technique: lane.technique,
        clock: lane.share.start,
        phase: Phase::Waiting,
        overdue: None,
        failure: None,
    };
    let track = Track {
        budget,
        standings: Mutex::new(Standings::new(lanes.iter().map(standing).collect(), slots)),
        results: Mutex::new((0..slots).map(|_| None).collect()),
        changed: Condvar::new(),
    };
    let result = thread::scope(|scope| then(track.run(scope, lanes)));
    for standing in &lock(&track.standings).lanes {
        let failure = &standing.failure;
        let has_panicked = matches!(failure, Some(Error::Internal(_)));
        debug_assert!(!has_panicked, "a search has panicked: {failure:?}");
    }
    result
}

impl<T: Send> Track<'_, T> {
    fn run<'s>(&'s self, scope: &'s Scope<'s, '_>, lanes: Vec<Lane<'s, T>>) -> Finish<T> {
        // A lane gets its thread only when it is due, so that an easy question pays for one.
        let mut waiting = Vec::from_iter(lanes.into_iter().map(Some));
        let mut standings = lock(&self.standings);
        while !standings.is_decided() && self.budget.check_after(LAST_CALL).is_ok() {
            let due = standings.next_due();
            match due.and_then(|number| Some((number, waiting[number].take()?))) {
                Some((number, lane)) => self.start(scope, &mut standings, number, lane),
                None => standings = self.pause(standings),
            }
        }
        let limit = self.budget.check().err();
        let outcome = |standing: &Standing| match standing.phase {
            Phase::Ended => (standing.technique, standing.failure.clone()),
            _ => (standing.technique, limit.clone()),
        };
        let lanes = standings.lanes.iter().map(outcome).collect();
        standings.close();
        let results = lock(&self.results).iter_mut().map(Option::take).collect();
        Finish {
            results,
            lanes,
            limit,
        }
    }

    fn start<'s>(
        &'s self,
        scope: &'s Scope<'s, '_>,
        standings: &mut Standings,
        number: usize,
        lane: Lane<'s, T>,
    ) {
        let start = standings.earliest(number);
        let is_lost = standings.is_lost(start);
        let standing = &mut standings.lanes[number];
        standing.clock = start.clock;
        standing.phase = Phase::Ended;
        if is_lost {
            return;
        }
        let thread = thread::Builder::new().stack_size(STACK_BYTES);
        match thread.spawn_scoped(scope, move || self.run_lane(lane, start)) {
            Ok(_) => standing.phase = Phase::Running,
            Err(_) => standing.failure = Some(Error::Memory),
        }
    }

    fn run_lane(&self, lane: Lane<T>, start: Moment) {
        let pacer = Pacer::new(self, start, lane.share.weight);
        let ticker = Ticker::new(&pacer);
        let board = Board {
            pacer: &pacer,
            ticker: &ticker,
        };
        let search = || ticker.look().and_then(|()| (lane.search)(&ticker, &board));
        let failure = match catch_unwind(AssertUnwindSafe(search)) {
            Ok(Err(Stop::Failed(error))) => *error,
            Ok(_) => return,
            Err(payload) => Error::of_panic(payload.as_ref()),
        };
        lock(&self.standings).lanes[start.lane].failure = Some(failure);
    }
}

impl<T> Track<'_, T> {
    fn pause<'g>(&self, standings: MutexGuard<'g, Standings>) -> MutexGuard<'g, Standings> {
        let woken = self.changed.wait_timeout(standings, PAUSE);
        let (standings, _) = woken.unwrap_or_else(PoisonError::into_inner);
        standings
    }
}

/// Runs one piece of counted work under the limits, on a stack that is large enough.
pub fn alone<T: Send>(
    budget: &Budget,
    work: impl FnOnce(&Ticker) -> Counted<T> + Send,
) -> Result<T, Error> {
    let lane = Lane::new(Technique::Given, Share::WHOLE, |ticker, board| {
        board.post(0, work(ticker)?);
        Ok(())
    });
    race(budget, 1, vec![lane], Finish::only)
}
