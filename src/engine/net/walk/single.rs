//! Walks from an initial marking, for targets whose firing sequences someone will read. They move to a
//! [reduced](crate::transform::reduce) net once the open targets allow a far smaller one.

use std::borrow::Cow;

use bvass_certificate::Query;

use super::guide::Guide;
use super::shares::Shares;
use super::{guide_to, short_derivation, shorten};
use crate::engine::{Evidence, Results};
use crate::model::goal::Target;
use crate::ticks::{Counted, Ticker};
use crate::transform::flat::FlatNet;
use crate::transform::reduce::Reduced;
use crate::tuning::reduction::TICKS_PER_ARC;
use crate::tuning::walks::{RELAXED_SLOWDOWN, RELAXED_START, TURN};

/// `'r` is the lifetime of the reduced net.
pub struct SingleWalks<'a, 'r> {
    original: &'a FlatNet<'a>,
    /// The net that is walked, unless that is the original.
    reduced: Option<&'r Reduced<'a>>,
    targets: Vec<Target<'a>>,
    guide: Guide<'r>,
    /// Whether the next walk follows relaxed plans.
    shares: Shares<bool>,
    /// The tick at which a reduction is next tried, and how many targets were open at the last try.
    reduction_due: u64,
    open_at_reduction: Option<usize>,
    ticker: &'a Ticker<'a>,
    results: &'a Results<'a>,
}

impl<'a: 'r, 'r> SingleWalks<'a, 'r> {
    pub fn new(
        original: &'a FlatNet<'a>,
        reduced: Option<&'r Reduced<'a>>,
        targets: Vec<Target<'a>>,
        ticker: &'a Ticker,
        results: &'a Results,
    ) -> Self {
        let net = reduced.map_or(original, |reduced| &reduced.net);
        SingleWalks {
            original,
            reduced,
            guide: guide_to(net, &targets),
            shares: Shares::new([(false, 0), (true, RELAXED_START.get())]),
            reduction_due: ticker.ticks() + TICKS_PER_ARC.get() * original.arcs() as u64,
            open_at_reduction: reduced.map(|_| targets.len()),
            targets,
            ticker,
            results,
        }
    }

    pub fn is_done(&self) -> bool {
        self.guide.walker.watch.open_count() == 0
    }

    /// Drops the targets that others have answered, and walks for a while.
    pub fn take_turn(&mut self) -> Counted {
        let slots = Vec::from_iter(self.targets.iter().map(|target| target.slot));
        self.guide.watch().retire_answered(&slots, self.results)?;
        let until = self.ticker.ticks() + TURN.get();
        while self.ticker.ticks() < until && !self.is_done() {
            self.walk()?;
        }
        Ok(())
    }

    fn walk(&mut self) -> Counted {
        let (guide, ticker) = (&mut self.guide, self.ticker);
        let is_relaxed = self.shares.next();
        let (ticks, open) = (ticker.ticks(), guide.watch().open_count());
        let (plan, slowdown) = if is_relaxed {
            (guide.relaxed_plan(), RELAXED_SLOWDOWN.get())
        } else {
            (guide.any_plan(), 1)
        };
        guide.walk(plan, ticker, |walker, number| {
            let target = self.targets[number];
            let trace = match self.reduced {
                Some(reduced) => {
                    lifted(reduced, target.query, &walker.trace, ticker)?.map(Cow::from)
                }
                None => Some(Cow::from(&walker.trace)),
            };
            // A target that is too far is left to the engines that fire in bulk.
            if let Some(trace) = trace {
                let derivation = short_derivation(self.original, target.query, &trace, ticker)?;
                self.results
                    .post(target.slot, Evidence::Derivation(derivation));
            }
            walker.watch.retire(number);
            Ok(())
        })?;
        if is_relaxed {
            // Its last plan has led to no firing, and so has not been counted.
            guide.walker.tick(ticker)?;
        }
        let has_met = guide.watch().open_count() < open;
        let spent = slowdown * (ticker.ticks() - ticks);
        self.shares.charge(is_relaxed, spent, has_met);
        Ok(())
    }

    /// A far smaller net for the open targets, if there is one and it is time to look.
    pub fn smaller_net(&mut self) -> Counted<Option<Reduced<'a>>> {
        let walker = &self.guide.walker;
        let open = Some(walker.watch.open_count());
        let is_due = self.ticker.ticks() >= self.reduction_due && open != self.open_at_reduction;
        if !is_due || self.is_done() {
            return Ok(None);
        }
        self.reduction_due = 2 * self.ticker.ticks();
        self.open_at_reduction = open;
        let smaller = Reduced::of(self.original, walker.watch.observed(), self.ticker)?;
        Ok(smaller.is_far_smaller(walker.net).then_some(smaller))
    }

    pub fn into_open_targets(self) -> Vec<Target<'a>> {
        let open = self.guide.walker.watch.open();
        open.map(|number| self.targets[number]).collect()
    }
}

/// `trace`, which meets `query` in the reduced net, as firings of the original. `None` if those are too many even
/// after it has been shortened.
fn lifted(
    reduced: &Reduced,
    query: &Query,
    trace: &[usize],
    ticker: &Ticker,
) -> Counted<Option<Vec<usize>>> {
    if let Some(lifted) = reduced.lift_trace(trace) {
        return Ok(Some(lifted));
    }
    Ok(reduced.lift_trace(&shorten(&reduced.net, query, trace, ticker)?))
}
