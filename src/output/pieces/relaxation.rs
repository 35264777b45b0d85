//! Linear programs about a piece with many counts, where Fourier-Motzkin elimination would make too many rows.
//!
//! Each function has an allowance of ticks. Past it, the function says nothing, or less than it could.

use crate::math::Int;
use crate::math::forms::{self, Form};
use crate::math::polyhedra::Interval;
use crate::output::effort::within;
use crate::proof::inequalities::{Least, Relaxation};
use crate::ticks::{Counted, Ticker};

/// Some tens of milliseconds. A dozen counts with constants near 10^9 take a small part of that.
const TICKS: u64 = 200_000;

/// The rational solutions of `rows`, unless there are none.
pub fn feasible<'a>(
    rows: &[Form],
    variables: usize,
    ticker: &'a Ticker<'a>,
) -> Counted<Option<Relaxation<'a>>> {
    let mut relaxation = Relaxation::new(rows.iter().cloned(), variables, ticker);
    Ok(relaxation.repair()?.is_none().then_some(relaxation))
}

/// Whether `rows` are shown to have no integer solution.
pub fn is_refuted(rows: &[Form], variables: usize) -> bool {
    within(TICKS, |ticker| {
        Ok(feasible(rows, variables, ticker)?.is_none())
    }) == Some(true)
}

/// The positions of rows that are shown to be 0 at every integer solution.
pub fn tight_rows(rows: &[Form], variables: usize) -> Vec<usize> {
    let mut tight = Vec::new();
    within(TICKS, |ticker| {
        let Some(mut relaxation) = feasible(rows, variables, ticker)? else {
            return Ok(());
        };
        for (position, row) in rows.iter().enumerate() {
            let mut positive = relaxation.with(forms::lowered(row, &Int::ONE));
            if positive.repair()?.is_some() {
                tight.push(position);
                relaxation.add(forms::negated(row));
            }
        }
        Ok(())
    });
    tight
}

/// `rows` without those that are shown to follow from the others and from `given`.
pub fn pruned(mut rows: Vec<Form>, given: &[Form], variables: usize) -> Vec<Form> {
    within(TICKS, |ticker| {
        for position in (0..rows.len()).rev() {
            let mut denial = [given, &rows].concat();
            denial[given.len() + position] = forms::complement(&rows[position]);
            if feasible(&denial, variables, ticker)?.is_none() {
                rows.remove(position);
            }
        }
        Ok(())
    });
    rows
}

/// Bounds on the values of each of `terms`. `None` if `rows` are shown to have no solution.
pub fn ranges(rows: &[Form], variables: usize, terms: &[Form]) -> Option<Vec<Interval>> {
    let mut ranges = vec![Interval::default(); terms.len()];
    let is_feasible = within(TICKS, |ticker| {
        let Some(mut relaxation) = feasible(rows, variables, ticker)? else {
            return Ok(false);
        };
        for (range, term) in ranges.iter_mut().zip(terms) {
            range.least = least(&mut relaxation, term)?;
            range.most = least(&mut relaxation, &forms::negated(term))?.map(|value| -&value);
        }
        Ok(true)
    });
    let is_empty = is_feasible == Some(false) || ranges.iter().any(Interval::is_empty);
    (!is_empty).then_some(ranges)
}

fn least(relaxation: &mut Relaxation, form: &[Int]) -> Counted<Option<Int>> {
    Ok(match relaxation.minimise(form)? {
        Least::At(value) => Some(value.ceiling()),
        Least::Unbounded(_) => None,
    })
}

/// A row that rises along a recession direction in which the first `kept` variables are 0. Going far enough that
/// way meets it and lowers no other row, so it says nothing about those variables.
pub fn slack_row(rows: &[Form], variables: usize, kept: usize) -> Option<usize> {
    let slope = |row: &Form| [&[Int::ZERO], &row[kept + 1..]].concat();
    let slopes = Vec::from_iter(rows.iter().map(slope));
    let mut total = forms::constant(-&Int::ONE, variables - kept);
    for slope in &slopes {
        forms::add(&mut total, &Int::ONE, slope);
    }
    let rising = [&slopes[..], &[total]].concat();
    let direction = within(TICKS, |ticker| {
        let found = feasible(&rising, variables - kept, ticker)?;
        Ok(found.map(|relaxation| relaxation.vertex().to_vec()))
    })??;
    let rises = |slope: &Form| forms::dot(slope, &direction).is_positive();
    slopes.iter().position(rises)
}

/// What `rows` say about the integer values of their first `kept` variables, which are at most two, if the others
/// may be rational. `None` past the allowance.
///
/// This is the convex hull method of Lassez and Lassez. It keeps some points and rays of the projection. Each side of
/// their hull is pushed outwards as far as `rows` allow, which gives a true side or a new point.
pub fn projection(rows: &[Form], variables: usize, kept: usize) -> Option<Vec<Form>> {
    within(TICKS, |ticker| {
        let Some(mut relaxation) = feasible(rows, variables, ticker)? else {
            return Ok(vec![forms::constant(-&Int::ONE, variables)]);
        };
        let axes = (1..=kept).map(|column| forms::variable(column, variables));
        let mut normals = Vec::from_iter(axes.flat_map(|axis| [forms::negated(&axis), axis]));
        let mut corners: Vec<Form> = Vec::new();
        let mut sides = Vec::new();
        let mut examined = 0;
        while let Some(normal) = normals.get(examined) {
            examined += 1;
            match relaxation.minimise(normal)? {
                Least::At(value) => sides.push(forms::lowered(normal, &value.ceiling())),
                Least::Unbounded(ray) => corners.push(ray[..=kept].to_vec()),
            }
            corners.push(relaxation.vertex()[..=kept].to_vec());
            if kept == 2 && examined == normals.len() {
                for mut normal in inward_normals(&corners, ticker)? {
                    normal.resize(variables + 1, Int::ZERO);
                    if !normals.contains(&normal) {
                        normals.push(normal);
                    }
                }
            }
        }
        Ok(sides)
    })
}

/// The normals of the sides of the hull of `corners`, which are homogeneous coordinates in the plane.
fn inward_normals(corners: &[Form], ticker: &Ticker) -> Counted<Vec<Form>> {
    let mut normals = Vec::new();
    for first in corners {
        ticker.tick(16 * corners.len() as u64)?;
        for second in corners {
            let minor = |i: usize, j: usize| &first[i] * &second[j] - &first[j] * &second[i];
            let mut line = vec![minor(1, 2), minor(2, 0), minor(0, 1)];
            let is_inside = |corner: &Form| !forms::dot(&line, corner).is_negative();
            if !forms::is_constant(&line) && corners.iter().all(is_inside) {
                line[0] = Int::ZERO;
                normals.push(forms::lowest_terms(line));
            }
        }
    }
    Ok(normals)
}
