//! The heuristic that follows a *relaxed plan*, as classical planners do: transitions that would meet the target if
//! no firing took tokens away. It serves all atoms of a conjunction at once, and sees when a walk has lost its target.
//!
//! A transition costs a random amount, plus the costs of the places where it lacks tokens. A place costs as much as its
//! cheapest raiser. That is the additive heuristic, and Dijkstra's algorithm computes it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fastrand::Rng;

use super::walker::Walker;
use crate::engine::net::watch::Gate;
use crate::transform::flat::{Entry, FlatNet, Term};
use crate::tuning::walks::PATIENCE;

/// The cost of what cannot be had even in the relaxation.
const NEVER: u64 = u64::MAX;

/// The state of one walk to one target.
pub struct Relaxed {
    target: usize,
    /// Whether an atom takes the helper that serves most atoms, and not the cheapest.
    shares_helpers: bool,
    /// What is left of the latest plan. The last is to fire first.
    plan: Vec<usize>,
    /// The least cost that the target has had.
    best: u64,
    /// The plans since then.
    in_vain: usize,
}

/// The cheapest way to a place or a gate.
#[derive(Clone, Copy)]
struct Way {
    cost: u64,
    /// A transition, or for a disjunction one of its operands.
    by: usize,
}

const NO_WAY: Way = Way { cost: NEVER, by: 0 };

/// The costs from one marking.
struct Costs {
    transitions: Vec<u64>,
    places: Vec<Way>,
}

impl Relaxed {
    pub fn new(target: usize, shares_helpers: bool) -> Relaxed {
        Relaxed {
            target,
            shares_helpers,
            plan: Vec::new(),
            best: NEVER,
            in_vain: 0,
        }
    }

    /// An enabled transition of the plan. `None` if the target holds, is out of reach, or comes no nearer.
    pub fn next(&mut self, walker: &mut Walker, rng: &mut Rng) -> Option<usize> {
        if !walker.watch.is_open(self.target) || walker.watch.holds(self.target) {
            return None;
        }
        self.take_enabled(walker).or_else(|| {
            self.plan_anew(walker, rng)?;
            self.take_enabled(walker)
        })
    }

    fn take_enabled(&mut self, walker: &mut Walker) -> Option<usize> {
        let position = self.plan.iter().rposition(|&it| walker.is_enabled(it));
        walker.looks += self.plan.len() - position.unwrap_or(0);
        Some(self.plan.remove(position?))
    }

    fn plan_anew(&mut self, walker: &mut Walker, rng: &mut Rng) -> Option<()> {
        let costs = Costs::from(walker, rng);
        let ways = costs.of_gates(walker, self.target);
        let cost = ways[0].cost;
        self.in_vain = if cost < self.best {
            0
        } else {
            self.in_vain + 1
        };
        self.best = self.best.min(cost);
        if cost == NEVER || self.in_vain > PATIENCE.get() {
            return None;
        }
        let atoms = needed_atoms(walker, self.target, &ways);
        let mut wanted = if self.shares_helpers {
            costs.shared_helpers(walker, &atoms)
        } else {
            let root = walker.watch.root(self.target);
            atoms.iter().map(|atom| ways[atom - root].by).collect()
        };
        rng.shuffle(&mut wanted);
        self.plan = costs.with_suppliers(walker, wanted, rng);
        // The order so far finishes one subgoal before the next. This one advances all in step.
        if rng.bool() {
            self.plan.sort_by_key(|&it| Reverse(costs.transitions[it]));
        }
        Some(())
    }
}

/// `a + b`, which is [`NEVER`] only if one of them is.
fn plus(a: u64, b: u64) -> u64 {
    a.saturating_add(b).min(NEVER - 1).max(a).max(b)
}

impl Costs {
    fn from(walker: &mut Walker, rng: &mut Rng) -> Costs {
        let net = walker.net;
        let mut missing = walker.missing.clone();
        let mut sums = vec![0; net.transitions.len()];
        let mut costs = Costs {
            transitions: vec![NEVER; net.transitions.len()],
            places: vec![NO_WAY; net.places.len()],
        };
        let mut looks = net.transitions.len() + net.places.len();
        let mut queue = BinaryHeap::new();
        let mut enabled = walker.enabled.clone();
        loop {
            for by in enabled.drain(..) {
                let cost = plus(sums[by], rng.u64(2..6));
                costs.transitions[by] = cost;
                let change = &net.transitions[by].change;
                looks += 8 + change.len();
                for entry in change {
                    if entry.value > 0 && cost < costs.places[entry.place].cost {
                        costs.places[entry.place] = Way { cost, by };
                        queue.push(Reverse((cost, entry.place)));
                        looks += 24;
                    }
                }
            }
            let Some(Reverse((cost, place))) = queue.pop() else {
                walker.looks += looks;
                return costs;
            };
            if cost > costs.places[place].cost {
                continue;
            }
            let consumers = &net.places[place].consumers;
            looks += 2 * consumers.len();
            for consumer in consumers
                .iter()
                .filter(|it| it.count > walker.marking[place])
            {
                let transition = consumer.transition;
                sums[transition] = plus(sums[transition], cost);
                missing[transition] -= 1;
                if missing[transition] == 0 {
                    enabled.push(transition);
                }
            }
        }
    }

