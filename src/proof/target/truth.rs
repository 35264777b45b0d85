//! The truth of a formula: at a point, or in three values from what is known of its atoms.

use bvass_certificate::{BigInt, Formula, Linear, Node, Vector};
use num_integer::Integer;
use num_traits::Signed;

/// Whether `point` meets `formula`.
pub fn holds(formula: &Formula, dimension: usize, point: &Vector) -> bool {
    let atoms = atom_values(formula, dimension, point);
    let truths = truths(formula, |atom| Some(!atoms[atom].is_negative()));
    truths.last() == Some(&Some(true))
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

/// The value of each node, where the values of the atoms settle it.
pub fn truths(formula: &Formula, atom: impl Fn(usize) -> Option<bool>) -> Vec<Option<bool>> {
    let mut values: Vec<Option<bool>> = Vec::with_capacity(formula.nodes().len());
    for node in formula.nodes() {
        values.push(match *node {
            Node::Constant(value) => Some(value),
            Node::Atom(number) => atom(number),
            Node::Not(a) => values[a].map(|value| !value),
            Node::And(a, b) if values[a] == Some(false) || values[b] == Some(false) => Some(false),
            Node::Or(a, b) if values[a] == Some(true) || values[b] == Some(true) => Some(true),
            Node::And(a, b) | Node::Or(a, b) => values[a].and(values[b]),
        });
    }
    values
}
