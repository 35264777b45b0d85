//! Congruences, and the choice of small coefficients for them.

use bvass_certificate::{BigInt, Linear, Vector};
use num_integer::Integer;
use num_traits::{One, Signed, Zero};

use super::terms::{content, divided};

/// Every multiplier up to this is tried, which settles the moduli that people compute with.
const SMALL_MULTIPLIERS: u32 = 64;
/// The most steps of Euclid's algorithm that give multipliers. That is all of them up to 10^50.
const MOST_CONVERGENTS: usize = 240;

/// `(coefficients · counters) mod modulus = remainder`.
#[derive(Debug)]
pub struct Congruence {
    pub coefficients: Vector,
    pub modulus: BigInt,
    pub remainder: BigInt,
}

impl Congruence {
    /// The plainest way found to say that `modulus` divides `term`, as it does at some point.
    pub fn new(term: &Linear, modulus: &BigInt) -> Congruence {
        let common = content(&term.coefficients).gcd(modulus);
        let given = Congruence {
            coefficients: divided(&term.coefficients, &common),
            modulus: modulus / &common,
            remainder: -&term.constant / &common,
        };
        let mut plainest = given.times(&BigInt::ONE);
        for multiplier in given.multipliers() {
            let candidate = given.times(&multiplier);
            let is_plainer = candidate.clutter() < plainest.clutter();
            // Only a unit gives an equivalent congruence.
            if is_plainer && multiplier.gcd(&given.modulus).is_one() {
                plainest = candidate;
            }
        }
        plainest
    }

    /// Both sides times `multiplier`, with each coefficient as near to 0 as it can be.
    fn times(&self, multiplier: &BigInt) -> Congruence {
        let nearest = |(counter, coefficient): &(usize, BigInt)| {
            let residue = (coefficient * multiplier).mod_floor(&self.modulus);
            if &residue * 2 > self.modulus {
                (*counter, residue - &self.modulus)
            } else {
                (*counter, residue)
            }
        };
        Congruence {
            coefficients: self.coefficients.entries().iter().map(nearest).collect(),
            modulus: self.modulus.clone(),
            remainder: (&self.remainder * multiplier).mod_floor(&self.modulus),
        }
    }

    /// What makes it hard to read, worst first: large coefficients, minus signs, and an early one.
    fn clutter(&self) -> (BigInt, usize, Vec<bool>) {
        let coefficients = || self.coefficients.entries().iter().map(|(_, factor)| factor);
        (
            coefficients().map(Signed::abs).sum(),
            coefficients().filter(|factor| factor.is_negative()).count(),
            coefficients().map(Signed::is_negative).collect(),
        )
    }

    /// Multipliers that make one coefficient as small as it can be, or two small together.
    fn multipliers(&self) -> Vec<BigInt> {
        let mut multipliers = Vec::from_iter((1..=SMALL_MULTIPLIERS).map(BigInt::from));
        let entries = self.coefficients.entries();
        for (position, (_, coefficient)) in entries.iter().enumerate() {
            let inverse = coefficient.extended_gcd(&self.modulus).x;
            let (_, next) = &entries[(position + 1) % entries.len()];
            let ratio = (next * &inverse).mod_floor(&self.modulus);
            let factors = denominators(&ratio, &self.modulus);
            multipliers.extend(factors.iter().map(|factor| factor * &inverse));
        }
        let negated = Vec::from_iter(multipliers.iter().map(|multiplier| -multiplier));
        [multipliers, negated].concat()
    }
}

/// The denominators of the convergents of `ratio / modulus`. Each takes `ratio` near to a multiple
/// of the modulus.
fn denominators(ratio: &BigInt, modulus: &BigInt) -> Vec<BigInt> {
    let mut found = vec![BigInt::ZERO, BigInt::ONE];
    let mut dividend = modulus.clone();
    let mut divisor = ratio.clone();
    while !divisor.is_zero() && found.len() < MOST_CONVERGENTS {
        let (quotient, remainder) = dividend.div_rem(&divisor);
        found.push(quotient * &found[found.len() - 1] + &found[found.len() - 2]);
        dividend = std::mem::replace(&mut divisor, remainder);
    }
    found.split_off(1)
}
