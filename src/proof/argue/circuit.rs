//! All the formulas of a problem as one circuit without negations, which must come out true.
//!
//! It is false under some literals exactly if the checker, in its three-valued logic, finds that
//! they give one of the formulas the wrong value.

use bvass_certificate::{Formula, Node};

use super::atoms::{GIVEN, Known, Literal};

/// The gates that every circuit starts with.
const FALSE: usize = 0;
const TRUE: usize = 1;
/// Since when a gate is false, if it is not.
const NEVER: usize = usize::MAX;

/// The operands of a gate are earlier gates.
#[derive(Clone, Copy)]
pub enum Gate {
    Constant(bool),
    Literal(Literal),
    Both(usize, usize),
    Either(usize, usize),
}

pub struct Circuit {
    gates: Vec<Gate>,
    root: usize,
}

/// Which gates are known to be false.
pub struct Falsity {
    /// For each gate, since when.
    since: Vec<usize>,
}

impl Falsity {
    fn is_false(&self, gate: usize) -> bool {
        self.since[gate] != NEVER
    }
}

impl Circuit {
    /// The circuit that asks for nothing.
    pub fn new() -> Circuit {
        Circuit {
            gates: vec![Gate::Constant(false), Gate::Constant(true)],
            root: TRUE,
        }
    }

    pub fn size(&self) -> usize {
        self.gates.len()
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

    /// Which gates are false, given what is `known` of each atom.
    pub fn falsity(&self, known: impl Fn(usize) -> Option<Known>) -> Falsity {
        let mut since: Vec<usize> = Vec::with_capacity(self.gates.len());
        for gate in &self.gates {
            since.push(match *gate {
                Gate::Constant(true) => NEVER,
                Gate::Constant(false) => GIVEN,
                Gate::Literal(literal) => match known(literal.atom) {
                    Some(known) if known.value != literal.value => known.since,
                    _ => NEVER,
                },
                Gate::Both(a, b) => since[a].min(since[b]),
                Gate::Either(a, b) => since[a].max(since[b]),
            });
        }
        Falsity { since }
    }

    pub fn is_false(&self, falsity: &Falsity) -> bool {
        falsity.is_false(self.root)
    }

    /// Atoms that suffice to make a false circuit false. The earliest let a search jump back farthest.
    pub fn blame(&self, falsity: &Falsity) -> Vec<usize> {
        let mut atoms = Vec::new();
        let mut pending = vec![self.root];
        while let Some(gate) = pending.pop() {
            match self.gates[gate] {
                Gate::Constant(_) => {}
                Gate::Literal(literal) => atoms.push(literal.atom),
                Gate::Both(a, b) if falsity.since[a] <= falsity.since[b] => pending.push(a),
                Gate::Both(_, b) => pending.push(b),
                Gate::Either(a, b) => pending.extend([a, b]),
            }
        }
        atoms
    }

    /// The literals without which a circuit that is not yet false would be. Some may be known already.
    pub fn forced(&self, falsity: &Falsity) -> Vec<Literal> {
        let mut literals = Vec::new();
        let mut pending = vec![self.root];
        while let Some(gate) = pending.pop() {
            match self.gates[gate] {
                Gate::Literal(literal) => literals.push(literal),
                Gate::Both(a, b) => pending.extend([b, a]),
                Gate::Either(a, b) if falsity.is_false(a) => pending.push(b),
                Gate::Either(a, b) if falsity.is_false(b) => pending.push(a),
                Gate::Either(..) | Gate::Constant(_) => {}
            }
        }
        literals
    }

    /// Literals that suffice to make the circuit true at a point where it is, each once.
    pub fn reasons(&self, at_point: &Falsity) -> Vec<Literal> {
        let mut literals = Vec::new();
        let mut pending = vec![self.root];
        while let Some(gate) = pending.pop() {
            match self.gates[gate] {
                Gate::Constant(_) => {}
                Gate::Literal(literal) => literals.push(literal),
                Gate::Both(a, b) => pending.extend([a, b]),
                Gate::Either(a, b) => pending.push(if at_point.is_false(a) { b } else { a }),
            }
        }
        literals.sort_by_key(|literal| literal.atom);
        literals.dedup();
        literals
    }

    /// An open literal whose failure at a point keeps the circuit false there, unless it is true there.
    ///
    /// The point is in the case, and the circuit is not false throughout the case.
    pub fn culprit(&self, in_case: &Falsity, at_point: &Falsity) -> Option<Literal> {
        let mut gate = self.root;
        while at_point.is_false(gate) {
            gate = match self.gates[gate] {
                Gate::Constant(_) => break,
                Gate::Literal(literal) => return Some(literal),
                Gate::Both(a, _) if at_point.is_false(a) => a,
                Gate::Either(a, _) if !in_case.is_false(a) => a,
                Gate::Both(_, b) | Gate::Either(_, b) => b,
            };
        }
        None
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
