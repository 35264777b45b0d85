//! All the formulas of a problem as one circuit without negations, which must come out true.
//!
//! It is false under some literals exactly if the checker, in its three-valued logic, finds that
//! they give one of the formulas the wrong value.

use bvass_certificate::{Formula, Node};

use super::atoms::Literal;

/// The gates that every circuit starts with.
const FALSE: usize = 0;
const TRUE: usize = 1;

/// The operands of a gate are earlier gates.
#[derive(Clone, Copy)]
pub enum Gate {
    Constant(bool),
    Literal(Literal),
    Both(usize, usize),
    Either(usize, usize),
}

impl Gate {
    /// Its operands, unless it is a constant or a literal.
    pub fn operands(self) -> Option<[usize; 2]> {
        match self {
            Gate::Both(a, b) | Gate::Either(a, b) => Some([a, b]),
            Gate::Constant(_) | Gate::Literal(_) => None,
        }
    }
}

pub struct Circuit {
    gates: Vec<Gate>,
    root: usize,
}

impl Circuit {
    /// The circuit that asks for nothing.
    pub fn new() -> Circuit {
        Circuit {
            gates: vec![Gate::Constant(false), Gate::Constant(true)],
            root: TRUE,
        }
    }

    pub fn gates(&self) -> &[Gate] {
        &self.gates
    }

    pub fn root(&self) -> usize {
        self.root
    }

    /// Whether it is false whatever the atoms are.
    pub fn is_absurd(&self) -> bool {
        self.root == FALSE
    }

    /// Also asks that `formula` has `value`. Each of `atoms` is a constant or a literal.
    pub fn require(&mut self, formula: &Formula, atoms: &[Gate], value: bool) {
        let nodes = formula.nodes();
        // For each node and truth value, the gate that is true where the node has that value.
        let mut gates = vec![[FALSE; 2]; nodes.len()];
        for (node, is_needed) in needed_values(nodes, value).into_iter().enumerate() {
            for wanted in [false, true] {
                let side = usize::from(wanted);
                if !is_needed[side] {
                    continue;
                }
                gates[node][side] = match nodes[node] {
                    Node::Constant(value) => self.leaf(Gate::Constant(value), wanted),
                    Node::Atom(atom) => self.leaf(atoms[atom], wanted),
                    Node::Not(a) => gates[a][1 - side],
                    Node::And(a, b) if wanted => self.both(gates[a][side], gates[b][side]),
                    Node::Or(a, b) if !wanted => self.both(gates[a][side], gates[b][side]),
                    Node::And(a, b) | Node::Or(a, b) => self.either(gates[a][side], gates[b][side]),
                };
            }
        }
        // The latest formula is the goal, and comes first so that the splits are about it.
        self.root = self.both(gates[nodes.len() - 1][usize::from(value)], self.root);
    }

    fn leaf(&mut self, atom: Gate, wanted: bool) -> usize {
        match atom {
            Gate::Literal(literal) if wanted => self.push(Gate::Literal(literal)),
            Gate::Literal(literal) => self.push(Gate::Literal(!literal)),
            Gate::Constant(value) if value == wanted => TRUE,
            _ => FALSE,
        }
    }

    fn both(&mut self, a: usize, b: usize) -> usize {
        match (a, b) {
            (FALSE, _) | (_, FALSE) => FALSE,
            (TRUE, other) | (other, TRUE) => other,
            _ => self.push(Gate::Both(a, b)),
        }
    }

    fn either(&mut self, a: usize, b: usize) -> usize {
        match (a, b) {
            (TRUE, _) | (_, TRUE) => TRUE,
            (FALSE, other) | (other, FALSE) => other,
            _ => self.push(Gate::Either(a, b)),
        }
    }

    fn push(&mut self, gate: Gate) -> usize {
        self.gates.push(gate);
        self.gates.len() - 1
    }
}

/// For each node, whether it matters where it is false, and where true, if the last is to have `value`.
fn needed_values(nodes: &[Node], value: bool) -> Vec<[bool; 2]> {
    let mut needed = vec![[false; 2]; nodes.len()];
    needed[nodes.len() - 1][usize::from(value)] = true;
    for (number, node) in nodes.iter().enumerate().rev() {
        for side in [0, 1] {
            let is_needed = needed[number][side];
            match *node {
                Node::Not(a) => needed[a][1 - side] |= is_needed,
                Node::And(a, b) | Node::Or(a, b) => {
                    needed[a][side] |= is_needed;
                    needed[b][side] |= is_needed;
                }
                Node::Constant(_) | Node::Atom(_) => {}
            }
        }
    }
    needed
}
