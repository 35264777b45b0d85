//! What goes wrong after a marking from which a workflow cannot complete.
//!
//! The certificate proves only that it cannot. This explores its future, to say why in the net's own terms.

use bvass_certificate::{BigInt, Vector};
use indexmap::IndexSet;
use num_traits::Signed;
use rustc_hash::FxBuildHasher;

use crate::Derivation;
use crate::budget::Budget;
use crate::engine::always::graph::{Edge, bottom_components};
use crate::engine::always::normal::{Batch, PlainNet, Recipe, Strategy, Tokens};
use crate::frontend::net::Conditions;
use crate::proof::derivation::Draft;
use crate::ticks::{Counted, Ticker};
use crate::transform::flat::{Entry, narrowed, sum, widened};
use crate::tuning::always::DIAGNOSIS_TICKS;

/// A firing sequence, and what is wrong at its end. Places and transitions go by number.
pub struct Run {
    pub derivation: Derivation,
    pub cause: Cause,
    /// The transitions that have some of their tokens, and never get the others.
    pub waiting: Vec<Wait>,
}

pub enum Cause {
    /// A final marking is there, with these tokens beside it.
    LeftOver(Vector),
    /// No transition is enabled.
    Deadlock,
    /// Only these transitions fire from here, and they go on for ever.
    Livelock(Vec<usize>),
    /// No final marking can be reached. The future is too large to say more.
    CannotComplete,
}

pub struct Wait {
    pub transition: usize,
    /// The places that never have the tokens which it needs, each with that number.
    pub lacking: Vector,
}

/// `counterexample` ends in a marking that cannot complete, or is more than a final one. It is made longer if that shows more.
pub fn explain(
    net: Option<&PlainNet>,
    conditions: &Conditions,
    counterexample: &Derivation,
    budget: &Budget,
) -> Run {
    let end = &counterexample.conclusion().counters;
    let plain = Run {
        derivation: counterexample.clone(),
        cause: left_over(conditions, end).map_or(Cause::CannotComplete, Cause::LeftOver),
        waiting: Vec::new(),
    };
    let Some(net) = net.filter(|_| matches!(plain.cause, Cause::CannotComplete)) else {
        return plain;
    };
    // The verdict stands even if a limit strikes now.
    let examined = budget.run(|ticker| examine(net, conditions, counterexample, ticker));
    examined.ok().flatten().unwrap_or(plain)
}

/// What `marking` has beyond a final marking, unless it is one or covers none.
fn left_over(conditions: &Conditions, marking: &Vector) -> Option<Vector> {
    let own = marking
        .entries()
        .iter()
        .filter(|(place, _)| *place < conditions.own_places);
    let own = Vector::from_iter(own.cloned());
    let mut differences = conditions
        .final_markings
        .iter()
        .map(|end| own.plus_times(&BigInt::NEG_ONE, end));
    let covered = differences.find(|extra| {
        extra
            .entries()
            .iter()
            .all(|(_, tokens)| tokens.is_positive())
    });
    covered.filter(|_| !conditions.final_markings.contains(&own))
}

/// Explores the future of `counterexample`. If that is too large, it first lets a strategy finish the concurrent branches.
fn examine(
    net: &PlainNet,
    conditions: &Conditions,
    counterexample: &Derivation,
    ticker: &Ticker,
) -> Counted<Option<Run>> {
    let (mut draft, mut line) = Draft::after(net.model, counterexample);
    let state = draft.lines[line].state;
    if state != net.state {
        let exit = net
            .model
            .rules()
            .iter()
            .position(|rule| rule.inputs == [state]);
        line = draft.apply(exit.expect("a helper state has an exit"), vec![line]);
    }
    for is_last_try in [false, true] {
        let Some(start) = narrowed(&draft.lines[line].counters) else {
            break;
        };
        let mut future = Future::new(net, start.clone());
        if let Some(found) =
            ticker.attempt(DIAGNOSIS_TICKS.get(), || future.explore(conditions, ticker))?
        {
            for transition in future.way_to(found.nodes[0]) {
                line = net.transitions[transition].draft(&mut draft, line, 1);
            }
            return Ok(Some(Run {
                derivation: draft.finish(line),
                waiting: future.waiting(&found),
                cause: found.cause,
            }));
        }
        if !is_last_try {
            let strategy = Strategy::towards_roots(net, Recipe::default(), ticker)?;
            let mut tokens = Tokens::new(net.places());
            tokens.start(&start, &strategy);
            for Batch { transition, times } in tokens.normalise(&strategy, ticker)? {
                line = net.transitions[transition].draft(&mut draft, line, times);
            }
        }
    }
    Ok(None)
}

