//! Backward reachability from a *cube*, a conjunction of bounds, with generalisation and backtracking.
//!
//! Each cube that the search comes to is widened to a *conjecture*: a cube of few literals that no known marking
//! meets. If the preimages of all conjectures are covered by others, their complements are inductive clauses. If a
//! known marking is in a preimage, one more firing refutes the conjecture, and gives a new marking to learn from.
//! This is Conchon, Goel, Krstić, Mebsout and Zaïdi's method BRAB.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::equation::{Equation, Shift, shifts};
use super::facts::{Basis, Facts, Hint, Literal, bound_value};
use super::pairs::Pairs;
use super::samples::Samples;
use super::solver::Solver;
use crate::Error;
use crate::proof::builder::push;
use crate::ticks::{Counted, Ticker};
use crate::transform::flat::Entry;
use crate::transform::reduce::Reduced;
use crate::tuning::linear::{EQUATION_SLOWDOWN, MOST_ENTRIES, SAMPLING_TICKS};

/// The memory of a node beside its literals, counted in literals.
const ENTRIES_PER_NODE: usize = 10;

/// Literals with different sides, in order.
type Cube = Vec<Literal>;

/// How the search from a cube ends.
pub enum Finding {
    /// All literals of this fact are false throughout the cube.
    Blocked(usize),
    /// This firing sequence leads into it.
    Reached(Vec<usize>),
}

pub struct Backward<'a> {
    reduced: &'a Reduced<'a>,
    /// Worked out when they are first needed. The inner `None` is for a net that is too large.
    pairs: Option<Option<Pairs>>,
    samples: Samples<'a>,
    /// How many conjectures have been refuted, and at how many the walks next add samples.
    refuted: u64,
    sampling_due: u64,
    nodes: Vec<Node>,
    /// The nodes, by the sides of their first and last literals.
    index: FxHashMap<[usize; 2], Vec<usize>>,
    /// How many literals and preimages they have had in all.
    size: usize,
    /// For each variable that has occurred in a cube.
    shifts: FxHashMap<usize, Vec<Shift>>,
    /// The number of the latest pass over the conjectures.
    pass: usize,
    /// The state equation is not asked again before this tick.
    equation_due: u64,
}

struct Node {
    cube: Cube,
    status: Status,
    /// Its preimages that have been covered so far.
    preimages: Vec<Preimage>,
    /// Whether `preimages` has had them all.
    is_expanded: bool,
    /// The last pass that has come to it, and the node from which.
    pass: usize,
    parent: usize,
}

/// The markings from which `transition` leads into a node. They all lie in the node `cover`.
#[derive(Clone, Copy)]
struct Preimage {
    transition: usize,
    cover: usize,
}

#[derive(Clone, Copy, PartialEq)]
enum Status {
    Conjectured,
    /// Its complement is this fact.
    Proved(usize),
    Refuted,
}

/// What is known of a cube.
enum Cover {
    /// It lies in this node, which is not refuted.
    Node(usize),
    /// This sample meets it.
    Sample(usize),
}

/// What the search works with.
pub struct Theory<'t, 'a> {
    pub solver: &'t mut Solver,
    pub equation: &'t mut Equation<'a>,
    pub ticker: &'t Ticker<'t>,
}

impl<'a> Backward<'a> {
    pub fn new(reduced: &'a Reduced) -> Self {
        Backward {
            reduced,
            pairs: None,
            size: 0,
            samples: Samples::new(&reduced.net),
            refuted: 0,
            sampling_due: 0,
            nodes: Vec::new(),
            index: FxHashMap::default(),
            shifts: FxHashMap::default(),
            pass: 0,
            equation_due: 0,
        }
    }

    /// Works out the mutexes, unless that has been done.
    pub fn find_mutexes(&mut self, ticker: &Ticker) -> Counted {
        if self.pairs.is_none() {
            // To stop at an allowance would throw the work away.
            self.pairs = Some(ticker.unbroken(|| Pairs::of(self.reduced, ticker))?);
        }
        Ok(())
    }

