//! Invariants that list no markings: clauses about linear terms, found on the [reduced](crate::transform::reduce) net.
//!
//! | module | job |
//! |---|---|
//! | `prover`, `target`, `solver` | clause learning over the cases of a target |
//! | `equation`, `simplex`, `traps` | the state equation, refined by traps |
//! | `backward`, `pairs`, `samples` | inductive clauses, by a backward search |
//! | `facts`, `invariant`, `batch` | what has been proved, and its certificate |
//!
//! Where the state equation has a solution that nothing cuts off, walks try to fire it.

mod backward;
pub mod batch;
mod equation;
mod facts;
mod invariant;
mod pairs;
mod prover;
pub mod rounds;
mod samples;
mod simplex;
mod solver;
mod target;
mod traps;

use batch::{Batch, Conclusion, Finding};
use bvass_certificate::Query;
pub use prover::{Effort, Outcome, Prover};
use rounds::Questions;

use super::bulk::fire_in_bulk;
use super::walk::{Guide, guide_to, poster, short_derivation};
use crate::Error;
use crate::engine::{Engine, Evidence, Problem, Results};
use crate::model::evaluate::holds;
use crate::model::goal::{Target, speaks_of};
use crate::ticks::{Counted, Ticker};
use crate::transform::flat::FlatNet;
use crate::tuning::linear::{SOLUTIONS, WALKS_PER_SOLUTION};

/// The engine of this module.
pub struct Linear;

impl Engine for Linear {
    fn applies(&self, problem: &Problem) -> Result<(), Error> {
        if !problem.options.allows_format(2) {
            return Err(Error::unsupported(
                "linear invariants cannot be written in format 1",
            ));
        }
        problem.require_targets()?;
        problem.net().map(drop)
    }

    fn run(&self, problem: &Problem, ticker: &Ticker, results: &Results) -> Counted {
        let net = problem.net()?;
        let targets = Vec::from_iter(problem.targets());
        let mut queries = Queries {
            net,
            ticker,
            results,
            guide: guide_to(net, &targets),
            tries: vec![0; targets.len()],
            targets,
        };
        rounds::run(net, &mut queries, ticker, results)
    }
}

/// Reachability queries. Those that the guide still watches are open.
struct Queries<'a> {
    net: &'a FlatNet<'a>,
    ticker: &'a Ticker<'a>,
    results: &'a Results<'a>,
    targets: Vec<Target<'a>>,
    guide: Guide<'a>,
    /// For each target, how often a solution of the state equation has been found, or the prover has failed.
    tries: Vec<usize>,
}

impl Questions for Queries<'_> {
    fn observed(&mut self) -> Counted<Option<Vec<usize>>> {
        let slots = Vec::from_iter(self.targets.iter().map(|target| target.slot));
        if !self.guide.watch().retire_answered(&slots, self.results)? {
            return Ok(None);
        }
        Ok(Some(self.guide.walker.watch.observed()))
    }

    fn round(&mut self, prover: &mut Prover, batch: &mut Batch, allowance: u64) -> Counted {
        for (number, target) in self.targets.clone().into_iter().enumerate() {
            if !self.guide.watch().is_open(number) || !self.results.was_open(target.slot)? {
                continue;
            }
            let mut outcome = batch.refute(prover, target.query, Effort::Suspect, allowance)?;
            if let Some(Outcome::Suspected(_) | Outcome::Undecided) = &outcome {
                self.tries[number] += 1;
            }
            if let Some(Outcome::Suspected(firings)) = &outcome {
                if self.fire(number, firings, allowance)? {
                    continue;
                }
                // The backward search is dear, so every target first gets a round without it.
                if self.tries[number] > 1 {
                    outcome = batch.refute(prover, target.query, Effort::Search, allowance)?;
                }
            }
            match outcome {
                Some(Outcome::Proved(proof)) => batch.add(Finding {
                    slot: target.slot,
                    conclusion: Conclusion::Unreachable(target.text.clone()),
                    target: target.query.clone(),
                    proof,
                }),
                Some(Outcome::Reached(trace)) => {
                    let derivation = short_derivation(self.net, target.query, &trace, self.ticker)?;
                    self.results
                        .post(target.slot, Evidence::Derivation(derivation));
                }
                Some(_) if self.tries[number] >= SOLUTIONS.get() => {}
                Some(_) | None => continue,
            }
            self.guide.watch().retire(number);
        }
        Ok(())
    }
}

impl Queries<'_> {
    /// Tries to fire a solution of the state equation, in bulk and by walks. Says whether that has met target `number`.
    fn fire(&mut self, number: usize, firings: &[u64], allowance: u64) -> Counted<bool> {
        let (ticker, results) = (self.ticker, self.results);
        if reach_in_bulk(self.net, firings, self.targets[number], ticker, results)? {
            self.guide.watch().retire(number);
        }
        ticker.attempt(allowance, || {
            for _ in 0..WALKS_PER_SOLUTION.get() {
                if self.guide.watch().is_open(number) {
                    let plan = self.guide.counted_plan(firings, number);
                    let post = poster(&self.targets, ticker, results);
                    self.guide.walk(plan, ticker, |walker, met| {
                        ticker.unbroken(|| post(walker, met))
                    })?;
                }
            }
            Ok(())
        })?;
        Ok(!self.guide.watch().is_open(number))
    }
}

/// Posts a derivation if `firings` in bulk lead to `target`, and says whether they do.
fn reach_in_bulk(
    net: &FlatNet,
    firings: &[u64],
    target: Target,
    ticker: &Ticker,
    results: &Results,
) -> Counted<bool> {
    fire_in_bulk(net, firings, ticker, |bulk| {
        let Query { state, formula, .. } = target.query;
        ticker.tick(formula.nodes().len() as u64)?;
        let is_met = bulk.marking().is_some_and(|marking| {
            speaks_of(net.model, *state, net.state(&marking))
                && holds(formula, net.dimension(), &net.counters(&marking))
        });
        if is_met {
            results.post(target.slot, Evidence::Derivation(bulk.derivation(ticker)?));
        }
        Ok(is_met)
    })
}
