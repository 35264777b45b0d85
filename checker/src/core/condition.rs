//! A formula with terms put in for its counters, and its truth throughout a branch.

use bvass_certificate::{Formula, Linear};
use num_integer::Integer;
use num_traits::{Signed, Zero};

use crate::core::context::{Checked, Context, Sum, full_words, term_words, wide, words_of_bits};
use crate::core::refutation::{Branch, Hashed};
use crate::{BigInt, Vector};

/// A formula about one point, whose counters are terms in the variables of a branch.
pub struct Condition<'a> {
    context: &'a Context<'a>,
    formula: &'a Formula,
    /// The formula's atoms, in those variables.
    atoms: Vec<Atom>,
    work: u64,
}

/// A comparison `term >= 0`.
pub struct Atom {
    term: Hashed,
    complement: Hashed,
}

impl Atom {
    /// Its value throughout `branch`, or `None` if it is open.
    pub fn value(&self, branch: &Branch) -> Option<bool> {
        if branch.holds_hashed(&self.term) {
            Some(true)
        } else if branch.holds_hashed(&self.complement) {
            Some(false)
        } else {
            None
        }
    }

    /// What finding its value is charged.
    pub fn words(&self) -> u64 {
        term_words(self.term.term())
    }

    /// The hashes of its term and of the complement.
    pub fn hashes(&self) -> [u64; 2] {
        [self.term.hash(), self.complement.hash()]
    }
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
            let mut sum = Sum::new(context, term.constant.clone());
            for (variable, factor) in term.coefficients.entries() {
                let value = if *variable < dimension {
                    &counter(*variable)?
                } else {
                    &remainders[variable - dimension]
                };
                sum.add(factor, value)?;
            }
            let sum = sum.total()?;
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
        let mut work = wide(formula.nodes().len());
        for atom in formula.atoms() {
            let term = substitute(atom, &remainders)?;
            work += term_words(&term);
            atoms.push(Atom {
                complement: branch.hashed(term.complement()),
                term: branch.hashed(term),
            });
        }
        Ok(Condition {
            context,
            formula,
            atoms,
            work,
        })
    }

    /// The value of the formula throughout `branch`, or `None` if it is open.
    pub fn truth(&self, branch: &Branch) -> Checked<Option<bool>> {
        self.context.spend(self.work)?;
        let values = Vec::from_iter(self.atoms.iter().map(|atom| atom.value(branch)));
        Ok(self.formula.truth(&values))
    }

    pub fn formula(&self) -> &Formula {
        self.formula
    }

    pub fn atoms(&self) -> &[Atom] {
        &self.atoms
    }

    /// What evaluating all of it once is charged.
    pub fn work(&self) -> u64 {
        self.work
    }
}

/// The value of `formula` at one point, where each term is a number.
pub fn holds_at(context: &Context, formula: &Formula, point: &Vector) -> Checked<bool> {
    let dimension = context.model.counters().len();
    let number = |term: &Linear, remainders: &[BigInt]| -> Checked<BigInt> {
        context.spend(term_words(term))?;
        let mut sum = term.constant.clone();
        for (variable, factor) in term.coefficients.entries() {
            let value = match variable.checked_sub(dimension) {
                None => point.get(*variable),
                Some(remainder) => &remainders[remainder],
            };
            if !value.is_zero() {
                context.spend(full_words(value).saturating_mul(words_of_bits(factor.bits())))?;
                sum += factor * value;
            }
        }
        context.sized(sum.bits())?;
        Ok(sum)
    };
    let mut remainders = Vec::new();
    for (dividend, modulus) in formula.remainders() {
        let dividend = number(dividend, &remainders)?;
        context.spend(full_words(&dividend).saturating_mul(full_words(modulus)))?;
        remainders.push(dividend.mod_floor(modulus));
    }
    let mut atoms = Vec::with_capacity(formula.atoms().len());
    for atom in formula.atoms() {
        atoms.push(Some(!number(atom, &remainders)?.is_negative()));
    }
    context.spend(wide(formula.nodes().len()))?;
    Ok(formula.truth(&atoms) == Some(true))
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