    /// A cube of one or two literals that contains `cube`, and that the search is sure to prove unreachable.
    pub fn mutex_in(&self, cube: &[Literal]) -> Option<Vec<Literal>> {
        self.pairs.as_ref()?.as_ref()?.mutex_in(cube)
    }

    /// Whether it has, together with `facts`, as many entries as may be kept in memory.
    pub fn is_full(&self, facts: &Facts) -> bool {
        self.size + self.samples.size + facts.size > MOST_ENTRIES.get()
    }

    /// Searches until `cube` is decided. The solver's decisions are undone, and it learns the clauses that are proved.
    pub fn decide(&mut self, cube: &[Literal], theory: &mut Theory) -> Counted<Finding> {
        theory.solver.backtrack(0);
        loop {
            let root = match self.cover(cube, theory)? {
                Cover::Node(root) => root,
                Cover::Sample(sample) => return Ok(Finding::Reached(self.samples.trace(sample))),
            };
            if let Some(cone) = self.close(root, theory)? {
                self.commit(&cone, theory.solver);
            }
            if let Status::Proved(fact) = self.nodes[root].status {
                return Ok(Finding::Blocked(fact));
            }
        }
    }

    /// The conjectures that `root` rests on, once all their preimages are covered. `None` if it is refuted.
    fn close(&mut self, root: usize, theory: &mut Theory) -> Counted<Option<Vec<usize>>> {
        let ticker = theory.ticker;
        let mut cone = Vec::new();
        let mut queue = VecDeque::new();
        // After a refutation, some of the queue may no longer be needed. A new pass finds out, and is made when that costs little.
        let mut next_pass = Some(0);
        loop {
            if next_pass.is_some_and(|due| queue.is_empty() || ticker.ticks() >= due) {
                self.pass += 1;
                self.nodes[root].pass = self.pass;
                queue = VecDeque::from([root]);
                cone.clear();
                next_pass = None;
            }
            let Some(number) = queue.pop_front() else {
                return Ok(Some(cone));
            };
            if self.nodes[number].status != Status::Conjectured {
                continue;
            }
            if !self.expand(number, theory)? {
                if number == root {
                    return Ok(None);
                }
                self.nodes[number].status = Status::Refuted;
                queue.push_front(self.nodes[number].parent);
                next_pass.get_or_insert(ticker.ticks() + 64 * cone.len() as u64);
                continue;
            }
            cone.push(number);
            for position in 0..self.nodes[number].preimages.len() {
                let child = self.nodes[number].preimages[position].cover;
                let node = &mut self.nodes[child];
                if std::mem::replace(&mut node.pass, self.pass) != self.pass {
                    node.parent = number;
                    queue.push_back(child);
                }
            }
        }
    }

    /// Covers each preimage of a conjecture, or else refutes it. Says whether it stands.
    fn expand(&mut self, number: usize, theory: &mut Theory) -> Counted<bool> {
        let node = &self.nodes[number];
        theory.ticker.tick(2 + node.preimages.len() as u64 / 2)?;
        let is_covered = |preimage: &Preimage| self.nodes[preimage.cover].status != Status::Refuted;
        if node.is_expanded && node.preimages.iter().all(is_covered) {
            return Ok(true);
        }
        let cube = node.cube.clone();
        let mut covered = node.preimages.clone();
        covered.retain(is_covered);
        covered.sort_unstable_by_key(|preimage| preimage.transition);
        self.nodes[number].preimages.clone_from(&covered);
        self.nodes[number].is_expanded = false;

        for transition in self.entering(&cube, theory)? {
            let known = covered.binary_search_by_key(&transition, |preimage| preimage.transition);
            if known.is_ok() {
                continue;
            }
            theory.ticker.tick(8 + 2 * cube.len() as u64)?;
            let Some(preimage) = self.preimage(&cube, transition, &theory.solver.facts)? else {
                continue;
            };
            match self.cover(&preimage, theory)? {
                Cover::Node(cover) => self.nodes[number]
                    .preimages
                    .push(Preimage { transition, cover }),
                Cover::Sample(sample) => {
                    self.samples.add(Some(sample), &[transition]);
                    self.refuted += 1;
                    self.nodes[number].status = Status::Refuted;
                    return Ok(false);
                }
            }
        }
        self.nodes[number].is_expanded = true;
        Ok(true)
    }

