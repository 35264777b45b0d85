//! Maxima and finiteness without the exact set.
//!
//! Random walks give a lower bound on each maximum, called its *record*. The record is the maximum once an
//! invariant rules out every larger value. If a walk passes a *pump*, a stretch of firings that lowers no place and
//! raises the quantity, there is no maximum.

use std::sync::Arc;

use bvass_certificate::{BigInt, Claim, Linear, Quantity, Query, Text};
use rustc_hash::FxHashMap;

use super::bulk::fire_in_bulk;
use super::linear::batch::{Batch, Conclusion, Finding};
use super::linear::rounds::{self, Questions};
use super::linear::{Effort, Outcome, Prover};
use super::markings::grafted;
use super::pump::{Pump, each_pump};
use super::walk::{Guide, Plan, Walker, shorten};
use super::watch::Watch;
use crate::Error;
use crate::engine::{Engine, Evidence, Problem, Results};
use crate::model::goal::{Goal, speaks_of, whole_state};
use crate::model::show::show_query;
use crate::proof::builder::Builder;
use crate::proof::derivation::Derivation;
use crate::ticks::{Counted, Ticker};
use crate::transform::flat::firings::derivation;
use crate::transform::flat::{Entry, FlatNet, Term};
use crate::tuning::bounds::{FIRST_WALKS, WALKS_PER_SOLUTION};
use crate::tuning::linear::GROWTH;
use crate::tuning::walks::{FEW_TARGETS, FIRINGS_PER_TARGET};

/// What the watch takes for the record of a quantity that has none yet.
const NO_RECORD: i64 = i64::MIN / 2;

/// The engine of this module.
pub struct Bounds;

impl Engine for Bounds {
    fn applies(&self, problem: &Problem) -> Result<(), Error> {
        problem.require_bounds()?;
        problem.net().map(drop)
    }

    /// Walks and proves in rounds, until no maximum is open, nor finiteness.
    fn run(&self, problem: &Problem, ticker: &Ticker, results: &Results) -> Counted {
        let net = &*grafted(problem.net()?, ticker)?;
        let mut bounds = BoundSearch::new(net, problem.goals, ticker, results);
        rounds::run(net, &mut bounds, ticker, results)
    }
}

/// A quantity whose maximum is asked for.
struct OpenMaximum<'a> {
    slot: usize,
    text: &'a Text,
    quantity: &'a Quantity,
    term: Term,
    /// The highest value so far.
    record: i128,
    /// `None` if its state has not been reached.
    way: Option<Way>,
    /// The record at which the state equation last allowed a larger value. If it still stands, the backward search is next.
    doubted: Option<i128>,
}

/// How a record is reached.
enum Way {
    /// By these firings, which are shortened only if it turns out to be the maximum.
    Walked(Vec<usize>),
    /// By firings in bulk, or by a firing sequence that shares its start with those of other records.
    Derived(Derivation),
}

struct BoundSearch<'a> {
    net: &'a FlatNet<'a>,
    ticker: &'a Ticker<'a>,
    results: &'a Results<'a>,
    /// Its targets are the quantities, each above its record.
    guide: Guide<'a>,
    /// The ticks for the walks of the next round.
    walks: u64,
    maxima: Vec<OpenMaximum<'a>>,
    /// The open slots that ask whether the reachable set is finite.
    finiteness: Vec<usize>,
    /// Whether weights that bound all counters have been looked for.
    has_weighed: bool,
}

impl Questions for BoundSearch<'_> {
    fn observed(&mut self) -> Counted<Option<Vec<usize>>> {
        if !self.retire_answered()? {
            return Ok(None);
        }
        if !self.finiteness.is_empty() && !self.has_weighed {
            return Ok(Some(Vec::from_iter(0..self.net.dimension())));
        }
        Ok(Some(self.guide.walker.watch.observed()))
    }

    /// Walks, and then tries to prove the reachable set finite and each record a maximum.
    fn round(&mut self, prover: &mut Prover, batch: &mut Batch, allowance: u64) -> Counted {
        let until = self.ticker.ticks().saturating_add(self.walks);
        self.walks = self.walks.saturating_mul(GROWTH.get()).min(allowance);
        while self.ticker.ticks() < until && self.is_busy() {
            let plan = self.guide.any_plan();
            self.walk(plan)?;
        }
        // An invariant of inequalities needs format 2.
        if !self.results.budget().options.allows_format(2) || !self.retire_answered()? {
            return Ok(());
        }
        self.finite(prover, batch, allowance)?;
        for number in self.open() {
            if let Some(finding) = self.maximum(number, prover, batch, allowance)? {
                batch.add(finding);
            }
        }
        Ok(())
    }
}

