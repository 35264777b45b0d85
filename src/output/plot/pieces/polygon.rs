//! The rational polygon of a shape with two counts, computed exactly.

use crate::math::Int;
use crate::math::forms::{self, Form, dot};
use crate::math::polyhedra::Interval;
use crate::output::pieces::shape::Shape;

/// A point in homogeneous coordinates: a weight, and then the counts times that weight. With the weight 0
/// it is a direction in which there is no end.
pub type Corner = Vec<Int>;

pub fn weight(corner: &Corner) -> &Int {
    &corner[0]
}

/// Where `form` is 0 between two corners at which its signs are opposite.
fn crossing(first: &Corner, second: &Corner, form: &[Int]) -> Corner {
    let mut sum = Corner::new();
    forms::add(&mut sum, &dot(form, second).abs(), first);
    forms::add(&mut sum, &dot(form, first).abs(), second);
    let common = forms::divisor(&sum).gcd(weight(&sum));
    sum.iter().map(|entry| entry.div_floor(&common)).collect()
}

/// A convex polygon, by its corners in order. It may be as thin as a segment or a point.
pub struct Polygon {
    pub corners: Vec<Corner>,
}

impl Polygon {
    /// The polygon of a shape with two counters and two counts, both visible. `None` if it is empty.
    pub fn of(shape: &Shape) -> Option<Polygon> {
        let quadrant = Polygon::quadrant(&shape.counters()[0], &shape.counters()[1]);
        let polygon = shape.constraints().iter().fold(quadrant, Polygon::clipped);
        let has_point = polygon.corners.iter().map(weight).any(Int::is_positive);
        has_point.then_some(polygon)
    }

    /// Where `x` and `y`, the pivots of the two counts, are at least 0: the origin and the two axes.
    fn quadrant(x: &Form, y: &Form) -> Polygon {
        let x_step = &x[1];
        let slant = &y[1];
        let y_step = &y[2];
        let origin = vec![
            x_step * y_step,
            -&x[0] * y_step,
            slant * &x[0] - x_step * &y[0],
        ];
        let across = vec![Int::ZERO, y_step.clone(), -slant];
        let upwards = vec![Int::ZERO, Int::ZERO, Int::ONE];
        Polygon {
            corners: vec![origin, across, upwards],
        }
    }

    /// The part where `form` is at least 0.
    fn clipped(self, form: &Form) -> Polygon {
        let values = Vec::from_iter(self.corners.iter().map(|corner| dot(form, corner)));
        let mut corners = Vec::new();
        for (at, corner) in self.corners.iter().enumerate() {
            let next = (at + 1) % values.len();
            if !values[at].is_negative() {
                corners.push(corner.clone());
            }
            let ends = [&values[at], &values[next]];
            if ends.into_iter().any(Int::is_negative) && ends.into_iter().any(Int::is_positive) {
                corners.push(crossing(corner, &self.corners[next], form));
            }
        }
        corners.dedup();
        Polygon { corners }
    }

    /// The integers that `form` takes on the polygon, which must be bounded.
    pub fn range(&self, form: &Form) -> Interval {
        let rounded_up = |corner: &Corner| dot(form, corner).div_ceil(weight(corner));
        let rounded_down = |corner: &Corner| dot(form, corner).div_floor(weight(corner));
        Interval {
            least: self.corners.iter().map(rounded_up).min(),
            most: self.corners.iter().map(rounded_down).max(),
        }
    }

    /// A form with about the fewest integer values on the polygon, which must be bounded.
    ///
    /// Each value is one of the parallel lines that hold all of the polygon's integer points.
    pub fn narrowest(&self) -> Form {
        // Rounding the corners can only make the choice worse, and at this precision it does not.
        let heaviest = self.corners.iter().map(weight).fold(&Int::ONE, Ord::max);
        let precision = heaviest * heaviest * Int::from(1 << 18);
        let rounded = |corner: &Corner| {
            let scale = |entry: &Int| (entry * &precision).div_floor(weight(corner));
            Form::from_iter(corner.iter().map(scale))
        };
        let first = rounded(&self.corners[0]);
        let mut spokes = Vec::from_iter(self.corners.iter().map(rounded));
        for spoke in &mut spokes {
            forms::subtract(spoke, &first);
        }
        let [shortest, _] = shortest_basis(&spokes);
        shortest
    }
}

/// The shortest basis of the lattice of two counts, shorter vector first, by Gauss's reduction.
///
/// A vector has the weight 0, and is as long as the list of its products with `rows`.
pub fn shortest_basis(rows: &[Form]) -> [Corner; 2] {
    let inner =
        |a: &Corner, b: &Corner| -> Int { rows.iter().map(|row| dot(row, a) * dot(row, b)).sum() };
    let [mut short, mut long] = [1, 2].map(|column| forms::variable(column, 2));
    loop {
        let norm = inner(&short, &short);
        if norm.is_zero() {
            return [short, long];
        }
        let nearest = inner(&short, &long).div_nearest(&norm);
        forms::add(&mut long, &-&nearest, &short);
        if inner(&long, &long) >= norm {
            return [short, long];
        }
        std::mem::swap(&mut short, &mut long);
    }
}
