//! One marking that moves, with its enabled transitions and its targets kept up to date.

use std::ops::Range;
use std::sync::Arc;

use crate::engine::net::LOOKS_PER_TICK;
use crate::engine::net::watch::Watch;
use crate::ticks::{Counted, Ticker};
use crate::transform::flat::tree::{FiringTree, Node};
use crate::transform::flat::{Entry, FlatNet, negated, sum};

pub struct Walker<'a> {
    pub net: &'a FlatNet<'a>,
    pub watch: Watch,
    /// For each place, its tokens.
    pub marking: Vec<i64>,
    /// The transitions that have led here. The first is initial, unless it has [resumed](Self::resume).
    pub trace: Vec<usize>,
    /// The firing sequences that it has [recorded](Self::record).
    pub tree: FiringTree,
    /// The latest node on the trace, and the length of the trace there.
    node: Option<(Arc<Node>, usize)>,
    /// The transitions with one input that can fire. Those that came last tend to be last.
    pub enabled: Vec<usize>,
    /// For each transition, where it is in `enabled`, if it is.
    positions: Vec<usize>,
    /// For each transition, how many places lack its tokens. One more if it does not have one input.
    pub(super) missing: Vec<u32>,
    /// How many entries have been looked at since the owner last took this count.
    pub looks: usize,
}

impl<'a> Walker<'a> {
    /// A walker without tokens, which has yet to [`start`](Self::start).
    pub fn new(net: &'a FlatNet, watch: Watch) -> Self {
        let transitions = net.transitions.iter();
        let missing = transitions
            .map(|transition| transition.guard.len() as u32 + u32::from(transition.inputs != 1));
        Walker {
            net,
            watch,
            marking: vec![0; net.places.len()],
            trace: Vec::new(),
            tree: FiringTree::default(),
            node: None,
            enabled: Vec::new(),
            positions: vec![0; net.transitions.len()],
            missing: missing.collect(),
            looks: net.places.len() + net.transitions.len(),
        }
    }

    /// Goes to the marking that the transition `initial` gives.
    pub fn start(&mut self, initial: usize) {
        let mut wanted = self.net.transitions[initial].postset.iter().peekable();
        for place in 0..self.marking.len() {
            let entry = wanted.next_if(|entry| entry.place == place);
            let value = entry.map_or(0, |entry| entry.value) - self.marking[place];
            if value != 0 {
                self.add(Entry { place, value });
            }
        }
        self.looks += self.marking.len() / 2;
        self.trace.clear();
        self.trace.push(initial);
        self.node = None;
    }

    /// Goes to the marking of `node`. The trace then starts with its last transition.
    pub fn resume(&mut self, node: Arc<Node>) {
        let (marking, length) = match &self.node {
            Some((node, length)) => (&node.marking[..], *length),
            None => (&[][..], 0),
        };
        let here = sum(marking, &self.net.effect(&self.trace[length..]));
        self.looks += 4 * (here.len() + node.marking.len()) + 16 * (self.trace.len() - length);
        for entry in sum(&node.marking, &negated(&here)) {
            self.add(entry);
        }
        self.trace.clear();
        self.trace.push(node.last);
        self.node = Some((node, 1));
    }

    /// The latest node, and where in the trace the firings are that follow it, up to `length`.
    pub fn since_node(
        &mut self,
        length: usize,
        ticker: &Ticker,
    ) -> Counted<(Arc<Node>, Range<usize>)> {
        let (node, start) = match self.node.clone() {
            Some(latest) => latest,
            None => (self.tree.root(self.net, self.trace[0], ticker)?, 1),
        };
        Ok((node, start..length))
    }

    /// Makes a node of the marking at which the trace had this `length`. The net has no grafts.
    pub fn record(&mut self, length: usize, ticker: &Ticker) -> Counted<Arc<Node>> {
        let (base, firings) = self.since_node(length, ticker)?;
        let node = base.after(self.net, &self.trace[firings], ticker)?;
        self.node = Some((node.clone(), length));
        Ok(node)
    }

    /// How many firings have led here from an initial marking.
    pub fn depth(&self) -> usize {
        let node = self.node.as_ref();
        let (depth, length) = node.map_or((0, 1), |(node, length)| (node.depth, *length));
        depth + self.trace.len() - length
    }

    /// Counts the work since the last call.
    pub fn tick(&mut self, ticker: &Ticker) -> Counted {
        let looks = std::mem::take(&mut self.looks);
        ticker.tick(1 + (looks / LOOKS_PER_TICK) as u64)
    }

    pub fn is_enabled(&self, transition: usize) -> bool {
        self.missing[transition] == 0
    }

    /// Fires `transition`, which is enabled.
    pub fn fire(&mut self, transition: usize) {
        for &entry in &self.net.transitions[transition].change {
            self.add(entry);
        }
        self.trace.push(transition);
    }

    fn add(&mut self, tokens: Entry) {
        let before = self.marking[tokens.place];
        let after = before + tokens.value;
        self.marking[tokens.place] = after;
        let consumers = &self.net.places[tokens.place].consumers;
        for consumer in consumers {
            match (before >= consumer.count, after >= consumer.count) {
                (false, true) => self.supply(consumer.transition),
                (true, false) => self.deprive(consumer.transition),
                _ => {}
            }
        }
        self.looks += 4 + consumers.len() + 2 * self.watch.add(tokens);
    }

    fn supply(&mut self, transition: usize) {
        self.missing[transition] -= 1;
        if self.is_enabled(transition) {
            self.positions[transition] = self.enabled.len();
            self.enabled.push(transition);
        }
    }

    fn deprive(&mut self, transition: usize) {
        if self.is_enabled(transition) {
            let position = self.positions[transition];
            self.enabled.swap_remove(position);
            if let Some(&moved) = self.enabled.get(position) {
                self.positions[moved] = position;
            }
        }
        self.missing[transition] += 1;
    }
}
