//! The operations on periodic sets, against naive ones in a box.

use std::collections::BTreeSet;

use super::{Periods, Pool};
use crate::math::{Int, Point};
use crate::ticks::testing::with_ticker;

type Pair = (i64, i64);

const BOX: i64 = 40;

/// Everything that `steps` reach from `starts` without leaving the box of this size.
fn closure(starts: &[Pair], steps: &[Pair], size: i64) -> BTreeSet<Pair> {
    let mut seen = BTreeSet::new();
    let mut pending = starts.to_vec();
    while let Some((x, y)) = pending.pop() {
        if (0..size).contains(&x) && (0..size).contains(&y) && seen.insert((x, y)) {
            pending.extend(steps.iter().map(|step| (x + step.0, y + step.1)));
        }
    }
    seen
}

fn random(rng: &mut fastrand::Rng) -> Vec<Pair> {
    let line = (rng.u8(..4) == 0).then(|| (rng.i64(0..3), rng.i64(0..3)));
    let mut draw = |_| match (line, rng.i64(0..7), rng.i64(0..7)) {
        (Some((x, y)), k, _) => (k * x, k * y),
        (None, x, y) => (x, y),
    };
    let all: [Pair; 5] = std::array::from_fn(&mut draw);
    all[..rng.usize(..=5)].to_vec()
}

fn intern(pool: &mut Pool, pairs: &[Pair]) -> Periods {
    pool.list(pairs.iter().map(|&(x, y)| Point::new(x, y)))
}

fn pairs(points: &[Point]) -> Vec<Pair> {
    points
        .iter()
        .map(|point| (point.x.approximate() as i64, point.y.approximate() as i64))
        .collect()
}

fn members(pool: &Pool, periods: Periods) -> BTreeSet<Pair> {
    closure(&[(0, 0)], &pairs(&pool[periods].generators), BOX)
}

#[test]
fn membership_and_counts_match_enumeration() {
    with_ticker(|ticker| {
        for seed in 0..200 {
            let mut rng = fastrand::Rng::with_seed(seed);
            let mut pool = Pool::new();
            let periods = intern(&mut pool, &random(&mut rng));
            let expected = members(&pool, periods);
            for _ in 0..300 {
                let (x, y) = (rng.i64(-2..BOX), rng.i64(-2..BOX));
                let point = Point::new(x, y);
                assert_eq!(
                    pool[periods].contains(&point, ticker).unwrap(),
                    expected.contains(&(x, y)),
                    "seed {seed}"
                );
            }
            for &(x, y) in expected.iter().step_by(7) {
                let counts = pool[periods].counts(&Point::new(x, y), ticker).unwrap();
                let terms = pool[periods]
                    .generators
                    .iter()
                    .zip(&counts)
                    .map(|(generator, n)| generator.times(n));
                assert_eq!(
                    terms.fold(Point::ZERO, |sum, term| &sum + &term),
                    Point::new(x, y),
                    "seed {seed}"
                );
                assert!(!counts.iter().any(Int::is_negative));
            }
        }
    });
}

#[test]
fn sums_are_minimal_and_inclusion_is_exact() {
    with_ticker(|ticker| {
        for seed in 0..200 {
            let mut rng = fastrand::Rng::with_seed(seed);
            let mut pool = Pool::new();
            let lists = [random(&mut rng), random(&mut rng)];
            let [a, b] = lists.each_ref().map(|list| {
                let periods = intern(&mut pool, list);
                pool.minimal(periods, ticker).unwrap()
            });
            let sum = pool.sum(a, b, ticker).unwrap();
            assert_eq!(
                members(&pool, sum),
                closure(&[(0, 0)], &lists.concat(), BOX),
                "seed {seed}"
            );
            assert_eq!(
                pool.includes(a, b, ticker).unwrap(),
                members(&pool, b).is_subset(&members(&pool, a))
            );
            let generators = pairs(&pool[sum].generators);
            for generator in &generators {
                let others = Vec::from_iter(
                    generators
                        .iter()
                        .copied()
                        .filter(|other| other != generator),
                );
                assert!(
                    !closure(&[(0, 0)], &others, BOX).contains(generator),
                    "seed {seed}"
                );
            }
        }
    });
}

#[test]
fn a_basis_spans_the_members_above_a_point() {
    with_ticker(|ticker| {
        for seed in 0..300 {
            let mut rng = fastrand::Rng::with_seed(seed);
            let mut pool = Pool::new();
            let generators = random(&mut rng);
            let least = (rng.i64(0..15), rng.i64(0..15));
            let periods = intern(&mut pool, &generators);
            let basis = pool
                .basis(periods, &Point::new(least.0, least.1), ticker)
                .unwrap();
            let mut expected = members(&pool, periods);
            expected.retain(|point| point.0 >= least.0 && point.1 >= least.1);
            assert_eq!(
                closure(&pairs(&basis), &generators, BOX),
                expected,
                "seed {seed}"
            );
        }
    });
}

#[test]
fn a_far_basis_costs_no_more_than_a_near_one() {
    with_ticker(|ticker| {
        let mut pool = Pool::new();
        let far = 1_000_000_000_000_000;
        let coins = intern(&mut pool, &[(3, 0), (5, 0)]);
        let basis = pool.basis(coins, &Point::new(far, 0), ticker).unwrap();
        assert_eq!(pairs(&basis), [(far, 0), (far + 1, 0), (far + 2, 0)]);
    });
}

#[test]
fn growing_to_a_fixpoint_is_add_star() {
    with_ticker(|ticker| {
        for seed in 0..100 {
            let mut rng = fastrand::Rng::with_seed(seed);
            let mut pool = Pool::new();
            let generators = random(&mut rng);
            let cycles: [Pair; 2] = std::array::from_fn(|_| (rng.i64(-4..4), rng.i64(-4..4)));
            let mut periods = intern(&mut pool, &generators);
            let mut before = None;
            while before.replace(periods) != Some(periods) {
                for cycle in cycles.map(|(x, y)| Point::new(x, y)) {
                    periods = pool
                        .grow(periods, &cycle, &cycle.deficit(), ticker)
                        .unwrap()
                        .map_or(periods, |growth| growth.periods);
                }
            }
            let mut expected = closure(&[(0, 0)], &[generators, cycles.to_vec()].concat(), 100);
            let mut found = members(&pool, periods);
            for set in [&mut expected, &mut found] {
                set.retain(|&(x, y)| x.max(y) < 12);
            }
            assert_eq!(found, expected, "seed {seed}");
        }
    });
}
