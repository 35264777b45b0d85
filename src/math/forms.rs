//! Linear forms over integer variables, and systems of them. A form stands for "this is at least 0".

use bvass_certificate::Linear;

use super::Int;
use crate::ticks::{Counted, Ticker};

/// A constant, then a coefficient for each variable.
pub type Form = Vec<Int>;

/// 1, then a value for each variable, so that a form's value is a dot product.
pub type Values = Vec<Int>;

/// `term`, which has no more than so many `variables`, as a form.
pub fn dense(term: &Linear, variables: usize) -> Form {
    let mut form = constant((&term.constant).into(), variables);
    for (variable, factor) in term.coefficients.entries() {
        form[variable + 1] = factor.into();
    }
    form
}

/// `form` as a term, which counts the variables from 0.
pub fn sparse(form: &[Int]) -> Linear {
    Linear {
        constant: form[0].big(),
        coefficients: form[1..].iter().map(Int::big).enumerate().collect(),
    }
}

/// The value of `form` at `values`.
pub fn dot(form: &[Int], values: &[Int]) -> Int {
    form.iter().zip(values).map(|(a, b)| a * b).sum()
}

/// `sign * form + constant`.
pub fn adjusted(form: &[Int], sign: i64, constant: &Int) -> Form {
    let mut form = Form::from_iter(form.iter().map(|value| value * &sign.into()));
    form[0] = &form[0] + constant;
    form
}

/// `-form - 1`, which holds exactly where `form` does not.
pub fn complement(form: &[Int]) -> Form {
    adjusted(form, -1, &(-1).into())
}

pub fn constant(value: Int, variables: usize) -> Form {
    let mut form = vec![Int::ZERO; variables + 1];
    form[0] = value;
    form
}

/// The variable at `column`, which counts from 1.
pub fn variable(column: usize, variables: usize) -> Form {
    let mut form = constant(Int::ZERO, variables);
    form[column] = Int::ONE;
    form
}

pub fn is_constant(form: &[Int]) -> bool {
    form[1..].iter().all(Int::is_zero)
}

/// `entries` without the zeros at their end.
pub fn trimmed(entries: &[Int]) -> &[Int] {
    let last = entries.iter().rposition(|value| !value.is_zero());
    &entries[..last.map_or(0, |last| last + 1)]
}

/// Drops the variables at the end that `form` does not use.
pub fn trim(form: &mut Form) {
    form.truncate(1 + trimmed(&form[1..]).len());
}

pub fn negated(form: &[Int]) -> Form {
    adjusted(form, -1, &Int::ZERO)
}

/// `form + amount`.
pub fn raised(form: &[Int], amount: &Int) -> Form {
    adjusted(form, 1, amount)
}

/// `form - amount`.
pub fn lowered(form: &[Int], amount: &Int) -> Form {
    raised(form, &-amount)
}

/// `bound - form`, which says that `form` is at most `bound`.
pub fn at_most(form: &[Int], bound: &Int) -> Form {
    adjusted(form, -1, bound)
}

/// Adds `factor * other` to `form`, which grows if it has fewer variables.
pub fn add(form: &mut Form, factor: &Int, other: &[Int]) {
    if form.len() < other.len() {
        form.resize(other.len(), Int::ZERO);
    }
    if !factor.is_zero() {
        for (entry, value) in form.iter_mut().zip(other) {
            *entry = &*entry + &(factor * value);
        }
    }
}

/// Takes `other` from `form`, which grows if it has fewer variables.
pub fn subtract(form: &mut Form, other: &[Int]) {
    add(form, &(-1).into(), other);
}

/// `form` with `terms` put in for its first variables, and 0 for the rest.
/// It has as many variables as the widest of those terms, and at least `variables`.
pub fn substituted(form: &[Int], terms: &[Form], variables: usize) -> Form {
    let mut result = constant(form[0].clone(), variables);
    for (factor, term) in form[1..].iter().zip(terms) {
        add(&mut result, factor, term);
    }
    result
}

/// The greatest common divisor of the coefficients.
pub fn divisor(form: &[Int]) -> Int {
    let mut divisor = Int::ZERO;
    for value in &form[1..] {
        divisor = divisor.gcd(value);
        if divisor == Int::ONE {
            break;
        }
    }
    divisor
}

/// The same inequality over the integers, with no common factor in its coefficients.
pub fn lowest_terms(mut form: Form) -> Form {
    let divisor = divisor(&form);
    if divisor > Int::ONE {
        for value in &mut form {
            *value = value.div_floor(&divisor);
        }
    }
    form
}

/// The same system in lowest terms, with only the tightest of parallel rows and no true constants.
pub fn tightest(rows: impl IntoIterator<Item = Form>) -> Vec<Form> {
    let mut kept: Vec<Form> = Vec::new();
    for row in rows.into_iter().map(lowest_terms) {
        if is_constant(&row) && !row[0].is_negative() {
            continue;
        }
        match kept.iter_mut().find(|other| other[1..] == row[1..]) {
            Some(other) if other[0] <= row[0] => {}
            Some(other) => *other = row,
            None => kept.push(row),
        }
    }
    kept
}

/// Which of Pugh's two projections to take.
#[derive(Clone, Copy, PartialEq)]
pub enum Shadow {
    /// Where the variable has a real value. That may be too much.
    Real,
    /// Where there is so much room that it has an integer value. That may be too little.
    Dark,
}

/// The rows whose coefficient at `column` has this `sign`.
pub fn with_sign(
    rows: &[Form],
    column: usize,
    sign: fn(&Int) -> bool,
) -> impl Iterator<Item = &Form> {
    rows.iter().filter(move |row| sign(&row[column]))
}

/// For each lower and each upper bound on the variable at `column`, the row that cancels it.
pub fn combinations(rows: &[Form], column: usize, kind: Shadow) -> impl Iterator<Item = Form> {
    let combine = move |lower: &Form, upper: &Form| {
        let rise = &lower[column];
        let fall = -&upper[column];
        let mut row = Form::new();
        add(&mut row, &fall, lower);
        add(&mut row, rise, upper);
        if kind == Shadow::Dark {
            row[0] = &row[0] - &((rise - &Int::ONE) * (fall - Int::ONE));
        }
        row
    };
    with_sign(rows, column, Int::is_positive).flat_map(move |lower| {
        with_sign(rows, column, Int::is_negative).map(move |upper| combine(lower, upper))
    })
}

/// What `rows` say without the variable at `column`, which keeps its place.
pub fn shadow(rows: &[Form], column: usize, kind: Shadow, ticker: &Ticker) -> Counted<Vec<Form>> {
    let mut projected = Vec::from_iter(with_sign(rows, column, Int::is_zero).cloned());
    for row in combinations(rows, column, kind) {
        ticker.tick(4 + projected.len() as u64 / 4)?;
        projected.push(row);
    }
    Ok(tightest(projected))
}

/// A value that `form` is never below on `rows`, if it has one. It is seldom far from the least.
pub fn lower_bound(rows: &[Form], form: &[Int], ticker: &Ticker) -> Counted<Option<Int>> {
    // A new last variable is at least the form.
    let last = form.len();
    let mut above = negated(form);
    above.push(Int::ONE);
    let widened = rows.iter().map(|row| [&row[..], &[Int::ZERO]].concat());
    let mut rows = Vec::from_iter(widened.chain([above]));
    for column in (1..last).rev() {
        rows = shadow(&rows, column, Shadow::Real, ticker)?;
    }
    let bounds = rows.iter().filter(|row| row[last].is_positive());
    Ok(bounds.map(|row| (-&row[0]).div_ceil(&row[last])).max())
}
