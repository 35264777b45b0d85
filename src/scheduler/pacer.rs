//! A task's virtual clock, and the waiting that keeps the task to its share.

use std::cell::Cell;
use std::sync::MutexGuard;
use std::sync::atomic::Ordering::Relaxed;

use super::timeline::{Moment, Timeline};
use super::{Schedule, Shared};
use crate::budget::lock;
use crate::ticks::{Counted, Stop, Supervisor};
use crate::tuning::scheduler::LEAD;

/// Turns a task's ticks into virtual time.
pub struct Pacer<'a, T> {
    pub(super) shared: &'a Shared<'a, T>,
    pub task: usize,
    slowdown: u64,
    origin: Cell<Origin>,
}

/// The point from which the clock is computed: the task's start, or its latest jump or result.
#[derive(Clone, Copy)]
pub struct Origin {
    pub clock: u64,
    pub ticks: u64,
    /// So many of the following ticks have a full share.
    pub head_start: u64,
}

impl<'a, T> Pacer<'a, T> {
    pub(super) fn new(shared: &'a Shared<'a, T>, start: Moment, schedule: Schedule) -> Self {
        let origin = Origin {
            clock: start.clock,
            ticks: 0,
            head_start: schedule.head_start,
        };
        Pacer {
            shared,
            task: start.task,
            slowdown: schedule.slowdown,
            origin: Cell::new(origin),
        }
    }

    pub fn set_origin(&self, origin: Origin) {
        self.origin.set(origin);
    }

    /// The task's virtual time after so many `ticks` in all.
    pub fn moment(&self, ticks: u64) -> Moment {
        let origin = self.origin.get();
        let since = ticks - origin.ticks;
        let at_full_share = since.min(origin.head_start);
        let slowed = (since - at_full_share).saturating_mul(self.slowdown);
        let elapsed = slowed.saturating_add(at_full_share);
        Moment {
            clock: origin.clock.saturating_add(elapsed),
            task: self.task,
        }
    }

    /// Tells the other tasks how far this one has come.
    pub fn publish(&self, timeline: &mut Timeline, ticks: u64) {
        let progress = &mut timeline.tasks[self.task];
        progress.clock = self.moment(ticks).clock;
        progress.ticks = ticks;
    }

    /// Sleeps until `is_ready`. Fails if a limit is reached, or if the task can no longer win a goal.
    pub fn wait(
        &self,
        ticks: u64,
        is_ready: impl Fn(&Timeline) -> bool,
    ) -> Counted<MutexGuard<'a, Timeline>> {
        let now = self.moment(ticks);
        let mut timeline = lock(&self.shared.timeline);
        self.publish(&mut timeline, ticks);
        if timeline.next_due().is_some() {
            self.shared.changed.notify_all();
        }
        loop {
            if timeline.is_too_late(now) {
                self.shared.changed.notify_all();
                return Err(Stop::Beaten);
            }
            self.shared.budget.check()?;
            if is_ready(&timeline) {
                return Ok(timeline);
            }
            timeline.tasks[self.task].sleep();
            timeline = self.shared.pause(timeline);
            timeline.tasks[self.task].wake();
        }
    }

    /// Whether the task may run on at `now`. One with a smaller share than the pacemaker's stays near it.
    fn may_run(&self, timeline: &Timeline, now: Moment) -> bool {
        let is_within_share = timeline.pacemaker().is_none_or(|pacemaker| {
            let lead = LEAD.get() * self.slowdown;
            pacemaker.schedule.slowdown >= self.slowdown
                || now.clock <= pacemaker.clock.saturating_add(lead)
        });
        is_within_share && timeline.expected_end.is_none_or(|end| now <= end)
    }
}

impl<T> Supervisor for Pacer<'_, T> {
    fn poll(&self, ticks: u64) -> Counted {
        let control = &self.shared.budget.options.control;
        control.ticks.fetch_max(ticks, Relaxed);
        let now = self.moment(ticks);
        self.wait(ticks, |timeline| self.may_run(timeline, now))
            .map(drop)
    }
}
