//! A formula in conjunctive normal form, by Tseitin's encoding with one direction of each definition.

use crate::{BigInt, Formula, Linear, Node};

/// Clauses that all hold where the formula does, if each *gate* has the truth of the conjunction that it stands for.
#[doc(hidden)]
pub struct Cnf {
    /// A clause holds where one of its literals does.
    pub clauses: Vec<Vec<Literal>>,
    /// How many gates there are.
    pub gates: usize,
}

/// One alternative of a clause.
#[doc(hidden)]
#[derive(Clone, Debug, PartialEq)]
pub enum Literal {
    /// The term is at least 0.
    Atom(Linear),
    /// The gate with this number is true.
    Gate(usize),
    /// It is false.
    NotGate(usize),
}

/// A part of the formula that is to have `value`.
#[derive(Clone, Copy)]
struct Part {
    node: usize,
    value: bool,
    role: Role,
}

#[derive(Clone, Copy)]
enum Role {
    /// A conjunct of this gate, or without one of the whole formula.
    Conjunct(Option<usize>),
    /// An alternative of this clause.
    Alternative(usize),
}

impl Formula {
    /// Its clauses and gates, numbered as they are met: depth first, and second operands before first ones.
    #[doc(hidden)]
    pub fn cnf(&self) -> Cnf {
        let mut cnf = Cnf {
            clauses: Vec::new(),
            gates: 0,
        };
        let mut pending = vec![Part {
            node: self.nodes.len() - 1,
            value: true,
            role: Role::Conjunct(None),
        }];
        while let Some(part) = pending.pop() {
            let Part { value, role, .. } = part;
            let atom = match self.nodes[part.node] {
                Node::Not(node) => {
                    let value = !value;
                    pending.push(Part { node, value, role });
                    continue;
                }
                connective @ (Node::And(first, second) | Node::Or(first, second)) => {
                    let role = if matches!(connective, Node::And(..)) == value {
                        Role::Conjunct(cnf.gate_for(role))
                    } else {
                        Role::Alternative(cnf.clause_for(role))
                    };
                    pending.extend([first, second].map(|node| Part { node, value, role }));
                    continue;
                }
                Node::Atom(atom) => self.atoms[atom].clone(),
                Node::Constant(true) => Linear::default(),
                Node::Constant(false) => Linear::from(BigInt::NEG_ONE),
            };
            let atom = if value { atom } else { atom.complement() };
            let clause = cnf.clause_for(role);
            cnf.clauses[clause].push(Literal::Atom(atom));
        }
        cnf
    }
}

impl Cnf {
    /// The gate for a conjunction in this `role`. An alternative gets a new one.
    fn gate_for(&mut self, role: Role) -> Option<usize> {
        match role {
            Role::Conjunct(gate) => gate,
            Role::Alternative(clause) => {
                let gate = self.gates;
                self.gates += 1;
                self.clauses[clause].push(Literal::Gate(gate));
                Some(gate)
            }
        }
    }

    /// The clause for an atom or a disjunction in this `role`. A conjunct gets a new one.
    fn clause_for(&mut self, role: Role) -> usize {
        match role {
            Role::Alternative(clause) => clause,
            Role::Conjunct(gate) => {
                let unless_gate_is_false = gate.map(Literal::NotGate);
                self.clauses.push(Vec::from_iter(unless_gate_is_false));
                self.clauses.len() - 1
            }
        }
    }
}
