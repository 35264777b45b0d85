//! A formula with terms put in for its counters, and its truth throughout a branch.

use bvass_certificate::{Formula, Linear, Node};
use num_integer::Integer;

use crate::BigInt;
use crate::context::{Checked, Context, full_words, term_words, wide};
use crate::refutation::Branch;

/// A formula about one point, whose counters are terms in the variables of a branch.
pub struct Condition<'a> {
    context: &'a Context<'a>,
    formula: &'a Formula,
    /// The formula's atoms, in those variables.
    atoms: Vec<Linear>,
}

impl<'a> Condition<'a> {
    /// `counter` gives the point. The quotient of remainder `j` becomes variable `first_quotient + j`,
    /// which nothing else may use. `keep` accounts for each term that is made.
    pub fn new(
        context: &'a Context<'a>,
        formula: &'a Formula,
        counter: impl Fn(usize) -> Checked<Linear>,
        keep: impl Fn(&Linear) -> Checked,
        first_quotient: usize,
        branch: &mut Branch,
    ) -> Checked<Self> {
        let dimension = context.model.counters().len();
        // A term of the formula uses only the remainders before it.
        let substitute = |term: &Linear, remainders: &[Linear]| -> Checked<Linear> {
            let mut sum = Linear::from(term.constant.clone());
            for (variable, factor) in term.coefficients.entries() {
                let value = if *variable < dimension {
                    &counter(*variable)?
                } else {
                    &remainders[variable - dimension]
                };
                sum = context.add_terms(&sum, factor, value)?;
            }
            keep(&sum)?;
            Ok(sum)
        };
        let mut remainders = Vec::new();
        for (number, (dividend, modulus)) in formula.remainders().enumerate() {
            let dividend = substitute(dividend, &remainders)?;
            context.spend(term_words(&dividend).saturating_mul(full_words(modulus)))?;
            let quotient = first_quotient + number;
            remainders.push(remainder(&dividend, modulus, quotient, branch)?);
        }
        let mut atoms = Vec::with_capacity(formula.atoms().len());
        for atom in formula.atoms() {
            atoms.push(substitute(atom, &remainders)?);
        }
        Ok(Condition {
            context,
            formula,
            atoms,
        })
    }

    /// The value of the formula throughout `branch`, or `None` if it is open.
    pub fn truth(&self, branch: &Branch) -> Checked<Option<bool>> {
        self.context.spend(wide(self.formula.nodes().len()))?;
        let mut values = Vec::with_capacity(self.atoms.len());
        for atom in &self.atoms {
            self.context.spend(term_words(atom))?;
            let value = if branch.holds(atom) {
                Some(true)
            } else if branch.holds(&atom.complement()) {
                Some(false)
            } else {
                None
            };
            values.push(value);
        }
        Ok(evaluate(self.formula, &values))
    }
}

/// `t mod m` as a term. It is a constant if `m` divides every coefficient of `t`.
fn remainder(
    dividend: &Linear,
    modulus: &BigInt,
    quotient: usize,
    branch: &mut Branch,
) -> Checked<Linear> {
    let mut coefficients = dividend.coefficients.entries().iter();
    if coefficients.all(|(_, coefficient)| coefficient.is_multiple_of(modulus)) {
        return Ok(dividend.constant.mod_floor(modulus).into());
    }
    branch.divide(dividend, modulus, quotient)
}

/// Three-valued logic: the result is a truth value only if the open atoms cannot change it.
fn evaluate(formula: &Formula, atoms: &[Option<bool>]) -> Option<bool> {
    let mut values: Vec<Option<bool>> = Vec::with_capacity(formula.nodes().len());
    for node in formula.nodes() {
        let value = match *node {
            Node::Constant(value) => Some(value),
            Node::Atom(atom) => atoms[atom],
            Node::Not(a) => values[a].map(|value| !value),
            Node::And(a, b) => match (values[a], values[b]) {
                (Some(false), _) | (_, Some(false)) => Some(false),
                (Some(true), Some(true)) => Some(true),
                _ => None,
            },
            Node::Or(a, b) => match (values[a], values[b]) {
                (Some(true), _) | (_, Some(true)) => Some(true),
                (Some(false), Some(false)) => Some(false),
                _ => None,
            },
        };
        values.push(value);
    }
    values.pop().flatten()
}
