//! One marking that a strategy moves. It costs only the places that are touched.

use std::collections::BinaryHeap;

use super::{Strategy, Transition};
use crate::Error;
use crate::ticks::{Counted, Ticker};
use crate::transform::flat::{Entry, value_in};

/// No place gets more tokens, so that nothing overflows.
const MOST_TOKENS: i64 = 1 << 60;

/// A transition, fired once or more.
#[derive(Clone, Copy)]
pub struct Batch {
    pub transition: usize,
    pub times: i64,
}

/// A dense marking, with the transitions of the strategy that it may enable.
pub struct Tokens {
    by_place: Vec<i64>,
    /// Every place that has tokens, and perhaps some more, and some twice.
    touched: Vec<usize>,
    /// The transitions of the strategy that may be enabled, each after its priority.
    candidates: BinaryHeap<(usize, usize)>,
}

impl Tokens {
    pub fn new(places: usize) -> Tokens {
        Tokens {
            by_place: vec![0; places],
            touched: Vec::new(),
            candidates: BinaryHeap::new(),
        }
    }

    pub fn in_place(&self, place: usize) -> i64 {
        self.by_place[place]
    }

    /// Goes to `marking`.
    pub fn start(&mut self, marking: &[Entry], strategy: &Strategy) {
        self.start_at_rest(marking);
        for entry in marking {
            self.wake(entry.place, strategy);
        }
    }

    /// Goes to `marking`, which is a normal form.
    pub fn start_at_rest(&mut self, marking: &[Entry]) {
        for place in self.touched.drain(..) {
            self.by_place[place] = 0;
        }
        self.candidates.clear();
        for entry in marking {
            self.by_place[entry.place] = entry.value;
            self.touched.push(entry.place);
        }
    }

    /// Makes candidates of the transitions that need `place`.
    fn wake(&mut self, place: usize, strategy: &Strategy) {
        let needing = strategy.needing(place).iter();
        self.candidates
            .extend(needing.map(|&transition| (strategy.priority(transition), transition)));
    }

    /// The marking in hand.
    pub fn marking(&mut self) -> Vec<Entry> {
        self.touched.retain(|&place| self.by_place[place] != 0);
        self.touched.sort_unstable();
        self.touched.dedup();
        let entry = |&place: &usize| Entry {
            place,
            value: self.by_place[place],
        };
        self.touched.iter().map(entry).collect()
    }

    pub fn enables(&self, transition: &Transition) -> bool {
        let mut needs = transition.preset.iter();
        needs.all(|need| self.by_place[need.place] >= need.value)
    }

    /// The enabled transition of the strategy that has the highest priority, as often as it can fire.
    pub fn next(&mut self, strategy: &Strategy) -> Option<Batch> {
        while let Some(&(_, number)) = self.candidates.peek() {
            let transition = &strategy.net.transitions[number];
            if self.enables(transition) {
                let rounds = |need: &Entry| {
                    let loss = -value_in(&transition.effect, need.place);
                    (loss > 0).then(|| 1 + (self.by_place[need.place] - need.value) / loss)
                };
                let times = transition.preset.iter().filter_map(rounds).min()?;
                return Some(Batch {
                    transition: number,
                    times,
                });
            }
            self.candidates.pop();
        }
        None
    }

    /// Fires `batch`, which is enabled. It need not be of the strategy.
    pub fn fire(&mut self, batch: Batch, strategy: &Strategy, ticker: &Ticker) -> Counted {
        let effect = &strategy.net.transitions[batch.transition].effect;
        for &Entry { place, value } in effect {
            let before = self.by_place[place];
            let after = value
                .checked_mul(batch.times)
                .and_then(|change| change.checked_add(before));
            let too_many = || Error::unsupported("a place gets too many tokens");
            self.by_place[place] = after
                .filter(|&tokens| tokens <= MOST_TOKENS)
                .ok_or_else(too_many)?;
            if value > 0 {
                self.touched.push(place);
                self.wake(place, strategy);
            }
        }
        ticker.tick(1 + effect.len() as u64 / 2)
    }

    /// Fires the strategy until it comes to rest.
    pub fn normalise(&mut self, strategy: &Strategy, ticker: &Ticker) -> Counted<Vec<Batch>> {
        let mut fired = Vec::new();
        while let Some(batch) = self.next(strategy) {
            self.fire(batch, strategy, ticker)?;
            fired.push(batch);
        }
        Ok(fired)
    }
}
