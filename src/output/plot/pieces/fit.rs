//! The choice of a window that shows what some shapes are like.

use bvass_certificate::BigInt;
use num_integer::Integer;
use num_traits::{Signed, Zero};

use super::axis::Axis;
use super::polygon::{Polygon, shortest_basis, weight};
use super::window::{Pair, point_at};
use crate::math::polyhedra::Interval;
use crate::math::{Int, forms};
use crate::output::pieces::shape::Shape;

/// The copies of a repeated polygon, and the steps of a lattice, that fill half of a window. With
/// as many again in the other half, the pattern is plain.
const ROUNDS: u32 = 3;

/// Axes that hold all of each bounded shape, and enough of each other one.
pub fn fitted(shapes: &[Shape]) -> [Axis; 2] {
    let outlines = Vec::from_iter(shapes.iter().filter_map(Outline::of));
    let axis = |axis: usize| {
        let least = outlines.iter().map(|outline| outline.least(axis)).min();
        let most = outlines.iter().map(|outline| outline.most(axis)).max();
        Axis::around(&least.unwrap_or_default(), &most.unwrap_or_default())
    };
    let mut axes = [0, 1].map(axis);
    // Where nothing happens along an endless axis, a few rows would hide that the set is solid.
    for (dull, other) in [(0, 1), (1, 0)] {
        let runs_along = outlines.iter().any(|outline| outline.runs_along(dull));
        let is_level = outlines
            .iter()
            .all(|outline| outline.far_corner[dull].is_zero());
        if runs_along && is_level && axes[dull].is_small() && !axes[other].is_small() {
            axes[dull].count = axes[other].count.clone();
        }
    }
    axes
}

/// What decides how much room a shape needs.
struct Outline {
    /// Bounds on each counter.
    ranges: [Interval; 2],
    /// The largest value of each counter at a corner of the first few copies.
    far_corner: Pair,
    /// The largest change of each counter in a short step of the lattice.
    stride: Pair,
    /// Directions in which there is no end.
    rays: Vec<Pair>,
}

impl Outline {
    fn of(shape: &Shape) -> Option<Outline> {
        let [across, upwards] = [0, 1].map(|axis| shape.range(&shape.counters()[axis]));
        let whole = Extremes::of(&shape.hull()?)?;
        let first = first_copies(shape).and_then(|first| Extremes::of(&first.hull()?));
        let first = first.as_ref().unwrap_or(&whole);
        let far_corner = largest(&first.corners);
        // The edges of the hull of endless copies can be far steeper than anything that the first ones show.
        let rays = if first.rays.is_empty() && !whole.rays.is_empty() {
            vec![far_corner.clone()]
        } else {
            whole.rays
        };
        let steps = match shape.rank() {
            2 => shortest_basis(shape.counters()).to_vec(),
            rank => Vec::from_iter((1..=rank).map(|column| shape.variable(column))),
        };
        let steps = Vec::from_iter(steps.iter().map(|step| point_at(shape, step)));
        Some(Outline {
            ranges: [across?, upwards?],
            far_corner,
            stride: largest(&steps),
            rays,
        })
    }

    fn least(&self, axis: usize) -> BigInt {
        let least = self.ranges[axis].least.clone();
        least.unwrap_or_default().max(Int::ZERO).big()
    }

    /// The counter's largest value. Without one, its value once each ray has gone as far again
    /// as the corners and the first steps reach.
    fn most(&self, axis: usize) -> BigInt {
        if let Some(most) = &self.ranges[axis].most {
            return most.max(&Int::ZERO).big();
        }
        let settled =
            [0, 1].map(|along| (&self.stride[along] * ROUNDS).max(self.far_corner[along].clone()));
        let mut further = BigInt::ZERO;
        for ray in &self.rays {
            for (reach, speed) in settled.iter().zip(ray) {
                if speed.is_positive() {
                    further = further.max(reach * &ray[axis] / speed);
                }
            }
        }
        further + &settled[axis]
    }

    fn runs_along(&self, axis: usize) -> bool {
        self.rays.iter().any(|ray| ray[1 - axis].is_zero())
    }
}

/// The part of `shape` where each copy number with only one end is near that end.
fn first_copies(shape: &Shape) -> Option<Shape> {
    let mut shape = shape.clone();
    let further_copies = Int::from(i64::from(ROUNDS) - 1);
    for variable in shape.copy_numbers() {
        let range = shape.range(&variable)?;
        let bound = match (range.least, range.most) {
            (Some(least), None) => forms::at_most(&variable, &(least + &further_copies)),
            (None, Some(most)) => forms::lowered(&variable, &(most - &further_copies)),
            _ => continue,
        };
        shape = shape.restricted(&[bound])?;
    }
    Some(shape)
}

/// The corners of a shape without existential variables, rounded up, and its rays.
#[derive(Default)]
struct Extremes {
    corners: Vec<Pair>,
    rays: Vec<Pair>,
}

impl Extremes {
    fn of(shape: &Shape) -> Option<Extremes> {
        let mut extremes = Extremes::default();
        if shape.counts() == 2 {
            for corner in Polygon::of(shape)?.corners {
                let point = point_at(shape, &corner);
                let weight = weight(&corner).big();
                if weight.is_zero() {
                    extremes.rays.push(point);
                } else {
                    let rounded = point.map(|value| value.div_ceil(&weight));
                    extremes.corners.push(rounded);
                }
            }
        } else {
            // The count's pivot is natural and rises with it, so only its upper end can be missing.
            let range = Interval::of_first(shape.restricted(shape.counters())?.constraints());
            let first = range.least.unwrap_or_default();
            extremes.corners.push(point_at(shape, &[Int::ONE, first]));
            match range.most {
                Some(last) => extremes.corners.push(point_at(shape, &[Int::ONE, last])),
                None => extremes.rays.push(point_at(shape, &[Int::ZERO, Int::ONE])),
            }
        }
        Some(extremes)
    }
}

/// The largest magnitude along each axis.
fn largest(pairs: &[Pair]) -> Pair {
    [0, 1].map(|axis| {
        let magnitudes = pairs.iter().map(|pair| pair[axis].abs());
        magnitudes.max().unwrap_or_default()
    })
}
