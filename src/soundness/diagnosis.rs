//! What goes wrong after a marking from which a workflow cannot complete.
//!
//! The search proves only that it cannot. This explores its future, to say why in the net's own terms.

use bvass_certificate::Vector;
use indexmap::IndexSet;
use num_traits::Zero;
use rustc_hash::FxBuildHasher;

use crate::Derivation;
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
    /// The tokens that no transition takes, and that are in no final marking.
    pub stranded: Vector,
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

impl Run {
    /// `counterexample`, with only what its last marking shows. That cannot complete, or is more than a final one.
    pub fn unexplored(conditions: &Conditions, counterexample: &Derivation) -> Run {
        let left_over = left_over(conditions, &counterexample.conclusion().counters);
        Run {
            derivation: counterexample.clone(),
            cause: left_over.map_or(Cause::CannotComplete, Cause::LeftOver),
            waiting: Vec::new(),
            stranded: Vector::default(),
        }
    }
}

/// What `marking` has beyond a final marking, unless it is one or covers none.
pub fn left_over(conditions: &Conditions, marking: &Vector) -> Option<Vector> {
    conditions
        .surplus(marking)
        .filter(|surplus| !surplus.entries().is_empty())
}

/// `counterexample`, made longer until it shows what goes wrong. `None` if it has too many tokens.
///
/// If its future is too large to explore, a strategy first finishes the concurrent branches.
pub fn explain(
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
    let mut is_advanced = false;
    while let Some(start) = narrowed(&draft.lines[line].counters) {
        let mut future = Future::new(net, start.clone());
        let finding =
            match ticker.attempt(DIAGNOSIS_TICKS.get(), || future.explore(conditions, ticker))? {
                Some(finding) => finding,
                None if is_advanced => future.unexplored(),
                None => {
                    let strategy = Strategy::towards_roots(net, Recipe::default(), ticker)?;
                    let mut tokens = Tokens::new(net.places());
                    tokens.start(&start, &strategy);
                    for Batch { transition, times } in tokens.normalise(&strategy, ticker)? {
                        line = net.transitions[transition].draft(&mut draft, line, times);
                    }
                    is_advanced = true;
                    continue;
                }
            };
        for transition in future.way_to(finding.node) {
            line = net.transitions[transition].draft(&mut draft, line, 1);
        }
        let end = &future.nodes[finding.node];
        return Ok(Some(Run {
            derivation: draft.finish(line),
            waiting: waiting(net, conditions.own_places, &finding.most),
            stranded: stranded(net, conditions, end, &finding.most),
            cause: finding.cause,
        }));
    }
    Ok(None)
}

/// `derivation` with the transitions that wait at its end, if none is enabled there. The net need not be a workflow.
pub fn deadlock(net: &PlainNet, own_places: usize, derivation: &Derivation) -> Option<Run> {
    let marking = narrowed(&derivation.conclusion().counters)?;
    if net.transitions.iter().any(|it| it.is_enabled_at(&marking)) {
        return None;
    }
    let stuck = Future::new(net, marking).finding(0, Cause::Deadlock, &[0]);
    Some(Run {
        derivation: derivation.clone(),
        waiting: waiting(net, own_places, &stuck.most),
        cause: stuck.cause,
        stranded: Vector::default(),
    })
}

/// The tokens of `marking` that no transition takes and no final marking has, where `most` says that they stay.
fn stranded(net: &PlainNet, conditions: &Conditions, marking: &[Entry], most: &[i64]) -> Vector {
    let mut stranded = marking.to_vec();
    stranded.retain(|&Entry { place, .. }| {
        let mut ends = conditions.final_markings.iter();
        place < conditions.own_places
            && most[place] > 0
            && net.consumers[place].is_empty()
            && ends.all(|end| end.get(place).is_zero())
    });
    widened(&stranded)
}

