//! z3's engine for Horn clauses as one more search.
//!
//! Each open question is tried with ever more resources. z3 counts those, so the outcome does not
//! depend on the clock. Nothing that z3 says is believed: its invariant is argued for and goes
//! to the checker, and its proof only guides a derivation.

mod clauses;
mod engine;
mod replay;
pub mod sexpr;

use std::time::Duration;

use bvass_certificate::{Model, Text};
use bvass_checker::Closure;
use bvass_checker::solver::worker::{Broken, Worker};
use clauses::clauses;
pub use clauses::{Passage, passages};
pub use engine::Engine;
use engine::{Reply, Request};
use num_traits::Zero;

use super::vet::vetted;
use super::{Board, Evidence};
use crate::Error;
use crate::model::goal::{Goal, Target, targets};
use crate::proof::argue::{Attempt, Candidate};
use crate::ticks::{Counted, Stop, Ticker};

/// z3's resource limit for the first try at a question: enough for those that it finds easy.
const FIRST_RESOURCES: u32 = 250_000;
/// Each later try has this many times more, so that starting over wastes little.
const GROWTH: u32 = 4;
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
const CHECK_TIME: Duration = Duration::from_secs(20);
/// A worker that has grown past this is ended after its run, since nobody watches it while it waits.
const IDLE_BYTES: u64 = 64 << 20;

impl From<Broken> for Stop {
    fn from(broken: Broken) -> Stop {
        Error::Unsupported(format!("z3 gave no answer ({broken})")).into()
    }
}

pub fn search(model: &Model, goals: &[Goal], ticker: &Ticker, board: &Board) -> Counted {
    let mut solver = HornSearch {
        model,
        ticker,
        board,
        worker: None,
    };
    let mut open = Vec::from_iter(targets(goals));
    let mut resources = Some(FIRST_RESOURCES);
    while let Some(allowed) = resources {
        for target in std::mem::take(&mut open) {
            if board.is_open(target.slot)? && !solver.settle(target, allowed)? {
                open.push(target);
            }
        }
        resources = allowed.checked_mul(GROWTH);
    }
    Ok(())
}

struct HornSearch<'a> {
    model: &'a Model,
    ticker: &'a Ticker<'a>,
    board: &'a Board<'a>,
    worker: Option<Worker<Engine>>,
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
            self.board.post(target.slot, evidence);
        }
        Ok(true)
    }

    fn run(&mut self, target: Target, resources: u32, wants_proof: bool) -> Counted<Reply> {
        let model = self.model;
        let dimension = model.counters().len();
        let entries = (model.rules().len() * dimension) as u64;
        let memory_left = self.board.budget().memory_left();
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
                resources.saturating_mul(GROWTH)
            } else {
                resources
            },
            wants_proof,
        };
        let allowance = LEAST_ALLOWANCE + TICK_ALLOWANCE.mul_f64(ticks as f64);
        self.board.uncounted(allowance, || self.call(request))
    }

    /// If z3 takes more memory than is left, it alone is ended, and the other searches go on.
    fn call(&mut self, request: Request) -> Counted<Reply> {
        let budget = self.board.budget();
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
            self.board.check()
        })?;
        self.worker = Some(worker).filter(|_| peak <= IDLE_BYTES);
        Ok(reply)
    }

    /// z3's `formulas` as evidence, if the query language can say them and the checker accepts them.
    fn invariant(&self, target: Target, formulas: &[String]) -> Counted<Option<Evidence>> {
        let passages = passages(self.model, target.query).into_iter().enumerate();
        let queries = passages.map(|(state, passage)| self.query(state, passage, formulas));
        let Some(queries) = queries.collect() else {
            return Ok(None);
        };
        let candidate = Candidate {
            model: self.model,
            formulas: queries,
            targets: vec![(target.text, target.query)],
        };
        let options = self.board.budget().options;
        let (certificate, closure) = match candidate.argue(options, self.ticker)? {
            Attempt::Argued(certificate) => (certificate, Closure::Witness),
            Attempt::Undecided if !options.solver_free => (candidate.unargued(), Closure::Both),
            Attempt::Undecided | Attempt::Broken(_) => return Ok(None),
        };
        let vetted = self.board.uncounted(2 * LEAST_ALLOWANCE, || {
            vetted(self.model, certificate, closure, CHECK_TIME, self.board)
        })?;
        Ok(vetted.unwrap_or_default().pop())
    }

    /// The invariant of `state`. That of a passage is its source's, moved by its displacement.
    fn query(&self, state: usize, passage: Option<Passage>, formulas: &[String]) -> Option<Text> {
        let counter = |i: usize| {
            let name = self.model.show_counter(i);
            match passage.map(|passage| passage.displacement.get(i)) {
                Some(change) if !change.is_zero() => format!("({name} + {})", -change),
                _ => name,
            }
        };
        let counters = Vec::from_iter((0..self.model.counters().len()).map(counter));
        let formula = &formulas[passage.map_or(state, |passage| passage.source)];
        let condition = sexpr::to_condition(formula, &counters)?;
        Some(Text(format!(
            "{}: {condition}",
            self.model.show_state(state)
        )))
    }
}

#[cfg(test)]
mod tests {
    use bvass_certificate::Query;

    use super::*;
    use crate::budget::Budget;
    use crate::scheduler::{Finish, Lane, Share, race};
    use crate::{Options, Technique};

    #[test]
    fn a_branching_derivation_is_rebuilt_from_the_proof() {
        let model =
            crate::parse("-> t (1, 0, 2)\nt, t -> t (0, 1, -1)\nt -> u (0, -2, 0)").unwrap();
        let options = Options::default();
        let text = "u: x = 4";
        let query = Query::parse(text, &model, &options.limits).unwrap();
        let goals = [Goal::Reach(Text(text.to_owned()), query)];
        let lane = Lane::new(Technique::HornClauses, Share::WHOLE, |ticker, board| {
            search(&model, &goals, ticker, board)
        });
        let found = race(&Budget::new(&options), 1, vec![lane], Finish::only);
        let Ok(Evidence::Derivation(derivation)) = found else {
            panic!("no derivation")
        };
        let last = derivation.conclusion();
        assert_eq!(
            model.show_configuration(last.state, &last.counters),
            "u(4, 1, 5)"
        );
    }
}
