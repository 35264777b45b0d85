//! Sparse integer vectors and linear terms.

use std::fmt;

use num_bigint::BigInt;
use num_traits::{One, Signed, ToPrimitive, Zero};
use serde::de::{SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize};
use smallvec::SmallVec;

/// The entries of a vector. Two are stored in place, so a vector of the plane needs no allocation.
type Entries = SmallVec<[(usize, BigInt); 2]>;

/// A vector of integers, stored as its non-zero entries in increasing order of index.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize)]
pub struct Vector(Entries);

impl<'de> Deserialize<'de> for Vector {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Vector, D::Error> {
        deserializer.deserialize_seq(EntryReader)
    }
}

/// Reads a list of entries. It reserves no room on the word of a length, which may be forged.
struct EntryReader;

impl<'de> Visitor<'de> for EntryReader {
    type Value = Vector;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a sequence")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<Vector, A::Error> {
        let mut entries = Entries::new();
        while let Some((index, value)) = list.next_element()? {
            entries.push((index, in_place(value)));
        }
        Ok(Vector::normalised(entries))
    }
}

/// `value` without an allocation, if it fits a word. A decoded integer always has one.
fn in_place(value: BigInt) -> BigInt {
    value.to_i64().map_or(value, BigInt::from)
}

/// Entries with the same index add up.
impl From<Vec<(usize, BigInt)>> for Vector {
    fn from(entries: Vec<(usize, BigInt)>) -> Self {
        entries.into_iter().collect()
    }
}

impl FromIterator<(usize, BigInt)> for Vector {
    fn from_iter<I: IntoIterator<Item = (usize, BigInt)>>(entries: I) -> Self {
        Vector::normalised(Entries::from_iter(entries))
    }
}

impl Vector {
    /// The sum of `entries`, which may be zero, repeat an index, and come in any order.
    fn normalised(mut entries: Entries) -> Vector {
        if !entries.is_sorted_by(|(a, _), (b, _)| a < b) {
            entries.sort_by_key(|(index, _)| *index);
            entries.dedup_by(|(index, value), (kept_index, kept_value)| {
                let repeated = index == kept_index;
                if repeated {
                    *kept_value += &*value;
                }
                repeated
            });
        }
        entries.retain(|(_, value)| !value.is_zero());
        Vector(entries)
    }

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
        self.plus_times(&BigInt::ONE, other)
    }

    /// `self + factor * other`.
    pub fn plus_times(&self, factor: &BigInt, other: &Vector) -> Vector {
        let mut sum = Entries::new();
        let mut own = self.entries();
        for (index, value) in other.entries() {
            while let [earlier @ (own_index, _), rest @ ..] = own
                && own_index < index
            {
                sum.push(earlier.clone());
                own = rest;
            }
            let mut value = if factor.is_one() {
                value.clone()
            } else {
                value * factor
            };
            if let [(own_index, own_value), rest @ ..] = own
                && own_index == index
            {
                value += own_value;
                own = rest;
            }
            if !value.is_zero() {
                sum.push((*index, value));
            }
        }
        sum.extend(own.iter().cloned());
        Vector(sum)
    }

    /// `max(0, -self)`: the least natural vector to which this one can be added.
    #[doc(hidden)]
    pub fn negative_part(&self) -> Vector {
        let entries = self.entries().iter();
        let negative = entries.filter(|(_, value)| value.is_negative());
        negative.map(|(index, value)| (*index, -value)).collect()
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
            coefficients: Vector::from_iter([(index, BigInt::ONE)]),
        }
    }

    /// `self + factor * other`.
    pub fn plus_times(&self, factor: &BigInt, other: &Linear) -> Linear {
        Linear {
            constant: &self.constant + factor * &other.constant,
            coefficients: self.coefficients.plus_times(factor, &other.coefficients),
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
