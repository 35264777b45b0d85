//! The inequalities of a problem, and what a case knows of them.

use std::ops::Not;

use bvass_certificate::Linear;
use indexmap::IndexSet;
use num_traits::Signed;
use rustc_hash::FxBuildHasher;

/// That an atom holds, or that its complement does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Literal {
    pub atom: usize,
    pub value: bool,
}

impl Not for Literal {
    type Output = Literal;

    fn not(self) -> Literal {
        Literal {
            atom: self.atom,
            value: !self.value,
        }
    }
}

/// The value that an atom has throughout a case.
#[derive(Clone, Copy)]
pub struct Known {
    pub value: bool,
    /// Atoms are numbered from 1 as they get their values. Those that are given have [`GIVEN`].
    pub since: usize,
    /// A parallel atom that is known is stronger, so the arithmetic can do without this one.
    pub is_implied: bool,
}

impl Known {
    /// The value that an atom gets at the time `since`.
    pub fn at(since: usize, value: bool) -> Known {
        Known {
            value,
            since,
            is_implied: false,
        }
    }
}

/// The time before any split.
pub const GIVEN: usize = 0;

/// Terms that are not constant. A term and its complement share one atom.
#[derive(Default)]
pub struct Atoms {
    /// The first coefficient of each is positive.
    pub terms: IndexSet<Linear, FxBuildHasher>,
}

impl Atoms {
    /// The literal for `term >= 0`, or `None` if the term is a constant.
    pub fn literal(&mut self, term: &Linear) -> Option<Literal> {
        let (_, first) = term.coefficients.entries().first()?;
        let value = first.is_positive();
        let kept = if value {
            term.clone()
        } else {
            term.complement()
        };
        let (atom, _) = self.terms.insert_full(kept);
        Some(Literal { atom, value })
    }

    /// The term that is at least 0 where `literal` holds.
    pub fn term(&self, literal: Literal) -> Linear {
        let term = &self.terms[literal.atom];
        if literal.value {
            term.clone()
        } else {
            term.complement()
        }
    }
}
