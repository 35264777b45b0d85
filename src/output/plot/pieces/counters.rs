//! Which two counters show most of a set of pieces.

use std::cmp::Reverse;

use bvass_certificate::{Model, Piece};

use crate::math::Int;
use crate::math::polyhedra::{Interval, Span};
use crate::output::pieces::shape::Shape;

/// The most pieces that are looked at. Any choice gives a true plot, so a sample will do.
const SAMPLED: usize = 200;

/// The counter that varies most, and the one that varies most without merely following it.
pub fn liveliest(model: &Model, pieces: &[Piece]) -> (usize, Option<usize>) {
    let dimension = model.counters().len();
    if dimension <= 2 {
        return (0, (dimension == 2).then_some(1));
    }
    let shape = |piece| Shape::of(piece, (0..dimension).map(Some)).ok().flatten();
    let sample = pieces.iter().step_by(pieces.len().div_ceil(SAMPLED).max(1));
    let shapes = Vec::from_iter(sample.filter_map(shape));

    let mut counters = Vec::from_iter(0..dimension);
    counters.sort_by_cached_key(|&counter| Reverse(Spread::of(&shapes, counter)));
    let first = counters[0];
    let is_free = |&other: &usize| {
        shapes
            .iter()
            .any(|shape| spans_plane(shape, [first, other]))
    };
    let second = counters[1..].iter().copied().find(is_free);
    let second = second.unwrap_or(counters[1]);
    (first.min(second), Some(first.max(second)))
}

/// How far a counter's values lie apart.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Spread {
    Bounded(Int),
    Unbounded,
}

impl Spread {
    fn of(shapes: &[Shape], counter: usize) -> Spread {
        let ranges = shapes
            .iter()
            .filter_map(|shape| shape.range(&shape.counters()[counter]));
        let whole = ranges.reduce(Interval::hull);
        match whole.map_or(Some(Int::ZERO), |whole| whole.size()) {
            Some(size) => Spread::Bounded(size),
            None => Spread::Unbounded,
        }
    }
}

/// Whether neither of the counters determines the other in `shape`.
fn spans_plane(shape: &Shape, counters: [usize; 2]) -> bool {
    let point = counters.map(|counter| shape.counters()[counter].clone());
    Span::of(point.into(), shape.counts()).rank() == 2
}
