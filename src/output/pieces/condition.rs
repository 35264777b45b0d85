//! A piece as a condition on the counters.

use std::collections::HashSet;

use bvass_certificate::{BigInt, Linear, Piece, Vector};
use indexmap::IndexMap;
use num_integer::Integer;
use num_traits::{Signed, Zero};

use super::band::Band;
use super::congruence::Congruence;
use super::elimination::{pruned, tidied};
use super::shape::{Shape, counter_terms};
use super::terms::{lowest_terms, renamed, scaled};
use crate::math::Int;
use crate::math::forms::{self, Form};
use crate::math::polyhedra::Span;

/// With more existential variables than this, the piece's own counts are easier to read than those of its
/// normal form.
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
    /// If those integers count rules, the rule of each, in order. They are then natural.
    pub rules: Vec<usize>,
    /// The piece's point, if it is found to have just one.
    pub point: Option<Vector>,
}

impl Condition {
    /// The condition for a piece over `dimension` counters. `None` if the piece is found to be empty.
    pub fn of(piece: &Piece, dimension: usize) -> Option<Condition> {
        match Shape::of(piece, (0..dimension).map(Some)) {
            Ok(None) => None,
            Ok(Some(shape)) if shape.hidden().count() <= MOST_HIDDEN => {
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
    pub fn verbatim(piece: &Piece, dimension: usize) -> Condition {
        let terms = counter_terms(piece);
        let equation = |counter: usize| {
            let value = terms.get(&counter).cloned().unwrap_or_default();
            let value = renumbered(&value, 0, dimension);
            Linear::variable(counter).plus_times(&BigInt::NEG_ONE, &value)
        };
        let mut condition = Condition {
            equations: (0..dimension).map(equation).collect(),
            hidden: piece.generators.len(),
            ..Condition::default()
        };
        let constraints = HashSet::<&Linear>::from_iter(&piece.constraints);
        let mut written = HashSet::new();
        for term in &piece.constraints {
            let opposite = scaled(term, &BigInt::NEG_ONE);
            if written.contains(&opposite) || !written.insert(term.clone()) {
                continue;
            }
            if constraints.contains(&opposite) {
                condition.equations.push(renumbered(term, 0, dimension));
            } else {
                condition.inequalities.push(renumbered(term, 0, dimension));
            }
        }
        condition
    }
}

/// `term`, whose variables count from `from`, with them counting from `to`.
fn renumbered(term: &Linear, from: usize, to: usize) -> Linear {
    renamed(term, |variable| Some(variable - from + to))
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
    parallel: IndexMap<Form, Vec<usize>>,
}

impl<'a> Translator<'a> {
    fn new(shape: &'a Shape) -> Self {
        let mut translator = Translator {
            shape,
            parallel: IndexMap::new(),
        };
        for (counter, form) in shape.counters().iter().enumerate() {
            if let Some(direction) = translator.direction(form) {
                let alike = translator.parallel.entry(direction).or_default();
                alike.push(counter);
            }
        }
        translator
    }

    fn condition(&self) -> Condition {
        let counters = self.shape.counters();
        let determined = (0..counters.len()).filter(|counter| !self.shape.pivots.contains(counter));
        let constants = counters.iter().map(|form| form[0].big());
        Condition {
            equations: determined.map(|counter| self.equation(counter)).collect(),
            inequalities: self.inequalities(),
            congruences: self.congruences(),
            band: None,
            hidden: self.shape.hidden().count(),
            rules: Vec::new(),
            point: (self.shape.counts() == 0).then(|| constants.enumerate().collect()),
        }
    }

    /// The part of `form` in the visible counts, up to a factor of either sign. `None` if it has none.
    fn direction(&self, form: &[Int]) -> Option<Form> {
        let mut visible = form[..=self.shape.rank()].to_vec();
        visible[0] = Int::ZERO;
        if visible.iter().find(|entry| !entry.is_zero())?.is_negative() {
            visible = forms::negated(&visible);
        }
        Some(forms::lowest_terms(visible))
    }

    /// The counters of which each alone can stand for the visible counts in `form`.
    fn parallel_to(&self, form: &[Int]) -> &[usize] {
        let found = self
            .direction(form)
            .and_then(|direction| self.parallel.get(&direction));
        found.map_or(&[], Vec::as_slice)
    }

    /// `form` with `counters` in place of its visible counts. They are the pivots, or a parallel one.
    fn through(&self, form: &[Int], counters: &[usize]) -> Fraction {
        // Throughout, `denominator * form` is `over_counters + over_counts`.
        let mut denominator = BigInt::ONE;
        let mut over_counters = Linear::default();
        let mut over_counts = forms::sparse(form);
        for &counter in counters.iter().rev() {
            let value = forms::sparse(&self.shape.counters()[counter]);
            let Some((count, step)) = value.coefficients.entries().last() else {
                continue;
            };
            let wanted = over_counts.coefficients.get(*count);
            let common = wanted.gcd(step) * step.signum();
            let scale = step / &common;
            let times = wanted / &common;
            over_counts = scaled(&over_counts, &scale).plus_times(&-&times, &value);
            over_counters =
                scaled(&over_counters, &scale).plus_times(&times, &Linear::variable(counter));
            denominator *= scale;
        }
        let rest = renumbered(&over_counts, self.shape.rank(), self.shape.counters().len());
        Fraction {
            numerator: over_counters.plus_times(&BigInt::ONE, &rest),
            denominator,
        }
    }

    /// The equation that gives `counter`, which is no pivot, from earlier ones.
    fn equation(&self, counter: usize) -> Linear {
        let form = &self.shape.counters()[counter];
        let value = match self.parallel_to(form) {
            &[first, ..] if first != counter => self.through(form, &[first]),
            _ => self.through(form, &self.shape.pivots),
        };
        let variable = Linear::variable(counter);
        lowest_terms(&value.numerator.plus_times(&-value.denominator, &variable))
    }

    /// The constraints that say more than that the counters are natural, simple ones first.
    fn inequalities(&self) -> Vec<Linear> {
        let shape = self.shape;
        let natural = tidied(shape.counters().to_vec()).unwrap_or_default();
        let needed = pruned(shape.constraints().to_vec(), &natural);
        let tight = needed.into_iter().map(|row| self.tightened(row));
        let needed = pruned(tight.collect(), &natural);
        let mut inequalities = Vec::from_iter(needed.iter().map(|row| self.inequality(row)));
        inequalities.sort_by_cached_key(|term| {
            let entries = term.coefficients.entries();
            let variables = Vec::from_iter(entries.iter().map(|(variable, _)| *variable));
            let has_hidden = variables.last() >= Some(&shape.counters().len());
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
    fn tightened(&self, mut constraint: Form) -> Form {
        if !self.shape.hidden().is_empty() || self.parallel_to(&constraint).is_empty() {
            return constraint;
        }
        for _ in 0..MOST_SKIPPED {
            let edge = self.shape.slice(constraint.clone());
            if edge.is_some_and(|edge| !edge.is_refuted()) {
                break;
            }
            constraint = forms::lowered(&constraint, &Int::ONE);
        }
        constraint
    }

    /// `constraint` on one counter if it can be, and then on that with the smallest bound.
    fn inequality(&self, constraint: &[Int]) -> Linear {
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
        let rank = self.shape.rank();
        let with = |span: Span, form: &Form| span.with(&form[1..]);
        let whole = self.shape.counters().iter().fold(Span::origin(rank), with);

        // A congruence on one counter reads best, so those are taken first and dropped last.
        let counts = (1..=rank).map(|column| forms::variable(column, rank));
        let mut chosen = Vec::new();
        let mut span = whole.clone();
        for form in self.parallel.keys().cloned().chain(counts.clone()) {
            let wider = with(span.clone(), &form);
            if wider.index() < span.index() {
                span = wider;
                chosen.push(form);
            }
        }
        for position in (0..chosen.len()).rev() {
            let form = chosen.remove(position);
            if chosen.iter().fold(whole.clone(), with).index() != Int::ONE {
                chosen.insert(position, form);
            }
        }
        // One congruence that says it all reads better still, most of all on a term that is bounded too.
        let rows = self.shape.constraints().iter();
        let bounds = rows.filter_map(|row| self.direction(row));
        let is_enough = |form: &Form| with(whole.clone(), form).index() == Int::ONE;
        if chosen.len() > 1
            && let Some(only) = bounds.chain(counts).find(is_enough)
        {
            chosen = vec![only];
        }
        chosen.iter().map(|form| self.congruence(form)).collect()
    }

    /// The congruence which says that this combination of the visible counts is an integer.
    fn congruence(&self, form: &[Int]) -> Congruence {
        let single = self.parallel_to(form).iter();
        let value = single
            .map(|&counter| self.through(form, &[counter]))
            .min_by_key(|value| value.denominator.clone())
            .unwrap_or_else(|| self.through(form, &self.shape.pivots));
        Congruence::new(&value.numerator, &value.denominator)
    }
}
