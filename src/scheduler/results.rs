//! Where an engine posts its results, and learns which goals the others have answered.

use std::ops::Range;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use super::Posted;
use super::pacer::{Origin, Pacer};
use super::timeline::{Moment, Phase, Timeline};
use crate::Error;
use crate::budget::{Budget, lock};
use crate::ticks::{Counted, Ticker};
use crate::tuning::scheduler::{BONUS_AFTER_RESULT, LONGEST_LAG};

/// One engine's view of the results of a run. A goal is named by its position, its *slot*.
pub struct Results<'a, T> {
    pacer: &'a Pacer<'a, T>,
    ticker: &'a Ticker<'a>,
    /// What takes the results in place of the run.
    receiver: Option<&'a dyn Fn(usize, T)>,
    /// The run's goal, if the engine has been given only that one.
    only_slot: Option<usize>,
}

impl<'a, T> Results<'a, T> {
    pub(super) fn new(pacer: &'a Pacer<'a, T>, ticker: &'a Ticker<'a>) -> Self {
        Results {
            pacer,
            ticker,
            receiver: None,
            only_slot: None,
        }
    }

    /// The same view, where `receiver` gets what is posted.
    pub fn redirected<'b>(&'b self, receiver: &'b dyn Fn(usize, T)) -> Results<'b, T> {
        Results {
            receiver: Some(receiver),
            ..*self
        }
    }

    /// The view for an engine whose only goal serves `slot`. `receiver` gets what it posts.
    pub fn for_one<'b>(&'b self, slot: usize, receiver: &'b dyn Fn(usize, T)) -> Results<'b, T> {
        Results {
            only_slot: Some(slot),
            ..self.redirected(receiver)
        }
    }

    pub fn budget(&self) -> &'a Budget<'a> {
        self.pacer.shared.budget
    }

    fn now(&self) -> Moment {
        self.pacer.moment(self.ticker.ticks())
    }

    /// Lets this engine's time run on from `clock`, with a full share for `head_start` ticks.
    fn set_clock(&self, clock: u64, head_start: u64) {
        self.pacer.set_origin(Origin {
            clock,
            ticks: self.ticker.ticks(),
            head_start,
        });
    }

    /// Offers a result for `slot`.
    pub fn post(&self, slot: usize, result: T) {
        if let Some(receiver) = self.receiver {
            return receiver(slot, result);
        }
        let shared = self.pacer.shared;
        let moment = self.now();
        tracing::debug!(goal = slot, time = moment.clock, "posts a result");
        self.set_clock(moment.clock, BONUS_AFTER_RESULT.get());
        let mut timeline = lock(&shared.timeline);
        self.pacer.publish(&mut timeline, self.ticker.ticks());
        timeline.answer(slot, moment);
        lock(&shared.results)[slot].push(Posted { moment, result });
        if timeline.is_decided() {
            shared.changed.notify_all();
        }
    }

    /// Advances this engine's clock by `ticks` at once. What it posts next then loses to what others
    /// find in that time, but is there if a limit strikes first.
    pub fn defer(&self, ticks: u64) {
        // Under `for_one`, no other engine works on this goal, so there is no result to wait for.
        if self.only_slot.is_some() {
            return;
        }
        self.set_clock(self.now().clock.saturating_add(ticks), 0);
    }

    /// [Defers](Self::defer) a result that this engine has in hand and posts next, and lets the others know.
    pub fn hold_back(&self, ticks: u64) {
        let now = self.now();
        let mut timeline = lock(&self.pacer.shared.timeline);
        timeline.held_back = Some(timeline.held_back.map_or(now, |earlier| earlier.min(now)));
        self.defer(ticks);
    }

    /// Whether an engine has held a result back by this one's virtual time. It waits until that is
    /// certain, and says no if the run ends first.
    pub fn is_any_held_back(&self) -> bool {
        let now = self.now();
        let is_held = |timeline: &Timeline| timeline.held_back.is_some_and(|since| since <= now);
        let is_certain = |timeline: &Timeline| is_held(timeline) || timeline.have_reached(now);
        let timeline = self.pacer.wait(self.ticker.ticks(), is_certain);
        timeline.is_ok_and(|timeline| is_held(&timeline))
    }

    /// Whether `slot` is unanswered at this engine's virtual time. It waits until that is certain.
    pub fn is_open(&self, slot: usize) -> Counted<bool> {
        self.is_open_at(slot, self.now())
    }

    /// Whether `slot` was unanswered a while ago. That seldom has to wait for a slower engine.
    pub fn was_open(&self, slot: usize) -> Counted<bool> {
        self.is_open_at(slot, self.a_while_ago())
    }

