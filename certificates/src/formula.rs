//! Quantifier-free Presburger formulas, kept flat so that nothing recurses on their depth.

use std::hash::{Hash, Hasher};

use indexmap::IndexSet;
use num_bigint::BigInt;

use crate::{Linear, Vector};

/// One connective. Its operands are earlier nodes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    /// `true` or `false`.
    Constant(bool),
    /// The atom with this number is at least 0.
    Atom(usize),
    /// Negation.
    Not(usize),
    /// Conjunction.
    And(usize, usize),
    /// Disjunction.
    Or(usize, usize),
}

/// A condition on `d` counters. In its terms, variable `i < d` is counter `i` and `d + j` is remainder `j`.
#[derive(Clone, Debug)]
pub struct Formula {
    /// The number of counters, `d`.
    pub(crate) dimension: usize,
    pub(crate) remainders: IndexSet<(Linear, BigInt)>,
    pub(crate) atoms: IndexSet<Linear>,
    pub(crate) nodes: Vec<Node>,
}

/// Nodes refer to atoms and remainders by position, so order counts, which it does not for `IndexSet`.
impl PartialEq for Formula {
    fn eq(&self, other: &Self) -> bool {
        self.nodes == other.nodes
            && self.atoms().eq(other.atoms())
            && self.remainders().eq(other.remainders())
    }
}

impl Eq for Formula {}

impl Hash for Formula {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.nodes.hash(state);
        self.atoms.as_slice().hash(state);
        self.remainders.as_slice().hash(state);
    }
}

impl Formula {
    /// A formula without nodes. It must get one before it is used.
    #[doc(hidden)]
    pub fn new(dimension: usize) -> Formula {
        Formula {
            dimension,
            remainders: IndexSet::new(),
            atoms: IndexSet::new(),
            nodes: Vec::new(),
        }
    }

    /// Each `term mod modulus`. The modulus is positive, and the term uses only earlier remainders.
    pub fn remainders(&self) -> impl ExactSizeIterator<Item = &(Linear, BigInt)> {
        self.remainders.iter()
    }

    /// The terms that the formula compares with 0.
    pub fn atoms(&self) -> impl ExactSizeIterator<Item = &Linear> {
        self.atoms.iter()
    }

    /// The connectives. The last is the whole formula.
    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    /// Adds a node, and returns its number.
    #[doc(hidden)]
    pub fn push(&mut self, node: Node) -> usize {
        self.nodes.push(node);
        self.nodes.len() - 1
    }

    /// Adds the node for `term >= 0`.
    #[doc(hidden)]
    pub fn at_least_zero(&mut self, term: Linear) -> usize {
        let (atom, _) = self.atoms.insert_full(term);
        self.push(Node::Atom(atom))
    }

    /// Adds the node for `term >= 0 and -term >= 0`.
    #[doc(hidden)]
    pub fn is_zero(&mut self, term: Linear) -> usize {
        let negated = Linear::default().plus_times(&BigInt::NEG_ONE, &term);
        let at_least = self.at_least_zero(term);
        let at_most = self.at_least_zero(negated);
        self.push(Node::And(at_least, at_most))
    }

    /// Three-valued logic: the result is a truth value only if the open atoms cannot change it.
    #[doc(hidden)]
    pub fn truth(&self, atoms: &[Option<bool>]) -> Option<bool> {
        let mut values: Vec<Option<bool>> = Vec::with_capacity(self.nodes.len());
        for node in &self.nodes {
            let value = match *node {
                Node::Constant(value) => Some(value),
                Node::Atom(atom) => atoms[atom],
                Node::Not(a) => values[a].map(|value| !value),
                Node::And(a, b) => match (values[a], values[b]) {
                    (Some(false), _) | (_, Some(false)) => Some(false),
                    (Some(true), Some(true)) => Some(true),
                    _ => None,
                },
                Node::Or(a, b) => match (values[a], values[b]) {
                    (Some(true), _) | (_, Some(true)) => Some(true),
                    (Some(false), Some(false)) => Some(false),
                    _ => None,
                },
            };
            values.push(value);
        }
        values.pop().flatten()
    }

