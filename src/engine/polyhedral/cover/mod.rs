//! Whether a polyhedron lies inside a union of polyhedra: a point that escapes, or the argument that none does.
//!
//! A solution of the branch in hand shows which polyhedron to try. Its counts there become terms, and each
//! condition that they must meet becomes a split, whose other side is covered in the same way.

mod place;

use bvass_certificate::{Argument, Move, Quotient};

use super::normal_form::NormalForm;
use crate::math::Int;
use crate::math::forms::{self, Form, Values, dot, trimmed};
use crate::math::polyhedra::Polyhedron;
use crate::proof::inequalities::{Outcome, solve};
use crate::proof::moves;
use crate::ticks::{Counted, Ticker};

/// The counts of a polyhedron, but for a multiple of one direction that is still to be chosen.
#[derive(Clone)]
pub struct Chart {
    /// Forms in the counts of what is placed in it.
    pub counts: Vec<Form>,
    /// What the free choice adds to each count.
    pub direction: Vec<Int>,
}

/// Something that a point may be placed in.
#[derive(Clone, Copy)]
pub enum Container<'a> {
    /// It has one existential variable at most.
    NormalForm(&'a NormalForm),
    /// A polyhedron, with its normal form, and its own counts in those of the normal form.
    Unnormalised {
        polyhedron: &'a Polyhedron,
        normal_form: &'a NormalForm,
        old_counts: &'a [Form],
    },
    /// A polyhedron that is known to have every point, at these counts.
    Charted {
        polyhedron: &'a Polyhedron,
        chart: &'a Chart,
    },
}

/// The counts of a point of `subject` that none of `normal_forms` has.
pub fn escape(
    subject: &Polyhedron,
    normal_forms: &[&NormalForm],
    ticker: &Ticker,
) -> Counted<Option<Values>> {
    let containers = Vec::from_iter(normal_forms.iter().copied().map(Container::NormalForm));
    Coverer::new(subject, &containers, None, ticker).cover(0)
}

/// The argument that `subject` lies inside `containers`, which it numbers by position, if it does.
pub fn argument(
    subject: &Polyhedron,
    containers: &[Container],
    ticker: &Ticker,
) -> Counted<Option<Argument>> {
    let mut coverer = Coverer::new(subject, containers, Some(Vec::new()), ticker);
    if coverer.cover(0)?.is_some() {
        return Ok(None);
    }
    let quotient = |division: &Division| Quotient {
        dividend: forms::sparse(&division.dividend),
        modulus: division.modulus.big(),
    };
    let quotients = coverer.divisions.iter().map(quotient).collect();
    Ok(coverer.moves.map(|moves| Argument { quotients, moves }))
}

/// A variable after the subject's counts: `floor(dividend / modulus)`.
#[derive(PartialEq)]
struct Division {
    /// It has no zeros at its end.
    dividend: Form,
    modulus: Int,
}

struct Coverer<'a> {
    subject: &'a Polyhedron,
    containers: &'a [Container<'a>],
    ticker: &'a Ticker<'a>,
    divisions: Vec<Division>,
    /// What holds in the branch in hand.
    given: Vec<Form>,
    /// The positions of the containers that the branch in hand has been cut off from.
    visited: Vec<usize>,
    /// `None` if only the answer is wanted.
    moves: Option<Vec<Move>>,
}

impl<'a> Coverer<'a> {
    fn new(
        subject: &'a Polyhedron,
        containers: &'a [Container],
        moves: Option<Vec<Move>>,
        ticker: &'a Ticker,
    ) -> Self {
        Coverer {
            subject,
            containers,
            ticker,
            divisions: Vec::new(),
            given: subject.rows(),
            visited: Vec::new(),
            moves,
        }
    }

    fn variables(&self) -> usize {
        self.subject.counts + self.divisions.len()
    }

    fn record(&mut self, next: impl FnOnce() -> Move) {
        if let Some(moves) = &mut self.moves {
            moves.push(next());
        }
    }

    /// Closes the branch in hand, or returns the counts of a point of it that escapes.
    fn cover(&mut self, depth: usize) -> Counted<Option<Values>> {
        self.ticker.descend(4 * depth)?;
        let Some(counts) = self.solution()? else {
            return Ok(None);
        };
        let point = self.subject.at(&counts);
        self.ticker.tick(3 * self.containers.len() as u64)?;
        let has_point = |container: &Container| match container {
            Container::NormalForm(normal_form) | Container::Unnormalised { normal_form, .. } => {
                normal_form.contains(&point)
            }
            Container::Charted { .. } => true,
        };
        let Some(position) = self.containers.iter().position(has_point) else {
            return Ok(Some(counts));
        };
        let before = self.given.len();
        let container = self.containers[position];
        let is_first_visit = !self.visited.contains(&position);
        self.visited.push(position);
        if let Some(escaping) = self.split_off(self.outline(container), &counts, depth)? {
            return Ok(Some(escaping));
        }
        let (polyhedron, terms) = self.place(container, &counts, is_first_visit);
        if let Some(escaping) =
            self.split_off(self.conditions(polyhedron, &terms), &counts, depth)?
        {
            return Ok(Some(escaping));
        }
        self.record(|| Move::Inside {
            piece: position,
            counts: terms.iter().map(|form| forms::sparse(form)).collect(),
        });
        self.given.truncate(before);
        self.visited.pop();
        Ok(None)
    }