    /// [`was_open`](Self::was_open) for each of `slots`, under one lock.
    pub fn were_open(&self, slots: impl Iterator<Item = usize>) -> Counted<Vec<bool>> {
        let moment = self.a_while_ago();
        let slots = Vec::from_iter(slots.map(|slot| self.only_slot.unwrap_or(slot)));
        if slots.is_empty() {
            return Ok(Vec::new());
        }
        let timeline = self.pacer.wait(self.ticker.ticks(), |timeline| {
            let is_answered = |&slot: &usize| timeline.is_answered_by(slot, moment);
            timeline.have_reached(moment) || slots.iter().all(is_answered)
        })?;
        let is_open = |slot| !timeline.is_answered_by(slot, moment);
        Ok(slots.into_iter().map(is_open).collect())
    }

    fn a_while_ago(&self) -> Moment {
        let mut earlier = self.now();
        earlier.clock -= LONGEST_LAG.get().min(earlier.clock / 2);
        earlier
    }

    /// The slots of the [conjunction](crate::Options::conjunctions) that `slot` is part of.
    pub fn conjunction_of(&self, slot: usize) -> Range<usize> {
        let mut conjunctions = self.budget().options.conjunctions.iter();
        // Under `for_one`, the engine's slots are not those of the run.
        let own = conjunctions.find(|slots| self.only_slot.is_none() && slots.contains(&slot));
        own.cloned().unwrap_or(slot..slot + 1)
    }

    fn is_open_at(&self, slot: usize, moment: Moment) -> Counted<bool> {
        let slot = self.only_slot.unwrap_or(slot);
        let timeline = self.pacer.wait(self.ticker.ticks(), |timeline| {
            timeline.is_answered_by(slot, moment) || timeline.have_reached(moment)
        })?;
        Ok(!timeline.is_answered_by(slot, moment))
    }

    /// Whether an engine has failed with an error that `is_fatal`.
    ///
    /// That depends on the threads' timing, so it may only end work that cannot succeed.
    pub fn any_failure(&self, is_fatal: impl Fn(&Error) -> bool) -> bool {
        let timeline = lock(&self.pacer.shared.timeline);
        let failures = timeline.tasks.iter().map(|task| &task.failure);
        failures.flatten().any(is_fatal)
    }

    /// Fails if this engine can no longer win a goal, or a limit is reached. It never waits.
    pub fn check(&self) -> Counted {
        self.pacer.wait(self.ticker.ticks(), |_| true).map(drop)
    }

    /// Runs `work`, which counts no ticks and should end in results for `slots`.
    ///
    /// If those are the last open goals, the engines that are past this moment sleep meanwhile.
    pub fn concluding<R>(&self, slots: &[usize], work: impl FnOnce() -> R) -> R {
        let slots = self.only_slot.as_ref().map_or(slots, std::slice::from_ref);
        let _guard = ExpectedEnd::set(&self.pacer.shared.timeline, slots, self.now());
        work()
    }

    /// Runs `work`, whose ticks were charged beforehand by an estimate.
    ///
    /// If it takes longer than `allowance`, the estimate was wrong, and the others go on without
    /// waiting. Its result still counts, but from then on real time has a say in which one wins.
    pub fn uncounted<R>(&self, allowance: Duration, work: impl FnOnce() -> R) -> R {
        let timeline = &self.pacer.shared.timeline;
        let task = self.pacer.task;
        lock(timeline).tasks[task].deadline = Instant::now().checked_add(allowance);
        let result = work();
        let mut timeline = lock(timeline);
        if timeline.tasks[task].is_overdue() {
            // It joins the others where they are, or they would now wait for it to catch up.
            let tasks = timeline.tasks.iter();
            let running = tasks.filter(|other| other.phase == Phase::Running);
            let clocks = running.map(|other| other.clock);
            self.set_clock(clocks.fold(self.now().clock, u64::max), 0);
            self.pacer.publish(&mut timeline, self.ticker.ticks());
        }
        timeline.tasks[task].deadline = None;
        result
    }
}

/// Keeps [`Timeline::expected_end`] set until it is dropped, even by a panic.
struct ExpectedEnd<'a>(&'a Mutex<Timeline>);

impl<'a> ExpectedEnd<'a> {
    fn set(timeline: &'a Mutex<Timeline>, slots: &[usize], end: Moment) -> Option<Self> {
        let mut locked = lock(timeline);
        if locked.expected_end.is_some() || !locked.would_complete(slots) {
            return None;
        }
        locked.expected_end = Some(end);
        Some(ExpectedEnd(timeline))
    }
}

impl Drop for ExpectedEnd<'_> {
    fn drop(&mut self) {
        let ExpectedEnd(timeline) = self;
        lock(timeline).expected_end = None;
    }
}
