//! Choosing the periods that make the most sets needless.
//!
//! A period *spares* a set that lies that period above another. Each period that is chosen makes the cases
//! near the axes longer, and splits the kinds in two unless all sets get it. So it has to spare enough.
//! The figures here were tuned on random models, and the result changes little with any of them.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::images::SMALL;
use super::library::{Cycle, Library};
use super::offers::{Offers, offers};
use super::{Sieve, rays};
use crate::math::Pair;
use crate::ticks::Counted;

/// The nodes whose ancestors are looked at: one in four, within these bounds.
const WALKS: std::ops::RangeInclusive<usize> = 16..=128;
/// All offers are ranked on a few sets, and the best of them again on more.
const HEATS: [Heat; 2] = [
    Heat { sets: 24, kept: 48 },
    Heat {
        sets: 256,
        kept: 16,
    },
];
/// The most periods that are tried out on all nodes, and that are chosen, at one pause.
const TRIALS: usize = 6;
const CHOICES: usize = 2;

/// The share of the newest sets that a first period must spare, and how that grows with each period.
const FIRST_SHARE: f64 = 0.04;
const SHARE_PER_PERIOD: f64 = 0.015;
/// It grows no further than this, which is also the share of all sets that is worth redoing a finished attempt.
const HIGH_SHARE: f64 = 0.3;
/// The share where few new sets come, since a new attempt then mostly repeats this one.
const LATE_SHARE: f64 = 0.5;
/// The share of the far sets.
const FAR_SHARE: f64 = 0.1;
/// What is added to the share if no set gets the period, and in proportion if some do.
const SPLIT_SHARE: f64 = 0.5;
/// A period at the side of the cone need spare nothing yet, if this share of the sets gets it.
const COMMON_SHARE: f64 = 0.9;

/// With fewer sets than this, the sides of the cone do not show yet.
const FEWEST_FOR_RAYS: usize = 50;
/// With fewer, starting over costs too little to be late.
const FEWEST_FOR_LATE: usize = 300;
/// A base with a counter this high is far. Not much farther, the checker asks about every pair of sets.
const FAR: i32 = 3000;
/// With this many far sets, only they are judged.
const FEWEST_FAR: usize = 4;

/// One round of ranking: the offers are tried on so many `sets`, and so many are `kept`.
struct Heat {
    sets: usize,
    kept: usize,
}

/// How an attempt stands at a pause.
#[derive(Clone, Copy, PartialEq)]
pub enum Progress {
    Growing,
    /// It makes few new nodes for its ticks.
    Slowing,
    Saturated,
}

struct Chooser<'a, 's> {
    sieve: &'a mut Sieve<'s>,
    library: &'a mut Library,
    /// The attempt's nodes are those from this one on.
    first_node: usize,
    /// Its live nodes, by state and base.
    by_base: FxHashMap<(usize, Pair), usize>,
    offers: Offers,
}

/// A period's cycles, and for each node of the attempt whether it would have the period with them.
struct Trial {
    cycles: Library,
    heirs: Vec<bool>,
}

/// Adds to `library` what would have spared enough of the `live` nodes of an attempt, which are in increasing order.
/// Returns whether it has added anything.
pub fn choose(
    sieve: &mut Sieve,
    library: &mut Library,
    first_node: usize,
    live: &[usize],
    progress: Progress,
) -> Counted<bool> {
    sieve.ticker.tick(live.len() as u64)?;
    let (judged, share) = standard(sieve, live, progress);
    let place = |&node: &usize| ((sieve.nodes[node].state, sieve.nodes[node].base), node);
    let mut chooser = Chooser {
        by_base: live.iter().map(place).collect(),
        offers: offers(sieve, &walkers(live))?,
        sieve,
        library,
        first_node,
    };
    let mut has_added = chooser.add_sparing(&judged, share)?;
    if progress != Progress::Saturated && live.len() >= FEWEST_FOR_RAYS {
        for side in 0..2 {
            has_added |= chooser.add_outermost(&judged, side)?;
        }
    }
    Ok(has_added)
}

/// The nodes that are judged, and the share of them that a period must spare.
fn standard(sieve: &Sieve, live: &[usize], progress: Progress) -> (Vec<usize>, f64) {
    let is_far = |&node: &usize| sieve.nodes[node].base.height() >= FAR;
    let far = Vec::from_iter(live.iter().copied().filter(is_far));
    // The sets to come are like the newest.
    let newest = live[live.len() * 3 / 5..].to_vec();
    match progress {
        _ if far.len() >= FEWEST_FAR => (far, FAR_SHARE),
        Progress::Saturated => (live.to_vec(), HIGH_SHARE),
        Progress::Slowing if live.len() > FEWEST_FOR_LATE => (newest, LATE_SHARE),
        _ => {
            let periods = |&node: &usize| sieve.kinds.periods(sieve.nodes[node].kind).len();
            let mean = newest.iter().map(periods).sum::<usize>() as f64 / newest.len() as f64;
            let share = FIRST_SHARE + mean * SHARE_PER_PERIOD;
            (newest, share.min(HIGH_SHARE))
        }
    }
}

/// The nodes whose ancestors are looked at. The newest have the longest cycles, so more of them are.
fn walkers(live: &[usize]) -> Vec<usize> {
    let count = (live.len() / 4).clamp(*WALKS.start(), *WALKS.end());
    let mut walkers = spread(live, count);
    walkers.extend(spread(&live[live.len() - live.len() / 16..], count / 2));
    walkers.sort_unstable();
    walkers.dedup();
    walkers
}

