//! Changes of basis that keep the lattice which some vectors generate.

use bvass_certificate::{BigInt, Vector};
use num_integer::Integer;
use num_traits::{Signed, Zero};

pub use crate::model::evaluate::dot;

/// The unit vectors with indices below `dimension`.
pub fn units(dimension: usize) -> Vec<Vector> {
    let unit = |index| Vector::from(vec![(index, BigInt::ONE)]);
    (0..dimension).map(unit).collect()
}

/// The greatest common divisor of the entries. That of the zero vector is 0.
pub fn content(vector: &Vector) -> BigInt {
    let mut divisor = BigInt::ZERO;
    for (_, entry) in vector.entries() {
        divisor = if divisor.is_zero() {
            entry.abs()
        } else {
            common_divisor(entry, &divisor)
        };
    }
    divisor
}

/// The greatest common divisor with `small`, which is positive. The library's own takes a step
/// for each bit of the larger number, even when the other is 1.
fn common_divisor(large: &BigInt, small: &BigInt) -> BigInt {
    let remainder = large % small;
    if remainder.is_zero() {
        small.clone()
    } else {
        (small % &remainder).gcd(&remainder)
    }
}

/// `vector / divisor`, where that leaves no remainder.
pub fn divided(vector: &Vector, divisor: &BigInt) -> Vector {
    let entries = vector.entries().iter();
    entries
        .map(|(index, entry)| (*index, entry / divisor))
        .collect()
}

/// Recombines `vectors` into echelon form, and returns the positions of the pivots among `rows`.
///
/// The product of pivot `j` with vector `j` is then positive, and with every later vector 0. The
/// vectors after the last pivot's have the product 0 with every row.
pub fn echelon<'a>(
    vectors: &mut [Vector],
    rows: impl IntoIterator<Item = &'a Vector>,
) -> Vec<usize> {
    let mut pivots = Vec::new();
    for (position, row) in rows.into_iter().enumerate() {
        if gather(&mut vectors[pivots.len()..], row) {
            pivots.push(position);
        }
    }
    pivots
}

/// Euclid's algorithm on the products with `row`. Returns whether one is not 0; that one comes first.
fn gather(vectors: &mut [Vector], row: &Vector) -> bool {
    let mut products = Vec::from_iter(vectors.iter().map(|vector| dot(row, vector)));
    loop {
        let non_zero = (0..products.len()).filter(|&at| !products[at].is_zero());
        let Some(least) = non_zero.min_by_key(|&at| products[at].magnitude()) else {
            return false;
        };
        vectors[..=least].rotate_right(1);
        products[..=least].rotate_right(1);
        for other in 1..vectors.len() {
            let (quotient, remainder) = products[other].div_rem(&products[0]);
            products[other] = remainder;
            vectors[other] = vectors[other].plus(&vectors[0].times(&-quotient));
        }
        if products[1..].iter().all(Zero::is_zero) {
            break;
        }
    }
    if products[0].is_negative() {
        vectors[0] = vectors[0].times(&BigInt::NEG_ONE);
    }
    true
}

/// The shortest basis of the plane's lattice, shorter vector first, by Gauss's reduction.
///
/// A vector is as long as the list of its products with `rows`.
pub fn shortest_basis(rows: &[Vector]) -> [Vector; 2] {
    let inner = |a: &Vector, b: &Vector| -> BigInt {
        rows.iter().map(|row| dot(row, a) * dot(row, b)).sum()
    };
    let [mut short, mut long] = [0, 1].map(|index| Vector::from(vec![(index, BigInt::ONE)]));
    loop {
        let norm = inner(&short, &short);
        if norm.is_zero() {
            return [short, long];
        }
        let twice_overlap: BigInt = inner(&short, &long) * 2;
        let nearest = (twice_overlap + &norm).div_floor(&(&norm * 2));
        long = long.plus(&short.times(&-nearest));
        if inner(&long, &long) >= norm {
            return [short, long];
        }
        std::mem::swap(&mut short, &mut long);
    }
}
