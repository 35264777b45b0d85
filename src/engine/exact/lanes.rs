//! Which exact searches run, and how they share the machine.

use bvass_certificate::Model;

use crate::engine::{bitset, polyhedral};
use crate::scheduler::{self, Lane, Share};
use crate::ticks::{Counted, Ticker};
use crate::{Options, Strategy, Technique};

/// `pruned` is there to make sure that the search ends, and seldom wins, so its share is small.
const GUARANTEE: Share = Share {
    start: 1_000_000,
    weight: 16,
};

/// The ticks that the exploration has before the sieve takes over. It tends to finish soon or not at all.
#[derive(Clone, Copy)]
pub struct HeadStart {
    ticks: u64,
    /// It has more for each rule, since a large model is slow under either.
    per_rule: u64,
}

impl HeadStart {
    /// Where the set is shown, since the exploration makes it shorter.
    pub const LONG: HeadStart = HeadStart {
        ticks: 150_000,
        per_rule: 400,
    };
    /// Where only answers are.
    pub const SHORT: HeadStart = HeadStart {
        ticks: 15_000,
        per_rule: 100,
    };

    fn on(self, model: &Model) -> u64 {
        self.ticks + self.per_rule * model.rules().len() as u64
    }
}

/// The exploration then starts again beside the sieve, with one tick for this many.
const BESIDE_SIEVE: u64 = 3;

/// What a lane does.
#[derive(Clone, Copy, PartialEq)]
pub enum Method {
    Alone(Strategy),
    /// The exploration of `auto` for this many ticks, and then the sieve.
    AutoThenSieve(u64),
}

impl Method {
    /// The result of `explore`, which gets the strategy. `None` if it is the sieve's turn.
    pub(super) fn explored<T>(
        self,
        ticker: &Ticker,
        explore: impl FnOnce(Strategy) -> Counted<T>,
    ) -> Counted<Option<T>> {
        match self {
            Method::Alone(Strategy::Sieve) => Ok(None),
            Method::Alone(strategy) => explore(strategy).map(Some),
            Method::AutoThenSieve(ticks) => ticker.attempt(ticks, || explore(Strategy::Auto)),
        }
    }

    /// What comes of the sieve's result. Beside other searches, its own limits are no failure.
    pub(super) fn sieved(self, result: Counted) -> Counted {
        match (self, result) {
            (Method::AutoThenSieve(_), Err(stop)) if stop.is_unsupported() => Ok(()),
            (_, result) => result,
        }
    }
}

/// The lanes that explore exactly. `auto` is not known to terminate, so `pruned` runs beside it.
pub fn lanes<'a, T>(
    model: &Model,
    options: &Options,
    head_start: HeadStart,
    search: impl Fn(Method, &Ticker, &scheduler::Board<T>) -> Counted + Copy + Send + 'a,
) -> Vec<Lane<'a, T>> {
    let lane = |method, share| {
        Lane::new(Technique::Exploration, share, move |ticker, board| {
            search(method, ticker, board)
        })
    };
    let alone = |strategy, share| lane(Method::Alone(strategy), share);
    if options.strategy != Strategy::Auto {
        return vec![alone(options.strategy, Share::WHOLE)];
    }
    let mut lanes = Vec::new();
    let mut exploration = Share::WHOLE;
    if bitset::applies(model) {
        let start = head_start.on(model);
        lanes.push(lane(Method::AutoThenSieve(start), Share::WHOLE));
        exploration = Share {
            start,
            weight: BESIDE_SIEVE,
        };
    }
    lanes.push(alone(Strategy::Auto, exploration));
    lanes.push(alone(Strategy::Pruned, GUARANTEE));
    lanes.extend(polyhedral::share(model, options).map(|share| alone(Strategy::Pieces, share)));
    lanes
}
