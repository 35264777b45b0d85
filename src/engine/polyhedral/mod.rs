//! The search for the reachable set as pieces, at a cost that follows the digits of the constants.
//!
//! The model is folded by size, and taken one component at a time. `saturate` applies rules and
//! iterates `cycles` on whole polytopes. `absorb` simplifies what that makes into tiles, `grow` merges
//! those, and `cover` tells what is new. At a fixpoint, `write` proves what the result rests on.
//!
//! Nothing here is known to terminate. The searches for lists run beside it, and `policy` says who wins.

mod absorb;
mod accelerate;
mod atlas;
mod corners;
mod cover;
mod cycles;
mod enumerate;
mod grow;
mod policy;
mod polytope;
mod recount;
mod runs;
mod saturate;
mod systems;
mod tile;
mod write;

use atlas::Atlas;
use bvass_certificate::Certificate;
use policy::Policy;
pub use policy::has_large_constants;
use saturate::saturate;
use write::Scribe;

use super::exact::answer_all;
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
        if problem.options.format_1 {
            return Err(Error::unsupported("pieces cannot be written in format 1"));
        }
        Ok(())
    }

    /// Searches until every goal is found reachable, or else to the fixpoint, which answers the rest.
    fn run(&self, problem: &Problem, ticker: &Ticker, results: &Results) -> Counted {
        let policy = Policy::new(problem);
        let system = BySize::of(problem.model, ticker)?;
        let mut atlas = Atlas::new(&system, ticker);
        let mut goals = OpenGoals::new(problem, results);
        let allowance = policy.allowance(&system, ticker)?;
        let mut early_scribe = Scribe::default();
        let mut observer =
            |atlas: &Atlas, node: usize| try_queries(&mut goals, &mut early_scribe, atlas, node);
        if !ticker.at_most(allowance, || saturate(&mut atlas, &mut observer))? {
            return Ok(());
        }

        let size = enumerate::size(&atlas)?;
        let nodes = atlas.all_live();
        let mut builder = Builder::extending(Certificate::default());
        let mut scribe = Scribe::default();
        let patience = match problem.wanted_set() {
            None => policy.patience_with_claims(size),
            Some(_) if !policy.offers_set(&atlas)? => return Ok(()),
            Some(wanted) => {
                let most_sets = policy.most_sets(wanted, nodes.len());
                if let Some(sets) = enumerate::short_list(&atlas, size, most_sets)? {
                    let model = problem.model;
                    let claim = write::exact_list(model, &atlas, &mut builder, &mut scribe, &sets)?;
                    results.defer(policy.patience_with_list(ticker.ticks()));
                    results.post(0, Evidence::claim(claim, &builder.certificate.into()));
                    return Ok(());
                }
                policy.patience_with_pieces(wanted, size)
            }
        };
        write::live_invariant(problem.model, &atlas, &mut builder)?;
        let mut fact_of =
            |builder: &mut Builder, piece: usize| scribe.fact(&atlas, builder, nodes[piece]);
        answer_all(&goals, builder, &mut fact_of, ticker, patience)
    }
}

/// Tries the open queries on a new node. Returns whether every goal now has its answer.
fn try_queries(
    goals: &mut OpenGoals,
    scribe: &mut Scribe,
    atlas: &Atlas,
    node: usize,
) -> Counted<bool> {
    let ticker = atlas.ticker;
    let piece = write::lifted(atlas.system, atlas.polytope(node));
    let dimension = goals.model.counters().len();
    goals.try_part(piece.state, ticker, |builder, formula| {
        let meeting = ticker.attempt(QUERY_TICKS.get(), || {
            meet(&piece, formula, dimension, ticker)
        })?;
        let Some(Meeting::Met(counts)) = meeting else {
            return Ok(None);
        };
        let fact = scribe.fact(atlas, builder, node)?;
        Ok(Some(Instance { fact, counts }))
    })
}
