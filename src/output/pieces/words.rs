//! A condition in the query language.

use bvass_certificate::{BigInt, Linear, Model};
use num_traits::{One, Signed, Zero};

use super::band::Band;
use super::condition::Condition;
use super::congruence::Congruence;
use super::names::Names;
use super::terms::scaled;
use crate::model::summand::{Summand, show_sum};

/// With more counters than this, those that are constant come last, so that they bury nothing.
const FEW_COUNTERS: usize = 3;

/// `condition`, cut where a line may end. It is a query's condition, unless it has existential variables.
pub fn clauses(names: &Names, condition: &Condition) -> Vec<String> {
    let model = names.model;
    let writer = Writer {
        model,
        hidden: names.of(condition),
    };
    let is_constant = |term: &&Linear| term.coefficients.entries().len() == 1;
    let is_late = |term: &&Linear| model.counters().len() > FEW_COUNTERS && is_constant(term);
    let (late, early): (Vec<_>, Vec<_>) = condition.equations.iter().partition(is_late);
    let equation = |term: &Linear| writer.comparison(term, ["=", "="]);
    let inequality = |term: &Linear| writer.comparison(term, [">=", "<="]);
    let congruence = |congruence| writer.congruence(congruence);

    let mut parts = Vec::from_iter(early.into_iter().map(equation));
    parts.extend(condition.inequalities.iter().map(inequality));
    parts.extend(condition.congruences.iter().map(congruence));
    parts.extend(condition.band.iter().map(|band| writer.band(band)));
    parts.extend(late.into_iter().map(equation));
    if parts.is_empty() {
        return vec!["true".to_owned()];
    }
    for part in &mut parts[1..] {
        part.insert_str(0, "and ");
    }
    if !writer.hidden.is_empty() {
        let kind = if condition.rules.is_empty() {
            "integer"
        } else {
            "rule count"
        };
        let plural = if writer.hidden.len() == 1 { "" } else { "s" };
        parts.push(format!(
            "for some {kind}{plural} {}",
            writer.hidden.join(", ")
        ));
    }
    parts
}

/// A variable and its factor.
type Product = (usize, BigInt);

struct Writer<'a> {
    model: &'a Model,
    /// The names of the variables after the counters.
    hidden: Vec<String>,
}

impl Writer<'_> {
    /// `term` compared with 0 by `operator`, or its negation by `mirrored`.
    fn comparison(&self, term: &Linear, [operator, mirrored]: [&str; 2]) -> String {
        let negated = scaled(term, &BigInt::NEG_ONE);
        let (term, operator) = if self.reads_better_negated(term) {
            (&negated, mirrored)
        } else {
            (term, operator)
        };
        let mut left = Vec::new();
        let mut right = Vec::new();
        for (variable, factor) in term.coefficients.entries() {
            // Existential variables stay on the right of the counters, whatever their sign.
            let follows_counter = self.is_hidden(*variable) && self.has_counter(&left);
            if factor.is_positive() && !follows_counter {
                left.push((*variable, factor.clone()));
            } else {
                right.push((*variable, -factor));
            }
        }
        let left = self.sum(&left, &BigInt::ZERO);
        let right = self.sum(&right, &-&term.constant);
        format!("{left} {operator} {right}")
    }

    /// The first variable goes on the left, unless the other way round saves a minus sign.
    fn reads_better_negated(&self, term: &Linear) -> bool {
        let entries = term.coefficients.entries();
        // The counters decide, if there are any.
        let has_counter = self.has_counter(entries);
        let deciding = || {
            entries
                .iter()
                .filter(|(variable, _)| !has_counter || !self.is_hidden(*variable))
        };
        let is_two_sided = deciding().any(|(_, factor)| factor.is_positive())
            && deciding().any(|(_, factor)| factor.is_negative());
        if is_two_sided && !term.constant.is_zero() {
            return term.constant.is_positive();
        }
        entries
            .first()
            .is_some_and(|(_, factor)| factor.is_negative())
    }

    fn congruence(&self, congruence: &Congruence) -> String {
        let dividend = self.dividend(congruence.coefficients.entries(), &BigInt::ZERO);
        format!(
            "{dividend} mod {} = {}",
            congruence.modulus, congruence.remainder
        )
    }

    fn band(&self, band: &Band) -> String {
        let dividend = self.dividend(band.term.coefficients.entries(), &band.term.constant);
        format!("{dividend} mod {} <= {}", band.modulus, band.width)
    }

    /// The sum, in parentheses unless it is one variable.
    fn dividend(&self, products: &[Product], constant: &BigInt) -> String {
        let sum = self.sum(products, constant);
        match products {
            [(_, factor)] if factor.is_one() && constant.is_zero() => sum,
            _ => format!("({sum})"),
        }
    }

    /// The products and the constant, starting with something positive if there is any.
    fn sum(&self, products: &[Product], constant: &BigInt) -> String {
        let product =
            |(variable, factor): &Product| Summand::product(factor, "*", self.name(*variable));
        let mut summands = Vec::from_iter(products.iter().map(product));
        if !constant.is_zero() {
            summands.push(Summand::constant(constant));
        }
        if let Some(positive) = summands.iter().position(|summand| !summand.is_negative) {
            summands[..=positive].rotate_right(1);
        }
        show_sum(summands)
    }

    fn is_hidden(&self, variable: usize) -> bool {
        variable >= self.model.counters().len()
    }

    fn has_counter(&self, products: &[Product]) -> bool {
        products
            .first()
            .is_some_and(|(variable, _)| !self.is_hidden(*variable))
    }

    fn name(&self, variable: usize) -> String {
        match variable.checked_sub(self.model.counters().len()) {
            Some(count) => self.hidden[count].clone(),
            None => self.model.show_counter(variable),
        }
    }
}
