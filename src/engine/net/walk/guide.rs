//! How a walk chooses its transitions. No heuristic suits all nets, so each walk draws its own.

use std::cmp::Reverse;
use std::sync::Arc;

use fastrand::Rng;

use super::pull::{Call, Pull};
use super::rank;
use super::relaxed::Relaxed;
use super::walker::Walker;
use crate::engine::net::watch::Watch;
use crate::ticks::{Counted, Ticker};
use crate::transform::flat::tree::Node;
use crate::tuning::walks::{HIGH_NOISE, INERTIA, LOW_NOISE, SHORT_WALK, WINDOW};

/// No walk is longer, so that its tokens stay far below 2^63.
pub const LONGEST_WALK: usize = 1 << 22;

/// Which of the enabled transitions a walk prefers.
enum Heuristic {
    None,
    /// That of the highest rank, in an order drawn for this walk. It drives a net to its extremes.
    Ranked,
    /// That which became enabled last. It lets one process run far ahead.
    Newest,
    /// That which all walks have fired least.
    Rarest,
    /// That which this target calls for.
    Target(usize),
    /// The next of a relaxed plan.
    Relaxed(Relaxed),
    /// Each transition as often as `firings` says, and otherwise what the target calls for.
    Counted {
        firings: Vec<u64>,
        target: usize,
    },
}

/// One walk.
pub struct Plan {
    heuristic: Heuristic,
    pub(super) length: usize,
    salt: u64,
    /// Of 256 choices, how many ignore the heuristic.
    noise: u8,
    /// Of 256 choices, how many repeat the last transition if they can.
    inertia: u8,
}

/// A walker, and all that steers it.
pub struct Guide<'a> {
    pub walker: Walker<'a>,
    pull: Pull,
    rng: Rng,
    /// For each transition, how often it has been fired.
    fired: Vec<u64>,
    walks: usize,
    relaxed_walks: usize,
}

impl<'a> Guide<'a> {
    pub fn new(walker: Walker<'a>) -> Self {
        Guide {
            pull: Pull::new(&walker),
            rng: Rng::with_seed(0),
            fired: vec![0; walker.net.transitions.len()],
            walks: 0,
            relaxed_walks: 0,
            walker,
        }
    }

    pub fn watch(&mut self) -> &mut Watch {
        &mut self.walker.watch
    }

    /// A walk drawn at random. Lengths follow Luby's sequence, which gives each the same time.
    pub fn any_plan(&mut self) -> Plan {
        self.walks += 1;
        let shortest = SHORT_WALK.get().max(self.walker.marking.len() / 8);
        let mut length = shortest.saturating_mul(luby(self.walks));
        let heuristic = match self.rng.u8(..16) {
            0 => Heuristic::None,
            1..=5 => Heuristic::Ranked,
            6 => Heuristic::Newest,
            7 | 8 => Heuristic::Rarest,
            _ => {
                // Its choices cost much more, and take it further.
                length /= 2;
                let open = Vec::from_iter(self.walker.watch.open());
                self.rng
                    .choice(open)
                    .map_or(Heuristic::None, Heuristic::Target)
            }
        };
        self.plan(heuristic, length)
    }

    /// A walk that follows relaxed plans to one of the open targets.
    pub(super) fn relaxed_plan(&mut self) -> Plan {
        self.relaxed_walks += 1;
        let shortest = SHORT_WALK.get().max(self.walker.marking.len() / 2);
        let open = Vec::from_iter(self.walker.watch.open());
        self.walker.looks += open.len();
        let target = self.rng.choice(open);
        let relaxed = target.map(|target| Relaxed::new(target, self.rng.bool()));
        Plan {
            heuristic: relaxed.map_or(Heuristic::None, Heuristic::Relaxed),
            length: shortest
                .saturating_mul(luby(self.relaxed_walks))
                .min(LONGEST_WALK),
            salt: 0,
            noise: 0,
            inertia: 0,
        }
    }

    /// A walk that fires each transition about as often as `firings` says, in the hope of meeting `target`.
    pub fn counted_plan(&mut self, firings: &[u64], target: usize) -> Plan {
        let total = firings
            .iter()
            .fold(0, |sum, &times| times.saturating_add(sum));
        let length = usize::try_from(total).unwrap_or(usize::MAX);
        let heuristic = Heuristic::Counted {
            firings: firings.to_vec(),
            target,
        };
        self.plan(
            heuristic,
            length.saturating_mul(2).saturating_add(SHORT_WALK.get()),
        )
    }

