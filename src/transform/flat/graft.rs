//! Grafts: branching rules with reachable configurations put in for all inputs but one.
//!
//! A graft has one input, so a firing sequence can use it.

use smallvec::SmallVec;

use super::{Entry, FlatNet, Transition, negated, sum};

/// How a configuration of a list is reached.
#[derive(Clone)]
pub struct Arrival {
    pub transition: usize,
    /// An earlier configuration of the list for each input.
    pub inputs: SmallVec<[usize; 2]>,
}

/// A configuration that may be put in.
pub struct Seed<'a> {
    /// Its number among the arrivals.
    pub arrival: usize,
    pub marking: &'a [Entry],
}

/// What a transition puts in for the inputs of its rule.
#[derive(Clone)]
pub struct Graft {
    /// The input that is left.
    pub open: usize,
    /// An arrival of the net for each of the others.
    pub others: Vec<usize>,
}

impl<'a> FlatNet<'a> {
    /// The same net with grafts. `seeds` has a few for each state, and `arrivals` says how they are reached.
    pub fn grafted(&self, arrivals: Vec<Arrival>, seeds: &[Vec<Seed>]) -> FlatNet<'a> {
        let mut net = self.clone();
        net.arrivals = arrivals;
        for transition in self.transitions.iter().filter(|each| each.inputs > 1) {
            let states = &self.model.rules()[transition.rule].inputs;
            // Two inputs in one state would give the same grafts.
            let is_first = |&open: &usize| !states[..open].contains(&states[open]);
            for open in (0..states.len()).filter(is_first) {
                let others = [&states[..open], &states[open + 1..]].concat();
                let counts = others.iter().map(|&state| seeds[state].len());
                if counts.clone().any(|count| count == 0) {
                    continue;
                }
                for turn in 0..counts.max().unwrap_or(0) {
                    let seed = |&state: &usize| &seeds[state][turn % seeds[state].len()];
                    let chosen = Vec::from_iter(others.iter().map(seed));
                    if let Some(graft) = self.graft(transition, open, &chosen) {
                        net.add(graft);
                    }
                }
            }
        }
        net
    }

    /// `transition` with `others` put in beside input `open`, unless its changes would be too large.
    fn graft(&self, transition: &Transition, open: usize, others: &[&Seed]) -> Option<Transition> {
        let rule = &self.model.rules()[transition.rule];
        let is_small = |entry: &Entry| i32::try_from(entry.value).is_ok();
        // A marking only adds tokens, so a sum that is too large stays so.
        let put_in = |change: Vec<Entry>, seed: &&Seed| {
            Some(sum(&change, seed.marking)).filter(|sum| sum.iter().all(is_small))
        };
        let change = others.iter().try_fold(transition.change.clone(), put_in)?;
        let (counters, _) = self.split(&change);
        let mut guard = negated(counters);
        guard.retain(|entry| entry.value > 0);
        guard.push(Entry {
            place: self.place_of(rule.inputs[open]),
            value: 1,
        });
        Some(Transition {
            rule: transition.rule,
            second_rule: None,
            graft: Some(Graft {
                open,
                others: others.iter().map(|seed| seed.arrival).collect(),
            }),
            inputs: 1,
            postset: sum(&guard, &change),
            guard,
            change,
        })
    }
}
