//! Model-based projection: from one solution of an integer program with parameters, to terms that give
//! solutions for nearby parameters too.
//!
//! Each unknown is moved to one of its bounds, and is then replaced by that bound. If the bound has a
//! fraction, the term needs a quotient.

use crate::math::Int;
use crate::math::forms::{self, Form, Values, dot};
use crate::math::polyhedra::Interval;
use crate::proof::builder::push;
use crate::ticks::{Counted, Ticker};
use crate::tuning::counts::SMALL_SHARE;

/// The variable `floor(dividend / modulus)`.
#[derive(Clone, PartialEq)]
pub struct Division {
    /// It has no zeros at its end.
    pub dividend: Form,
    pub modulus: Int,
}

/// Variables that come after the parameters, in order. Each may use the earlier ones.
pub type Quotients = Vec<Division>;

/// An integer program, and one solution. The variables are the parameters, and then the unknowns.
pub struct Instance {
    pub parameters: usize,
    pub rows: Vec<Form>,
    /// The forms whose terms are wanted.
    pub terms: Vec<Form>,
    pub values: Values,
}

/// A row that stops an unknown. The derived order puts first what makes the simplest term.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Bound {
    /// The size of the unknown's coefficient.
    slope: Int,
    is_inequality: bool,
    /// Whether the unknown has to move to get there.
    is_away: bool,
    /// A share that does not depend on the parameters makes a loop in a derivation.
    has_parameters: bool,
    distance: Int,
    column: usize,
    row: usize,
    /// The unknown's value there.
    value: Int,
}

impl Instance {
    /// The sum of the unknowns.
    pub fn size(&self) -> Int {
        self.values[self.parameters + 1..].iter().cloned().sum()
    }

    /// The terms, over the parameters and `quotients`. At the given parameters they still meet the rows.
    pub fn project(mut self, quotients: &mut Quotients, ticker: &Ticker) -> Counted<Vec<Form>> {
        let mut open = Vec::from_iter(self.parameters + 1..self.values.len());
        // What each column stands for in the result. Unknowns that are replaced stand for nothing.
        let mut meanings = Vec::from_iter((1..self.values.len()).map(|column| {
            let parameter = (column <= self.parameters).then_some(column);
            parameter.map_or(vec![Int::ZERO], |column| forms::variable(column, column))
        }));
        while !open.is_empty() {
            ticker.tick((self.rows.len() * self.values.len() * (1 + open.len() / 4)) as u64)?;
            self.rows = forms::tightest(std::mem::take(&mut self.rows));
            let (column, equation) = self.next_equation(&open);
            open.retain(|&other| other != column);
            let mut rest = equation.clone();
            let modulus = -&std::mem::take(&mut rest[column]);
            if modulus == Int::ONE {
                self.change(column, &rest, |_| Int::ZERO);
                continue;
            }
            let mut dividend = forms::substituted(&rest, &meanings, 0);
            forms::trim(&mut dividend);
            let division = Division { dividend, modulus };
            let known = quotients.iter().position(|other| *other == division);
            let variable = 1 + self.parameters + known.unwrap_or_else(|| push(quotients, division));
            meanings[column - 1] = forms::variable(variable, variable);
        }
        let meaning = |term: &Form| forms::substituted(term, &meanings, self.parameters);
        Ok(self.terms.iter().map(meaning).collect())
    }

    /// One of the `open` columns, and a form `t - m * unknown` with `m > 0`, so that the unknown is
    /// `floor(t / m)`. If `m` is not 1, then `t` has no open column.
    fn next_equation(&mut self, open: &[usize]) -> (usize, Form) {
        let nearest = open.iter().flat_map(|&column| self.bounds(column)).min();
        let smallest = open.iter().min_by_key(|&&column| self.values[column].abs());
        let smallest = *smallest.expect("an unknown is open");
        let is_small = self.values[smallest].abs() <= SMALL_SHARE.get().into();
        let Some(bound) = nearest.filter(|bound| bound.slope == Int::ONE || !is_small) else {
            let unknown = forms::variable(smallest, self.values.len() - 1);
            return (smallest, forms::at_most(&unknown, &self.values[smallest]));
        };
        self.values[bound.column] = bound.value;
        let column = match bound.slope == Int::ONE {
            true => bound.column,
            false => self.gather(bound.row, open),
        };
        if self.rows[bound.row][column].is_positive() {
            self.change(column, &vec![Int::ZERO; self.values.len()], |factor| {
                -factor
            });
            self.values[column] = -&self.values[column];
        }
        // The row keeps the slack that it has, but for what rounding leaves.
        let row = &self.rows[bound.row];
        let slack = dot(row, &self.values);
        let kept = &slack - &slack.modulo(&row[column].abs());
        (column, forms::lowered(row, &kept))
    }

    /// The rows that stop the unknown at `column` first, on either side.
    fn bounds(&self, column: usize) -> Vec<Bound> {
        let present = &self.values[column];
        let mut range = Interval::default();
        let mut limits = Vec::new();
        for (row, form) in self.rows.iter().enumerate() {
            if form[column].is_zero() {
                continue;
            }
            let slack = dot(form, &self.values);
            range.restrict(&form[column], &(&slack - &(&form[column] * present)));
            limits.push((row, slack.div_floor(&form[column].abs())));
        }
        let mut bounds = Vec::new();
        for (row, distance) in limits {
            let form = &self.rows[row];
            let (value, end) = match form[column].is_positive() {
                true => (present - &distance, &range.least),
                false => (present + &distance, &range.most),
            };
            if end.as_ref() == Some(&value) {
                bounds.push(Bound {
                    slope: form[column].abs(),
                    is_inequality: !self.rows.contains(&forms::negated(form)),
                    is_away: !distance.is_zero(),
                    has_parameters: !forms::is_constant(&form[..=self.parameters]),
                    distance,
                    column,
                    row,
                    value,
                });
            }
        }
        bounds
    }

    /// Euclid's algorithm on the `open` unknowns, until `row` has only one. Returns its column.
    fn gather(&mut self, row: usize, open: &[usize]) -> usize {
        loop {
            let form = self.rows[row].clone();
            let mut used = Vec::from_iter(open.iter().copied().filter(|&i| !form[i].is_zero()));
            used.sort_by_key(|&column| form[column].abs());
            let [least, other, ..] = used[..] else {
                return used[0];
            };
            let times = (&form[other] * &form[least]).div_nearest(&(&form[least] * &form[least]));
            let mut shift = vec![Int::ZERO; form.len()];
            shift[other] = -&times;
            self.change(least, &shift, Int::clone);
            self.values[least] = &self.values[least] + &(&times * &self.values[other]);
        }
    }

    /// Puts `shift` plus a multiple of the unknown at `column` in its place. `own` gives its new coefficient.
    fn change(&mut self, column: usize, shift: &[Int], own: impl Fn(&Int) -> Int) {
        for form in self.rows.iter_mut().chain(&mut self.terms) {
            let factor = form[column].clone();
            form[column] = own(&factor);
            forms::add(form, &factor, shift);
        }
    }
}
