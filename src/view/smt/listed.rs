//! A family of linear sets as a formula.

use std::collections::BTreeSet;

use bvass_certificate::{smt_integer, smt_join};

use crate::math::periodic::PeriodicSet;
use crate::math::{Int, Point};
use crate::meter::{Counted, Meter};
use crate::model::fold::Plane;
use crate::{Family, Vector};

/// A family whose quantifier-free form would have more corners than this is written with `exists`.
const MOST_CORNERS: f64 = 20_000.0;

/// The formula over `x0`, `x1`, ... that holds of just the points of `family`.
pub fn family(dimension: usize, family: &Family, meter: &Meter) -> Counted<String> {
    let simple = match Plane::through(&family.periods, &[]) {
        Some(plane) => two_periods(family, &plane, meter)?,
        None => None,
    };
    let set = |base: &Vector, periods: &[Vector], counts: &[String]| {
        let equal = (0..dimension).map(|i| {
            let terms = periods
                .iter()
                .zip(counts)
                .filter(|it| *it.0.get(i) != 0.into())
                .map(|(period, count)| format!("(* {} {count})", period.get(i)));
            format!(
                "(= x{i} {})",
                smt_join("+", "0", terms.chain([base.get(i).to_string()]))
            )
        });
        smt_join(
            "and",
            "true",
            counts
                .iter()
                .map(|count| format!("(>= {count} 0)"))
                .chain(equal),
        )
    };
    let sets: Vec<String> = match simple {
        Some((bases, periods, solved)) => bases
            .iter()
            .map(|base| {
                set(
                    base,
                    &periods,
                    &solved.iter().map(|it| it.count(base)).collect::<Vec<_>>(),
                )
            })
            .collect(),
        None => {
            let counts = Vec::from_iter((0..family.periods.len()).map(|i| format!("n{i}")));
            let bound = String::from_iter(counts.iter().map(|count| format!("({count} Int)")));
            family
                .bases
                .iter()
                .map(|base| format!("(exists ({bound}) {})", set(base, &family.periods, &counts)))
                .collect()
        }
    };
    Ok(smt_join("or", "false", sets))
}

/// How often a period is taken: `weights · (x - base) / divisor`.
struct Count {
    weights: Vector,
    divisor: Int,
}

impl Count {
    fn count(&self, base: &Vector) -> String {
        let terms = self
            .weights
            .entries()
            .iter()
            .map(|(i, weight)| format!("(* {} x{i})", smt_integer(weight)));
        let sum = smt_join(
            "+",
            "0",
            terms.chain([smt_integer(&-crate::proof::facts::dot(&self.weights, base))]),
        );
        if self.divisor == Int::ONE {
            sum
        } else {
            format!("(div {sum} {})", self.divisor.big())
        }
    }
}

/// The family with its extremal periods alone, whose counts are then terms, unless that needs too many bases.
#[expect(clippy::type_complexity)]
fn two_periods(
    family: &Family,
    plane: &Plane,
    meter: &Meter,
) -> Counted<Option<(Vec<Vector>, Vec<Vector>, Vec<Count>)>> {
    let mut set = PeriodicSet::new(
        family
            .periods
            .iter()
            .map(|period| plane.project(period))
            .collect(),
    );
    let rays = BTreeSet::from_iter(
        set.rays
            .into_iter()
            .flat_map(|rays| [rays.flattest, rays.steepest]),
    );
    let Some(unit) = set
        .rays
        .map(|rays| set.frame(&set.generators[rays.flattest]).x)
    else {
        return Ok(Some((family.bases.clone(), Vec::new(), Vec::new())));
    };
    if !set.is_simple() && unit.approximate() * family.bases.len() as f64 > MOST_CORNERS {
        return Ok(None);
    }
    let corners = set.corners(meter)?;
    let bases = family
        .bases
        .iter()
        .flat_map(|base| corners.iter().map(|corner| base.plus(&plane.lift(corner))))
        .collect();
    let count = |&ray: &usize| {
        let side = usize::from(set.frame(&set.generators[ray]).x.is_zero());
        let weights = [Point::new(1, 0), Point::new(0, 1)].map(|axis| set.frame(&axis)[side].big());
        Count {
            weights: plane.kept().iter().copied().zip(weights).collect(),
            divisor: unit.clone(),
        }
    };
    Ok(Some((
        bases,
        rays.iter()
            .map(|&ray| family.periods[ray].clone())
            .collect(),
        rays.iter().map(count).collect(),
    )))
}
