//! A target formula seen from one set, and refutations by splits and cuts.

use bvass_certificate::{Formula, Linear, Move, Node};
use indexmap::IndexSet;
use num_integer::Integer;
use num_traits::{Signed, Zero};

use crate::context::{Checked, Context, Set, ensure, wide, words};
use crate::{BigInt, Fault};

/// A formula with a set's points put in for the counters. With `r` remainders, variable `j < r` is the
/// quotient of remainder `j`, and variable `r + p` is how often period `p` is taken.
pub struct View<'a> {
    context: &'a Context<'a>,
    formula: &'a Formula,
    atoms: Vec<Linear>,
    /// Terms that are at least 0 in the current branch.
    known: IndexSet<Linear>,
}

impl<'a> View<'a> {
    pub fn new(context: &'a Context, formula: &'a Formula, set: &Set) -> Checked<Self> {
        let mut view = View {
            context,
            formula,
            atoms: Vec::new(),
            known: IndexSet::new(),
        };
        let mut remainders = Vec::new();
        for (quotient, (term, modulus)) in formula.remainders().enumerate() {
            let term = view.substitute(term, set, &remainders)?;
            if term
                .coefficients
                .entries()
                .iter()
                .all(|entry| entry.1.is_multiple_of(modulus))
            {
                remainders.push(term.constant.mod_floor(modulus).into());
            } else {
                let remainder = view.add(&term, &-modulus, &Linear::variable(quotient))?;
                view.learn(view.add(&Linear::from(modulus - 1), &BigInt::NEG_ONE, &remainder)?)?;
                view.learn(remainder.clone())?;
                remainders.push(remainder);
            }
        }
        view.atoms = formula
            .atoms()
            .map(|atom| view.substitute(atom, set, &remainders))
            .collect::<Checked<_>>()?;
        Ok(view)
    }

    /// The value of the formula throughout the branch, where the known and evident terms settle it.
    pub fn truth(&self) -> Checked<Option<bool>> {
        self.context.spend(wide(self.formula.nodes().len()))?;
        let settled = |atom: &Linear| {
            self.context.spend(words(&atom.coefficients))?;
            Ok(if self.holds(atom) {
                Some(true)
            } else {
                self.holds(&atom.complement()).then_some(false)
            })
        };
        let atoms = self
            .atoms
            .iter()
            .map(settled)
            .collect::<Checked<Vec<_>>>()?;
        let mut values: Vec<Option<bool>> = Vec::with_capacity(self.formula.nodes().len());
        for node in self.formula.nodes() {
            // One operand with the deciding value settles a connective; otherwise both must be known.
            let connect = |a: usize, b: usize, deciding: bool| match (values[a], values[b]) {
                (a, b) if a == Some(deciding) || b == Some(deciding) => Some(deciding),
                (a, b) => a.and(b),
            };
            values.push(match *node {
                Node::Constant(value) => Some(value),
                Node::Atom(atom) => atoms[atom],
                Node::Not(a) => values[a].map(|value| !value),
                Node::And(a, b) => connect(a, b, false),
                Node::Or(a, b) => connect(a, b, true),
            });
        }
        Ok(values.pop().flatten())
    }

    /// `moves` show that no configuration of `set` meets the formula.
    pub fn refute(mut self, set: &Set, moves: &[Move]) -> Checked {
        for &period in set.periods.iter() {
            for (counter, _) in self
                .context
                .period(period)?
                .entries()
                .iter()
                .filter(|entry| entry.1.is_negative())
            {
                self.learn(self.counter(set, *counter)?)?;
            }
        }
        for (counter, _) in set
            .base
            .entries()
            .iter()
            .filter(|entry| entry.1.is_negative())
        {
            self.learn(self.counter(set, *counter)?)?;
        }
        // For each open split, how much was known before it and what its second branch assumes.
        let mut open = Vec::new();
        let mut moves = moves.iter();
        let mut last = Linear::default();
        while let Some(step) = moves.next() {
            last = match step {
                Move::Split(term) => {
                    open.push((self.known.len(), term.complement()));
                    term.clone()
                }
                Move::Cut(terms) => self.cut(terms)?,
                Move::Close => {
                    let absurd = self.evident(&last.complement());
                    ensure(absurd || self.truth()? == Some(false), || {
                        Fault::NoContradiction
                    })?;
                    let Some((known, other)) = open.pop() else {
                        return ensure(moves.next().is_none(), || Fault::Unbalanced);
                    };
                    self.known.truncate(known);
                    other
                }
                _ => return Err(Fault::UnknownKind.into()),
            };
            self.learn(last.clone())?;
        }
        Err(Fault::Unbalanced.into())
    }

    /// A positive sum of terms that hold. Variables are integers, so dividing may round the constant down.
    fn cut(&self, terms: &[(BigInt, Linear)]) -> Checked<Linear> {
        let mut sum = Linear::default();
        for (multiplier, term) in terms {
            ensure(multiplier.is_positive(), || Fault::NotPositive)?;
            ensure(self.holds(term), || Fault::UnknownTerm)?;
            sum = self.add(&sum, multiplier, term)?;
        }
        self.context
            .spend(words(&sum.coefficients).saturating_mul(sum.bits()))?;
        let entries = sum.coefficients.entries();
        let divisor = entries
            .iter()
            .fold(BigInt::ZERO, |divisor, entry| divisor.gcd(&entry.1))
            .max(BigInt::ONE);
        let coefficients = entries
            .iter()
            .map(|(variable, value)| (*variable, value / &divisor))
            .collect();
        Ok(Linear {
            constant: sum.constant.div_floor(&divisor),
            coefficients,
        })
    }

    fn learn(&mut self, term: Linear) -> Checked {
        self.context.sized(term.bits())?;
        self.context.spend(words(&term.coefficients))?;
        self.known.insert(term);
        Ok(())
    }

    fn holds(&self, term: &Linear) -> bool {
        self.evident(term) || self.known.contains(term)
    }

    /// The term is at least 0 however often the periods are taken.
    fn evident(&self, term: &Linear) -> bool {
        let quotients = self.formula.remainders().len();
        let rising =
            |(variable, value): &(usize, BigInt)| *variable >= quotients && value.is_positive();
        !term.constant.is_negative() && term.coefficients.entries().iter().all(rising)
    }

    fn counter(&self, set: &Set, counter: usize) -> Checked<Linear> {
        self.context.spend(wide(set.periods.len()))?;
        let slope = |&period: &usize| {
            let value = self.context.certificate.periods[period].get(counter);
            (!value.is_zero()).then(|| (self.formula.remainders().len() + period, value.clone()))
        };
        let coefficients = set.periods.iter().filter_map(slope).collect();
        Ok(Linear {
            constant: set.base.get(counter).clone(),
            coefficients,
        })
    }

    fn substitute(&self, term: &Linear, set: &Set, remainders: &[Linear]) -> Checked<Linear> {
        term.coefficients.entries().iter().try_fold(
            term.constant.clone().into(),
            |sum, (variable, factor)| match variable
                .checked_sub(self.context.model.counters().len())
            {
                Some(remainder) => self.add(&sum, factor, &remainders[remainder]),
                None => self.add(&sum, factor, &self.counter(set, *variable)?),
            },
        )
    }

    fn add(&self, a: &Linear, factor: &BigInt, b: &Linear) -> Checked<Linear> {
        let coefficients = self.context.add(&a.coefficients, factor, &b.coefficients)?;
        let constant = &a.constant + factor * &b.constant;
        self.context.sized(constant.bits())?;
        Ok(Linear {
            constant,
            coefficients,
        })
    }
}
