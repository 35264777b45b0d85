//! A piece whose counts are those of the model's rules, as its state equation.
//!
//! The normal form would mix the counts. Here each keeps its meaning, and is only eliminated where that is plain.

use std::collections::{BTreeSet, HashSet};

use bvass_certificate::{BigInt, Linear, Model, Piece};
use num_traits::{One, Signed, Zero};

use super::condition::Condition;
use super::elimination::{is_exact, is_short, shadow, tidied};
use super::relaxation::{pruned, tight_rows};
use super::terms::{lowest_terms, renamed, scaled};
use crate::math::Int;
use crate::math::forms::{self, Form};
use crate::model::evaluate::is_never_negative;

/// With more variables or rows than this, once the unused rules are gone, nothing else is simplified.
const MOST_VARIABLES: usize = 24;
const MOST_ROWS: usize = 100;
/// Substituting by equations with longer numbers could double their length each time.
const MOST_EQUATION_BITS: u64 = 256;
/// About the characters that a variable and its sign take, beside the digits of its factor.
const PRODUCT_WIDTH: u64 = 6;

/// The same points over one natural count for each rule, if `piece` sums the rules' displacements.
///
/// A piece of the split model also counts the rules of its sum states, which come last and add nothing.
pub fn over_rules(model: &Model, piece: &Piece) -> Option<Piece> {
    let (generators, sums) = piece.generators.split_at_checked(model.rules().len())?;
    let displacements = model.rules().iter().map(|rule| &rule.displacement);
    let is_sum_of_rules = piece.base.entries().is_empty()
        && generators.iter().eq(displacements)
        && sums.iter().all(|sum| sum.entries().is_empty());
    if !is_sum_of_rules || sums.len() > MOST_VARIABLES {
        return None;
    }
    let mut piece = piece.clone();
    while piece.generators.len() > generators.len() {
        solve_last_count(&mut piece)?;
    }
    let natural = bounded_counts(&piece, |factor, constant| {
        factor.is_positive() && !constant.is_positive()
    });
    (natural.len() == generators.len()).then_some(piece)
}

/// Removes the last count, whose generator is zero, by an equation that gives it. `None` if there is none.
fn solve_last_count(piece: &mut Piece) -> Option<()> {
    piece.generators.pop();
    let count = piece.generators.len();
    let stated = HashSet::<&Linear>::from_iter(&piece.constraints);
    let gives_count = |term: &&Linear| {
        term.coefficients.get(count).is_one()
            && term.bits() <= MOST_EQUATION_BITS
            && stated.contains(&scaled(term, &BigInt::NEG_ONE))
    };
    let equations = piece.constraints.iter().filter(gives_count);
    let equation = equations
        .min_by_key(|term| term.coefficients.entries().len())?
        .clone();
    for term in &mut piece.constraints {
        *term = term.plus_times(&-term.coefficients.get(count), &equation);
    }
    Some(())
}

/// The counts that have a bound `factor * count + constant >= 0` of this kind, in lowest terms.
fn bounded_counts(piece: &Piece, is_kind: fn(&BigInt, &BigInt) -> bool) -> BTreeSet<usize> {
    let count = |term: Linear| match term.coefficients.entries() {
        [(count, factor)] if is_kind(factor, &term.constant) => Some(*count),
        _ => None,
    };
    piece
        .constraints
        .iter()
        .map(lowest_terms)
        .filter_map(count)
        .collect()
}

/// The condition for a piece that is [`over_rules`]. `None` if it is found to be empty.
pub fn condition(piece: &Piece, dimension: usize) -> Option<Condition> {
    let unused = bounded_counts(piece, |factor, constant| {
        factor.is_negative() && constant.is_zero()
    });
    let mut condition = Condition::verbatim(piece, dimension);
    condition.rules = (0..piece.generators.len()).collect();
    retain_rules(&mut condition, dimension, |rule| !unused.contains(&rule));
    condition
        .equations
        .retain(|term| *term != Linear::default());
    condition
        .inequalities
        .retain(|term| !is_never_negative(term));
    if let Some(system) = System::of(&condition, dimension) {
        (condition.equations, condition.inequalities) = system.simplified()?;
    }
    let terms = condition.equations.iter().chain(&condition.inequalities);
    let mentioned = terms.flat_map(|term| term.coefficients.entries());
    let counts = mentioned.filter_map(|(variable, _)| variable.checked_sub(dimension));
    let needed = BTreeSet::from_iter(counts.map(|count| condition.rules[count]));
    retain_rules(&mut condition, dimension, |rule| needed.contains(&rule));
    Some(condition)
}

/// Sets the counts of the other rules to 0, and closes the gaps among the variables.
fn retain_rules(condition: &mut Condition, dimension: usize, is_kept: impl Fn(usize) -> bool) {
    let earlier = condition.rules.clone();
    condition.rules.retain(|&rule| is_kept(rule));
    condition.hidden = condition.rules.len();
    let new_variable = |variable: usize| match variable.checked_sub(dimension) {
        None => Some(variable),
        Some(count) => Some(dimension + condition.rules.binary_search(&earlier[count]).ok()?),
    };
    for term in condition
        .equations
        .iter_mut()
        .chain(&mut condition.inequalities)
    {
        *term = renamed(term, new_variable);
    }
}

/// Inequalities over the counters and then the counts, all natural. An equation is two of them.
struct System {
    rows: Vec<Form>,
    dimension: usize,
    variables: usize,
}

