//! One lane while it runs: its virtual clock, and its dealings with the others.

use std::cell::Cell;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, MutexGuard};
use std::time::{Duration, Instant};

use super::standings::{Moment, Phase, Standings};
use super::{Track, Won};
use crate::budget::{Budget, lock};
use crate::ticks::{Counted, Referee, STRIDE, Stop, Ticker};
use crate::{Error, Technique};

/// Ticks by which a side lane may run ahead of the first, so that it seldom has to sleep.
const LEAD: u64 = 64 * STRIDE;
/// After a result a lane has a full share for this many ticks. One that answers question after
/// question is then not held to the pace of a search that answers none.
const STREAK: u64 = 2_000_000;
/// How far back [`Board::was_open`] looks at most.
const LONGEST_LAG: u64 = 8_000_000;

/// Turns a lane's ticks into virtual time, and keeps it to its share.
pub(super) struct Pacer<'a, T> {
    track: &'a Track<'a, T>,
    lane: usize,
    weight: u64,
    /// The clock at the lane's start or latest result, and its ticks by then.
    mark: Cell<Milestone>,
}

#[derive(Clone, Copy)]
struct Milestone {
    clock: u64,
    ticks: u64,
    /// How many of the ticks after it have weight 1.
    streak: u64,
}

/// What a search has of its race, beside its ticker.
pub struct Board<'a, T> {
    pub(super) pacer: &'a Pacer<'a, T>,
    pub(super) ticker: &'a Ticker<'a>,
}

impl<'a, T> Pacer<'a, T> {
    pub fn new(track: &'a Track<'a, T>, start: Moment, weight: u64) -> Self {
        let mark = Milestone {
            clock: start.clock,
            ticks: 0,
            streak: 0,
        };
        Pacer {
            track,
            lane: start.lane,
            weight,
            mark: Cell::new(mark),
        }
    }

    pub fn moment(&self, ticks: u64) -> Moment {
        let mark = self.mark.get();
        let since = ticks - mark.ticks;
        let cheap = since.min(mark.streak);
        let weighted = (since - cheap)
            .saturating_mul(self.weight)
            .saturating_add(cheap);
        Moment {
            clock: mark.clock.saturating_add(weighted),
            lane: self.lane,
        }
    }

    /// Tells the others that this lane is at `now`, and sleeps until `ready`.
    fn wait(
        &self,
        now: Moment,
        ready: impl Fn(&Standings) -> bool,
    ) -> Counted<MutexGuard<'a, Standings>> {
        let mut standings = lock(&self.track.standings);
        standings.lanes[self.lane].clock = now.clock;
        loop {
            if standings.is_lost(now) {
                self.track.changed.notify_all();
                return Err(Stop::Beaten);
            }
            self.track.budget.check()?;
            if ready(&standings) {
                return Ok(standings);
            }
            standings = self.track.pause(standings);
        }
    }
}

impl<T> Referee for Pacer<'_, T> {
    /// Fails if a limit is reached or the lane has lost. A side lane also waits here for its share.
    fn look(&self, ticks: u64) -> Counted {
        let now = self.moment(ticks);
        let standings = self.wait(now, |standings| {
            let first = &standings.lanes[0];
            let has_share = first.phase == Phase::Ended
                || first.clock.saturating_add(LEAD * self.weight) >= now.clock;
            has_share && standings.foreseen.is_none_or(|end| now <= end)
        })?;
        if self.lane == 0 {
            let control = &self.track.budget.options.control;
            control.ticks.fetch_max(ticks, Relaxed);
            if standings.next_due().is_some() {
                self.track.changed.notify_all();
            }
        }
        Ok(())
    }
}

impl<'a, T> Board<'a, T> {
    pub fn budget(&self) -> &'a Budget<'a> {
        self.pacer.track.budget
    }

    fn now(&self) -> Moment {
        self.pacer.moment(self.ticker.ticks())
    }

    /// Lets this lane's time run on from `clock`, with a full share for the next `streak` ticks.
    fn set_clock(&self, clock: u64, streak: u64) {
        self.pacer.mark.set(Milestone {
            clock,
            ticks: self.ticker.ticks(),
            streak,
        });
    }

    /// Offers a result for `slot`.
    pub fn post(&self, slot: usize, result: T) {
        let track = self.pacer.track;
        let now = self.now();
        self.set_clock(now.clock, STREAK);
        let mut standings = lock(&track.standings);
        standings.lanes[now.lane].clock = now.clock;
        if standings.fill(slot, now) {
            let technique = standings.lanes[now.lane].technique;
            lock(&track.results)[slot] = Some(Won { technique, result });
        }
        if standings.is_decided() {
            track.changed.notify_all();
        }
    }

