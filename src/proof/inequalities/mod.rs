//! Linear inequalities over the integers: a solution, or a refutation by splits and cuts.
//!
//! The method is Pugh's Omega test. Its cost depends on the coefficients, and not on the size of the constants.
//! Where it would need many splinters or rows, [`branching`] takes over, on the [`simplex`] method.

mod branching;
mod simplex;
#[cfg(test)]
mod tests;

use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

pub use self::simplex::{Least, Relaxation};
use crate::Error;
use crate::math::Int;
use crate::math::forms::divisor;
pub use crate::math::forms::{Form, adjusted, complement, dot};
use crate::ticks::{Counted, Stop, Ticker};
use crate::tuning::omega::{FEW_ROWS, FEW_SPLINTERS, MOST_ROWS, MOST_SIMPLEX_VARIABLES};

/// An inequality, with the positive combination that it is cut from. An assumption has none.
pub struct Inequality {
    pub form: Form,
    pub cut_from: Vec<(Int, Rc<Inequality>)>,
}

/// Why some assumptions have no integer solution.
pub enum Refutation {
    /// This inequality is a negative constant.
    Absurd(Rc<Inequality>),
    /// One refutation where the form holds, and one where its complement does.
    Split(Form, Box<[Refutation; 2]>),
}

impl Refutation {
    /// The forms that it uses without cutting them from others.
    pub fn assumptions(&self) -> FxHashSet<&Form> {
        let mut inequalities = Vec::new();
        let mut branches = vec![self];
        while let Some(branch) = branches.pop() {
            match branch {
                Refutation::Absurd(absurd) => inequalities.push(absurd),
                Refutation::Split(_, halves) => branches.extend(halves.iter()),
            }
        }
        let mut seen = FxHashSet::default();
        let mut forms = FxHashSet::default();
        while let Some(inequality) = inequalities.pop() {
            if inequality.cut_from.is_empty() {
                forms.insert(&inequality.form);
            } else if seen.insert(Rc::as_ptr(inequality)) {
                inequalities.extend(inequality.cut_from.iter().map(|(_, premise)| premise));
            }
        }
        forms
    }
}

pub enum Outcome {
    /// 1, then a value for each variable, so that a form's value is a dot product.
    Solution(Vec<Int>),
    Refuted(Refutation),
}

use Outcome::{Refuted, Solution};

impl Outcome {
    pub fn solution(self) -> Option<Vec<Int>> {
        match self {
            Solution(values) => Some(values),
            Refuted(_) => None,
        }
    }
}

/// An inequality, and its terms in the variables that the solver has changed to.
#[derive(Clone)]
struct Row {
    terms: Form,
    inequality: Rc<Inequality>,
}

impl Row {
    fn assumption(terms: Form, form: Form) -> Row {
        let cut_from = Vec::new();
        let inequality = Rc::new(Inequality { form, cut_from });
        Row { terms, inequality }
    }

    /// An assumption from before any change of variables.
    fn given(form: Form) -> Row {
        Row::assumption(form.clone(), form)
    }

    /// The refutation by two rows that add up to a negative constant.
    fn clash([first, second]: &[Row; 2]) -> Refutation {
        let sum = Row::cut(&[(Int::ONE, first), (Int::ONE, second)]);
        Refutation::Absurd(sum.inequality)
    }

    /// The assumption `sign * self + constant >= 0`.
    fn assume(&self, sign: i64, constant: &Int) -> Row {
        Row::assumption(
            adjusted(&self.terms, sign, constant),
            adjusted(&self.inequality.form, sign, constant),
        )
    }

    /// A positive combination, divided by the common divisor of its coefficients.
    fn cut(parts: &[(Int, &Row)]) -> Row {
        let (_, first) = parts[0];
        let combine = |form_of: fn(&Row) -> &Form| {
            let entry = |i: usize| {
                parts
                    .iter()
                    .map(|(times, row)| times * &form_of(row)[i])
                    .sum()
            };
            let mut sum = Form::from_iter((0..first.terms.len()).map(entry));
            let divisor = divisor(&sum).max(Int::ONE);
            for value in &mut sum {
                *value = value.div_floor(&divisor);
            }
            sum
        };
        let form = combine(|row| &row.inequality.form);
        let cut_from = parts
            .iter()
            .map(|(times, row)| (times.clone(), row.inequality.clone()))
            .collect();
        Row {
            terms: combine(|row| &row.terms),
            inequality: Rc::new(Inequality { form, cut_from }),
        }
    }
}

