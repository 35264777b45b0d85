//! Refutations by splits and cuts, over integer variables. A term `t` stands for `t >= 0`.
//!
//! Nothing here knows what the variables count. The caller says which are natural, gives the terms that
//! hold from the start, and has its own tests for a branch that needs no more work.

use std::hash::BuildHasher;
use std::ops::Range;

use bvass_certificate::{Linear, Move};
use foldhash::fast::RandomState;
use indexmap::IndexMap;
use indexmap::map::RawEntryApiV1;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};

use crate::core::context::{Checked, Context, Sum, ensure, term_words, words};
use crate::{BigInt, Fault, Vector};

/// The integer points at which all of some terms are at least 0.
pub struct Branch<'a> {
    context: &'a Context<'a>,
    /// Variables from this one on are natural. Those before it have any sign, as all do without it.
    first_natural: Option<usize>,
    /// The terms, in the order in which they were given, each with its hash.
    given: IndexMap<Linear, u64, RandomState>,
    changes: Vec<u64>,
    /// Variables that are given too, each as a term by itself. There may be far more than a proof uses.
    given_variables: Vec<Range<usize>>,
    /// If there is one, each counter of the sum of those ranges and this vector is given too.
    given_sum: Option<&'a Vector>,
}

/// A term that is looked up often, with its hash in one branch.
pub struct Hashed {
    term: Linear,
    hash: u64,
}

impl Hashed {
    pub fn term(&self) -> &Linear {
        &self.term
    }

    pub fn hash(&self) -> u64 {
        self.hash
    }
}

/// The second half of a split, which waits until the first is closed.
struct OtherHalf {
    /// How many terms were given before the split.
    given_before: usize,
    /// The complement of the split's term.
    term: Linear,
}

impl<'a> Branch<'a> {
    /// All points whose variables are natural from `first_natural` on, if there is one.
    pub fn new(context: &'a Context<'a>, first_natural: Option<usize>) -> Self {
        Branch {
            context,
            first_natural,
            given: IndexMap::default(),
            changes: Vec::new(),
            given_variables: Vec::new(),
            given_sum: None,
        }
    }

    /// Makes the unused variable `quotient` be `floor(dividend / modulus)`, for a positive modulus,
    /// and returns the remainder. Exactly one value of it leaves a remainder from 0 to `modulus - 1`.
    pub fn divide(
        &mut self,
        dividend: &Linear,
        modulus: &BigInt,
        quotient: usize,
    ) -> Checked<Linear> {
        let context = self.context;
        let remainder = context.add_terms(dividend, &-modulus, &Linear::variable(quotient))?;
        let largest = Linear::from(modulus - 1);
        self.give(context.add_terms(&largest, &BigInt::NEG_ONE, &remainder)?)?;
        self.give(remainder.clone())?;
        Ok(remainder)
    }

    /// Narrows the branch to the points where `term >= 0`.
    pub fn give(&mut self, term: Linear) -> Checked {
        self.context.sized(term.bits())?;
        self.context.spend(term_words(&term))?;
        let Hashed { term, hash } = self.hashed(term);
        self.given.insert(term, hash);
        self.changes.push(hash);
        Ok(())
    }

    /// Forgets all terms but the first `kept`.
    fn forget(&mut self, kept: usize) {
        self.changes.extend(self.given[kept..].values());
        self.given.truncate(kept);
    }

    /// The hash of each term that was given or forgotten, in order. During [`refute`](Self::refute),
    /// no other term starts or ceases to hold.
    pub fn changes(&self) -> &[u64] {
        &self.changes
    }

    /// Gives each of `variables` as a term. They come after all that were given in this way before.
    pub fn give_variables(&mut self, variables: Range<usize>) {
        self.given_variables.push(variables);
    }

    /// Takes each range of given variables as a point, and gives each counter of their sum with
    /// `displacement`. The ranges are all there, and equally long.
    pub fn give_sum(&mut self, displacement: &'a Vector) {
        self.given_sum = Some(displacement);
    }

    /// `term >= 0` throughout the branch, because it is evident or given.
    pub fn holds(&self, term: &Linear) -> bool {
        self.holds_unlisted(term) || self.given.contains_key(term)
    }

    /// Prepares `term` for [`holds_hashed`](Self::holds_hashed).
    pub fn hashed(&self, term: Linear) -> Hashed {
        let hash = self.given.hasher().hash_one(&term);
        Hashed { term, hash }
    }

    /// The same as [`holds`](Self::holds), without reading all of a term that is not given.
    pub fn holds_hashed(&self, Hashed { term, hash }: &Hashed) -> bool {
        let given = self
            .given
            .raw_entry_v1()
            .from_key_hashed_nocheck(*hash, term);
        given.is_some() || self.holds_unlisted(term)
    }

    fn holds_unlisted(&self, term: &Linear) -> bool {
        self.evident(term) || self.is_given_variable(term) || self.is_given_sum(term)
    }

