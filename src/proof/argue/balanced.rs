//! A circuit whose chains of conjunctions and of disjunctions are balanced trees, with the users of each gate.
//!
//! A change of an atom then reaches the root of a long chain in logarithmically many steps.

use smallvec::SmallVec;

use super::circuit::{Circuit, Gate};

/// Some gates. Most gates have one user, and most atoms a literal or two.
type Gates = SmallVec<[usize; 2]>;

/// The operands of each chain keep their order.
pub struct Balanced {
    /// The operands of a gate are earlier gates.
    pub gates: Vec<Gate>,
    pub root: usize,
    /// For each gate, those of which it is an operand.
    pub users: Vec<Gates>,
    /// For each atom, the gates that are its literals.
    pub literals: Vec<Gates>,
}

/// How the gates that lead to the root use a gate.
#[derive(Clone, Copy, PartialEq)]
enum Use {
    Never,
    /// Once, in a gate of its own kind.
    InChain,
    Otherwise,
}

impl Balanced {
    /// `circuit`, which is about so many `atoms`.
    pub fn of(circuit: &Circuit, atoms: usize) -> Balanced {
        let gates = circuit.gates();
        let uses = uses(circuit);
        let mut balanced = Balanced {
            gates: Vec::with_capacity(gates.len()),
            root: 0,
            users: Vec::with_capacity(gates.len()),
            literals: vec![Gates::new(); atoms],
        };
        let mut renumbered = vec![0; gates.len()];
        let mut pending = Vec::new();
        let mut operands = Vec::new();
        for (number, &gate) in gates.iter().enumerate() {
            if uses[number] != Use::Otherwise {
                continue;
            }
            let Some([a, b]) = gate.operands() else {
                renumbered[number] = balanced.push(gate);
                continue;
            };
            pending.extend([b, a]);
            operands.clear();
            while let Some(next) = pending.pop() {
                match gates[next].operands() {
                    Some([a, b]) if uses[next] == Use::InChain => pending.extend([b, a]),
                    _ => operands.push(renumbered[next]),
                }
            }
            renumbered[number] = balanced.tree(gate, &operands);
        }
        balanced.root = renumbered[circuit.root()];
        balanced
    }

    /// Joins `operands` with gates of the same kind as `like`. Each call halves them.
    fn tree(&mut self, like: Gate, operands: &[usize]) -> usize {
        if let [only] = operands {
            return *only;
        }
        let (first, second) = operands.split_at(operands.len() / 2);
        let (a, b) = (self.tree(like, first), self.tree(like, second));
        self.push(match like {
            Gate::Both(..) => Gate::Both(a, b),
            _ => Gate::Either(a, b),
        })
    }

    fn push(&mut self, gate: Gate) -> usize {
        let number = self.gates.len();
        if let Gate::Literal(literal) = gate {
            self.literals[literal.atom].push(number);
        }
        for operand in gate.operands().into_iter().flatten() {
            self.users[operand].push(number);
        }
        self.gates.push(gate);
        self.users.push(Gates::new());
        number
    }
}

fn uses(circuit: &Circuit) -> Vec<Use> {
    let gates = circuit.gates();
    let mut uses = vec![Use::Never; gates.len()];
    uses[circuit.root()] = Use::Otherwise;
    for (number, gate) in gates.iter().enumerate().rev() {
        if uses[number] == Use::Never {
            continue;
        }
        for operand in gate.operands().into_iter().flatten() {
            uses[operand] = match (uses[operand], gate, gates[operand]) {
                (Use::Never, Gate::Both(..), Gate::Both(..))
                | (Use::Never, Gate::Either(..), Gate::Either(..)) => Use::InChain,
                _ => Use::Otherwise,
            };
        }
    }
    uses
}
