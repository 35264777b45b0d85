//! Choosing the periods that make the most sets needless.
//!
//! A period *spares* a set that lies that period above another. Each period that is chosen makes the cases
//! near the axes longer, and splits the kinds in two unless all sets get it. So it has to spare enough.
//! The thresholds were tuned on random models, and the result changes little with any of them.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::images::SMALL;
use super::library::{Cycle, Library};
use super::offers::{Offers, offers};
use super::{Saturation, rays};
use crate::math::Pair;
use crate::ticks::Counted;
use crate::tuning::bitset::{
    CHOICES, COMMON_SHARE, FAR, FAR_SHARE, FEWEST_FAR, FEWEST_FOR_LATE, FEWEST_FOR_RAYS,
    FEWEST_WALKS, FIRST_KEPT, FIRST_SAMPLE, FIRST_SHARE, HIGH_SHARE, KEPT, LATE_SHARE, MOST_WALKS,
    SAMPLE, SHARE_PER_PERIOD, SPLIT_SHARE, TRIALS,
};

/// How an attempt stands at a pause.
#[derive(Clone, Copy, PartialEq)]
pub enum Progress {
    Growing,
    /// It makes few new nodes for its ticks.
    Slowing,
    Saturated,
}

struct Chooser<'a, 's> {
    search: &'a mut Saturation<'s>,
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
    search: &mut Saturation,
    library: &mut Library,
    first_node: usize,
    live: &[usize],
    progress: Progress,
) -> Counted<bool> {
    search.ticker.tick(live.len() as u64)?;
    let (judged, share) = standard(search, live, progress);
    let place = |&node: &usize| ((search.nodes[node].state, search.nodes[node].base), node);
    let mut chooser = Chooser {
        by_base: live.iter().map(place).collect(),
        offers: offers(search, &walkers(live))?,
        search,
        library,
        first_node,
    };
    let mut has_added = chooser.add_sparing(&judged, share)?;
    if progress != Progress::Saturated && live.len() >= FEWEST_FOR_RAYS.get() {
        for side in 0..2 {
            has_added |= chooser.add_outermost(&judged, side)?;
        }
    }
    Ok(has_added)
}

/// The nodes that are judged, and the share of them that a period must spare.
fn standard(search: &Saturation, live: &[usize], progress: Progress) -> (Vec<usize>, f64) {
    let is_far = |&node: &usize| search.nodes[node].base.height() >= FAR.get();
    let far = Vec::from_iter(live.iter().copied().filter(is_far));
    // The sets to come are like the newest.
    let newest = live[live.len() * 3 / 5..].to_vec();
    match progress {
        _ if far.len() >= FEWEST_FAR.get() => (far, FAR_SHARE.get()),
        Progress::Saturated => (live.to_vec(), HIGH_SHARE.get()),
        Progress::Slowing if live.len() > FEWEST_FOR_LATE.get() => (newest, LATE_SHARE.get()),
        _ => {
            let periods = |&node: &usize| search.kinds.periods(search.nodes[node].kind).len();
            let mean = newest.iter().map(periods).sum::<usize>() as f64 / newest.len() as f64;
            let share = FIRST_SHARE.get() + mean * SHARE_PER_PERIOD.get();
            (newest, share.min(HIGH_SHARE.get()))
        }
    }
}

/// The nodes whose ancestors are looked at. The newest have the longest cycles, so more of them are.
fn walkers(live: &[usize]) -> Vec<usize> {
    let count = (live.len() / 4)
        .max(FEWEST_WALKS.get())
        .min(MOST_WALKS.get());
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
        let sample = spread(judged, SAMPLE.get());
        let least = share * sample.len() as f64;
        let mut unspared = sample.clone();
        let mut trials = 0;
        let mut choices = 0;
        for period in ranked {
            let lowers = self.lowers(&unspared, period)?;
            if (lowers.iter().flatten().count() as f64) < least {
                continue;
            }
            let trial = self.trial(self.offers[&period].cycles(self.search, 1, period))?;
            let spared = self.heirs_among(&trial, lowers.iter().flatten());
            let left_out = sample.len() as f64 - self.heirs_among(&trial, &sample);
            if spared >= least + left_out * SPLIT_SHARE.get() && self.library.join(trial.cycles) {
                let mut lowers = lowers.iter();
                unspared.retain(|_| lowers.next().is_some_and(Option::is_none));
                choices += 1;
            }
            trials += 1;
            if trials == TRIALS.get() || choices == CHOICES.get() {
                break;
            }
        }
        Ok(choices > 0)
    }

    /// Adds a period at one side of the cone of `judged`, if nearly all of them get it.
    fn add_outermost(&mut self, judged: &[usize], side: usize) -> Counted<bool> {
        let offers = self.offers.iter().map(|(&shift, offer)| (shift, offer));
        let recent = Vec::from_iter(offers.filter(|(_, offer)| offer.node() >= judged[0]));
        self.search.ticker.tick(recent.len() as u64)?;
        let Some(cycles) = rays::outermost(self.search, &recent, side) else {
            return Ok(false);
        };
        let trial = self.trial(cycles)?;
        let sample = spread(judged, SAMPLE.get());
        let is_common =
            self.heirs_among(&trial, &sample) >= COMMON_SHARE.get() * sample.len() as f64;
        Ok(is_common && self.library.join(trial.cycles))
    }

    /// The natural offers that spare the most of `judged`, best first.
    fn ranked(&mut self, judged: &[usize]) -> Counted<Vec<Pair>> {
        // A period that is not small costs more than any sets that it could spare.
        let is_usable = |shift: &Pair| shift.is_natural() && shift.height() < SMALL;
        let mut periods = Vec::from_iter(self.offers.keys().copied().filter(is_usable));
        for (sets, kept) in [
            (FIRST_SAMPLE.get(), FIRST_KEPT.get()),
            (SAMPLE.get(), KEPT.get()),
        ] {
            let sample = spread(judged, sets);
            let mut spared = FxHashMap::default();
            for &period in &periods {
                let lowers = self.lowers(&sample, period)?;
                spared.insert(period, lowers.iter().flatten().count());
            }
            periods.sort_by_cached_key(|period| (Reverse(spared[period]), period.size()));
            periods.truncate(kept);
        }
        Ok(periods)
    }

    /// For each of `nodes`, a live one that lies `period` below it and lacks that period.
    fn lowers(&mut self, nodes: &[usize], period: Pair) -> Counted<Vec<Option<usize>>> {
        let search = &mut *self.search;
        search.ticker.tick(1 + nodes.len() as u64 / 2)?;
        let mut lowers = Vec::with_capacity(nodes.len());
        for &node in nodes {
            let own = &search.nodes[node];
            lowers.push(match self.by_base.get(&(own.state, own.base - period)) {
                Some(&lower) if !search.kinds.contains(search.nodes[lower].kind, period)? => {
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
        let search = &mut *self.search;
        let nodes = &search.nodes[self.first_node..];
        search.ticker.tick(nodes.len() as u64 / 4)?;
        for node in nodes {
            let is_heir = |input: &usize| {
                let own = input.checked_sub(self.first_node);
                own.is_some_and(|own| trial.heirs[own])
            };
            let inherits = node.inputs.iter().any(is_heir);
            let has_period = inherits || {
                let pumped = trial.cycles.pump(node.area(), &mut search.kinds)?;
                search.kinds.contains(pumped.kind, period)?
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
