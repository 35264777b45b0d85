//! Questions about the integer solutions of a system of forms.

use crate::math::Int;
use crate::math::forms::{self, Form, Values, complement, dot, lower_bound};
use crate::proof::inequalities::{Outcome, solve};
use crate::ticks::{Counted, Ticker};

/// An integer solution of `rows`, if there is one.
pub fn solution(rows: &[Form], variables: usize, ticker: &Ticker) -> Counted<Option<Values>> {
    Ok(match solve(rows, variables + 1, ticker)? {
        Outcome::Solution(values) => Some(values),
        Outcome::Refuted(_) => None,
    })
}

/// An integer solution of `rows` and `extra`.
pub fn solution_with(rows: &[Form], extra: Form, ticker: &Ticker) -> Counted<Option<Values>> {
    let variables = extra.len() - 1;
    solution(&[rows, &[extra]].concat(), variables, ticker)
}

/// Whether `form` holds at every integer solution of `rows`.
pub fn implies(rows: &[Form], form: &[Int], ticker: &Ticker) -> Counted<bool> {
    if rows
        .iter()
        .any(|row| row[1..] == form[1..] && row[0] <= form[0])
    {
        return Ok(true);
    }
    Ok(solution_with(rows, complement(form), ticker)?.is_none())
}

/// A solution of `rows`, which must have one, where `form` is least. `None` if it has no least value.
pub fn minimum(rows: &[Form], form: &[Int], ticker: &Ticker) -> Counted<Option<Values>> {
    let Some(mut least) = lower_bound(rows, form, ticker)? else {
        return Ok(None);
    };
    let at_most = |bound: &Int| solution_with(rows, forms::at_most(form, bound), ticker);
    let mut step = Int::ZERO;
    let mut best = loop {
        let bound = &least + &step;
        if let Some(values) = at_most(&bound)? {
            break values;
        }
        least = bound + Int::ONE;
        step = &step + &step + Int::ONE;
    };
    while least < dot(form, &best) {
        let middle = (&least + &dot(form, &best)).div_floor(&2.into());
        match at_most(&middle)? {
            Some(values) => best = values,
            None => least = middle + Int::ONE,
        }
    }
    Ok(Some(best))
}