impl<'a> BoundSearch<'a> {
    fn new(net: &'a FlatNet, goals: &'a [Goal], ticker: &'a Ticker, results: &'a Results) -> Self {
        let mut maxima = Vec::new();
        let mut finiteness = Vec::new();
        for (slot, goal) in goals.iter().enumerate() {
            match goal {
                Goal::Maximum(text, quantity) => {
                    let term = Term::narrowed(&quantity.term, net.dimension());
                    maxima.extend(term.map(|term| OpenMaximum {
                        slot,
                        text,
                        quantity,
                        term,
                        record: NO_RECORD.into(),
                        way: None,
                        doubted: None,
                    }));
                }
                Goal::Finite => finiteness.push(slot),
                Goal::Reach(..) | Goal::Always(..) | Goal::ExactSet(_) => {}
            }
        }
        let above = Vec::from_iter(maxima.iter().map(|each| each.above(net, each.record)));
        BoundSearch {
            net,
            ticker,
            results,
            guide: Guide::new(Walker::new(net, Watch::of(net, &above))),
            walks: FIRST_WALKS.get(),
            maxima,
            finiteness,
            has_weighed: false,
        }
    }

    fn open(&self) -> Vec<usize> {
        self.guide.walker.watch.open().collect()
    }

    fn is_busy(&self) -> bool {
        !self.finiteness.is_empty() || self.guide.walker.watch.open_count() > 0
    }

    /// Drops the questions that have their answers, and says whether any is left.
    fn retire_answered(&mut self) -> Counted<bool> {
        let slots = Vec::from_iter(self.maxima.iter().map(|maximum| maximum.slot));
        self.guide.watch().retire_answered(&slots, self.results)?;
        for slot in std::mem::take(&mut self.finiteness) {
            if self.results.was_open(slot)? {
                self.finiteness.push(slot);
            }
        }
        Ok(self.is_busy())
    }

    /// Takes one walk, and keeps its records and its pumps.
    fn walk(&mut self, plan: Plan) -> Counted {
        // For each quantity whose record this walk has beaten, the length of the trace when it last did.
        let mut lengths = FxHashMap::default();
        self.guide.walk(plan, self.ticker, |walker, number| {
            self.maxima[number].record += walker.watch.raise(number);
            lengths.insert(number, walker.trace.len());
            Ok(())
        })?;
        let walker = &mut self.guide.walker;
        let trace = walker.trace.clone();
        let mut records =
            Vec::from_iter(lengths.into_iter().map(|(number, length)| (length, number)));
        records.sort_unstable();
        // Many firing sequences of their own would take time that is quadratic in the walk.
        let are_shared = records.len() > FEW_TARGETS.get()
            && trace.len() <= FIRINGS_PER_TARGET.get() * records.len()
            && !self.net.has_grafts();
        for (length, number) in records {
            self.maxima[number].way = Some(if are_shared {
                Way::Derived(walker.record(length, self.ticker)?.derivation())
            } else {
                self.ticker.tick(1 + length as u64 / 32)?;
                Way::Walked(trace[..length].to_vec())
            });
        }
        each_pump(self.net, &trace, self.ticker, |pump| self.post_pump(pump))
    }

