//! A shorter and more regular firing sequence to the same target.

use bvass_certificate::Query;
use rustc_hash::FxHashMap;

use super::rank;
use crate::engine::net::watch::Watch;
use crate::ticks::{Counted, Ticker};
use crate::transform::flat::{Entry, FlatNet, Transition};

/// Ticks for one firing in one pass.
const TICKS_PER_FIRING: usize = 2;

/// `trace` starts with an initial transition and ends in `query`, and so does the result.
pub fn shorten(
    net: &FlatNet,
    query: &Query,
    trace: &[usize],
    ticker: &Ticker,
) -> Counted<Vec<usize>> {
    let start = &net.transitions[trace[0]].postset;
    let firings = shorten_from(net, start, &[query], &trace[1..], ticker)?;
    Ok([&trace[..1], &firings].concat())
}

/// `trace` leads from the marking `start` to one that meets all `queries`, and so does the result.
pub fn shorten_from(
    net: &FlatNet,
    start: &[Entry],
    queries: &[&Query],
    trace: &[usize],
    ticker: &Ticker,
) -> Counted<Vec<usize>> {
    let mut tokens = vec![0; net.places.len()];
    for entry in start {
        tokens[entry.place] = entry.value;
    }
    let if_it_fires = |trace: Vec<usize>| fires(net, &tokens, &trace).then_some(trace);
    let mut trace = trace.to_vec();
    loop {
        let visits = trace.len() + 1;
        let watch = Watch::of(net, queries.iter().copied());
        // A target with a huge constant cannot be watched.
        if watch.open_count() < queries.len() {
            return Ok(trace);
        }
        let size = 3 * TICKS_PER_FIRING * visits + watch.size() + net.places.len() / 8;
        ticker.tick(size as u64)?;
        trace = if_it_fires(without_cycles(net, &trace)).unwrap_or(trace);
        trace = without_needless(net, &tokens, watch, &trace);
        // Each kind of removal can enable more of the other. They stop once they gain no more than an eighth.
        if trace.len() + 1 >= visits - visits / 8 {
            return Ok(if_it_fires(gathered(net, &tokens, &trace)).unwrap_or(trace));
        }
    }
}

fn can_fire(marking: &[i64], transition: &Transition) -> bool {
    let mut needs = transition.guard.iter();
    needs.all(|need| marking[need.place] >= need.value)
}

fn fire(marking: &mut [i64], transition: &Transition) {
    for entry in &transition.change {
        marking[entry.place] += entry.value;
    }
}

/// Whether each transition of `trace` has its tokens, from `start` on.
fn fires(net: &FlatNet, start: &[i64], trace: &[usize]) -> bool {
    let mut marking = start.to_vec();
    for &number in trace {
        let transition = &net.transitions[number];
        if !can_fire(&marking, transition) {
            return false;
        }
        fire(&mut marking, transition);
    }
    true
}

/// Leaves out what lies between two visits of a marking. Markings are compared by a hash.
fn without_cycles(net: &FlatNet, trace: &[usize]) -> Vec<usize> {
    let mut hashes = vec![0];
    let mut hash = 0_u64;
    for &transition in trace {
        for entry in &net.transitions[transition].change {
            let part = rank(entry.place, 0).wrapping_mul(entry.value.cast_unsigned());
            hash = hash.wrapping_add(part);
        }
        hashes.push(hash);
    }
    let last_visit: FxHashMap<u64, usize> = hashes.iter().copied().zip(0..).collect();
    let mut kept = Vec::new();
    let mut position = last_visit[&0];
    while position < trace.len() {
        kept.push(trace[position]);
        position = last_visit[&hashes[position + 1]];
    }
    kept
}

/// Leaves out, from the end backwards, each firing that neither the later ones nor the targets need.
fn without_needless(
    net: &FlatNet,
    start: &[i64],
    mut at_end: Watch,
    trace: &[usize],
) -> Vec<usize> {
    let mut marking = start.to_vec();
    for &transition in trace {
        fire(&mut marking, &net.transitions[transition]);
    }
    for (place, &value) in marking.iter().enumerate() {
        at_end.add(Entry { place, value });
    }
    // The least marking from which the firings that are kept so far can be made.
    let mut needed = vec![0; net.places.len()];
    let mut kept = Vec::new();
    for &number in trace.iter().rev() {
        let Transition { guard, change, .. } = &net.transitions[number];
        for entry in change {
            marking[entry.place] -= entry.value;
        }
        let is_spare = |entry: &Entry| marking[entry.place] >= needed[entry.place];
        if change.iter().all(is_spare) && holds_without(&mut at_end, change) {
            continue;
        }
        for entry in change {
            needed[entry.place] = (needed[entry.place] - entry.value).max(0);
        }
        for entry in guard {
            needed[entry.place] = needed[entry.place].max(entry.value);
        }
        kept.push(number);
    }
    kept.reverse();
    kept
}

/// Takes `change` away from the marking of `watch`, if all its targets then still hold.
fn holds_without(watch: &mut Watch, change: &[Entry]) -> bool {
    for entry in change {
        let value = -entry.value;
        watch.add(Entry { value, ..*entry });
    }
    let holds = watch.open().all(|target| watch.holds(target));
    if !holds {
        for &entry in change {
            watch.add(entry);
        }
    }
    holds
}

/// The same firings, with those of one transition brought together where it is enabled. That may starve others.
fn gathered(net: &FlatNet, start: &[i64], trace: &[usize]) -> Vec<usize> {
    let mut left = vec![0_usize; net.transitions.len()];
    for &number in trace {
        left[number] += 1;
    }
    let mut advanced = vec![0_usize; net.transitions.len()];
    let mut marking = start.to_vec();
    let mut gathered = Vec::with_capacity(trace.len());
    for &number in trace {
        if advanced[number] > 0 {
            advanced[number] -= 1;
            continue;
        }
        let transition = &net.transitions[number];
        loop {
            fire(&mut marking, transition);
            gathered.push(number);
            left[number] -= 1;
            if left[number] == 0 || !can_fire(&marking, transition) {
                break;
            }
            advanced[number] += 1;
        }
    }
    gathered
}