    /// The way to each gate of `target`, from its root on.
    fn of_gates(&self, walker: &mut Walker, target: usize) -> Vec<Way> {
        let gates = walker.watch.gates(target);
        let mut ways = vec![NO_WAY; gates.len()];
        let mut looks = 8 * gates.len();
        for gate in gates.clone().rev() {
            let through = |&by: &usize| Way {
                cost: ways[by - gates.start].cost,
                by,
            };
            ways[gate - gates.start] = match walker.watch.gate(gate) {
                _ if walker.watch.is_true(gate) => Way { cost: 0, by: 0 },
                Gate::Atom(term) => {
                    let Way { cost, by } = self.cheapest_helper(walker, term, &mut looks);
                    let lack = u64::try_from(-walker.watch.slack(gate)).unwrap_or(NEVER);
                    let cost = plus(cost, lack.min(u32::MAX.into()).saturating_mul(4));
                    Way { cost, by }
                }
                Gate::All(operands) => {
                    let cost = operands.iter().map(|it| through(it).cost).fold(0, plus);
                    Way { cost, by: 0 }
                }
                Gate::Any(operands) => {
                    let cheapest = operands.iter().map(through).min_by_key(|way| way.cost);
                    cheapest.unwrap_or(NO_WAY)
                }
            };
        }
        walker.looks += looks;
        ways
    }

    /// The cheapest transition that raises `term`.
    fn cheapest_helper(&self, walker: &Walker, term: &Term, looks: &mut usize) -> Way {
        let mut best = NO_WAY;
        for by in movers(walker.net, term) {
            *looks += 2;
            let cost = self.transitions[by];
            if cost < best.cost && term.slope(&walker.net.transitions[by].change) > 0 {
                best = Way { cost, by };
            }
        }
        *looks += 2 * term.factors.len();
        best
    }

    /// For each of `atoms`, the transition that helps it and the most others. Separate helpers may exclude each other.
    fn shared_helpers(&self, walker: &mut Walker, atoms: &[usize]) -> Vec<usize> {
        let net = walker.net;
        let mut served = vec![0; net.transitions.len()];
        let mut choices = Vec::new();
        for &atom in atoms {
            let Gate::Atom(term) = walker.watch.gate(atom) else {
                continue;
            };
            let mut helpers = Vec::from_iter(movers(net, term));
            walker.looks += 16 * helpers.len();
            helpers.retain(|&it| {
                self.transitions[it] < NEVER && term.slope(&net.transitions[it].change) > 0
            });
            for &helper in &helpers {
                served[helper] += 1;
            }
            choices.push(helpers);
        }
        let merit = |&it: &usize| (served[it], Reverse(self.transitions[it]));
        let best = |helpers: Vec<usize>| helpers.into_iter().max_by_key(merit);
        choices.into_iter().filter_map(best).collect()
    }

    /// The transitions `wanted`, each followed by those that supply what it lacks.
    fn with_suppliers(
        &self,
        walker: &mut Walker,
        mut wanted: Vec<usize>,
        rng: &mut Rng,
    ) -> Vec<usize> {
        let net = walker.net;
        let mut is_planned = vec![false; net.transitions.len()];
        let mut plan = Vec::new();
        while let Some(transition) = wanted.pop() {
            if std::mem::replace(&mut is_planned[transition], true) {
                continue;
            }
            plan.push(transition);
            let guard = &net.transitions[transition].guard;
            let lacking = guard
                .iter()
                .filter(|it| walker.marking[it.place] < it.value);
            let before = wanted.len();
            wanted.extend(lacking.map(|need| self.places[need.place].by));
            rng.shuffle(&mut wanted[before..]);
            walker.looks += 16 + 2 * guard.len();
        }
        plan
    }
}

/// The transitions that move a place of `term` in the direction that raises it.
fn movers<'a>(net: &'a FlatNet, term: &'a Term) -> impl Iterator<Item = usize> {
    let of_factor = |factor: &Entry| match &net.places[factor.place] {
        place if factor.value > 0 => &place.raisers,
        place => &place.lowerers,
    };
    term.factors.iter().flat_map(of_factor).copied()
}

/// The false atoms that the cheapest `ways` to `target` need.
fn needed_atoms(walker: &Walker, target: usize, ways: &[Way]) -> Vec<usize> {
    let watch = &walker.watch;
    let root = watch.root(target);
    let mut atoms = Vec::new();
    let mut pending = vec![root];
    while let Some(gate) = pending.pop() {
        match watch.gate(gate) {
            _ if watch.is_true(gate) => {}
            Gate::Atom(_) => atoms.push(gate),
            Gate::All(operands) => pending.extend(operands),
            Gate::Any(_) => pending.push(ways[gate - root].by),
        }
    }
    atoms
}
