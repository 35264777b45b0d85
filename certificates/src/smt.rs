//! Formulas as SMT-LIB text.

use num_bigint::BigInt;
use num_traits::Signed;

use crate::{Formula, Linear, Node};

/// What is still to be written of a formula.
enum Unwritten {
    /// A node, and the operator of which it is an operand.
    Node {
        node: usize,
        outer: &'static str,
    },
    ClosingParenthesis,
}

impl Formula {
    /// The formula in SMT-LIB, with `x0`, `x1`, ... for the counters.
    pub fn to_smt(&self) -> String {
        let mut text = String::new();
        for (remainder, (dividend, modulus)) in self.remainders().enumerate() {
            let variable = self.dimension + remainder;
            let dividend = smt_term(dividend);
            text += &format!("(let ((x{variable} (mod {dividend} {modulus}))) ");
        }
        text += &self.smt_connectives();
        text + &")".repeat(self.remainders.len())
    }

    /// The formula without the bindings of its remainders.
    fn smt_connectives(&self) -> String {
        let mut text = String::new();
        let whole = self.nodes.len() - 1;
        let mut stack = vec![Unwritten::Node {
            node: whole,
            outer: "",
        }];
        while let Some(next) = stack.pop() {
            let Unwritten::Node { node, outer } = next else {
                text.push(')');
                continue;
            };
            if !text.is_empty() && !text.ends_with(' ') {
                text.push(' ');
            }
            let (operator, operands) = match self.nodes[node] {
                Node::Not(a) => ("not", vec![a]),
                Node::And(a, b) => ("and", vec![a, b]),
                Node::Or(a, b) => ("or", vec![a, b]),
                Node::Constant(value) => {
                    text += &value.to_string();
                    continue;
                }
                Node::Atom(atom) => {
                    text += &format!("(>= {} 0)", smt_term(&self.atoms[atom]));
                    continue;
                }
            };
            // Long chains of `and` or of `or` are written flat, because solvers recurse.
            let continues_chain = operator == outer && operator != "not";
            if !continues_chain {
                text += &format!("({operator}");
                stack.push(Unwritten::ClosingParenthesis);
            }
            for node in operands.into_iter().rev() {
                stack.push(Unwritten::Node {
                    node,
                    outer: operator,
                });
            }
        }
        text
    }
}

/// A term in SMT-LIB, with `x0`, `x1`, ... for its variables.
fn smt_term(term: &Linear) -> String {
    let mut summands = Vec::new();
    for (variable, coefficient) in term.coefficients.entries() {
        summands.push(format!("(* {} x{variable})", smt_integer(coefficient)));
    }
    summands.push(smt_integer(&term.constant));
    smt_join("+", "0", summands)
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