/// For each list of coefficients, the row with the least constant.
type Tightest = IndexMap<Form, Row, FxBuildHasher>;

/// Keeps the tightest of parallel rows, in lowest terms. Fails with a row that is a negative constant.
fn tightest(rows: Vec<Row>, ticker: &Ticker) -> Counted<Result<Tightest, Rc<Inequality>>> {
    let mut tightest = Tightest::default();
    for mut row in rows {
        ticker.allocate::<Int>(row.terms.len())?;
        if divisor(&row.terms) > Int::ONE {
            row = Row::cut(&[(Int::ONE, &row)]);
        }
        let (constant, coefficients) = (&row.terms[0], &row.terms[1..]);
        if coefficients.iter().all(Int::is_zero) {
            if constant.is_negative() {
                return Ok(Err(row.inequality));
            }
        } else if tightest
            .get(coefficients)
            .is_none_or(|known| *constant < known.terms[0])
        {
            tightest.insert(coefficients.to_vec(), row);
        }
    }
    Ok(Ok(tightest))
}

/// Two rows with opposite coefficients. Each has a value from 0 to `gap`.
struct Strip {
    gap: Int,
    sides: [Row; 2],
}

fn narrowest_strip(rows: &Tightest) -> Option<Strip> {
    let strips = rows.values().filter_map(|row| {
        let negated = Form::from_iter(row.terms[1..].iter().map(|value| -value));
        let opposite = rows.get(&negated)?;
        Some((&row.terms[0] + &opposite.terms[0], [row, opposite]))
    });
    let (gap, sides) = strips.min_by(|(a, _), (b, _)| a.cmp(b))?;
    let sides = sides.map(Row::clone);
    Some(Strip { gap, sides })
}

/// Decides whether `forms`, each of `width` entries, can all be at least 0.
pub fn solve(forms: &[Form], width: usize, ticker: &Ticker) -> Counted<Outcome> {
    let omega = Omega { width, ticker };
    let rows = omega.collect(forms.iter().cloned().map(Row::given))?;
    match omega.solve(rows, 0) {
        Ok(outcome) => Ok(outcome),
        Err(Halt::Stopped(stop)) => Err(stop),
        Err(Halt::TooCostly) => Relaxation::new(forms.iter().cloned(), width - 1, ticker).solve(),
    }
}

/// Why the Omega test ends without an outcome.
enum Halt {
    Stopped(Stop),
    /// Branch and bound is likely to do better.
    TooCostly,
}

impl<T: Into<Stop>> From<T> for Halt {
    fn from(stop: T) -> Halt {
        Halt::Stopped(stop.into())
    }
}

struct Omega<'a> {
    width: usize,
    ticker: &'a Ticker<'a>,
}

