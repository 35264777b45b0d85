//! Formulas as SMT-LIB functions, so that each is written once however many questions use it.

use std::collections::BTreeSet;
use std::rc::Rc;

use bvass_certificate::Formula;

use super::points::{Point, value};
use crate::core::context::Context;
use crate::core::invariants::ReadInvariant;
use crate::core::obligations::{Aim, Obligation};

/// The functions that the obligation's questions call: `state0`, `state1`, ..., and `target`.
pub fn definitions(context: &Context, obligation: &Obligation) -> String {
    let mut text = String::new();
    if let ReadInvariant::Formulas { formulas, .. } = obligation.invariant {
        for state in 0..formulas.len() {
            text += &Function::of_state(context, formulas, state).definition();
        }
    }
    if let Aim::Misses { target, .. } = &obligation.aim {
        text += &Function::of_target(context, &target.formula).definition();
    }
    text
}

/// A formula, as a function of the counters that it mentions.
pub struct Function<'a> {
    name: String,
    formula: &'a Formula,
    counters: BTreeSet<usize>,
}

impl<'a> Function<'a> {
    /// What an invariant of `formulas` says of `state`.
    pub fn of_state(context: &Context, formulas: &'a [Rc<Formula>], state: usize) -> Self {
        Function::new(context, format!("state{state}"), &formulas[state])
    }

    pub fn of_target(context: &Context, formula: &'a Formula) -> Self {
        Function::new(context, "target".to_owned(), formula)
    }

    fn new(context: &Context, name: String, formula: &'a Formula) -> Self {
        let dimension = context.model.counters().len();
        let dividends = formula.remainders().map(|(dividend, _)| dividend);
        let mut counters = BTreeSet::new();
        for term in formula.atoms().chain(dividends) {
            for &(variable, _) in term.coefficients.entries() {
                if variable < dimension {
                    counters.insert(variable);
                }
            }
        }
        Function {
            name,
            formula,
            counters,
        }
    }

    fn definition(&self) -> String {
        let name = &self.name;
        let parameters = self.per_counter(|counter| format!("(x{counter} Int)"));
        let body = self.formula.to_smt();
        format!("(define-fun {name} ({parameters}) Bool {body})\n")
    }

    /// `point` meets the formula.
    pub fn holds_at(&self, point: &Point) -> String {
        if self.counters.is_empty() {
            return self.name.clone();
        }
        let arguments = self.per_counter(|counter| value(point, counter));
        format!("({} {arguments})", self.name)
    }

    /// One text for each parameter, in order.
    fn per_counter(&self, text: impl Fn(usize) -> String) -> String {
        Vec::from_iter(self.counters.iter().copied().map(text)).join(" ")
    }
}
