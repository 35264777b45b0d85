//! The exact reachable set as a search: for its own sake, or to answer questions.

mod answer;
mod early;
mod from_pieces;
mod from_sets;
mod lanes;
#[cfg(test)]
mod tests;

pub use answer::answer_all;
use bvass_certificate::{Certificate, Claim, Model};
use early::EarlyAnswers;
pub use lanes::{HeadStart, Method, lanes};

use super::planar::Exploration;
use super::planar::lift::Lifter;
use super::sought::Sought;
use super::{Board, bitset};
use crate::model::goal::Goal;
use crate::proof::builder::Builder;
use crate::ticks::{Counted, Ticker};
use crate::transform::fold::fold;
use crate::{Error, Technique, scheduler};

/// Once the model is folded the exact search is sure to end, so z3 waits longer: until this tick.
const FOLDED_PATIENCE: u64 = 80_000_000;

/// Posts a certificate that claims the exact set.
pub fn exact_set(
    model: &Model,
    method: Method,
    ticker: &Ticker,
    board: &scheduler::Board<Certificate>,
) -> Counted {
    let (system, lifting) = fold(model, ticker)?;
    let mut exploration = Exploration::new(&system, ticker);
    let run = |strategy| exploration.run(strategy, &[], &mut |_, _| Ok(false));
    let Some(fixpoint) = method.explored(ticker, run)?.flatten() else {
        let sieved = bitset::exact_set(model, ticker);
        return method.sieved(sieved.map(|certificate| board.post(0, certificate)));
    };
    let mut builder = Builder::new(model);
    let mut lifter = Lifter::new(&lifting);
    let invariant = lifter.invariant(&mut exploration, &mut builder, &fixpoint)?;
    let mut facts = Vec::new();
    for &node in &fixpoint.nodes {
        facts.push(lifter.fact(&mut exploration, &mut builder, node)?);
    }
    builder
        .certificate
        .claims
        .push(Claim::ExactSet { invariant, facts });
    board.post(0, builder.certificate);
    Ok(())
}

/// Explores until every goal is found reachable, or else to the end.
pub fn explore(
    model: &Model,
    goals: &[Goal],
    method: Method,
    ticker: &Ticker,
    board: &Board,
) -> Counted {
    let (system, lifting) = fold(model, ticker)?;
    board.postpone(Technique::HornClauses, FOLDED_PATIENCE);
    let can_ignore = system.is_unfolded && model.counters().len() == 2;
    let ignored = if can_ignore {
        irrelevant_states(model, goals)
    } else {
        Vec::new()
    };
    let mut exploration = Exploration::new(&system, ticker);
    let mut early = EarlyAnswers::new(Sought::new(model, goals, board), &lifting, ticker);
    let mut observer = |exploration: &mut Exploration, node: usize| early.see(exploration, node);
    let run = |strategy| exploration.run(strategy, &ignored, &mut observer);
    let Some(explored) = method.explored(ticker, run)? else {
        return method.sieved(bitset::explore(model, goals, ticker, board));
    };
    let Some(fixpoint) = explored else {
        return Ok(());
    };

    let mut builder = Builder::extending(Certificate::default());
    let mut lifter = Lifter::new(&lifting);
    lifter.invariant(&mut exploration, &mut builder, &fixpoint)?;
    let mut fact_of = |builder: &mut Builder, set: usize| {
        lifter.fact(&mut exploration, builder, fixpoint.nodes[set])
    };
    let open = goals
        .iter()
        .enumerate()
        .filter(|(slot, _)| early.sought.is_open(*slot));
    answer_all(model, builder, &mut fact_of, open, ticker, board, 0)
}

/// Answers from a verified certificate that claims the exact set.
pub fn reuse(
    model: &Model,
    goals: &[Goal],
    mut certificate: Certificate,
    ticker: &Ticker,
    board: &Board,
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
    if board.budget().options.format_1 && certificate.format_version() > 1 {
        let cause = "the exact set is in format 2, so answers from it cannot be in format 1";
        return Err(Error::Unsupported(cause.to_owned()).into());
    }
    let builder = Builder::extending(certificate);
    answer_all(
        model,
        builder,
        &mut |_, set| Ok(facts[set]),
        goals.iter().enumerate(),
        ticker,
        board,
        0,
    )
}

/// The states from which no goal's state can be reached.
fn irrelevant_states(model: &Model, goals: &[Goal]) -> Vec<usize> {
    let scope = |goal: &Goal| match goal {
        Goal::Reach(_, query) => query.state,
        Goal::Maximum(_, quantity) => quantity.state,
        Goal::Finite => None,
    };
    let Some(mut pending) = goals.iter().map(scope).collect::<Option<Vec<usize>>>() else {
        return Vec::new();
    };
    let mut sources = vec![Vec::<usize>::new(); model.states().len()];
    for rule in model.rules() {
        sources[rule.output].extend(&rule.inputs);
    }
    let mut is_relevant = vec![false; sources.len()];
    while let Some(state) = pending.pop() {
        is_relevant[state] = true;
        pending.append(&mut sources[state]);
    }
    (0..sources.len())
        .filter(|&state| !is_relevant[state])
        .collect()
}
