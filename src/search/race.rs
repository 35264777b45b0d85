//! Searches that run side by side, and are ranked by counted steps so that the result is reproducible.
//!
//! Each lane has a virtual clock. For each slot, the result posted at the earliest virtual time wins, however
//! the threads were scheduled: a lane is stopped only once its clock has passed the winner of every slot.

use std::cell::Cell;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::{Builder, ScopedJoinHandle};
use std::time::Duration;

pub use crate::budget::Budget;
use crate::{Error, Technique};

/// Why a lane ends early.
#[derive(Clone, Debug, PartialEq)]
pub enum Stop {
    /// Other lanes have filled every slot.
    Beaten,
    /// Boxed, because every counted step returns this type.
    Failed(Box<Error>),
}

impl From<Error> for Stop {
    fn from(error: Error) -> Stop {
        Stop::Failed(Box::new(error))
    }
}

/// The result of anything that counts steps.
pub type Counted<T = ()> = Result<T, Stop>;

/// Steps between two looks at the limits and the other lanes.
const STRIDE: u64 = 2_048;
/// Steps by which a side lane may run ahead of the first.
const LEAD: u64 = 64 * STRIDE;
/// Provers recurse on the size of their proofs. Only the pages that are touched count as memory.
const STACK_BYTES: usize = 128 << 20;
/// The depth of recursion that is sure to fit that stack.
const MAX_DEPTH: usize = 50_000;
/// How long a waiting thread sleeps before it looks again.
const PAUSE: Duration = Duration::from_millis(1);

pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A virtual time, with the lane's number to break ties.
type Moment = (u64, usize);

#[derive(Clone, Copy, PartialEq)]
enum Phase {
    /// It will start once the first lane's clock reaches its own, or that lane ends.
    Waiting,
    Running,
    Ended,
}

struct Runner {
    technique: Technique,
    clock: u64,
    phase: Phase,
}

struct Standings {
    lanes: Vec<Runner>,
    /// When each slot was first filled.
    filled: Vec<Option<Moment>>,
    /// The latest of those moments, once there is one for every slot.
    horizon: Option<Moment>,
    empty_slots: usize,
}

impl Standings {
    /// The earliest time at which `lane` may yet post a result.
    fn earliest(&self, lane: usize) -> Moment {
        match self.lanes[lane] {
            Runner {
                phase: Phase::Waiting,
                clock,
                ..
            } => (clock.min(self.lanes[0].clock), lane),
            Runner {
                phase: Phase::Running,
                clock,
                ..
            } => (clock, lane),
            Runner {
                phase: Phase::Ended,
                ..
            } => (u64::MAX, lane),
        }
    }

    fn is_due(&self, lane: usize) -> bool {
        let first = &self.lanes[0];
        self.lanes[lane].phase == Phase::Waiting
            && (first.phase == Phase::Ended || first.clock >= self.lanes[lane].clock)
    }

    fn is_lost(&self, moment: Moment) -> bool {
        self.horizon.is_some_and(|horizon| horizon < moment)
    }
}

struct Track<'a> {
    budget: &'a Budget<'a>,
    standings: Mutex<Standings>,
    /// A lane has ended or is due to start, or the last slot has been filled.
    changed: Condvar,
}

/// One lane's count of its steps. A step is roughly one hash lookup.
pub struct Meter<'a> {
    track: &'a Track<'a>,
    lane: usize,
    weight: u64,
    clock: Cell<u64>,
    next_look: Cell<u64>,
}

