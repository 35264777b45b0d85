//! Refutes targets by clause learning, with the state equation as its theory.
//!
//! Each case of a target goes to the state equation. If that has a solution, the prover tries to cut it off: by a
//! clause that is known, a trap, a mutex, or a branch on a fractional number of tokens. The last resort is a
//! backward search. All that it learns about the net serves later targets too.

use bvass_certificate::{Cnf, Query};

use super::backward::{Backward, Finding, Theory, guard_of, tightest};
use super::equation::Equation;
use super::facts::{Basis, Facts, LARGEST_VALUE, Literal};
use super::solver::Solver;
use super::target::Target;
use super::traps::Traps;
use crate::ticks::{Counted, Ticker};
use crate::transform::flat::{Entry, Term};
use crate::transform::reduce::Reduced;
use crate::tuning::linear::{DEEPEST_SPLIT, GUARD_TICKS};

/// Tokens that are nearer than this to an integer are not worth a split.
const LEAST_FRACTION: f64 = 1e-4;
/// A quantity that can pass this is taken to have no bound in the state equation. Floats lose its units soon after.
const LARGEST_MAXIMUM: i64 = 1 << 42;

/// For each state of a target, a fact that has no literal but that the target is not assumed.
pub type Proof = Vec<usize>;

pub enum Outcome {
    Proved(Proof),
    /// This firing sequence of the original net meets the target.
    Reached(Vec<usize>),
    /// The state equation leads to the target if each original transition fires this often.
    Suspected(Vec<u64>),
    /// The target has `mod` or huge constants, or rounding has defeated the simplex method.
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
    /// It is made when it is first needed.
    backward: Option<Backward<'a>>,
    /// The facts up to this number have been looked through for `clauses`.
    seen: usize,
    /// The inductive facts with several literals, which the state equation does not know.
    clauses: Vec<usize>,
    /// For each transition, whether a firing sequence is known to enable it.
    is_live: Vec<bool>,
}

/// What comes of looking at one solution of the state equation.
enum Verdict {
    /// A decision or a new fact excludes it.
    CutOff,
    Stands,
}

