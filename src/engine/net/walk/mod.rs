//! Walks: seeded firing sequences from an initial marking, which serve all open questions at once.
//!
//! They use a branching rule only as a [graft](crate::transform::flat::Graft).

mod guide;
mod pull;
mod shorten;
mod walker;

pub use guide::{Guide, Plan};
pub use shorten::shorten;
pub use walker::Walker;

use super::markings::grafted;
use super::watch::Watch;
use crate::Error;
use crate::engine::{Engine, Evidence, Problem, Results};
use crate::model::goal::Target;
use crate::ticks::{Counted, Ticker};
use crate::transform::flat::FlatNet;
use crate::transform::flat::firings::derivation;
use crate::tuning::walks::TURN;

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
        let slots = Vec::from_iter(targets.iter().map(|target| target.slot));
        let mut guide = guide_to(net, &targets);
        while super::retire_answered(guide.watch(), &slots, results)? {
            let until = ticker.ticks() + TURN.get();
            while ticker.ticks() < until && guide.watch().open().next().is_some() {
                let plan = guide.any_plan();
                guide.walk(plan, ticker, poster(&targets, ticker, results))?;
            }
        }
        Ok(())
    }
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
        let trace = shorten(walker.net, target.query, &walker.trace, ticker)?;
        let derivation = derivation(walker.net, &trace, ticker)?;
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
