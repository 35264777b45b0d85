//! A piece in a normal form, from which both its condition and its picture are read.

use std::collections::BTreeMap;

use bvass_certificate::{BigInt, Linear, Piece, Vector};
use num_integer::Integer;
use num_traits::Zero;

use super::constraints::{
    Bounds, Interval, MOST_EXAMINED, at_most, bits, implies, projected, pruned, tidied,
};
use super::lattice::{content, dot, echelon, units};

/// Past these sizes a piece gets no normal form, which bounds the work on it. The search stays far
/// below them. The bits are those of one term's coefficients: constants may have any length.
const MOST_COUNTS: usize = 16;
const MOST_CONSTRAINTS: usize = 500;
const MOST_COEFFICIENT_BITS: u64 = 2_048;

/// The piece is too large for a normal form.
#[derive(Debug)]
pub struct TooIntricate;

/// The values of some counters, as terms over integer counts that meet constraints.
///
/// The first counts are *visible*: each has a pivot, a counter that rises with it and has no later
/// count. So the counters determine them. The others are *hidden*, and occur only in constraints.
/// An operation that finds the shape to be empty returns `None`.
#[derive(Clone, Debug)]
pub struct Shape {
    pub counters: Vec<Linear>,
    /// Terms that are at least 0. It follows from them that the counters are natural.
    pub constraints: Vec<Linear>,
    /// For each visible count, the position of its pivot in `counters`.
    pub pivots: Vec<usize>,
    /// How many counts there are.
    pub counts: usize,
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
        let terms = counter_terms(piece);
        let all = || piece.constraints.iter().chain(terms.values());
        let is_long = |term: &Linear| bits(&term.coefficients) > MOST_COEFFICIENT_BITS;
        if piece.generators.len() > MOST_COUNTS || all().any(is_long) {
            return Err(TooIntricate);
        }
        let Some(constraints) = tidied(all()) else {
            return Ok(None);
        };
        if constraints.len() > MOST_CONSTRAINTS {
            return Err(TooIntricate);
        }
        let term = |counter: Option<usize>| terms.get(&counter?).cloned();
        let counters = counters
            .into_iter()
            .map(|counter| term(counter).unwrap_or_default());
        let unarranged = Shape {
            counters: counters.collect(),
            constraints,
            pivots: Vec::new(),
            counts: piece.generators.len(),
        };
        let arranged = unarranged.rebased(&Vector::default(), units(unarranged.counts));
        Ok(arranged.and_then(Shape::simplified))
    }

    pub fn visible(&self) -> usize {
        self.pivots.len()
    }

    pub fn hidden(&self) -> std::ops::Range<usize> {
        self.visible()..self.counts
    }

    /// Roughly how much work it is to simplify the shape. A triangle takes some dozens.
    pub fn weight(&self) -> usize {
        let words = |term: &Linear| (bits(&term.coefficients) / 64) as usize + 1;
        let size: usize = self.constraints.iter().map(words).sum();
        size * self.counts.pow(3) + 1
    }

    /// The part that also meets `further`.
    pub fn restricted(&self, further: &[Linear]) -> Option<Shape> {
        Some(Shape {
            constraints: tidied(self.constraints.iter().chain(further))?,
            ..self.clone()
        })
    }

    /// The part where `term` is 0, with one count fewer. The term must mention a count.
    pub fn slice(&self, term: &Linear) -> Option<Shape> {
        let mut basis = units(self.counts);
        echelon(&mut basis, [&term.coefficients]);
        let across = basis.remove(0);
        let (steps, remainder) = term.constant.div_rem(&dot(&term.coefficients, &across));
        if !remainder.is_zero() {
            return None;
        }
        self.rebased(&across.times(&-steps), basis)
    }

    /// The shape without the hidden `count`. It may gain points, unless the elimination is exact.
    pub fn shadow(&self, count: usize) -> Option<Shape> {
        let relaxed = Shape {
            constraints: Bounds::on(count, &self.constraints).shadow()?,
            ..self.clone()
        };
        let mut basis = units(self.counts);
        basis.remove(count);
        relaxed.rebased(&Vector::default(), basis)
    }

    /// The shape without any existential variable. It may gain points.
    pub fn hull(&self) -> Option<Shape> {
        let mut hull = self.clone();
        while let Some(count) = hull.hidden().last() {
            hull = hull.shadow(count)?;
        }
        Some(hull)
    }

    /// Bounds on the values of one count.
    pub fn count_range(&self, count: usize) -> Option<Interval> {
        self.range(&Linear::variable(count))
    }

    /// Bounds on the values of `term`.
    pub fn range(&self, term: &Linear) -> Option<Interval> {
        let step = content(&term.coefficients);
        if step.is_zero() {
            return Some(Interval {
                least: Some(term.constant.clone()),
                most: Some(term.constant.clone()),
            });
        }
        // In this basis the term is `step` times the first count, plus its constant.
        let mut basis = units(self.counts);
        echelon(&mut basis, [&term.coefficients]);
        let constraints = substituted(&self.constraints, &Vector::default(), &basis);
        let first = Interval::of(&projected(&constraints, 1..self.counts)?, 0);
        if first.size().is_some_and(|size| size.is_zero()) {
            return None;
        }
        let value = |count: BigInt| count * &step + &term.constant;
        Some(Interval {
            least: first.least.map(value),
            most: first.most.map(value),
        })
    }

    pub fn is_refuted(&self) -> bool {
        projected(&self.constraints, 0..self.counts).is_none()
    }

    /// The same points, with as few counts as can be found.
    pub fn simplified(mut self) -> Option<Shape> {
        loop {
            if self.is_refuted() {
                return None;
            }
            if let Some(equation) = self.implied_equation() {
                self = self.slice(equation)?;
                continue;
            }
            if self.hidden().is_empty() {
                return Some(self);
            }
            self.constraints = pruned(self.constraints, &[], self.counts);
            let is_idle = |&count: &usize| Bounds::on(count, &self.constraints).is_exact();
            match self.hidden().find(is_idle) {
                Some(count) => self = self.shadow(count)?,
                None => return Some(self),
            }
        }
    }

    /// A constraint that is never positive.
    fn implied_equation(&self) -> Option<&Linear> {
        let mut examined = self.constraints.iter().take(MOST_EXAMINED);
        examined.find(|term| implies(&self.constraints, self.counts, &at_most(term, BigInt::ZERO)))
    }

    /// The part whose counts are `origin` plus a combination of `basis`, in normal form again.
    fn rebased(&self, origin: &Vector, mut basis: Vec<Vector>) -> Option<Shape> {
        let pivots = echelon(
            &mut basis,
            self.counters.iter().map(|term| &term.coefficients),
        );
        // A combination of existential variables that no constraint sees is dropped. Failing that they stay
        // as they are, since they are likely to mean something.
        let mut hidden = basis[pivots.len()..].to_vec();
        let rows = self.constraints.iter().map(|term| &term.coefficients);
        let seen = echelon(&mut hidden, rows).len();
        if seen < hidden.len() {
            basis.truncate(pivots.len());
            basis.extend(hidden.into_iter().take(seen));
        }
        Some(Shape {
            counters: substituted(&self.counters, origin, &basis),
            constraints: tidied(&substituted(&self.constraints, origin, &basis))?,
            pivots,
            counts: basis.len(),
        })
    }
}

/// `terms` over new counts, where the old ones are `origin` plus each new count times its `basis` vector.
fn substituted(terms: &[Linear], origin: &Vector, basis: &[Vector]) -> Vec<Linear> {
    let substitute = |term: &Linear| {
        let products = basis.iter().map(|vector| dot(&term.coefficients, vector));
        Linear {
            constant: &term.constant + dot(&term.coefficients, origin),
            coefficients: products.enumerate().collect(),
        }
    };
    terms.iter().map(substitute).collect()
}
