//! The reachable configurations of a net, breadth first.

use std::borrow::Cow;
use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::LOOKS_PER_TICK;
use super::watch::Watch;
use crate::model::system::choices_with;
use crate::proof::derivation::Derivation;
use crate::ticks::{Counted, Ticker};
use crate::transform::flat::firings::derivation_of_arrival;
use crate::transform::flat::tree::{FiringTree, Node};
use crate::transform::flat::{Arrival, Entry, FlatNet, Seed, add_into, negated, sum};
use crate::tuning::walks::{SIDE_INPUT_TICKS, SIDE_INPUT_TICKS_PER_TRANSITION, SIDE_INPUTS};

/// What a configuration costs the checker beside its entries, counted in entries.
const ENTRIES_PER_SET: usize = 3;
/// Ticks for looking a marking up, beside those for its entries.
const TICKS_PER_LOOKUP: usize = 2;
/// A branching rule can double the tokens. A sum with more is left out, so that nothing overflows.
const MOST_TOKENS: i64 = 1 << 40;

pub struct Markings<'a> {
    net: &'a FlatNet<'a>,
    ticker: &'a Ticker<'a>,
    /// Only the marked places are listed, so that a marking costs nothing for the others.
    pub listed: IndexSet<Box<[Entry]>, FxBuildHasher>,
    /// For each marking, how it was first reached.
    pub arrivals: Vec<Arrival>,
    /// The size that a certificate of them has, with the passages between them.
    pub entries: usize,
    /// Whether a marking has been left out for its size.
    pub has_gaps: bool,
    /// For each place, the transitions with one input that are tried if it is marked. Each is under one place of its guard.
    triggers: Vec<Vec<usize>>,
    /// For each state, the markings that have been expanded. Only a branching net needs them.
    expanded: Vec<Vec<usize>>,
    /// For each state, the transitions with several inputs that have one there.
    joins: Vec<Vec<usize>>,
    /// The marking in hand.
    pub current: Vec<Entry>,
    /// The same, for each place.
    tokens: Vec<i64>,
    /// Room for the next marking.
    spare: Vec<Entry>,
    tree: FiringTree,
    /// The markings that have a node in it.
    nodes: FxHashMap<usize, Arc<Node>>,
}

impl<'a> Markings<'a> {
    /// The list of the initial markings.
    pub fn new(net: &'a FlatNet, ticker: &'a Ticker) -> Self {
        let states = net.model.states().len();
        let mut markings = Markings {
            net,
            ticker,
            listed: IndexSet::default(),
            arrivals: Vec::new(),
            entries: 0,
            has_gaps: false,
            triggers: vec![Vec::new(); net.places.len()],
            expanded: vec![Vec::new(); states],
            joins: vec![Vec::new(); states],
            current: Vec::new(),
            tokens: vec![0; net.places.len()],
            spare: Vec::new(),
            tree: FiringTree::default(),
            nodes: FxHashMap::default(),
        };
        for (number, transition) in net.transitions.iter().enumerate() {
            let places = transition.guard.iter().map(|need| need.place);
            match places.min_by_key(|&place| net.places[place].consumers.len()) {
                None => markings.fire(number, &[]),
                Some(place) if transition.inputs == 1 => markings.triggers[place].push(number),
                Some(_) => {
                    let (_, states) = net.split(&transition.guard);
                    for token in states {
                        markings.joins[token.place - net.dimension()].push(number);
                    }
                }
            }
        }
        markings
    }

    /// Makes marking `number` the one in hand, and that of `watch`.
    pub fn go_to(&mut self, number: usize, watch: &mut Watch) -> Counted {
        let marking = &self.listed[number];
        let mut looks = 4 * marking.len();
        add_into(&mut self.spare, marking, &negated(&self.current));
        for &entry in &self.spare {
            self.tokens[entry.place] += entry.value;
            looks += 2 * watch.add(entry);
        }
        self.current.clear();
        self.current.extend_from_slice(marking);
        self.ticker.tick(1 + (looks / LOOKS_PER_TICK) as u64)
    }

    /// The transitions with one input that the marking in hand enables.
    pub fn enabled(&self) -> Counted<Vec<usize>> {
        let mut enabled = Vec::new();
        let mut looks = 0;
        for entry in &self.current {
            let triggered = &self.triggers[entry.place];
            looks += 2 * triggered.len();
            enabled.extend(triggered.iter().filter(|&&transition| {
                let mut needs = self.net.transitions[transition].guard.iter();
                needs.all(|need| self.tokens[need.place] >= need.value)
            }));
        }
        looks += enabled.len() * (TICKS_PER_LOOKUP * LOOKS_PER_TICK + self.current.len());
        self.ticker.tick((looks / LOOKS_PER_TICK) as u64)?;
        Ok(enabled)
    }