impl<'a> Prover<'a> {
    pub fn new(reduced: &'a Reduced, ticker: &'a Ticker) -> Counted<Self> {
        let net = &reduced.net;
        let mut solver = Solver::new(net.places.len());
        // A configuration is in exactly one state.
        let is_state =
            |&&place: &&usize| place >= net.dimension() && !net.places[place].raisers.is_empty();
        let states = reduced.kept.iter().filter(is_state);
        let states = Vec::from_iter(states.map(|&place| Entry { place, value: 1 }));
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
            backward: None,
            seen: 0,
            clauses: Vec::new(),
            is_live: vec![false; net.transitions.len()],
        })
    }

    pub fn facts(&self) -> &Facts {
        &self.solver.facts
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
            let pairs = self.backward.as_ref().and_then(|it| it.pairs.as_ref());
            if let Some(mutex) = pairs.and_then(|pairs| pairs.mutex_in(&case)) {
                self.search(&mutex)?;
                continue;
            }
            if !self.equation.solve(&mut self.solver, ticker)? {
                continue;
            }
            target.measure(&self.equation, &self.solver.facts, ticker)?;
            if let Verdict::CutOff = self.cut_off(&mut splits)? {
                continue;
            }
            let firings = self.equation.firings();
            if effort == Effort::Suspect || net.branches() {
                return Ok(Outcome::Suspected(self.reduced.lift_firings(&firings)));
            }
            if let Verdict::CutOff = self.by_dead_transitions(&firings)? {
                continue;
            }
            if let Finding::Reached(trace) = self.search(&case)? {
                return Ok(Outcome::Reached(self.reduced.lift_trace(&trace)));
            }
        }
    }

    /// Tries the cheap ways to exclude the last solution. `splits` counts the branches on fractions.
    fn cut_off(&mut self, splits: &mut usize) -> Counted<Verdict> {
        let is_cut_off = self.by_clauses()?
            || self.by_mutexes()?
            || (self.traps).cut_off(&self.equation, &mut self.solver, self.ticker)?
            || self.by_split(splits);
        Ok(if is_cut_off {
            Verdict::CutOff
        } else {
            Verdict::Stands
        })
    }

    /// Decides on the nearest open literal of an inductive clause that the solution breaks.
    fn by_clauses(&mut self) -> Counted<bool> {
        let Prover {
            solver, equation, ..
        } = self;
        let facts = &solver.facts;
        let is_clause = |&number: &usize| {
            matches!(facts[number].basis, Basis::Inductive(_)) && facts[number].literals.len() > 1
        };
        self.clauses
            .extend((self.seen..facts.next_number()).filter(is_clause));
        self.seen = facts.next_number();
        self.ticker.tick(self.clauses.len() as u64)?;

        let shortfall = |literal: Literal| equation.shortfall(literal, facts);
        let fails = |&literal: &Literal| shortfall(literal) > 0.0 && !solver.is_true(literal);
        let clauses = self.clauses.iter().map(|&number| &facts[number].literals);
        let mut decisions = Vec::new();
        for clause in clauses.filter(|clause| clause.iter().all(fails)) {
            let open = clause.iter().filter(|&&literal| !solver.is_false(literal));
            decisions.extend(open.min_by(|&&a, &&b| shortfall(a).total_cmp(&shortfall(b))));
        }
        for &decision in &decisions {
            if solver.is_true(decision) || solver.is_false(decision) {
                continue;
            }
            solver.decide(decision);
            if let Some(conflict) = solver.propagate(self.ticker)? {
                solver.learn_from(conflict);
                break;
            }
        }
        Ok(!decisions.is_empty())
    }

    /// Proves a mutex that the solution's marking breaks, and those that keep its transitions from being enabled.
    fn by_mutexes(&mut self) -> Counted<bool> {
        let reduced = self.reduced;
        if reduced.original.branches() {
            return Ok(false);
        }
        let at_least = |&place: &usize| {
            let tokens = (self.equation.tokens[place] + LEAST_FRACTION).floor();
            (tokens >= 1.0).then(|| Literal::at_least(place, tokens as i64))
        };
        let marking = Vec::from_iter(reduced.kept.iter().filter_map(at_least));
        let firings = self.equation.firings();
        self.ticker
            .tick((firings.len() / 4 + marking.len().pow(2) / 32) as u64)?;
        let Some(pairs) = &self.backward()?.pairs else {
            return Ok(false);
        };
        let in_marking = pairs.mutex_in(&marking);
        let is_barred = |&transition: &usize| {
            let guard = guard_of(&reduced.net.transitions[transition].guard);
            pairs.mutex_in(&guard).is_some()
        };
        let fired = (0..firings.len()).filter(|&transition| firings[transition] > 0);
        let barred = Vec::from_iter(fired.filter(is_barred));
        if barred.is_empty() {
            if let Some(mutex) = &in_marking {
                self.search(mutex)?;
            }
            return Ok(in_marking.is_some());
        }
        for transition in barred {
            self.decide_guard(transition)?;
        }
        self.bury_plainly_dead()?;
        Ok(true)
    }

    /// Takes out of the state equation each transition whose guard has a mutex, and is refuted by propagation.
    /// Solutions would otherwise turn to those one at a time.
    fn bury_plainly_dead(&mut self) -> Counted {
        let pairs = self.backward.as_ref().and_then(|it| it.pairs.as_ref());
        for (number, transition) in self.reduced.net.transitions.iter().enumerate() {
            self.ticker.tick(2 + transition.guard.len() as u64)?;
            let guard = guard_of(&transition.guard);
            if self.equation.dead[number].is_none()
                && pairs.is_some_and(|pairs| pairs.mutex_in(&guard).is_some())
                && let Some(fact) = self.solver.refute(&guard, self.ticker)?
            {
                self.equation.bury(number, fact);
            }
        }
        Ok(())
    }

    /// Decides that a place with a fraction of a token has the next integer or more.
    fn by_split(&mut self, splits: &mut usize) -> bool {
        let rounded_up = |&place: &usize| {
            let tokens = self.equation.tokens[place];
            let literal = Literal::at_least(place, tokens.ceil() as i64);
            let is_fraction = (tokens - tokens.round()).abs() > LEAST_FRACTION;
            let is_open = !self.solver.is_true(literal) && !self.solver.is_false(literal);
            (is_fraction && is_open).then_some(literal)
        };
        let split = self.reduced.kept.iter().find_map(rounded_up);
        let Some(split) = split.filter(|_| *splits < DEEPEST_SPLIT.get()) else {
            return false;
        };
        *splits += 1;
        self.solver.decide(split);
        true
    }

    /// Looks briefly at each transition of a solution that is not known ever to be enabled.
    fn by_dead_transitions(&mut self, firings: &[u64]) -> Counted<Verdict> {
        let mut verdict = Verdict::Stands;
        for transition in (0..firings.len()).filter(|&transition| firings[transition] > 0) {
            if !std::mem::replace(&mut self.is_live[transition], true) {
                let ticker = self.ticker;
                ticker.attempt(GUARD_TICKS.get(), || self.decide_guard(transition))?;
                if self.equation.dead[transition].is_some() {
                    verdict = Verdict::CutOff;
                }
            }
        }
        self.solver.backtrack(0);
        Ok(verdict)
    }

    /// Searches backwards from the guard of `transition`, and takes it out of the state equation if it is dead.
    fn decide_guard(&mut self, transition: usize) -> Counted {
        let guard = guard_of(&self.reduced.net.transitions[transition].guard);
        if let Finding::Blocked(fact) = self.search(&guard)? {
            self.equation.bury(transition, fact);
        }
        Ok(())
    }

    fn backward(&mut self) -> Counted<&mut Backward<'a>> {
        let ticker = self.ticker;
        let backward = match self.backward.take() {
            Some(backward) => backward,
            None => ticker.unbroken(|| Backward::new(self.reduced, ticker))?,
        };
        Ok(self.backward.insert(backward))
    }

    fn search(&mut self, cube: &[Literal]) -> Counted<Finding> {
        self.backward()?;
        let Some(backward) = &mut self.backward else {
            unreachable!("it has just been made");
        };
        let mut theory = Theory {
            solver: &mut self.solver,
            equation: &mut self.equation,
            ticker: self.ticker,
        };
        let finding = backward.decide(cube, &mut theory)?;
        if let Finding::Blocked(fact) = finding {
            self.solver.enforce(fact);
        }
        Ok(finding)
    }

    /// The greatest value that `term` has in a solution of the state equation with traps, in `state` or in any, and how often
    /// each original transition fires in one with that value. `None` if it is huge, or if none has the value `least`.
    pub fn highest(
        &mut self,
        term: &Term,
        state: Option<usize>,
        least: i64,
    ) -> Counted<Option<(i64, Vec<u64>)>> {
        let net = self.reduced.original;
        let in_state = state.map(|state| Literal::at_least(net.place_of(state), 1));
        let side = self.solver.facts.literal(term.factors.clone(), 0).side;
        self.solver.admit_variables();
        let mut solve = |value: i64| {
            let least = value
                .saturating_sub(term.constant)
                .clamp(-LARGEST_VALUE, LARGEST_VALUE);
            let cube = Vec::from_iter(in_state.into_iter().chain([Literal { side, least }]));
            let solved = self.solve(&cube);
            self.solver.backtrack(0);
            solved
        };
        let Some(mut firings) = solve(least)? else {
            return Ok(None);
        };
        // Strides grow until one is too long, and then shrink.
        let mut value = least;
        let mut stride = 1;
        let mut is_bounded = false;
        while stride > 0 {
            if stride > LARGEST_MAXIMUM {
                return Ok(None);
            }
            match solve(value.saturating_add(stride))? {
                Some(higher) => (value, firings) = (value.saturating_add(stride), higher),
                None => is_bounded = true,
            }
            stride = if is_bounded { stride / 2 } else { 2 * stride };
        }
        Ok(Some((value, self.reduced.lift_firings(&firings))))
    }

    /// How often each transition fires in a solution that meets `cube` and leaves no trap empty.
    fn solve(&mut self, cube: &[Literal]) -> Counted<Option<Vec<u64>>> {
        let ticker = self.ticker;
        while self.solver.assume(cube, ticker)?.is_none()
            && self.equation.solve(&mut self.solver, ticker)?
        {
            if !self
                .traps
                .cut_off(&self.equation, &mut self.solver, ticker)?
            {
                return Ok(Some(self.equation.firings()));
            }
        }
        Ok(None)
    }
}
