//! A piece in a normal form, from which both its condition and its picture are read.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use bvass_certificate::{BigInt, Linear, Piece};

use super::elimination::{
    self, FEW_VARIABLES, MOST_EXAMINED, implies, is_short, projected, pruned, tidied,
};
use super::relaxation;
use crate::math::Int;
use crate::math::forms::{self, Form};
use crate::math::polyhedra::{Interval, Polyhedron, Recount};
use crate::output::effort::within;

/// Past these sizes, or with long coefficients, a piece gets no normal form. That bounds the work on it.
/// The search stays far below them.
const MOST_COUNTS: usize = 16;
const MOST_CONSTRAINTS: usize = 500;
/// The time for making the coefficients of the existential variables small.
const SHORTENING_TICKS: u64 = 100_000;

/// The piece is too large for a normal form.
#[derive(Debug)]
pub struct TooIntricate;

/// A Z-polyhedron in echelon form, whose constraints imply that its counters are natural.
///
/// The first counts are *visible*: each has a pivot, a counter that rises with it and has no later
/// count. So the counters determine them. The others are *hidden*, and occur only in constraints.
/// An operation that finds the shape to be empty returns `None`.
#[derive(Clone)]
pub struct Shape {
    polyhedron: Polyhedron,
    /// For each visible count, the position of its pivot among the counters.
    pub pivots: Vec<usize>,
}

/// Each counter that `piece` mentions, as a term over its counts.
pub fn counter_terms(piece: &Piece) -> BTreeMap<usize, Linear> {
    let mut rows: BTreeMap<usize, Vec<(usize, BigInt)>> = BTreeMap::new();
    for (counter, _) in piece.base.entries() {
        rows.entry(*counter).or_default();
    }
    for (count, generator) in piece.generators.iter().enumerate() {
        for (counter, entry) in generator.entries() {
            let row = rows.entry(*counter).or_default();
            row.push((count, entry.clone()));
        }
    }
    let term = |counter, row: Vec<_>| Linear {
        constant: piece.base.get(counter).clone(),
        coefficients: row.into(),
    };
    rows.into_iter()
        .map(|(counter, row)| (counter, term(counter, row)))
        .collect()
}

impl Shape {
    /// The projection of `piece` on `counters`. One that is `None` is always 0.
    pub fn of(
        piece: &Piece,
        counters: impl IntoIterator<Item = Option<usize>>,
    ) -> Result<Option<Shape>, TooIntricate> {
        let counts = piece.generators.len();
        if counts > MOST_COUNTS {
            return Err(TooIntricate);
        }
        let terms = counter_terms(piece);
        let rows = piece.constraints.iter().chain(terms.values());
        let rows = Vec::from_iter(rows.map(|term| forms::dense(term, counts)));
        if !rows.iter().all(|row| is_short(row)) {
            return Err(TooIntricate);
        }
        // Merging parallel rows takes quadratic time, so the cap is tested along the way.
        let mut constraints = Vec::new();
        for batch in rows.chunks(MOST_CONSTRAINTS) {
            constraints = forms::tightest([&constraints, batch].concat());
            if constraints.len() > MOST_CONSTRAINTS {
                return Err(TooIntricate);
            }
        }
        let zero = Linear::default();
        let form = |counter: Option<usize>| {
            let term = counter.and_then(|counter| terms.get(&counter));
            forms::dense(term.unwrap_or(&zero), counts)
        };
        let recount = Recount::new(Polyhedron {
            state: piece.state,
            counts,
            point: counters.into_iter().map(form).collect(),
            constraints,
        });
        Ok(Shape::arranged(recount).and_then(Shape::simplified))
    }

    /// The same points in echelon form.
    fn arranged(mut recount: Recount) -> Option<Shape> {
        let pivots = recount.echelon();
        // A combination of existential variables that no constraint sees is dropped. Failing that they stay
        // as they are, since they are likely to mean something.
        let mut reduced = Recount::new(recount.polyhedron.clone());
        reduced.drop_unseen_hidden(pivots.len());
        if reduced.polyhedron.counts < recount.polyhedron.counts {
            recount = reduced;
        }
        let mut polyhedron = recount.polyhedron;
        polyhedron.constraints = tidied(polyhedron.constraints)?;
        Some(Shape { polyhedron, pivots })
    }

