//! Conflict-driven clause learning, where a literal is a bound on an integer variable.
//!
//! Its owner makes the decisions. The solver propagates them through clauses and [inequalities](inequalities), and
//! turns each conflict into a fact.

mod analysis;
mod inequalities;

use inequalities::Inequalities;
pub use inequalities::{Summand, sum_lemma};

use super::facts::{Basis, Facts, Literal};
use crate::ticks::{Counted, Ticker};

/// The least value of a side that has no bound.
pub const UNBOUNDED: i64 = i64::MIN;
/// Literals that are looked at in the time of one tick.
const LOOKS_PER_TICK: usize = 4;

pub struct Solver {
    pub facts: Facts,
    sides: Vec<Side>,
    /// The bounds in force, in the order in which they came.
    trail: Vec<Assignment>,
    /// Where on the trail each decision level starts.
    levels: Vec<usize>,
    /// So much of the trail has been propagated.
    head: usize,
    clauses: Vec<Clause>,
    inequalities: Inequalities,
    /// A fact that is false without any decision. Then nothing is reachable.
    contradiction: Option<usize>,
    /// The work that is not yet counted.
    looks: usize,
}

struct Side {
    least: i64,
    /// The assignment that has set it.
    latest: Option<usize>,
    /// The clauses that wait for it to rise.
    watchers: Vec<Watcher>,
}

struct Assignment {
    literal: Literal,
    level: usize,
    /// The fact that has forced it, unless it is a decision. At level 0 that fact has no other literal.
    reason: Option<usize>,
    /// What its side was before.
    earlier_least: i64,
    earlier: Option<usize>,
}

struct Clause {
    fact: usize,
    /// The positions of two literals that are not false, unless it is satisfied or has been propagated.
    watched: [usize; 2],
    is_retired: bool,
}

#[derive(Clone, Copy)]
struct Watcher {
    clause: usize,
    /// The watched literal is false once the side is at least this.
    threshold: i64,
}

/// What comes of looking at a clause whose watched literal is false.
enum Visit {
    Stays,
    Leaves,
    Conflict,
}

impl Solver {
    pub fn new(places: usize) -> Solver {
        let mut solver = Solver {
            facts: Facts::new(places),
            sides: Vec::new(),
            trail: Vec::new(),
            levels: Vec::new(),
            head: 0,
            clauses: Vec::new(),
            inequalities: Inequalities::new(places),
            contradiction: None,
            looks: 8 * places,
        };
        solver.admit_variables();
        solver
    }

    /// Gives each new variable of the facts its sides, with the bounds that need no proof: a term without a negative
    /// factor is at least 0, and one without any factor is at most 0.
    pub fn admit_variables(&mut self) {
        for variable in self.sides.len() / 2..self.facts.variables.len() {
            let is_zero = self.facts.factors(variable).is_some_and(<[_]>::is_empty);
            for is_natural in [self.facts.is_natural(variable), is_zero] {
                self.sides.push(Side {
                    least: if is_natural { 0 } else { UNBOUNDED },
                    latest: None,
                    watchers: Vec::new(),
                });
            }
        }
    }

    pub fn least(&self, side: usize) -> i64 {
        self.sides[side].least
    }

    /// The tightest bound in force on `side`, which has one.
    pub fn bound(&self, side: usize) -> Literal {
        let least = self.least(side);
        Literal { side, least }
    }

    /// Whether the bound on `side` has been set without a decision.
    pub fn is_settled(&self, side: usize) -> bool {
        let latest = self.sides[side].latest;
        latest.is_some_and(|position| self.trail[position].level == 0)
    }

    pub fn is_true(&self, literal: Literal) -> bool {
        self.least(literal.side) >= literal.least
    }

    pub fn is_false(&self, literal: Literal) -> bool {
        self.is_true(!literal)
    }

    /// The number of decision levels.
    pub fn level(&self) -> usize {
        self.levels.len()
    }

    /// The bounds in force, from this `position` on the trail.
    pub fn assigned_from(&self, position: usize) -> impl ExactSizeIterator<Item = Literal> {
        self.trail[position..].iter().map(|it| it.literal)
    }

    /// The length of the trail.
    pub fn assignments(&self) -> usize {
        self.trail.len()
    }

    /// Assumes `literal`, which is not false, at a new level.
    pub fn decide(&mut self, literal: Literal) {
        self.levels.push(self.trail.len());
        self.assign(literal, None);
    }

    fn assign(&mut self, literal: Literal, reason: Option<usize>) {
        if self.is_true(literal) {
            return;
        }
        let level = self.level();
        let reason = reason.map(|fact| match level {
            0 => self.as_unit(fact, literal),
            _ => fact,
        });
        let side = &mut self.sides[literal.side];
        self.trail.push(Assignment {
            literal,
            level,
            reason,
            earlier_least: side.least,
            earlier: side.latest,
        });
        self.looks += 8 + self.inequalities.tighten(literal, side.least);
        side.least = literal.least;
        side.latest = Some(self.trail.len() - 1);
    }

    /// Undoes all but so many levels.
    pub fn backtrack(&mut self, level: usize) {
        let Some(&length) = self.levels.get(level) else {
            return;
        };
        for undone in self.trail.drain(length..).rev() {
            let side = &mut self.sides[undone.literal.side];
            side.least = undone.earlier_least;
            side.latest = undone.earlier;
            self.looks += self.inequalities.loosen(undone.literal, side.least);
        }
        self.levels.truncate(level);
        self.head = self.head.min(length);
    }