    /// The transitions with an input that raise the side of a literal of `cube`.
    fn entering(&mut self, cube: &[Literal], theory: &Theory) -> Counted<Vec<usize>> {
        let mut entering = Vec::new();
        for &literal in cube {
            let variable = literal.variable();
            if !self.shifts.contains_key(&variable) {
                let factors = theory.solver.facts.factors(variable).unwrap_or_default();
                let found = shifts(&self.reduced.net, factors, theory.ticker)?;
                self.shifts.insert(variable, found);
            }
            let shifts = self.shifts[&variable].iter();
            let raising = shifts.filter(|shift| literal.signed(shift.distance) > 0);
            entering.extend(raising.map(|shift| shift.transition));
        }
        theory.ticker.tick(entering.len() as u64)?;
        entering.retain(|&transition| self.reduced.net.transitions[transition].inputs > 0);
        entering.sort_unstable();
        entering.dedup();
        Ok(entering)
    }

    /// The markings from which `transition` leads into `cube`. `None` if there plainly are none.
    fn preimage(
        &self,
        cube: &[Literal],
        transition: usize,
        facts: &Facts,
    ) -> Counted<Option<Cube>> {
        let mut preimage = guard_of(&self.reduced.net.transitions[transition].guard);
        for &literal in cube {
            let shifts = &self.shifts[&literal.variable()];
            let found = shifts.binary_search_by_key(&transition, |shift| shift.transition);
            let distance = found.map_or(0, |position| literal.signed(shifts[position].distance));
            let least = bound_value(i128::from(literal.least) - distance);
            let least = least.ok_or_else(|| Error::unsupported("a bound has grown too large"))?;
            // A term without a negative factor is at least 0 anyway, and never less.
            let is_natural = facts.is_natural(literal.variable());
            match (is_natural, literal.is_upper(), least > 0) {
                (true, true, true) => return Ok(None),
                (true, false, false) => {}
                _ => preimage.push(Literal { least, ..literal }),
            }
        }
        let preimage = tightest(preimage);
        let is_empty = |pair: &[Literal]| {
            pair[0].variable() == pair[1].variable() && pair[0].least > -pair[1].least
        };
        Ok((!preimage.windows(2).any(is_empty)).then_some(preimage))
    }

    /// Tries ever dearer ways to cover `cube`: a node, the facts, a mutex, the state equation, and a new conjecture.
    fn cover(&mut self, cube: &[Literal], theory: &mut Theory) -> Counted<Cover> {
        let ticker = theory.ticker;
        if self.is_full(&theory.solver.facts) {
            return Err(Error::unsupported("the backward search has too many cubes").into());
        }
        self.size += 1;
        if let Some(node) = self.subsuming(cube, ticker)? {
            return Ok(Cover::Node(node));
        }
        let mutex = self.mutex_in(cube);
        if mutex.is_none() {
            self.sample_if_due(ticker)?;
            if let Some(sample) = self.samples.first_in(cube, &theory.solver.facts, ticker)? {
                return Ok(Cover::Sample(sample));
            }
        }
        let refutation = self.refutation(cube, theory);
        theory.solver.backtrack(0);
        if let Some(fact) = refutation? {
            let literals = theory.solver.facts[fact].literals.iter();
            let cube = tightest(literals.map(|&literal| !literal).collect());
            return Ok(Cover::Node(self.add(cube, Status::Proved(fact))));
        }
        let conjecture = match mutex {
            Some(mutex) => mutex,
            None => self
                .samples
                .generalised(cube, &theory.solver.facts, ticker)?,
        };
        Ok(Cover::Node(self.add(conjecture, Status::Conjectured)))
    }

    /// Takes walks for new samples at first, and whenever the refuted conjectures have doubled.
    fn sample_if_due(&mut self, ticker: &Ticker) -> Counted {
        if self.refuted < self.sampling_due {
            return Ok(());
        }
        self.sampling_due = 2 * self.refuted + 1;
        let wanted = match self.refuted {
            0 => self.reduced.net.transitions.len() as u64,
            refuted => refuted,
        };
        self.samples.explore(wanted * SAMPLING_TICKS.get(), ticker)
    }

