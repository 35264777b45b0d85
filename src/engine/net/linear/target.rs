//! A target as clauses of the solver, and the decisions that make it true.

use bvass_certificate::{Cnf, Linear, Literal as Alternative};

use super::equation::Equation;
use super::facts::{Basis, Facts, Literal, Variable, bound_value};
use super::solver::Solver;
use crate::Error;
use crate::ticks::{Counted, Ticker};
use crate::transform::flat::{Entry, Term};
use crate::tuning::linear::ALTERNATIVES;

pub struct Target {
    /// That the target is assumed.
    pub root: Literal,
    /// The facts of its clauses. The first literal of each says that the root or a gate is false.
    clauses: Vec<usize>,
    /// For the root and then each gate, the positions of its clauses. Their variables are in the same order.
    by_gate: Vec<Vec<usize>>,
    /// For each of those, how far the last solution of the state equation is from meeting it.
    distances: Vec<f64>,
    /// For each clause, where the search for a literal starts.
    cursors: Vec<usize>,
    /// The clauses of the gates that are true, in the order in which they became so.
    agenda: Vec<usize>,
    progress: Progress,
    /// For each decision level, the progress before it.
    saved: Vec<Progress>,
}

#[derive(Clone, Copy, Default)]
struct Progress {
    /// The gates among so many assignments are on the agenda.
    assignments: usize,
    agenda: usize,
    /// So many clauses of the agenda are satisfied.
    satisfied: usize,
}

impl Target {
    /// Gives `solver` the clauses of `cnf`, about a state in which a marking is the counters plus `offset`.
    pub fn load(
        cnf: &Cnf,
        dimension: usize,
        offset: &[Entry],
        solver: &mut Solver,
        ticker: &Ticker,
    ) -> Counted<Target> {
        let attempt = solver.facts.variables.len();
        let gates = (0..cnf.gates).map(|number| Variable::Gate { attempt, number });
        solver.facts.variables.insert(Variable::Root { attempt });
        solver.facts.variables.extend(gates);
        let gate = |number: usize| Literal::at_least(attempt + 1 + number, 1);
        let mut target = Target {
            root: Literal::at_least(attempt, 1),
            clauses: Vec::new(),
            by_gate: vec![Vec::new(); 1 + cnf.gates],
            distances: vec![0.0; 1 + cnf.gates],
            cursors: vec![1; cnf.clauses.len()],
            agenda: Vec::new(),
            progress: Progress::default(),
            saved: Vec::new(),
        };
        for (number, clause) in cnf.clauses.iter().enumerate() {
            let mut literals = Vec::new();
            if !matches!(clause.first(), Some(Alternative::NotGate(_))) {
                literals.push(!target.root);
            }
            for alternative in clause {
                literals.push(match alternative {
                    Alternative::Gate(number) => gate(*number),
                    Alternative::NotGate(number) => !gate(*number),
                    Alternative::Atom(atom) => {
                        ticker.tick(4 + atom.coefficients.entries().len() as u64)?;
                        let literal = literal(atom, dimension, offset, &mut solver.facts);
                        literal.ok_or_else(|| Error::unsupported("a constant is too large"))?
                    }
                });
            }
            target.by_gate[literals[0].variable() - attempt].push(number);
            let fact = solver.facts.add(literals, Basis::Target(number));
            target.clauses.push(fact);
            let plain = without_repeats(fact, &mut solver.facts);
            solver.enforce(plain);
        }
        Ok(target)
    }

    /// The position of the root or gate that `literal` is about, if it is about one of this target's.
    fn gate_of(&self, literal: Literal) -> Option<usize> {
        let position = literal.variable().checked_sub(self.root.variable())?;
        (position < self.by_gate.len()).then_some(position)
    }

    /// Works out how far the last solution of `equation` is from meeting each gate.
    pub fn measure(&mut self, equation: &Equation, facts: &Facts, ticker: &Ticker) -> Counted {
        // A gate comes after the one whose clause it is in.
        for gate in (0..self.by_gate.len()).rev() {
            let mut total = 0.0;
            for &clause in &self.by_gate[gate] {
                let literals = &facts[self.clauses[clause]].literals[1..];
                ticker.tick(literals.len() as u64)?;
                let distances = literals
                    .iter()
                    .map(|&it| self.distance(it, equation, facts));
                total += distances.fold(f64::INFINITY, f64::min);
            }
            self.distances[gate] = total;
        }
        Ok(())
    }