    /// Adds a fact, and propagates by it from now on. All decisions are undone.
    pub fn learn(&mut self, literals: Vec<Literal>, basis: Basis) {
        let fact = self.facts.add(literals, basis);
        self.enforce(fact);
    }

    /// Propagates by `fact` from now on. All decisions are undone.
    pub fn enforce(&mut self, fact: usize) {
        self.backtrack(0);
        self.admit_variables();
        let literals = &self.facts[fact].literals;
        self.looks += 16 + literals.len();
        if literals.iter().any(|&literal| self.is_true(literal)) {
            return;
        }
        let mut open = (0..literals.len()).filter(|&position| !self.is_false(literals[position]));
        match (open.next(), open.next()) {
            (Some(first), Some(second)) => self.watch(fact, [first, second]),
            (Some(only), None) => self.assign(literals[only], Some(fact)),
            (None, _) => self.contradiction = Some(fact),
        }
    }

    /// Adds the inductive fact `literal`, which is about a term. Bounds on places that contradict it are a conflict from now on.
    pub fn learn_inequality(&mut self, literal: Literal, basis: Basis) {
        self.learn(vec![literal], basis);
        if literal.variable() >= self.facts.places {
            let factors = self.facts.factors(literal.variable()).unwrap_or_default();
            self.looks += 16 * factors.len();
            let least = |side: usize| self.sides[side].least;
            self.inequalities.add(literal, factors, least);
        }
    }

    fn watch(&mut self, fact: usize, watched: [usize; 2]) {
        let clause = self.clauses.len();
        self.clauses.push(Clause {
            fact,
            watched,
            is_retired: false,
        });
        for position in watched {
            self.add_watcher(clause, self.facts[fact].literals[position]);
        }
    }

    fn add_watcher(&mut self, clause: usize, literal: Literal) {
        let Literal { side, least } = !literal;
        self.sides[side].watchers.push(Watcher {
            clause,
            threshold: least,
        });
    }

    /// The number of clauses so far.
    pub fn clause_count(&self) -> usize {
        self.clauses.len()
    }

    /// Stops propagating by the clauses about a target, from number `first` on.
    pub fn retire_target(&mut self, first: usize) {
        self.backtrack(0);
        for clause in &mut self.clauses[first..] {
            clause.is_retired = self.facts.is_about_target(clause.fact);
        }
    }

    /// Assigns all that is forced. Returns a fact that is false, if it comes to one.
    pub fn propagate(&mut self, ticker: &Ticker) -> Counted<Option<usize>> {
        let mut conflict = self.contradiction;
        while conflict.is_none() {
            conflict = self.broken_inequality();
            if conflict.is_some() || self.head == self.trail.len() {
                break;
            }
            self.head += 1;
            conflict = self.visit_watchers(self.trail[self.head - 1].literal.side);
        }
        if self.level() == 0 {
            self.contradiction = conflict;
        }
        ticker.tick(1 + (std::mem::take(&mut self.looks) / LOOKS_PER_TICK) as u64)?;
        Ok(conflict)
    }

    fn visit_watchers(&mut self, side: usize) -> Option<usize> {
        let mut watchers = std::mem::take(&mut self.sides[side].watchers);
        self.looks += watchers.len();
        let mut conflict = None;
        watchers.retain(|&watcher| {
            if conflict.is_some() || self.least(side) < watcher.threshold {
                return true;
            }
            let visit = self.visit(side, watcher);
            if matches!(visit, Visit::Conflict) {
                conflict = Some(self.clauses[watcher.clause].fact);
            }
            !matches!(visit, Visit::Leaves)
        });
        watchers.append(&mut self.sides[side].watchers);
        self.sides[side].watchers = watchers;
        conflict
    }

    fn visit(&mut self, side: usize, watcher: Watcher) -> Visit {
        let Clause {
            fact,
            mut watched,
            is_retired,
        } = self.clauses[watcher.clause];
        if is_retired {
            return Visit::Leaves;
        }
        self.looks += 8;
        let literals = &self.facts[fact].literals;
        let least = watcher.threshold;
        if literals[watched[0]] != !(Literal { side, least }) {
            watched.reverse();
        }
        let [falsified, other] = watched;
        if self.is_true(literals[other]) {
            return Visit::Stays;
        }
        // The search goes on from where it last ended, so a long clause is not read from its start each time.
        for position in (falsified + 1..literals.len()).chain(0..falsified) {
            self.looks += 1;
            if position != other && !self.is_false(literals[position]) {
                self.clauses[watcher.clause].watched = [position, other];
                self.add_watcher(watcher.clause, literals[position]);
                return Visit::Leaves;
            }
        }
        if self.is_false(literals[other]) {
            return Visit::Conflict;
        }
        self.assign(literals[other], Some(fact));
        Visit::Stays
    }

    /// The lemma that the bounds on places contradict an inequality, if they do.
    fn broken_inequality(&mut self) -> Option<usize> {
        let least = |side: usize| self.sides[side].least;
        let summands = self.inequalities.broken(least)?;
        self.looks += 16 * summands.len();
        sum_lemma(&mut self.facts, summands)
    }
}
