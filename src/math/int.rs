//! Integers that are machine words until they overflow.
//!
//! The crate dashu-int does the same. With its version 0.6.4 in place of this module,
//! the engines that use these integers took 1.4 to 1.6 times as long.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::ops::{Add, Mul, Neg, Sub};

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{FromPrimitive, Signed, ToPrimitive};

/// An integer of any size. `Big` never holds a value that fits `Small`, so equal values are equal.
#[derive(Debug, Eq)]
pub enum Int {
    Small(i64),
    Big(Box<BigInt>),
}

use Int::{Big, Small};

impl Int {
    pub const ZERO: Int = Small(0);
    pub const ONE: Int = Small(1);

    /// The same value as a big integer.
    pub fn big(&self) -> BigInt {
        match self {
            Small(value) => (*value).into(),
            Big(value) => (**value).clone(),
        }
    }

    #[inline]
    pub fn is_zero(&self) -> bool {
        matches!(self, Small(0))
    }

    #[inline]
    pub fn is_negative(&self) -> bool {
        match self {
            Small(value) => *value < 0,
            Big(value) => value.is_negative(),
        }
    }

    #[inline]
    pub fn is_positive(&self) -> bool {
        !self.is_negative() && !self.is_zero()
    }

    pub fn abs(&self) -> Int {
        if self.is_negative() {
            -self
        } else {
            self.clone()
        }
    }

    /// The quotient rounded down and the remainder. The divisor is positive.
    #[inline]
    pub fn div_rem(&self, divisor: &Int) -> (Int, Int) {
        debug_assert!(divisor.is_positive());
        match (self, divisor) {
            (Small(a), Small(b)) => (Small(a.div_euclid(*b)), Small(a.rem_euclid(*b))),
            _ => self.divide_slowly(divisor),
        }
    }

    #[inline]
    pub fn div_floor(&self, divisor: &Int) -> Int {
        self.div_rem(divisor).0
    }

    pub fn div_ceil(&self, divisor: &Int) -> Int {
        -&(-self).div_floor(divisor)
    }

    /// The nearest quotient, with a half rounded down. The divisor is positive.
    pub fn div_nearest(&self, divisor: &Int) -> Int {
        let (quotient, remainder) = self.div_rem(divisor);
        if remainder > divisor - &remainder {
            quotient + Int::ONE
        } else {
            quotient
        }
    }

    #[inline]
    pub fn modulo(&self, divisor: &Int) -> Int {
        self.div_rem(divisor).1
    }

    pub fn gcd(&self, other: &Int) -> Int {
        match (self, other) {
            (Small(a), Small(b)) => {
                let divisor = a.unsigned_abs().gcd(&b.unsigned_abs());
                i64::try_from(divisor).map_or_else(|_| BigInt::from(divisor).into(), Small)
            }
            _ => self.gcd_slowly(other),
        }
    }

    /// `a * b - c * d`. The products may overflow a word at no cost, if their difference does not.
    #[inline]
    pub fn determinant([a, b]: [&Int; 2], [c, d]: [&Int; 2]) -> Int {
        if let (Small(a), Small(b), Small(c), Small(d)) = (a, b, c, d) {
            let product = |first: i64, second: i64| i128::from(first) * i128::from(second);
            return Int::from_wide(product(*a, *b) - product(*c, *d));
        }
        a * b - c * d
    }

    /// The integer nearest to `value`, or 0 if that is not finite.
    pub fn rounding(value: f64) -> Int {
        BigInt::from_f64(value.round()).unwrap_or_default().into()
    }

    pub fn to_usize(&self) -> Option<usize> {
        if let Small(value) = self {
            usize::try_from(*value).ok()
        } else {
            None
        }
    }

    /// A nearby float, for ordering work and for pictures only.
    pub fn approximate(&self) -> f64 {
        match self {
            Small(value) => *value as f64,
            Big(value) => value.to_f64().unwrap_or(f64::MAX).clamp(f64::MIN, f64::MAX),
        }
    }

    /// Euclid's algorithm. It soon reaches small numbers, where the library's goes bit by bit.
    #[cold]
    fn gcd_slowly(&self, other: &Int) -> Int {
        let mut pair = [self.abs(), other.abs()];
        while let [a, b] = &pair
            && !b.is_zero()
        {
            if let (Small(_), Small(_)) = (a, b) {
                return a.gcd(b);
            }
            pair = [b.clone(), a.modulo(b)];
        }
        pair[0].clone()
    }

    #[cold]
    fn divide_slowly(&self, divisor: &Int) -> (Int, Int) {
        if let (Some(a), Some(b)) = (self.to_i128(), divisor.to_i128()) {
            return (
                Int::from_wide(a.div_euclid(b)),
                Int::from_wide(a.rem_euclid(b)),
            );
        }
        let (quotient, remainder) = self.big().div_mod_floor(&divisor.big());
        (quotient.into(), remainder.into())
    }

    fn from_wide(value: i128) -> Int {
        i64::try_from(value).map_or_else(|_| Big(Box::new(value.into())), Small)
    }

    fn to_i128(&self) -> Option<i128> {
        match self {
            Small(value) => Some((*value).into()),
            Big(value) => value.to_i128(),
        }
    }