/// At most `count` of `nodes`, evenly spaced, with the last.
fn spread(nodes: &[usize], count: usize) -> Vec<usize> {
    let count = count.min(nodes.len());
    Vec::from_iter((1..=count).map(|number| nodes[number * nodes.len() / count - 1]))
}

impl Chooser<'_, '_> {
    /// Adds the periods that each spare `share` of `judged`, beyond what the better ones do.
    fn add_sparing(&mut self, judged: &[usize], share: f64) -> Counted<bool> {
        let ranked = self.ranked(judged)?;
        let sample = sample(judged);
        let least = share * sample.len() as f64;
        let mut unspared = sample.clone();
        let mut trials = 0;
        let mut choices = 0;
        for period in ranked {
            let lowers = self.lowers(&unspared, period)?;
            if (lowers.iter().flatten().count() as f64) < least {
                continue;
            }
            let trial = self.trial(self.offers[&period].cycles(self.sieve, 1, period))?;
            let spared = self.heirs_among(&trial, lowers.iter().flatten());
            let left_out = sample.len() as f64 - self.heirs_among(&trial, &sample);
            if spared >= least + left_out * SPLIT_SHARE && self.library.join(trial.cycles) {
                let mut lowers = lowers.iter();
                unspared.retain(|_| lowers.next().is_some_and(Option::is_none));
                choices += 1;
            }
            trials += 1;
            if trials == TRIALS || choices == CHOICES {
                break;
            }
        }
        Ok(choices > 0)
    }

    /// Adds a period at one side of the cone of `judged`, if nearly all of them get it.
    fn add_outermost(&mut self, judged: &[usize], side: usize) -> Counted<bool> {
        let offers = self.offers.iter().map(|(&shift, offer)| (shift, offer));
        let recent = Vec::from_iter(offers.filter(|(_, offer)| offer.node() >= judged[0]));
        self.sieve.ticker.tick(recent.len() as u64)?;
        let Some(cycles) = rays::outermost(self.sieve, &recent, side) else {
            return Ok(false);
        };
        let trial = self.trial(cycles)?;
        let sample = sample(judged);
        let is_common = self.heirs_among(&trial, &sample) >= COMMON_SHARE * sample.len() as f64;
        Ok(is_common && self.library.join(trial.cycles))
    }

    /// The natural offers that spare the most of `judged`, best first.
    fn ranked(&mut self, judged: &[usize]) -> Counted<Vec<Pair>> {
        // A period that is not small costs more than any sets that it could spare.
        let is_usable = |shift: &Pair| shift.is_natural() && shift.height() < SMALL;
        let mut periods = Vec::from_iter(self.offers.keys().copied().filter(is_usable));
        for heat in HEATS {
            let sample = spread(judged, heat.sets);
            let mut spared = FxHashMap::default();
            for &period in &periods {
                let lowers = self.lowers(&sample, period)?;
                spared.insert(period, lowers.iter().flatten().count());
            }
            periods.sort_by_cached_key(|period| (Reverse(spared[period]), period.size()));
            periods.truncate(heat.kept);
        }
        Ok(periods)
    }

    /// For each of `nodes`, a live one that lies `period` below it and lacks that period.
    fn lowers(&mut self, nodes: &[usize], period: Pair) -> Counted<Vec<Option<usize>>> {
        let sieve = &mut *self.sieve;
        sieve.ticker.tick(1 + nodes.len() as u64 / 2)?;
        let mut lowers = Vec::with_capacity(nodes.len());
        for &node in nodes {
            let own = &sieve.nodes[node];
            lowers.push(match self.by_base.get(&(own.state, own.base - period)) {
                Some(&lower) if !sieve.kinds.contains(sieve.nodes[lower].kind, period)? => {
                    Some(lower)
                }
                _ => None,
            });
        }
        Ok(lowers)
    }

    /// Follows a period from the nodes that can take one of its `cycles` to their descendants.
    fn trial(&mut self, cycles: [Cycle; 2]) -> Counted<Trial> {
        let period = cycles[0].period;
        let mut trial = Trial {
            cycles: Library::of(cycles),
            heirs: Vec::new(),
        };
        let sieve = &mut *self.sieve;
        let nodes = &sieve.nodes[self.first_node..];
        sieve.ticker.tick(nodes.len() as u64 / 4)?;
        for node in nodes {
            let is_heir = |input: &usize| {
                let own = input.checked_sub(self.first_node);
                own.is_some_and(|own| trial.heirs[own])
            };
            let inherits = node.inputs.iter().any(is_heir);
            let has_period = inherits || {
                let pumped = trial.cycles.pump(node.area(), &mut sieve.kinds)?;
                sieve.kinds.contains(pumped.kind, period)?
            };
            trial.heirs.push(has_period);
        }
        Ok(trial)
    }

    fn heirs_among<'n>(&self, trial: &Trial, nodes: impl IntoIterator<Item = &'n usize>) -> f64 {
        let is_heir = |&&node: &&usize| trial.heirs[node - self.first_node];
        nodes.into_iter().filter(is_heir).count() as f64
    }
}

/// The nodes of the last heat.
fn sample(judged: &[usize]) -> Vec<usize> {
    let [.., last] = HEATS;
    spread(judged, last.sets)
}
