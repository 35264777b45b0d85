//! The lifting from the net to the model: a firing sequence as a derivation, in which loops, and loops of loops, are counts.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::tree::{FiringTree, TICKS_PER_RULE};
use super::{Arrival, FlatNet};
use crate::proof::derivation::{Derivation, Draft, Move, Stretch, repetitions};
use crate::ticks::{Counted, Ticker};
use crate::tuning::derivation::FEW_ENTRIES;

/// The lines of a chain are made when it is shown, where no limit applies. More entries than this could fill the memory.
const MOST_ENTRIES: usize = 4_000_000;

/// A loop whose body is loops of transitions.
pub type Round = Stretch<Stretch<usize>>;

/// The derivation of the marking that `trace` ends in. Its first transition is initial.
pub fn derivation(net: &FlatNet, trace: &[usize], ticker: &Ticker) -> Counted<Derivation> {
    ticker.tick(4 * trace.len() as u64)?;
    let rounds = repetitions(&repetitions(&trace[1..]));
    if is_cheaper_as_chain(net, trace, &rounds) {
        let root = FiringTree::default().root(net, trace[0], ticker)?;
        return Ok(root.after(net, &trace[1..], ticker)?.derivation());
    }
    derivation_in_rounds(net, trace[0], &rounds, ticker)
}

/// Whether the lines for `trace`, which has these `rounds`, would have many more entries than its chain.
fn is_cheaper_as_chain(net: &FlatNet, trace: &[usize], rounds: &[Round]) -> bool {
    let stretches = rounds.iter().flat_map(|round| &round.body);
    let lines: usize = stretches.map(|stretch| stretch.body.len()).sum();
    let marked = net.effect(trace).len();
    let entries = lines * marked.max(net.transitions[trace[0]].postset.len());
    let as_chain = TICKS_PER_RULE * (net.model.rules().len() + trace.len());
    !net.has_grafts() && (FEW_ENTRIES.get() + as_chain..=MOST_ENTRIES).contains(&entries)
}

/// The derivation of the marking that `rounds` lead to from that of the transition `initial`.
pub fn derivation_in_rounds(
    net: &FlatNet,
    initial: usize,
    rounds: &[Round],
    ticker: &Ticker,
) -> Counted<Derivation> {
    let mut draft = Draft::new(net.model);
    let stretches = rounds.iter().flat_map(|round| &round.body);
    let put_in = put_in(net, stretches.flat_map(|stretch| &stretch.body));
    let seeds = draft_arrivals(net, &net.arrivals, put_in, &mut draft, ticker)?;
    let mut line = draft.apply(net.transitions[initial].rule, Vec::new());
    for round in rounds {
        let with_moves = |stretch: &Stretch<usize>| Stretch {
            body: moves(net, &stretch.body, |arrival| seeds[&arrival]),
            times: stretch.times.clone(),
        };
        let stretches = Vec::from_iter(round.body.iter().map(with_moves));
        let lines: usize = stretches.iter().map(|stretch| stretch.body.len()).sum();
        ticker.tick(lines as u64 * ticks_per_line(&draft, line))?;
        line = draft.rounds(line, stretches, round.times.clone());
    }
    Ok(draft.finish(line))
}

/// The derivation of the configuration that has this `number` among `arrivals`.
pub fn derivation_of_arrival(
    net: &FlatNet,
    arrivals: &[Arrival],
    number: usize,
    ticker: &Ticker,
) -> Counted<Derivation> {
    let earlier = |arrival: &&Arrival| Some(&arrivals[*arrival.inputs.first()?]);
    let path = Vec::from_iter(std::iter::successors(Some(&arrivals[number]), earlier));
    if path.iter().all(|arrival| arrival.inputs.len() <= 1) {
        let trace = path.iter().rev().map(|arrival| arrival.transition);
        return derivation(net, &Vec::from_iter(trace), ticker);
    }
    let mut draft = Draft::new(net.model);
    let lines = draft_arrivals(net, arrivals, [number].into(), &mut draft, ticker)?;
    Ok(draft.finish(lines[&number]))
}

/// The arrivals of `net` that the grafts among `transitions` put in.
pub fn put_in<'t>(net: &FlatNet, transitions: impl Iterator<Item = &'t usize>) -> BTreeSet<usize> {
    let grafts = transitions.filter_map(|&number| net.transitions[number].graft.as_ref());
    grafts.flat_map(|graft| &graft.others).copied().collect()
}

/// Drafts the arrivals that are `wanted` and all that they rest on. Returns the line of each.
fn draft_arrivals(
    net: &FlatNet,
    arrivals: &[Arrival],
    mut wanted: BTreeSet<usize>,
    draft: &mut Draft,
    ticker: &Ticker,
) -> Counted<FxHashMap<usize, usize>> {
    let mut needed = Vec::new();
    while let Some(latest) = wanted.pop_last() {
        needed.push(latest);
        wanted.extend(&arrivals[latest].inputs);
    }
    let mut lines = FxHashMap::default();
    for number in needed.into_iter().rev() {
        let Arrival { transition, inputs } = &arrivals[number];
        let transition = &net.transitions[*transition];
        let inputs = inputs.iter().map(|input| lines[input]).collect();
        let mut line = draft.apply(transition.rule, inputs);
        if let Some(rule) = transition.second_rule {
            line = draft.apply(rule, vec![line]);
        }
        ticker.tick(ticks_per_line(draft, line))?;
        lines.insert(number, line);
    }
    Ok(lines)
}

/// The cost of a line like this one. It is written three times, with all its counters.
fn ticks_per_line(draft: &Draft, line: usize) -> u64 {
    40 + 5 * draft.lines[line].counters.entries().len() as u64
}

/// The rules of `transitions`, each of which has one input. `line_of` gives the line of an arrival that is put in.
pub fn moves(net: &FlatNet, transitions: &[usize], line_of: impl Fn(usize) -> usize) -> Vec<Move> {
    let mut moves = Vec::new();
    for transition in transitions.iter().map(|&number| &net.transitions[number]) {
        let (open, others) = match &transition.graft {
            Some(graft) => (graft.open, &graft.others[..]),
            None => (0, &[][..]),
        };
        moves.extend(transition.rules().map(|rule| Move {
            rule,
            open,
            others: others.iter().map(|&arrival| line_of(arrival)).collect(),
        }));
    }
    moves
}
