//! Invariants that list no markings: the state equation with traps, as a few linear inequalities.
//!
//! `prover` goes through the cases of a target, and `separator` finds the inequalities for each,
//! with a simplex solver on the `slice` of the net that matters. Where the state equation has a
//! solution instead, walks try to fire it.

pub mod batch;
mod phases;
mod pool;
mod prover;
mod separator;
mod simplex;
mod slice;
mod solutions;
mod traps;
mod weights;

use batch::{Conclusion, Finding};
use bvass_certificate::Query;
pub use prover::{Outcome, Prover};

use super::bulk::fire_in_bulk;
use super::walk::{guide_to, poster};
use crate::Error;
use crate::engine::{Engine, Evidence, Problem, Results};
use crate::model::evaluate::holds;
use crate::model::goal::{Target, speaks_of};
use crate::ticks::{Counted, Ticker};
use crate::transform::flat::{FlatNet, Term, value_in};
use crate::tuning::linear::{GROWTH, LEAST_ALLOWANCE, SOLUTIONS, WALKS_PER_SOLUTION};

/// A query that has neither been answered nor given up.
struct Open {
    /// Its position among the targets.
    number: usize,
    solutions_tried: usize,
}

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

    /// Tries each query in rounds of growing allowance: to refute it, or else to fire a solution that meets it.
    fn run(&self, problem: &Problem, ticker: &Ticker, results: &Results) -> Counted {
        let net = problem.net()?;
        let targets = Vec::from_iter(problem.targets());
        let mut prover = Prover::new(net, problem.goals, ticker);
        let mut guide = guide_to(net, &targets);
        let mut open = Vec::from_iter((0..targets.len()).map(|number| Open {
            number,
            solutions_tried: 0,
        }));
        let mut allowance = first_allowance(net);
        while !open.is_empty() {
            let mut findings = Vec::new();
            for mut question in std::mem::take(&mut open) {
                let target = targets[question.number];
                if !results.was_open(target.slot)? {
                    guide.watch().retire(question.number);
                    continue;
                }
                match ticker.attempt(allowance, || prover.refute(target.query))? {
                    Some(Outcome::Proved(proof)) => findings.push(Finding {
                        slot: target.slot,
                        conclusion: Conclusion::Unreachable(target.text.clone()),
                        proof,
                    }),
                    Some(Outcome::Suspected(firings)) => {
                        if reach_in_bulk(net, &firings, target, ticker, results)? {
                            guide.watch().retire(question.number);
                            continue;
                        }
                        for _ in 0..WALKS_PER_SOLUTION.get() {
                            let plan = guide.counted_plan(&firings, question.number);
                            let walk =
                                || guide.walk(plan, ticker, poster(&targets, ticker, results));
                            ticker.attempt(allowance / WALKS_PER_SOLUTION.get() as u64, walk)?;
                        }
                        question.solutions_tried += 1;
                        if question.solutions_tried < SOLUTIONS.get()
                            && guide.watch().is_open(question.number)
                        {
                            open.push(question);
                        }
                    }
                    Some(Outcome::Undecided) => {}
                    None => open.push(question),
                }
            }
            batch::post(net, &prover.pool, findings, ticker, results)?;
            let Some(more) = allowance.checked_mul(GROWTH.get()) else {
                break;
            };
            allowance = more;
        }
        Ok(())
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

/// Ticks for each question in the first round: enough for a few linear programs about the whole net.
pub fn first_allowance(net: &FlatNet) -> u64 {
    let entries = net.transitions.iter().map(|each| each.change.len()).sum();
    let places = net.dimension();
    LEAST_ALLOWANCE.get() + 2 * simplex::ticks(places, net.transitions.len(), entries)
}

/// What `term` is in `state` if all counters are 0.
fn constant_in(net: &FlatNet, term: &Term, state: usize) -> i128 {
    i128::from(term.constant) + i128::from(value_in(&term.factors, net.place_of(state)))
}
