//! Firing a solution of the state equation in bulk, so that many tokens cost no more than few.
//!
//! A round fires each transition as often as it can and is still due. The round is then repeated for as
//! long as its tokens last.

use fastrand::Rng;
use rustc_hash::FxHashMap;

use crate::proof::derivation::{Derivation, Stretch};
use crate::ticks::{Counted, Ticker};
use crate::transform::flat::firings::{Round, derivation_in_rounds};
use crate::transform::flat::{Entry, FlatNet, Transition};
use crate::tuning::linear::{FEW_FIRINGS, MOST_ROUNDS, ORDERS};

/// A solution that fires a transition more often is not tried, so that no product overflows.
const MOST_FIRINGS: u64 = 1 << 62;

/// Rounds of firings, and the marking that they lead to.
pub struct Bulk<'a> {
    net: &'a FlatNet<'a>,
    initial: usize,
    rounds: Vec<Round>,
    tokens: Vec<i128>,
    /// The firings that are left.
    due: Vec<Batch>,
}

/// A transition, so many times.
#[derive(Clone, Copy)]
struct Batch {
    transition: usize,
    times: i128,
}

/// What a round does to one place.
#[derive(Default)]
struct Effect {
    gain: i128,
    /// The tokens that it needs at its start.
    need: i128,
}

/// Fires `firings`, if they are many, in a few orders. `visit` gets each result until it returns `true`, which is passed on.
pub fn fire_in_bulk(
    net: &FlatNet,
    firings: &[u64],
    ticker: &Ticker,
    mut visit: impl FnMut(&Bulk) -> Counted<bool>,
) -> Counted<bool> {
    let Some(&initial) = net.initial.iter().max_by_key(|&&number| firings[number]) else {
        return Ok(false);
    };
    let most = firings.iter().copied().max().unwrap_or(0);
    if !(FEW_FIRINGS.get()..=MOST_FIRINGS).contains(&most) {
        return Ok(false);
    }
    let mut due = Vec::new();
    for (transition, &times) in firings.iter().enumerate() {
        if times > 0 && net.transitions[transition].inputs == 1 {
            let times = times.into();
            due.push(Batch { transition, times });
        }
    }
    let mut rng = Rng::with_seed(0);
    for _ in 0..ORDERS.get() {
        ticker.tick((net.places.len() / 4 + due.len()) as u64)?;
        let mut bulk = Bulk::new(net, initial, due.clone());
        while bulk.rounds.len() < MOST_ROUNDS.get() && bulk.fire_round() {
            ticker.tick(16 * due.len() as u64)?;
        }
        if visit(&bulk)? {
            return Ok(true);
        }
        rng.shuffle(&mut due);
    }
    Ok(false)
}

impl<'a> Bulk<'a> {
    fn new(net: &'a FlatNet, initial: usize, due: Vec<Batch>) -> Self {
        let mut tokens = vec![0; net.places.len()];
        for entry in &net.transitions[initial].postset {
            tokens[entry.place] = entry.value.into();
        }
        Bulk {
            net,
            initial,
            rounds: Vec::new(),
            tokens,
            due,
        }
    }

    /// The marking at the end, unless it has too many tokens.
    pub fn marking(&self) -> Option<Vec<Entry>> {
        let mut marking = Vec::new();
        for (place, &tokens) in self.tokens.iter().enumerate() {
            if tokens != 0 {
                let value = i64::try_from(tokens).ok()?;
                marking.push(Entry { place, value });
            }
        }
        Some(marking)
    }

    /// The derivation of that marking.
    pub fn derivation(&self, ticker: &Ticker) -> Counted<Derivation> {
        derivation_in_rounds(self.net, self.initial, &self.rounds, ticker)
    }

    /// Fires one round as often as it can be. Says whether there was anything to fire.
    fn fire_round(&mut self) -> bool {
        let net = self.net;
        let mut effects: FxHashMap<usize, Effect> = FxHashMap::default();
        let mut fired = Vec::new();
        let mut again = i128::MAX;
        for position in 0..self.due.len() {
            let Batch {
                transition,
                times: due,
            } = self.due[position];
            let times = self.most_firings(&net.transitions[transition], due);
            if times > 0 {
                self.fire(&net.transitions[transition], times, &mut effects);
                self.due[position].times -= times;
                again = again.min((due - times) / times);
                fired.push((position, Batch { transition, times }));
            }
        }
        if fired.is_empty() {
            return false;
        }
        for (&place, effect) in &effects {
            again = again.min(repeats(self.tokens[place], effect.need, effect.gain));
        }
        for (&place, effect) in &effects {
            self.tokens[place] += again * effect.gain;
        }
        let mut body = Vec::new();
        for (position, Batch { transition, times }) in fired {
            self.due[position].times -= again * times;
            body.push(Stretch {
                body: vec![transition],
                times: times.into(),
            });
        }
        let times = (1 + again).into();
        self.rounds.push(Round { body, times });
        true
    }

    /// How often `transition` can fire in a row, up to `due` times.
    fn most_firings(&self, transition: &Transition, due: i128) -> i128 {
        let allowed = |need: &Entry| {
            let gain = transition.gain_in(need.place);
            repeats(self.tokens[need.place], need.value.into(), gain.into())
        };
        transition.guard.iter().map(allowed).fold(due, i128::min)
    }

    /// Fires `transition` so many `times`, and adds that to the `effects` of the round.
    fn fire(
        &mut self,
        transition: &Transition,
        times: i128,
        effects: &mut FxHashMap<usize, Effect>,
    ) {
        for need in &transition.guard {
            let loss = i128::from(-transition.gain_in(need.place)).max(0);
            let in_all = i128::from(need.value) + (times - 1) * loss;
            let effect = effects.entry(need.place).or_default();
            effect.need = effect.need.max(in_all - effect.gain);
        }
        for entry in &transition.change {
            let gain = times * i128::from(entry.value);
            effects.entry(entry.place).or_default().gain += gain;
            self.tokens[entry.place] += gain;
        }
    }
}

/// How often something can be done in a row that has this `need` and `gain` in a place with these `tokens`.
fn repeats(tokens: i128, need: i128, gain: i128) -> i128 {
    if tokens < need {
        0
    } else if gain >= 0 {
        i128::MAX
    } else {
        1 + (tokens - need) / -gain
    }
}
