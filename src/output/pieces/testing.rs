//! Pieces for tests, and their points by brute force.

use std::collections::BTreeSet;

use bvass_certificate::{BigInt, Linear, Piece, Vector};

use crate::frontend::Subject;

pub fn vector(entries: &[i128]) -> Vector {
    let values = entries.iter().map(|&entry| BigInt::from(entry));
    values.enumerate().collect()
}

/// A piece of state 0. A constraint is its constant, and then a coefficient for each count.
pub fn piece(base: &[i128], generators: &[&[i128]], constraints: &[&[i128]]) -> Piece {
    let constraint = |row: &&[i128]| Linear {
        constant: row[0].into(),
        coefficients: vector(&row[1..]),
    };
    Piece {
        state: 0,
        base: vector(base),
        generators: generators.iter().map(|entries| vector(entries)).collect(),
        constraints: constraints.iter().map(constraint).collect(),
    }
}

/// A model with the states `p` and `q`, and with `counters`, which have commas between them.
pub fn subject(counters: &str) -> Subject {
    let zero = vec!["0"; counters.split(',').count()].join(", ");
    let text = format!("counters {counters}\n-> p ({zero})\np -> q ({zero})");
    Subject::of_model(crate::parse(&text).unwrap())
}

/// Every list of so many values from `values`.
pub fn tuples(length: usize, values: std::ops::RangeInclusive<i128>) -> Vec<Vec<i128>> {
    let mut tuples = vec![Vec::new()];
    for _ in 0..length {
        let extended = |tuple: &Vec<i128>| {
            Vec::from_iter(
                values
                    .clone()
                    .map(|last| [tuple.as_slice(), &[last]].concat()),
            )
        };
        tuples = tuples.iter().flat_map(extended).collect();
    }
    tuples
}

/// The value of a small term.
pub fn value(term: &Linear, variables: &[i128]) -> i128 {
    let small = |integer: &BigInt| i128::try_from(integer).unwrap();
    let entries = term.coefficients.entries().iter();
    let products = entries.map(|(variable, factor)| small(factor) * variables[*variable]);
    small(&term.constant) + products.sum::<i128>()
}

/// A random piece, with all of its points whose counters are at most [`Sample::LARGEST`].
pub struct Sample {
    pub piece: Piece,
    pub dimension: usize,
    pub points: BTreeSet<Vec<i128>>,
}

impl Sample {
    pub const LARGEST: i128 = 7;

    /// Its generators may be dependent or zero, and it may be empty or unbounded.
    pub fn new(seed: u64) -> Sample {
        let mut random = fastrand::Rng::with_seed(seed);
        let dimension = random.usize(1..=3);
        let counts = random.usize(0..=3);
        let mut entries = |length: usize, values: std::ops::RangeInclusive<i128>| {
            Vec::from_iter((0..length).map(|_| random.i128(values.clone())))
        };
        let base = entries(dimension, -1..=6);
        let mut generators = Vec::from_iter((0..counts).map(|_| entries(dimension, -3..=3)));
        let rows = (0..4).map(|_| [entries(1, -2..=9), entries(counts, -3..=3)].concat());
        let mut constraints = Vec::from_iter(rows);
        constraints.truncate(random.usize(0..=4));
        if counts > 0 && random.usize(0..4) == 0 {
            generators[counts - 1].fill(0);
        }

        // Brute force must know where to stop. Independent generators tell it: by Cramer's rule
        // no count of a small point is far from 0. Any others get bounds.
        let reach = match generators.as_slice() {
            [] => 0,
            [only] if only.iter().any(|&entry| entry != 0) => 8,
            [a, b] if dimension > 1 && a[0] * b[1] != a[1] * b[0] => 48,
            _ => {
                for count in 0..counts {
                    for sign in [1, -1] {
                        let mut bound = vec![0; counts + 1];
                        bound[0] = random.i128(0..=4);
                        bound[count + 1] = sign;
                        constraints.push(bound);
                    }
                }
                4
            }
        };
        let piece = piece(
            &base,
            &Vec::from_iter(generators.iter().map(Vec::as_slice)),
            &Vec::from_iter(constraints.iter().map(Vec::as_slice)),
        );
        let mut points = BTreeSet::new();
        for counts in tuples(counts, -reach..=reach) {
            let counter = |at: usize| {
                let steps = counts
                    .iter()
                    .zip(&generators)
                    .map(|(n, generator)| n * generator[at]);
                base[at] + steps.sum::<i128>()
            };
            let point = Vec::from_iter((0..dimension).map(counter));
            let is_small = point
                .iter()
                .all(|entry| (0..=Sample::LARGEST).contains(entry));
            if is_small
                && piece
                    .constraints
                    .iter()
                    .all(|term| value(term, &counts) >= 0)
            {
                points.insert(point);
            }
        }
        Sample {
            piece,
            dimension,
            points,
        }
    }

    pub fn subject(&self) -> Subject {
        subject(&["x", "y", "z"][..self.dimension].join(", "))
    }
}
