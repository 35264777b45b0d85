//! The value of each gate in three-valued logic, kept up to date while atoms get and lose their values.

use std::cell::Cell;

use super::atoms::{GIVEN, Known, Literal};
use super::balanced::Balanced;
use super::circuit::Gate;

/// Since when a gate is false, if it is not.
const NEVER: usize = usize::MAX;

/// What is known of a gate. It depends only on what is known of the operands.
#[derive(Clone, Copy, PartialEq)]
struct State {
    false_since: usize,
    is_true: bool,
    /// It can be true only with some literal that is still open.
    forces: bool,
}

impl State {
    fn of_literal(literal: Literal, known: Option<Known>) -> State {
        let opposite = known.filter(|known| known.value != literal.value);
        State {
            false_since: opposite.map_or(NEVER, |known| known.since),
            is_true: known.is_some() && opposite.is_none(),
            forces: known.is_none(),
        }
    }

    fn is_false(self) -> bool {
        self.false_since != NEVER
    }

    fn is_open(self) -> bool {
        !self.is_false() && !self.is_true
    }
}

/// A circuit under some values of its atoms.
pub struct Valuation<'a> {
    circuit: &'a Balanced,
    states: Vec<State>,
    /// The gates that an update has yet to evaluate.
    stale: Vec<usize>,
    /// The gates that were looked at since the last [`take_work`](Self::take_work).
    work: Cell<usize>,
}

impl<'a> Valuation<'a> {
    pub fn new(circuit: &'a Balanced, known: impl Fn(usize) -> Option<Known>) -> Self {
        let mut valuation = Valuation {
            circuit,
            states: Vec::with_capacity(circuit.gates.len()),
            stale: Vec::new(),
            work: Cell::new(0),
        };
        for gate in 0..circuit.gates.len() {
            let state = valuation.evaluate(gate, &known);
            valuation.states.push(state);
        }
        valuation
    }

    /// Changes what is `known` of `atom`.
    pub fn set(&mut self, atom: usize, known: Option<Known>) {
        self.stale.extend_from_slice(&self.circuit.literals[atom]);
        while let Some(gate) = self.stale.pop() {
            let state = self.evaluate(gate, |_| known);
            if std::mem::replace(&mut self.states[gate], state) != state {
                self.stale.extend(self.circuit.users[gate].iter().copied());
            }
        }
    }

    fn evaluate(&self, gate: usize, known: impl Fn(usize) -> Option<Known>) -> State {
        match self.look_at(gate) {
            Gate::Constant(value) => State {
                false_since: if value { NEVER } else { GIVEN },
                is_true: value,
                forces: false,
            },
            Gate::Literal(literal) => State::of_literal(literal, known(literal.atom)),
            Gate::Both(a, b) => {
                let (a, b) = (self.states[a], self.states[b]);
                State {
                    false_since: a.false_since.min(b.false_since),
                    is_true: a.is_true && b.is_true,
                    forces: (a.forces || b.forces) && !a.is_false() && !b.is_false(),
                }
            }
            Gate::Either(a, b) => {
                let (a, b) = (self.states[a], self.states[b]);
                State {
                    false_since: a.false_since.max(b.false_since),
                    is_true: a.is_true || b.is_true,
                    forces: a.is_false() && b.forces || b.is_false() && a.forces,
                }
            }
        }
    }

    fn look_at(&self, gate: usize) -> Gate {
        self.work.set(self.work.get() + 1);
        self.circuit.gates[gate]
    }

    /// How many gates were looked at since the last call.
    pub fn take_work(&self) -> usize {
        self.work.take()
    }

    /// The root, if it is false.
    pub fn false_root(&self) -> Option<usize> {
        Some(self.circuit.root).filter(|&root| self.states[root].is_false())
    }

    /// Since when `gate`, which is false, has been so.
    pub fn false_since(&self, gate: usize) -> usize {
        self.states[gate].false_since
    }

    /// Operands that suffice to make a false `gate` false. The earliest let a search jump back farthest.
    pub fn blame(&self, gate: usize) -> impl Iterator<Item = usize> {
        let operands = match self.look_at(gate) {
            Gate::Constant(_) | Gate::Literal(_) => [None, None],
            Gate::Both(a, b) if self.false_since(a) <= self.false_since(b) => [Some(a), None],
            Gate::Both(_, b) => [Some(b), None],
            Gate::Either(a, b) => [Some(a), Some(b)],
        };
        operands.into_iter().flatten()
    }

    /// The open literals without which a circuit that is not yet false would be.
    pub fn forced(&self) -> Vec<Literal> {
        let mut literals = Vec::new();
        let mut pending = vec![self.circuit.root];
        while let Some(gate) = pending.pop() {
            if self.states[gate].forces {
                match self.look_at(gate) {
                    Gate::Literal(literal) => literals.push(literal),
                    Gate::Both(a, b) | Gate::Either(a, b) => pending.extend([b, a]),
                    Gate::Constant(_) => {}
                }
            }
        }
        literals
    }

    /// The open atoms that can still change the root, unless it takes more than `most` gates to find them.
    /// An atom may come more than once.
    pub fn relevant(&self, most: usize) -> Option<Vec<usize>> {
        let mut atoms = Vec::new();
        let mut pending = vec![self.circuit.root];
        let mut left = most;
        while let Some(gate) = pending.pop() {
            if self.states[gate].is_open() {
                left = left.checked_sub(1)?;
                match self.look_at(gate) {
                    Gate::Literal(literal) => atoms.push(literal.atom),
                    Gate::Both(a, b) | Gate::Either(a, b) => pending.extend([b, a]),
                    Gate::Constant(_) => {}
                }
            }
        }
        Some(atoms)
    }

    /// An open literal whose failure at a point keeps the circuit false there, unless it is true there.
    ///
    /// The point is in the case of this valuation, and the circuit is not false throughout that.
    pub fn culprit(&self, at_point: &Valuation) -> Option<Literal> {
        let mut gate = self.circuit.root;
        while at_point.states[gate].is_false() {
            gate = match self.look_at(gate) {
                Gate::Constant(_) => break,
                Gate::Literal(literal) => return Some(literal),
                Gate::Both(a, _) if at_point.states[a].is_false() => a,
                Gate::Either(a, _) if !self.states[a].is_false() => a,
                Gate::Both(_, b) | Gate::Either(_, b) => b,
            };
        }
        None
    }
}
