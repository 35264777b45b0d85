//! Dropping the linear sets of a list that the others cover together.
//!
//! A linear set is inside another if its base is, and its periods are sums of the other's. Failing that it is
//! split on a period `p`: into the part without `p`, and the part that starts one `p` further on.

use std::borrow::Cow;

use num_traits::Signed;

use super::effort::Allowance;
use crate::Family;
use crate::math::periodic::{Periods, Pool};
use crate::math::{Plane, Point};
use crate::ticks::{Counted, Ticker};

/// A longer list is not read by people, and testing it takes quadratic time.
const MOST_VECTORS: usize = 1_000;
/// How often a split may move the base on by a period. Where the other sets each cover one residue class, the
/// splits would never end.
const MOST_MOVES: usize = 8;
/// The time for one linear set.
const TICKS_PER_SET: u64 = 20_000;

/// The same union of `families`, over so many counters, without the linear sets that are found to be redundant.
pub fn irredundant<'a>(
    families: &'a [Family],
    dimension: usize,
    allowance: &mut Allowance,
) -> Cow<'a, [Family]> {
    let vectors = || {
        let lists = families
            .iter()
            .flat_map(|family| [&family.bases, &family.periods]);
        lists.flatten()
    };
    // The arithmetic is that of natural vectors in the plane. An invariant's may be negative.
    let is_testable = families.len() > 1
        && !allowance.is_spent()
        && dimension <= 2
        && vectors().nth(MOST_VECTORS).is_none()
        && vectors().all(|vector| {
            vector
                .entries()
                .iter()
                .all(|(_, entry)| entry.is_positive())
        });
    if !is_testable {
        return Cow::Borrowed(families);
    }
    let mut families = families.to_vec();
    // What is dropped before the allowance ends stays dropped.
    allowance.spend(|ticker| drop_covered(&mut families, dimension, ticker));
    families.retain(|family| !family.bases.is_empty());
    Cow::Owned(families)
}

fn drop_covered(families: &mut [Family], dimension: usize, ticker: &Ticker) -> Counted {
    let mut union = Union::of(families, &Plane::of_counters(0..dimension), ticker);
    for (number, family) in families.iter_mut().enumerate().rev() {
        let periods = union.pool[union.families[number].periods]
            .generators
            .clone();
        for position in (0..family.bases.len()).rev() {
            let base = union.families[number].bases.remove(position);
            let covers = || union.covers(&base, &periods, MOST_MOVES);
            if ticker.attempt(TICKS_PER_SET, covers)? == Some(true) {
                family.bases.remove(position);
            } else {
                union.families[number].bases.insert(position, base);
            }
        }
    }
    Ok(())
}

struct PlanarFamily {
    bases: Vec<Point>,
    periods: Periods,
}

struct Union<'a> {
    families: Vec<PlanarFamily>,
    pool: Pool,
    ticker: &'a Ticker<'a>,
}

impl<'a> Union<'a> {
    fn of(families: &[Family], plane: &Plane, ticker: &'a Ticker<'a>) -> Self {
        let mut pool = Pool::new();
        let planar = |family: &Family| PlanarFamily {
            bases: family
                .bases
                .iter()
                .map(|base| plane.project(base))
                .collect(),
            periods: pool.list(family.periods.iter().map(|period| plane.project(period))),
        };
        let families = families.iter().map(planar).collect();
        Union {
            families,
            pool,
            ticker,
        }
    }

    /// Whether it is found to hold `base` plus every sum of `periods`.
    fn covers(&mut self, base: &Point, periods: &[Point], moves: usize) -> Counted<bool> {
        let Some(lacking) = self.fewest_lacking(base, periods)? else {
            return Ok(false);
        };
        let Some(&split) = lacking.first() else {
            return Ok(true);
        };
        let mut others = periods.to_vec();
        let period = others.remove(split);
        Ok(moves > 0
            && self.covers(&(base + &period), periods, moves - 1)?
            && self.covers(base, &others, moves)?)
    }

    /// The positions of those `periods` that a family does not generate, for the family that holds `point` and has fewest.
    fn fewest_lacking(&mut self, point: &Point, periods: &[Point]) -> Counted<Option<Vec<usize>>> {
        let mut candidates = Vec::new();
        for family in &self.families {
            let sums = &mut self.pool[family.periods];
            self.ticker.tick(1 + family.bases.len() as u64 / 8)?;
            for base in family.bases.iter().filter(|base| point.at_least(base)) {
                if !sums.contains(&(point - base), self.ticker)? {
                    continue;
                }
                let mut lacking = Vec::new();
                for (position, period) in periods.iter().enumerate() {
                    if !sums.contains(period, self.ticker)? {
                        lacking.push(position);
                    }
                }
                candidates.push(lacking);
                break;
            }
        }
        Ok(candidates.into_iter().min_by_key(Vec::len))
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::Vector;
    use crate::output::pieces::testing::vector;

    fn family(bases: &[[i128; 2]], periods: &[[i128; 2]]) -> Family {
        Family {
            bases: bases.iter().map(|base| vector(base)).collect(),
            periods: periods.iter().map(|period| vector(period)).collect(),
        }
    }

    fn thinned(families: &[Family]) -> Vec<Family> {
        irredundant(families, 2, &mut Allowance::new(1_000_000)).into_owned()
    }

    fn small_points(families: &[Family]) -> BTreeSet<[i128; 2]> {
        let pair = |vector: &Vector| [0, 1].map(|at| i128::try_from(vector.get(at)).unwrap());
        let mut all = BTreeSet::new();
        for family in families {
            let mut seen = BTreeSet::new();
            let mut pending = Vec::from_iter(family.bases.iter().map(pair));
            while let Some([x, y]) = pending.pop() {
                if x.max(y) < 30 && seen.insert([x, y]) {
                    let periods = family.periods.iter().map(pair);
                    pending.extend(periods.map(|[across, up]| [x + across, y + up]));
                }
            }
            all.append(&mut seen);
        }
        all
    }

    #[test]
    fn a_set_that_two_others_cover_is_dropped() {
        let row = family(&[[0, 0]], &[[1, 0]]);
        let above = family(&[[0, 1]], &[[0, 1], [1, 0]]);
        let diagonal = family(&[[2, 0]], &[[1, 1]]);
        let needed = [row, above];
        assert_eq!(thinned(&[&[diagonal][..], &needed].concat()), needed);
    }

    #[test]
    fn dropping_sets_keeps_the_union() {
        let mut shortened = 0;
        for seed in 0..500 {
            let mut random = fastrand::Rng::with_seed(seed);
            let mut pairs = |least: usize| {
                let count = random.usize(least..=3);
                Vec::from_iter((0..count).map(|_| [random.i128(0..4), random.i128(0..4)]))
            };
            let families = Vec::from_iter((0..4).map(|_| family(&pairs(1), &pairs(0))));
            let kept = thinned(&families);
            assert_eq!(small_points(&kept), small_points(&families), "seed {seed}");
            shortened += usize::from(kept != families);
        }
        assert!(shortened > 200, "{shortened}");
    }
}
