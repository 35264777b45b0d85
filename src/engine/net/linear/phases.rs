//! Phases: disjunctive invariants of the form "these places are empty, or an irreversible transition has fired".
//!
//! A solution of the state equation may use a transition that gives back the token it needs, though
//! nothing in the solution brings that token. No conjunction of inequalities need rule that out.

use std::collections::BTreeSet;

use super::pool::Pool;
use super::slice::Slice;
use super::weights;
use crate::ticks::{Counted, Ticker};
use crate::transform::flat::{FlatNet, Term, markable};

/// At every reachable marking, `before` or `after` holds.
#[derive(Clone, PartialEq)]
pub struct Phase {
    /// That the places are empty.
    pub before: Term,
    /// That the weight `progress` is positive.
    pub after: Term,
    /// The number of that weight in the pool. Each transition that first marks one of the places raises it.
    pub progress: usize,
}

/// A phase that `firings` cannot end, and whose places they need.
pub fn blocking(
    net: &FlatNet,
    slice: &Slice,
    firings: &[u64],
    pool: &mut Pool,
    ticker: &Ticker,
) -> Counted<Option<Phase>> {
    ticker.tick((net.places.len() + 4 * net.transitions.len()) as u64)?;
    let fired = Vec::from_iter((0..firings.len()).filter(|&transition| firings[transition] > 0));
    let transitions = Vec::from_iter(fired.iter().map(|&number| &net.transitions[number]));
    let is_marked = markable(net.places.len(), &transitions);
    let unmarked_need = |transition: usize| {
        let mut needs = net.transitions[transition]
            .guard
            .iter()
            .map(|need| need.place);
        needs.find(|&place| !is_marked[place])
    };

    // Whatever raises an empty place needs one itself, or else ends the phase.
    let mut empty = BTreeSet::new();
    let mut enders = Vec::new();
    let touched = transitions
        .iter()
        .flat_map(|fired| fired.guard.iter().chain(&fired.postset));
    let mut pending = Vec::from_iter(touched.map(|entry| entry.place));
    pending.retain(|&place| !is_marked[place] && slice.contains(place));
    while let Some(place) = pending.pop() {
        if empty.insert(place) {
            for &raiser in &net.places[place].raisers {
                match unmarked_need(raiser) {
                    Some(need) => pending.push(need),
                    None => enders.push(raiser),
                }
            }
        }
    }
    if enders.is_empty() {
        return Ok(None);
    }
    let progress = weights::separating(net, slice, &fired, &enders, ticker)?;
    let Some(pooled) = progress.and_then(|progress| pool.add(&progress)) else {
        return Ok(None);
    };
    let mut after = pool.terms[pooled.number].clone();
    after.constant = -1;
    Ok(Some(Phase {
        before: Term::no_tokens_in(empty),
        after,
        progress: pooled.number,
    }))
}
