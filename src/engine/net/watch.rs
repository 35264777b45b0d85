//! The truth of many targets at one marking, kept up to date as tokens move.
//!
//! A target is a tree of gates without negations. Each gate has a *slack*, and is true if that is
//! at least 0. So a token costs only the atoms that read its place, and the gates that really change.

use std::ops::Range;

use bvass_certificate::{Node, Query};

use crate::engine::Results;
use crate::ticks::Counted;
use crate::transform::flat::{Entry, FlatNet, Term};

/// A list of readers is cleared of retired ones once they are one in so many. Each then costs that many looks.
const READERS_PER_RETIRED: usize = 32;

pub enum Gate {
    /// Its slack is the value of the term.
    Atom(Term),
    /// Its slack is minus the number of operands that are false.
    All(Vec<usize>),
    /// Its slack is one less than the number of operands that are true.
    Any(Vec<usize>),
}

/// What a gate reports to.
#[derive(Clone, Copy)]
enum Parent {
    Gate(usize),
    Target(usize),
}

/// An atom that has a factor for a place.
#[derive(Clone)]
struct Reader {
    gate: usize,
    factor: i64,
}

struct Tree {
    /// The root comes first.
    gates: Range<usize>,
    is_retired: bool,
}

/// It starts at the marking without tokens.
pub struct Watch {
    gates: Vec<Gate>,
    parents: Vec<Parent>,
    slacks: Vec<i128>,
    /// For each place.
    readers: Vec<Vec<Reader>>,
    /// For each place, how many of its readers belong to retired targets.
    retired_readers: Vec<usize>,
    /// For each gate, whether it belongs to a retired target.
    is_retired: Vec<bool>,
    /// For each target.
    trees: Vec<Tree>,
    open_count: usize,
    /// Whether a target has become false since [`has_any_fallen`](Self::has_any_fallen) last looked.
    has_fallen: bool,
    /// The targets that have become true since [`next_met`](Self::next_met) last looked.
    risen: Vec<usize>,
}

/// A node of a formula that has yet to become part of the gate `parent`.
struct Operand {
    node: usize,
    is_negated: bool,
    parent: usize,
}

