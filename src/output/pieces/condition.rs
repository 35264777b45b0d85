//! A piece as a condition on the counters.

use bvass_certificate::{BigInt, Linear, Piece, Vector};
use indexmap::IndexMap;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};

use super::band::Band;
use super::congruence::Congruence;
use super::constraints::{lowest_terms, pruned, scaled, shifted, tidied};
use super::lattice::{content, divided, dot, echelon, units};
use super::shape::{Shape, counter_terms};

/// With more existential variables than this, the piece's own counts are easier to read than those of its
/// normal form. The search gives no more.
const MOST_HIDDEN: usize = 2;
/// The most values that a bound moves past because they do not occur. Only a very thin shape has more.
const MOST_SKIPPED: usize = 64;

/// A condition that holds, among natural counter values, of just those of a piece.
///
/// In its terms, variable `i` is counter `i`, and the existential variables follow the last counter.
#[derive(Debug, Default)]
pub struct Condition {
    /// Terms that are 0.
    pub equations: Vec<Linear>,
    /// Terms that are at least 0.
    pub inequalities: Vec<Linear>,
    pub congruences: Vec<Congruence>,
    pub band: Option<Band>,
    /// How many integers must exist for the rest to hold.
    pub hidden: usize,
    /// The piece's point, if it is found to have just one.
    pub point: Option<Vector>,
}

impl Condition {
    /// The condition for a piece over `dimension` counters. `None` if the piece is found to be empty.
    pub fn of(piece: &Piece, dimension: usize) -> Option<Condition> {
        match Shape::of(piece, (0..dimension).map(Some)) {
            Ok(None) => None,
            Ok(Some(shape)) if shape.hidden().len() <= MOST_HIDDEN => {
                Some(Translator::new(&shape).condition().with_band(dimension))
            }
            _ => Some(Condition::verbatim(piece, dimension)),
        }
    }

    /// The same condition, with a band in place of its one existential variable if that can be.
    fn with_band(mut self, dimension: usize) -> Condition {
        let is_bound = |term: &Linear| !term.coefficients.get(dimension).is_zero();
        let bounds = Vec::from_iter(self.inequalities.iter().filter(|term| is_bound(term)));
        self.band = Band::of(&bounds, dimension).filter(|_| self.hidden == 1);
        if self.band.is_some() {
            self.inequalities.retain(|term| !is_bound(term));
            self.hidden = 0;
        }
        self
    }

    /// The definition of the piece, with all of its counts hidden.
    fn verbatim(piece: &Piece, dimension: usize) -> Condition {
        let terms = counter_terms(piece);
        let equation = |counter: usize| {
            let value = terms.get(&counter).cloned().unwrap_or_default();
            let value = renumbered(&value, 0, dimension);
            Linear::variable(counter).plus_times(&BigInt::NEG_ONE, &value)
        };
        let constraints = piece.constraints.iter();
        Condition {
            equations: (0..dimension).map(equation).collect(),
            inequalities: constraints
                .map(|term| renumbered(term, 0, dimension))
                .collect(),
            hidden: piece.generators.len(),
            ..Condition::default()
        }
    }
}

/// `term`, whose variables count from `from`, with them counting from `to`.
fn renumbered(term: &Linear, from: usize, to: usize) -> Linear {
    let entries = term.coefficients.entries().iter();
    let moved = entries.map(|(variable, factor)| (variable - from + to, factor.clone()));
    Linear {
        constant: term.constant.clone(),
        coefficients: moved.collect(),
    }
}

/// A term over counters and existential variables, divided by a positive integer.
struct Fraction {
    numerator: Linear,
    denominator: BigInt,
}

/// Rewrites what a shape says of its visible counts as statements about its counters.
struct Translator<'a> {
    shape: &'a Shape,
    /// The counters that vary, in order, by their [direction](Self::direction).
    parallel: IndexMap<Vector, Vec<usize>>,
}

