//! One case of a target: a conjunction of its literals that makes it true.

use bvass_certificate::{BigInt, Formula, Linear, Model, Node, Vector};
use num_traits::{Signed, ToPrimitive};

use crate::model::evaluate::node_truths;
use crate::model::system::lowered_counters;

/// What all the tokens that the case allows of one counter cost together, as a number of rules.
const PRICE_OF_ALL: f64 = 4096.0;
/// What the case is taken to allow beyond its limit, so that a limit of 0 has a price too.
const SLACK: f64 = 1.0 / 256.0;

pub struct Case {
    /// The conjunction, with all remainders of the target.
    pub formula: Formula,
    /// The same as inequalities, and that no counter has been lowered below 0.
    /// The variables are the counters, and then the quotient of each remainder.
    pub rows: Vec<Linear>,
    pub variables: usize,
}

impl Case {
    /// The case of `target` that `point`, which meets it, is in.
    pub fn at(model: &Model, target: &Formula, point: &Vector) -> Case {
        let dimension = model.counters().len();
        let mut formula = Formula::new(dimension);
        let mut rows = Vec::from_iter(
            lowered_counters(model.rules())
                .into_iter()
                .map(Linear::variable),
        );
        let mut remainders = Vec::new();
        for (dividend, modulus) in target.remainders() {
            let quotient = formula.remainder(dividend.clone(), modulus.clone());
            let remainder =
                in_quotients(dividend, dimension, &remainders).plus_times(&-modulus, &quotient);
            rows.push(Linear::from(modulus - 1).plus_times(&BigInt::NEG_ONE, &remainder));
            rows.push(remainder.clone());
            remainders.push(remainder);
        }
        let mut all = formula.push(Node::Constant(true));
        for literal in implicant(target, &node_truths(target, dimension, point)) {
            rows.push(in_quotients(&literal, dimension, &remainders));
            let holds = formula.at_least_zero(literal);
            all = formula.push(Node::And(all, holds));
        }
        Case {
            formula,
            rows,
            variables: dimension + remainders.len(),
        }
    }

    /// For each variable, a price that is the higher the fewer of its tokens the case allows.
    pub fn prices(&self) -> Vec<f64> {
        let mut prices = vec![0.0_f64; self.variables];
        for row in &self.rows {
            let factors = row.coefficients.entries();
            if !factors.iter().all(|(_, factor)| factor.is_negative()) {
                continue;
            }
            for (counter, factor) in factors {
                let limit = (&row.constant / -factor)
                    .to_f64()
                    .unwrap_or(f64::MAX)
                    .max(0.0);
                prices[*counter] = prices[*counter].max(PRICE_OF_ALL / (limit + SLACK));
            }
        }
        prices
    }
}

/// Terms that are at least 0 where the nodes of `formula` have these `truths`, and that together make it true.
fn implicant(formula: &Formula, truths: &[bool]) -> Vec<Linear> {
    let atoms = Vec::from_iter(formula.atoms());
    let mut literals = Vec::new();
    let mut pending = vec![truths.len() - 1];
    while let Some(node) = pending.pop() {
        match (formula.nodes()[node], truths[node]) {
            (Node::Constant(_), _) => {}
            (Node::Atom(atom), true) => literals.push(atoms[atom].clone()),
            (Node::Atom(atom), false) => literals.push(atoms[atom].complement()),
            (Node::Not(operand), _) => pending.push(operand),
            (Node::And(a, b), true) | (Node::Or(a, b), false) => pending.extend([a, b]),
            (Node::And(a, b) | Node::Or(a, b), truth) => {
                pending.push(if truths[a] == truth { a } else { b })
            }
        }
    }
    literals
}

/// `term`, with `remainders` put in for its variables past the counters.
fn in_quotients(term: &Linear, dimension: usize, remainders: &[Linear]) -> Linear {
    let entries = term.coefficients.entries();
    let (counters, others) =
        entries.split_at(entries.partition_point(|(variable, _)| *variable < dimension));
    let mut result = Linear {
        constant: term.constant.clone(),
        coefficients: counters.iter().cloned().collect(),
    };
    for (variable, factor) in others {
        result = result.plus_times(factor, &remainders[variable - dimension]);
    }
    result
}
