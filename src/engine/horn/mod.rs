//! Spacer, z3's solver for Horn clauses, as an engine.
//!
//! Each open question is tried with ever more resources. z3 counts those, so the outcome does not
//! depend on the clock. Nothing that z3 says is believed: its invariant is argued for and goes
//! to the checker, and its proof only guides a derivation.

mod replay;
pub mod sexpr;
mod spacer;

use std::time::Duration;

use bvass_certificate::{BigInt, Formula, Linear, Model};
use bvass_checker::Closure;
use bvass_checker::solver::worker::{Broken, Worker};
pub use spacer::Spacer;
use spacer::{Reply, Request};

use super::precheck::prechecked;
use super::{Engine, Evidence, Problem, Results};
use crate::Error;
use crate::model::goal::Target;
use crate::proof::argue::{Attempt, Candidate};
use crate::ticks::{Counted, Stop, Ticker};
use crate::transform::horn::{Passage, clauses, passages};
use crate::tuning::horn::{FIRST_RESOURCES, GROWTH};

/// Our ticks that take about as long as one unit of z3's resources.
const TICKS_PER_RESOURCE: u64 = 16;
/// The same for reading the clauses, for each counter of each rule. z3 does not count that.
const TICKS_PER_ENTRY: u64 = 100;
/// What the clauses take for each counter of each rule, as text on its way to z3.
const BYTES_PER_ENTRY: u64 = 200;
/// A run is overdue once it has taken this long for each tick charged, and `LEAST_ALLOWANCE`.
/// That is several times what a tick of ours takes.
const TICK_ALLOWANCE: Duration = Duration::from_nanos(200);
const LEAST_ALLOWANCE: Duration = Duration::from_millis(500);
/// An invariant that takes longer than this to check is passed over.
pub const CHECK_TIME: Duration = Duration::from_secs(20);
/// A worker that has grown past this is ended after its run, since nobody watches it while it waits.
const IDLE_BYTES: u64 = 64 << 20;

impl From<Broken> for Stop {
    fn from(broken: Broken) -> Stop {
        Error::Unsupported(format!("z3 gave no answer ({broken})")).into()
    }
}

/// The engine of this module.
pub struct Horn;

impl Engine for Horn {
    fn applies(&self, problem: &Problem) -> Result<(), Error> {
        problem.require_targets()
    }

    fn run(&self, problem: &Problem, ticker: &Ticker, results: &Results) -> Counted {
        let model = problem.model;
        let mut search = HornSearch {
            model,
            ticker,
            results,
            worker: None,
        };
        let mut open = Vec::from_iter(problem.targets());
        let mut resources = Some(FIRST_RESOURCES.get());
        while let Some(allowed) = resources {
            for target in std::mem::take(&mut open) {
                if results.is_open(target.slot)? && !search.settle(target, allowed)? {
                    open.push(target);
                }
            }
            resources = allowed.checked_mul(GROWTH.get());
        }
        Ok(())
    }
}

struct HornSearch<'a> {
    model: &'a Model,
    ticker: &'a Ticker<'a>,
    results: &'a Results<'a>,
    worker: Option<Worker<Spacer>>,
}

