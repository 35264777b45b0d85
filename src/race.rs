//! Searches that run side by side, and are ranked by counted steps so that the result is reproducible.
//!
//! Each lane has a virtual clock. For each slot, the result posted at the earliest virtual time wins, however
//! the threads were scheduled: a lane is stopped only once its clock has passed the winner of every slot.

use std::cell::Cell;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use crate::{Error, Options, Technique};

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
pub type Step<T = ()> = Result<T, Stop>;

/// Steps between two looks at the limits and the other lanes.
const STRIDE: u64 = 2_048;
/// Provers recurse on the size of their proofs. Only the pages that are touched count as memory.
const STACK_BYTES: usize = 256 << 20;
/// The depth of recursion that is sure to fit that stack.
const MAX_DEPTH: usize = 100_000;
const PAUSE: Duration = Duration::from_millis(2);

/// The limits of one call, from its start.
pub struct Budget<'a> {
    pub options: &'a Options,
    started: Instant,
    /// The memory in use at the start, and when it was last looked at.
    memory: Mutex<(u64, Instant)>,
}

impl<'a> Budget<'a> {
    pub fn new(options: &'a Options) -> Budget<'a> {
        Budget { options, started: Instant::now(), memory: Mutex::new((resident_bytes(), Instant::now())) }
    }

    pub fn time_left(&self) -> Duration {
        self.options.timeout.map_or(Duration::MAX, |timeout| timeout.saturating_sub(self.started.elapsed()))
    }

    pub fn check(&self) -> Result<(), Error> {
        if self.options.control.is_cancelled() {
            return Err(Error::Cancelled);
        }
        if self.time_left().is_zero() {
            return Err(Error::Time);
        }
        let mut memory = lock(&self.memory);
        if memory.1.elapsed() > 2 * PAUSE {
            if self.options.memory_limit.is_some_and(|limit| resident_bytes().saturating_sub(memory.0) > limit) {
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

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A virtual time, with the lane's number to break ties.
type Moment = (u64, usize);

struct Standings {
    /// Each lane's clock, and whether it still runs.
    lanes: Vec<(u64, bool)>,
    /// When each slot was first filled.
    filled: Vec<Option<Moment>>,
    /// The latest of those moments, once there is one for every slot.
    horizon: Option<Moment>,
    empty_slots: usize,
}

struct Track<'a> {
    budget: &'a Budget<'a>,
    starts: Vec<u64>,
    standings: Mutex<Standings>,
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
    pub fn tick(&self, steps: u64) -> Step {
        self.clock.set(self.clock.get().saturating_add(steps.saturating_mul(self.weight)));
        if self.clock.get() < self.next_look.get() { Ok(()) } else { self.look() }
    }

    /// The steps that this lane has taken, plus a constant.
    pub fn steps(&self) -> u64 {
        self.clock.get() / self.weight
    }

    /// Guards a recursion that has reached `depth`.
    pub fn descend(&self, depth: usize) -> Step {
        if depth > MAX_DEPTH {
            return Err(Error::Unsupported(format!("the proof needs cases nested over {MAX_DEPTH} deep")).into());
        }
        self.tick(1)
    }

    /// Side lanes keep pace with the first, so that they take only their share of time and memory.
    #[cold]
    fn look(&self) -> Step {
        let clock = self.clock.get();
        self.next_look.set(clock.saturating_add(STRIDE * self.weight));
        if self.lane == 0 {
            self.track.budget.options.control.steps.fetch_max(clock, Relaxed);
        }
        let lead = 64 * STRIDE * self.weight;
        self.wait(|standings| self.lane == 0 || !standings.lanes[0].1 || standings.lanes[0].0 + lead >= clock).map(drop)
    }

    /// Whether `slot` is still empty at this lane's time. The answer does not depend on scheduling.
    pub fn is_open(&self, slot: usize) -> Step<bool> {
        let now = (self.clock.get(), self.lane);
        let taken = |standings: &Standings| standings.filled[slot].is_some_and(|moment| moment <= now);
        let caught_up = |standings: &Standings| {
            // A lane that is yet to start will start no earlier than the first lane's clock, or its own start.
            let earliest = |lane: usize| standings.lanes[lane].0.max(self.track.starts[lane].min(standings.lanes[0].0));
            (0..standings.lanes.len()).all(|lane| !standings.lanes[lane].1 || (earliest(lane), lane) >= now)
        };
        let standings = self.wait(|standings| taken(standings) || caught_up(standings))?;
        Ok(!taken(&standings))
    }

    /// Fails if the limits are reached or the lane has lost.
    pub fn check(&self) -> Step {
        self.wait(|_| true).map(drop)
    }

    /// A test that another thread may make: this lane has lost, or the limits are reached.
    pub fn is_over(&self) -> impl Fn() -> bool + Sync {
        let (track, now) = (self.track, (self.clock.get(), self.lane));
        move || track.budget.check().is_err() || lock(&track.standings).horizon.is_some_and(|horizon| horizon < now)
    }

    /// Sits out until the first lane reaches `start` or ends.
    fn await_start(&self, start: u64) -> Step {
        let standings = self.wait(|standings| !standings.lanes[0].1 || standings.lanes[0].0 >= start)?;
        self.clock.set(start.min(standings.lanes[0].0));
        drop(standings);
        self.look()
    }

    fn wait(&self, ready: impl Fn(&Standings) -> bool) -> Step<MutexGuard<'_, Standings>> {
        let mut standings = lock(&self.track.standings);
        standings.lanes[self.lane].0 = self.clock.get();
        loop {
            if standings.horizon.is_some_and(|horizon| horizon < (self.clock.get(), self.lane)) {
                return Err(Stop::Beaten);
            }
            self.track.budget.check()?;
            if ready(&standings) {
                return Ok(standings);
            }
            standings = self.track.changed.wait_timeout(standings, PAUSE).unwrap_or_else(PoisonError::into_inner).0;
        }
    }
}

/// Marks the lane as ended even if it panics, so that no other waits for it.
impl Drop for Meter<'_> {
    fn drop(&mut self) {
        lock(&self.track.standings).lanes[self.lane] = (self.clock.get(), false);
        self.track.changed.notify_all();
    }
}

/// Offers a result for a slot.
pub type Post<'a, T> = &'a dyn Fn(usize, T);

/// One search.
pub struct Lane<'a, T> {
    technique: Technique,
    /// It starts once the first lane has taken this many steps, or has given up.
    start: u64,
    /// It takes one step for this many of the first lane.
    weight: u64,
    #[expect(clippy::type_complexity)]
    search: Box<dyn FnOnce(&Meter, Post<T>) -> Step + Send + 'a>,
}

impl<'a, T> Lane<'a, T> {
    pub fn new(
        technique: Technique,
        start: u64,
        weight: u64,
        search: impl FnOnce(&Meter, Post<T>) -> Step + Send + 'a,
    ) -> Self {
        Lane { technique, start, weight, search: Box::new(search) }
    }
}

pub struct Finish<T> {
    /// The winning lane's technique and result, for each slot.
    pub results: Vec<Option<(Technique, T)>>,
    /// Each lane's technique and, if it failed, why.
    pub lanes: Vec<(Technique, Option<Error>)>,
}

/// Runs `lanes` until every one of `slots` has its winner, or all have ended.
pub fn race<T: Send>(budget: &Budget, slots: usize, lanes: Vec<Lane<T>>) -> Finish<T> {
    let standings =
        Standings { lanes: vec![(0, true); lanes.len()], filled: vec![None; slots], horizon: None, empty_slots: slots };
    let track = &Track {
        budget,
        starts: lanes.iter().map(|lane| lane.start).collect(),
        standings: Mutex::new(standings),
        changed: Condvar::new(),
    };
    let results = Mutex::new(Vec::from_iter((0..slots).map(|_| None)));
    let run = |number: usize, lane: Lane<T>| {
        let meter = Meter { track, lane: number, weight: lane.weight, clock: Cell::new(0), next_look: Cell::new(0) };
        let post = |slot: usize, result: T| {
            let (now, mut standings) = ((meter.clock.get(), number), lock(&track.standings));
            if standings.filled[slot].is_none_or(|earlier| now < earlier) {
                standings.empty_slots -= usize::from(standings.filled[slot].replace(now).is_none());
                lock(&results)[slot] = Some((lane.technique, result));
                if standings.empty_slots == 0 {
                    standings.horizon = standings.filled.iter().copied().max().flatten();
                    track.changed.notify_all();
                }
            }
        };
        match meter.await_start(lane.start).and_then(|()| (lane.search)(&meter, &post)) {
            Err(Stop::Failed(error)) => Some(*error),
            _ => None,
        }
    };
    let lanes = std::thread::scope(|scope| {
        let run = &run;
        let threads = Vec::from_iter(lanes.into_iter().enumerate().map(|(number, lane)| {
            let technique = lane.technique;
            let thread = std::thread::Builder::new().stack_size(STACK_BYTES);
            let spawned = thread.spawn_scoped(scope, move || run(number, lane));
            if spawned.is_err() {
                lock(&track.standings).lanes[number].1 = false;
            }
            (technique, spawned)
        }));
        let join =
            |thread: std::thread::ScopedJoinHandle<_>| thread.join().unwrap_or_else(|p| std::panic::resume_unwind(p));
        threads.into_iter().map(|(technique, spawned)| (technique, spawned.map_or(Some(Error::Memory), join))).collect()
    });
    Finish { results: results.into_inner().unwrap_or_else(PoisonError::into_inner), lanes }
}

impl<T> Finish<T> {
    /// The result of a race for one slot.
    pub fn only(mut self) -> Result<T, Error> {
        let failure = || self.lanes.into_iter().find_map(|lane| lane.1).unwrap_or(Error::Cancelled);
        self.results.pop().flatten().map(|result| result.1).ok_or_else(failure)
    }
}

/// Runs one piece of counted work under the limits.
pub fn alone<T: Send>(budget: &Budget, work: impl FnOnce(&Meter) -> Step<T> + Send) -> Result<T, Error> {
    race(budget, 1, vec![Lane::new(Technique::Given, 0, 1, |meter, post| work(meter).map(|result| post(0, result)))])
        .only()
}

#[cfg(test)]
pub mod testing {
    use super::*;

    pub fn with_meter(test: impl FnOnce(&Meter) + Send) {
        let work = |meter: &Meter| {
            test(meter);
            Ok(())
        };
        alone(&Budget::new(&Options::default()), work).unwrap();
    }

    fn lane(name: &'static str, steps: u64, weight: u64, pause: u64) -> Lane<'static, &'static str> {
        Lane::new(Technique::Given, 0, weight, move |meter, post| {
            std::thread::sleep(Duration::from_millis(pause));
            (0..steps).try_for_each(|_| meter.tick(1)).map(|()| post(0, name))
        })
    }

    #[test]
    fn the_fewest_steps_win_however_slow_the_thread() {
        let lanes = vec![lane("quick", 100_000, 1, 0), lane("slow", 1_000, 8, 50)];
        assert_eq!(race(&Budget::new(&Options::default()), 1, lanes).only(), Ok("slow"));
    }

    #[test]
    fn a_side_lane_gets_its_share_beside_an_endless_search() {
        let lanes = vec![lane("endless", u64::MAX, 1, 0), lane("side", 100_000, 32, 0)];
        assert_eq!(race(&Budget::new(&Options::default()), 1, lanes).only(), Ok("side"));
    }
}
