//! From a model in any dimension to a system with two counters, and back.
//!
//! Bounded counters become part of the state. An unbounded counter is dropped if no rule lowers it and it is an
//! affine function of the two that stay. None of this is trusted: the proof is lifted to the model's own counters.

mod coverability;
mod plane;

use bvass_certificate::{BigInt, Model, Vector};
use coverability::{Graph, without};
use indexmap::IndexSet;
pub use plane::Plane;
use rustc_hash::FxBuildHasher;

use crate::Error;
use crate::math::Point;
use crate::meter::{Counted, Meter};
use crate::model::system::{Inputs, Rule, System};

/// What the states, rules and points of a folded system stand for.
pub struct Lifting {
    pub plane: Plane,
    /// For each state, the model's state and a vector that all its configurations differ from within the plane.
    states: Vec<(usize, Vector)>,
    /// The model's rule, for each rule.
    pub rules: Vec<usize>,
}

impl Lifting {
    pub fn state(&self, state: usize) -> usize {
        self.states[state].0
    }

    pub fn base(&self, state: usize, point: &Point) -> Vector {
        let anchor = &self.states[state].1;
        let moved = self.plane.lift(&(point - &self.plane.project(anchor)));
        if anchor.entries().is_empty() {
            moved
        } else {
            anchor.plus(&moved)
        }
    }
}

/// The input states and the output state of a rule.
type Shape = (Inputs, usize);

pub fn fold(model: &Model, meter: &Meter) -> Counted<(System, Lifting)> {
    let planar = model.counters().len() <= 2;
    let (lifting, shapes) = if planar {
        unfolded(model)
    } else {
        folded(model, meter)?
    };
    let rule = |((inputs, output), &rule): (Shape, &usize)| Rule {
        inputs,
        output,
        displacement: lifting.plane.project(&model.rules()[rule].displacement),
    };
    let rules = shapes.into_iter().zip(&lifting.rules).map(rule).collect();
    Ok((System::new(lifting.states.len(), rules, planar), lifting))
}

fn unfolded(model: &Model) -> (Lifting, Vec<Shape>) {
    let lifting = Lifting {
        plane: Plane::of_counters(0..model.counters().len()),
        states: (0..model.states().len())
            .map(|state| (state, Vector::default()))
            .collect(),
        rules: (0..model.rules().len()).collect(),
    };
    (
        lifting,
        model
            .rules()
            .iter()
            .map(|rule| (rule.inputs[..].into(), rule.output))
            .collect(),
    )
}

fn folded(model: &Model, meter: &Meter) -> Counted<(Lifting, Vec<Shape>)> {
    let (graph, complete) = Graph::build(model, meter)?;
    let too_many = || {
        Error::Unbounded(
            graph
                .unbounded
                .iter()
                .map(|&counter| model.show_counter(counter))
                .collect(),
        )
    };
    if !complete {
        return Err(too_many().into());
    }
    let (mut states, mut state_of) = (IndexSet::<_, FxBuildHasher>::default(), Vec::new());
    for label in &graph.labels {
        meter.tick(4)?;
        let bounded = without(&label.counters, |counter| graph.unbounded.contains(counter));
        state_of.push(states.insert_full((label.state, bounded)).0);
    }
    let rules = IndexSet::<_, FxBuildHasher>::from_iter(graph.firings.iter().map(|firing| {
        (
            firing.rule,
            (
                Inputs::from_iter(firing.inputs.iter().map(|&input| state_of[input])),
                state_of[firing.output],
            ),
        )
    }));
    let ((rules, shapes), mut states): ((Vec<usize>, Vec<Shape>), _) =
        (rules.into_iter().unzip(), Vec::from_iter(states));
    if graph.unbounded.len() <= 2 {
        return Ok((
            Lifting {
                plane: Plane::of_counters(graph.unbounded),
                states,
                rules,
            },
            shapes,
        ));
    }
    let moving = |&rule: &usize| {
        without(&model.rules()[rule].displacement, |counter| {
            !graph.unbounded.contains(counter)
        })
    };
    let moves = Vec::from_iter(rules.iter().map(moving));
    let drift = Drift::of(
        states.len(),
        shapes
            .iter()
            .zip(&moves)
            .map(|((inputs, output), by)| (&inputs[..], *output, by)),
    );
    let tested = Vec::from_iter(graph.unbounded.intersection(&graph.tested).copied());
    let plane = Plane::through(&Vec::from_iter(drift.periods), &tested).ok_or_else(too_many)?;
    for (state, anchor) in states.iter_mut().zip(drift.anchors) {
        state.1 = state.1.plus(&anchor.unwrap_or_default());
    }
    Ok((
        Lifting {
            plane,
            states,
            rules,
        },
        shapes,
    ))
}

/// The state equation: every reachable configuration is its state's anchor plus a sum of the periods.
pub struct Drift {
    /// `None` for a state that no rule reaches.
    pub anchors: Vec<Option<Vector>>,
    pub periods: IndexSet<Vector, FxBuildHasher>,
}

impl Drift {
    /// `rules` are inputs, output and displacement. Each comes after one that gives each of its inputs.
    pub fn of<'a>(
        states: usize,
        rules: impl Iterator<Item = (&'a [usize], usize, &'a Vector)>,
    ) -> Drift {
        let mut drift = Drift {
            anchors: vec![None; states],
            periods: IndexSet::default(),
        };
        for (inputs, output, displacement) in rules {
            let sum = drift.image(inputs, displacement);
            let period = sum.plus(
                &drift.anchors[output]
                    .get_or_insert_with(|| sum.clone())
                    .times(&BigInt::NEG_ONE),
            );
            if !period.entries().is_empty() {
                drift.periods.insert(period);
            }
        }
        drift
    }

    /// `displacement` plus the anchors of `inputs`.
    pub fn image(&self, inputs: &[usize], displacement: &Vector) -> Vector {
        inputs
            .iter()
            .filter_map(|&input| self.anchors[input].as_ref())
            .fold(displacement.clone(), |sum, it| sum.plus(it))
    }
}