    /// `term` is one counter's variable from each range, plus what the displacement adds to that counter.
    fn is_given_sum(&self, term: &Linear) -> bool {
        let entries = term.coefficients.entries();
        let ranges = &self.given_variables;
        let (Some(displacement), Some((first, _)), Some(first_range)) =
            (self.given_sum, entries.first(), ranges.first())
        else {
            return false;
        };
        if entries.len() != ranges.len() || !first_range.contains(first) {
            return false;
        }
        let counter = first - first_range.start;
        let is_summand = |((variable, coefficient), range): (&(usize, BigInt), &Range<usize>)| {
            *variable == range.start + counter && coefficient.is_one()
        };
        entries.iter().zip(ranges).all(is_summand) && term.constant == *displacement.get(counter)
    }

    fn is_given_variable(&self, term: &Linear) -> bool {
        let [(variable, coefficient)] = term.coefficients.entries() else {
            return false;
        };
        let ranges = &self.given_variables;
        let range = ranges.get(ranges.partition_point(|range| range.end <= *variable));
        let is_alone = coefficient.is_one() && term.constant.is_zero();
        is_alone && range.is_some_and(|range| range.contains(variable))
    }

    /// `term >= 0` at every point: it adds natural variables to a natural constant.
    fn evident(&self, term: &Linear) -> bool {
        let never_negative = |(variable, coefficient): &(usize, BigInt)| {
            let is_natural = self.first_natural.is_some_and(|first| *variable >= first);
            is_natural && coefficient.is_positive()
        };
        !term.constant.is_negative() && term.coefficients.entries().iter().all(never_negative)
    }

    /// `moves` divide the branch into parts, each of which is empty, or passes `is_closed`, or passes
    /// `places` with the move that ends it.
    ///
    /// So what those two show of all points of a part is true of all points of the branch.
    pub fn refute(
        mut self,
        moves: &[Move],
        mut is_closed: impl FnMut(&Branch) -> Checked<bool>,
        places: impl Fn(&Branch, &Move) -> Checked,
    ) -> Checked {
        let mut waiting: Vec<OtherHalf> = Vec::new();
        // The term that the latest move gave. Before any move it is 0, which always holds.
        let mut last = Linear::default();
        let mut moves = moves.iter();
        while let Some(next) = moves.next() {
            let given = match next {
                // At an integer point, either a term or its complement is at least 0.
                Move::Split(term) => {
                    waiting.push(OtherHalf {
                        given_before: self.given.len(),
                        term: term.complement(),
                    });
                    Some(term.clone())
                }
                Move::Cut(summands) => Some(self.cut(summands)?),
                Move::Close => {
                    let empty = self.evident(&last.complement());
                    ensure(empty || is_closed(&self)?, || Fault::NoContradiction)?;
                    None
                }
                Move::Inside { .. } | Move::Derive { .. } => {
                    places(&self, next)?;
                    None
                }
                _ => return Err(Fault::UnknownKind.into()),
            };
            last = match given {
                Some(term) => term,
                // This part is done, so the latest split goes on to its other half.
                None => {
                    let Some(other) = waiting.pop() else {
                        return ensure(moves.next().is_none(), || Fault::Unbalanced);
                    };
                    self.forget(other.given_before);
                    other.term
                }
            };
            self.give(last.clone())?;
        }
        Err(Fault::Unbalanced.into())
    }

    /// A sum of positive multiples of terms that hold is at least 0, and stays so when it is rounded.
    fn cut(&self, summands: &[(BigInt, Linear)]) -> Checked<Linear> {
        let context = self.context;
        let mut sum = Sum::new(context, BigInt::ZERO);
        for (multiplier, term) in summands {
            ensure(multiplier.is_positive(), || Fault::NotPositive)?;
            ensure(self.holds(term), || Fault::UnknownTerm)?;
            sum.add(multiplier, term)?;
        }
        let sum = sum.total()?;
        // A greatest common divisor takes about one pass over its operands for each bit.
        context.spend(words(&sum.coefficients).saturating_mul(sum.bits()))?;
        Ok(rounded(&sum))
    }
}

/// `g t + c >= 0` gives `t + floor(c / g) >= 0`, because `t` is an integer.
/// `g` is the greatest common divisor of the coefficients, or 1 if there are none.
pub fn rounded(term: &Linear) -> Linear {
    let entries = term.coefficients.entries();
    let mut divisor = BigInt::ZERO;
    for (_, coefficient) in entries {
        divisor = divisor.gcd(coefficient);
    }
    let divisor = divisor.max(BigInt::ONE);
    let divided = |(variable, coefficient): &(usize, BigInt)| (*variable, coefficient / &divisor);
    Linear {
        constant: term.constant.div_floor(&divisor),
        coefficients: entries.iter().map(divided).collect(),
    }
}
