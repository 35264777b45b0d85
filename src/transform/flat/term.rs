//! Sparse vectors and linear terms over places, on machine integers.

use std::ops::RangeInclusive;

use bvass_certificate::{BigInt, Linear, Vector};

/// The value of a sparse vector in one place. Such a vector lists its places in increasing order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Entry {
    pub place: usize,
    pub value: i64,
}

/// `constant + factors · marking`. As a condition, it says that this is at least 0.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Term {
    pub constant: i64,
    pub factors: Vec<Entry>,
}

/// `vector`, if its values have at most 32 bits. Then no sum of 2^31 of them overflows.
pub fn narrowed(vector: &Vector) -> Option<Vec<Entry>> {
    within(vector, i32::MIN.into()..=i32::MAX.into())
}

/// `marking`, if no place has over 2^61 tokens. That leaves room for 2^31 [`narrowed`] changes, but not for
/// a sum of markings.
pub fn narrowed_marking(marking: &Vector) -> Option<Vec<Entry>> {
    within(marking, -(1 << 61)..=1 << 61)
}

fn within(vector: &Vector, range: RangeInclusive<i64>) -> Option<Vec<Entry>> {
    let narrow = |&(place, ref value): &(usize, BigInt)| {
        let value = i64::try_from(value).ok()?;
        range.contains(&value).then_some(Entry { place, value })
    };
    vector.entries().iter().map(narrow).collect()
}

/// `entries` with big integers.
pub fn widened(entries: &[Entry]) -> Vector {
    let widen = |entry: &Entry| (entry.place, entry.value.into());
    entries.iter().map(widen).collect()
}

/// The value of `entries` in `place`.
pub fn value_in(entries: &[Entry], place: usize) -> i64 {
    let position = entries.binary_search_by_key(&place, |entry| entry.place);
    position.map_or(0, |position| entries[position].value)
}

/// `-entries`.
pub fn negated(entries: &[Entry]) -> Vec<Entry> {
    let negate = |entry: &Entry| Entry {
        value: -entry.value,
        ..*entry
    };
    entries.iter().map(negate).collect()
}

/// Sets `sum` to `a + b`.
pub fn add_into(sum: &mut Vec<Entry>, mut a: &[Entry], b: &[Entry]) {
    sum.clear();
    for &Entry { place, mut value } in b {
        let (before, rest) = a.split_at(a.partition_point(|entry| entry.place < place));
        sum.extend_from_slice(before);
        a = rest;
        if a.first().is_some_and(|entry| entry.place == place) {
            value += a[0].value;
            a = &a[1..];
        }
        if value != 0 {
            sum.push(Entry { place, value });
        }
    }
    sum.extend_from_slice(a);
}

/// `a + b`.
pub fn sum(a: &[Entry], b: &[Entry]) -> Vec<Entry> {
    let mut sum = Vec::with_capacity(a.len() + b.len());
    add_into(&mut sum, a, b);
    sum
}

impl Term {
    /// `term`, if it is small enough and uses only `dimension` variables.
    pub fn narrowed(term: &Linear, dimension: usize) -> Option<Term> {
        let factors = narrowed(&term.coefficients)?;
        let constant = i64::try_from(&term.constant).ok()?;
        let is_about_counters = factors.iter().all(|factor| factor.place < dimension);
        is_about_counters.then_some(Term { constant, factors })
    }

    /// That `place` has at least `count` tokens.
    pub fn at_least(place: usize, count: i64) -> Term {
        Term {
            constant: -count,
            factors: vec![Entry { place, value: 1 }],
        }
    }

    /// That `places`, which are in order, are all empty.
    pub fn no_tokens_in(places: impl IntoIterator<Item = usize>) -> Term {
        let factors = places.into_iter().map(|place| Entry { place, value: -1 });
        Term {
            constant: 0,
            factors: factors.collect(),
        }
    }

    /// The condition that holds exactly where this one does not.
    pub fn complement(&self) -> Term {
        Term {
            constant: -1 - self.constant,
            factors: negated(&self.factors),
        }
    }

    /// How much the term changes along `vector`.
    pub fn slope(&self, vector: &[Entry]) -> i128 {
        let product = |entry: &Entry| {
            i128::from(value_in(&self.factors, entry.place)) * i128::from(entry.value)
        };
        vector.iter().map(product).sum()
    }

    /// Its value at `marking`.
    pub fn at(&self, marking: &[Entry]) -> i128 {
        i128::from(self.constant) + self.slope(marking)
    }
}
