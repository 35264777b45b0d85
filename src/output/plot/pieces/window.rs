//! The part of the plane that a panel shows.

use bvass_certificate::BigInt;
use num_traits::ToPrimitive;

use super::axis::Axis;
use super::fit::fitted;
use crate::math::Int;
use crate::math::forms::{self, Form, dot};
use crate::output::pieces::shape::Shape;
use crate::output::plot::Settings;
use crate::output::plot::canvas::{Ruler, SIDE};

/// The pixels between the frame and the first value, without which it would hide a line at 0.
const INSET: f64 = 6.0;

/// A value for each axis.
pub type Pair = [BigInt; 2];

/// The values along both axes, and where they lie in the panel.
pub struct Window {
    pub axes: [Axis; 2],
    /// Whether each point is drawn.
    is_exact: bool,
}

impl Window {
    /// The window that `settings` ask for, or else one that shows what `shapes` are like.
    pub fn new(shapes: &[Shape], settings: &Settings) -> Window {
        let mut axes = match settings.window {
            Some(counts) => counts.map(Axis::from_zero),
            None => fitted(shapes),
        };
        if settings.is_flat() {
            axes[1] = Axis::from_zero(1);
        }
        let is_small = axes.iter().all(Axis::is_small);
        Window {
            axes,
            is_exact: is_small || settings.window.is_some(),
        }
    }

    /// The width and height, if each point is drawn.
    pub fn grid(&self) -> Option<[usize; 2]> {
        let [width, height] = self.axes.each_ref().map(|axis| axis.count.to_usize());
        Some([width?, height?]).filter(|_| self.is_exact)
    }

    /// The part of `shape` that is in the window.
    pub fn crop(&self, shape: &Shape) -> Option<Shape> {
        // Simplifying may drop a side that only the integer points keep to, so they are put back.
        let simplified = shape.restricted(&self.sides(shape))?.simplified()?;
        simplified.restricted(&self.sides(&simplified))
    }

    /// The window's sides, as constraints on the counts of `shape`.
    pub fn sides(&self, shape: &Shape) -> Vec<Form> {
        let mut sides = Vec::new();
        for (axis, counter) in self.axes.iter().zip(shape.counters()) {
            sides.push(forms::lowered(counter, &(&axis.start).into()));
            sides.push(forms::at_most(counter, &axis.last().into()));
        }
        sides
    }

    /// The pixel of `point / weight`.
    pub fn pixel(&self, point: &Pair, weight: &BigInt) -> [f64; 2] {
        [0, 1].map(|axis| self.placed(axis, self.axes[axis].position(&point[axis], weight)))
    }

    pub fn ruler(&self, axis: usize, title: String) -> Ruler {
        let mut ruler = self.axes[axis].ruler(title);
        for tick in &mut ruler.ticks {
            tick.pixel = self.placed(axis, tick.pixel);
        }
        ruler
    }

    /// A position along `axis` as a pixel, which counts from the left or from the top.
    fn placed(&self, axis: usize, position: f64) -> f64 {
        let inset = if self.is_exact { 0.0 } else { INSET };
        let position = inset + position * (SIDE - inset) / SIDE;
        if axis == 0 { position } else { SIDE - position }
    }
}

/// The two counters of `shape` at `counts`. If those start with 0 in place of 1, it is how they change in that direction.
pub fn point_at(shape: &Shape, counts: &[Int]) -> Pair {
    [0, 1].map(|axis| dot(&shape.counters()[axis], counts).big())
}
