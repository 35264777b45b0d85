//! The searches that take a model as a [Petri net on machine integers](crate::transform::flat). They
//! are for models of more than two counters, where the exact set is seldom to be had.

mod bounds;
mod bulk;
mod explicit;
mod linear;
mod markings;
mod pump;
#[cfg(test)]
mod tests;
mod walk;
mod watch;

use std::time::Duration;

use bvass_certificate::{Certificate, Model};
use bvass_checker::Closure;
use watch::Watch;

use super::vet::vetted;
use super::{Board, Evidence};
use crate::model::goal::{Goal, targets};
use crate::scheduler::{self, Lane, Share};
use crate::ticks::{Counted, Ticker};
use crate::transform::flat::FlatNet;
use crate::{Error, Options, Strategy, Technique};

/// Entries of an array that are looked at in the time of one tick.
const LOOKS_PER_TICK: usize = 4;

/// For the exact set the listing starts late. The exploration soon has that of a small net, and may find periods.
const LATE_LISTING: Share = Share {
    start: 500_000,
    weight: 1,
};

/// `model` as a net, if these searches are for it.
pub fn flatten<'a>(model: &'a Model, goals: &[Goal]) -> Option<FlatNet<'a>> {
    if !is_net(model) {
        return None;
    }
    let mut is_observed = vec![false; model.states().len()];
    for goal in goals {
        let scope = match goal {
            Goal::Reach(_, query) => query.state,
            Goal::Maximum(_, quantity) => quantity.state,
            Goal::Finite => continue,
        };
        match scope {
            Some(state) => is_observed[state] = true,
            None => is_observed.fill(true),
        }
    }
    FlatNet::of(model, |state| is_observed[state])
}

/// The lanes of the searches that can answer one of `goals`. The first runs for as long as it has an open one.
pub fn lanes<'a>(
    net: &'a FlatNet,
    goals: &'a [Goal],
    options: &Options,
    share: Share,
) -> Vec<Lane<'a, Evidence>> {
    let lane = |technique, search: fn(&FlatNet, &[Goal], &Ticker, &Board) -> Counted| {
        Lane::new(technique, share, move |ticker, board| {
            search(net, goals, ticker, board)
        })
    };
    let queries = targets(goals).count();
    let mut lanes = Vec::new();
    if queries > 0 {
        lanes.push(lane(Technique::Walks, walk::search));
    }
    if queries < goals.len() {
        lanes.push(lane(Technique::Walks, bounds::search));
    }
    lanes.push(lane(Technique::Listing, explicit::search));
    if queries > 0 && !options.format_1 {
        lanes.push(lane(Technique::StateEquation, linear::search));
    }
    lanes
}

/// The lane that lists the exact set of `model`, if that is a net.
pub fn exact_lane<'a>(model: &'a Model, options: &Options) -> Option<Lane<'a, Certificate>> {
    let search =
        move |ticker: &Ticker, board: &scheduler::Board<Certificate>| match flatten(model, &[]) {
            Some(net) => explicit::exact_set(&net, ticker, board),
            None => Ok(()),
        };
    let is_wanted = options.strategy == Strategy::Auto && is_net(model);
    is_wanted.then(|| Lane::new(Technique::Listing, LATE_LISTING, search))
}

fn is_net(model: &Model) -> bool {
    model.counters().len() > 2
}

/// Retires the targets of `watch` that have an answer, and says whether any is left. `slots` has one for each.
fn retire_answered(watch: &mut Watch, slots: &[usize], board: &Board) -> Counted<bool> {
    for (number, &slot) in slots.iter().enumerate() {
        if watch.is_open(number) && !board.was_open(slot)? {
            watch.retire(number);
        }
    }
    Ok(watch.open().next().is_some())
}

/// Checks `certificate`, which takes about so many `ticks`, and posts its claims for `slots`, in order.
fn post_checked(
    model: &Model,
    certificate: Certificate,
    slots: &[usize],
    ticks: u64,
    board: &Board,
) -> Counted {
    // The others go on for a part of that time, and may yet be first with something shorter.
    board.give_way(ticks / 4);
    board.check()?;
    let check = || vetted(model, certificate, Closure::Witness, Duration::MAX, board);
    let vetted = board.concluding(slots, check)?;
    for (&slot, evidence) in slots.iter().zip(vetted.map_err(Error::SelfCheck)?) {
        board.post(slot, evidence);
    }
    Ok(())
}
