//! Shapes in a window whose points are too many to draw.
//!
//! A shape is taken apart for as long as it has few parts: into copies, a polygon into parallel
//! lines, and a line into points. What is left has its points so close that it looks filled.

use bvass_certificate::BigInt;
use num_integer::Integer;
use num_traits::One;

use super::Outcome;
use super::marks::{Marks, Tone};
use super::polygon::{Polygon, weight};
use super::window::{Window, point_at};
use crate::math::Int;
use crate::math::forms::{self, Form};
use crate::math::polyhedra::{self, Interval};
use crate::output::pieces::shape::Shape;

/// The most copies of one piece. More would not have a pixel each along an axis.
const MOST_COPIES: usize = 256;
/// The most lines of one polygon. More would be less than four pixels apart.
const MOST_LINES: usize = 64;
/// The fewest pixels between the points of a line that are drawn one by one.
const APART: f64 = 4.0;
/// The most [weight](Shape::weight) of the parts that one panel works on, and the most marks that it
/// gets. They keep it to some seconds, and to about a megabyte.
const MOST_WEIGHT: usize = 1_000_000;
const MOST_MARKS: usize = 15_000;
/// A copy, the parts that it is cut from, and its hull and core weigh at most about this many times its shape.
const ROOM_PER_COPY: usize = 4;

/// Draws the shapes of one panel.
pub struct Painter<'a> {
    window: &'a Window,
    pub marks: Marks,
    /// Of the parts so far.
    weight: usize,
    /// Of the shape in hand.
    outcome: Outcome,
}

impl<'a> Painter<'a> {
    pub fn new(window: &'a Window) -> Self {
        Painter {
            window,
            marks: Marks::new(window.axes[1].count.is_one()),
            weight: 0,
            outcome: Outcome::Outside,
        }
    }

    pub fn add(&mut self, shape: &Shape) -> Outcome {
        self.outcome = Outcome::Outside;
        // A heavy shape gets fewer copies, so that there is room for all of them and for later shapes.
        let affordable = (MOST_WEIGHT - self.weight) / shape.weight() / ROOM_PER_COPY;
        let allowed = if shape.hidden().count() > 1 {
            affordable.clamp(1, MOST_COPIES)
        } else {
            MOST_COPIES
        };
        self.copies(shape, allowed, Tone::Solid);
        self.outcome
    }

    /// Counts the work on one more part, unless the panel is full.
    fn has_room(&mut self, part: &Shape) -> bool {
        let weight = self.weight + part.weight();
        let has_room = weight <= MOST_WEIGHT && self.marks.len() < MOST_MARKS;
        if has_room {
            self.weight = weight;
        } else {
            self.outcome = Outcome::CutShort;
        }
        has_room
    }

    /// Draws any shape as at most `allowed` copies, none of them darker than `tone`.
    fn copies(&mut self, shape: &Shape, allowed: usize, tone: Tone) {
        if !self.has_room(shape) {
            return;
        }
        let Some(shape) = self.window.crop(shape) else {
            return;
        };
        if shape.hidden().is_empty() {
            return match shape.counts() {
                2 => self.polygon(&shape, tone),
                _ => self.line(&shape, tone),
            };
        }
        let candidate = |(form, range)| Some((few(&range, allowed)?, form, range));
        let candidates = ranged_copy_numbers(&shape)
            .into_iter()
            .filter_map(candidate);
        if let Some((size, form, range)) = candidates.min_by_key(|(size, ..)| *size) {
            for copy in slices(&shape, &form, &range) {
                self.copies(&copy, allowed / size, tone);
            }
        } else if let Some(hull) = shape.hull() {
            self.copies(&hull, allowed, Tone::Hull);
            if let Some(core) = shape.core() {
                self.copies(&core, allowed, tone);
            }
        }
    }

    /// Draws a cropped shape with two counts, both visible.
    fn polygon(&mut self, shape: &Shape, tone: Tone) {
        let Some(polygon) = Polygon::of(shape) else {
            return;
        };
        let across = polygon.narrowest();
        let range = polygon.range(&across);
        if few(&range, MOST_LINES).is_some() {
            for line in slices(shape, &across, &range) {
                if self.has_room(&line) {
                    self.line(&line, tone);
                }
            }
            return;
        }
        let mut corners = Vec::new();
        for corner in &polygon.corners {
            let point = point_at(shape, corner);
            corners.push(self.window.pixel(&point, &weight(corner).big()));
        }
        let index = polyhedra::index(shape.counters(), &shape.pivots);
        self.mark(lightened(tone, &index.big()), &corners);
    }

    /// Draws a cropped shape with at most one count, which is visible.
    fn line(&mut self, shape: &Shape, tone: Tone) {
        let window = self.window;
        let pixel = |count: &Int| {
            let point = point_at(shape, &[Int::ONE, count.clone()]);
            window.pixel(&point, &BigInt::ONE)
        };
        let range = Interval::of_first(shape.constraints());
        let (Some(first), Some(last)) = (&range.least, &range.most) else {
            // Only without a count are there no ends in a window.
            return self.mark(tone, &[pixel(&Int::ZERO)]);
        };
        let [x_step, y_step] = &point_at(shape, &[Int::ZERO, Int::ONE]);
        let across = window.axes[0].length(x_step, &BigInt::ONE);
        let upwards = window.axes[1].length(y_step, &BigInt::ONE);
        if first >= last || across.hypot(upwards) >= APART {
            for count in range.values() {
                self.mark(tone, &[pixel(&count)]);
            }
        } else {
            let tone = lightened(tone, &x_step.gcd(y_step));
            self.mark(tone, &[pixel(first), pixel(last)]);
        }
    }

    fn mark(&mut self, tone: Tone, corners: &[[f64; 2]]) {
        self.marks.add(tone, corners);
        if self.outcome == Outcome::Outside {
            self.outcome = Outcome::Drawn;
        }
    }
}

/// Each of the [copy numbers](Shape::copy_numbers), with its range.
fn ranged_copy_numbers(shape: &Shape) -> Vec<(Form, Interval)> {
    let forms = shape.copy_numbers();
    let ranges = shape.ranges(&forms).unwrap_or_default();
    forms.into_iter().zip(ranges).collect()
}

/// The size of `range`, if it is at most `most`.
fn few(range: &Interval, most: usize) -> Option<usize> {
    range.size()?.to_usize().filter(|&size| size <= most)
}

/// The parts of `shape` where `form` has each value of `range`.
fn slices(shape: &Shape, form: &[Int], range: &Interval) -> impl Iterator<Item = Shape> {
    let values = range.values();
    values.filter_map(move |value| shape.slice(forms::lowered(form, &value)))
}

/// The tone for a lattice that has one in `index` of the integer points.
fn lightened(tone: Tone, index: &BigInt) -> Tone {
    if index.is_one() {
        tone
    } else {
        tone.min(Tone::Sublattice)
    }
}
