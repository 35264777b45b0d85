//! Linear inequalities over the integers: a solution, or a refutation by splits and cuts.
//!
//! The method is Pugh's Omega test. Its cost depends on the coefficients, and not on the size of the constants.

use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::Error;
use crate::math::Int;
use crate::meter::{Counted, Meter};

/// The most inequalities that eliminating one variable may make.
const MOST_ROWS: usize = 100_000;

/// A constant, then a coefficient for each variable. It stands for "this is at least 0".
pub type Form = Vec<Int>;

/// An inequality, with the positive combination that it is cut from. An assumption has none.
pub struct Fact {
    pub form: Form,
    pub cut_from: Vec<(Int, Rc<Fact>)>,
}

pub enum Refutation {
    /// This fact is a negative constant.
    Absurd(Rc<Fact>),
    /// The assumptions make the target false.
    Settled,
    /// One refutation where the form holds, and one where its complement does.
    Split(Form, Box<[Refutation; 2]>),
}

pub enum Outcome {
    /// 1, then a value for each variable, so that a form's value is a dot product.
    Solution(Vec<Int>),
    Refuted(Refutation),
}

use Outcome::{Refuted, Solution};

pub fn dot(form: &[Int], values: &[Int]) -> Int {
    form.iter().zip(values).map(|(a, b)| a * b).sum()
}

/// `sign * form + constant`.
pub fn adjusted(form: &[Int], sign: i64, constant: &Int) -> Form {
    let mut form = Form::from_iter(form.iter().map(|value| value * &sign.into()));
    form[0] = &form[0] + constant;
    form
}

pub fn complement(form: &[Int]) -> Form {
    adjusted(form, -1, &(-1).into())
}

/// A fact, and the same inequality in the variables that the solver has changed to.
#[derive(Clone)]
struct Row {
    terms: Form,
    fact: Rc<Fact>,
}

impl Row {
    /// The assumption `sign * self + constant >= 0`.
    fn assume(&self, sign: i64, constant: &Int) -> Row {
        let fact = Rc::new(Fact {
            form: adjusted(&self.fact.form, sign, constant),
            cut_from: Vec::new(),
        });
        Row {
            terms: adjusted(&self.terms, sign, constant),
            fact,
        }
    }

    /// A positive combination, divided by the common divisor of its coefficients.
    fn cut(parts: &[(Int, &Row)]) -> Row {
        let sum = |of: fn(&Row) -> &Form| {
            let mut sum = Form::from_iter(
                (0..parts[0].1.terms.len())
                    .map(|i| parts.iter().map(|(k, row)| k * &of(row)[i]).sum()),
            );
            let divisor = divisor(&sum).max(Int::ONE);
            sum.iter_mut()
                .for_each(|value| *value = value.div_floor(&divisor));
            sum
        };
        let cut_from = parts
            .iter()
            .map(|(multiplier, row)| (multiplier.clone(), row.fact.clone()))
            .collect();
        Row {
            terms: sum(|row| &row.terms),
            fact: Rc::new(Fact {
                form: sum(|row| &row.fact.form),
                cut_from,
            }),
        }
    }
}

fn divisor(form: &[Int]) -> Int {
    form[1..]
        .iter()
        .fold(Int::ZERO, |divisor, value| divisor.gcd(value))
}

/// Decides whether `forms`, each of `width` entries, can all be at least 0.
pub fn solve(forms: &[Form], width: usize, meter: &Meter) -> Counted<Outcome> {
    let row = |form: &Form| Row {
        terms: form.clone(),
        fact: Rc::new(Fact {
            form: form.clone(),
            cut_from: Vec::new(),
        }),
    };
    Solver { width, meter }.solve(forms.iter().map(row).collect(), 0)
}

struct Solver<'a> {
    width: usize,
    meter: &'a Meter<'a>,
}

