//! On random programs, each verdict carries its own proof.

use fastrand::Rng;

use super::{Limits, Simplex, TOLERANCE, Verdict};
use crate::ticks::testing::with_ticker;

/// The factors of a row, with one for each count.
type Row = Vec<f64>;

fn random_row(rng: &mut Rng, counts: usize) -> Row {
    let factors = [0.0, 0.0, 0.0, 0.0, 1.0, -1.0, 1.0, -1.0, 2.0, -3.0];
    Row::from_iter((0..counts).map(|_| factors[rng.usize(..factors.len())]))
}

fn random_limits(rng: &mut Rng) -> Limits {
    let least = f64::from(rng.i8(-6..3));
    let greatest = least + f64::from(rng.i8(0..8));
    match rng.u8(..6) {
        0 => Limits { least, greatest },
        1 => Limits {
            greatest,
            ..Limits::NONE
        },
        2 => Limits::NONE,
        _ => Limits {
            least,
            ..Limits::NONE
        },
    }
}

fn assert_solved(simplex: &Simplex, rows: &[Row], limits: &[Limits]) {
    let counts = Vec::from_iter((0..rows[0].len()).map(|count| simplex.count(count)));
    assert!(counts.iter().all(|&count| count >= -TOLERANCE));
    assert!(counts[0] <= TOLERANCE, "count 0 is forbidden");
    for (number, (row, limits)) in rows.iter().zip(limits).enumerate() {
        let value: f64 = row.iter().zip(&counts).map(|(a, b)| a * b).sum();
        assert!((value - simplex.row(number)).abs() < 1e-4);
        assert!(limits.least - 1e-4 <= value && value <= limits.greatest + 1e-4);
    }
}

fn assert_infeasible(multiples: &[(usize, f64)], rows: &[Row], limits: &[Limits]) {
    let slope = |count: usize| {
        let parts = multiples.iter().map(|&(row, it)| it * rows[row][count]);
        parts.sum::<f64>()
    };
    assert!((1..rows[0].len()).all(|count| slope(count) >= -TOLERANCE));
    let highest = |&(row, times): &(usize, f64)| {
        let Limits { least, greatest } = limits[row];
        f64::max(times * least, times * greatest)
    };
    let relevant = multiples.iter().filter(|(_, it)| it.abs() > 1e-8);
    assert!(relevant.map(highest).sum::<f64>() < 0.0);
}

#[test]
fn one_basis_serves_changing_limits_and_new_rows() {
    let mut solved = 0;
    let mut infeasible = 0;
    for seed in 0..40 {
        let rng = &mut Rng::with_seed(seed);
        let counts = rng.usize(2..30);
        let mut simplex = Simplex::new(counts);
        simplex.forbid(0);
        simplex.restart();
        let mut rows = Vec::new();
        for _ in 0..30 {
            rows.push(random_row(rng, counts));
            let factors = rows[rows.len() - 1].iter().copied().enumerate();
            simplex.add_row(factors.filter(|&(_, factor)| factor != 0.0));
            for _ in 0..3 {
                let limits = Vec::from_iter(rows.iter().map(|_| random_limits(rng)));
                for (row, &limits) in limits.iter().enumerate() {
                    simplex.limit_row(row, limits);
                }
                with_ticker(|ticker| match simplex.solve(ticker).unwrap() {
                    Verdict::Solved => {
                        solved += 1;
                        assert_solved(&simplex, &rows, &limits);
                    }
                    Verdict::Infeasible(multiples) => {
                        infeasible += 1;
                        assert_infeasible(&multiples, &rows, &limits);
                    }
                });
            }
        }
    }
    assert!(solved > 500 && infeasible > 500, "{solved}, {infeasible}");
}
