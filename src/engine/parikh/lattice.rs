//! The equations and congruences that every derivation keeps.
//!
//! A derivation is its state's anchor plus the detours of its rules, so it differs from that anchor by a point
//! of the lattice that the detours span. The lemmas are read off an echelon basis of that lattice.

use std::collections::BTreeMap;

use bvass_certificate::{BigInt, Vector};
use num_integer::Integer;
use num_traits::{One, Signed, Zero};
use rustc_hash::FxHashSet;

use super::grammar::Grammar;
use super::invariant::Lemma;
use crate::model::evaluate::dot;
use crate::ticks::{Counted, Ticker};

/// Vectors, each by the first counter in which it is not 0.
type Basis = BTreeMap<usize, Vector>;

/// A linear function with rational factors. The denominator is positive.
struct Functional {
    numerators: Vector,
    denominator: BigInt,
}

/// Lemmas that together say of each state that it lies on the lattice through its anchor.
pub fn lemmas(grammar: &Grammar, ticker: &Ticker) -> Counted<Vec<Lemma>> {
    let anchors = grammar.anchor_points();
    let lemma = |factors: Vector, modulus: Option<BigInt>| {
        let value = |(point, anchor): (&Vector, &Option<usize>)| {
            let value = anchor.map(|_| dot(point, &factors))?;
            Some(
                modulus
                    .as_ref()
                    .map_or(value.clone(), |modulus| value.mod_floor(modulus)),
            )
        };
        let values = anchors.iter().zip(&grammar.anchors).map(value).collect();
        Lemma {
            factors,
            modulus,
            values,
        }
    };
    let basis = basis(grammar, &anchors, ticker)?;
    let mut lemmas = Vec::new();
    // For each basis vector so far, how often it goes into a point of the lattice.
    let mut coordinates: Vec<(&Vector, Functional)> = Vec::new();
    for counter in 0..grammar.model.counters().len() {
        ticker.tick((2 * anchors.len() + coordinates.len()) as u64)?;
        let mut rest = Functional {
            numerators: vec![(counter, BigInt::ONE)].into(),
            denominator: BigInt::ONE,
        };
        for (vector, coordinate) in &coordinates {
            rest = rest.minus(vector.get(counter), coordinate);
        }
        let Some(vector) = basis.get(&counter) else {
            lemmas.push(lemma(rest.numerators.times(&BigInt::NEG_ONE), None));
            lemmas.push(lemma(rest.numerators, None));
            continue;
        };
        let coordinate =
            Functional::reduced(rest.numerators, rest.denominator * vector.get(counter));
        let modulus = &coordinate.denominator;
        if !modulus.is_one() {
            let residue =
                |(counter, factor): &(usize, BigInt)| (*counter, factor.mod_floor(modulus));
            let factors = coordinate
                .numerators
                .entries()
                .iter()
                .map(residue)
                .collect();
            lemmas.push(lemma(factors, Some(modulus.clone())));
        }
        coordinates.push((vector, coordinate));
    }
    Ok(lemmas)
}

/// An echelon basis of the detours. The first entry of each vector is positive.
fn basis(grammar: &Grammar, anchors: &[Vector], ticker: &Ticker) -> Counted<Basis> {
    let mut basis = Basis::new();
    let mut seen = FxHashSet::default();
    for rule in grammar.usable_rules() {
        ticker.tick(6)?;
        let mut rest = grammar.detour(rule, anchors);
        if !seen.insert(rest.clone()) {
            continue;
        }
        // Euclid's algorithm on the first entry, and then on the next.
        while let Some((counter, value)) = rest.entries().first().cloned() {
            ticker.tick((4 + rest.entries().len() as u64) * (1 + value.bits() / 64))?;
            let Some(vector) = basis.get_mut(&counter) else {
                basis.insert(counter, rest.times(&value.signum()));
                break;
            };
            rest = rest.plus_times(&-value.div_floor(vector.get(counter)), vector);
            if !rest.get(counter).is_zero() {
                std::mem::swap(vector, &mut rest);
            }
        }
    }
    Ok(basis)
}

impl Functional {
    fn reduced(numerators: Vector, denominator: BigInt) -> Functional {
        let entries = numerators.entries().iter();
        let divisor = entries
            .clone()
            .fold(denominator.clone(), |divisor, (_, value)| {
                divisor.gcd(value)
            });
        Functional {
            numerators: entries
                .map(|(counter, value)| (*counter, value / &divisor))
                .collect(),
            denominator: denominator / divisor,
        }
    }

    /// `self - times * other`.
    fn minus(self, times: &BigInt, other: &Functional) -> Functional {
        if times.is_zero() {
            return self;
        }
        let own = self.numerators.times(&other.denominator);
        let numerators = own.plus_times(&-(times * &self.denominator), &other.numerators);
        Functional::reduced(numerators, self.denominator * &other.denominator)
    }
}