impl System {
    /// `None` if `condition` is too large.
    fn of(condition: &Condition, dimension: usize) -> Option<System> {
        let variables = dimension + condition.hidden;
        if variables > MOST_VARIABLES
            || condition.equations.len() + condition.inequalities.len() > MOST_ROWS
        {
            return None;
        }
        let dense = |term| forms::dense(term, variables);
        let equations = condition.equations.iter().map(dense);
        let mut rows = Vec::from_iter(equations.flat_map(|row| [forms::negated(&row), row]));
        rows.extend(condition.inequalities.iter().map(dense));
        let system = System {
            rows,
            dimension,
            variables,
        };
        system
            .rows
            .iter()
            .all(|row| is_short(row))
            .then_some(system)
    }

    /// Equations and inequalities that say the same about the counters. `None` if that is found to be false.
    fn simplified(mut self) -> Option<(Vec<Linear>, Vec<Linear>)> {
        self.rows = tidied([self.natural(), self.rows].concat())?;
        for position in tight_rows(&self.rows, self.variables) {
            self.rows.push(forms::negated(&self.rows[position]));
        }
        self.rows = tidied(self.rows)?;
        while let Some(rows) = self.shorter() {
            self.rows = rows;
        }

        let (equations, inequalities) = split(&self.rows);
        let mut given = self.natural();
        given.extend(
            equations
                .iter()
                .flat_map(|row| [forms::negated(row), row.clone()]),
        );
        let inequalities = pruned(inequalities, &given, self.variables);
        let mut equations = independent(equations);
        // The counters' equations come first, in order.
        equations.sort_by_key(|row| row[1..].iter().position(|factor| !factor.is_zero()));
        let terms = |rows: Vec<Form>| rows.iter().map(|row| forms::sparse(row)).collect();
        Some((terms(equations), terms(inequalities)))
    }

    fn natural(&self) -> Vec<Form> {
        let variable = |column| forms::variable(column, self.variables);
        (1..=self.variables).map(variable).collect()
    }

    /// The shortest rows that lack one more count, if they are shorter than the present ones.
    fn shorter(&self) -> Option<Vec<Form>> {
        let (equations, _) = split(&self.rows);
        let mut candidates = Vec::new();
        // Among equals, the last rule's count goes.
        for column in (self.dimension + 1..=self.variables).rev() {
            let mentioning = Vec::from_iter(equations.iter().filter(|row| !row[column].is_zero()));
            if mentioning.is_empty() && is_exact(&self.rows, column) {
                candidates.extend(shadow(&self.rows, column));
            }
            // A long substitution in a counter's equation would hide the displacements there.
            let has_counter = |row: &&Form| !forms::is_constant(&row[..=self.dimension]);
            let is_local = mentioning.len() == 1 || !mentioning.iter().any(has_counter);
            for equation in mentioning {
                let is_brief = equation[1..]
                    .iter()
                    .filter(|factor| !factor.is_zero())
                    .count()
                    <= 2;
                if equation[column].abs() == Int::ONE && (is_local || is_brief) {
                    candidates.extend(substituted(&self.rows, equation, column));
                }
            }
        }
        let shortest = candidates.into_iter().min_by_key(|rows| width(rows))?;
        (width(&shortest) < width(&self.rows)).then_some(shortest)
    }
}

/// `rows` without the variable at `column`, whose factor in `equation` is 1 or -1.
fn substituted(rows: &[Form], equation: &Form, column: usize) -> Option<Vec<Form>> {
    tidied(rows.iter().cloned().map(|mut row| {
        let times = -&(&row[column] * &equation[column]);
        forms::add(&mut row, &times, equation);
        row
    }))
}

/// One row for each opposite pair, and the other rows.
fn split(rows: &[Form]) -> (Vec<Form>, Vec<Form>) {
    let is_equation = |row: &Form| rows.contains(&forms::negated(row));
    let (mut equations, inequalities): (Vec<_>, Vec<_>) =
        rows.iter().cloned().partition(is_equation);
    equations.retain(|row| *row > forms::negated(row));
    (equations, inequalities)
}

/// The shortest of `equations` that span them all, by Gaussian elimination.
fn independent(mut equations: Vec<Form>) -> Vec<Form> {
    equations.sort_by_key(|row| row_width(row));
    let mut echelon: Vec<(usize, Form)> = Vec::new();
    equations.retain(|equation| {
        let mut rest = equation.clone();
        for (pivot, earlier) in &echelon {
            let cancelled = |(own, other)| own * &earlier[*pivot] - other * &rest[*pivot];
            rest = rest.iter().zip(earlier).map(cancelled).collect();
            let common = forms::divisor(&rest).gcd(&rest[0]).max(Int::ONE);
            rest = rest.iter().map(|entry| entry.div_floor(&common)).collect();
        }
        let pivot = rest.iter().rposition(|entry| !entry.is_zero());
        echelon.extend(pivot.map(|pivot| (pivot, rest)));
        pivot.is_some()
    });
    equations
}

/// About the characters that `rows` take. One that only says that a count is natural stands for its name.
fn width(rows: &[Form]) -> u64 {
    let (equations, inequalities) = split(rows);
    equations
        .iter()
        .chain(&inequalities)
        .map(|row| row_width(row))
        .sum()
}

fn row_width(row: &[Int]) -> u64 {
    let products = row.iter().filter(|entry| !entry.is_zero());
    products.map(|entry| PRODUCT_WIDTH + entry.bits() / 3).sum()
}
