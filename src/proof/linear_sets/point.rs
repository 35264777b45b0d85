//! Targets that are one configuration. Whether a set has it is a question of membership, and needs no solving.

use bvass_certificate::{BigInt, Formula, Node, Vector};
use num_traits::One;

/// The values that a formula allows one counter, as far as its conjuncts plainly say.
#[derive(Clone, Default)]
struct Range {
    least: Option<BigInt>,
    most: Option<BigInt>,
}

/// The only point that can meet `formula`, if its conjuncts fix each of `dimension` counters.
pub fn only_point(formula: &Formula, dimension: usize) -> Option<Vector> {
    if formula.atoms().len() < 2 * dimension {
        return None;
    }
    let atoms = Vec::from_iter(formula.atoms());
    let mut ranges = vec![Range::default(); dimension];
    let mut is_conjunct = vec![false; formula.nodes().len()];
    *is_conjunct.last_mut()? = true;
    for (number, node) in formula.nodes().iter().enumerate().rev() {
        match *node {
            _ if !is_conjunct[number] => {}
            Node::And(first, second) => {
                is_conjunct[first] = true;
                is_conjunct[second] = true;
            }
            Node::Atom(atom) => {
                let term = atoms[atom];
                let [(counter, factor)] = term.coefficients.entries() else {
                    continue;
                };
                match ranges.get_mut(*counter) {
                    Some(range) if factor.is_one() => range.least = Some(-&term.constant),
                    Some(range) if *factor == BigInt::NEG_ONE => {
                        range.most = Some(term.constant.clone());
                    }
                    _ => {}
                }
            }
            _ => {}
        }
    }
    let fixed = |(counter, range): (usize, Range)| {
        let value = range.least?;
        (range.most? == value).then_some((counter, value))
    };
    ranges.into_iter().enumerate().map(fixed).collect()
}