    fn plan(&mut self, heuristic: Heuristic, length: usize) -> Plan {
        let noise = match heuristic {
            Heuristic::Counted { .. } => 0,
            _ => [0, 0, LOW_NOISE.get(), HIGH_NOISE.get()][self.rng.usize(..4)],
        };
        Plan {
            heuristic,
            length: length.min(LONGEST_WALK),
            salt: self.rng.u64(..),
            noise,
            inertia: [0, 0, 0, INERTIA.get()][self.rng.usize(..4)],
        }
    }

    /// Walks from an initial marking, and calls `meet` wherever a target comes to hold.
    pub fn walk(
        &mut self,
        mut plan: Plan,
        ticker: &Ticker,
        mut meet: impl FnMut(&mut Walker, usize) -> Counted,
    ) -> Counted {
        let Some(&initial) = self.rng.choice(&self.walker.net.initial) else {
            return ticker.tick(1);
        };
        self.walker.start(initial);
        self.pull.reset();
        loop {
            while let Some(target) = self.walker.watch.next_met() {
                meet(&mut self.walker, target)?;
            }
            self.walker.tick(ticker)?;
            if self.walker.trace.len() > plan.length || !self.step(&mut plan) {
                return Ok(());
            }
        }
    }

    /// Goes to the marking of `node`.
    pub(super) fn resume(&mut self, node: Arc<Node>) {
        self.walker.resume(node);
        self.pull.reset();
    }

    /// Fires one transition, unless none is enabled or `plan` has lost its purpose. Says whether it has.
    pub(super) fn step(&mut self, plan: &mut Plan) -> bool {
        if self.walker.enabled.is_empty() {
            return false;
        }
        let Some(transition) = self.choose(plan) else {
            return false;
        };
        self.fired[transition] += 1;
        self.walker.fire(transition);
        true
    }

    /// If `plan` aims at the target `met`, makes it aim at the next one that is open and false.
    pub(super) fn aim_anew(&mut self, plan: &mut Plan, met: usize) {
        if let Heuristic::Target(target) = &mut plan.heuristic
            && *target == met
        {
            let watch = &self.walker.watch;
            let mut later = watch.open_after(met);
            *target = later.find(|&next| !watch.holds(next)).unwrap_or(met);
            self.walker.looks += target.abs_diff(met);
        }
    }

    /// One of the enabled transitions, of which there is one at least. `None` if the plan has lost its purpose.
    fn choose(&mut self, plan: &mut Plan) -> Option<usize> {
        let walker = &mut self.walker;
        let enabled = &walker.enabled;
        let at_random = self.rng.usize(..enabled.len());
        let any = enabled[at_random];
        let last = walker.trace[walker.trace.len() - 1];
        let again = (self.rng.u8(..) < plan.inertia && walker.is_enabled(last)).then_some(last);
        let (before, onward) = enabled.split_at(at_random);
        let rotated = onward.iter().chain(before).copied();
        let salt = plan.salt;

        let target = match &mut plan.heuristic {
            Heuristic::Counted { firings, target } => {
                walker.looks += enabled.len();
                let mut candidates = again.into_iter().chain(rotated);
                if let Some(due) = candidates.find(|&transition| firings[transition] > 0) {
                    firings[due] -= 1;
                    return Some(due);
                }
                *target
            }
            Heuristic::Relaxed(relaxed) => return relaxed.next(walker, &mut self.rng),
            _ if again.is_some() => return again,
            _ if self.rng.u8(..) < plan.noise => return Some(any),
            Heuristic::None => return Some(any),
            Heuristic::Newest => return enabled.last().copied(),
            Heuristic::Ranked => {
                walker.looks += enabled.len().min(WINDOW.get());
                let window = rotated.take(WINDOW.get());
                return window.max_by_key(|&transition| rank(transition, salt));
            }
            Heuristic::Rarest => {
                walker.looks += enabled.len().min(WINDOW.get());
                let window = rotated.take(WINDOW.get());
                return window.max_by_key(|&transition| Reverse(self.fired[transition]));
            }
            Heuristic::Target(target) => *target,
        };
        if !walker.watch.is_open(target) {
            return None;
        }
        let call = Call { target, salt };
        let called_for = self.pull.towards(walker, call, &mut self.rng);
        Some(called_for.unwrap_or(any))
    }
}

/// 1, 1, 2, 1, 1, 2, 4, ..., from `position` 1 on.
fn luby(mut position: usize) -> usize {
    while !(position + 1).is_power_of_two() {
        position -= (1 << position.ilog2()) - 1;
    }
    position.div_ceil(2)
}
