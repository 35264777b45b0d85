//! A target formula seen from one set.

use bvass_certificate::{Formula, Linear, Move, Node};
use num_integer::Integer;
use num_traits::{Signed, Zero};

use crate::context::{Checked, Context, Set, wide, words};
use crate::refutation::Branch;
use crate::{BigInt, Vector};

/// A formula with a set's points put in for the counters. With `r` remainders, variable `j < r` is the
/// quotient of remainder `j`, and variable `r + p` is how often period `p` is taken.
pub struct View<'a> {
    context: &'a Context<'a>,
    formula: &'a Formula,
    set: &'a Set,
    /// The formula's atoms, in these variables.
    atoms: Vec<Linear>,
    /// It has a point for each configuration of the set.
    branch: Branch<'a>,
}

impl<'a> View<'a> {
    pub fn new(context: &'a Context, formula: &'a Formula, set: &'a Set) -> Checked<Self> {
        let quotients = formula.remainders().len();
        let mut view = View {
            context,
            formula,
            set,
            atoms: Vec::with_capacity(formula.atoms().len()),
            branch: Branch::new(context, quotients),
        };
        let mut remainders = Vec::new();
        for (quotient, (dividend, modulus)) in formula.remainders().enumerate() {
            let dividend = view.substitute(dividend, &remainders)?;
            remainders.push(view.remainder(&dividend, modulus, quotient)?);
        }
        for atom in formula.atoms() {
            let atom = view.substitute(atom, &remainders)?;
            view.atoms.push(atom);
        }
        Ok(view)
    }

    /// The value of the formula throughout the set, if that is plain without any move.
    pub fn truth(&self) -> Checked<Option<bool>> {
        truth_in(self.context, &self.branch, self.formula, &self.atoms)
    }

    /// `moves` show that no configuration of the set meets the formula.
    pub fn refute(mut self, moves: &[Move]) -> Checked {
        // No counter of a configuration is negative. That is evident unless a period or the base lowers it.
        for period in self.context.vectors(&self.set.periods) {
            self.give_lowered_counters(period)?;
        }
        self.give_lowered_counters(&self.set.base)?;
        self.branch.refute(moves, |branch| {
            let truth = truth_in(self.context, branch, self.formula, &self.atoms)?;
            Ok(truth == Some(false))
        })
    }

    /// Gives the term of each counter that is negative in `vector`.
    fn give_lowered_counters(&mut self, vector: &Vector) -> Checked {
        for (counter, value) in vector.entries() {
            if value.is_negative() {
                let term = self.counter(*counter)?;
                self.branch.give(term)?;
            }
        }
        Ok(())
    }

    /// `t mod m` as a term. It is a constant if `m` divides every coefficient of `t`.
    /// Otherwise it is `t - m * quotient`, which is given to be from 0 to `m - 1`.
    fn remainder(
        &mut self,
        dividend: &Linear,
        modulus: &BigInt,
        quotient: usize,
    ) -> Checked<Linear> {
        let context = self.context;
        let mut coefficients = dividend.coefficients.entries().iter();
        if coefficients.all(|(_, coefficient)| coefficient.is_multiple_of(modulus)) {
            return Ok(dividend.constant.mod_floor(modulus).into());
        }
        let remainder = context.add_terms(dividend, &-modulus, &Linear::variable(quotient))?;
        let largest = Linear::from(modulus - 1);
        let room = context.add_terms(&largest, &BigInt::NEG_ONE, &remainder)?;
        self.branch.give(room)?;
        self.branch.give(remainder.clone())?;
        Ok(remainder)
    }

    /// A term of the formula, in the variables of the view. It uses only the `remainders` found so far.
    fn substitute(&self, term: &Linear, remainders: &[Linear]) -> Checked<Linear> {
        let context = self.context;
        let dimension = context.model.counters().len();
        let mut sum = Linear::from(term.constant.clone());
        for (variable, factor) in term.coefficients.entries() {
            let value = if *variable < dimension {
                &self.counter(*variable)?
            } else {
                &remainders[variable - dimension]
            };
            sum = context.add_terms(&sum, factor, value)?;
        }
        Ok(sum)
    }

    /// The value of a counter: the base's, plus each period's times its count.
    fn counter(&self, counter: usize) -> Checked<Linear> {
        let periods = &self.set.periods;
        self.context.spend(wide(periods.len()))?;
        let quotients = self.formula.remainders().len();
        let mut coefficients = Vec::new();
        for (period, vector) in periods.iter().zip(self.context.vectors(periods)) {
            let value = vector.get(counter);
            if !value.is_zero() {
                coefficients.push((quotients + period, value.clone()));
            }
        }
        Ok(Linear {
            constant: self.set.base.get(counter).clone(),
            coefficients: coefficients.into(),
        })
    }
}

/// The value of `formula` throughout `branch`, with `atoms` for its atoms, or `None` if it is open.
fn truth_in(
    context: &Context,
    branch: &Branch,
    formula: &Formula,
    atoms: &[Linear],
) -> Checked<Option<bool>> {
    context.spend(wide(formula.nodes().len()))?;
    let mut atom_values = Vec::with_capacity(atoms.len());
    for atom in atoms {
        context.spend(words(&atom.coefficients))?;
        let value = if branch.holds(atom) {
            Some(true)
        } else if branch.holds(&atom.complement()) {
            Some(false)
        } else {
            None
        };
        atom_values.push(value);
    }
    Ok(evaluate(formula, &atom_values))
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