impl Solver<'_> {
    fn solve(&self, rows: Vec<Row>, depth: usize) -> Counted<Outcome> {
        self.meter.descend(4 * depth)?;
        self.meter
            .tick((rows.len() * (4 + self.width / 2)) as u64)?;
        let mut tightest = IndexMap::<Form, Row, FxBuildHasher>::default();
        for row in rows {
            let row = if divisor(&row.terms) > Int::ONE {
                Row::cut(&[(Int::ONE, &row)])
            } else {
                row
            };
            if row.terms[1..].iter().all(Int::is_zero) {
                if row.terms[0].is_negative() {
                    return Ok(Refuted(Refutation::Absurd(row.fact)));
                }
            } else if tightest
                .get(&row.terms[1..])
                .is_none_or(|known| row.terms[0] < known.terms[0])
            {
                tightest.insert(row.terms[1..].to_vec(), row);
            }
        }
        // The two opposite rows that leave the least room between them.
        let opposite =
            |row: &Row| tightest.get(&Form::from_iter(row.terms[1..].iter().map(|value| -value)));
        let pairs = tightest.values().filter_map(|row| {
            opposite(row).map(|other| (&row.terms[0] + &other.terms[0], row, other))
        });
        let narrowest = pairs
            .min_by(|a, b| a.0.cmp(&b.0))
            .map(|(gap, a, b)| (gap, a.clone(), b.clone()));
        let rows = Vec::from_iter(tightest.into_values());
        let Some((splinters, _, variable)) = (1..self.width)
            .filter_map(|variable| cost(&rows, variable))
            .min()
        else {
            return Ok(Solution(
                (0..self.width)
                    .map(|i| Int::from(i64::from(i == 0)))
                    .collect(),
            ));
        };
        match &narrowest {
            Some((gap, a, b)) if gap.is_negative() => {
                return Ok(Refuted(Refutation::Absurd(
                    Row::cut(&[(Int::ONE, a), (Int::ONE, b)]).fact,
                )));
            }
            Some((gap, a, b)) if gap.is_zero() => {
                return self.substitute(rows, [a.clone(), b.clone()], depth);
            }
            _ => {}
        }
        match self.solve(self.shadow(&rows, variable)?, depth + 1)? {
            Solution(values) => {
                if let Some(values) = extend(&rows, variable, values) {
                    return Ok(Solution(values));
                }
            }
            refuted => return Ok(refuted),
        }
        match narrowest {
            Some((gap, row, _)) if gap < splinters => {
                let middle = gap.div_ceil(&2.into());
                self.split(&rows, &row, &middle, depth, |rows| {
                    self.solve(rows, depth + 1)
                })
            }
            _ => {
                let side = if splinters == slack(&rows, variable, 1) {
                    1
                } else {
                    -1
                };
                let loose = Vec::from_iter(
                    rows.iter()
                        .filter(|row| &row.terms[variable] * &side.into() > Int::ONE)
                        .cloned(),
                );
                self.tighten(rows.clone(), &loose, &rows, variable, depth)
            }
        }
    }

    /// Splits on `row >= bound`. `above` handles the branch where that holds.
    fn split(
        &self,
        rows: &[Row],
        row: &Row,
        bound: &Int,
        depth: usize,
        above: impl FnOnce(Vec<Row>) -> Counted<Outcome>,
    ) -> Counted<Outcome> {
        let (high, low) = (row.assume(1, &-bound), row.assume(-1, &(bound - &Int::ONE)));
        let form = high.fact.form.clone();
        let first = match above([rows, &[high]].concat())? {
            Refuted(first) => first,
            solution => return Ok(solution),
        };
        Ok(match self.solve([rows, &[low]].concat(), depth + 1)? {
            Refuted(second) => Refuted(Refutation::Split(form, Box::new([first, second]))),
            solution => solution,
        })
    }

    /// Once every `loose` bound on `variable` has room to spare, a real solution means an integer one of `original`.
    fn tighten(
        &self,
        rows: Vec<Row>,
        loose: &[Row],
        original: &[Row],
        variable: usize,
        depth: usize,
    ) -> Counted<Outcome> {
        if let Some((row, rest)) = loose.split_first() {
            let room = row.terms[variable].abs() - Int::ONE;
            return self.split(&rows, row, &room, depth, |rows| {
                self.tighten(rows, rest, original, variable, depth + 1)
            });
        }
        match self.solve(self.shadow(&rows, variable)?, depth + 1)? {
            Solution(values) => Ok(Solution(
                extend(original, variable, values).ok_or_else(lost)?,
            )),
            refuted => Ok(refuted),
        }
    }

    /// What `rows` imply without `variable`, by Fourier and Motzkin's elimination.
    fn shadow(&self, rows: &[Row], variable: usize) -> Counted<Vec<Row>> {
        let with =
            |sign: fn(&Int) -> bool| rows.iter().filter(move |row| sign(&row.terms[variable]));
        if with(Int::is_positive).count() * with(Int::is_negative).count() > MOST_ROWS {
            return Err(Error::Unsupported(
                "the arithmetic needs too many inequalities".to_owned(),
            )
            .into());
        }
        let mut shadow = Vec::from_iter(with(Int::is_zero).cloned());
        for (lower, upper) in with(Int::is_positive)
            .flat_map(|lower| with(Int::is_negative).map(move |upper| (lower, upper)))
        {
            self.meter.tick(4 + self.width as u64)?;
            shadow.push(Row::cut(&[
                (-&upper.terms[variable], lower),
                (lower.terms[variable].clone(), upper),
            ]));
        }
        Ok(shadow)
    }

    /// Uses the equation that the two opposite rows make to remove one variable exactly.
    fn substitute(
        &self,
        mut rows: Vec<Row>,
        mut equation: [Row; 2],
        depth: usize,
    ) -> Counted<Outcome> {
        // Euclid's algorithm changes variables until the equation has only one, with coefficient 1 or -1.
        let mut changes = Vec::new();
        let variable = loop {
            let terms = equation[0].terms.clone();
            let used = Vec::from_iter((1..self.width).filter(|&i| !terms[i].is_zero()));
            let least = used
                .iter()
                .copied()
                .min_by_key(|&i| terms[i].abs())
                .ok_or_else(lost)?;
            if used.len() == 1 {
                break least;
            }
            for other in used.into_iter().filter(|&other| other != least) {
                self.meter.tick(rows.len() as u64)?;
                let times =
                    (&terms[other] * &terms[least]).div_floor(&(&terms[least] * &terms[least]));
                for row in rows.iter_mut().chain(&mut equation) {
                    row.terms[other] = &row.terms[other] - &(&times * &row.terms[least]);
                }
                changes.push((least, other, times));
            }
        };
        equation.sort_by_key(|row| row.terms[variable].clone());
        let remove = |row: Row| match &row.terms[variable] {
            count if count.is_zero() => row,
            count => Row::cut(&[
                (Int::ONE, &row),
                (count.abs(), &equation[usize::from(count.is_negative())]),
            ]),
        };
        let mut outcome = self.solve(rows.into_iter().map(remove).collect(), depth + 1)?;
        if let Solution(values) = &mut outcome {
            values[variable] = equation[0].terms[0].clone();
            for (least, other, times) in changes.into_iter().rev() {
                values[least] = &values[least] - &(&times * &values[other]);
            }
        }
        Ok(outcome)
    }
}

