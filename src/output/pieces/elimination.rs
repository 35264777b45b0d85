//! Fourier-Motzkin elimination over the integers, with a cap on its work.
//!
//! At a cap, consequences are left out. So what is refuted has no integer solution, but what is not
//! refuted need not have one. The Omega test would be exact, but a piece can make it take any time.

use std::ops::RangeInclusive;

use super::relaxation;
use crate::math::Int;
use crate::math::forms::{self, Form, Shadow, with_sign};

/// The most pairs that one elimination combines. A polygon with twenty sides needs fewer.
const MOST_PAIRS: usize = 128;
/// Each elimination can double the length of the coefficients, so a row is not combined once they
/// have this many bits in all. Constants may have any length.
const MOST_BITS: u64 = 2_048;
/// With more rows than this, a refutation for each of them is too slow to try.
pub const MOST_EXAMINED: usize = 40;
/// With more variables than this, elimination would lose too much at its cap, and linear programs are used.
pub const FEW_VARIABLES: usize = 3;

/// The bits of all coefficients together.
pub fn bits(row: &[Int]) -> u64 {
    row[1..].iter().map(Int::bits).sum()
}

pub fn is_short(row: &[Int]) -> bool {
    bits(row) <= MOST_BITS
}

/// The tightest row of each direction, in lowest terms. `None` if one is a negative constant.
pub fn tidied(rows: impl IntoIterator<Item = Form>) -> Option<Vec<Form>> {
    let rows = forms::tightest(rows);
    let is_absurd = rows.iter().any(|row| forms::is_constant(row));
    (!is_absurd).then_some(rows)
}

fn pairs(rows: &[Form], column: usize) -> usize {
    let count = |sign| with_sign(rows, column, sign).count();
    count(Int::is_positive) * count(Int::is_negative)
}

/// Whether every integer solution of the [`shadow`] has a value for the variable at `column`.
///
/// It has if all bounds on one side are whole numbers, since the tightest of them will do.
pub fn is_exact(rows: &[Form], column: usize) -> bool {
    let are_whole = |sign| with_sign(rows, column, sign).all(|row| row[column].abs() == Int::ONE);
    let is_complete =
        pairs(rows, column) <= MOST_PAIRS && rows.iter().all(|row| is_within_cap(row, column));
    is_complete && (are_whole(Int::is_positive) || are_whole(Int::is_negative))
}

/// Like [`is_exact`], by Pugh's test: the real shadow implies the dark one, so it leaves room for an integer.
pub fn has_room(rows: &[Form], column: usize) -> bool {
    if pairs(rows, column) > MOST_EXAMINED || !rows.iter().all(|row| is_within_cap(row, column)) {
        return false;
    }
    let mut dark = forms::combinations(rows, column, Shadow::Dark);
    shadow(rows, column).is_some_and(|real| dark.all(|row| implies(&real, &row)))
}

fn is_within_cap(row: &[Int], column: usize) -> bool {
    row[column].is_zero() || is_short(row)
}

/// Consequences that do not mention the variable at `column`. `None` if one is absurd.
pub fn shadow(rows: &[Form], column: usize) -> Option<Vec<Form>> {
    let usable = Vec::from_iter(
        rows.iter()
            .filter(|row| is_within_cap(row, column))
            .cloned(),
    );
    let combined = forms::combinations(&usable, column, Shadow::Real).take(MOST_PAIRS);
    let others = with_sign(rows, column, Int::is_zero).cloned();
    tidied(others.chain(combined))
}

/// Consequences that mention none of `columns`. `None` if one is absurd.
pub fn projected(rows: &[Form], columns: RangeInclusive<usize>) -> Option<Vec<Form>> {
    let mut rows = tidied(rows.iter().cloned())?;
    let mut pending = Vec::from_iter(columns);
    while let Some(&cheapest) = pending.iter().min_by_key(|&&column| pairs(&rows, column)) {
        pending.retain(|&column| column != cheapest);
        rows = shadow(&rows, cheapest)?;
    }
    Some(rows)
}

/// Whether `rows` are shown to imply `conclusion`.
pub fn implies(rows: &[Form], conclusion: &[Int]) -> bool {
    let denial = [rows, &[forms::complement(conclusion)]].concat();
    is_refuted(&denial, conclusion.len() - 1)
}

/// Whether `rows`, over so many `variables`, are shown to have no integer solution.
pub fn is_refuted(rows: &[Form], variables: usize) -> bool {
    if variables > FEW_VARIABLES {
        relaxation::is_refuted(rows, variables)
    } else {
        projected(rows, 1..=variables).is_none()
    }
}

/// `rows` without those that follow from the others and from `given`.
pub fn pruned(mut rows: Vec<Form>, given: &[Form]) -> Vec<Form> {
    rows.retain(|row| !given.contains(row));
    let variables = rows.first().map_or(0, |row| row.len() - 1);
    if variables > FEW_VARIABLES {
        return relaxation::pruned(rows, given, variables);
    }
    if rows.len() > MOST_EXAMINED {
        return rows;
    }
    for position in (0..rows.len()).rev() {
        let candidate = rows.remove(position);
        if !implies(&[given, &rows].concat(), &candidate) {
            rows.insert(position, candidate);
        }
    }
    rows
}