impl HornSearch<'_> {
    /// Posts what z3 finds with `resources`. Returns `false` if more of them might help.
    fn settle(&mut self, target: Target, resources: u32) -> Counted<bool> {
        let evidence = match self.run(target, resources, false)? {
            Reply::Unknown => return Ok(false),
            Reply::Unreachable(Some(formulas)) => self.invariant(target, &formulas)?,
            Reply::Unreachable(None) => None,
            Reply::Reachable(_) => match self.run(target, resources, true)? {
                Reply::Reachable(proof) => {
                    replay::replay(self.model, target.query, &proof, self.ticker)?
                        .map(Evidence::Derivation)
                }
                _ => return Ok(false),
            },
        };
        if let Some(evidence) = evidence {
            self.results.post(target.slot, evidence);
        }
        Ok(true)
    }

    fn run(&mut self, target: Target, resources: u32, wants_proof: bool) -> Counted<Reply> {
        let model = self.model;
        let dimension = model.counters().len();
        let entries = (model.rules().len() * dimension) as u64;
        let memory_left = self.results.budget().memory_left();
        if memory_left.is_some_and(|left| entries * BYTES_PER_ENTRY > left) {
            return Err(Error::Memory.into());
        }
        let ticks = u64::from(resources) * TICKS_PER_RESOURCE + entries * TICKS_PER_ENTRY;
        self.ticker.tick(ticks)?;
        let request = Request {
            clauses: clauses(model, target.query),
            states: model.states().len(),
            dimension,
            // Keeping a proof takes z3 more resources for the same search.
            resources: if wants_proof {
                resources.saturating_mul(GROWTH.get())
            } else {
                resources
            },
            wants_proof,
        };
        let allowance = LEAST_ALLOWANCE + TICK_ALLOWANCE.mul_f64(ticks as f64);
        self.results.uncounted(allowance, || self.call(request))
    }

    /// If z3 takes more memory than is left, it alone is ended, and the other searches go on.
    fn call(&mut self, request: Request) -> Counted<Reply> {
        let budget = self.results.budget();
        let mut worker = match self.worker.take() {
            Some(worker) => worker,
            None => Worker::start(budget.options.solver_program.as_deref())?,
        };
        let mut peak = 0;
        let reply = worker.call(request, |memory| {
            peak = memory.max(peak);
            if budget.memory_left().is_some_and(|left| memory > left) {
                return Err(Error::Memory.into());
            }
            self.results.check()
        })?;
        self.worker = Some(worker).filter(|_| peak <= IDLE_BYTES);
        Ok(reply)
    }

    /// z3's `formulas` as evidence, if the query language can say them and the checker accepts them.
    fn invariant(&self, target: Target, formulas: &[String]) -> Counted<Option<Evidence>> {
        let passages = passages(self.model, target.query).into_iter().enumerate();
        let read = passages.map(|(state, passage)| self.formula(state, passage, formulas));
        let Some(formulas) = read.collect() else {
            return Ok(None);
        };
        let candidate = Candidate::new(self.model, formulas, vec![(target.text, target.query)]);
        let options = self.results.budget().options;
        let (certificate, closure) = match candidate.argue(options, self.ticker)? {
            Attempt::Argued(certificate) => (certificate, Closure::Witness),
            Attempt::Undecided if !options.solver_free => (candidate.unargued(), Closure::Both),
            Attempt::Undecided | Attempt::Broken(_) => return Ok(None),
        };
        let checked = self.results.uncounted(2 * LEAST_ALLOWANCE, || {
            prechecked(self.model, certificate, closure, CHECK_TIME, self.results)
        })?;
        // z3's invariant may be wrong or too slow to check, so a failure here is no fault of ours.
        Ok(checked.unwrap_or_default().pop())
    }

    /// The invariant of `state`. That of a passage is its source's, moved by its displacement.
    fn formula(&self, state: usize, passage: Option<Passage>, texts: &[String]) -> Option<Formula> {
        let before = |counter: usize| Linear {
            constant: passage.map_or(BigInt::ZERO, |it| -it.displacement.get(counter)),
            ..Linear::variable(counter)
        };
        let counters = Vec::from_iter((0..self.model.counters().len()).map(before));
        let source = passage.map_or(state, |passage| passage.source);
        sexpr::to_formula(&texts[source], &counters)
    }
}

#[cfg(test)]
mod tests {
    use crate::{Answer, Options, Question};

    #[test]
    fn a_branching_derivation_is_rebuilt_from_the_proof() {
        let model =
            crate::parse("-> t (1, 0, 2)\nt, t -> t (0, 1, -1)\nt -> u (0, -2, 0)").unwrap();
        let options = Options {
            engines: vec!["horn".to_owned()],
            ..Options::default()
        };
        let question = Question::Reachable("u: x = 4".to_owned());
        let result = crate::ask(&model, &[question], &options).unwrap();
        let [Answer::Reachable(derivation)] = &result.answers[..] else {
            panic!("no derivation")
        };
        let last = derivation.conclusion();
        assert_eq!(
            model.show_configuration(last.state, &last.counters),
            "u(4, 1, 5)"
        );
    }
}
