//! Answers from an exact reachable set, whichever engine has found it.

mod answer;
mod from_pieces;
mod from_sets;
#[cfg(test)]
mod tests;

pub use answer::{Delay, answer_all, delay_for_length};
use bvass_certificate::{Certificate, Claim};

use super::open_goals::OpenGoals;
use super::{Problem, Results};
use crate::Error;
use crate::proof::builder::Builder;
use crate::ticks::{Counted, Ticker};

/// Answers from a verified certificate that claims the exact set.
pub fn reuse(
    problem: &Problem,
    mut certificate: Certificate,
    ticker: &Ticker,
    results: &Results,
) -> Counted {
    let exact_set = |claim| match claim {
        Claim::ExactSet { invariant, facts } => Some((invariant, facts)),
        _ => None,
    };
    let claims = std::mem::take(&mut certificate.claims);
    let (invariant, facts) = claims
        .into_iter()
        .find_map(exact_set)
        .ok_or(Error::NotExact)?;
    certificate.invariants = vec![certificate.invariants.swap_remove(invariant)];
    let version = certificate.format_version();
    if !problem.options.allows_format(version) {
        let cause = format!(
            "the exact set is in format {version}, so answers from it cannot be in an older one"
        );
        return Err(Error::unsupported(cause).into());
    }
    let builder = Builder::extending(certificate);
    answer_from_facts(problem, builder, &facts, ticker, results)
}

/// Answers every goal from the exact set in `builder`, whose parts the steps `facts` prove reachable.
pub fn answer_from_facts(
    problem: &Problem,
    builder: Builder,
    facts: &[usize],
    ticker: &Ticker,
    results: &Results,
) -> Counted {
    let goals = OpenGoals::new(problem, results);
    let mut fact_of = |_: &mut Builder, part: usize| Ok(facts[part]);
    answer_all(&goals, builder, &mut fact_of, ticker, Delay::Fixed(0))
}
