//! Invariants of clauses, and the lemmas that follow from them. These came with format 3.

use num_bigint::BigInt;
use serde::{Deserialize, Serialize};

use crate::Vector;

/// The configurations whose points meet all of `clauses`.
///
/// The *point* of `q(x)` is `x + offsets[q]`. Its *variables* are the counters, and any number of
/// further ones in which only offsets are not 0. So one list of clauses serves all states.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Clauses {
    /// A natural vector for each state.
    pub offsets: Vec<Vector>,
    /// The factors of each term that a bound may be about.
    pub terms: Vec<Vector>,
    /// A clause holds where one of its bounds does.
    pub clauses: Vec<Vec<Bound>>,
    /// What follows from the clauses. Lemmas are numbered after them.
    pub lemmas: Vec<Lemma>,
    /// For each rule, and each clause that it puts at risk, the hints which show that it keeps that clause.
    pub closure: Vec<Vec<Hints>>,
}

/// Clauses and lemmas, by number, in the order in which unit propagation uses them.
pub type Hints = Vec<usize>;

/// A term is at least `value`, or at most `value`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Bound {
    /// The term. The gates of a target are numbered after [`Clauses::terms`].
    pub term: usize,
    /// The term is at most `value`.
    pub is_upper: bool,
    /// The least or the greatest value of the term.
    pub value: BigInt,
}

/// A clause that follows from earlier ones.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Lemma {
    /// One of them holds.
    pub bounds: Vec<Bound>,
    /// Why.
    pub inference: Inference,
}

/// Why one of a lemma's bounds holds.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Inference {
    /// These multiples of the bounds' complements add up to an inequality that no natural point meets.
    Sum(Vec<BigInt>),
    /// If none held, unit propagation along these hints would end in a conflict.
    Propagation(Hints),
    /// It is the clause with this number in the target's conjunctive normal form.
    Target(usize),
}

impl Bound {
    /// The bound that holds exactly where this one does not.
    pub fn complement(&self) -> Bound {
        Bound {
            term: self.term,
            is_upper: !self.is_upper,
            value: &self.value + if self.is_upper { 1 } else { -1 },
        }
    }
}
