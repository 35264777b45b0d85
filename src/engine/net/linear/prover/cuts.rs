//! Ways to cut off a solution of the state equation. Each says whether a decision or a new fact now excludes it.

use super::Prover;
use crate::engine::net::linear::backward::{Finding, guard_of};
use crate::engine::net::linear::facts::{Basis, Literal};
use crate::ticks::Counted;
use crate::tuning::linear::{DEEPEST_SPLIT, GUARD_TICKS};

/// Tokens that are nearer than this to an integer are not worth a split.
const LEAST_FRACTION: f64 = 1e-4;

impl Prover<'_> {
    /// Tries the cheap ways to exclude the last solution. `splits` counts the branches on fractions.
    pub(super) fn cut_off(&mut self, splits: &mut usize) -> Counted<bool> {
        Ok(self.by_clauses()? || self.by_mutexes()? || self.by_traps()? || self.by_split(splits))
    }

    pub(super) fn by_traps(&mut self) -> Counted<bool> {
        self.traps
            .cut_off(&self.equation, &mut self.solver, self.ticker)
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
        self.backward.find_mutexes(self.ticker)?;
        let in_marking = self.backward.mutex_in(&marking);
        let is_barred = |&transition: &usize| {
            let guard = guard_of(&reduced.net.transitions[transition].guard);
            self.backward.mutex_in(&guard).is_some()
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
        self.mark_dead_by_mutexes()?;
        Ok(true)
    }

    /// Takes out of the state equation each transition whose guard has a mutex, and is refuted by propagation.
    /// Solutions would otherwise turn to those one at a time.
    fn mark_dead_by_mutexes(&mut self) -> Counted {
        for (number, transition) in self.reduced.net.transitions.iter().enumerate() {
            self.ticker.tick(2 + transition.guard.len() as u64)?;
            let guard = guard_of(&transition.guard);
            if self.equation.dead[number].is_none()
                && self.backward.mutex_in(&guard).is_some()
                && let Some(fact) = self.solver.refute(&guard, self.ticker)?
            {
                self.equation.mark_dead(number, fact);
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

    /// Searches briefly from the guard of each transition of the solution, unless that has been done before.
    pub(super) fn by_dead_transitions(&mut self, firings: &[u64]) -> Counted<bool> {
        let mut has_dead = false;
        for transition in (0..firings.len()).filter(|&transition| firings[transition] > 0) {
            if !std::mem::replace(&mut self.is_examined[transition], true) {
                let ticker = self.ticker;
                ticker.attempt(GUARD_TICKS.get(), || self.decide_guard(transition))?;
                has_dead |= self.equation.dead[transition].is_some();
            }
        }
        self.solver.backtrack(0);
        Ok(has_dead)
    }

    /// Searches backwards from the guard of `transition`, and takes it out of the state equation if it is dead.
    fn decide_guard(&mut self, transition: usize) -> Counted {
        let guard = guard_of(&self.reduced.net.transitions[transition].guard);
        if let Finding::Blocked(fact) = self.search(&guard)? {
            self.equation.mark_dead(transition, fact);
        }
        Ok(())
    }
}
