//! Invariants of clauses, whose check costs only the entries of the model that they touch.
//!
//! [`closure`] shows that each rule keeps them, and [`lemmas`] that they miss a target. Both rest on [`propagation`].

pub mod closure;
pub mod lemmas;
pub mod propagation;

use bvass_certificate::{Bound, Clauses};
use num_traits::Signed;

use crate::core::context::{
    Checked, Context, WORD_BYTES, ensure, entry, full_words, same_count, wide, words, words_of_bits,
};
use crate::{BigInt, Fault, Vector};

/// About what a [`Term`] takes beside its entries.
const TERM_BYTES: u64 = 192;

/// An invariant of clauses that is well formed. Nothing shows yet that it is closed, or that its lemmas follow.
pub struct ReadClauses<'a> {
    pub written: &'a Clauses,
    /// For each term.
    pub terms: Vec<Term<'a>>,
}

/// A linear term over the variables of a point.
pub struct Term<'a> {
    pub factors: &'a Vector,
    /// The factors that are positive.
    pub positive: Vector,
    /// The others, negated.
    pub negative: Vector,
    /// Whether it depends on more than the state.
    pub has_counters: bool,
}

impl<'a> ReadClauses<'a> {
    /// Each state has a natural offset, and each bound is about one of the terms.
    pub fn read(context: &Context, written: &'a Clauses) -> Checked<Self> {
        let model = context.model;
        same_count("offsets", model.states().len(), written.offsets.len())?;
        for offset in &written.offsets {
            let is_natural = offset.entries().iter().all(|(_, it)| it.is_positive());
            ensure(is_natural, || Fault::NegativeOffset)?;
            sized(context, offset)?;
        }
        let mut terms = Vec::new();
        for factors in &written.terms {
            sized(context, factors)?;
            context.keep_bytes(TERM_BYTES)?;
            context.keep(factors)?;
            let negative = factors.negative_part();
            let first = factors.entries().first();
            terms.push(Term {
                factors,
                positive: factors.plus(&negative),
                negative,
                has_counters: first.is_some_and(|(variable, _)| *variable < model.counters().len()),
            });
        }
        let read = ReadClauses { written, terms };
        for bound in read.all().flatten() {
            entry(&read.terms, "term", bound.term)?;
            context.sized(bound.value.bits())?;
        }
        Ok(read)
    }

    /// The clauses and then the lemmas, as hints number them.
    pub fn all(&self) -> impl Iterator<Item = &'a [Bound]> + use<'a> {
        let lemmas = self.written.lemmas.iter().map(|lemma| &lemma.bounds);
        self.written.clauses.iter().chain(lemmas).map(Vec::as_slice)
    }

    /// How many those are.
    pub fn count(&self) -> usize {
        self.written.clauses.len() + self.written.lemmas.len()
    }

    /// The clause or lemma with this number.
    pub fn get(&self, number: usize) -> Option<&'a [Bound]> {
        let Clauses {
            clauses, lemmas, ..
        } = self.written;
        match number.checked_sub(clauses.len()) {
            None => Some(&clauses[number]),
            Some(lemma) => Some(&lemmas.get(lemma)?.bounds),
        }
    }
}

impl Term<'_> {
    /// Its value at `point`, at a cost that follows the shorter of the two.
    pub fn at(&self, context: &Context, point: &Vector) -> Checked<BigInt> {
        let mut both = [self.factors, point];
        both.sort_by_key(|vector| vector.entries().len());
        let [shorter, longer] = both;
        context.spend(wide(shorter.entries().len()) + 1)?;
        let mut value = BigInt::ZERO;
        for (variable, entry) in shorter.entries() {
            value += product(context, entry, longer.get(*variable))?;
        }
        Ok(value)
    }
}

/// `a * b`, charged against the limits.
fn product(context: &Context, a: &BigInt, b: &BigInt) -> Checked<BigInt> {
    context.spend(words_of_bits(a.bits()).saturating_mul(words_of_bits(b.bits())))?;
    Ok(a * b)
}

/// Accounts for an integer that is made once for each term or bound. One long constant can make all of those long.
fn kept(context: &Context, integer: BigInt) -> Checked<BigInt> {
    context.keep_bytes(WORD_BYTES * full_words(&integer))?;
    Ok(integer)
}

fn sized(context: &Context, vector: &Vector) -> Checked {
    context.spend(words(vector))?;
    let mut entries = vector.entries().iter();
    entries.try_for_each(|(_, value)| context.sized(value.bits()))
}