    /// Adds the node for `earlier and next`. Without an earlier node, that is `next`.
    #[doc(hidden)]
    pub fn and(&mut self, earlier: Option<usize>, next: usize) -> usize {
        earlier.map_or(next, |earlier| self.push(Node::And(earlier, next)))
    }

    /// Adds the node for `earlier or next`. Without an earlier node, that is `next`.
    #[doc(hidden)]
    pub fn or(&mut self, earlier: Option<usize>, next: usize) -> usize {
        earlier.map_or(next, |earlier| self.push(Node::Or(earlier, next)))
    }

    /// Adds the node for `x = 7 and y = 8`, if `values` is `(7, 8)`.
    pub(crate) fn equals(&mut self, values: &Vector) -> usize {
        let mut conjunction = None;
        for counter in 0..self.dimension {
            let equal = self.is_zero(Linear {
                constant: -values.get(counter),
                ..Linear::variable(counter)
            });
            conjunction = Some(self.and(conjunction, equal));
        }
        conjunction.unwrap_or_else(|| self.push(Node::Constant(true)))
    }

    /// Adds the node for `x >= 2 and y >= 1`, if `guard` is `(2, 1)`. Counters that are 0 in it are left out.
    #[doc(hidden)]
    pub fn covers(&mut self, guard: &Vector) -> usize {
        let mut conjunction = None;
        for (counter, least) in guard.entries() {
            let enough = self.at_least_zero(Linear {
                constant: -least,
                ..Linear::variable(*counter)
            });
            conjunction = Some(self.and(conjunction, enough));
        }
        conjunction.unwrap_or_else(|| self.push(Node::Constant(true)))
    }

    /// Adds the node that says that the counters plus `shift` meet `other`, which has as many counters.
    #[doc(hidden)]
    pub fn shifted(&mut self, other: &Formula, shift: &Vector) -> usize {
        // A term uses only the remainders before it, whose variables here are in `remainders`.
        let moved = |term: &Linear, remainders: &[usize]| {
            let mut constant = term.constant.clone();
            let mut coefficients = Vec::new();
            for (variable, factor) in term.coefficients.entries() {
                let remainder = variable.checked_sub(other.dimension);
                constant += factor * shift.get(*variable);
                coefficients.push((
                    remainder.map_or(*variable, |number| remainders[number]),
                    factor.clone(),
                ));
            }
            let coefficients = coefficients.into();
            Linear {
                constant,
                coefficients,
            }
        };
        let mut remainders = Vec::new();
        for (dividend, modulus) in other.remainders() {
            let (number, _) = self
                .remainders
                .insert_full((moved(dividend, &remainders), modulus.clone()));
            remainders.push(self.dimension + number);
        }
        let atoms = other
            .atoms()
            .map(|atom| self.atoms.insert_full(moved(atom, &remainders)).0);
        let atoms = Vec::from_iter(atoms);
        let first = self.nodes.len();
        self.nodes
            .extend(other.nodes.iter().map(|node| match *node {
                Node::Constant(value) => Node::Constant(value),
                Node::Atom(atom) => Node::Atom(atoms[atom]),
                Node::Not(a) => Node::Not(first + a),
                Node::And(a, b) => Node::And(first + a, first + b),
                Node::Or(a, b) => Node::Or(first + a, first + b),
            }));
        self.nodes.len() - 1
    }

    /// The variable that stands for `dividend mod modulus`. The modulus must be positive.
    #[doc(hidden)]
    pub fn remainder(&mut self, dividend: Linear, modulus: BigInt) -> Linear {
        let (remainder, _) = self.remainders.insert_full((dividend, modulus));
        Linear::variable(self.dimension + remainder)
    }
}
