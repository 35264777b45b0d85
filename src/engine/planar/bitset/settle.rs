//! Settling one component: attempt after attempt, each with better periods than the last.

use super::Saturation;
use super::choose::{Progress, choose};
use super::images::SMALL;
use super::library::Library;
use super::saturate::Attempt;
use crate::model::system::Component;
use crate::ticks::Counted;
use crate::tuning::bitset::{
    FIRST_PAUSE, LARGE_BASE_COST, PAUSE_DELAY_PER_STATE, SHRINKING_SHARE, SLOWING_SHARE,
};

/// Makes the known sets of `component` closed under its rules.
pub fn settle(search: &mut Saturation, component: &Component) -> Counted {
    let mut library = Library::default();
    let mut attempt = Attempt::new(search, component)?;
    let mut ticks = FIRST_PAUSE.get() + PAUSE_DELAY_PER_STATE.get() * component.states.len() as u64;
    let mut last_cost = f64::INFINITY;
    loop {
        let progress = advance(search, &mut attempt, &library, ticks)?;
        let live = sweep(search, component)?;
        if progress == Progress::Saturated {
            let cost = cost(search, &live);
            if cost > SHRINKING_SHARE.get() * last_cost {
                return Ok(());
            }
            last_cost = cost;
        }
        if choose(search, &mut library, attempt.first_node, &live, progress)? {
            search.kinds.forget_sums();
            attempt = Attempt::new(search, component)?;
        } else if progress == Progress::Saturated {
            return Ok(());
        }
        ticks += ticks / 2;
    }
}

/// Runs `attempt` until it has had `ticks` in all.
fn advance(
    search: &mut Saturation,
    attempt: &mut Attempt,
    library: &Library,
    ticks: u64,
) -> Counted<Progress> {
    attempt.run(search, library, ticks - ticks / 3)?;
    let before_last_third = search.nodes.len();
    if attempt.run(search, library, ticks)? {
        return Ok(Progress::Saturated);
    }
    let late = search.nodes.len() - before_last_third;
    let all = search.nodes.len() - attempt.first_node;
    Ok(if (late as f64) < SLOWING_SHARE.get() * all as f64 {
        Progress::Slowing
    } else {
        Progress::Growing
    })
}

/// Drops the component's sets that are inside others, and returns the nodes of the rest in increasing order.
fn sweep(search: &mut Saturation, component: &Component) -> Counted<Vec<usize>> {
    let mut live = Vec::new();
    for &state in &component.states {
        search.known[state].sweep(&mut search.kinds, search.ticker)?;
        live.extend(search.known[state].nodes());
    }
    live.sort_unstable();
    Ok(live)
}

/// About what `nodes` add to the certificate, counted in sets.
fn cost(search: &Saturation, nodes: &[usize]) -> f64 {
    let cost = |&node: &usize| match search.nodes[node].base.height() {
        ..SMALL => 1.0,
        _ => LARGE_BASE_COST.get(),
    };
    nodes.iter().map(cost).sum()
}
