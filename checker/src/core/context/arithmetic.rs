//! Exact arithmetic on vectors and terms, charged against the limits.

use bvass_certificate::Linear;
use num_traits::Signed;

use super::{Checked, Context, WORD_BYTES, ensure, full_words, wide, words, words_of_bits};
use crate::{BigInt, Fault, Vector};

impl Context<'_> {
    /// `a + factor * b`.
    pub fn add(&self, a: &Vector, factor: &BigInt, b: &Vector) -> Checked<Vector> {
        self.sized(factor.bits())?;
        self.spend(words(a) + words(b).saturating_mul(words_of_bits(factor.bits())))?;
        let sum = a.plus_times(factor, b);
        for (_, value) in sum.entries() {
            self.sized(value.bits())?;
        }
        Ok(sum)
    }

    /// `a + b`.
    pub fn plus(&self, a: &Vector, b: &Vector) -> Checked<Vector> {
        self.add(a, &BigInt::ONE, b)
    }

    /// `a - b`.
    pub fn minus(&self, a: &Vector, b: &Vector) -> Checked<Vector> {
        self.add(a, &BigInt::NEG_ONE, b)
    }

    /// `factor * vector`.
    pub fn times(&self, factor: &BigInt, vector: &Vector) -> Checked<Vector> {
        self.add(&Vector::default(), factor, vector)
    }

    /// The larger entry, counter by counter: `a` plus the positive part of `b - a`.
    pub fn max(&self, a: &Vector, b: &Vector) -> Checked<Vector> {
        let difference = self.minus(b, a)?;
        let entries = difference.entries().iter();
        let excess = entries.filter(|(_, value)| value.is_positive());
        Ok(a.plus(&excess.cloned().collect()))
    }

    /// `a + factor * b`, for terms.
    pub fn add_terms(&self, a: &Linear, factor: &BigInt, b: &Linear) -> Checked<Linear> {
        // A long factor makes every coefficient long.
        let added_words = wide(b.coefficients.entries().len()).saturating_mul(full_words(factor));
        self.hold(added_words.saturating_mul(WORD_BYTES))?;
        self.spend(full_words(&a.constant))?;
        self.spend(full_words(&b.constant).saturating_mul(words_of_bits(factor.bits())))?;
        let coefficients = self.add(&a.coefficients, factor, &b.coefficients)?;
        let constant = &a.constant + factor * &b.constant;
        self.sized(constant.bits())?;
        Ok(Linear {
            constant,
            coefficients,
        })
    }

    /// `base` plus `combination`, which must take only `periods`. So the result is in `base + Per(periods)`.
    pub fn offset(
        &self,
        base: &Vector,
        periods: &[usize],
        combination: &Vector,
    ) -> Checked<Vector> {
        self.spend(words(base))?;
        let mut sum = base.clone();
        for (period, times) in combination.entries() {
            let listed = periods.binary_search(period).is_ok();
            ensure(listed, || Fault::ForeignPeriod(*period))?;
            ensure(times.is_positive(), || Fault::NegativeCoefficient(*period))?;
            sum = self.add(&sum, times, self.period(*period)?)?;
        }
        Ok(sum)
    }

    /// A counter that is negative in the sum of `bases`, and raised by none of `periods`.
    /// It is then negative throughout `sum + Per(periods)`, which so has no configuration.
    ///
    /// Only counters that are negative in the first base are tried. There must be a first base.
    pub fn blocked(&self, bases: &[&Vector], periods: &[usize]) -> Checked<Option<usize>> {
        for (counter, value) in bases[0].entries() {
            if !value.is_negative() {
                continue;
            }
            self.spend(wide(bases.len() + periods.len()))?;
            let raises = |period: &Vector| period.get(*counter).is_positive();
            if self.vectors(periods).any(raises) {
                continue;
            }
            let sum: BigInt = bases.iter().map(|base| base.get(*counter)).sum();
            if sum.is_negative() {
                return Ok(Some(*counter));
            }
        }
        Ok(None)
    }
}
