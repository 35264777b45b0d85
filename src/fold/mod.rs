//! From a model in any dimension to a system with two counters, and back.
//!
//! Bounded counters become part of the state. An unbounded counter is dropped if no rule lowers it and it is an
//! affine function of the two that stay. None of this is trusted: the proof is lifted to the model's own counters.

mod coverability;

use bvass_certificate::{Model, Vector};
use coverability::{Graph, without};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::Error;
use crate::arith::{Int, Point};
use crate::exploration::system::{Inputs, Rule, System};
use crate::race::{Meter, Step};

/// What the states, rules and points of a folded system stand for.
pub struct Lifting {
    /// The model's counters for `x` and `y`. There may be fewer than two.
    kept: Vec<usize>,
    dropped: Vec<Dropped>,
    /// The model's state and the bounded counters, for each state.
    states: Vec<(usize, Vector)>,
    /// The model's rule, for each rule.
    pub rules: Vec<usize>,
}

/// A counter whose value is `(slope · point + intercept of the state) / divisor`.
struct Dropped {
    counter: usize,
    slope: Point,
    divisor: Int,
    intercepts: Vec<Int>,
}

impl Lifting {
    pub fn state(&self, state: usize) -> usize {
        self.states[state].0
    }

    pub fn base(&self, state: usize, point: &Point) -> Vector {
        self.states[state].1.entries().iter().cloned().chain(self.moving(point, Some(state))).collect()
    }

    pub fn period(&self, point: &Point) -> Vector {
        self.moving(point, None).collect()
    }

    fn moving(&self, point: &Point, state: Option<usize>) -> impl Iterator<Item = (usize, crate::BigInt)> {
        let dropped = self.dropped.iter().map(move |it| {
            let intercept = state.map_or(&Int::ZERO, |state| &it.intercepts[state]);
            (it.counter, (dot(&it.slope, point) + intercept).div_floor(&it.divisor).big())
        });
        self.kept.iter().enumerate().map(|(i, &counter)| (counter, point[i].big())).chain(dropped)
    }
}

fn dot(a: &Point, b: &Point) -> Int {
    &a.x * &b.x + &a.y * &b.y
}

/// The entries of `vector` at up to two counters.
pub fn project(vector: &Vector, counters: &[usize]) -> Point {
    let value = |i: usize| counters.get(i).map_or(Int::ZERO, |&counter| vector.get(counter).into());
    Point { x: value(0), y: value(1) }
}

pub fn fold(model: &Model, meter: &Meter) -> Step<(System, Lifting)> {
    let planar = model.counters().len() <= 2;
    let (lifting, shapes) = if planar { unfolded(model) } else { folded(model, meter)? };
    let rule = |((inputs, output), &rule): (Shape, &usize)| Rule {
        inputs,
        output,
        displacement: project(&model.rules()[rule].displacement, &lifting.kept),
    };
    Ok((System::new(lifting.states.len(), shapes.into_iter().zip(&lifting.rules).map(rule).collect(), planar), lifting))
}

/// The input states and the output state of a rule.
type Shape = (Inputs, usize);

fn unfolded(model: &Model) -> (Lifting, Vec<Shape>) {
    let lifting = Lifting {
        kept: (0..model.counters().len()).collect(),
        dropped: Vec::new(),
        states: (0..model.states().len()).map(|state| (state, Vector::default())).collect(),
        rules: (0..model.rules().len()).collect(),
    };
    (lifting, model.rules().iter().map(|rule| (rule.inputs[..].into(), rule.output)).collect())
}