    /// The bits of its magnitude.
    pub fn bits(&self) -> u64 {
        match self {
            Small(value) => (u64::BITS - value.unsigned_abs().leading_zeros()).into(),
            Big(value) => value.bits(),
        }
    }

    /// The machine words that it takes beyond the first.
    pub fn extra_words(&self) -> u64 {
        match self {
            Small(_) => 0,
            Big(value) => 1 + value.bits() / 64,
        }
    }

    /// One of the two is big.
    #[cold]
    fn compare_slowly(&self, other: &Int) -> Ordering {
        match (self, other) {
            (Big(a), Big(b)) => a.cmp(b),
            (Big(a), _) if a.is_negative() => Ordering::Less,
            (Big(_), _) => Ordering::Greater,
            _ => other.compare_slowly(self).reverse(),
        }
    }

    /// Kept out of line, so that the fast path stays small.
    #[cold]
    fn clone_slowly(&self) -> Int {
        Big(Box::new(self.big()))
    }
}

impl From<i64> for Int {
    fn from(value: i64) -> Int {
        Small(value)
    }
}

impl From<BigInt> for Int {
    fn from(value: BigInt) -> Int {
        value.to_i64().map_or_else(|| Big(Box::new(value)), Small)
    }
}

impl From<&BigInt> for Int {
    fn from(value: &BigInt) -> Int {
        value
            .to_i64()
            .map_or_else(|| Big(Box::new(value.clone())), Small)
    }
}

impl Default for Int {
    fn default() -> Int {
        Int::ZERO
    }
}

// The derived versions of these are not inlined, which costs a third of the explorer's time.
impl Clone for Int {
    #[inline(always)]
    fn clone(&self) -> Int {
        match self {
            Small(value) => Small(*value),
            Big(_) => self.clone_slowly(),
        }
    }
}

impl PartialEq for Int {
    #[inline(always)]
    fn eq(&self, other: &Int) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Hash for Int {
    #[inline]
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        match self {
            Small(value) => value.hash(hasher),
            Big(value) => value.hash(hasher),
        }
    }
}

impl Ord for Int {
    #[inline(always)]
    fn cmp(&self, other: &Int) -> Ordering {
        match (self, other) {
            (Small(a), Small(b)) => a.cmp(b),
            _ => self.compare_slowly(other),
        }
    }
}

impl PartialOrd for Int {
    #[inline(always)]
    fn partial_cmp(&self, other: &Int) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Neg for &Int {
    type Output = Int;

    #[inline]
    fn neg(self) -> Int {
        &Int::ZERO - self
    }
}

macro_rules! operator {
    ($trait:ident, $method:ident, $checked:ident) => {
        impl $trait<&Int> for &Int {
            type Output = Int;

            #[inline(always)]
            fn $method(self, other: &Int) -> Int {
                if let (Small(a), Small(b)) = (self, other)
                    && let Some(result) = a.$checked(*b)
                {
                    return Small(result);
                }
                #[cold]
                fn slowly(a: &Int, b: &Int) -> Int {
                    let wide = a
                        .to_i128()
                        .zip(b.to_i128())
                        .and_then(|(a, b)| a.$checked(b));
                    wide.map_or_else(|| $trait::$method(a.big(), b.big()).into(), Int::from_wide)
                }
                slowly(self, other)
            }
        }

        impl $trait<&Int> for Int {
            type Output = Int;

            #[inline(always)]
            fn $method(self, other: &Int) -> Int {
                (&self).$method(other)
            }
        }

        impl $trait for Int {
            type Output = Int;

            #[inline(always)]
            fn $method(self, other: Int) -> Int {
                (&self).$method(&other)
            }
        }
    };
}

operator!(Add, add, checked_add);
operator!(Sub, sub, checked_sub);
operator!(Mul, mul, checked_mul);

impl std::iter::Sum for Int {
    fn sum<I: Iterator<Item = Int>>(values: I) -> Int {
        values.fold(Int::ZERO, Add::add)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_big_integers_around_every_word_boundary() {
        let around = |bits: u32| (-1..=1).map(move |delta| (BigInt::ONE << bits) + delta);
        let values = Vec::from_iter(
            [0, 31, 32, 62, 63, 64]
                .into_iter()
                .flat_map(around)
                .flat_map(|v: BigInt| [-&v, v]),
        );
        for a in &values {
            for b in &values {
                let (x, y) = (Int::from(a), Int::from(b));
                assert_eq!(&x + &y, Int::from(a + b));
                assert_eq!(&x - &y, Int::from(a - b));
                assert_eq!(&x * &y, Int::from(a * b));
                assert_eq!(x.gcd(&y), Int::from(a.gcd(b)));
                assert_eq!(x.cmp(&y), a.cmp(b));
                assert_eq!(x.bits(), a.bits());
                if b.is_positive() {
                    assert_eq!(
                        x.div_rem(&y),
                        (a.div_floor(b).into(), a.mod_floor(b).into())
                    );
                    assert_eq!(x.div_ceil(&y), Int::from(Integer::div_ceil(a, b)));
                }
            }
        }
    }
}
