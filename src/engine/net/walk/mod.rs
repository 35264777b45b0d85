//! Walks: seeded firing sequences from an initial marking, which serve all open questions at once.
//!
//! They use a branching rule only as a [graft](crate::transform::flat::Graft).

mod guide;
mod pull;
mod relaxed;
mod shares;
mod shorten;
#[cfg(test)]
mod tests;
mod tour;
mod walker;

pub use guide::{Guide, Plan};
use shares::Shares;
pub use shorten::shorten;
use tour::Tour;
pub use walker::Walker;

use super::markings::grafted;
use super::watch::Watch;
use crate::Error;
use crate::engine::{Engine, Evidence, Problem, Results};
use crate::model::goal::Target;
use crate::ticks::{Counted, Ticker};
use crate::transform::flat::FlatNet;
use crate::transform::flat::firings::derivation;
use crate::tuning::walks::{FEW_TARGETS, RELAXED_SLOWDOWN, RELAXED_START, TURN};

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
        let (toured, single): (Vec<Target>, Vec<Target>) = targets.iter().partition(is_toured);
        let slots = |targets: &[Target]| Vec::from_iter(targets.iter().map(|target| target.slot));
        let (toured_slots, single_slots) = (slots(&toured), slots(&single));
        let mut tour = Tour::new(net, &toured, ticker, results);
        let mut guide = guide_to(net, &single);
        let mut shares = Shares::new([(false, 0), (true, RELAXED_START.get())]);
        while guide.watch().open_count() + tour.guide.watch().open_count() > 0 {
            guide.watch().retire_answered(&single_slots, results)?;
            let until = ticker.ticks() + TURN.get();
            while ticker.ticks() < until && guide.watch().open_count() > 0 {
                walk_once(&mut guide, &mut shares, &single, ticker, results)?;
            }
            tour.guide.watch().retire_answered(&toured_slots, results)?;
            let until = ticker.ticks() + TURN.get();
            while ticker.ticks() < until && tour.guide.watch().open_count() > 0 {
                tour.walk()?;
            }
        }
        Ok(())
    }
}

/// Takes a walk from an initial marking. `shares` says whether it follows relaxed plans.
fn walk_once(
    guide: &mut Guide,
    shares: &mut Shares<bool>,
    targets: &[Target],
    ticker: &Ticker,
    results: &Results,
) -> Counted {
    let is_relaxed = shares.next();
    let (ticks, open) = (ticker.ticks(), guide.watch().open_count());
    let (plan, slowdown) = if is_relaxed {
        (guide.relaxed_plan(), RELAXED_SLOWDOWN.get())
    } else {
        (guide.any_plan(), 1)
    };
    guide.walk(plan, ticker, poster(targets, ticker, results))?;
    if is_relaxed {
        // Its last plan has led to no firing, and so has not been counted.
        guide.walker.tick(ticker)?;
    }
    let has_met = guide.watch().open_count() < open;
    shares.charge(is_relaxed, slowdown * (ticker.ticks() - ticks), has_met);
    Ok(())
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
            let trace = shorten(walker.net, target.query, &walker.trace, ticker)?;
            derivation(walker.net, &trace, ticker)?
        };
        results.post(target.slot, Evidence::Derivation(derivation));
        walker.watch.retire(number);
        Ok(())
    }
}

/// A number that looks random, and is the same for the same `item` and `salt`.
fn rank(item: usize, salt: u64) -> u64 {
    let scattered = (item as u64).wrapping_mul(GOLDEN_RATIO);
    fastrand::Rng::with_seed(salt ^ scattered).u64(..)
}
