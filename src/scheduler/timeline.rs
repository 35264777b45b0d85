//! Where each task stands in virtual time, and when each goal was first answered.

use std::time::{Duration, Instant};

use super::{Report, Schedule};
use crate::Error;

/// A virtual time, with a task's position to break ties.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Moment {
    pub clock: u64,
    pub task: usize,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Phase {
    Waiting,
    Running,
    Ended,
}

/// How far one task has come.
pub struct Progress {
    pub name: &'static str,
    pub schedule: Schedule,
    pub phase: Phase,
    /// Its virtual time. While it waits, that is its scheduled start.
    pub clock: u64,
    pub ticks: u64,
    /// While it is inside z3: the real time after which the others no longer wait for it.
    pub deadline: Option<Instant>,
    pub failure: Option<Error>,
    busy_before: Duration,
    busy_since: Option<Instant>,
}

pub struct Timeline {
    pub tasks: Vec<Progress>,
    /// For each goal, the moment of its earliest result.
    answered: Vec<Option<Moment>>,
    unanswered: usize,
    /// The latest of those moments, once every goal has one.
    horizon: Option<Moment>,
    /// A task is checking results for all unanswered goals, and will post them at this moment.
    pub expected_end: Option<Moment>,
    /// The earliest moment at which a task had a result, and held it back.
    pub held_back: Option<Moment>,
}

impl Progress {
    pub fn begin(&mut self) {
        self.phase = Phase::Running;
        self.wake();
    }

    pub fn end(&mut self, failure: Option<Error>) {
        self.phase = Phase::Ended;
        self.failure = failure;
        self.sleep();
    }

    pub fn wake(&mut self) {
        self.busy_since = Some(Instant::now());
    }

    pub fn sleep(&mut self) {
        self.busy_before = self.busy();
        self.busy_since = None;
    }

    fn busy(&self) -> Duration {
        let current = self.busy_since.map(|since| since.elapsed());
        self.busy_before + current.unwrap_or_default()
    }

    pub fn is_overdue(&self) -> bool {
        self.deadline.is_some_and(|due| due <= Instant::now())
    }

    /// Whether it is running, and the others wait for it.
    fn is_active(&self) -> bool {
        self.phase == Phase::Running && !self.is_overdue()
    }

    /// What it has done by the end of the run. `limit` is what stops it, unless it has ended.
    pub fn report(&self, limit: &Option<Error>) -> Report {
        Report {
            name: self.name,
            ticks: self.ticks,
            busy: self.busy(),
            failure: match self.phase {
                Phase::Ended => self.failure.clone(),
                Phase::Waiting | Phase::Running => limit.clone(),
            },
        }
    }
}

impl Timeline {
    pub fn new(tasks: impl Iterator<Item = (&'static str, Schedule)>, goals: usize) -> Timeline {
        let waiting = |(name, schedule): (_, Schedule)| Progress {
            name,
            schedule,
            phase: Phase::Waiting,
            clock: schedule.start,
            ticks: 0,
            deadline: None,
            failure: None,
            busy_before: Duration::ZERO,
            busy_since: None,
        };
        Timeline {
            tasks: tasks.map(waiting).collect(),
            answered: vec![None; goals],
            unanswered: goals,
            horizon: (goals == 0).then_some(Moment { clock: 0, task: 0 }),
            expected_end: None,
            held_back: None,
        }
    }

    /// The task that task `number` is the fallback for, if that is in this run.
    fn primary_of(&self, number: usize) -> Option<&Progress> {
        let name = self.tasks[number].schedule.fallback_for?;
        self.tasks.iter().find(|task| task.name == name)
    }

    /// The earliest moment at which a task may yet post a result.
    pub fn earliest(&self, task: usize) -> Moment {
        let own = &self.tasks[task];
        let clock = match (own.phase, self.primary_of(task)) {
            (Phase::Waiting, Some(primary)) => own.clock.min(primary.clock),
            (Phase::Waiting, None) => own.clock,
            _ if own.is_active() => own.clock,
            _ => u64::MAX,
        };
        Moment { clock, task }
    }

    /// Whether no task can post a result before `moment` any more.
    pub fn have_reached(&self, moment: Moment) -> bool {
        (0..self.tasks.len()).all(|task| self.earliest(task) >= moment)
    }

    /// The task that sets the pace: of the active ones with the largest share, that which is furthest behind.
    ///
    /// The pace only decides which threads get the processors. It has no effect on who wins.
    pub fn pacemaker(&self) -> Option<&Progress> {
        let active = self.tasks.iter().filter(|task| task.is_active());
        active.min_by_key(|task| (task.schedule.slowdown, task.clock))
    }

    /// The waiting task that starts next, if the pace has reached its start.
    pub fn next_due(&self) -> Option<usize> {
        let start = |number: usize| match self.primary_of(number) {
            Some(primary) if primary.phase == Phase::Ended => self.earliest(number).clock,
            _ => self.tasks[number].clock,
        };
        let is_waiting = |&number: &usize| self.tasks[number].phase == Phase::Waiting;
        let waiting = (0..self.tasks.len()).filter(is_waiting);
        let next = waiting.min_by_key(|&number| start(number))?;
        let pace = self.pacemaker().map_or(u64::MAX, |task| task.clock);
        // A fallback's start is known only once its primary has ended, or has come as far.
        let is_start_known = start(next) == self.earliest(next).clock;
        let is_primary_overdue = self.primary_of(next).is_some_and(Progress::is_overdue);
        (start(next) <= pace && (is_start_known || is_primary_overdue)).then_some(next)
    }

    /// Whether a result at `moment` would be too late for every goal.
    pub fn is_too_late(&self, moment: Moment) -> bool {
        self.horizon.is_some_and(|horizon| horizon < moment)
    }

    /// Whether no winner can change any more.
    pub fn is_decided(&self) -> bool {
        let have_ended = self.tasks.iter().all(|task| task.phase == Phase::Ended);
        have_ended || self.horizon.is_some_and(|last| self.have_reached(last))
    }

    pub fn is_answered_by(&self, goal: usize, moment: Moment) -> bool {
        self.answered[goal].is_some_and(|answered| answered <= moment)
    }

    /// Whether results for `goals`, which are distinct, would leave none unanswered.
    pub fn would_complete(&self, goals: &[usize]) -> bool {
        let new = goals.iter().filter(|&&goal| self.answered[goal].is_none());
        new.count() == self.unanswered
    }

    /// Notes a result for `goal`.
    pub fn answer(&mut self, goal: usize, moment: Moment) {
        if self.is_answered_by(goal, moment) {
            return;
        }
        let beaten = self.answered[goal].replace(moment);
        if beaten.is_none() {
            self.unanswered -= 1;
        }
        if self.unanswered == 0 && beaten.is_none_or(|beaten| Some(beaten) >= self.horizon) {
            self.horizon = self.answered.iter().copied().max().flatten();
        }
    }

    /// Makes every task stop at its next poll.
    pub fn close(&mut self) {
        self.horizon = Some(Moment { clock: 0, task: 0 });
    }
}