impl Meter<'_> {
    #[inline]
    pub fn tick(&self, steps: u64) -> Counted {
        self.clock.set(
            self.clock
                .get()
                .saturating_add(steps.saturating_mul(self.weight)),
        );
        if self.clock.get() < self.next_look.get() {
            Ok(())
        } else {
            self.look()
        }
    }

    /// The steps that this lane has taken, plus a constant.
    pub fn steps(&self) -> u64 {
        self.clock.get() / self.weight
    }

    /// Guards a recursion that has reached `depth`.
    pub fn descend(&self, depth: usize) -> Counted {
        if depth > MAX_DEPTH {
            return Err(Error::Unsupported(
                "the proof needs cases that are nested too deep".to_owned(),
            )
            .into());
        }
        self.tick(1)
    }

    /// Fails if the limits are reached or the lane has lost. A side lane also waits here, to take only its share.
    #[cold]
    pub fn look(&self) -> Counted {
        let clock = self.clock.get();
        self.next_look
            .set(clock.saturating_add(STRIDE * self.weight));
        let in_pace = |first: &Runner| {
            first.phase == Phase::Ended || first.clock.saturating_add(LEAD * self.weight) >= clock
        };
        let standings = self.wait(|standings| in_pace(&standings.lanes[0]))?;
        if self.lane == 0 {
            self.track
                .budget
                .options
                .control
                .steps
                .fetch_max(clock, Relaxed);
            if (0..standings.lanes.len()).any(|lane| standings.is_due(lane)) {
                self.track.changed.notify_all();
            }
        }
        Ok(())
    }

    /// Lets the first lane put off the start of another, if that is still to come.
    pub fn postpone(&self, technique: Technique, start: u64) {
        if self.lane == 0 {
            let to_come = |it: &&mut Runner| {
                it.technique == technique
                    && it.phase == Phase::Waiting
                    && it.clock > self.clock.get()
            };
            lock(&self.track.standings)
                .lanes
                .iter_mut()
                .filter(to_come)
                .for_each(|runner| runner.clock = start);
        }
    }

    /// Whether `slot` is still empty at this lane's time. The answer does not depend on scheduling.
    pub fn is_open(&self, slot: usize) -> Counted<bool> {
        let now = (self.clock.get(), self.lane);
        let taken =
            |standings: &Standings| standings.filled[slot].is_some_and(|moment| moment <= now);
        let caught_up = |standings: &Standings| {
            (0..standings.lanes.len()).all(|lane| standings.earliest(lane) >= now)
        };
        self.wait(|standings| taken(standings) || caught_up(standings))
            .map(|standings| !taken(&standings))
    }

    /// A test that another thread may make: this lane has lost, or the limits are reached.
    pub fn is_over(&self) -> impl Fn() -> bool + Sync {
        let (track, now) = (self.track, (self.clock.get(), self.lane));
        move || track.budget.check().is_err() || lock(&track.standings).is_lost(now)
    }

    fn wait(&self, ready: impl Fn(&Standings) -> bool) -> Counted<MutexGuard<'_, Standings>> {
        let mut standings = lock(&self.track.standings);
        standings.lanes[self.lane].clock = self.clock.get();
        loop {
            if standings.is_lost((self.clock.get(), self.lane)) {
                return Err(Stop::Beaten);
            }
            self.track.budget.check()?;
            if ready(&standings) {
                return Ok(standings);
            }
            standings = self
                .track
                .changed
                .wait_timeout(standings, PAUSE)
                .unwrap_or_else(PoisonError::into_inner)
                .0;
        }
    }
}

/// Marks the lane as ended even if it panics, so that no other waits for it.
impl Drop for Meter<'_> {
    fn drop(&mut self) {
        let runner = &mut lock(&self.track.standings).lanes[self.lane];
        (runner.clock, runner.phase) = (self.clock.get(), Phase::Ended);
        self.track.changed.notify_all();
    }
}

/// Offers a result for a slot.
pub type Post<'a, T> = &'a dyn Fn(usize, T);

type Search<'a, T> = Box<dyn FnOnce(&Meter, Post<T>) -> Counted + Send + 'a>;

/// One search.
pub struct Lane<'a, T> {
    technique: Technique,
    start: u64,
    weight: u64,
    search: Search<'a, T>,
}

impl<'a, T> Lane<'a, T> {
    /// A search that starts once the first lane has taken `start` steps or given up, and then takes one step for
    /// each `weight` of that lane.
    pub fn new(
        technique: Technique,
        start: u64,
        weight: u64,
        search: impl FnOnce(&Meter, Post<T>) -> Counted + Send + 'a,
    ) -> Self {
        Lane {
            technique,
            start,
            weight,
            search: Box::new(search),
        }
    }
}

pub struct Finish<T> {
    /// The winning lane's technique and result, for each slot.
    pub results: Vec<Option<(Technique, T)>>,
    /// Each lane's technique and, if it failed, why.
    pub lanes: Vec<(Technique, Option<Error>)>,
}

impl<T> Finish<T> {
    /// The result of a race for one slot.
    pub fn only(mut self) -> Result<T, Error> {
        let failure = || {
            self.lanes
                .into_iter()
                .find_map(|lane| lane.1)
                .unwrap_or(Error::Cancelled)
        };
        self.results
            .pop()
            .flatten()
            .map(|result| result.1)
            .ok_or_else(failure)
    }
}

