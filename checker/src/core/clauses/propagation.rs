//! Reverse unit propagation: a clause holds if the complements of its bounds lead to a conflict.

use bvass_certificate::Bound;
use foldhash::HashMap;

use super::{ReadClauses, kept};
use crate::core::context::{Checked, Context, ensure, words_of_bits};
use crate::{BigInt, Fault, Vector};

/// What is known of a point before any clause is used.
pub struct Floor {
    /// The point is at least this, in every variable.
    pub least: Vector,
    pub exact: Exact,
}

/// The variables in which a point equals its floor.
#[derive(Clone, Copy, PartialEq)]
pub enum Exact {
    None,
    /// Those that only offsets have, since the states are known.
    BeyondCounters,
    All,
}

/// The values that a term may have. A gate starts with no limit.
#[derive(Default)]
struct Range {
    least: Option<BigInt>,
    greatest: Option<BigInt>,
}

/// The ranges of terms at a point that meets a floor, and some bounds.
pub struct Ranges<'a> {
    context: &'a Context<'a>,
    invariant: &'a ReadClauses<'a>,
    floor: &'a Floor,
    /// A term is entered when it is first looked at.
    by_term: HashMap<usize, Range>,
}

impl<'a> Ranges<'a> {
    pub fn new(context: &'a Context<'a>, invariant: &'a ReadClauses<'a>, floor: &'a Floor) -> Self {
        Ranges {
            context,
            invariant,
            floor,
            by_term: HashMap::default(),
        }
    }

    /// One of `bounds` holds at each point that meets the floor and the clauses that `hinted` gives for `hints`.
    pub fn propagate<'c>(
        mut self,
        bounds: &[Bound],
        hints: &[usize],
        hinted: impl Fn(usize) -> Checked<&'c [Bound]>,
    ) -> Checked {
        for bound in bounds {
            let complement = bound.complement();
            if self.is_false(&complement)? {
                return Ok(());
            }
            self.narrow(&complement);
        }
        for &hint in hints {
            let mut open = None;
            for bound in hinted(hint)? {
                if !self.is_false(bound)? {
                    ensure(open.replace(bound).is_none(), || Fault::NotUnit(hint))?;
                }
            }
            match open {
                Some(bound) => self.narrow(bound),
                None => return Ok(()),
            }
        }
        Err(Fault::NoConflict.into())
    }

    /// Whether no value in the range of its term meets `bound`.
    fn is_false(&mut self, bound: &Bound) -> Checked<bool> {
        self.context.sized(bound.value.bits())?;
        self.context.spend(1 + words_of_bits(bound.value.bits()))?;
        if !self.by_term.contains_key(&bound.term) {
            let range = self.range_at_floor(bound.term)?;
            self.by_term.insert(bound.term, range);
        }
        let Range { least, greatest } = &self.by_term[&bound.term];
        Ok(if bound.is_upper {
            least.as_ref().is_some_and(|least| bound.value < *least)
        } else {
            greatest.as_ref().is_some_and(|most| bound.value > *most)
        })
    }

    /// Takes `bound` to hold.
    fn narrow(&mut self, bound: &Bound) {
        let range = self.by_term.entry(bound.term).or_default();
        let value = &bound.value;
        if bound.is_upper {
            if range.greatest.as_ref().is_none_or(|most| value < most) {
                range.greatest = Some(value.clone());
            }
        } else if range.least.as_ref().is_none_or(|least| value > least) {
            range.least = Some(value.clone());
        }
    }

    /// A term without a negative factor is at least its value at the floor. One in exact variables has that value.
    fn range_at_floor(&self, term: usize) -> Checked<Range> {
        let Some(term) = self.invariant.terms.get(term) else {
            return Ok(Range::default());
        };
        let is_exact = match self.floor.exact {
            Exact::None => false,
            Exact::BeyondCounters => !term.has_counters,
            Exact::All => true,
        };
        if !is_exact && !term.negative.entries().is_empty() {
            return Ok(Range::default());
        }
        let value = kept(self.context, term.at(self.context, &self.floor.least)?)?;
        Ok(Range {
            greatest: is_exact.then(|| value.clone()),
            least: Some(value),
        })
    }
}