    /// Each counter, as a form in the counts.
    pub fn counters(&self) -> &[Form] {
        &self.polyhedron.point
    }

    pub fn constraints(&self) -> &[Form] {
        &self.polyhedron.constraints
    }

    /// How many counts there are.
    pub fn counts(&self) -> usize {
        self.polyhedron.counts
    }

    /// How many of them are visible.
    pub fn rank(&self) -> usize {
        self.pivots.len()
    }

    /// The columns of the existential variables.
    pub fn hidden(&self) -> RangeInclusive<usize> {
        self.rank() + 1..=self.counts()
    }

    /// The count at `column`, as a form.
    pub fn variable(&self, column: usize) -> Form {
        forms::variable(column, self.counts())
    }

    /// Roughly how much work it is to simplify the shape. A triangle takes some dozens.
    pub fn weight(&self) -> usize {
        let words = |row: &Form| (elimination::bits(row) / 64) as usize + 1;
        let size: usize = self.constraints().iter().map(words).sum();
        // Linear programs take over from elimination, and their cost grows more slowly.
        size * self.counts().pow(2) * self.counts().min(FEW_VARIABLES) + 1
    }

    /// The part that also meets `further`.
    pub fn restricted(&self, further: &[Form]) -> Option<Shape> {
        let mut part = self.clone();
        part.polyhedron.constraints = tidied([self.constraints(), further].concat())?;
        Some(part)
    }

    /// The part where `form` is 0, with one count fewer. The form must mention a count.
    pub fn slice(&self, form: Form) -> Option<Shape> {
        let mut recount = Recount::new(self.polyhedron.clone());
        if !recount.solve(form) {
            return None;
        }
        Shape::arranged(recount)
    }

    /// The shape without the existential variable at `column`. It may gain points, unless the elimination is exact.
    pub fn shadow(&self, column: usize) -> Option<Shape> {
        let mut recount = Recount::new(Polyhedron {
            constraints: elimination::shadow(self.constraints(), column)?,
            ..self.polyhedron.clone()
        });
        recount.remove(column);
        Shape::arranged(recount)
    }

    /// The shape without any existential variable. It may gain points.
    pub fn hull(&self) -> Option<Shape> {
        if self.hidden().count() > 1
            && let Some(sides) = self.projection(self.constraints())
        {
            return self.bounded_by(sides);
        }
        let mut hull = self.clone();
        while let Some(column) = hull.hidden().last() {
            hull = hull.shadow(column)?;
        }
        Some(hull)
    }

    /// A part of the shape that needs no existential variable, if one is found.
    ///
    /// This is the unit cube test of Bromberger and Weidenbach. Where rational values meet each constraint with room
    /// for half of its coefficients, the nearest integers meet it too.
    pub fn core(&self) -> Option<Shape> {
        let narrowed = |row: &Form| {
            let sway: Int = row[self.hidden()].iter().map(Int::abs).sum();
            forms::lowered(row, &sway.div_floor(&2.into()))
        };
        let rows = Vec::from_iter(self.constraints().iter().map(narrowed));
        self.bounded_by(self.projection(&rows)?)?.simplified()
    }

    /// What `rows` say of the visible counts. `None` if those are over two, or it takes too long.
    fn projection(&self, rows: &[Form]) -> Option<Vec<Form>> {
        let project = || relaxation::projection(rows, self.counts(), self.rank());
        (self.rank() <= 2).then(project)?
    }

    /// The points of the shape's lattice that meet `sides`, which mention no existential variable.
    fn bounded_by(&self, sides: Vec<Form>) -> Option<Shape> {
        Shape::arranged(Recount::new(Polyhedron {
            constraints: sides,
            ..self.polyhedron.clone()
        }))
    }

    /// Forms to split the shape on. Fixing the value of one removes a count, and what is left in the end is a
    /// polygon, or *copy*.
    ///
    /// They are the constraints on its existential variables, and then those variables. The constraints of a state
    /// equation are its rule counts, and one with a long displacement has few values in any window.
    pub fn copy_numbers(&self) -> Vec<Form> {
        let has_hidden = |row: &&Form| !forms::is_constant(&row[self.rank()..]);
        let rows = self
            .constraints()
            .iter()
            .filter(has_hidden)
            .take(MOST_EXAMINED);
        rows.cloned()
            .chain(self.hidden().map(|column| self.variable(column)))
            .collect()
    }

