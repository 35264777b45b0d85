//! Conditions and terms about a net's markings, as text in the query language.

use std::fmt;

use bvass_certificate::Vector;
use bvass_certificate::text::spelled;
use num_traits::Zero;

use super::{Net, Place, STATE};

/// The query language has no equivalence, so writing one takes both operands twice, and nesting
/// doubles that again. This is the most text that one formula may grow by.
const MOST_COPIED: usize = 4 << 20;

/// A condition or a term that can be an operand as it stands.
#[derive(Clone)]
pub struct Phrase {
    text: String,
    /// The operator inside its outer parentheses, if it has such.
    operator: Option<&'static str>,
}

impl Phrase {
    /// A name, a number or a truth value.
    pub fn atom(text: impl ToString) -> Phrase {
        Phrase {
            text: text.to_string(),
            operator: None,
        }
    }

    /// Any condition, in parentheses.
    pub fn enclosed(text: &str) -> Phrase {
        Phrase::atom(format!("({})", text.trim()))
    }

    /// `(self operator right)`. A chain shares its parentheses, so that length is not depth.
    pub fn join(mut self, operator: &'static str, right: &Phrase) -> Phrase {
        let is_sum = |operator| matches!(operator, "+" | "-");
        let continues = |own| own == operator || is_sum(own) && is_sum(operator);
        if self.operator.is_some_and(continues) {
            self.text.pop();
        } else {
            self.text.insert(0, '(');
        }
        self.text += &format!(" {operator} {right})");
        self.operator = Some(operator);
        self
    }

    /// The `operands` with `operator` between them, unless there are none.
    pub fn chain(
        operands: impl IntoIterator<Item = Phrase>,
        operator: &'static str,
    ) -> Option<Phrase> {
        let operands = operands.into_iter();
        operands.reduce(|left, right| left.join(operator, &right))
    }

    pub fn all(conditions: impl IntoIterator<Item = Phrase>) -> Phrase {
        Phrase::chain(conditions, "and").unwrap_or_else(|| Phrase::atom(true))
    }

    pub fn any(conditions: impl IntoIterator<Item = Phrase>) -> Phrase {
        Phrase::chain(conditions, "or").unwrap_or_else(|| Phrase::atom(false))
    }

    pub fn sum(terms: impl IntoIterator<Item = Phrase>) -> Phrase {
        Phrase::chain(terms, "+").unwrap_or_else(|| Phrase::atom(0))
    }

    pub fn compared(&self, relation: &str, right: impl fmt::Display) -> Phrase {
        Phrase::atom(format!("{self} {relation} {right}"))
    }

    pub fn negated(&self) -> Phrase {
        Phrase::atom(format!("not {self}"))
    }

    /// As a query or a quantity.
    pub fn about_markings(&self) -> String {
        format!("{STATE}: {self}")
    }
}

impl fmt::Display for Phrase {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.text)
    }
}

/// A connective that does not chain. The query language has only the first.
#[derive(Clone, Copy, PartialEq)]
pub enum Connective {
    Implication,
    Equivalence,
    ExclusiveOr,
}

/// A formula grows by more than [`MOST_COPIED`].
#[derive(Debug, thiserror::Error)]
#[error(
    "each nested equivalence or exclusive or doubles a formula, and this one grows by over {} MiB",
    MOST_COPIED >> 20
)]
pub struct TooLarge;

/// Writes the connectives of one formula in the query language.
#[derive(Default)]
pub struct Expander {
    copied: usize,
}

impl Expander {
    pub fn connect(
        &mut self,
        left: Phrase,
        connective: Connective,
        right: Phrase,
    ) -> Result<Phrase, TooLarge> {
        if connective == Connective::Implication {
            return Ok(Phrase::atom(format!("({left} -> {right})")));
        }
        self.copied += left.text.len() + right.text.len();
        if self.copied > MOST_COPIED {
            return Err(TooLarge);
        }
        let (with_left, without_left) = match connective {
            Connective::ExclusiveOr => (right.negated(), right),
            _ => (right.clone(), right.negated()),
        };
        let otherwise = left.negated().join("and", &without_left);
        Ok(left.join("and", &with_left).join("or", &otherwise))
    }
}

impl Net {
    pub(super) fn tokens_in(&self, place: usize) -> Phrase {
        Phrase::atom(self.place_name(place))
    }

    pub(super) fn enabled(&self, transition: usize) -> Phrase {
        Phrase::atom(format!(
            "enabled({})",
            spelled(&self.transitions.keys()[transition])
        ))
    }

    pub(super) fn deadlock(&self) -> Phrase {
        Phrase::atom(if self.transitions.is_empty() {
            // Stored certificates have this, which is not the same query as `true`.
            "not false"
        } else if self.places.contains_key("deadlock") {
            "deadlock()"
        } else {
            "deadlock"
        })
    }

    /// That the file's own places have just this `marking`.
    pub(super) fn exactly(&self, marking: &Vector) -> Phrase {
        let entries = self.with_rooms(marking).entries().to_vec();
        Phrase::atom(format!("exactly{}", self.vector(entries)))
    }

    /// That the marking is an initial one.
    pub(super) fn initial(&self) -> Phrase {
        let is_fixed = |place: &Place| place.spare.as_ref().is_some_and(Zero::is_zero);
        if self.capacities.is_empty() && self.places.values().all(is_fixed) {
            let tokens = self.places.values().map(|place| place.tokens.clone());
            return self.exactly(&tokens.enumerate().collect());
        }
        let bounds = self.own_places().map(|number| {
            let place = &self.places[number];
            let tokens = self.tokens_in(number);
            let at_least = tokens.compared(">=", &place.tokens);
            match &place.spare {
                None => at_least,
                Some(spare) if spare.is_zero() => tokens.compared("=", &place.tokens),
                Some(spare) => at_least.join("and", &tokens.compared("<=", &place.tokens + spare)),
            }
        });
        Phrase::all(bounds)
    }

    /// The query for one of `markings`, unless there are none.
    pub(super) fn one_of(&self, markings: &[Vector]) -> Option<String> {
        if let [only] = markings {
            return Some(self.configuration(only));
        }
        let exactly = |marking: &Vector| {
            let places = self.own_places();
            Phrase::all(places.map(|place| self.tokens_in(place).compared("=", marking.get(place))))
        };
        Phrase::chain(markings.iter().map(exactly), "or").map(|any| any.about_markings())
    }
}
