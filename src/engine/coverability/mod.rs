//! Maxima and finiteness of any model, by a Karp-Miller construction in which every node has its proof.
//!
//! A node is a reachable set with at most one period. The counters that the period raises are its *ω-counters*,
//! which are as large as one likes. So a node shows at once what is unbounded. If the construction ends, all that
//! lies below its nodes is an invariant, and that gives every other maximum.
//!
//! | module | job |
//! |---|---|
//! | [`nodes`] | the nodes, and the steps that prove them reachable |
//! | [`search`] | applies the rules, and accelerates cycles |
//! | [`ideals`] | the invariant |

mod ideals;
mod nodes;
mod search;

use std::sync::Arc;

use bvass_certificate::{BigInt, Certificate};
use num_traits::Signed;
pub use search::Search;

use super::{Engine, Evidence, Problem, Results};
use crate::Error;
use crate::model::bound::{Bound, bounds};
use crate::model::evaluate::dot;
use crate::model::goal::speaks_of;
use crate::proof::argue::{Meeting, meet};
use crate::proof::builder::Builder;
use crate::ticks::{Counted, Ticker};

/// The engine of this module.
pub struct Coverability;

impl Engine for Coverability {
    fn applies(&self, problem: &Problem) -> Result<(), Error> {
        problem.require_bounds()
    }

    fn run(&self, problem: &Problem, ticker: &Ticker, results: &Results) -> Counted {
        let mut open = bounds(problem.model, problem.goals);
        let mut search = Search::start(problem.model, ticker)?;
        let mut seen = 0;
        loop {
            for node in seen..search.nodes.list.len() {
                post_unbounded(&search, node, &mut open, ticker, results)?;
            }
            seen = search.nodes.list.len();
            if open.is_empty() {
                return Ok(());
            }
            if !search.advance()? {
                break;
            }
        }
        if !problem.options.allows_format(2) {
            return Err(Error::unsupported("its invariant cannot be written in format 1").into());
        }
        post_maxima(&search, open, ticker, results)
    }
}

/// Answers the `open` bounds that the period of `node` raises.
fn post_unbounded(
    search: &Search,
    node: usize,
    open: &mut Vec<Bound>,
    ticker: &Ticker,
    results: &Results,
) -> Counted {
    let nodes = &search.nodes;
    let found = &nodes.list[node];
    if found.period.entries().is_empty() {
        return Ok(());
    }
    ticker.tick(1 + open.len() as u64 / 2)?;
    let is_raised = |Bound { quantity, .. }: &mut Bound| {
        speaks_of(nodes.model, quantity.state, found.state)
            && dot(&quantity.term.coefficients, &found.period).is_positive()
    };
    let raised = Vec::from_iter(open.extract_if(.., is_raised));
    if raised.is_empty() {
        return Ok(());
    }
    let mut builder = Builder::extending(Certificate::default());
    let fact = nodes.writer().write(node, &mut builder, ticker)?;
    let proof = Arc::new(builder.certificate);
    for bound in raised {
        results.post(bound.slot, Evidence::claim(bound.unbounded(fact), &proof));
    }
    Ok(())
}

/// Answers the `open` bounds from a construction that has ended.
///
/// A term with a negative factor may be greater below a node than at it, and then stays open.
fn post_maxima(search: &Search, open: Vec<Bound>, ticker: &Ticker, results: &Results) -> Counted {
    let model = search.nodes.model;
    let mut builder = Builder::extending(Certificate::default());
    let mut writer = search.nodes.writer();
    let mut claims = Vec::new();
    'bounds: for bound in open {
        let highest = search.highest(&bound.quantity)?;
        let beyond = bound.beyond(model, highest.as_ref().map(|(value, _)| value));
        let mut arguments = Vec::new();
        for &node in model
            .scope(beyond.state)
            .flat_map(|state| &search.maximal[state])
        {
            let ideal = ideals::ideal(&search.nodes, node);
            match meet(&ideal, &beyond.formula, model.counters().len(), ticker)? {
                Meeting::Missed(argument) => arguments.push(argument),
                Meeting::Met(_) => continue 'bounds,
            }
        }
        let with_fact = |(value, node): (BigInt, usize)| {
            Counted::Ok((value, writer.write(node, &mut builder, ticker)?))
        };
        let record = highest.map(with_fact).transpose()?;
        claims.push((bound.slot, bound.argued(model, record, arguments)));
    }
    if claims.is_empty() {
        return Ok(());
    }
    builder
        .certificate
        .invariants
        .push(ideals::invariant(search, ticker)?);
    let proof = Arc::new(builder.certificate);
    for (slot, claim) in claims {
        results.post(slot, Evidence::claim(claim, &proof));
    }
    Ok(())
}
