//! Maxima by queries: any engine that refutes `quantity > N` proves a maximum, if `N` has been reached.
//!
//! A short Karp-Miller search gives the first `N`. Each query goes to the engines in turn, with the simplification
//! and the shares that they would have on that query alone. A derivation raises `N`, by galloping search: the stride is
//! squared until a query is refuted, and then the interval is bisected.

use std::sync::Arc;

use bvass_certificate::{BigInt, Certificate, Claim, Model};
use bvass_checker::Closure;

use super::subqueries;
use crate::engine::coverability::Search;
use crate::engine::horn::CHECK_TIME;
use crate::engine::precheck::prechecked;
use crate::engine::{Engine, Evidence, Problem, Results, Subqueries};
use crate::model::bound::{Bound, bounds};
use crate::model::evaluate::value_at;
use crate::model::goal::Goal;
use crate::model::show::show_query;
use crate::proof::builder::Builder;
use crate::proof::check::needs_solver;
use crate::proof::derivation::Derivation;
use crate::ticks::{Counted, Ticker};
use crate::tuning::coverability::{FIRST_PROBE_TICKS, PROBE_GROWTH};
use crate::{Error, Options};

/// The engine of this module.
pub struct Probe;

impl Engine for Probe {
    fn applies(&self, problem: &Problem) -> Result<(), Error> {
        problem.require_bounds()
    }

    fn run(&self, problem: &Problem, ticker: &Ticker, results: &Results) -> Counted {
        let mut prober = Prober {
            model: problem.model,
            options: problem.options,
            ticker,
            results,
            search: Search::start(problem.model, ticker)?,
            allowance: FIRST_PROBE_TICKS.get(),
        };
        let mut open = Vec::from_iter(
            bounds(problem.model, problem.goals)
                .into_iter()
                .map(Interval::new),
        );
        while !open.is_empty() {
            let until = ticker.ticks().saturating_add(prober.allowance);
            while ticker.ticks() < until && prober.search.advance()? {}
            for mut interval in std::mem::take(&mut open) {
                if !prober.narrow(&mut interval)? {
                    open.push(interval);
                }
            }
            prober.allowance = prober.allowance.saturating_mul(PROBE_GROWTH.get());
        }
        Ok(())
    }
}

/// What is known of one maximum.
struct Interval<'a> {
    bound: Bound<'a>,
    /// The greatest value that has been reached.
    record: Option<Record>,
    /// No value is above this one.
    ceiling: Option<BigInt>,
}

struct Record {
    value: BigInt,
    witness: Witness,
}

/// What shows a value to be reached.
enum Witness {
    /// A node of the Karp-Miller search.
    Node(usize),
    Derivation(Derivation),
}

impl<'a> Interval<'a> {
    fn new(bound: Bound<'a>) -> Self {
        Interval {
            bound,
            record: None,
            ceiling: None,
        }
    }

    fn reached(&mut self, value: BigInt, witness: Witness) {
        if self
            .record
            .as_ref()
            .is_none_or(|record| record.value < value)
        {
            self.record = Some(Record { value, witness });
        }
    }

    /// The value above which to ask next. `None` asks whether the state is reached at all.
    fn threshold(&self, stride: &BigInt) -> Option<BigInt> {
        let value = &self.record.as_ref()?.value;
        Some(match &self.ceiling {
            Some(ceiling) => value + (ceiling - value) / 2,
            None => value + stride,
        })
    }
}

struct Prober<'a> {
    model: &'a Model,
    options: &'a Options,
    ticker: &'a Ticker<'a>,
    results: &'a Results<'a>,
    search: Search<'a>,
    /// The virtual time that each query has in this round.
    allowance: u64,
}

impl Prober<'_> {
    /// Asks about `interval` until a query stays open or the round's time is up. Returns whether it is settled.
    fn narrow(&self, interval: &mut Interval) -> Counted<bool> {
        let slot = interval.bound.slot;
        if let Some((value, node)) = self.search.highest(&interval.bound.quantity)? {
            interval.reached(value, Witness::Node(node));
        }
        let until = self.ticker.ticks().saturating_add(self.allowance);
        let mut stride = BigInt::ZERO;
        while self.results.is_open(slot)? {
            if self.ticker.ticks() > until {
                return Ok(false);
            }
            let threshold = interval.threshold(&stride);
            match self.ask(&interval.bound, threshold.as_ref())? {
                None | Some(Evidence::Waived) => return Ok(false),
                Some(Evidence::Derivation(derivation)) => {
                    let value = value_at(
                        &interval.bound.quantity.term,
                        &derivation.conclusion().counters,
                    );
                    interval.reached(value, Witness::Derivation(derivation));
                    stride = (&stride + 1u8).pow(2);
                }
                Some(Evidence::Claim { claim, proof, .. }) => {
                    let is_tight =
                        threshold.as_ref() == interval.record.as_ref().map(|record| &record.value);
                    if !is_tight && interval.bound.text.is_some() {
                        interval.ceiling = threshold;
                        continue;
                    }
                    self.conclude(interval, threshold, claim, Arc::unwrap_or_clone(proof))?;
                    break;
                }
            }
        }
        Ok(true)
    }

    /// The first evidence on whether `bound` passes `threshold` that an engine finds in its share of the allowance.
    fn ask(&self, bound: &Bound, threshold: Option<&BigInt>) -> Counted<Option<Evidence>> {
        let query = bound.beyond(self.model, threshold);
        let asked = Subqueries {
            model: self.model,
            goals: &[Goal::Reach(show_query(self.model, &query), query)],
            options: self.options,
            slot: bound.slot,
            allowance: self.allowance,
            leader: None,
            accepts: &|evidence| match evidence {
                Evidence::Claim { proof, .. } => bound.follows_from(proof),
                _ => true,
            },
        };
        let mut found = subqueries::answer(&asked, self.ticker, self.results)?;
        Ok(found.pop().flatten())
    }

    /// Posts what follows from `refutation`, the claim that nothing is above `threshold`.
    fn conclude(
        &self,
        interval: &Interval,
        threshold: Option<BigInt>,
        refutation: Claim,
        proof: Certificate,
    ) -> Counted {
        let Interval { bound, record, .. } = interval;
        let model = self.model;
        let mut builder = Builder::extending(proof);
        let fact = match record.as_ref().map(|record| &record.witness) {
            Some(Witness::Node(node)) => Some(self.search.nodes.writer().write(
                *node,
                &mut builder,
                self.ticker,
            )?),
            Some(Witness::Derivation(derivation)) => Some(derivation.write(&mut builder)),
            None => None,
        };
        let claim = bound.claim_from(model, refutation, threshold.zip(fact));
        let mut certificate = builder.certificate;
        if !needs_solver(&certificate) {
            self.results
                .post(bound.slot, Evidence::claim(claim, &Arc::new(certificate)));
            return Ok(());
        }
        // Only z3 can check it, which the portfolio leaves to the engine.
        certificate.claims = vec![claim];
        let checked = prechecked(model, certificate, Closure::Both, CHECK_TIME, self.results)?;
        for evidence in checked.unwrap_or_default() {
            self.results.post(bound.slot, evidence);
        }
        Ok(())
    }
}
