//! The rational polygon of a shape with two counts, computed exactly.

use bvass_certificate::{BigInt, Linear, Vector};
use num_bigint::Sign;
use num_integer::Integer;
use num_traits::{Signed, Zero};

use crate::output::pieces::constraints::Interval;
use crate::output::pieces::lattice::{content, divided, dot, shortest_basis};
use crate::output::pieces::shape::Shape;

/// The point `counts / weight`. With the weight 0 it is a direction in which there is no end.
#[derive(Clone, Debug, PartialEq)]
pub struct Corner {
    counts: Vector,
    pub weight: BigInt,
}

impl Corner {
    /// The value of `term` here, times the weight.
    pub fn value(&self, term: &Linear) -> BigInt {
        dot(&term.coefficients, &self.counts) + &term.constant * &self.weight
    }

    /// Where `term` is 0 between this corner and `other`, at which its signs are opposite.
    fn crossing(&self, other: &Corner, term: &Linear) -> Corner {
        let own_share = other.value(term).abs();
        let other_share = self.value(term).abs();
        let counts = self.counts.times(&own_share);
        let counts = counts.plus(&other.counts.times(&other_share));
        let weight = &self.weight * own_share + &other.weight * other_share;
        let common = content(&counts).gcd(&weight);
        Corner {
            counts: divided(&counts, &common),
            weight: weight / common,
        }
    }
}

/// A convex polygon, by its corners in order. It may be as thin as a segment or a point.
pub struct Polygon {
    pub corners: Vec<Corner>,
}

impl Polygon {
    /// The polygon of a shape with two counters and two counts, both visible. `None` if it is empty.
    pub fn of(shape: &Shape) -> Option<Polygon> {
        let quadrant = Polygon::quadrant(&shape.counters[0], &shape.counters[1]);
        let polygon = shape.constraints.iter().fold(quadrant, Polygon::clipped);
        let has_point = polygon
            .corners
            .iter()
            .any(|corner| !corner.weight.is_zero());
        has_point.then_some(polygon)
    }

    /// Where `x` and `y`, the pivots of the two counts, are at least 0: the origin and the two axes.
    fn quadrant(x: &Linear, y: &Linear) -> Polygon {
        let x_step = x.coefficients.get(0);
        let slant = y.coefficients.get(0);
        let y_step = y.coefficients.get(1);
        let corner = |first: BigInt, second: BigInt, weight: BigInt| Corner {
            counts: vec![(0, first), (1, second)].into(),
            weight,
        };
        let origin = corner(
            -&x.constant * y_step,
            slant * &x.constant - x_step * &y.constant,
            x_step * y_step,
        );
        let across = corner(y_step.clone(), -slant, BigInt::ZERO);
        let upwards = corner(BigInt::ZERO, BigInt::ONE, BigInt::ZERO);
        Polygon {
            corners: vec![origin, across, upwards],
        }
    }

    /// The part where `term` is at least 0.
    fn clipped(self, term: &Linear) -> Polygon {
        let signs = Vec::from_iter(self.corners.iter().map(|corner| corner.value(term).sign()));
        let mut corners = Vec::new();
        for (at, corner) in self.corners.iter().enumerate() {
            let next = (at + 1) % signs.len();
            if signs[at] != Sign::Minus {
                corners.push(corner.clone());
            }
            if signs[at] * signs[next] == Sign::Minus {
                corners.push(corner.crossing(&self.corners[next], term));
            }
        }
        corners.dedup();
        Polygon { corners }
    }

    /// The integers that `term` takes on the polygon, which must be bounded.
    pub fn range(&self, term: &Linear) -> Interval {
        let rounded_up = |corner: &Corner| corner.value(term).div_ceil(&corner.weight);
        let rounded_down = |corner: &Corner| corner.value(term).div_floor(&corner.weight);
        Interval {
            least: self.corners.iter().map(rounded_up).min(),
            most: self.corners.iter().map(rounded_down).max(),
        }
    }

    /// A term with about the fewest integer values on the polygon, which must be bounded.
    ///
    /// Each value is one of the parallel lines that hold all of the polygon's integer points.
    pub fn narrowest(&self) -> Linear {
        // Rounding the corners can only make the choice worse, and at this precision it does not.
        let weights = self.corners.iter().map(|corner| corner.weight.bits());
        let precision = BigInt::ONE << (2 * weights.max().unwrap_or(0) + 16);
        let rounded = |corner: &Corner| divided(&corner.counts.times(&precision), &corner.weight);
        let back_to_first = rounded(&self.corners[0]).times(&BigInt::NEG_ONE);
        let spokes = self
            .corners
            .iter()
            .map(|corner| rounded(corner).plus(&back_to_first));
        let [coefficients, _] = shortest_basis(&Vec::from_iter(spokes));
        Linear {
            constant: BigInt::ZERO,
            coefficients,
        }
    }
}