    /// A fact that rules out `cube`, by propagation or by the state equation. That is asked less often while it does not help.
    fn refutation(&mut self, cube: &[Literal], theory: &mut Theory) -> Counted<Option<usize>> {
        let Theory {
            solver,
            equation,
            ticker,
        } = theory;
        let refutation = solver.assume(cube, ticker)?;
        let started = ticker.ticks();
        if refutation.is_some() || started < self.equation_due {
            return Ok(refutation);
        }
        match equation.solve(solver, ticker) {
            Ok(false) => solver.refute(cube, ticker),
            Err(stop) if !stop.is_unsupported() => Err(stop),
            Ok(true) | Err(_) => {
                self.equation_due = started + EQUATION_SLOWDOWN.get() * (ticker.ticks() - started);
                Ok(None)
            }
        }
    }

    /// A node that contains `cube` and is not refuted. One that is proved is preferred.
    fn subsuming(&mut self, cube: &[Literal], ticker: &Ticker) -> Counted<Option<usize>> {
        let is_implied = |wanted: &Literal| {
            let found = cube.binary_search_by_key(&wanted.side, |literal| literal.side);
            found.is_ok_and(|position| cube[position].least >= wanted.least)
        };
        let mut conjectured = None;
        for (position, first) in cube.iter().enumerate() {
            ticker.tick((cube.len() - position) as u64)?;
            for last in &cube[position..] {
                let Some(numbers) = self.index.get_mut(&[first.side, last.side]) else {
                    continue;
                };
                ticker.tick(2 * numbers.len() as u64)?;
                numbers.retain(|&number| self.nodes[number].status != Status::Refuted);
                for &number in numbers.iter() {
                    let node = &self.nodes[number];
                    if node.cube.iter().all(is_implied) {
                        if node.status != Status::Conjectured {
                            return Ok(Some(number));
                        }
                        conjectured.get_or_insert(number);
                    }
                }
            }
        }
        Ok(conjectured)
    }

    fn add(&mut self, cube: Cube, status: Status) -> usize {
        if let (Some(first), Some(last)) = (cube.first(), cube.last()) {
            let numbers = self.index.entry([first.side, last.side]).or_default();
            numbers.push(self.nodes.len());
        }
        self.size += ENTRIES_PER_NODE + cube.len();
        let node = Node {
            cube,
            status,
            preimages: Vec::new(),
            is_expanded: false,
            pass: 0,
            parent: 0,
        };
        push(&mut self.nodes, node)
    }

    /// Makes the complements of the conjectures in `cone` facts, which rest on each other.
    fn commit(&mut self, cone: &[usize], solver: &mut Solver) {
        let facts = solver.facts.next_number()..solver.facts.next_number() + cone.len();
        for (&number, fact) in cone.iter().zip(facts.clone()) {
            self.nodes[number].status = Status::Proved(fact);
        }
        for &number in cone {
            let preimages = std::mem::take(&mut self.nodes[number].preimages);
            let hint = |Preimage { transition, cover }| match self.nodes[cover].status {
                Status::Proved(fact) => Hint { transition, fact },
                _ => unreachable!("a cone has all the conjectures that it rests on"),
            };
            let hints = preimages.into_iter().map(hint).collect();
            let literals = self.nodes[number].cube.iter().map(|&literal| !literal);
            solver
                .facts
                .add(literals.collect(), Basis::Inductive(hints));
        }
        for fact in facts {
            solver.enforce(fact);
        }
    }
}

/// The cube of the markings that have the tokens of `guard`.
pub fn guard_of(guard: &[Entry]) -> Vec<Literal> {
    let at_least = |need: &Entry| Literal::at_least(need.place, need.value);
    guard.iter().map(at_least).collect()
}

/// `literals` as a cube: in order, and with only the tightest on each side.
pub fn tightest(mut literals: Vec<Literal>) -> Vec<Literal> {
    literals.sort_unstable_by_key(|literal| (literal.side, -literal.least));
    literals.dedup_by_key(|literal| literal.side);
    literals
}