    /// Answers the questions that `pump` settles.
    fn post_pump(&mut self, pump: &Pump) -> Counted {
        let mut raised = self.open();
        let looks = self.maxima.len() + raised.len() * pump.gain.len();
        self.ticker.tick(1 + looks as u64 / 8)?;
        raised.retain(|&number| {
            let OpenMaximum { quantity, term, .. } = &self.maxima[number];
            speaks_of(self.net.model, quantity.state, pump.state) && term.slope(pump.gain) > 0
        });
        let is_written = self.net.model.is_written(pump.state);
        if !is_written || (raised.is_empty() && self.finiteness.is_empty()) {
            return Ok(());
        }
        let mut builder = Builder::extending(Default::default());
        let fact = pump.write(self.net, &mut builder, self.ticker)?;
        let proof = Arc::new(builder.certificate);
        for number in raised {
            let OpenMaximum { slot, text, .. } = self.maxima[number];
            let quantity = text.clone();
            let claim = Claim::Unbounded { quantity, fact };
            self.results.post(slot, Evidence::claim(claim, &proof));
            self.guide.watch().retire(number);
        }
        for slot in self.finiteness.drain(..) {
            let claim = Claim::Infinite { fact };
            self.results.post(slot, Evidence::claim(claim, &proof));
        }
        Ok(())
    }

    /// Looks for a bound on the sum of all counters.
    fn finite(&mut self, prover: &mut Prover, batch: &mut Batch, allowance: u64) -> Counted {
        if self.has_weighed || self.finiteness.is_empty() {
            return Ok(());
        }
        let net = self.net;
        let total = Term {
            constant: 0,
            factors: Vec::from_iter((0..net.dimension()).map(|place| Entry { place, value: 1 })),
        };
        let quantity = Quantity::in_any_state(Linear {
            constant: BigInt::ZERO,
            coefficients: net.counters(&total.factors),
        });
        let weigh = || {
            let Some(optimum) = prover.highest(&total, None, 0)? else {
                return Ok(None);
            };
            let bound = optimum.value;
            let target = quantity.above(&bound.into(), net.model);
            let outcome = prover.refute(&target, Effort::Suspect)?;
            Ok(Some((bound, target, outcome)))
        };
        let weighed = self.ticker.attempt(allowance, weigh)?;
        self.has_weighed = weighed.is_some();
        if let Some((bound, target, Outcome::Proved(proof))) = weighed.flatten() {
            for &slot in &self.finiteness {
                batch.add(Finding {
                    slot,
                    conclusion: Conclusion::Finite(bound.into()),
                    target: target.clone(),
                    proof: proof.clone(),
                });
            }
        }
        Ok(())
    }

    /// The proof that quantity `number` is never above its record, which may first have to be beaten.
    fn maximum(
        &mut self,
        number: usize,
        prover: &mut Prover,
        batch: &mut Batch,
        allowance: u64,
    ) -> Counted<Option<Finding>> {
        let (net, ticker) = (self.net, self.ticker);
        // If a try leads to a new record, that gets a try of its own.
        for is_last in [false, false, true] {
            if !self.guide.walker.watch.is_open(number) {
                break;
            }
            let maximum = &mut self.maxima[number];
            let record = maximum.record;
            let target = maximum.beyond_record(net);
            let is_doubted = maximum.doubted.take() == Some(record);
            let effort = if is_doubted {
                Effort::Search
            } else {
                Effort::Suspect
            };
            match batch.refute(prover, &target, effort, allowance)? {
                Some(Outcome::Proved(proof)) => {
                    self.guide.watch().retire(number);
                    return Ok(Some(Finding {
                        slot: maximum.slot,
                        conclusion: maximum.conclusion(net, ticker)?,
                        target,
                        proof,
                    }));
                }
                Some(Outcome::Reached(trace)) => self.follow(number, trace),
                Some(Outcome::Suspected(higher)) if !is_last => {
                    maximum.doubted = Some(record);
                    batch.post_before(allowance, prover)?;
                    self.beat(number, prover, higher, allowance)?;
                }
                _ => {}
            }
            if self.maxima[number].record == record {
                break;
            }
        }
        Ok(None)
    }