impl Watch {
    /// The targets are numbered in the order of `queries`. One with `mod` or with huge factors is retired at once.
    pub fn of<'q>(net: &FlatNet, queries: impl IntoIterator<Item = &'q Query>) -> Watch {
        let mut watch = Watch {
            gates: Vec::new(),
            parents: Vec::new(),
            slacks: Vec::new(),
            readers: vec![Vec::new(); net.places.len()],
            retired_readers: vec![0; net.places.len()],
            is_retired: Vec::new(),
            trees: Vec::new(),
            open_count: 0,
            has_fallen: false,
            risen: Vec::new(),
        };
        for query in queries {
            let root = watch.gates.len();
            let narrow = |atom| Term::narrowed(atom, net.dimension());
            let atoms: Option<Vec<Term>> = query.formula.atoms().map(narrow).collect();
            if let Some(atoms) = &atoms {
                watch.plant(net, query, atoms);
            }
            watch.trees.push(Tree {
                gates: root..watch.gates.len(),
                is_retired: atoms.is_none(),
            });
        }
        watch.settle();
        watch
    }

    /// Adds the gates of `query`. Nested connectives of one kind become one gate.
    fn plant(&mut self, net: &FlatNet, query: &Query, atoms: &[Term]) {
        let root = self.push(Gate::All(Vec::new()), Parent::Target(self.trees.len()));
        if let Some(state) = query.state {
            let in_state = Term::at_least(net.place_of(state), 1);
            self.push(Gate::Atom(in_state), Parent::Gate(root));
        } else {
            let sum_states = net.model.scope(None).end..net.model.states().len();
            if !sum_states.is_empty() {
                let in_none = Term::no_tokens_in(sum_states.map(|state| net.place_of(state)));
                self.push(Gate::Atom(in_none), Parent::Gate(root));
            }
        }
        let nodes = query.formula.nodes();
        let mut pending = vec![Operand {
            node: nodes.len() - 1,
            is_negated: false,
            parent: root,
        }];
        while let Some(mut operand) = pending.pop() {
            let parent = Parent::Gate(operand.parent);
            let leaf = match nodes[operand.node] {
                Node::Constant(value) if value == operand.is_negated => Gate::Any(Vec::new()),
                Node::Constant(_) => Gate::All(Vec::new()),
                Node::Atom(atom) if operand.is_negated => Gate::Atom(atoms[atom].complement()),
                Node::Atom(atom) => Gate::Atom(atoms[atom].clone()),
                Node::Not(node) => {
                    operand.is_negated = !operand.is_negated;
                    pending.push(Operand { node, ..operand });
                    continue;
                }
                connective @ (Node::And(a, b) | Node::Or(a, b)) => {
                    let needs_all = matches!(connective, Node::And(..)) != operand.is_negated;
                    if needs_all != matches!(self.gates[operand.parent], Gate::All(_)) {
                        let gate = if needs_all { Gate::All } else { Gate::Any };
                        operand.parent = self.push(gate(Vec::new()), parent);
                    }
                    pending.extend([b, a].map(|node| Operand { node, ..operand }));
                    continue;
                }
            };
            self.push(leaf, parent);
        }
    }

    fn push(&mut self, gate: Gate, parent: Parent) -> usize {
        let number = self.gates.len();
        if let Parent::Gate(parent) = parent
            && let Gate::All(operands) | Gate::Any(operands) = &mut self.gates[parent]
        {
            operands.push(number);
        }
        if let Gate::Atom(term) = &gate {
            for factor in &term.factors {
                self.readers[factor.place].push(Reader {
                    gate: number,
                    factor: factor.value,
                });
            }
        }
        self.gates.push(gate);
        self.parents.push(parent);
        number
    }

    /// Works out every slack at the marking without tokens. Operands come after their gate.
    fn settle(&mut self) {
        self.slacks = vec![0; self.gates.len()];
        for number in (0..self.gates.len()).rev() {
            let count = |operands: &[usize], value: bool| {
                let matching = operands.iter().filter(|&&gate| self.is_true(gate) == value);
                matching.count() as i128
            };
            self.slacks[number] = match &self.gates[number] {
                Gate::Atom(term) => term.constant.into(),
                Gate::All(operands) => -count(operands, false),
                Gate::Any(operands) => count(operands, true) - 1,
            };
        }
        self.is_retired = vec![false; self.gates.len()];
        self.risen = self.open().collect();
        self.open_count = self.risen.len();
    }

    /// How many gates there are.
    pub fn size(&self) -> usize {
        self.gates.len()
    }

    /// The targets that are not retired.
    pub fn open(&self) -> impl Iterator<Item = usize> {
        (0..self.trees.len()).filter(|&target| self.is_open(target))
    }

    /// The same, from the one after `target` on and then from the first.
    pub fn open_after(&self, target: usize) -> impl Iterator<Item = usize> {
        let rotated = (target + 1..self.trees.len()).chain(0..target);
        rotated.filter(|&target| self.is_open(target))
    }

    /// How many targets are not retired.
    pub fn open_count(&self) -> usize {
        self.open_count
    }

    pub fn is_open(&self, target: usize) -> bool {
        !self.trees[target].is_retired
    }

    /// Stops following `target`.
    pub fn retire(&mut self, target: usize) {
        let tree = &mut self.trees[target];
        if std::mem::replace(&mut tree.is_retired, true) {
            return;
        }
        self.open_count -= 1;
        for number in tree.gates.clone() {
            self.is_retired[number] = true;
            let Gate::Atom(term) = &self.gates[number] else {
                continue;
            };
            for &Entry { place, .. } in &term.factors {
                let retired = &mut self.retired_readers[place];
                *retired += 1;
                if *retired * READERS_PER_RETIRED >= self.readers[place].len() {
                    self.readers[place].retain(|reader| !self.is_retired[reader.gate]);
                    *retired = 0;
                }
            }
        }
    }

    /// Retires the targets that have an answer, and says whether any is left. `slots` has one for each.
    pub fn retire_answered(&mut self, slots: &[usize], results: &Results) -> Counted<bool> {
        let open = Vec::from_iter(self.open());
        let were_open = results.were_open(open.iter().map(|&target| slots[target]))?;
        for (target, was_open) in open.into_iter().zip(were_open) {
            if !was_open {
                self.retire(target);
            }
        }
        Ok(self.open_count > 0)
    }

    /// The places that the open targets read.
    pub fn observed(&self) -> Vec<usize> {
        let places = 0..self.readers.len();
        let is_open = |reader: &Reader| !self.is_retired[reader.gate];
        Vec::from_iter(places.filter(|&place| self.readers[place].iter().any(is_open)))
    }

    /// Adds tokens to a place, or takes them. Returns how many atoms have looked at that.
    #[inline]
    pub fn add(&mut self, tokens: Entry) -> usize {
        let readers = self.readers[tokens.place].len();
        for position in 0..readers {
            let Reader { gate, factor } = self.readers[tokens.place][position];
            self.shift(gate, i128::from(factor) * i128::from(tokens.value));
        }
        readers
    }

    /// Changes the slack of `gate`, and of the gates above it as far as their truth changes.
    #[inline]
    fn shift(&mut self, mut gate: usize, mut amount: i128) {
        loop {
            let was_true = self.is_true(gate);
            self.slacks[gate] += amount;
            if self.is_true(gate) == was_true {
                return;
            }
            amount = if was_true { -1 } else { 1 };
            match self.parents[gate] {
                Parent::Gate(parent) => gate = parent,
                Parent::Target(_) if was_true => {
                    self.has_fallen = true;
                    return;
                }
                Parent::Target(target) => return self.risen.push(target),
            }
        }
    }

    /// For a target whose formula is one atom that holds: makes it ask for more than that has now.
    /// Returns by how much it has been raised.
    pub fn raise(&mut self, target: usize) -> i128 {
        let amount = self.slacks[self.last_atom(target)] + 1;
        self.raise_by(target, amount);
        amount
    }

    /// Makes a target whose formula is one atom ask for so much more.
    pub fn raise_by(&mut self, target: usize, amount: i128) {
        self.shift(self.last_atom(target), -amount);
    }

    fn last_atom(&self, target: usize) -> usize {
        self.trees[target].gates.end - 1
    }

    /// An open target that has come to hold. It is not given again while it goes on holding.
    #[inline]
    pub fn next_met(&mut self) -> Option<usize> {
        while let Some(target) = self.risen.pop() {
            if self.is_open(target) && self.holds(target) {
                return Some(target);
            }
        }
        None
    }

    /// Whether a target may have ceased to hold since the last call.
    pub fn has_any_fallen(&mut self) -> bool {
        std::mem::take(&mut self.has_fallen)
    }

    /// Whether the marking meets `target`, which is open.
    pub fn holds(&self, target: usize) -> bool {
        self.is_true(self.root(target))
    }

    pub fn root(&self, target: usize) -> usize {
        self.trees[target].gates.start
    }

    /// The gates of `target`. Operands come after their gate.
    pub fn gates(&self, target: usize) -> Range<usize> {
        self.trees[target].gates.clone()
    }

    pub fn slack(&self, gate: usize) -> i128 {
        self.slacks[gate]
    }

    pub fn gate(&self, gate: usize) -> &Gate {
        &self.gates[gate]
    }

    #[inline]
    pub fn is_true(&self, gate: usize) -> bool {
        self.slacks[gate] >= 0
    }
}
