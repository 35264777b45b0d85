//! Branch and bound against brute force, with each refutation replayed.

use fastrand::Rng;

use super::{Inequality, Outcome, Refutation, Relaxation};
use crate::math::Int;
use crate::math::forms::{self, Form, Values, dot};
use crate::ticks::testing::with_ticker;

/// The variables of a random system are at most this far from 0.
const REACH: i64 = 4;

fn form(entries: impl IntoIterator<Item = i64>) -> Form {
    entries.into_iter().map(Int::from).collect()
}

/// A box, and strips through it that are thin for their coefficients.
fn random_system(rng: &mut Rng, variables: usize) -> Vec<Form> {
    let mut rows = Vec::new();
    for axis in (1..=variables).map(|axis| forms::variable(axis, variables)) {
        rows.push(forms::raised(&axis, &REACH.into()));
        rows.push(forms::at_most(&axis, &REACH.into()));
    }
    let scale = [5, 1_000, 1 << 40][rng.usize(..3)];
    for _ in 0..rng.usize(1..=3) {
        let row = form((0..=variables).map(|_| rng.i64(-scale..=scale)));
        rows.push(forms::at_most(&row, &rng.i64(0..=scale / 2).into()));
        rows.push(row);
    }
    rows
}

fn holds(rows: &[Form], point: &Values) -> bool {
    rows.iter().all(|row| !dot(row, point).is_negative())
}

fn solutions_in_box(rows: &[Form], variables: usize) -> Vec<Values> {
    let mut points = vec![vec![Int::ONE]];
    for _ in 0..variables {
        let longer = |point: Values| {
            (-REACH..=REACH).map(move |value| [point.clone(), form([value])].concat())
        };
        points = points.into_iter().flat_map(longer).collect();
    }
    points.retain(|point| holds(rows, point));
    points
}

fn assert_follows(inequality: &Inequality, given: &[Form]) {
    if inequality.cut_from.is_empty() {
        return assert!(given.contains(&inequality.form));
    }
    let mut sum = Form::new();
    for (times, premise) in &inequality.cut_from {
        assert!(times.is_positive());
        assert_follows(premise, given);
        forms::add(&mut sum, times, &premise.form);
    }
    assert_eq!(forms::lowest_terms(sum), inequality.form);
}

fn assert_refutes(refutation: &Refutation, given: &[Form]) {
    match refutation {
        Refutation::Absurd(absurd) => {
            assert!(forms::is_constant(&absurd.form) && absurd.form[0].is_negative());
            assert_follows(absurd, given);
        }
        Refutation::Split(form, halves) => {
            for (half, side) in halves.iter().zip([form.clone(), forms::complement(form)]) {
                assert_refutes(half, &[given, &[side]].concat());
            }
        }
    }
}

#[test]
fn solutions_minima_and_refutations_match_brute_force() {
    with_ticker(|ticker| {
        let [mut solved, mut refuted] = [0, 0];
        for seed in 0..400 {
            let rng = &mut Rng::with_seed(seed);
            let variables = rng.usize(1..=4);
            let rows = random_system(rng, variables);
            let objective = form((0..=variables).map(|_| rng.i64(-9..=9)));
            let all = solutions_in_box(&rows, variables);
            let mut relaxation = Relaxation::new(rows.clone(), variables, ticker);
            match relaxation.solve().unwrap() {
                Outcome::Solution(point) => {
                    assert!(all.contains(&point), "seed {seed}");
                    let lowest = relaxation.integer_minimum(&objective, point).unwrap();
                    let least = lowest.finite().map(|point| dot(&objective, &point));
                    assert_eq!(least, all.iter().map(|point| dot(&objective, point)).min());
                    solved += 1;
                }
                Outcome::Refuted(refutation) => {
                    assert_eq!(all.len(), 0, "seed {seed}");
                    assert_refutes(&refutation, &rows);
                    refuted += 1;
                }
            }
        }
        assert!(solved > 100 && refuted > 100, "{solved} and {refuted}");
    });
}

/// Natural counts of `weights` that add up to `total`.
fn knapsack(weights: &[i64], total: i64) -> Vec<Form> {
    let excess = form([-total].into_iter().chain(weights.iter().copied()));
    let counts = (1..=weights.len()).map(|count| forms::variable(count, weights.len()));
    counts.chain([forms::negated(&excess), excess]).collect()
}

/// Of coprime `a` and `b`, the largest number that is no sum is `ab - a - b`.
#[test]
fn a_knapsack_with_large_weights_takes_few_ticks() {
    let [a, b] = [1_000_000_007, 998_244_353];
    let largest_gap = a * b - a - b;
    with_ticker(|ticker| {
        for total in [largest_gap, largest_gap + 1] {
            let rows = knapsack(&[a, b, 3 * a + 5 * b, 7 * a + 2 * b], total);
            match super::solve(&rows, 5, ticker).unwrap() {
                Outcome::Solution(point) => assert!(total > largest_gap && holds(&rows, &point)),
                Outcome::Refuted(refutation) => {
                    assert_eq!(total, largest_gap);
                    assert_refutes(&refutation, &rows);
                }
            }
        }
        assert!(ticker.ticks() < 1_000_000, "{}", ticker.ticks());
    });
}

/// Splits on the variables would follow such a strip for ever.
#[test]
fn an_unbounded_strip_is_solved_or_refuted() {
    with_ticker(|ticker| {
        let mut rows = knapsack(&[221_791_365, 134_571_822, -500_000_003], 1);
        let solution = Relaxation::new(rows.clone(), 3, ticker).solution().unwrap();
        assert!(holds(&rows, &solution.unwrap()));

        // `x + y = 2z` and `x - y = 1` disagree about the parity of `x + y`.
        rows = [knapsack(&[1, 1, -2], 0), knapsack(&[1, -1, 0], 1)].concat();
        let outcome = Relaxation::new(rows.clone(), 3, ticker).solve().unwrap();
        let Outcome::Refuted(refutation) = outcome else {
            panic!("a solution");
        };
        assert_refutes(&refutation, &rows);
    });
}
