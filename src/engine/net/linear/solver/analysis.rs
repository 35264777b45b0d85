//! From a conflict to a lemma: resolution along the trail, which also gives the hints for the checker.

use std::collections::BTreeMap;

use super::Solver;
use crate::engine::net::linear::facts::{Basis, Literal};
use crate::ticks::{Counted, Ticker};

/// Assignments that cannot all hold, and why.
#[derive(Default)]
struct Cut {
    /// For the position of each on the trail, the least value that the conflict needs of it.
    needed: BTreeMap<usize, i64>,
    /// The facts that have been resolved on, the conflict first.
    hints: Vec<usize>,
}

impl Solver {
    /// Learns the clause at the first unique implication point of `conflict`, and jumps back to where that is a unit.
    pub fn learn_from(&mut self, conflict: usize) {
        let mut cut = self.cut_at(conflict);
        let level_of = |solver: &Solver, cut: &Cut, rank: usize| {
            let position = cut.needed.keys().rev().nth(rank);
            position.map_or(0, |&position| solver.trail[position].level)
        };
        let level = level_of(self, &cut, 0);
        while level > 0 && level_of(self, &cut, 1) == level && self.resolve_last(&mut cut) {}
        let earlier_level = level_of(self, &cut, 1);
        let fact = self.lemma(cut);
        if earlier_level == 0 {
            return self.enforce(fact);
        }
        self.backtrack(earlier_level);
        self.watch(fact, [0, 1]);
        self.assign(self.facts[fact].literals[0], Some(fact));
    }

    /// A fact whose literals are all false wherever those of `cube` hold, if propagation finds one. No decision may be in force.
    pub fn refute(&mut self, cube: &[Literal], ticker: &Ticker) -> Counted<Option<usize>> {
        let refutation = self.assume(cube, ticker);
        self.backtrack(0);
        refutation
    }

    /// The same, but the literals stay in force if there is no such fact.
    pub fn assume(&mut self, cube: &[Literal], ticker: &Ticker) -> Counted<Option<usize>> {
        if let Some(conflict) = self.propagate(ticker)? {
            return Ok(Some(self.in_decisions(self.cut_at(conflict))));
        }
        for &literal in cube {
            if self.is_false(literal) {
                return Ok(Some(self.refuted_literal(literal)));
            }
            self.decide(literal);
            if let Some(conflict) = self.propagate(ticker)? {
                return Ok(Some(self.in_decisions(self.cut_at(conflict))));
            }
        }
        Ok(None)
    }

    /// The fact that `literal`, which is false, does not hold together with the decisions.
    fn refuted_literal(&mut self, literal: Literal) -> usize {
        let mut cut = Cut::default();
        self.need(!literal, &mut cut);
        let (mut literals, hints) = self.resolved_to_decisions(cut);
        literals.push(!literal);
        self.derived(literals, hints)
    }

    /// The fact that the decisions behind `cut` do not all hold.
    fn in_decisions(&mut self, cut: Cut) -> usize {
        let (literals, hints) = self.resolved_to_decisions(cut);
        self.derived(literals, hints)
    }

    fn resolved_to_decisions(&mut self, mut cut: Cut) -> (Vec<Literal>, Vec<usize>) {
        let mut literals = Vec::new();
        while !cut.needed.is_empty() {
            if !self.resolve_last(&mut cut) {
                literals.extend(cut.needed.pop_last().map(|needed| self.negation(needed)));
            }
        }
        self.looks += 32 * cut.hints.len();
        cut.hints.reverse();
        (literals, cut.hints)
    }

    /// The fact that has only `literal`, where the others of `fact` are false at level 0.
    pub(super) fn as_unit(&mut self, fact: usize, literal: Literal) -> usize {
        let mut cut = Cut::default();
        cut.hints.push(fact);
        for &other in &self.facts[fact].literals {
            if other != literal {
                self.need(!other, &mut cut);
            }
        }
        let (_, hints) = self.resolved_to_decisions(cut);
        self.derived(vec![literal], hints)
    }

    /// A fact that has no literal but the complement of `literal`, if that follows without a decision. None may be in force.
    pub fn refute_if_false(&mut self, literal: Literal, ticker: &Ticker) -> Counted<Option<usize>> {
        let contradiction = self.assume(&[], ticker)?;
        Ok(contradiction.or_else(|| {
            self.is_false(literal)
                .then(|| self.refuted_literal(literal))
        }))
    }

    /// The clause of the complements of what `cut` needs above level 0, the latest first.
    fn lemma(&mut self, mut cut: Cut) -> usize {
        let first_decision = self.levels.first().copied().unwrap_or(usize::MAX);
        let decided = cut.needed.split_off(&first_decision);
        let literals = decided.into_iter().rev();
        let literals = Vec::from_iter(literals.map(|needed| self.negation(needed)));
        let (_, hints) = self.resolved_to_decisions(cut);
        self.derived(literals, hints)
    }

    fn derived(&mut self, literals: Vec<Literal>, hints: Vec<usize>) -> usize {
        self.looks += 32 + 16 * literals.len();
        match hints[..] {
            [only] if self.facts[only].literals == literals => only,
            _ => self.facts.add(literals, Basis::Propagation(hints)),
        }
    }

    fn negation(&self, (position, least): (usize, i64)) -> Literal {
        let side = self.trail[position].literal.side;
        !Literal { side, least }
    }

    fn cut_at(&self, conflict: usize) -> Cut {
        let mut cut = Cut::default();
        cut.hints.push(conflict);
        for &literal in &self.facts[conflict].literals {
            self.need(!literal, &mut cut);
        }
        cut
    }

    /// Replaces the latest assignment of `cut` by those that forced it. Says no if it is a decision, or there is none.
    fn resolve_last(&self, cut: &mut Cut) -> bool {
        let Some(last) = cut.needed.last_entry() else {
            return false;
        };
        let assignment = &self.trail[*last.key()];
        let Some(reason) = assignment.reason else {
            return false;
        };
        last.remove();
        cut.hints.push(reason);
        for &literal in &self.facts[reason].literals {
            if literal != assignment.literal {
                self.need(!literal, cut);
            }
        }
        true
    }

    /// Adds the first assignment that made `literal` true, unless it always is.
    fn need(&self, literal: Literal, cut: &mut Cut) {
        let latest = self.sides[literal.side].latest;
        let mut history = std::iter::successors(latest, |&position| self.trail[position].earlier);
        let first = history.find(|&position| self.trail[position].earlier_least < literal.least);
        if let Some(position) = first {
            let needed = cut.needed.entry(position).or_insert(literal.least);
            *needed = literal.least.max(*needed);
        }
    }
}
