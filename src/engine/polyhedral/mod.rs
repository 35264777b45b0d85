//! The reachable set as a union of Z-polyhedra, at a cost that follows the digits of the constants.
//!
//! A *Z-polyhedron* is the image of a polyhedron's integer points under an affine map. The certificate calls it a
//! *piece*, and calls the coordinates of those integer points its *counts*. The model is folded by size, and taken
//! one strongly connected component at a time.
//!
//! | module | job |
//! |---|---|
//! | [`saturate`], [`accelerate`] | the main loop: apply the rules, and iterate cycles, on whole polyhedra |
//! | [`cycles`], [`runs`], [`corners`] | which cycles to iterate |
//! | [`absorb`] | eliminates the existential variables of a result, as in Pugh's Omega test |
//! | [`normal_form`], [`systems`] | the normal form of a Z-polyhedron, and integer programs |
//! | [`search`], [`grow`] | the union so far, which merging and widening keep small |
//! | [`cover`] | decides inclusion in a union, with a branch-and-cut proof |
//! | [`write`], [`enumerate`] | the certificate, and the same set as a list of linear sets |
//! | [`policy`] | when to give up, and how long to wait for a list from another engine |
//!
//! It is not known to terminate.

mod absorb;
mod accelerate;
mod corners;
mod cover;
mod cycles;
mod enumerate;
mod grow;
mod normal_form;
mod policy;
mod runs;
mod saturate;
mod search;
mod systems;
mod write;

use std::cell::LazyCell;

use bvass_certificate::Certificate;
use policy::Policy;
pub use policy::has_large_constants;
use saturate::saturate;
use search::Search;
use write::StepWriter;

use super::exact::{Delay, answer_all, delay_for_length};
use super::open_goals::{Instance, OpenGoals};
use super::{Engine, Evidence, Problem, Results};
use crate::Error;
use crate::proof::argue::{Meeting, meet};
use crate::proof::builder::Builder;
use crate::ticks::{Counted, Ticker};
use crate::transform::fold::BySize;
use crate::tuning::polyhedral::QUERY_TICKS;

/// The engine of this module.
pub struct Polyhedral;

impl Engine for Polyhedral {
    fn applies(&self, problem: &Problem) -> Result<(), Error> {
        if !problem.options.allows_format(2) {
            return Err(Error::unsupported("pieces cannot be written in format 1"));
        }
        Ok(())
    }

    /// Searches until every goal is found reachable, or else to the fixpoint, which answers the rest.
    fn run(&self, problem: &Problem, ticker: &Ticker, results: &Results) -> Counted {
        let policy = Policy::new(problem);
        let system = BySize::of(problem.model, ticker)?;
        let mut search = Search::new(&system, ticker);
        let mut goals = OpenGoals::new(problem, results);
        let allowance = policy.allowance(&system, ticker)?;
        let mut early_writer = StepWriter::default();
        let mut observer =
            |search: &Search, node: usize| try_queries(&mut goals, &mut early_writer, search, node);
        if !ticker.at_most(allowance, || saturate(&mut search, &mut observer))? {
            return Ok(());
        }

        let size = enumerate::size(&search)?;
        let nodes = search.all_live();
        let mut builder = Builder::extending(Certificate::default());
        let mut writer = StepWriter::default();
        let delay = match problem.wanted_set() {
            None => policy.delay_of_claims(size),
            Some(wanted) => {
                let most_sets = policy.most_sets(wanted, nodes.len());
                if let Some(sets) = enumerate::short_list(&search, size, most_sets)? {
                    let model = problem.model;
                    let claim =
                        write::exact_list(model, &search, &mut builder, &mut writer, &sets)?;
                    let delay = policy.delay_of_list(wanted, ticker.ticks());
                    results
                        .hold_back(delay + delay_for_length(problem.goals, &builder.certificate));
                    results.post(0, Evidence::claim(claim, &builder.certificate.into()));
                    return Ok(());
                }
                policy.delay_of_pieces(wanted, size)
            }
        };
        write::live_invariant(problem.model, &search, &mut builder)?;
        let mut fact_of =
            |builder: &mut Builder, piece: usize| writer.fact(&search, builder, nodes[piece]);
        answer_all(&goals, builder, &mut fact_of, ticker, Delay::Fixed(delay))
    }
}

/// Tries the open queries on a new node. Returns whether every goal now has its answer.
fn try_queries(
    goals: &mut OpenGoals,
    writer: &mut StepWriter,
    search: &Search,
    node: usize,
) -> Counted<bool> {
    let ticker = search.ticker;
    let polyhedron = search.polyhedron(node);
    let state = search.system.states[polyhedron.state].state;
    let piece = LazyCell::new(|| write::lifted(search.system, polyhedron));
    let dimension = goals.model.counters().len();
    goals.try_part(state, ticker, |builder, formula| {
        let meeting = ticker.attempt(QUERY_TICKS.get(), || {
            meet(&piece, formula, dimension, ticker)
        })?;
        let Some(Meeting::Met(counts)) = meeting else {
            return Ok(None);
        };
        let fact = writer.fact(search, builder, node)?;
        Ok(Some(Instance { fact, counts }))
    })
}
