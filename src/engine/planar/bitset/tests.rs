//! The bitmaps and the guards, against brute force.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::Area;
use super::coverage::Coverage;
use super::kinds::{Kind, Kinds};
use super::library::{Cycle, Edge, Library};
use super::marks::Marks;
use crate::math::Pair;
use crate::ticks::testing::with_ticker;

/// More than two words wide.
const SIDE: i32 = 150;

fn any_pair(rng: &mut Rng, values: std::ops::Range<i32>) -> Pair {
    Pair {
        x: rng.i32(values.clone()),
        y: rng.i32(values),
    }
}

/// Level, upright and slanted ones, some longer than a word.
fn any_periods(rng: &mut Rng) -> Vec<Pair> {
    let period = |_| {
        let longest = if rng.bool() { 9 } else { 90 };
        let slanted = any_pair(rng, 1..longest);
        match rng.usize(..4) {
            counter @ ..2 => Pair::on_axis(counter, slanted.x),
            _ => slanted,
        }
    };
    (0..3).map(period).collect()
}

fn add_sums(covered: &mut BTreeSet<Pair>, base: Pair, periods: &[Pair]) {
    let mut pending = vec![base];
    while let Some(point) = pending.pop() {
        if point.height() < SIDE && covered.insert(point) {
            pending.extend(periods.iter().map(|&period| point + period));
        }
    }
}

#[test]
fn coverage_has_the_sums_in_whatever_order_it_is_asked_and_added_to() {
    with_ticker(|ticker| {
        for seed in 0..40 {
            let mut rng = Rng::with_seed(seed);
            let periods = any_periods(&mut rng);
            let mut coverage = Coverage::new(periods.clone().into());
            let mut bases = Vec::new();
            let mut covered = BTreeSet::new();
            for _ in 0..4 {
                let base = any_pair(&mut rng, 0..SIDE / 2);
                coverage.add(base, ticker).unwrap();
                bases.push(base);
                add_sums(&mut covered, base, &periods);
                for _ in 0..200 {
                    let point = any_pair(&mut rng, -3..SIDE);
                    let is_covered = coverage.contains(point, ticker).unwrap();
                    assert_eq!(is_covered, covered.contains(&point), "seed {seed}");
                    if is_covered {
                        let mut rest = point;
                        let end = coverage.descend(point, |period, count| {
                            rest = rest - period * count;
                        });
                        assert!(rest == end && bases.contains(&end), "seed {seed}");
                    }
                }
            }
        }
    });
}

#[test]
fn marks_far_out_on_both_axes_need_no_rectangle() {
    let mut marks = Marks::default();
    let far = 1 << 30;
    for point in [Pair { x: far, y: 0 }, Pair { x: 0, y: far }] {
        assert!(!marks.has(point));
        assert!(marks.insert(point));
        assert!(marks.has(point) && !marks.insert(point));
    }
    assert!(!marks.has(Pair { x: far, y: far }));
}

#[test]
fn marks_keep_their_points_as_they_grow() {
    let mut rng = Rng::with_seed(1);
    let mut marks = Marks::default();
    let mut expected = BTreeSet::new();
    for side in 1..300 {
        let point = any_pair(&mut rng, 0..side);
        assert_eq!(marks.insert(point), expected.insert(point));
    }
    for x in -70..310 {
        for y in -2..310 {
            let point = Pair { x, y };
            assert_eq!(marks.has(point), expected.contains(&point), "{point:?}");
        }
    }
}

#[test]
fn a_cycle_gives_its_period_exactly_where_all_its_rounds_stay_natural() {
    with_ticker(|ticker| {
        let mut taken = 0;
        for seed in 0..200 {
            let mut rng = Rng::with_seed(seed);
            let edge = |source| Edge {
                rule: source,
                open: 0,
                others: Default::default(),
                source,
                displacement: any_pair(&mut rng, -4..5),
            };
            let edges = Vec::from_iter((0..4).map(edge));
            let rounds = rng.i32(1..4);
            let slack = Pair { x: 3, y: 2 };
            let state = rng.usize(..4);
            let base = any_pair(&mut rng, 0..4);

            let way = edges.iter().cycle().skip(state).take(4 * rounds as usize);
            let mut point = base + slack;
            let mut stays_natural = true;
            for edge in way {
                point = point + edge.displacement;
                stays_natural &= point.is_natural();
            }
            let period = point - base;
            let mut kinds = Kinds::new(ticker);
            let kind = kinds.list([slack]);
            if !period.is_natural() || kinds.contains(kind, period).unwrap() {
                continue;
            }
            let library = Library::of([Cycle::new(edges, rounds, period)]);
            let mut gives = |kind| {
                let pumped = library.pump(Area { state, base, kind }, &mut kinds);
                !pumped.unwrap().taken.is_empty()
            };
            assert_eq!(gives(kind), stays_natural, "seed {seed}");
            assert!(!gives(Kind::POINT), "seed {seed} needs no slack");
            taken += usize::from(stays_natural);
        }
        assert!(taken > 30, "only {taken}");
    });
}