/// Markings at which a run goes wrong, and how. The first is the nearest.
struct Finding {
    nodes: Vec<usize>,
    cause: Cause,
}

/// The markings after one, breadth first.
struct Future<'a> {
    net: &'a PlainNet<'a>,
    nodes: IndexSet<Vec<Entry>, FxBuildHasher>,
    /// For each node but the first, the edge that has first led there.
    arrivals: Vec<usize>,
    edges: Vec<Edge>,
    /// For each edge.
    transitions: Vec<usize>,
}

impl<'a> Future<'a> {
    fn new(net: &'a PlainNet, start: Vec<Entry>) -> Self {
        Future {
            net,
            nodes: IndexSet::from_iter([start]),
            arrivals: Vec::new(),
            edges: Vec::new(),
            transitions: Vec::new(),
        }
    }

    /// The nearest marking that has tokens left over or is dead, or else the nearest bottom component.
    fn explore(&mut self, conditions: &Conditions, ticker: &Ticker) -> Counted<Finding> {
        let net = self.net;
        let unguarded = Vec::from_iter(
            (0..net.transitions.len()).filter(|&number| net.transitions[number].preset.is_empty()),
        );
        let mut from = 0;
        while let Some(marking) = self.nodes.get_index(from).cloned() {
            let consumers = marking.iter().flat_map(|entry| &net.consumers[entry.place]);
            let mut enabled = Vec::from_iter(consumers.chain(&unguarded).copied());
            ticker.tick((4 * marking.len() + enabled.len()) as u64)?;
            enabled.retain(|&number| net.transitions[number].is_enabled_at(&marking));
            enabled.sort_unstable();
            enabled.dedup();
            let cause = left_over(conditions, &widened(&marking)).map(Cause::LeftOver);
            if let Some(cause) = cause.or(enabled.is_empty().then_some(Cause::Deadlock)) {
                let nodes = vec![from];
                return Ok(Finding { nodes, cause });
            }
            for transition in enabled {
                ticker.tick(8 + marking.len() as u64)?;
                let (to, is_new) = self
                    .nodes
                    .insert_full(sum(&marking, &net.transitions[transition].effect));
                self.arrivals.extend(is_new.then_some(self.edges.len()));
                self.edges.push(Edge { from, to });
                self.transitions.push(transition);
            }
            from += 1;
        }
        let nodes = bottom_components(self.nodes.len(), &self.edges).swap_remove(0);
        let labelled = self.edges.iter().zip(&self.transitions);
        let inside = labelled.filter(|(edge, _)| nodes.binary_search(&edge.from).is_ok());
        let looping = IndexSet::<usize>::from_iter(inside.map(|(_, transition)| *transition));
        let cause = Cause::Livelock(looping.into_iter().collect());
        Ok(Finding { nodes, cause })
    }

    /// The transitions that lead from the start to `node`.
    fn way_to(&self, mut node: usize) -> Vec<usize> {
        let mut way = Vec::new();
        while node > 0 {
            let edge = self.arrivals[node - 1];
            way.push(self.transitions[edge]);
            node = self.edges[edge].from;
        }
        way.reverse();
        way
    }

    /// The transitions that have a token in one of the markings of `found`, and lack another in all of them.
    fn waiting(&self, found: &Finding) -> Vec<Wait> {
        if matches!(found.cause, Cause::LeftOver(_)) {
            return Vec::new();
        }
        let mut most = vec![0; self.net.places()];
        for entry in found.nodes.iter().flat_map(|&node| &self.nodes[node]) {
            most[entry.place] = entry.value.max(most[entry.place]);
        }
        let mut waiting = Vec::new();
        for (number, transition) in self.net.transitions.iter().enumerate() {
            let lacking = Vec::from_iter(
                transition
                    .preset
                    .iter()
                    .copied()
                    .filter(|need| most[need.place] < need.value),
            );
            if !lacking.is_empty() && transition.needed().any(|place| most[place] > 0) {
                waiting.push(Wait {
                    transition: number,
                    lacking: widened(&lacking),
                });
            }
        }
        waiting
    }
}