impl<'a> Translator<'a> {
    fn new(shape: &'a Shape) -> Self {
        let mut translator = Translator {
            shape,
            parallel: IndexMap::new(),
        };
        for (counter, term) in shape.counters.iter().enumerate() {
            if let Some(direction) = translator.direction(term) {
                let alike = translator.parallel.entry(direction).or_default();
                alike.push(counter);
            }
        }
        translator
    }

    fn condition(&self) -> Condition {
        let counters = &self.shape.counters;
        let determined = (0..counters.len()).filter(|counter| !self.shape.pivots.contains(counter));
        let constants = counters.iter().map(|term| term.constant.clone());
        Condition {
            equations: determined.map(|counter| self.equation(counter)).collect(),
            inequalities: self.inequalities(),
            congruences: self.congruences(),
            band: None,
            hidden: self.shape.hidden().len(),
            point: (self.shape.counts == 0).then(|| constants.enumerate().collect()),
        }
    }

    /// The coefficients of the visible counts, up to a factor of either sign. `None` if all are 0.
    fn direction(&self, term: &Linear) -> Option<Vector> {
        let entries = term.coefficients.entries().iter();
        let visible = entries.filter(|(count, _)| *count < self.shape.visible());
        let visible = Vector::from_iter(visible.cloned());
        let (_, first) = visible.entries().first()?;
        Some(divided(&visible, &(content(&visible) * first.signum())))
    }

    /// The counters of which each alone can stand for the visible counts in `term`.
    fn parallel_to(&self, term: &Linear) -> &[usize] {
        let found = self
            .direction(term)
            .and_then(|direction| self.parallel.get(&direction));
        found.map_or(&[], Vec::as_slice)
    }

    /// `term` with `counters` in place of its visible counts. They are the pivots, or a parallel one.
    fn through(&self, term: &Linear, counters: &[usize]) -> Fraction {
        // Throughout, `denominator * term` is `over_counters + over_counts`.
        let mut denominator = BigInt::ONE;
        let mut over_counters = Linear::default();
        let mut over_counts = term.clone();
        for &counter in counters.iter().rev() {
            let value = &self.shape.counters[counter];
            let Some((count, step)) = value.coefficients.entries().last() else {
                continue;
            };
            let wanted = over_counts.coefficients.get(*count);
            let common = wanted.gcd(step) * step.signum();
            let scale = step / &common;
            let times = wanted / &common;
            over_counts = scaled(&over_counts, &scale).plus_times(&-&times, value);
            over_counters =
                scaled(&over_counters, &scale).plus_times(&times, &Linear::variable(counter));
            denominator *= scale;
        }
        let rest = renumbered(
            &over_counts,
            self.shape.visible(),
            self.shape.counters.len(),
        );
        Fraction {
            numerator: over_counters.plus_times(&BigInt::ONE, &rest),
            denominator,
        }
    }

    /// The equation that gives `counter`, which is no pivot, from earlier ones.
    fn equation(&self, counter: usize) -> Linear {
        let term = &self.shape.counters[counter];
        let value = match self.parallel_to(term) {
            &[first, ..] if first != counter => self.through(term, &[first]),
            _ => self.through(term, &self.shape.pivots),
        };
        let variable = Linear::variable(counter);
        lowest_terms(&value.numerator.plus_times(&-value.denominator, &variable))
    }

    /// The constraints that say more than that the counters are natural, simple ones first.
    fn inequalities(&self) -> Vec<Linear> {
        let shape = self.shape;
        let natural = tidied(&shape.counters).unwrap_or_default();
        let needed = pruned(shape.constraints.clone(), &natural, shape.counts);
        let tight = needed.into_iter().map(|term| self.tightened(term));
        let needed = pruned(tight.collect(), &natural, shape.counts);
        let mut inequalities = Vec::from_iter(needed.iter().map(|term| self.inequality(term)));
        inequalities.sort_by_cached_key(|term| {
            let entries = term.coefficients.entries();
            let variables = Vec::from_iter(entries.iter().map(|(variable, _)| *variable));
            let has_hidden = variables.last() >= Some(&shape.counters.len());
            let is_upper = entries
                .first()
                .is_some_and(|(_, factor)| factor.is_negative());
            let size = if has_hidden {
                usize::MAX
            } else {
                entries.len()
            };
            (size, variables, is_upper)
        });
        inequalities
    }

