//! Formulas as SMT-LIB functions, so that each is written once however many questions use it.

use std::collections::{BTreeSet, HashMap};
use std::rc::Rc;

use bvass_certificate::Formula;

use super::points::{Point, value};
use crate::core::context::Context;

/// The functions of one check: `f0`, `f1`, ... Equal formulas have the same one.
#[derive(Default)]
pub struct Functions(HashMap<Formula, Rc<Function>>);

impl Functions {
    /// The function of `formula`, which is made if it is new.
    pub fn of(&mut self, context: &Context, formula: &Formula) -> Rc<Function> {
        let Functions(known) = self;
        if let Some(function) = known.get(formula) {
            return function.clone();
        }
        let function = Rc::new(Function::new(context, known.len(), formula));
        known.insert(formula.clone(), function.clone());
        function
    }
}

/// A formula, as a function of the counters that it mentions.
pub struct Function {
    /// It tells the functions of one check apart.
    pub number: usize,
    pub counters: BTreeSet<usize>,
    /// The command that defines it.
    pub definition: String,
}

impl Function {
    fn new(context: &Context, number: usize, formula: &Formula) -> Self {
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
        let parameters = per_counter(&counters, |counter| format!("(x{counter} Int)"));
        let body = formula.to_smt();
        Function {
            number,
            counters,
            definition: format!("(define-fun f{number} ({parameters}) Bool {body})\n"),
        }
    }

    /// `point` meets the formula.
    pub fn holds_at(&self, point: &Point) -> String {
        let number = self.number;
        if self.counters.is_empty() {
            return format!("f{number}");
        }
        let arguments = per_counter(&self.counters, |counter| value(point, counter));
        format!("(f{number} {arguments})")
    }
}

/// One text for each of `counters`, in order.
fn per_counter(counters: &BTreeSet<usize>, text: impl Fn(usize) -> String) -> String {
    Vec::from_iter(counters.iter().copied().map(text)).join(" ")
}
