//! Quantifier-free Presburger formulas, kept flat so that nothing recurses on their depth.

use indexmap::IndexSet;
use num_bigint::BigInt;
use num_traits::Signed;

use crate::Linear;

/// One connective. Its operands are earlier nodes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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

impl Formula {
    pub(crate) fn new(dimension: usize) -> Formula {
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

    pub(crate) fn push(&mut self, node: Node) -> usize {
        self.nodes.push(node);
        self.nodes.len() - 1
    }

    pub(crate) fn at_least_zero(&mut self, term: Linear) -> usize {
        let atom = self.atoms.insert_full(term).0;
        self.push(Node::Atom(atom))
    }

    pub(crate) fn is_zero(&mut self, term: Linear) -> usize {
        let negated = Linear::default().plus_times(&BigInt::NEG_ONE, &term);
        let both = Node::And(self.at_least_zero(term), self.at_least_zero(negated));
        self.push(both)
    }

    /// The formula in SMT-LIB, with `x0`, `x1`, ... for the counters.
    pub fn to_smt(&self) -> String {
        let term = |term: &Linear| {
            let product = |(i, c): &(usize, BigInt)| format!("(* {} x{i})", smt_integer(c));
            smt_join(
                "+",
                "0",
                term.coefficients
                    .entries()
                    .iter()
                    .map(product)
                    .chain([smt_integer(&term.constant)]),
            )
        };
        let mut text = String::new();
        for (j, (dividend, modulus)) in self.remainders().enumerate() {
            text += &format!(
                "(let ((x{} (mod {} {modulus}))) ",
                self.dimension + j,
                term(dividend)
            );
        }
        // Each entry is a node with its parent's operator, or `None` for a closing parenthesis.
        let mut pending = vec![Some((self.nodes.len() - 1, ""))];
        while let Some(entry) = pending.pop() {
            let Some((node, outer)) = entry else {
                text.push(')');
                continue;
            };
            if !text.ends_with(' ') {
                text.push(' ');
            }
            let (operator, operands) = match self.nodes[node] {
                Node::Not(a) => ("not", vec![a]),
                Node::And(a, b) => ("and", vec![b, a]),
                Node::Or(a, b) => ("or", vec![b, a]),
                Node::Constant(value) => {
                    text += &value.to_string();
                    continue;
                }
                Node::Atom(atom) => {
                    text += &format!("(>= {} 0)", term(&self.atoms[atom]));
                    continue;
                }
            };
            // Long chains of one operator are written flat, because solvers recurse.
            if operator != outer || operator == "not" {
                text += &format!("({operator}");
                pending.push(None);
            }
            pending.extend(
                operands
                    .into_iter()
                    .map(|operand| Some((operand, operator))),
            );
        }
        text.trim_start().to_owned() + &")".repeat(self.remainders.len())
    }
}

/// An integer in SMT-LIB, which has no negative literals.
pub fn smt_integer(value: &BigInt) -> String {
    if value.is_negative() {
        format!("(- {})", value.magnitude())
    } else {
        value.to_string()
    }
}

/// `(operator operands...)` in SMT-LIB, which wants two operands or more. `neutral` stands for none.
pub fn smt_join(
    operator: &str,
    neutral: &str,
    operands: impl IntoIterator<Item = String>,
) -> String {
    let mut operands = Vec::from_iter(operands.into_iter().filter(|operand| operand != neutral));
    match operands.len() {
        0 | 1 => operands.pop().unwrap_or_else(|| neutral.to_owned()),
        _ => format!("({operator} {})", operands.join(" ")),
    }
}
