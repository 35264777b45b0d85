//! A sum of many terms, in time that follows their size.

use bvass_certificate::Linear;

use super::{Checked, Context, WORD_BYTES, full_words, wide, words, words_of_bits};
use crate::{BigInt, Vector};

/// A term in the making. Coefficients of the same variable are added up only at the end.
pub struct Sum<'a> {
    context: &'a Context<'a>,
    constant: BigInt,
    coefficients: Vec<(usize, BigInt)>,
    /// How many words the factors have added to the coefficients.
    added_words: u64,
}

impl<'a> Sum<'a> {
    pub fn new(context: &'a Context<'a>, constant: BigInt) -> Self {
        Sum {
            context,
            constant,
            coefficients: Vec::new(),
            added_words: 0,
        }
    }

    /// Adds `factor * term`.
    pub fn add(&mut self, factor: &BigInt, term: &Linear) -> Checked {
        let context = self.context;
        self.add_factors(factor, &term.coefficients)?;
        context.spend(full_words(&term.constant).saturating_mul(words_of_bits(factor.bits())))?;
        context.spend(full_words(&self.constant))?;
        self.constant += factor * &term.constant;
        Ok(())
    }

    /// Adds `factor` times the term that has these `coefficients` and no constant.
    pub fn add_factors(&mut self, factor: &BigInt, coefficients: &Vector) -> Checked {
        let context = self.context;
        let entries = coefficients.entries();
        context.sized(factor.bits())?;
        context.spend(words(coefficients).saturating_mul(words_of_bits(factor.bits())))?;
        // A long factor makes every coefficient long.
        let added_words = wide(entries.len()).saturating_mul(full_words(factor));
        self.added_words = self.added_words.saturating_add(added_words);
        context.hold(self.added_words.saturating_mul(WORD_BYTES))?;

        for (variable, coefficient) in entries {
            self.coefficients.push((*variable, factor * coefficient));
        }
        Ok(())
    }

    pub fn total(self) -> Checked<Linear> {
        let total = Linear {
            constant: self.constant,
            coefficients: self.coefficients.into(),
        };
        self.context.sized(total.bits())?;
        Ok(total)
    }
}
