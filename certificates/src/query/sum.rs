//! A term while it is read. Adding to it costs only what is added, so a long sum costs its length.

use std::collections::BTreeMap;

use num_bigint::BigInt;
use num_traits::Zero;

use crate::Linear;

/// About what a coefficient takes, beside its digits.
const COEFFICIENT_BYTES: u64 = 32;

/// A constant, and the coefficients that are not 0.
#[derive(Default)]
pub struct Sum {
    constant: BigInt,
    coefficients: BTreeMap<usize, BigInt>,
}

impl Sum {
    /// Its value, if it has no variable.
    pub fn as_constant(&self) -> Option<&BigInt> {
        self.coefficients.is_empty().then_some(&self.constant)
    }

    /// How many variables it has.
    pub fn length(&self) -> usize {
        self.coefficients.len()
    }

    /// About how many bytes its coefficients take once they are multiplied by `factor`.
    pub fn bytes_times(&self, factor: &BigInt) -> u64 {
        let bytes = |coefficient: &BigInt| {
            let bits = coefficient.bits() + factor.bits();
            COEFFICIENT_BYTES + bits / u64::from(u8::BITS)
        };
        self.coefficients.values().map(bytes).sum()
    }

    /// Adds `factor * other`, and returns the bits of the largest integer that this has written.
    pub fn add(&mut self, factor: &BigInt, other: Sum) -> u64 {
        self.constant += factor * other.constant;
        let mut bits = self.constant.bits();
        for (variable, coefficient) in other.coefficients {
            let own = self.coefficients.entry(variable).or_default();
            *own += factor * coefficient;
            bits = bits.max(own.bits());
            if own.is_zero() {
                self.coefficients.remove(&variable);
            }
        }
        bits
    }
}

impl From<Linear> for Sum {
    fn from(term: Linear) -> Sum {
        Sum {
            constant: term.constant,
            coefficients: term.coefficients.entries().iter().cloned().collect(),
        }
    }
}

impl From<Sum> for Linear {
    fn from(sum: Sum) -> Linear {
        Linear {
            constant: sum.constant,
            coefficients: sum.coefficients.into_iter().collect(),
        }
    }
}