    fn distance(&self, literal: Literal, equation: &Equation, facts: &Facts) -> f64 {
        match self.gate_of(literal) {
            Some(gate) => self.distances[gate],
            None => equation.shortfall(literal, facts).max(0.0),
        }
    }

    /// An open literal of the first clause that must hold and does not yet. Of a few, it is the nearest to the last solution.
    ///
    /// The caller must call this before each decision. Propagation must be complete.
    pub fn next_decision(
        &mut self,
        solver: &Solver,
        equation: &Equation,
        ticker: &Ticker,
    ) -> Counted<Option<Literal>> {
        self.catch_up(solver);
        let mut decision = None;
        while let Some(&clause) = self.agenda.get(self.progress.satisfied) {
            let literals = &solver.facts[self.clauses[clause]].literals;
            let cursor = self.cursors[clause];
            let rotated = (cursor..literals.len()).chain(1..cursor);
            let open = rotated.filter(|&position| !solver.is_false(literals[position]));
            let open = Vec::from_iter(open.take(ALTERNATIVES.get()));
            ticker.tick(2 + open.len() as u64)?;
            self.cursors[clause] = open[0];
            let open = open.into_iter().map(|position| literals[position]);
            if !open.clone().any(|literal| solver.is_true(literal)) {
                let distance = |literal| self.distance(literal, equation, &solver.facts);
                let measured = open.map(|literal| (distance(literal), literal));
                let nearest = measured.min_by(|(a, _), (b, _)| a.total_cmp(b));
                decision = nearest.map(|(_, literal)| literal);
                break;
            }
            self.progress.satisfied += 1;
        }
        self.saved.resize(solver.level(), self.progress);
        self.saved.push(self.progress);
        Ok(decision)
    }

    /// Goes back to where the solver has, and puts the gates that have since become true on the agenda.
    fn catch_up(&mut self, solver: &Solver) {
        if let Some(&progress) = self.saved.get(solver.level()) {
            self.progress = progress;
        }
        self.agenda.truncate(self.progress.agenda);
        for literal in solver.assigned_from(self.progress.assignments) {
            if let Some(gate) = self.gate_of(literal).filter(|_| !literal.is_upper()) {
                self.agenda.extend(&self.by_gate[gate]);
            }
        }
        self.progress.assignments = solver.assignments();
        self.progress.agenda = self.agenda.len();
    }

    /// Assumes the target, at the first decision level.
    pub fn assume(&mut self, solver: &mut Solver) {
        self.saved.clear();
        self.progress = Progress {
            assignments: solver.assignments(),
            ..Progress::default()
        };
        solver.decide(self.root);
    }

    /// Bounds in force that make the target true, once no decision is left.
    pub fn case(&self, solver: &Solver) -> Vec<Literal> {
        let mut case = Vec::new();
        let mut gates = vec![0];
        while let Some(gate) = gates.pop() {
            for &clause in &self.by_gate[gate] {
                let literals = &solver.facts[self.clauses[clause]].literals;
                let reason = literals.iter().find(|&&literal| solver.is_true(literal));
                match reason.and_then(|&reason| self.gate_of(reason)) {
                    Some(inner) => gates.push(inner),
                    None => case.extend(reason),
                }
            }
        }
        case
    }
}

/// The literal that says `atom` of the counters, unless its constants are huge.
fn literal(
    atom: &Linear,
    dimension: usize,
    offset: &[Entry],
    facts: &mut Facts,
) -> Option<Literal> {
    let term = Term::narrowed(atom, dimension)?;
    let least = bound_value(term.slope(offset) - i128::from(term.constant))?;
    Some(facts.literal(term.factors, least))
}

/// `fact`, or the same with only the weakest literal on each side. Unit propagation would count two on one
/// side as two open literals, and miss a unit.
fn without_repeats(fact: usize, facts: &mut Facts) -> usize {
    let mut literals = facts[fact].literals.clone();
    literals.sort_unstable();
    literals.dedup_by_key(|literal| literal.side);
    if literals.len() == facts[fact].literals.len() {
        return fact;
    }
    facts.add(literals, Basis::Propagation(vec![fact]))
}
