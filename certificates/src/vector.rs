//! Sparse integer vectors and linear terms.

use num_bigint::BigInt;
use num_traits::Zero;
use serde::{Deserialize, Serialize};

/// A vector of integers, stored as its non-zero entries in increasing order of index.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(from = "Vec<(usize, BigInt)>")]
pub struct Vector(Vec<(usize, BigInt)>);

/// Entries with the same index add up.
impl From<Vec<(usize, BigInt)>> for Vector {
    fn from(mut entries: Vec<(usize, BigInt)>) -> Self {
        entries.sort_by_key(|(index, _)| *index);
        entries.dedup_by(|(index, value), (kept_index, kept_value)| {
            let repeated = index == kept_index;
            if repeated {
                *kept_value += &*value;
            }
            repeated
        });
        entries.retain(|(_, value)| !value.is_zero());
        Vector(entries)
    }
}

impl FromIterator<(usize, BigInt)> for Vector {
    fn from_iter<I: IntoIterator<Item = (usize, BigInt)>>(entries: I) -> Self {
        Vec::from_iter(entries).into()
    }
}

impl Vector {
    /// The non-zero entries, by increasing index.
    pub fn entries(&self) -> &[(usize, BigInt)] {
        &self.0
    }

    /// The entry at `index`.
    pub fn get(&self, index: usize) -> &BigInt {
        static ZERO: BigInt = BigInt::ZERO;
        let entries = self.entries();
        let Ok(position) = entries.binary_search_by_key(&index, |(index, _)| *index) else {
            return &ZERO;
        };
        let (_, value) = &entries[position];
        value
    }

    /// `self + other`.
    pub fn plus(&self, other: &Vector) -> Vector {
        self.entries()
            .iter()
            .chain(other.entries())
            .cloned()
            .collect()
    }

    /// `factor * self`.
    pub fn times(&self, factor: &BigInt) -> Vector {
        self.entries()
            .iter()
            .map(|(index, value)| (*index, value * factor))
            .collect()
    }
}

/// The term `constant + coefficients · variables`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Linear {
    /// The value where every variable is 0.
    pub constant: BigInt,
    /// The coefficient of each variable.
    pub coefficients: Vector,
}

impl From<BigInt> for Linear {
    fn from(constant: BigInt) -> Self {
        Linear {
            constant,
            coefficients: Vector::default(),
        }
    }
}

impl Linear {
    /// The variable with this index, alone.
    pub fn variable(index: usize) -> Linear {
        Linear {
            constant: BigInt::ZERO,
            coefficients: vec![(index, BigInt::ONE)].into(),
        }
    }

    /// `self + factor * other`.
    pub fn plus_times(&self, factor: &BigInt, other: &Linear) -> Linear {
        Linear {
            constant: &self.constant + factor * &other.constant,
            coefficients: self.coefficients.plus(&other.coefficients.times(factor)),
        }
    }

    /// `-1 - self`, which is at least 0 exactly where `self` is not.
    pub fn complement(&self) -> Linear {
        Linear::from(BigInt::NEG_ONE).plus_times(&BigInt::NEG_ONE, self)
    }

    /// The bits of the largest integer in the term.
    pub fn bits(&self) -> u64 {
        self.coefficients
            .entries()
            .iter()
            .map(|(_, coefficient)| coefficient.bits())
            .fold(self.constant.bits(), u64::max)
    }
}
