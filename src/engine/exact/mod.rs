//! Answers from an exact reachable set, whichever engine has found it.

mod answer;
mod from_pieces;
mod from_sets;
#[cfg(test)]
mod tests;

pub use answer::{Delay, answer_all};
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
    let goals = OpenGoals::new(problem, results);
    let builder = Builder::extending(certificate);
    answer_all(
        &goals,
        builder,
        &mut |_, set| Ok(facts[set]),
        ticker,
        Delay::Fixed(0),
    )
}
