//! One lane while it runs: its virtual clock, and its dealings with the others.

use std::cell::Cell;
use std::sync::MutexGuard;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use super::standings::{Moment, Phase, Standings};
use super::{Track, Won};
use crate::Technique;
use crate::budget::{Budget, lock};
use crate::meter::{Counted, Meter, Referee, STRIDE, Stop};

/// Steps by which a side lane may run ahead of the first, so that it seldom has to sleep.
const LEAD: u64 = 64 * STRIDE;
/// After a result a lane has a full share for this many steps. One that answers question after
/// question is then not held to the pace of a search that answers none.
const STREAK: u64 = 2_000_000;

/// Turns a lane's steps into virtual time, and keeps it to its share.
pub(super) struct Pacer<'a, T> {
    track: &'a Track<'a, T>,
    lane: usize,
    weight: u64,
    /// The clock at the lane's start or latest result, and its steps by then.
    mark: Cell<Milestone>,
}

#[derive(Clone, Copy)]
struct Milestone {
    clock: u64,
    steps: u64,
    /// How many of the steps after it have weight 1.
    streak: u64,
}

/// What a search has of its race, beside its meter.
pub struct Board<'a, T> {
    pub(super) pacer: &'a Pacer<'a, T>,
    pub(super) meter: &'a Meter<'a>,
}

impl<'a, T> Pacer<'a, T> {
    pub fn new(track: &'a Track<'a, T>, start: Moment, weight: u64) -> Self {
        let mark = Milestone {
            clock: start.clock,
            steps: 0,
            streak: 0,
        };
        Pacer {
            track,
            lane: start.lane,
            weight,
            mark: Cell::new(mark),
        }
    }

    pub fn moment(&self, steps: u64) -> Moment {
        let mark = self.mark.get();
        let since = steps - mark.steps;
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
    fn look(&self, steps: u64) -> Counted {
        let now = self.moment(steps);
        let standings = self.wait(now, |standings| {
            let first = &standings.lanes[0];
            first.phase == Phase::Ended
                || first.clock.saturating_add(LEAD * self.weight) >= now.clock
        })?;
        if self.lane == 0 {
            self.track
                .budget
                .options
                .control
                .steps
                .fetch_max(steps, Relaxed);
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
        self.pacer.moment(self.meter.steps())
    }

    /// Offers a result for `slot`.
    pub fn post(&self, slot: usize, result: T) {
        let track = self.pacer.track;
        let now = self.now();
        self.pacer.mark.set(Milestone {
            clock: now.clock,
            steps: self.meter.steps(),
            streak: STREAK,
        });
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

    /// Moves this lane's clock on by `steps` at once. What it posts then gives way to what others
    /// find in that time, and yet is there if a limit strikes.
    pub fn give_way(&self, steps: u64) {
        let clock = self.now().clock.saturating_add(steps);
        self.pacer.mark.set(Milestone {
            clock,
            steps: self.meter.steps(),
            streak: 0,
        });
    }

    /// Whether `slot` is still empty at this lane's time. The answer does not depend on scheduling.
    pub fn is_open(&self, slot: usize) -> Counted<bool> {
        let now = self.now();
        let standings = self.pacer.wait(now, |standings| {
            standings.is_filled_by(slot, now) || standings.have_reached(now)
        })?;
        Ok(!standings.is_filled_by(slot, now))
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

    /// Runs `work`, whose steps were counted beforehand by an estimate.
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
            self.pacer.mark.set(Milestone {
                clock,
                steps: self.meter.steps(),
                streak: 0,
            });
            standings.lanes[lane].clock = clock;
        }
        standings.lanes[lane].overdue = None;
        result
    }
}

/// Marks the lane as ended even if it panics, so that no other waits for it.
impl<T> Drop for Board<'_, T> {
    fn drop(&mut self) {
        let track = self.pacer.track;
        let standing = &mut lock(&track.standings).lanes[self.pacer.lane];
        standing.clock = self.now().clock;
        standing.phase = Phase::Ended;
        track.changed.notify_all();
    }
}
