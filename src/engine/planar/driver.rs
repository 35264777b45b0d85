//! The planar searches as engines: fold the model, explore it, and answer from the fixpoint.

use bvass_certificate::Certificate;

use super::lift::Lifter;
use super::{Exploration, Fixpoint, Observer, Paper, best_first, bitset, paper};
use crate::Error;
use crate::engine::exact::{Delay, answer_all};
use crate::engine::open_goals::{Instance, OpenGoals};
use crate::engine::{Engine, Problem, Results};
use crate::proof::builder::Builder;
use crate::proof::linear_sets::{Cases, Intersector};
use crate::ticks::{Counted, Ticker};
use crate::transform::fold::fold;

/// The engine of [`best_first`].
pub struct BestFirst;

impl Engine for BestFirst {
    fn run(&self, problem: &Problem, ticker: &Ticker, results: &Results) -> Counted {
        explore(problem, ticker, results, best_first::explore)
    }
}

/// The engine of [`bitset`].
pub struct Bitset;

impl Engine for Bitset {
    /// With more than two counters, only folding shows which displacements matter.
    fn applies(&self, problem: &Problem) -> Result<(), Error> {
        if problem.is_planar() {
            bitset::check_rules(problem.model)?;
        }
        Ok(())
    }

    fn run(&self, problem: &Problem, ticker: &Ticker, results: &Results) -> Counted {
        explore(problem, ticker, results, |exploration, _| {
            bitset::explore(exploration).map(Some)
        })
    }
}

impl Engine for Paper {
    fn run(&self, problem: &Problem, ticker: &Ticker, results: &Results) -> Counted {
        explore(problem, ticker, results, |exploration, observer| {
            paper::explore(exploration, *self, observer)
        })
    }
}

/// Runs `search` until every goal is found reachable, or else to its fixpoint, which answers the rest.
fn explore(
    problem: &Problem,
    ticker: &Ticker,
    results: &Results,
    search: impl FnOnce(&mut Exploration, Observer) -> Counted<Option<Fixpoint>>,
) -> Counted {
    let (system, lifting) = fold(problem.model, ticker)?;
    let mut exploration = Exploration::new(&system, ticker);
    let mut goals = OpenGoals::new(problem, results);
    let dimension = problem.model.counters().len();
    let mut intersector = Intersector::new(dimension, ticker);
    let mut early_lifter = Lifter::new(&lifting);
    let mut observer = |exploration: &mut Exploration, node: usize| {
        let state = lifting.state(exploration.nodes[node].set.state);
        let mut region = None;
        goals.try_part(state, ticker, |builder, formula| {
            let set = match &region {
                Some(lifted) => lifted,
                None => {
                    let own = &exploration.nodes[node].set;
                    region.insert(early_lifter.region(exploration, builder, own)?)
                }
            };
            let mut cases = Cases::new(formula, dimension, false);
            // A query that is too hard for the arithmetic must not cost the others their answers.
            let met = ticker.attempt(u64::MAX, || intersector.meet(builder, &mut cases, set))?;
            let Some(counts) = met.flatten() else {
                return Ok(None);
            };
            let fact = early_lifter.fact(exploration, builder, node)?;
            Ok(Some(Instance { fact, counts }))
        })
    };
    let Some(fixpoint) = search(&mut exploration, &mut observer)? else {
        return Ok(());
    };

    let mut builder = Builder::extending(Certificate::default());
    let mut lifter = Lifter::new(&lifting);
    lifter.invariant(&mut exploration, &mut builder, &fixpoint)?;
    let mut fact_of = |builder: &mut Builder, set: usize| {
        lifter.fact(&mut exploration, builder, fixpoint.nodes[set])
    };
    answer_all(&goals, builder, &mut fact_of, ticker, Delay::Fixed(0))
}