    /// Moves this lane's clock on by `ticks` at once. What it posts then gives way to what others
    /// find in that time, and yet is there if a limit strikes.
    pub fn give_way(&self, ticks: u64) {
        self.set_clock(self.now().clock.saturating_add(ticks), 0);
    }

    /// Whether `slot` is still empty at this lane's time. The answer does not depend on scheduling.
    pub fn is_open(&self, slot: usize) -> Counted<bool> {
        self.is_open_at(slot, self.now())
    }

    /// Whether `slot` was still empty a while ago. That seldom has to wait for a slower lane.
    pub fn was_open(&self, slot: usize) -> Counted<bool> {
        let mut earlier = self.now();
        earlier.clock -= LONGEST_LAG.min(earlier.clock / 2);
        self.is_open_at(slot, earlier)
    }

    fn is_open_at(&self, slot: usize, moment: Moment) -> Counted<bool> {
        let standings = self.pacer.wait(self.now(), |standings| {
            standings.is_filled_by(slot, moment) || standings.have_reached(moment)
        })?;
        Ok(!standings.is_filled_by(slot, moment))
    }

    /// Why the first lane has failed, if it has by now. That depends on scheduling, so it may only end a hopeless search.
    pub fn first_failure(&self) -> Option<Error> {
        lock(&self.pacer.track.standings).lanes[0].failure.clone()
    }

    /// Lets the first lane put off the start of another, if that is still to come.
    pub fn postpone(&self, technique: Technique, start: u64) {
        let now = self.now();
        if now.lane != 0 {
            return;
        }
        for standing in &mut lock(&self.pacer.track.standings).lanes {
            if standing.technique == technique
                && standing.phase == Phase::Waiting
                && standing.clock > now.clock
            {
                standing.clock = start;
            }
        }
    }

    /// Fails if this lane has lost or a limit is reached. Unlike a look, it never waits.
    pub fn check(&self) -> Counted {
        self.pacer.wait(self.now(), |_| true).map(drop)
    }

    /// Runs `work`, which counts no ticks and should end in results for `slots`.
    ///
    /// If no other slot is empty, lanes that are past this moment sleep meanwhile, and leave it the machine.
    pub fn concluding<R>(&self, slots: &[usize], work: impl FnOnce() -> R) -> R {
        let _foresight = Foresight::of(&self.pacer.track.standings, slots, self.now());
        work()
    }

    /// Runs `work`, whose ticks were counted beforehand by an estimate.
    ///
    /// If it takes longer than `allowance` the estimate was wrong, and the others go on without
    /// waiting. Its result still counts, but from then on the clock has a say in which one wins.
    pub fn uncounted<R>(&self, allowance: Duration, work: impl FnOnce() -> R) -> R {
        let standings = &self.pacer.track.standings;
        let lane = self.pacer.lane;
        lock(standings).lanes[lane].overdue = Instant::now().checked_add(allowance);
        let result = work();
        let mut standings = lock(standings);
        if standings.lanes[lane].is_overdue() {
            // It joins the others where they are, or they would now wait for it to catch up.
            let running = standings
                .lanes
                .iter()
                .filter(|standing| standing.phase == Phase::Running);
            let clock = running
                .map(|standing| standing.clock)
                .fold(self.now().clock, u64::max);
            self.set_clock(clock, 0);
            standings.lanes[lane].clock = clock;
        }
        standings.lanes[lane].overdue = None;
        result
    }
}

/// Keeps the end of the race foreseen until it is dropped, even by a panic.
struct Foresight<'a>(&'a Mutex<Standings>);

impl<'a> Foresight<'a> {
    fn of(standings: &'a Mutex<Standings>, slots: &[usize], end: Moment) -> Option<Self> {
        let mut locked = lock(standings);
        if locked.foreseen.is_some() || !locked.would_complete(slots) {
            return None;
        }
        locked.foreseen = Some(end);
        Some(Foresight(standings))
    }
}

impl Drop for Foresight<'_> {
    fn drop(&mut self) {
        let Foresight(standings) = self;
        lock(standings).foreseen = None;
    }
}

/// Marks the lane as ended, so that no other waits for it.
impl<T> Drop for Board<'_, T> {
    fn drop(&mut self) {
        let track = self.pacer.track;
        let standing = &mut lock(&track.standings).lanes[self.pacer.lane];
        standing.clock = self.now().clock;
        standing.phase = Phase::Ended;
        track.changed.notify_all();
    }
}
