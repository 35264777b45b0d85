//! The heuristic that steers a walk to a target, by a backward search from a false atom of the target. It picks a
//! transition that brings the atom closer to true, or else one that produces the tokens which such a transition lacks.

use fastrand::Rng;

use super::rank;
use super::walker::Walker;
use crate::engine::net::watch::{Gate, Watch};
use crate::transform::flat::Term;
use crate::tuning::walks::LOOKAHEAD;

/// A search backwards through the net, from an atom to the nearest transition that is enabled.
pub struct Pull {
    /// For each place, the last search that has asked for its tokens.
    asked: Vec<u64>,
    /// For each transition, the last search that has queued it.
    queued: Vec<u64>,
    search: u64,
    queue: Vec<Wanted>,
    /// Where in the queue the transition is that the last choice was made for.
    next: Option<usize>,
}

/// What a choice is to serve.
#[derive(Clone, Copy)]
pub struct Call {
    pub target: usize,
    /// It decides between the target's alternatives.
    pub salt: u64,
}

#[derive(Clone, Copy)]
struct Wanted {
    transition: usize,
    /// Where in the queue the transition is that lacks its tokens, unless it helps the atom itself.
    by: Option<usize>,
}

impl Pull {
    pub fn new(walker: &Walker) -> Pull {
        Pull {
            asked: vec![0; walker.net.places.len()],
            queued: vec![0; walker.net.transitions.len()],
            search: 0,
            queue: Vec::new(),
            next: None,
        }
    }

    /// Forgets the path that the last search found.
    pub fn reset(&mut self) {
        self.next = None;
    }

    /// An enabled transition that brings the target of `call` nearer.
    pub fn towards(&mut self, walker: &mut Walker, call: Call, rng: &mut Rng) -> Option<usize> {
        // A path is followed for as long as it can be, so that a long one is searched for only once.
        let is_enabled = |&position: &usize| walker.is_enabled(self.queue[position].transition);
        let path = std::iter::successors(self.next, |&position| self.queue[position].by);
        let onward = path.take(LOOKAHEAD.get()).find(is_enabled);
        self.next = None;
        let position = onward.or_else(|| self.nearest(walker, call, rng))?;
        let Wanted { transition, by } = self.queue[position];
        self.next = by;
        Some(transition)
    }

    /// Fills the queue up to a transition that is enabled, and returns where that is.
    fn nearest(&mut self, walker: &mut Walker, call: Call, rng: &mut Rng) -> Option<usize> {
        let net = walker.net;
        self.search += 1;
        self.queue.clear();
        let atom = false_atom(&walker.watch, call, &mut walker.looks)?;
        for factor in &atom.factors {
            let place = &net.places[factor.place];
            let helpers = if factor.value > 0 {
                &place.raisers
            } else if walker.marking[factor.place] > 0 {
                &place.lowerers
            } else {
                continue;
            };
            walker.looks += 4 * helpers.len();
            let helps = |helper: &&usize| atom.slope(&net.transitions[**helper].change) > 0;
            self.enqueue(helpers.iter().filter(helps), None);
        }
        let mut layer = 0..self.queue.len();
        while !layer.is_empty() {
            walker.looks += 2 * layer.len();
            let offset = rng.usize(layer.clone());
            let mut rotated = (offset..layer.end).chain(layer.start..offset);
            if let Some(found) = rotated.find(|&at| walker.is_enabled(self.queue[at].transition)) {
                return Some(found);
            }
            for position in layer.clone() {
                self.ask_for(walker, position);
            }
            layer = layer.end..self.queue.len();
        }
        None
    }

    /// Queues the transitions that give tokens which the one at `position` lacks.
    fn ask_for(&mut self, walker: &mut Walker, position: usize) {
        let net = walker.net;
        for need in &net.transitions[self.queue[position].transition].guard {
            walker.looks += 1;
            if walker.marking[need.place] < need.value && self.asked[need.place] != self.search {
                self.asked[need.place] = self.search;
                let raisers = &net.places[need.place].raisers;
                walker.looks += raisers.len();
                self.enqueue(raisers.iter(), Some(position));
            }
        }
    }

    fn enqueue<'t>(&mut self, transitions: impl Iterator<Item = &'t usize>, by: Option<usize>) {
        for &transition in transitions {
            if self.queued[transition] != self.search {
                self.queued[transition] = self.search;
                self.queue.push(Wanted { transition, by });
            }
        }
    }
}

/// An atom that keeps `target` false. Among the false operands of a gate, that of the highest rank is taken.
fn false_atom<'w>(
    watch: &'w Watch,
    Call { target, salt }: Call,
    looks: &mut usize,
) -> Option<&'w Term> {
    let mut gate = watch.root(target);
    loop {
        match watch.gate(gate) {
            Gate::Atom(term) => return Some(term),
            Gate::All(operands) | Gate::Any(operands) => {
                *looks += operands.len();
                let operands = operands.iter().copied();
                let failing = operands.filter(|&operand| !watch.is_true(operand));
                gate = failing.max_by_key(|&operand| rank(operand, salt))?;
            }
        }
    }
}