    /// Bounds on the values of `form`.
    pub fn range(&self, form: &Form) -> Option<Interval> {
        if self.counts() > FEW_VARIABLES {
            return self.ranges(std::slice::from_ref(form))?.pop();
        }
        let mut recount = Recount::new(Polyhedron {
            state: self.polyhedron.state,
            counts: self.counts(),
            point: vec![form.clone()],
            constraints: self.constraints().to_vec(),
        });
        if recount.echelon().is_empty() {
            return Some(Interval {
                least: Some(form[0].clone()),
                most: Some(form[0].clone()),
            });
        }
        // The form now mentions only the first count, and rises with it.
        let Polyhedron {
            point, constraints, ..
        } = recount.polyhedron;
        let first = Interval::of_first(&projected(&constraints, 2..=self.counts())?);
        if first.is_empty() {
            return None;
        }
        let value = |count: Int| forms::dot(&point[0], &[Int::ONE, count]);
        Some(Interval {
            least: first.least.map(value),
            most: first.most.map(value),
        })
    }

    /// Bounds on the values of each of `forms`, at the rational points.
    pub fn ranges(&self, forms: &[Form]) -> Option<Vec<Interval>> {
        relaxation::ranges(self.constraints(), self.counts(), forms)
    }

    pub fn is_refuted(&self) -> bool {
        elimination::is_refuted(self.constraints(), self.counts())
    }

    /// The same points, with as few counts as can be found.
    pub fn simplified(mut self) -> Option<Shape> {
        loop {
            if let Some(equation) = self.stated_equation() {
                self = self.slice(equation.clone())?;
                continue;
            }
            if self.is_refuted() {
                return None;
            }
            if let Some(equation) = self.implied_equation() {
                self = self.slice(equation.clone())?;
                continue;
            }
            if self.hidden().is_empty() {
                return Some(self);
            }
            if self.hidden().count() > 1 {
                self = self.without_slack()?;
            }
            self.polyhedron.constraints = pruned(self.polyhedron.constraints, &[]);
            let mut exact = self.exact_column();
            if exact.is_none() && self.hidden().count() > 1 {
                self = self.shortened()?;
                exact = self.exact_column();
            }
            match exact {
                Some(column) => self = self.shadow(column)?,
                None => return Some(self),
            }
        }
    }

    /// An existential variable whose elimination adds no point.
    fn exact_column(&self) -> Option<usize> {
        let passing = |test: fn(&[Form], usize) -> bool| {
            self.hidden()
                .find(|&column| test(self.constraints(), column))
        };
        passing(elimination::is_exact).or_else(|| passing(elimination::has_room))
    }

    /// The shape without the constraints that its existential variables can always be moved to meet.
    fn without_slack(mut self) -> Option<Shape> {
        for _ in 0..MOST_EXAMINED {
            let Some(row) = relaxation::slack_row(self.constraints(), self.counts(), self.rank())
            else {
                break;
            };
            self.polyhedron.constraints.remove(row);
        }
        Shape::arranged(Recount::new(self.polyhedron))
    }

    /// The same points, with small coefficients for the existential variables.
    fn shortened(self) -> Option<Shape> {
        let rank = self.rank();
        let mut recount = Recount::new(self.polyhedron);
        // Each of its changes keeps the points, so it may stop anywhere.
        within(SHORTENING_TICKS, |ticker| {
            recount.shorten_hidden(rank, ticker)
        });
        Shape::arranged(recount)
    }

    /// A constraint whose opposite is one too.
    fn stated_equation(&self) -> Option<&Form> {
        let mut examined = self.constraints().iter().take(MOST_EXAMINED);
        examined.find(|row| self.constraints().contains(&forms::negated(row)))
    }

    /// A constraint that is never positive.
    fn implied_equation(&self) -> Option<&Form> {
        let rows = self.constraints();
        if self.counts() > FEW_VARIABLES {
            return Some(&rows[*relaxation::tight_rows(rows, self.counts()).first()?]);
        }
        let mut examined = rows.iter().take(MOST_EXAMINED);
        examined.find(|row| implies(rows, &forms::negated(row)))
    }
}