/// The transitions that get a token and lack another, if no place ever has more than `most`.
///
/// The room under a capacity is not among `own_places`, and to have room is not to get a token.
fn waiting(net: &PlainNet, own_places: usize, most: &[i64]) -> Vec<Wait> {
    let gets_a_token = |place: usize| place < own_places && most[place] > 0;
    let mut waiting = Vec::new();
    for (number, transition) in net.transitions.iter().enumerate() {
        let needs = transition.preset.iter().copied();
        let lacking = Vec::from_iter(needs.filter(|need| most[need.place] < need.value));
        if !lacking.is_empty() && transition.needed().any(gets_a_token) {
            waiting.push(Wait {
                transition: number,
                lacking: widened(&lacking),
            });
        }
    }
    waiting
}

/// Where a run goes wrong, and how.
struct Finding {
    node: usize,
    cause: Cause,
    /// For each place, the most tokens that it has from there on. It is all 0 if nothing is said about what comes later.
    most: Vec<i64>,
}

/// The markings after one, breadth first.
struct Future<'a> {
    net: &'a PlainNet<'a>,
    nodes: IndexSet<Vec<Entry>, FxBuildHasher>,
    /// For each node but the first, the edge that has first led there.
    arrivals: Vec<usize>,
    edges: Vec<Edge>,
    /// For each edge, the transition that it fires.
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
        let mut from = 0;
        while let Some(marking) = self.nodes.get_index(from).cloned() {
            // This comes before any tick. Past a surplus the net may still complete, so no other cause would be true.
            if let Some(surplus) = left_over(conditions, &widened(&marking)) {
                return Ok(self.finding(from, Cause::LeftOver(surplus), &[]));
            }
            ticker.tick(4 * marking.len() as u64)?;
            let enabled = self.net.enabled_at(&marking, ticker)?;
            if enabled.is_empty() {
                return Ok(self.finding(from, Cause::Deadlock, &[from]));
            }
            for transition in enabled {
                ticker.tick(8 + marking.len() as u64)?;
                let (to, is_new) = self
                    .nodes
                    .insert_full(sum(&marking, &self.net.transitions[transition].effect));
                self.arrivals.extend(is_new.then_some(self.edges.len()));
                self.edges.push(Edge { from, to });
                self.transitions.push(transition);
            }
            from += 1;
        }
        let component = bottom_components(self.nodes.len(), &self.edges).swap_remove(0);
        let labelled = self.edges.iter().zip(&self.transitions);
        let inside = labelled.filter(|(edge, _)| component.binary_search(&edge.from).is_ok());
        let looping = IndexSet::<usize>::from_iter(inside.map(|(_, transition)| *transition));
        Ok(self.finding(
            component[0],
            Cause::Livelock(looping.into_iter().collect()),
            &component,
        ))
    }

    /// A finding at `node`, after which only the nodes `later` come.
    fn finding(&self, node: usize, cause: Cause, later: &[usize]) -> Finding {
        let mut most = vec![0; self.net.places()];
        for entry in later.iter().flat_map(|&node| &self.nodes[node]) {
            most[entry.place] = entry.value.max(most[entry.place]);
        }
        Finding { node, cause, most }
    }

    /// A finding at the start. It knows only that the largest siphon which is empty there stays empty.
    fn unexplored(&self) -> Finding {
        let net = self.net;
        let mut most = vec![0; net.places()];
        let mut missing = Vec::from_iter(
            net.transitions
                .iter()
                .map(|transition| transition.preset.len()),
        );
        let mut marked = Vec::from_iter(self.nodes[0].iter().map(|entry| entry.place));
        marked.extend(
            net.unguarded
                .iter()
                .flat_map(|&number| net.transitions[number].raised()),
        );
        while let Some(place) = marked.pop() {
            if std::mem::replace(&mut most[place], i64::MAX) > 0 {
                continue;
            }
            for &number in &net.consumers[place] {
                missing[number] -= 1;
                if missing[number] == 0 {
                    marked.extend(net.transitions[number].raised());
                }
            }
        }
        let cause = Cause::CannotComplete;
        Finding {
            node: 0,
            cause,
            most,
        }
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
}