impl Omega<'_> {
    /// Collects `rows` under the memory limit. They are dense, and a query has a variable and two
    /// rows for each `mod`, so one copy of them all can take gigabytes.
    fn collect<T>(&self, rows: impl IntoIterator<Item = T>) -> Counted<Vec<T>> {
        let noted = |row| self.ticker.allocate::<Int>(self.width).map(|()| row);
        rows.into_iter().map(noted).collect()
    }

    /// Leaves a costly problem to branch and bound, if its dense basis is small enough.
    fn give_way_if(&self, is_costly: bool) -> Result<(), Halt> {
        if is_costly && self.width <= MOST_SIMPLEX_VARIABLES.get() {
            return Err(Halt::TooCostly);
        }
        Ok(())
    }

    /// A copy of `rows`, and then `added`.
    fn copy(&self, rows: &[Row], added: Option<Row>) -> Counted<Vec<Row>> {
        self.collect(rows.iter().cloned().chain(added))
    }

    fn solve(&self, rows: Vec<Row>, depth: usize) -> Result<Outcome, Halt> {
        self.ticker.descend(4 * depth)?;
        let long_numbers: u64 = rows
            .iter()
            .flat_map(|row| &row.terms)
            .map(Int::extra_words)
            .sum();
        self.ticker
            .tick((rows.len() * (4 + self.width / 2)) as u64 + 4 * long_numbers)?;
        let tightest = match tightest(rows, self.ticker)? {
            Ok(tightest) => tightest,
            Err(absurd) => return Ok(Refuted(Refutation::Absurd(absurd))),
        };
        let narrowest = narrowest_strip(&tightest);
        let rows = Vec::from_iter(tightest.into_values());
        let eliminations = (1..self.width).filter_map(|variable| Elimination::of(&rows, variable));
        let Some(cheapest) = eliminations.min() else {
            let mut origin = vec![Int::ZERO; self.width];
            origin[0] = Int::ONE;
            return Ok(Solution(origin));
        };
        match narrowest {
            Some(Strip { gap, sides }) if gap.is_negative() => Ok(Refuted(Row::clash(&sides))),
            Some(Strip { gap, sides }) if gap.is_zero() => self.substitute(rows, sides, depth),
            _ => self.eliminate(&rows, cheapest, narrowest, depth),
        }
    }

    /// Solves `rows` without one variable, and splits if no integer value of it fits that solution.
    fn eliminate(
        &self,
        rows: &[Row],
        elimination: Elimination,
        narrowest: Option<Strip>,
        depth: usize,
    ) -> Result<Outcome, Halt> {
        let Elimination {
            splinters,
            variable,
            ..
        } = elimination;
        let values = match self.solve(self.shadow(rows, variable)?, depth + 1)? {
            Solution(values) => values,
            refuted => return Ok(refuted),
        };
        if let Some(values) = extend(rows, variable, values) {
            return Ok(Solution(values));
        }
        let least_cases = narrowest
            .as_ref()
            .map_or(&splinters, |strip| (&strip.gap).min(&splinters));
        self.give_way_if(*least_cases > FEW_SPLINTERS.get().into())?;
        // A narrow strip has fewer values to try than the elimination has, so halve it instead.
        if let Some(Strip {
            gap,
            sides: [row, _],
        }) = narrowest
            && gap < splinters
        {
            let middle = gap.div_ceil(&2.into());
            return self.split(rows, &row, &middle, depth, |rows| {
                self.solve(rows, depth + 1)
            });
        }
        let side = if splinters == slack(rows, variable, 1) {
            1
        } else {
            -1
        };
        let is_loose = |row: &&Row| &row.terms[variable] * &side.into() > Int::ONE;
        let loose = self.collect(rows.iter().filter(is_loose).cloned())?;
        self.tighten(self.copy(rows, None)?, &loose, rows, variable, depth)
    }

    /// Splits on `row >= bound`. `above` handles the branch where that holds.
    fn split(
        &self,
        rows: &[Row],
        row: &Row,
        bound: &Int,
        depth: usize,
        above: impl FnOnce(Vec<Row>) -> Result<Outcome, Halt>,
    ) -> Result<Outcome, Halt> {
        let high = row.assume(1, &-bound);
        let low = row.assume(-1, &(bound - &Int::ONE));
        let form = high.inequality.form.clone();
        let first = match above(self.copy(rows, Some(high))?)? {
            Refuted(first) => first,
            solution => return Ok(solution),
        };
        Ok(match self.solve(self.copy(rows, Some(low))?, depth + 1)? {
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
    ) -> Result<Outcome, Halt> {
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
    fn shadow(&self, rows: &[Row], variable: usize) -> Result<Vec<Row>, Halt> {
        let with =
            |sign: fn(&Int) -> bool| rows.iter().filter(move |row| sign(&row.terms[variable]));
        let pairs = with(Int::is_positive).count() * with(Int::is_negative).count();
        self.give_way_if(pairs > FEW_ROWS.get())?;
        if pairs > MOST_ROWS.get() {
            let cause = "the arithmetic needs too many inequalities";
            return Err(Error::unsupported(cause).into());
        }
        let mut shadow = self.collect(with(Int::is_zero).cloned())?;
        for lower in with(Int::is_positive) {
            for upper in with(Int::is_negative) {
                self.ticker.tick(4 + self.width as u64)?;
                shadow.push(Row::cut(&[
                    (-&upper.terms[variable], lower),
                    (lower.terms[variable].clone(), upper),
                ]));
            }
        }
        Ok(shadow)
    }

    /// Uses the equation that the two opposite rows make to remove one variable exactly.
    fn substitute(
        &self,
        mut rows: Vec<Row>,
        mut equation: [Row; 2],
        depth: usize,
    ) -> Result<Outcome, Halt> {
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
                self.ticker.tick(rows.len() as u64)?;
                let times =
                    (&terms[other] * &terms[least]).div_floor(&(&terms[least] * &terms[least]));
                let shear = Shear {
                    least,
                    other,
                    times,
                };
                shear.apply(rows.iter_mut().chain(&mut equation));
                changes.push(shear);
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
        let remaining = self.collect(rows.into_iter().map(remove))?;
        let mut outcome = self.solve(remaining, depth + 1)?;
        if let Solution(values) = &mut outcome {
            values[variable] = equation[0].terms[0].clone();
            Shear::undo(&changes, values);
        }
        Ok(outcome)
    }
}

/// A change of variables that takes `times` the coefficient of `least` from that of `other`.
struct Shear {
    least: usize,
    other: usize,
    times: Int,
}

impl Shear {
    fn apply<'r>(&self, rows: impl IntoIterator<Item = &'r mut Row>) {
        for row in rows {
            row.terms[self.other] =
                &row.terms[self.other] - &(&self.times * &row.terms[self.least]);
        }
    }

    /// Takes a solution back through `changes`, to the variables from before them.
    fn undo(changes: &[Shear], values: &mut [Int]) {
        for Shear {
            least,
            other,
            times,
        } in changes.iter().rev()
        {
            values[*least] = &values[*least] - &(times * &values[*other]);
        }
    }
}

fn lost() -> Error {
    Error::Internal("the integer solver lost its solution".to_owned())
}

/// How many values the bounds on one `side` of `variable` could leave between the real and the integer solutions.
fn slack(rows: &[Row], variable: usize, side: i64) -> Int {
    rows.iter()
        .map(|row| (&row.terms[variable] * &side.into() - Int::ONE).max(Int::ZERO))
        .sum()
}

/// What removing a variable costs. The derived order puts the cheapest first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Elimination {
    /// The cases that may remain.
    splinters: Int,
    new_rows: usize,
    variable: usize,
}

impl Elimination {
    /// `None` if `variable` does not occur.
    fn of(rows: &[Row], variable: usize) -> Option<Elimination> {
        let [lower, upper] = [Int::is_positive, Int::is_negative]
            .map(|sign| rows.iter().filter(|row| sign(&row.terms[variable])).count());
        (lower + upper > 0).then(|| Elimination {
            splinters: slack(rows, variable, 1).min(slack(rows, variable, -1)),
            new_rows: lower * upper,
            variable,
        })
    }
}

/// Gives `variable` a value that meets `rows`, the least one if there is a least.
fn extend(rows: &[Row], variable: usize, mut values: Vec<Int>) -> Option<Vec<Int>> {
    values[variable] = Int::ZERO;
    let room = |sign: fn(&Int) -> bool| {
        let bounding = rows.iter().filter(|row| sign(&row.terms[variable]));
        bounding
            .map(|row| dot(&row.terms, &values).div_floor(&row.terms[variable].abs()))
            .min()
    };
    let least = room(Int::is_positive).map(|room| -&room);
    let most = room(Int::is_negative);
    values[variable] = match (least, most) {
        (Some(least), Some(most)) if least > most => return None,
        (least, most) => least.or(most).unwrap_or_default(),
    };
    Some(values)
}
