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
mod early;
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
use bvass_certificate::{Certificate, Claim, Model};
use early::EarlyAnswers;
use policy::Policy;
pub use policy::share;
use saturate::saturate;
use write::Scribe;

use super::Board;
use super::exact::answer_all;
use super::sought::Sought;
use crate::model::goal::Goal;
use crate::proof::builder::Builder;
use crate::ticks::{Counted, Ticker};
use crate::transform::fold::BySize;
use crate::{Options, Wanted};

/// A certificate that claims the exact set, and the ticks for which it gives way to other searches.
pub struct Offer {
    pub certificate: Certificate,
    pub patience: u64,
}

/// The exact set: as linear sets if few will do, or else as pieces.
pub fn exact_set(
    model: &Model,
    wanted: Wanted,
    options: &Options,
    ticker: &Ticker,
) -> Counted<Option<Offer>> {
    let policy = Policy::new(model, options)?;
    let system = BySize::of(model, ticker)?;
    let mut atlas = Atlas::new(&system, ticker);
    let allowance = policy.allowance(&system, ticker)?;
    ticker.at_most(allowance, || saturate(&mut atlas, &mut |_, _| Ok(false)))?;

    if !policy.offers_set(&atlas)? {
        return Ok(None);
    }
    let nodes = atlas.all_live();
    let size = enumerate::size(&atlas)?;
    let list = enumerate::short_list(&atlas, size, policy.most_sets(wanted, nodes.len()))?;
    let mut builder = Builder::new(model);
    let mut scribe = Scribe::default();
    let claim = match &list {
        Some(sets) => write::exact_list(model, &atlas, &mut builder, &mut scribe, sets)?,
        None => {
            let invariant = write::live_invariant(model, &atlas, &mut builder)?;
            let facts = nodes
                .iter()
                .map(|&node| scribe.fact(&atlas, &mut builder, node));
            Claim::ExactSet {
                invariant,
                facts: facts.collect::<Counted<_>>()?,
            }
        }
    };
    builder.certificate.claims.push(claim);
    let patience = match list {
        Some(_) => policy.patience_with_list(ticker.ticks()),
        None => policy.patience_with_pieces(wanted, size),
    };
    Ok(Some(Offer {
        certificate: builder.certificate,
        patience,
    }))
}

/// Searches until every goal is found reachable, or else to the end.
pub fn explore(model: &Model, goals: &[Goal], ticker: &Ticker, board: &Board) -> Counted {
    let policy = Policy::new(model, board.budget().options)?;
    let system = BySize::of(model, ticker)?;
    let mut atlas = Atlas::new(&system, ticker);
    let mut early = EarlyAnswers::new(Sought::new(model, goals, board));
    let allowance = policy.allowance(&system, ticker)?;
    let mut observer = |atlas: &Atlas, node: usize| early.see(atlas, node);
    if !ticker.at_most(allowance, || saturate(&mut atlas, &mut observer))? {
        return Ok(());
    }

    let patience = policy.patience_with_claims(enumerate::size(&atlas)?);
    let mut builder = Builder::extending(Certificate::default());
    write::live_invariant(model, &atlas, &mut builder)?;
    let nodes = atlas.all_live();
    let mut scribe = Scribe::default();
    let mut fact_of =
        |builder: &mut Builder, piece: usize| scribe.fact(&atlas, builder, nodes[piece]);
    let open = goals
        .iter()
        .enumerate()
        .filter(|(slot, _)| early.sought.is_open(*slot));
    answer_all(model, builder, &mut fact_of, open, ticker, board, patience)
}