fn lost() -> Error {
    Error::Unsupported("internal error: the integer solver lost its solution".to_owned())
}

/// How many values the bounds on one `side` of `variable` could leave between the real and the integer solutions.
fn slack(rows: &[Row], variable: usize, side: i64) -> Int {
    rows.iter()
        .map(|row| (&row.terms[variable] * &side.into() - Int::ONE).max(Int::ZERO))
        .sum()
}

/// What removing `variable` costs, if it occurs: the cases that may remain, then the rows that it makes.
fn cost(rows: &[Row], variable: usize) -> Option<(Int, usize, usize)> {
    let [lower, upper] = [Int::is_positive, Int::is_negative]
        .map(|sign| rows.iter().filter(|row| sign(&row.terms[variable])).count());
    (lower + upper > 0).then(|| {
        (
            slack(rows, variable, 1).min(slack(rows, variable, -1)),
            lower * upper,
            variable,
        )
    })
}

/// Gives `variable` a value that meets `rows`, the least one if there is a least.
fn extend(rows: &[Row], variable: usize, mut values: Vec<Int>) -> Option<Vec<Int>> {
    values[variable] = Int::ZERO;
    let bounds = |sign: fn(&Int) -> bool| {
        let bounding = rows.iter().filter(|row| sign(&row.terms[variable]));
        bounding
            .map(|row| dot(&row.terms, &values).div_floor(&row.terms[variable].abs()))
            .min()
    };
    values[variable] = match (
        bounds(Int::is_positive).map(|bound| -&bound),
        bounds(Int::is_negative),
    ) {
        (Some(least), Some(most)) if least > most => return None,
        (least, most) => least.or(most).unwrap_or_default(),
    };
    Some(values)
}
