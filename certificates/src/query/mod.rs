//! The query language.

mod abbreviations;
mod operator;
mod parser;
mod sum;

use num_bigint::BigInt;
use parser::{Language, Parser};

use crate::{Formula, Limits, Linear, Model, SyntaxError, Vector};

/// A set of configurations. It is reachable if one of them is.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Query {
    /// Their state, or `None` for any.
    pub state: Option<usize>,
    /// The condition on their counters.
    pub formula: Formula,
}

/// A linear term over the counters of one state or of any, written `r: x + y` or `*: x`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Quantity {
    /// The state, or `None` for any.
    pub state: Option<usize>,
    /// The term.
    pub term: Linear,
}

impl Query {
    /// The configurations of `state`, or of any, that meet `formula`.
    #[doc(hidden)]
    pub fn new(state: Option<usize>, formula: Formula) -> Query {
        Query { state, formula }
    }

    /// Reads `r(7, 8)`, `r: CONDITION` or `*: CONDITION`.
    pub fn parse(text: &str, model: &Model, limits: &Limits) -> Result<Query, SyntaxError> {
        Parser::new(text, model, limits, Language::Extended)?.query()
    }

    /// Like [`parse`](Self::parse), without `->`, `enabled`, `deadlock` and `exactly`. That is the language of formats 1 and 2.
    #[doc(hidden)]
    pub fn parse_basic(text: &str, model: &Model, limits: &Limits) -> Result<Query, SyntaxError> {
        Parser::new(text, model, limits, Language::Basic)?.query()
    }

    /// The one configuration `state(counters)` of `model`.
    #[doc(hidden)]
    pub fn configuration(model: &Model, state: usize, counters: &Vector) -> Query {
        let mut formula = Formula::new(model.counters().len());
        formula.equals(counters);
        Query::new(Some(state), formula)
    }
}

impl Quantity {
    /// Reads `r: TERM` or `*: TERM`.
    pub fn parse(text: &str, model: &Model, limits: &Limits) -> Result<Quantity, SyntaxError> {
        Parser::new(text, model, limits, Language::Basic)?.quantity()
    }

    /// `*: term`, for a term over the counters.
    #[doc(hidden)]
    pub fn in_any_state(term: Linear) -> Quantity {
        Quantity { state: None, term }
    }

    /// The configurations where the quantity is greater than `value`.
    pub fn above(&self, value: &BigInt, model: &Model) -> Query {
        let mut formula = Formula::new(model.counters().len());
        // Among integers, `term > value` is `term - value - 1 >= 0`.
        formula.at_least_zero(Linear {
            constant: &self.term.constant - value - 1,
            ..self.term.clone()
        });
        Query {
            state: self.state,
            formula,
        }
    }
}
