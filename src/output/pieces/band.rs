//! An existential variable that only repeats a strip, as a bound on a remainder.

use bvass_certificate::{BigInt, Linear};
use num_integer::Integer;
use num_traits::Signed;

/// `term mod modulus <= width`.
#[derive(Debug)]
pub struct Band {
    pub term: Linear,
    pub modulus: BigInt,
    pub width: BigInt,
}

impl Band {
    /// The band that `inequalities` amount to for some value of the variable `count`, if they are
    /// the two sides of one.
    pub fn of(inequalities: &[&Linear], count: usize) -> Option<Band> {
        let &[first, second] = inequalities else {
            return None;
        };
        let width = first.plus_times(&BigInt::ONE, second);
        if !width.coefficients.entries().is_empty() {
            return None;
        }
        // Either side says that its term, less a multiple of the modulus, is from 0 to the width.
        let (_, leading) = first.coefficients.entries().first()?;
        let side = if leading.is_positive() { first } else { second };
        let slope = side.coefficients.get(count);
        let modulus = slope.abs();
        let mut term = side.plus_times(&-slope, &Linear::variable(count));
        term.constant -= term.constant.div_ceil(&modulus) * &modulus;
        let entries = term.coefficients.entries().iter();
        term.coefficients = entries
            .map(|(counter, factor)| (*counter, factor % &modulus))
            .collect();
        Some(Band {
            term,
            modulus,
            width: width.constant,
        })
    }
}
