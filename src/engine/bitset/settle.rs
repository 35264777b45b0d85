//! Settling one component: attempt after attempt, each with better periods than the last.

use super::Sieve;
use super::choose::{Progress, choose};
use super::images::SMALL;
use super::library::Library;
use super::saturate::Attempt;
use crate::model::system::Component;
use crate::ticks::Counted;

/// Ticks before the first pause, and further ones for each state. Each later pause comes half as late again.
const FIRST_TICKS: u64 = 400;
const TICKS_PER_STATE: u64 = 100;
/// An attempt is slowing if the last third of its ticks made less than this share of its nodes.
const SLOWING_SHARE: f64 = 0.15;
/// After a saturated attempt, there are more only while each leaves at most this share of the cost.
const SHRINKING_SHARE: f64 = 0.8;
/// A set that is not small makes the checker ask about all pairs, so it costs as much as this many others.
const COST_BEYOND_SMALL: f64 = 200.0;

/// Makes the known sets of `component` closed under its rules.
pub fn settle(sieve: &mut Sieve, component: &Component) -> Counted {
    let mut library = Library::default();
    let mut attempt = Attempt::new(sieve, component)?;
    let mut ticks = FIRST_TICKS + TICKS_PER_STATE * component.states.len() as u64;
    let mut last_cost = f64::INFINITY;
    loop {
        let progress = advance(sieve, &mut attempt, &library, ticks)?;
        let live = sweep(sieve, component)?;
        if progress == Progress::Saturated {
            let cost = cost(sieve, &live);
            if cost > SHRINKING_SHARE * last_cost {
                return Ok(());
            }
            last_cost = cost;
        }
        if choose(sieve, &mut library, attempt.first_node, &live, progress)? {
            sieve.kinds.forget_sums();
            attempt = Attempt::new(sieve, component)?;
        } else if progress == Progress::Saturated {
            return Ok(());
        }
        ticks += ticks / 2;
    }
}

/// Runs `attempt` until it has had `ticks` in all.
fn advance(
    sieve: &mut Sieve,
    attempt: &mut Attempt,
    library: &Library,
    ticks: u64,
) -> Counted<Progress> {
    attempt.run(sieve, library, ticks - ticks / 3)?;
    let before_last_third = sieve.nodes.len();
    if attempt.run(sieve, library, ticks)? {
        return Ok(Progress::Saturated);
    }
    let late = sieve.nodes.len() - before_last_third;
    let all = sieve.nodes.len() - attempt.first_node;
    Ok(if (late as f64) < SLOWING_SHARE * all as f64 {
        Progress::Slowing
    } else {
        Progress::Growing
    })
}

/// Drops the component's sets that are inside others, and returns the nodes of the rest in increasing order.
fn sweep(sieve: &mut Sieve, component: &Component) -> Counted<Vec<usize>> {
    let mut live = Vec::new();
    for &state in &component.states {
        sieve.known[state].sweep(&mut sieve.kinds, sieve.ticker)?;
        live.extend(sieve.known[state].nodes());
    }
    live.sort_unstable();
    Ok(live)
}

/// About what `nodes` add to the certificate, counted in sets.
fn cost(sieve: &Sieve, nodes: &[usize]) -> f64 {
    let cost = |&node: &usize| match sieve.nodes[node].base.height() {
        ..SMALL => 1.0,
        _ => COST_BEYOND_SMALL,
    };
    nodes.iter().map(cost).sum()
}