    /// A bound on one counter, moved past the values at which the shape has no point.
    fn tightened(&self, mut constraint: Linear) -> Linear {
        if !self.shape.hidden().is_empty() || self.parallel_to(&constraint).is_empty() {
            return constraint;
        }
        for _ in 0..MOST_SKIPPED {
            let edge = self.shape.slice(&constraint);
            if edge.is_some_and(|edge| !edge.is_refuted()) {
                break;
            }
            constraint = shifted(&constraint, -1);
        }
        constraint
    }

    /// `constraint` on one counter if it can be, and then on that with the smallest bound.
    fn inequality(&self, constraint: &Linear) -> Linear {
        let over = |counters: &[usize]| lowest_terms(&self.through(constraint, counters).numerator);
        let single = self
            .parallel_to(constraint)
            .iter()
            .map(|&counter| over(&[counter]));
        single
            .min_by_key(|bound| bound.constant.abs())
            .unwrap_or_else(|| over(&self.shape.pivots))
    }

    /// Congruences that make every visible count an integer.
    ///
    /// The counters are integers anyway. Each congruence says so of one more term over the counts,
    /// and there are enough once all these terms generate every other.
    fn congruences(&self) -> Vec<Congruence> {
        let visible = self.shape.visible();
        let rows = self.shape.counters.iter().map(|term| &term.coefficients);
        let varying = rows.filter(|row| !row.entries().is_empty());
        let whole = Span::of(varying.cloned().collect(), visible);

        // A congruence on one counter reads best, so those are taken first and dropped last.
        let mut chosen = Vec::new();
        let mut span = whole.clone();
        for row in self.parallel.keys().cloned().chain(units(visible)) {
            let wider = span.with([&row]);
            if wider.index < span.index {
                span = wider;
                chosen.push(row);
            }
        }
        for position in (0..chosen.len()).rev() {
            let row = chosen.remove(position);
            if !whole.with(&chosen).index.is_one() {
                chosen.insert(position, row);
            }
        }
        chosen.into_iter().map(|row| self.congruence(row)).collect()
    }

    /// The congruence which says that this combination of the visible counts is an integer.
    fn congruence(&self, coefficients: Vector) -> Congruence {
        let term = Linear {
            constant: BigInt::ZERO,
            coefficients,
        };
        let single = self.parallel_to(&term).iter();
        let value = single
            .map(|&counter| self.through(&term, &[counter]))
            .min_by_key(|value| value.denominator.clone())
            .unwrap_or_else(|| self.through(&term, &self.shape.pivots));
        Congruence::new(&value.numerator, &value.denominator)
    }
}

/// A lattice of full rank.
#[derive(Clone)]
struct Span {
    basis: Vec<Vector>,
    /// Its index among all integer vectors.
    index: BigInt,
}

impl Span {
    /// What `vectors` generate. They have the rank `dimension`.
    fn of(mut vectors: Vec<Vector>, dimension: usize) -> Span {
        let axes = units(dimension);
        echelon(&mut vectors, &axes);
        vectors.retain(|vector| !content(vector).is_zero());
        let diagonal = vectors
            .iter()
            .zip(&axes)
            .map(|(vector, axis)| dot(axis, vector));
        Span {
            index: diagonal.product(),
            basis: vectors,
        }
    }

    fn with<'a>(&'a self, further: impl IntoIterator<Item = &'a Vector>) -> Span {
        let vectors = self.basis.iter().chain(further).cloned();
        Span::of(vectors.collect(), self.basis.len())
    }
}
