//! A tour: walks for the many targets of a conjunction, as in coverage-guided fuzzing.
//!
//! The markings at which targets are met form a [tree](crate::transform::flat::tree). A walk starts at one of them, and
//! goes on for as long as it meets new targets. So each target costs only the firings since the last.

use std::sync::Arc;

use fastrand::Rng;

use super::guide::{Guide, LONGEST_WALK, Plan};
use super::guide_to;
use super::shares::Shares;
use super::shorten::shorten_from;
use crate::engine::{Evidence, Results};
use crate::model::goal::Target;
use crate::ticks::{Counted, Ticker};
use crate::transform::flat::FlatNet;
use crate::transform::flat::tree::Node;
use crate::tuning::walks::FIRINGS_PER_TARGET;

/// A kind of walk.
#[derive(Clone, Copy, PartialEq)]
struct Kind {
    /// It follows relaxed plans, and no heuristic drawn at random.
    is_relaxed: bool,
    /// It starts where a target was met, and not at an initial marking.
    resumes: bool,
}

pub struct Tour<'a> {
    pub guide: Guide<'a>,
    targets: &'a [Target<'a>],
    /// The markings at which targets were met, in that order.
    nodes: Vec<Arc<Node>>,
    /// Targets that hold and are not posted yet. The checker keeps a marking for each node, so they
    /// wait for others until one of them ceases to hold.
    pending: Vec<usize>,
    shares: Shares<Kind>,
    rng: Rng,
    ticker: &'a Ticker<'a>,
    results: &'a Results<'a>,
}

impl<'a> Tour<'a> {
    /// `net` has no grafts.
    pub fn new(
        net: &'a FlatNet,
        targets: &'a [Target<'a>],
        ticker: &'a Ticker,
        results: &'a Results,
    ) -> Self {
        let kinds = [false, true].map(|is_relaxed| {
            [false, true].map(|resumes| Kind {
                is_relaxed,
                resumes,
            })
        });
        Tour {
            guide: guide_to(net, targets),
            targets,
            nodes: Vec::new(),
            pending: Vec::new(),
            shares: Shares::new(kinds.into_iter().flatten().map(|kind| (kind, 0))),
            rng: Rng::with_seed(0),
            ticker,
            results,
        }
    }

    /// Takes one walk.
    pub fn walk(&mut self) -> Counted {
        let kind = self.shares.next();
        let (ticks, nodes) = (self.ticker.ticks(), self.nodes.len());
        let plan = if kind.is_relaxed {
            self.guide.relaxed_plan()
        } else {
            self.guide.any_plan()
        };
        match self.start(kind)? {
            Some(start) => self.walk_from(start, plan)?,
            None => self.ticker.tick(1)?,
        }
        let has_met = self.nodes.len() > nodes;
        self.shares
            .charge(kind, self.ticker.ticks() - ticks, has_met);
        Ok(())
    }

    fn walk_from(&mut self, start: Arc<Node>, mut plan: Plan) -> Counted {
        self.guide.resume(start);
        // The firings since a target was met.
        let mut in_vain = 0;
        loop {
            while let Some(target) = self.guide.watch().next_met() {
                self.pending.push(target);
                self.guide.aim_anew(&mut plan, target);
                in_vain = 0;
            }
            self.guide.walker.tick(self.ticker)?;
            let walker = &self.guide.walker;
            let is_over = in_vain > plan.length || walker.depth() > LONGEST_WALK;
            let length = walker.trace.len();
            if is_over || !self.guide.step(&mut plan) {
                self.guide.walker.tick(self.ticker)?;
                return self.post(length);
            }
            in_vain += 1;
            let watch = self.guide.watch();
            if watch.has_any_fallen() && !self.pending.iter().all(|&target| watch.holds(target)) {
                self.post(length)?;
            }
        }
    }

    /// Where the next walk starts. Late nodes were hard to reach, and are taken far more often.
    fn start(&mut self, kind: Kind) -> Counted<Option<Arc<Node>>> {
        if kind.resumes && !self.nodes.is_empty() {
            let latest = 1 << self.rng.u32(..=self.nodes.len().ilog2() + 1);
            let earliest = self.nodes.len().saturating_sub(latest);
            let chosen = self.rng.usize(earliest..self.nodes.len());
            return Ok(Some(self.nodes[chosen].clone()));
        }
        let walker = &mut self.guide.walker;
        let initial = self.rng.choice(&walker.net.initial);
        initial
            .map(|&initial| walker.tree.root(walker.net, initial, self.ticker))
            .transpose()
    }

    /// Posts the pending targets, which all hold after so many entries of the trace.
    fn post(&mut self, length: usize) -> Counted {
        if self.pending.is_empty() {
            return Ok(());
        }
        // A target may fall and rise again within one firing.
        self.pending.sort_unstable();
        self.pending.dedup();
        let walker = &mut self.guide.walker;
        let (base, firings) = walker.since_node(length, self.ticker)?;
        let is_long = firings.len() > FIRINGS_PER_TARGET.get() * self.pending.len();
        let node = if is_long {
            let queries = self.pending.iter().map(|&it| self.targets[it].query);
            let (net, queries) = (walker.net, Vec::from_iter(queries));
            let firings = &walker.trace[firings];
            let shorter = shorten_from(net, &base.marking, &queries, firings, self.ticker)?;
            base.after(net, &shorter, self.ticker)?
        } else {
            walker.record(length, self.ticker)?
        };
        for target in self.pending.drain(..) {
            let evidence = Evidence::Derivation(node.derivation());
            self.results.post(self.targets[target].slot, evidence);
            walker.watch.retire(target);
        }
        if is_long {
            self.guide.resume(node.clone());
        }
        self.nodes.push(node);
        Ok(())
    }
}
