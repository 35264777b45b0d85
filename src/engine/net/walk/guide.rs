//! How a walk chooses its transitions. No one way suits all nets, so each walk draws its own.

use std::cmp::Reverse;

use fastrand::Rng;

use super::pull::{Call, Pull};
use super::rank;
use super::walker::Walker;
use crate::engine::net::LOOKS_PER_TICK;
use crate::engine::net::watch::Watch;
use crate::ticks::{Counted, Ticker};

/// Walks have a multiple of this length.
const SHORT_WALK: usize = 128;
/// No walk is longer, so that its tokens stay far below 2^63.
const LONGEST_WALK: usize = 1 << 22;
/// A choice by score looks at no more enabled transitions than this.
const WINDOW: usize = 24;
/// A plan's noise is one of these, at random. So half the walks keep strictly to their taste.
const NOISES: [u8; 4] = [0, 0, 8, 64];
/// The same for its inertia. One walk in four fires a transition for about as long as it can.
const INERTIAS: [u8; 4] = [0, 0, 0, 250];

/// Which of the enabled transitions a walk prefers.
enum Taste {
    None,
    /// That of the highest rank, in an order drawn for this walk. It drives a net to its extremes.
    Ranked,
    /// That which became enabled last. It lets one process run far ahead.
    Newest,
    /// That which all walks have fired least.
    Rarest,
    /// That which this target calls for.
    Target(usize),
    /// Each transition as often as `firings` says, and otherwise what the target calls for.
    Counted {
        firings: Vec<u64>,
        target: usize,
    },
}

/// One walk.
pub struct Plan {
    taste: Taste,
    length: usize,
    salt: u64,
    /// Of 256 choices, how many ignore the taste.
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
}

impl<'a> Guide<'a> {
    pub fn new(walker: Walker<'a>) -> Self {
        Guide {
            pull: Pull::new(&walker),
            rng: Rng::with_seed(0),
            fired: vec![0; walker.net.transitions.len()],
            walks: 0,
            walker,
        }
    }

    pub fn watch(&mut self) -> &mut Watch {
        &mut self.walker.watch
    }

    /// A walk drawn at random. Lengths follow Luby's sequence, which gives each the same time.
    pub fn any_plan(&mut self) -> Plan {
        self.walks += 1;
        let shortest = SHORT_WALK.max(self.walker.marking.len() / 8);
        let mut length = shortest.saturating_mul(luby(self.walks));
        let taste = match self.rng.u8(..16) {
            0 => Taste::None,
            1..=5 => Taste::Ranked,
            6 => Taste::Newest,
            7 | 8 => Taste::Rarest,
            _ => {
                // Its choices cost much more, and take it further.
                length /= 2;
                let open = Vec::from_iter(self.walker.watch.open());
                self.rng.choice(open).map_or(Taste::None, Taste::Target)
            }
        };
        self.plan(taste, length)
    }

    /// A walk that fires each transition about as often as `firings` says, in the hope of meeting `target`.
    pub fn counted_plan(&mut self, firings: &[u64], target: usize) -> Plan {
        let total = firings
            .iter()
            .fold(0, |sum, &times| times.saturating_add(sum));
        let length = usize::try_from(total).unwrap_or(usize::MAX);
        let taste = Taste::Counted {
            firings: firings.to_vec(),
            target,
        };
        self.plan(taste, length.saturating_mul(2).saturating_add(SHORT_WALK))
    }

    fn plan(&mut self, taste: Taste, length: usize) -> Plan {
        let noise = match taste {
            Taste::Counted { .. } => 0,
            _ => NOISES[self.rng.usize(..NOISES.len())],
        };
        Plan {
            taste,
            length: length.min(LONGEST_WALK),
            salt: self.rng.u64(..),
            noise,
            inertia: INERTIAS[self.rng.usize(..INERTIAS.len())],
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
            let looks = std::mem::take(&mut self.walker.looks);
            ticker.tick(1 + (looks / LOOKS_PER_TICK) as u64)?;
            if self.walker.enabled.is_empty() || self.walker.trace.len() > plan.length {
                return Ok(());
            }
            let Some(transition) = self.choose(&mut plan) else {
                return Ok(());
            };
            self.fired[transition] += 1;
            self.walker.fire(transition);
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

        let target = match &mut plan.taste {
            Taste::Counted { firings, target } => {
                walker.looks += enabled.len();
                let mut candidates = again.into_iter().chain(rotated);
                if let Some(due) = candidates.find(|&transition| firings[transition] > 0) {
                    firings[due] -= 1;
                    return Some(due);
                }
                *target
            }
            _ if again.is_some() => return again,
            _ if self.rng.u8(..) < plan.noise => return Some(any),
            Taste::None => return Some(any),
            Taste::Newest => return enabled.last().copied(),
            Taste::Ranked => {
                walker.looks += enabled.len().min(WINDOW);
                let window = rotated.take(WINDOW);
                return window.max_by_key(|&transition| rank(transition, salt));
            }
            Taste::Rarest => {
                walker.looks += enabled.len().min(WINDOW);
                let window = rotated.take(WINDOW);
                return window.max_by_key(|&transition| Reverse(self.fired[transition]));
            }
            Taste::Target(target) => *target,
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