/// Runs `lanes` until every one of `slots` has its winner, or all have ended.
pub fn race<T: Send>(budget: &Budget, slots: usize, lanes: Vec<Lane<T>>) -> Finish<T> {
    let runners = lanes
        .iter()
        .map(|lane| Runner {
            technique: lane.technique,
            clock: lane.start,
            phase: Phase::Waiting,
        })
        .collect();
    let horizon = (slots == 0).then_some((0, 0));
    let standings = Mutex::new(Standings {
        lanes: runners,
        filled: vec![None; slots],
        horizon,
        empty_slots: slots,
    });
    let track = &Track {
        budget,
        standings,
        changed: Condvar::new(),
    };
    let results = Mutex::new(Vec::from_iter((0..slots).map(|_| None)));
    let run = &|number: usize, clock: u64, lane: Lane<T>| {
        let meter = Meter {
            track,
            lane: number,
            weight: lane.weight,
            clock: Cell::new(clock),
            next_look: Cell::new(0),
        };
        let post = |slot: usize, result: T| {
            let (now, mut standings) = ((meter.clock.get(), number), lock(&track.standings));
            if standings.filled[slot].is_none_or(|earlier| now < earlier) {
                standings.empty_slots -= usize::from(standings.filled[slot].replace(now).is_none());
                lock(&results)[slot] = Some((lane.technique, result));
                if standings.empty_slots == 0 {
                    standings.horizon = standings.filled.iter().copied().max().flatten();
                }
            }
        };
        if let Err(Stop::Failed(error)) = meter.look().and_then(|()| (lane.search)(&meter, &post)) {
            Some(*error)
        } else {
            None
        }
    };
    let mut outcomes = Vec::from_iter(lanes.iter().map(|lane| (lane.technique, None)));
    std::thread::scope(|scope| {
        // A lane gets its thread only when it is due, so that an easy question pays for one.
        let (mut waiting, mut threads) =
            (Vec::from_iter(lanes.into_iter().enumerate()), Vec::new());
        let mut standings = lock(&track.standings);
        while !waiting.is_empty() {
            let Some(at) = waiting.iter().position(|lane| standings.is_due(lane.0)) else {
                standings = track
                    .changed
                    .wait(standings)
                    .unwrap_or_else(PoisonError::into_inner);
                continue;
            };
            let (number, lane) = waiting.remove(at);
            let (clock, _) = standings.earliest(number);
            (standings.lanes[number].clock, standings.lanes[number].phase) = (clock, Phase::Ended);
            if !standings.is_lost((clock, number)) {
                match Builder::new()
                    .stack_size(STACK_BYTES)
                    .spawn_scoped(scope, move || run(number, clock, lane))
                {
                    Ok(thread) => {
                        standings.lanes[number].phase = Phase::Running;
                        threads.push((number, thread));
                    }
                    Err(_) => outcomes[number].1 = Some(Error::Memory),
                }
            }
        }
        drop(standings);
        let join = |thread: ScopedJoinHandle<_>| {
            thread
                .join()
                .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        };
        threads
            .into_iter()
            .for_each(|(number, thread)| outcomes[number].1 = join(thread));
    });
    Finish {
        results: results.into_inner().unwrap_or_else(PoisonError::into_inner),
        lanes: outcomes,
    }
}

/// Runs one piece of counted work under the limits.
pub fn alone<T: Send>(
    budget: &Budget,
    work: impl FnOnce(&Meter) -> Counted<T> + Send,
) -> Result<T, Error> {
    race(
        budget,
        1,
        vec![Lane::new(Technique::Given, 0, 1, |meter, post| {
            work(meter).map(|result| post(0, result))
        })],
    )
    .only()
}

#[cfg(test)]
pub mod testing {
    use super::*;
    use crate::Options;

    pub fn with_meter(test: impl FnOnce(&Meter) + Send) {
        let work = |meter: &Meter| {
            test(meter);
            Ok(())
        };
        alone(&Budget::new(&Options::default()), work).unwrap();
    }

    fn lane(
        name: &'static str,
        start: u64,
        weight: u64,
        steps: u64,
        pause: u64,
    ) -> Lane<'static, &'static str> {
        Lane::new(Technique::Given, start, weight, move |meter, post| {
            std::thread::sleep(Duration::from_millis(pause));
            (0..steps)
                .try_for_each(|_| meter.tick(1))
                .map(|()| post(0, name))
        })
    }

    fn winner(lanes: Vec<Lane<&'static str>>) -> &'static str {
        race(&Budget::new(&Options::default()), 1, lanes)
            .only()
            .unwrap()
    }

    #[test]
    fn the_fewest_steps_win_however_slow_the_thread() {
        assert_eq!(
            winner(vec![
                lane("quick", 0, 1, 100_000, 0),
                lane("slow", 50_000, 8, 6_000, 50)
            ]),
            "slow"
        );
        assert_eq!(
            winner(vec![
                lane("slow", 0, 1, 100_000, 50),
                lane("quick", 50_000, 8, 7_000, 0)
            ]),
            "slow"
        );
    }

    #[test]
    fn a_side_lane_gets_its_share_beside_an_endless_search() {
        assert_eq!(
            winner(vec![
                lane("endless", 0, 1, u64::MAX, 0),
                lane("side", 1_000_000, 16, 100_000, 0)
            ]),
            "side"
        );
    }
}
