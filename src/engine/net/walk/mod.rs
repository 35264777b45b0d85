//! Walks: seeded firing sequences from an initial marking, which serve all open questions at once.
//!
//! They use a branching rule only as a [graft](crate::transform::flat::Graft).

mod guide;
mod pull;
mod relaxed;
mod shares;
mod shorten;
mod single;
#[cfg(test)]
mod tests;
mod tour;
mod walker;

use bvass_certificate::Query;
pub use guide::{Guide, Plan};
pub use shorten::shorten;
use single::SingleWalks;
use tour::Tour;
pub use walker::Walker;

use super::markings::grafted;
use super::watch::Watch;
use crate::Error;
use crate::engine::{Engine, Evidence, Problem, Results};
use crate::model::goal::Target;
use crate::proof::derivation::Derivation;
use crate::ticks::{Counted, Ticker};
use crate::transform::flat::FlatNet;
use crate::transform::flat::firings::derivation;
use crate::tuning::walks::{FEW_TARGETS, TURN};

/// 2^64 divided by the golden ratio. Its multiples by neighbouring numbers lie far apart.
const GOLDEN_RATIO: u64 = 0x9e37_79b9_7f4a_7c15;

/// The engine of this module.
pub struct Walks;

impl Engine for Walks {
    fn applies(&self, problem: &Problem) -> Result<(), Error> {
        problem.require_targets()?;
        problem.net().map(drop)
    }

    /// Walks until no query is open.
    fn run(&self, problem: &Problem, ticker: &Ticker, results: &Results) -> Counted {
        let net = &*grafted(problem.net()?, ticker)?;
        let targets = Vec::from_iter(problem.targets());
        let is_toured = |target: &&Target| is_one_of_many(net, target, &targets, results);
        let (toured, mut single): (Vec<Target>, Vec<Target>) = targets.iter().partition(is_toured);
        let toured_slots = Vec::from_iter(toured.iter().map(|target| target.slot));
        let mut tour = Tour::new(net, &toured, ticker, results);
        let mut reduced = None;
        loop {
            let mut walks = SingleWalks::new(net, reduced.as_ref(), single, ticker, results);
            let smaller = loop {
                if walks.is_done() && tour.guide.watch().open_count() == 0 {
                    return Ok(());
                }
                walks.take_turn()?;
                tour.guide.watch().retire_answered(&toured_slots, results)?;
                let until = ticker.ticks() + TURN.get();
                while ticker.ticks() < until && tour.guide.watch().open_count() > 0 {
                    tour.walk()?;
                }
                if let Some(smaller) = walks.smaller_net()? {
                    break smaller;
                }
            };
            single = walks.into_open_targets();
            reduced = Some(smaller);
        }
    }
}

/// Whether `target` is in a large conjunction of `targets`, as for quasi-liveness. Nobody reads its firing
/// sequence then, so that need not be short, and is a node of a [tree](crate::transform::flat::tree).
pub fn is_one_of_many(
    net: &FlatNet,
    target: &Target,
    targets: &[Target],
    results: &Results,
) -> bool {
    let slots = results.conjunction_of(target.slot);
    let before = |slot: usize| targets.partition_point(|target| target.slot < slot);
    let are_all_targets = before(slots.end) - before(slots.start) == slots.len();
    slots.len() > FEW_TARGETS.get() && are_all_targets && !net.has_grafts()
}

/// A guide whose watch has `targets`, in order.
pub fn guide_to<'a>(net: &'a FlatNet, targets: &[Target]) -> Guide<'a> {
    let watch = Watch::of(net, targets.iter().map(|target| target.query));
    Guide::new(Walker::new(net, watch))
}

/// What to do when a walker meets one of `targets`: post its derivation, and retire it.
pub fn poster(
    targets: &[Target],
    ticker: &Ticker,
    results: &Results,
) -> impl Fn(&mut Walker, usize) -> Counted {
    move |walker, number| {
        let target = targets[number];
        let derivation = if is_one_of_many(walker.net, &target, targets, results) {
            walker.record(walker.trace.len(), ticker)?.derivation()
        } else {
            short_derivation(walker.net, target.query, &walker.trace, ticker)?
        };
        results.post(target.slot, Evidence::Derivation(derivation));
        walker.watch.retire(number);
        Ok(())
    }
}

/// The derivation of a shortened form of `trace`, which meets `query`.
pub fn short_derivation(
    net: &FlatNet,
    query: &Query,
    trace: &[usize],
    ticker: &Ticker,
) -> Counted<Derivation> {
    derivation(net, &shorten(net, query, trace, ticker)?, ticker)
}

/// A number that looks random, and is the same for the same `item` and `salt`.
fn rank(item: usize, salt: u64) -> u64 {
    let scattered = (item as u64).wrapping_mul(GOLDEN_RATIO);
    fastrand::Rng::with_seed(salt ^ scattered).u64(..)
}
