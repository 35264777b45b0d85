//! Linear programs in floating point, under a ticker. What they give is only a suggestion.

use std::time::Duration;

use microlp::ComparisonOp::Ge;
use microlp::{Error, OptimizationDirection, Problem, Solution, SolveOutcome, Variable};

use super::slice::Slice;
use crate::ticks::{Counted, Ticker};

/// The solver pauses this often, so that a limit can stop it. After a pause it may take another path.
const PAUSE_AFTER: Duration = Duration::from_millis(500);
/// What a pivot costs beside one tick for each place and column.
const TICKS_PER_PIVOT: u64 = 400;
/// Numbers this near are equal.
pub const TOLERANCE: f64 = 1e-6;
/// No number is taken for a fraction with a larger denominator.
const LARGEST_DENOMINATOR: u32 = 4096;
/// Floats are exact integers up to 2^53. This leaves room for their rounding errors.
const LARGEST_INTEGER: f64 = 1e13;
/// A scaled value is taken for an integer if it is off by less than the first, plus the second times its size.
const ABSOLUTE_ERROR: f64 = 1e-5;
const RELATIVE_ERROR: f64 = 1e-11;

/// An empty program that asks for the least cost.
pub fn program() -> Problem {
    let mut program = Problem::new(OptimizationDirection::Minimize);
    program.set_time_limit(PAUSE_AFTER);
    program
}

/// About the ticks for solving a program about a matrix of this size.
pub fn ticks(places: usize, columns: usize, entries: usize) -> u64 {
    setup_steps(entries) + likely_pivots(places, columns) * pivot_ticks(places, columns)
}

fn setup_steps(entries: usize) -> u64 {
    5_000 + 16 * entries as u64
}

fn likely_pivots(places: usize, columns: usize) -> u64 {
    places.min(columns) as u64 / 4
}

fn pivot_ticks(places: usize, columns: usize) -> u64 {
    TICKS_PER_PIVOT + (places + columns) as u64
}

/// The optimum of `program`, which is about `slice`, unless there is none or the numbers defeat the solver.
pub fn solve(program: &Problem, slice: &Slice, ticker: &Ticker) -> Counted<Option<Solution>> {
    let (places, columns) = (slice.places.len(), slice.columns.len());
    // The ticks are counted first, so that a search that is beaten by then does not start on them.
    ticker.tick(ticks(places, columns, slice.entries()))?;
    let paid = likely_pivots(places, columns);
    let solution = finish(program.solve(), paid, slice, ticker)?;
    if solution.is_none() {
        // A failure does not say how many pivots it has taken. They tend to be more.
        ticker.tick(2 * paid * pivot_ticks(places, columns))?;
    }
    Ok(solution)
}

/// The optimum under one more constraint: that `sum` is at least `least`.
pub fn narrow(
    solution: Solution,
    sum: Vec<(Variable, f64)>,
    least: f64,
    slice: &Slice,
    ticker: &Ticker,
) -> Counted<Option<Solution>> {
    ticker.tick(setup_steps(slice.entries()))?;
    let paid = solution.stats().lp_iterations;
    finish(solution.add_constraint(sum, Ge, least), paid, slice, ticker)
}

/// Takes the solver to its end, and counts its pivots beyond those that are `paid` for.
fn finish(
    mut begun: Result<SolveOutcome, Error>,
    mut paid: u64,
    slice: &Slice,
    ticker: &Ticker,
) -> Counted<Option<Solution>> {
    while let Ok(outcome) = begun {
        let pivots = outcome.stats().lp_iterations.saturating_sub(paid);
        paid += pivots;
        let ticks = pivots * pivot_ticks(slice.places.len(), slice.columns.len());
        // To stop at an allowance here would throw the work away.
        ticker.unbroken(|| ticker.tick(ticks).and_then(|()| ticker.poll()))?;
        if outcome.is_optimal() {
            return Ok(outcome.into_solution().ok());
        }
        begun = outcome.resume();
    }
    Ok(None)
}

/// Small integers in about the proportions of `values`.
pub fn proportions(values: &[f64]) -> Option<Vec<i64>> {
    let sizes = values.iter().map(|value| value.abs());
    let unit = sizes
        .filter(|&size| size > TOLERANCE)
        .min_by(f64::total_cmp)?;
    let mut scale = 1.0 / unit;
    let is_whole =
        |value: f64| (value - value.round()).abs() < ABSOLUTE_ERROR + RELATIVE_ERROR * value.abs();
    for value in values.iter().filter(|value| value.abs() > TOLERANCE) {
        let mut denominators = (1..=LARGEST_DENOMINATOR).map(f64::from);
        scale *= denominators.find(|denominator| is_whole(value * scale * denominator))?;
    }
    let whole = |value: &f64| {
        let rounded = (value * scale).round();
        (rounded.abs() < LARGEST_INTEGER).then_some(rounded as i64)
    };
    values.iter().map(whole).collect()
}

#[cfg(test)]
mod tests {
    use super::proportions;

    #[test]
    fn fractions_become_the_least_integers_in_their_proportions() {
        let values = [0.5, -1.0 / 3.0, 1e-12, 2.000_000_000_1];
        assert_eq!(proportions(&values), Some(vec![3, -2, 0, 12]));
        assert_eq!(proportions(&[1.0, 1e15]), None);
        assert_eq!(proportions(&[0.0]), None);
    }
}
