//! The value of a term or a formula at a point.

use bvass_certificate::{BigInt, Formula, Linear, Node, Vector};
use num_integer::Integer;
use num_traits::Signed;

/// Whether `point` meets `formula`.
pub fn holds(formula: &Formula, dimension: usize, point: &Vector) -> bool {
    node_truths(formula, dimension, point).last() == Some(&true)
}

/// Whether each node of `formula` is true at a point.
pub fn node_truths(formula: &Formula, dimension: usize, point: &Vector) -> Vec<bool> {
    let atoms = atom_values(formula, dimension, point);
    let mut truths: Vec<bool> = Vec::with_capacity(formula.nodes().len());
    for node in formula.nodes() {
        truths.push(match *node {
            Node::Constant(value) => value,
            Node::Atom(atom) => !atoms[atom].is_negative(),
            Node::Not(a) => !truths[a],
            Node::And(a, b) => truths[a] && truths[b],
            Node::Or(a, b) => truths[a] || truths[b],
        });
    }
    truths
}

/// Whether no counter of `point` is negative.
pub fn is_natural(point: &Vector) -> bool {
    point.entries().iter().all(|(_, value)| value.is_positive())
}

/// Whether `term` is at least 0 at every natural point.
pub fn is_never_negative(term: &Linear) -> bool {
    !term.constant.is_negative() && is_natural(&term.coefficients)
}

/// The value of each atom of `formula` at a point.
pub fn atom_values(formula: &Formula, dimension: usize, point: &Vector) -> Vec<BigInt> {
    // The variables of a term are the counters, then the remainders.
    let value = |term: &Linear, remainders: &[BigInt]| {
        let mut sum = term.constant.clone();
        for (variable, factor) in term.coefficients.entries() {
            sum += match variable.checked_sub(dimension) {
                None => factor * point.get(*variable),
                Some(remainder) => factor * &remainders[remainder],
            };
        }
        sum
    };
    let mut remainders = Vec::new();
    for (term, modulus) in formula.remainders() {
        remainders.push(value(term, &remainders).mod_floor(modulus));
    }
    formula
        .atoms()
        .map(|atom| value(atom, &remainders))
        .collect()
}

/// The value of `term` where its variables have `values`.
pub fn value_at(term: &Linear, values: &Vector) -> BigInt {
    &term.constant + dot(&term.coefficients, values)
}

/// `coefficients · vector`.
pub fn dot(coefficients: &Vector, vector: &Vector) -> BigInt {
    coefficients
        .entries()
        .iter()
        .map(|(counter, factor)| factor * vector.get(*counter))
        .sum()
}
