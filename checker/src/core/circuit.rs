//! Whether a formula is plainly false, kept up to date while its atoms change.
//!
//! Negations are pushed to the atoms, and each chain of `and` or of `or` becomes one gate that counts its
//! false operands. So a change costs the depth of a formula at most, however long its chains are.

use bvass_certificate::{Formula, Node};

/// The gate of the whole formula.
const ROOT: usize = 0;

/// The claim that a formula has some value, in negation normal form.
pub struct Circuit {
    gates: Vec<Gate>,
    /// For each atom, the literals that it stands in.
    literals: Vec<Vec<Operand>>,
    /// For each atom, its value, or `None` while it is open.
    values: Vec<Option<bool>>,
}

/// A conjunction or a disjunction.
struct Gate {
    is_conjunction: bool,
    /// The earlier gate of which it is an operand. Only the root has none.
    parent: Option<usize>,
    operands: usize,
    false_operands: usize,
}

impl Gate {
    fn new(is_conjunction: bool, parent: Option<usize>) -> Gate {
        Gate {
            is_conjunction,
            parent,
            operands: 0,
            false_operands: 0,
        }
    }

    fn is_false(&self) -> bool {
        if self.is_conjunction {
            self.false_operands > 0
        } else {
            self.false_operands == self.operands
        }
    }
}

/// An operand of `gate`, which says that a node has the value `wanted`.
#[derive(Clone, Copy)]
struct Operand {
    gate: usize,
    wanted: bool,
}

impl Circuit {
    /// The claim that `formula` has `value`. All atoms are open.
    pub fn new(formula: &Formula, value: bool) -> Circuit {
        let nodes = formula.nodes();
        let mut gates = vec![Gate::new(true, None)];
        let mut literals = vec![Vec::new(); formula.atoms().len()];
        // For each constant that is a false operand, its gate.
        let mut false_constants = Vec::new();
        let mut pending = vec![(nodes.len() - 1, ROOT, value)];
        while let Some((node, mut gate, wanted)) = pending.pop() {
            match nodes[node] {
                Node::Constant(constant) => {
                    gates[gate].operands += 1;
                    if constant != wanted {
                        false_constants.push(gate);
                    }
                }
                Node::Atom(atom) => {
                    gates[gate].operands += 1;
                    literals[atom].push(Operand { gate, wanted });
                }
                Node::Not(a) => pending.push((a, gate, !wanted)),
                Node::And(a, b) | Node::Or(a, b) => {
                    // By De Morgan's laws, an `or` that is to be false is a conjunction, and an `and` is not.
                    let is_conjunction = matches!(nodes[node], Node::And(..)) == wanted;
                    if is_conjunction != gates[gate].is_conjunction {
                        gates[gate].operands += 1;
                        gates.push(Gate::new(is_conjunction, Some(gate)));
                        gate = gates.len() - 1;
                    }
                    pending.extend([(a, gate, wanted), (b, gate, wanted)]);
                }
            }
        }
        let mut circuit = Circuit {
            gates,
            values: vec![None; literals.len()],
            literals,
        };
        for gate in false_constants {
            circuit.count(gate, true);
        }
        circuit
    }

    /// Whether the claim is false in three-valued logic, so that the formula plainly has the other value.
    pub fn is_false(&self) -> bool {
        self.gates[ROOT].is_false()
    }

    /// Gives some atoms new values, and returns how many literals and gates that has touched.
    pub fn update(&mut self, values: &[(usize, Option<bool>)]) -> usize {
        let mut touched = 0;
        // For each literal that changes, whether it becomes false, and its gate.
        let mut changes = Vec::new();
        for &(atom, new) in values {
            let old = std::mem::replace(&mut self.values[atom], new);
            for &Operand { gate, wanted } in &self.literals[atom] {
                let falsifying = Some(!wanted);
                if (old == falsifying) != (new == falsifying) {
                    changes.push((new == falsifying, gate));
                }
            }
            touched += self.literals[atom].len();
        }
        // All counts rise before any falls, so no gate changes more than twice.
        for rises in [true, false] {
            for &(_, gate) in changes.iter().filter(|(is_false, _)| *is_false == rises) {
                touched += self.count(gate, rises);
            }
        }
        touched
    }

    /// Counts one false operand of `gate` more if `rises`, or else one less. Returns how many gates change.
    fn count(&mut self, gate: usize, rises: bool) -> usize {
        let mut changed = 0;
        let mut next = Some(gate);
        while let Some(gate) = next {
            let gate = &mut self.gates[gate];
            let was_false = gate.is_false();
            if rises {
                gate.false_operands += 1;
            } else {
                gate.false_operands -= 1;
            }
            if gate.is_false() == was_false {
                break;
            }
            changed += 1;
            next = gate.parent;
        }
        changed
    }
}