    /// Keeps the record that `trace` sets for quantity `number`.
    fn follow(&mut self, number: usize, trace: Vec<usize>) {
        let maximum = &mut self.maxima[number];
        let changes = trace.iter().map(|&it| &self.net.transitions[it].change);
        let gains = changes.map(|change| maximum.term.slope(change));
        let record = i128::from(maximum.term.constant) + gains.sum::<i128>();
        self.guide.watch().raise_by(number, record - maximum.record);
        maximum.record = record;
        maximum.way = Some(Way::Walked(trace));
    }

    /// Tries to beat the record of quantity `number`, as the state equation says that the firings `higher` would.
    fn beat(
        &mut self,
        number: usize,
        prover: &mut Prover,
        higher: Vec<u64>,
        allowance: u64,
    ) -> Counted {
        let maximum = &self.maxima[number];
        let record = maximum.way.as_ref().map_or(0, |_| maximum.record);
        let least = i64::try_from(record).unwrap_or(i64::MAX);
        let aim = || prover.highest(&maximum.term, maximum.quantity.state, least);
        let highest = self.ticker.attempt(allowance, aim)?.flatten();
        let highest = highest.map(|optimum| optimum.firings);
        match &highest {
            Some(firings) if self.beat_in_bulk(number, firings)? => return Ok(()),
            Some(_) => {}
            None => self.pump_record(number)?,
        }
        for firings in highest.into_iter().chain([higher]) {
            for _ in 0..WALKS_PER_SOLUTION.get() {
                let plan = self.guide.counted_plan(&firings, number);
                self.walk(plan)?;
            }
        }
        Ok(())
    }

    /// Keeps the records that `firings` set in bulk, and says whether there is one.
    fn beat_in_bulk(&mut self, number: usize, firings: &[u64]) -> Counted<bool> {
        let (net, ticker) = (self.net, self.ticker);
        let maximum = &mut self.maxima[number];
        let before = maximum.record;
        fire_in_bulk(net, firings, ticker, |bulk| {
            if let Some(marking) = bulk.marking()
                && speaks_of(net.model, maximum.quantity.state, net.state(&marking))
                && maximum.term.at(&marking) > maximum.record
            {
                maximum.record = maximum.term.at(&marking);
                maximum.way = Some(Way::Derived(bulk.derivation(ticker)?));
            }
            Ok(false)
        })?;
        self.guide.watch().raise_by(number, maximum.record - before);
        Ok(maximum.record > before)
    }

    /// Looks for a pump in the shortened firing sequence of a record. In the walk itself, unrelated firings may hide it
    /// by lowering other places.
    fn pump_record(&mut self, number: usize) -> Counted {
        let (net, ticker) = (self.net, self.ticker);
        let maximum = &self.maxima[number];
        let Some(Way::Walked(trace)) = &maximum.way else {
            return Ok(());
        };
        let trace = maximum.shortened(net, trace, ticker)?;
        each_pump(net, &trace, ticker, |pump| self.post_pump(pump))
    }
}

impl OpenMaximum<'_> {
    fn above(&self, net: &FlatNet, value: i128) -> Query {
        self.quantity.above(&BigInt::from(value), net.model)
    }

    /// The query for all that would set a record.
    fn beyond_record(&self, net: &FlatNet) -> Query {
        match self.way {
            Some(_) => self.above(net, self.record),
            None => whole_state(net.model, self.quantity.state),
        }
    }

    /// `trace` reaches the record, and so does the result.
    fn shortened(&self, net: &FlatNet, trace: &[usize], ticker: &Ticker) -> Counted<Vec<usize>> {
        shorten(net, &self.above(net, self.record - 1), trace, ticker)
    }

    /// What follows if nothing is above the record.
    fn conclusion(&self, net: &FlatNet, ticker: &Ticker) -> Counted<Conclusion> {
        let derivation = match &self.way {
            None => {
                let state = whole_state(net.model, self.quantity.state);
                return Ok(Conclusion::Unreachable(show_query(net.model, &state)));
            }
            Some(Way::Walked(trace)) => {
                derivation(net, &self.shortened(net, trace, ticker)?, ticker)?
            }
            Some(Way::Derived(derivation)) => derivation.clone(),
        };
        Ok(Conclusion::Maximum {
            quantity: self.text.clone(),
            value: self.record.into(),
            derivation,
        })
    }
}
