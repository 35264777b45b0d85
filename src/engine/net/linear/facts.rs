//! Clauses about the markings of a reduced net, each with the reason why it holds. The certificate is written from them.

use std::ops::{Index, Not};

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::proof::builder::push;
use crate::transform::flat::{Entry, negated};

/// No bound has a larger value, so that its complement and its shifts by one firing have one too.
pub const LARGEST_VALUE: i64 = 1 << 62;

/// `value`, if a bound may have it.
pub fn bound_value(value: i128) -> Option<i64> {
    let value = i64::try_from(value).ok()?;
    (-LARGEST_VALUE..=LARGEST_VALUE)
        .contains(&value)
        .then_some(value)
}

/// The side on which a lower bound on `variable` is, or with `is_upper` an upper bound.
pub fn side_of(variable: usize, is_upper: bool) -> usize {
    2 * variable + usize::from(is_upper)
}

/// A bound on a variable. Each variable has two *sides*: its value, and the negative of that.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Literal {
    /// Twice the variable, and one more for its negative.
    pub side: usize,
    /// The side is at least this.
    pub least: i64,
}

/// What a literal may be about.
#[derive(PartialEq, Eq, Hash)]
pub enum Variable {
    /// A term over the places, whose first factor is positive.
    Term(Vec<Entry>),
    /// Whether the target of one attempt is assumed.
    Root { attempt: usize },
    /// A gate of that target's conjunctive normal form.
    Gate { attempt: usize, number: usize },
}

/// One of `literals` holds at every reachable marking.
pub struct Fact {
    pub literals: Vec<Literal>,
    pub basis: Basis,
}

/// Why a fact holds.
pub enum Basis {
    /// By induction on firings. Where a transition is not plainly harmless, a fact shows that it cannot break this one.
    Inductive(Vec<Hint>),
    /// These multiples of the literals' complements add up to a contradiction.
    Sum(Vec<i64>),
    /// By unit propagation along these facts.
    Propagation(Vec<usize>),
    /// It is the clause with this number of a target.
    Target(usize),
}

/// The fact that fails wherever `transition` could break another.
#[derive(Clone, Copy)]
pub struct Hint {
    pub transition: usize,
    pub fact: usize,
}

/// The facts, by number, and their variables. The first variables are the places.
pub struct Facts {
    pub variables: IndexSet<Variable, FxBuildHasher>,
    pub places: usize,
    list: Vec<Fact>,
    /// How many literals and hints they have in all.
    pub size: usize,
}

impl Literal {
    pub fn at_least(variable: usize, least: i64) -> Literal {
        let side = side_of(variable, false);
        Literal { side, least }
    }

    pub fn at_most(variable: usize, greatest: i64) -> Literal {
        !Literal::at_least(variable, greatest + 1)
    }

    pub fn variable(self) -> usize {
        self.side / 2
    }

    pub fn is_upper(self) -> bool {
        self.side % 2 == 1
    }

    /// The value of its side, if its variable has `value`. It is its own inverse.
    pub fn signed<T: std::ops::Neg<Output = T>>(self, value: T) -> T {
        if self.is_upper() { -value } else { value }
    }
}

impl Not for Literal {
    type Output = Literal;

    fn not(self) -> Literal {
        Literal {
            side: self.side ^ 1,
            least: 1 - self.least,
        }
    }
}

impl Facts {
    pub fn new(places: usize) -> Facts {
        let alone = |place| Variable::Term(vec![Entry { place, value: 1 }]);
        Facts {
            variables: (0..places).map(alone).collect(),
            places,
            list: Vec::new(),
            size: 0,
        }
    }

    /// The literal for `factors · marking >= least`.
    pub fn literal(&mut self, factors: Vec<Entry>, least: i64) -> Literal {
        let is_upper = factors.first().is_some_and(|first| first.value < 0);
        let factors = if is_upper { negated(&factors) } else { factors };
        let (variable, _) = self.variables.insert_full(Variable::Term(factors));
        let side = side_of(variable, is_upper);
        Literal { side, least }
    }

    /// The factors of `variable`, unless it is about a target.
    pub fn factors(&self, variable: usize) -> Option<&[Entry]> {
        match &self.variables[variable] {
            Variable::Term(factors) => Some(factors),
            Variable::Root { .. } | Variable::Gate { .. } => None,
        }
    }

    /// Whether `variable` is a term without a negative factor.
    pub fn is_natural(&self, variable: usize) -> bool {
        let factors = self.factors(variable);
        factors.is_some_and(|factors| factors.iter().all(|factor| factor.value > 0))
    }

    /// Whether fact `number` speaks of a target, and so belongs to its claim and not to the invariant.
    pub fn is_about_target(&self, number: usize) -> bool {
        let mut literals = self[number].literals.iter();
        literals.any(|literal| self.factors(literal.variable()).is_none())
    }

    /// The number that the next fact gets.
    pub fn next_number(&self) -> usize {
        self.list.len()
    }

    pub fn add(&mut self, literals: Vec<Literal>, basis: Basis) -> usize {
        let fact = Fact { literals, basis };
        self.size += fact.literals.len() + fact.premises().count();
        push(&mut self.list, fact)
    }
}

impl Fact {
    /// The facts that it rests on.
    pub fn premises(&self) -> impl Iterator<Item = usize> {
        let (hints, earlier) = match &self.basis {
            Basis::Inductive(hints) => (&hints[..], &[][..]),
            Basis::Propagation(earlier) => (&[][..], &earlier[..]),
            Basis::Sum(_) | Basis::Target(_) => (&[][..], &[][..]),
        };
        let hinted = hints.iter().map(|hint| hint.fact);
        hinted.chain(earlier.iter().copied())
    }
}

impl Index<usize> for Facts {
    type Output = Fact;

    fn index(&self, number: usize) -> &Fact {
        &self.list[number]
    }
}
