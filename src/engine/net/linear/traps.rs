//! Traps: sets of places that keep some tokens, because whatever takes from them also gives to them.
//! The state equation does not know that.

use std::collections::BTreeSet;

use super::simplex::TOLERANCE;
use super::slice::Slice;
use super::solutions::Flow;
use crate::ticks::{Counted, Ticker};
use crate::transform::flat::{Entry, FlatNet, Term, value_in};
use crate::tuning::linear::SMALL_TRAPS;

/// A small trap that has fewer tokens in `flow` than it must.
pub fn failing(
    net: &FlatNet,
    slice: &Slice,
    flow: &Flow,
    ticker: &Ticker,
) -> Counted<Option<Term>> {
    ticker.tick(4 * (slice.places.len() + slice.entries()) as u64)?;
    let singles = slice.places.iter().map(|&place| BTreeSet::from([place]));
    let mut sets = Vec::from_iter(singles);
    let is_inside = largest_empty(net, slice, flow, ticker)?;
    if let Some(&initial) = net.initial.first() {
        let marked = net.transitions[initial]
            .postset
            .iter()
            .map(|entry| entry.place);
        let seeds = marked
            .filter(|&place| is_inside[place])
            .take(SMALL_TRAPS.get());
        sets.extend(seeds.filter_map(|seed| grown(net, &is_inside, seed)));
    }
    let traps = sets.iter().map(|set| least_tokens(net, set));
    let too_empty = traps.filter(|trap| flow.fails(trap));
    Ok(too_empty.min_by_key(|trap| trap.factors.len()))
}

/// For each place, whether it is in the largest trap that `flow` leaves empty.
fn largest_empty(net: &FlatNet, slice: &Slice, flow: &Flow, ticker: &Ticker) -> Counted<Vec<bool>> {
    let mut is_inside = vec![false; net.places.len()];
    let mut inside = slice.places.clone();
    inside.retain(|&place| flow.tokens(place) < TOLERANCE);
    for &place in &inside {
        is_inside[place] = true;
    }
    loop {
        ticker.tick(1 + slice.entries() as u64 / 4)?;
        let before = inside.len();
        inside.retain(|&place| {
            let gives_back = |&transition: &usize| {
                let mut postset = net.transitions[transition].postset.iter();
                postset.any(|entry| is_inside[entry.place])
            };
            is_inside[place] = net.places[place].lowerers.iter().all(gives_back);
            is_inside[place]
        });
        if inside.len() == before {
            return Ok(is_inside);
        }
        // A pass follows a chain of places in only one direction.
        inside.reverse();
    }
}

/// A trap with `seed` that every initial transition marks, among the places of a larger trap.
fn grown(net: &FlatNet, is_inside: &[bool], seed: usize) -> Option<BTreeSet<usize>> {
    let mut trap = BTreeSet::from([seed]);
    let mut pending = [&net.initial[..], &net.places[seed].lowerers].concat();
    while let Some(transition) = pending.pop() {
        let postset = net.transitions[transition].postset.iter();
        let given = postset.map(|entry| entry.place);
        if !given.clone().any(|place| trap.contains(&place)) {
            let allowed = given.filter(|&place| is_inside[place]);
            let place = allowed.min_by_key(|&place| net.places[place].lowerers.len())?;
            trap.insert(place);
            pending.extend(&net.places[place].lowerers);
        }
    }
    Some(trap)
}

/// That `places` together have at least what any transition gives that is initial or lowers their sum.
fn least_tokens(net: &FlatNet, places: &BTreeSet<usize>) -> Term {
    let factors = places.iter().map(|&place| Entry { place, value: 1 });
    let mut sum = Term {
        constant: 0,
        factors: factors.collect(),
    };
    let lowerers = places.iter().flat_map(|&place| &net.places[place].lowerers);
    let lowering = lowerers.filter(|&&each| sum.slope(&net.transitions[each].change) < 0);
    let postset = |&each: &usize| {
        let postset = &net.transitions[each].postset;
        // An initial marking can be far longer than the sum.
        let given = places.iter().map(|&place| value_in(postset, place));
        given.sum::<i64>()
    };
    let least = lowering.chain(&net.initial).map(postset).min();
    sum.constant = -least.unwrap_or(0);
    sum
}
