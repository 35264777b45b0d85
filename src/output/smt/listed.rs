//! A family of linear sets as a formula.

use std::collections::BTreeSet;

use bvass_certificate::{smt_integer, smt_join};
use num_traits::Zero;

use crate::math::periodic::PeriodicSet;
use crate::math::{Int, Plane, Point};
use crate::model::evaluate::dot;
use crate::ticks::{Counted, Ticker};
use crate::{Family, Vector};

/// A family whose quantifier-free form would have more corners than this is written with `exists`.
const MOST_CORNERS: f64 = 20_000.0;

/// The formula over `x0`, `x1`, ... that holds of just the points of `family`.
pub fn family(dimension: usize, family: &Family, ticker: &Ticker) -> Counted<String> {
    let simple = match Plane::through(&family.periods, &[]) {
        Some(plane) => Simple::of(family, &plane, ticker)?,
        None => None,
    };
    let sets = match simple {
        Some(simple) => simple.sets(dimension),
        None => quantified_sets(dimension, family),
    };
    Ok(smt_join("or", "false", sets))
}

/// A formula for each base, with a bound variable for each period.
fn quantified_sets(dimension: usize, family: &Family) -> Vec<String> {
    let counts = Vec::from_iter((0..family.periods.len()).map(|i| format!("n{i}")));
    let bound = String::from_iter(counts.iter().map(|count| format!("({count} Int)")));
    let set = |base: &Vector| {
        let body = linear_set(dimension, base, &family.periods, &counts);
        format!("(exists ({bound}) {body})")
    };
    family.bases.iter().map(set).collect()
}

/// That the counters are `base` plus each period times its count, and that the counts are natural.
fn linear_set(dimension: usize, base: &Vector, periods: &[Vector], counts: &[String]) -> String {
    let equation = |counter: usize| {
        let mut terms = Vec::new();
        for (period, count) in periods.iter().zip(counts) {
            let factor = period.get(counter);
            if !factor.is_zero() {
                terms.push(format!("(* {factor} {count})"));
            }
        }
        terms.push(base.get(counter).to_string());
        format!("(= x{counter} {})", smt_join("+", "0", terms))
    };
    let naturals = counts.iter().map(|count| format!("(>= {count} 0)"));
    smt_join("and", "true", naturals.chain((0..dimension).map(equation)))
}

/// How often a period is taken: `weights · (x - base) / divisor`.
struct Count {
    weights: Vector,
    divisor: Int,
}

impl Count {
    fn term(&self, base: &Vector) -> String {
        let entries = self.weights.entries().iter();
        let products = entries.map(|(i, weight)| format!("(* {} x{i})", smt_integer(weight)));
        let constant = smt_integer(&-dot(&self.weights, base));
        let sum = smt_join("+", "0", products.chain([constant]));
        if self.divisor == Int::ONE {
            sum
        } else {
            format!("(div {sum} {})", self.divisor.big())
        }
    }
}

/// A family with its extremal periods alone. They are independent, so their counts are terms.
struct Simple {
    bases: Vec<Vector>,
    periods: Vec<Vector>,
    /// One for each period.
    counts: Vec<Count>,
}

impl Simple {
    /// The same points as `family`, whose periods lie in `plane`, unless that needs too many bases.
    fn of(family: &Family, plane: &Plane, ticker: &Ticker) -> Counted<Option<Simple>> {
        let projected = family.periods.iter().map(|period| plane.project(period));
        let mut set = PeriodicSet::new(projected.collect());
        let Some(rays) = set.rays else {
            return Ok(Some(Simple {
                bases: family.bases.clone(),
                periods: Vec::new(),
                counts: Vec::new(),
            }));
        };
        // The length of an extremal period in the coordinates of the frame.
        let unit = set.frame(&set.generators[rays.flattest]).x;
        if !set.is_simple() && unit.approximate() * family.bases.len() as f64 > MOST_CORNERS {
            return Ok(None);
        }
        let corners = set.corners(ticker)?;
        let mut bases = Vec::new();
        for base in &family.bases {
            bases.extend(corners.iter().map(|corner| base.plus(&plane.lift(corner))));
        }
        let count = |&ray: &usize| {
            let side = usize::from(set.frame(&set.generators[ray]).x.is_zero());
            let axes = [Point::new(1, 0), Point::new(0, 1)];
            let weights = axes.map(|axis| set.frame(&axis)[side].big());
            Count {
                weights: plane.kept().iter().copied().zip(weights).collect(),
                divisor: unit.clone(),
            }
        };
        let period = |&ray: &usize| family.periods[ray].clone();
        let extremal = BTreeSet::from([rays.flattest, rays.steepest]);
        Ok(Some(Simple {
            bases,
            periods: extremal.iter().map(period).collect(),
            counts: extremal.iter().map(count).collect(),
        }))
    }

    /// A formula for each base.
    fn sets(&self, dimension: usize) -> Vec<String> {
        let set = |base: &Vector| {
            let counts = Vec::from_iter(self.counts.iter().map(|count| count.term(base)));
            linear_set(dimension, base, &self.periods, &counts)
        };
        self.bases.iter().map(set).collect()
    }
}
