//! Refutes targets by clause learning, with the state equation as its theory.
//!
//! Each case of a target goes to the state equation. If that has a solution, the prover tries to cut it off: by a
//! clause that is known, a mutex, a trap, or a branch on a fractional number of tokens. The last resort is a
//! backward search. All that it learns about the net serves later targets too.

mod cuts;
mod maximum;

use bvass_certificate::{Cnf, Query};

use super::backward::{Backward, Finding, Theory, tightest};
use super::equation::Equation;
use super::facts::{Basis, Facts, Literal};
use super::solver::Solver;
use super::target::Target;
use super::traps::Traps;
use crate::ticks::{Counted, Ticker};
use crate::transform::reduce::Reduced;

/// For each state of a target, a fact that has no literal but that the target is not assumed.
pub type Proof = Vec<usize>;

pub enum Outcome {
    Proved(Proof),
    /// This firing sequence of the original net meets the target.
    Reached(Vec<usize>),
    /// The state equation leads to the target if each original transition fires this often.
    Suspected(Vec<u64>),
    /// The target has `mod` or huge constants, rounding has defeated the simplex method, the prover is full, or the
    /// firing sequence is too long.
    Undecided,
}

/// How far the prover goes with a solution of the state equation that nothing cuts off.
#[derive(Clone, Copy, PartialEq)]
pub enum Effort {
    /// It hands it back, to be fired.
    Suspect,
    /// It searches backwards from its case of the target.
    Search,
}

pub struct Prover<'a> {
    pub reduced: &'a Reduced<'a>,
    ticker: &'a Ticker<'a>,
    solver: Solver,
    equation: Equation<'a>,
    traps: Traps<'a>,
    /// It is used only if the net does not branch.
    backward: Backward<'a>,
    /// The facts up to this number have been looked through for `clauses`.
    seen: usize,
    /// The inductive facts with several literals, which the state equation does not know.
    clauses: Vec<usize>,
    /// For each transition, whether the backward search has looked at its guard.
    is_examined: Vec<bool>,
}

impl<'a> Prover<'a> {
    pub fn new(reduced: &'a Reduced, ticker: &'a Ticker) -> Counted<Self> {
        let net = &reduced.net;
        let mut solver = Solver::new(net.places.len());
        // A configuration is in exactly one state.
        let states = reduced.states();
        if !states.is_empty() {
            let variable = solver.facts.literal(states, 1).variable();
            for literal in [
                Literal::at_least(variable, 1),
                Literal::at_most(variable, 1),
            ] {
                solver.learn(vec![literal], Basis::Inductive(Vec::new()));
            }
        }
        Ok(Prover {
            reduced,
            ticker,
            equation: Equation::new(reduced, &solver.facts, ticker)?,
            solver,
            traps: Traps::new(reduced),
            backward: Backward::new(reduced),
            seen: 0,
            clauses: Vec::new(),
            is_examined: vec![false; net.transitions.len()],
        })
    }

    pub fn facts(&self) -> &Facts {
        &self.solver.facts
    }

    /// Whether it has learnt as much as it may keep in memory.
    pub fn is_full(&self) -> bool {
        self.backward.is_full(self.facts())
    }

    /// Makes later solutions of the state equation the cheapest under other costs.
    pub fn vary_solutions(&mut self) {
        self.equation.restart();
    }

    /// Tries to prove `query` unreachable. The places that it mentions are observed.
    pub fn refute(&mut self, query: &Query, effort: Effort) -> Counted<Outcome> {
        if query.formula.remainders().len() > 0 {
            return Ok(Outcome::Undecided);
        }
        self.ticker.tick(4 * query.formula.nodes().len() as u64)?;
        let cnf = query.formula.cnf();
        let mut proof = Proof::new();
        for state in self.reduced.net.model.scope(query.state) {
            let first_clause = self.solver.clause_count();
            let outcome = self.refute_in(state, &cnf, effort);
            self.solver.retire_target(first_clause);
            match outcome {
                Ok(Outcome::Proved(facts)) => proof.extend(facts),
                Err(stop) if stop.is_unsupported() => return Ok(Outcome::Undecided),
                open => return open,
            }
        }
        Ok(Outcome::Proved(proof))
    }

    fn refute_in(&mut self, state: usize, cnf: &Cnf, effort: Effort) -> Counted<Outcome> {
        let (net, ticker) = (self.reduced.original, self.ticker);
        let offset = net.offset(state);
        let mut target = Target::load(cnf, net.dimension(), &offset, &mut self.solver, ticker)?;
        let in_state = Literal::at_least(net.place_of(net.state(&offset)), 1);
        let is_in_state = vec![!target.root, in_state];
        self.solver
            .learn(is_in_state, Basis::Propagation(Vec::new()));
        target.measure(&self.equation, &self.solver.facts, ticker)?;
        let mut splits = 0;
        loop {
            if self.is_full() {
                return Ok(Outcome::Undecided);
            }
            if self.solver.level() == 0 {
                if let Some(fact) = self.solver.refute_if_false(target.root, ticker)? {
                    return Ok(Outcome::Proved(vec![fact]));
                }
                target.assume(&mut self.solver);
                splits = 0;
            }
            if let Some(conflict) = self.solver.propagate(ticker)? {
                self.solver.learn_from(conflict);
                continue;
            }
            if let Some(literal) = target.next_decision(&self.solver, &self.equation, ticker)? {
                self.solver.decide(literal);
                continue;
            }
            let case = tightest([target.case(&self.solver), vec![in_state]].concat());
            if let Some(mutex) = self.backward.mutex_in(&case) {
                self.search(&mutex)?;
                continue;
            }
            if !self.equation.solve(&mut self.solver, ticker)? {
                continue;
            }
            target.measure(&self.equation, &self.solver.facts, ticker)?;
            if self.cut_off(&mut splits)? {
                continue;
            }
            let firings = self.equation.firings();
            if effort == Effort::Suspect || net.branches() {
                return Ok(Outcome::Suspected(self.reduced.lift_firings(&firings)));
            }
            if self.by_dead_transitions(&firings)? {
                continue;
            }
            if let Finding::Reached(trace) = self.search(&case)? {
                let lifted = self.reduced.lift_trace(&trace);
                return Ok(lifted.map_or(Outcome::Undecided, Outcome::Reached));
            }
        }
    }

    /// Searches backwards until `cube` is decided.
    fn search(&mut self, cube: &[Literal]) -> Counted<Finding> {
        let mut theory = Theory {
            solver: &mut self.solver,
            equation: &mut self.equation,
            ticker: self.ticker,
        };
        let finding = self.backward.decide(cube, &mut theory)?;
        if let Finding::Blocked(fact) = finding {
            self.solver.enforce(fact);
        }
        Ok(finding)
    }
}