    /// Lists what the marking in hand, which has this `number`, gives by itself and with earlier ones.
    pub fn expand(&mut self, number: usize) -> Counted {
        for transition in self.enabled()? {
            self.fire(transition, &[number]);
        }
        let state = self.net.state(&self.current);
        if self.joins[state].is_empty() {
            return Ok(());
        }
        self.expanded[state].push(number);
        let expanded = std::mem::take(&mut self.expanded);
        let joined = self.join_all(number, state, &expanded);
        self.expanded = expanded;
        joined
    }

    /// Lists what the branching transitions make of marking `number`, which is in `state`, and the `expanded` ones.
    fn join_all(&mut self, number: usize, state: usize, expanded: &[Vec<usize>]) -> Counted {
        let net = self.net;
        for transition in self.joins[state].clone() {
            let states = &net.model.rules()[net.transitions[transition].rule].inputs;
            for position in (0..states.len()).filter(|&position| states[position] == state) {
                let partners = |state: usize| &expanded[state][..];
                let join = |inputs: &[usize]| self.join(transition, inputs);
                choices_with(states, position, number, partners, join)?;
            }
        }
        Ok(())
    }

    /// Lists what `transition` makes of the marking in hand. That is its one input, or it has none.
    fn fire(&mut self, transition: usize, inputs: &[usize]) {
        let fired = &self.net.transitions[transition];
        add_into(&mut self.spare, &self.current, &fired.change);
        if fired.second_rule.is_some() {
            self.entries += ENTRIES_PER_SET + self.spare.len();
        }
        self.list_spare(transition, inputs);
    }

    /// Lists what `transition` makes of several `inputs`, if they have its tokens.
    fn join(&mut self, transition: usize, inputs: &[usize]) -> Counted {
        let is_huge = |total: &[Entry]| total.iter().any(|entry| entry.value > MOST_TOKENS);
        self.spare = self.net.transitions[transition].change.clone();
        for &input in inputs {
            if !is_huge(&self.spare) {
                self.spare = sum(&self.spare, &self.listed[input]);
            }
        }
        let ticks = TICKS_PER_LOOKUP + inputs.len() * (4 + self.spare.len() / LOOKS_PER_TICK);
        if is_huge(&self.spare) {
            self.has_gaps = true;
        } else if self.spare.iter().all(|entry| entry.value > 0) {
            self.list_spare(transition, inputs);
        }
        self.ticker.tick(ticks as u64)
    }

    fn list_spare(&mut self, transition: usize, inputs: &[usize]) {
        if !self.listed.contains(&self.spare[..]) {
            self.listed.insert(self.spare[..].into());
            let inputs = inputs.into();
            self.arrivals.push(Arrival { transition, inputs });
            self.entries += ENTRIES_PER_SET + self.spare.len();
        }
    }

    /// A derivation of marking `number`. Without branching it is a shortest one.
    pub fn derivation(&self, number: usize) -> Counted<Derivation> {
        derivation_of_arrival(self.net, &self.arrivals, number, self.ticker)
    }

    /// A shortest firing sequence to marking `number`, which shares what it can with earlier ones. The net does not branch.
    pub fn node(&mut self, number: usize) -> Counted<Arc<Node>> {
        let mut firings = Vec::new();
        let mut earlier = number;
        let base = loop {
            let Arrival { transition, inputs } = &self.arrivals[earlier];
            match (self.nodes.get(&earlier), inputs.first()) {
                (Some(node), _) => break node.clone(),
                (None, None) => break self.tree.root(self.net, *transition, self.ticker)?,
                (None, Some(&input)) => earlier = input,
            }
            firings.push(*transition);
        };
        firings.reverse();
        let node = base.after(self.net, &firings, self.ticker)?;
        self.nodes.insert(number, node.clone());
        Ok(node)
    }
}

/// `net`, with grafts of its first few configurations in each state if it branches.
pub fn grafted<'n, 'a>(net: &'n FlatNet<'a>, ticker: &Ticker) -> Counted<Cow<'n, FlatNet<'a>>> {
    if !net.branches() {
        return Ok(Cow::Borrowed(net));
    }
    let mut markings = Markings::new(net, ticker);
    let mut no_targets = Watch::of(net, []);
    let ticks = SIDE_INPUT_TICKS.get()
        + SIDE_INPUT_TICKS_PER_TRANSITION.get() * net.transitions.len() as u64;
    ticker.attempt(ticks, || {
        let mut next = 0;
        while next < markings.listed.len() {
            markings.go_to(next, &mut no_targets)?;
            markings.expand(next)?;
            next += 1;
        }
        Ok(())
    })?;
    let mut seeds = Vec::from_iter(net.model.states().map(|_| Vec::new()));
    for (arrival, marking) in markings.listed.iter().enumerate() {
        let of_state = &mut seeds[net.state(marking)];
        if of_state.len() < SIDE_INPUTS.get() {
            of_state.push(Seed { arrival, marking });
        }
    }
    Ok(Cow::Owned(net.grafted(markings.arrivals, &seeds)))
}
