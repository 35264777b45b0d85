//! Sparse terms over the counters, of which a net may have very many.

use bvass_certificate::{BigInt, Linear, Vector};
use num_integer::Integer;

use crate::math::Int;

/// The greatest common divisor of the entries. That of the zero vector is 0.
pub fn content(vector: &Vector) -> BigInt {
    let entries = vector.entries().iter();
    let divisor = entries.fold(Int::ZERO, |divisor, (_, entry)| divisor.gcd(&entry.into()));
    divisor.big()
}

/// `vector / divisor`, where that leaves no remainder.
pub fn divided(vector: &Vector, divisor: &BigInt) -> Vector {
    let entries = vector.entries().iter();
    entries
        .map(|(index, entry)| (*index, entry / divisor))
        .collect()
}

/// `factor * term`.
pub fn scaled(term: &Linear, factor: &BigInt) -> Linear {
    Linear::default().plus_times(factor, term)
}

/// The same inequality over the integers, with no common factor in its coefficients.
pub fn lowest_terms(term: &Linear) -> Linear {
    let divisor = content(&term.coefficients).max(BigInt::ONE);
    Linear {
        constant: term.constant.div_floor(&divisor),
        coefficients: divided(&term.coefficients, &divisor),
    }
}

/// `term` with a new number for each variable, in the same order. One that gets none is 0.
pub fn renamed(term: &Linear, number: impl Fn(usize) -> Option<usize>) -> Linear {
    let entries = term.coefficients.entries().iter();
    let moved = entries.filter_map(|(variable, factor)| Some((number(*variable)?, factor.clone())));
    Linear {
        constant: term.constant.clone(),
        coefficients: moved.collect(),
    }
}