    /// Narrows the branch to `conditions`, which hold `at` some counts, and covers all that this cuts off.
    fn split_off(
        &mut self,
        conditions: Vec<Form>,
        at: &Values,
        depth: usize,
    ) -> Counted<Option<Values>> {
        for condition in conditions {
            if self.holds(&condition) {
                continue;
            }
            if self.value(&condition, at).is_negative() {
                return Ok(Some(at.clone()));
            }
            let otherwise = forms::complement(&condition);
            self.record(|| Move::Split(forms::sparse(&otherwise)));
            self.given.push(otherwise);
            if let Some(escaping) = self.cover(depth + 1)? {
                return Ok(Some(escaping));
            }
            self.given.pop();
            self.given.push(condition);
        }
        Ok(None)
    }

    /// The edges of a polyhedron with a sparse lattice. They come first, so that what lies beyond them is
    /// covered once, and not again for each class of the lattice.
    fn outline(&self, container: Container) -> Vec<Form> {
        match container {
            Container::NormalForm(normal_form)
                if normal_form.hidden() == 0 && normal_form.spacing() != Int::ONE =>
            {
                let edges = normal_form.constraints_on(&self.subject.point, self.subject.counts);
                edges.into_iter().map(forms::lowest_terms).collect()
            }
            _ => Vec::new(),
        }
    }

    /// The subject's counts at a point of the branch. If it has none, the moves that show it are recorded.
    fn solution(&mut self) -> Counted<Option<Values>> {
        // The quotients of other branches are left out, since the solver's time grows with the width.
        let is_used = |&column: &usize| {
            let mentions = |row: &Form| row.get(column).is_some_and(|value| !value.is_zero());
            column <= self.subject.counts || self.given.iter().any(mentions)
        };
        let columns = Vec::from_iter((0..=self.variables()).filter(is_used));
        let narrowed = |row: &Form| {
            columns
                .iter()
                .map(|&column| row.get(column).cloned().unwrap_or_default())
                .collect()
        };
        let rows = Vec::from_iter(self.given.iter().map(narrowed));
        match solve(&rows, columns.len(), self.ticker)? {
            Outcome::Solution(mut values) => {
                values.truncate(self.subject.counts + 1);
                Ok(Some(values))
            }
            Outcome::Refuted(refutation) => {
                let widened = |form: &[Int]| {
                    let mut wide = forms::constant(Int::ZERO, columns[columns.len() - 1]);
                    for (&column, value) in columns.iter().zip(form) {
                        wide[column] = value.clone();
                    }
                    forms::sparse(&wide)
                };
                if let Some(recorded) = &mut self.moves {
                    moves::write(&refutation, &widened, recorded);
                }
                Ok(None)
            }
        }
    }

    /// What must hold for the subject's point to be that of `polyhedron` at `counts`.
    fn conditions(&self, polyhedron: &Polyhedron, counts: &[Form]) -> Vec<Form> {
        let mut conditions = Vec::new();
        for (own, other) in self.subject.point.iter().zip(&polyhedron.point) {
            let mut difference = own.clone();
            forms::subtract(&mut difference, &forms::substituted(other, counts, 0));
            conditions.push(forms::negated(&difference));
            conditions.push(difference);
        }
        let constraints = polyhedron.constraints.iter();
        conditions.extend(constraints.map(|constraint| forms::substituted(constraint, counts, 0)));
        conditions
    }

    /// Whether `condition` needs no split. The checker sees only constants and terms that are given.
    fn holds(&self, condition: &Form) -> bool {
        if forms::is_constant(condition) {
            return !condition[0].is_negative();
        }
        self.given.iter().any(|row| {
            let is_enough = if self.moves.is_some() {
                row[0] == condition[0]
            } else {
                row[0] <= condition[0]
            };
            is_enough && trimmed(&row[1..]) == trimmed(&condition[1..])
        })
    }

    /// The value of `form` where the subject's counts are `at`.
    fn value(&self, form: &Form, at: &Values) -> Int {
        let mut values = at.clone();
        let quotients = form.len().saturating_sub(at.len());
        for division in self.divisions.iter().take(quotients) {
            values.push(dot(&division.dividend, &values).div_floor(&division.modulus));
        }
        dot(form, &values)
    }
}
