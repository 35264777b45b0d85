//! From a model in any dimension to a system with two counters, and back.
//!
//! Bounded counters become part of the state. An unbounded counter is dropped if no rule lowers it and it is an
//! affine function of the two that stay. None of this is trusted: the proof is lifted to the model's own counters.

mod coverability;
mod drift;
mod size;

use bvass_certificate::{Model, Vector};
use coverability::{Graph, without};
pub use drift::Drift;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
pub use size::BySize;

use crate::Error;
use crate::math::{Plane, Point};
use crate::model::system::{FoldedRule, System};
use crate::ticks::{Counted, Ticker};

/// What the states and points of a folded system stand for.
pub struct Lifting {
    pub plane: Plane,
    states: Vec<FoldedState>,
}

#[derive(PartialEq, Eq, Hash)]
struct FoldedState {
    /// The model's state.
    original: usize,
    /// A vector that all its configurations differ from within the plane.
    anchor: Vector,
}

impl Lifting {
    /// The model's state for a state of the system.
    pub fn state(&self, state: usize) -> usize {
        self.states[state].original
    }

    /// The model's counters for `point` in a state of the system.
    pub fn base(&self, state: usize, point: &Point) -> Vector {
        let anchor = &self.states[state].anchor;
        let moved = self.plane.lift(&(point - &self.plane.project(anchor)));
        if anchor.entries().is_empty() {
            moved
        } else {
            anchor.plus(&moved)
        }
    }
}

/// The system with two counters that behaves as `model` does, and the way back from it.
pub fn fold(model: &Model, ticker: &Ticker) -> Counted<(System, Lifting)> {
    let is_planar = model.counters().len() <= 2;
    let Folding {
        plane,
        states,
        rules,
    } = if is_planar {
        Folding::identity(model)
    } else {
        Folding::of(model, ticker)?
    };
    let project = |rule: &FoldedRule<()>| {
        rule.with(plane.project(&model.rules()[rule.original].displacement))
    };
    let system = System::new(states.len(), rules.iter().map(project).collect(), is_planar);
    Ok((system, Lifting { plane, states }))
}

/// A system and its lifting, before they are taken apart.
struct Folding {
    plane: Plane,
    states: Vec<FoldedState>,
    rules: Vec<FoldedRule<()>>,
}

impl Folding {
    /// For a model that has at most two counters.
    fn identity(model: &Model) -> Folding {
        let states = (0..model.states().len()).map(|original| FoldedState {
            original,
            anchor: Vector::default(),
        });
        let rules = model.rules().iter().enumerate().map(FoldedRule::of);
        Folding {
            plane: Plane::of_counters(0..model.counters().len()),
            states: states.collect(),
            rules: rules.collect(),
        }
    }

    fn of(model: &Model, ticker: &Ticker) -> Counted<Folding> {
        let graph = Graph::build(model, ticker)?;
        if graph.is_cut_short {
            return Err(too_many_unbounded(model, &graph).into());
        }
        let (mut states, rules) = bounded_counters_as_states(&graph, ticker)?;
        let plane = if graph.unbounded.len() <= 2 {
            Plane::of_counters(graph.unbounded)
        } else {
            let drift = unbounded_drift(model, &graph, states.len(), &rules);
            for (state, anchor) in states.iter_mut().zip(drift.anchors) {
                state.anchor = state.anchor.plus(&anchor.unwrap_or_default());
            }
            let tested = Vec::from_iter(graph.tested_and_unbounded());
            Plane::through(&Vec::from_iter(drift.periods), &tested)
                .ok_or_else(|| too_many_unbounded(model, &graph))?
        };
        Ok(Folding {
            plane,
            states,
            rules,
        })
    }
}

/// A state for each state and value of the bounded counters in `graph`, and the rules between them.
fn bounded_counters_as_states(
    graph: &Graph,
    ticker: &Ticker,
) -> Counted<(Vec<FoldedState>, Vec<FoldedRule<()>>)> {
    let mut states = IndexSet::<_, FxBuildHasher>::default();
    let mut state_of_label = Vec::new();
    for label in &graph.labels {
        ticker.tick(4)?;
        let (state, _) = states.insert_full(FoldedState {
            original: label.state,
            anchor: without(&label.counters, |counter| graph.unbounded.contains(counter)),
        });
        state_of_label.push(state);
    }
    let rules = graph.firings.iter().map(|firing| FoldedRule {
        original: firing.rule,
        inputs: firing
            .inputs
            .iter()
            .map(|&input| state_of_label[input])
            .collect(),
        output: state_of_label[firing.output],
        displacement: (),
    });
    let rules = IndexSet::<_, FxBuildHasher>::from_iter(rules);
    Ok((Vec::from_iter(states), Vec::from_iter(rules)))
}

/// The state equation of the folded rules, in the unbounded counters alone.
fn unbounded_drift(model: &Model, graph: &Graph, states: usize, rules: &[FoldedRule<()>]) -> Drift {
    let displacements = Vec::from_iter(rules.iter().map(|rule| {
        let displacement = &model.rules()[rule.original].displacement;
        without(displacement, |counter| !graph.unbounded.contains(counter))
    }));
    let rules = rules.iter().zip(&displacements);
    Drift::of(
        states,
        rules.map(|(rule, displacement)| (&rule.inputs[..], rule.output, displacement)),
    )
}

fn too_many_unbounded(model: &Model, graph: &Graph) -> Error {
    let names = graph
        .unbounded
        .iter()
        .map(|&counter| model.show_counter(counter));
    Error::Unbounded(names.collect())
}