fn folded(model: &Model, meter: &Meter) -> Step<(Lifting, Vec<Shape>)> {
    let (graph, complete) = Graph::build(model, meter)?;
    let too_many = || Error::Unbounded(graph.unbounded.iter().map(|&counter| model.show_counter(counter)).collect());
    if !complete {
        return Err(too_many().into());
    }
    let mut states = IndexSet::<_, FxBuildHasher>::default();
    let mut state_of = Vec::new();
    for label in &graph.labels {
        meter.tick(4)?;
        let bounded = without(&label.counters, |counter| graph.unbounded.contains(counter));
        state_of.push(states.insert_full((label.state, bounded)).0);
    }
    let rules = IndexSet::<_, FxBuildHasher>::from_iter(graph.firings.iter().map(|firing| {
        (firing.rule, (Inputs::from_iter(firing.inputs.iter().map(|&input| state_of[input])), state_of[firing.output]))
    }));
    let (rules, shapes): (Vec<usize>, Vec<Shape>) = rules.into_iter().unzip();
    let kept = Vec::from_iter(graph.unbounded.iter().copied());
    let mut lifting = Lifting { kept, dropped: Vec::new(), states: states.into_iter().collect(), rules };
    if lifting.kept.len() > 2 {
        let tested = Vec::from_iter(graph.unbounded.intersection(&graph.tested).copied());
        drop_determined(model, &mut lifting, &shapes, &tested).ok_or_else(too_many)?;
    }
    Ok((lifting, shapes))
}

/// Keeps two counters, among them the `tested` ones, that determine the other unbounded ones.
fn drop_determined(model: &Model, lifting: &mut Lifting, shapes: &[Shape], tested: &[usize]) -> Option<()> {
    // Every reachable point is its state's anchor plus a sum of drifts.
    let unbounded = std::mem::take(&mut lifting.kept);
    let (mut anchors, mut drifts) = (vec![None::<Vector>; lifting.states.len()], IndexSet::<Vector>::new());
    for (&rule, (inputs, output)) in lifting.rules.iter().zip(shapes) {
        let start = without(&model.rules()[rule].displacement, |counter| !unbounded.contains(counter));
        let sum = inputs.iter().try_fold(start, |sum, &input| Some(sum.plus(anchors[input].as_ref()?)))?;
        drifts.insert(sum.plus(&anchors[*output].get_or_insert_with(|| sum.clone()).times(&(-1).into())));
    }
    let drifts = Vec::from_iter(drifts);
    let pairs = unbounded.iter().flat_map(|&x| unbounded.iter().filter(move |&&y| x < y).map(move |&y| [x, y]));
    let (kept, mut dropped) = pairs.filter(|pair| tested.iter().all(|counter| pair.contains(counter))).find_map(|pair| {
        let others = unbounded.iter().filter(|counter| !pair.contains(counter));
        Some((pair, others.map(|&counter| fit(&drifts, pair, counter)).collect::<Option<Vec<_>>>()?))
    })?;
    for it in &mut dropped {
        let intercept = |at: &Vector| Int::from(at.get(it.counter)) * &it.divisor - dot(&it.slope, &project(at, &kept));
        it.intercepts = anchors.iter().map(|anchor| anchor.as_ref().map(intercept)).collect::<Option<_>>()?;
    }
    (lifting.kept, lifting.dropped) = (kept.to_vec(), dropped);
    Some(())
}

/// The linear function of `pair` that gives `counter` on all `vectors`, if there is one.
fn fit(vectors: &[Vector], pair: [usize; 2], counter: usize) -> Option<Dropped> {
    let samples = Vec::from_iter(vectors.iter().map(|it| (project(it, &pair), Int::from(it.get(counter)))));
    let (a, at_a) = samples.iter().find(|sample| !sample.0.is_zero())?;
    let (mut slope, mut divisor) = match samples.iter().find(|sample| !a.determinant(&sample.0).is_zero()) {
        Some((b, at_b)) => (Point::new(at_a * &b.y - at_b * &a.y, at_b * &a.x - at_a * &b.x), a.determinant(b)),
        None => (a.times(at_a), dot(a, a)),
    };
    if divisor.is_negative() {
        (slope, divisor) = (-&slope, -&divisor);
    }
    let fits = samples.iter().all(|(point, value)| dot(&slope, point) == value * &divisor);
    fits.then_some(Dropped { counter, slope, divisor, intercepts: Vec::new() })
}
