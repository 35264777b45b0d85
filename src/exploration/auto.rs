//! The fast search: one component at a time, the largest sets first, with a library of cycles.
//!
//! Nothing here is known to terminate. A `pruned` search runs beside it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::accelerate::Iterable;
use super::closure::{Known, Prover};
use super::system::{Inputs, choices, choices_with};
use super::{Edge, Exploration, Fixpoint, LinearSet, Observer, Origin};
use crate::arith::{Int, Point};
use crate::periodic::{PeriodicSet, Periods};
use crate::race::Step;

fn knob(name: &str, default: usize) -> usize { std::env::var(name).map_or(default, |v| v.parse().unwrap()) }
/// Splits spent on showing that a candidate adds nothing. Past that, keeping it is cheaper.
static EFFORT: std::sync::LazyLock<usize> = std::sync::LazyLock::new(|| knob("EFFORT", 100));
/// The nearest ancestors in the same state that are tried as cycles.
static CYCLES_PER_NODE: std::sync::LazyLock<usize> = std::sync::LazyLock::new(|| knob("CYC", 4));
static MODE: std::sync::LazyLock<usize> = std::sync::LazyLock::new(|| knob("MODE", 0));
/// Ancestors that a node may look at, on average.
const ANCESTORS_PER_NODE: usize = 64;

/// How large a periodic set is: its dimension, the width of its cone, and the density of its lattice.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Breadth(u8, u32, Reverse<u32>);

impl Breadth {
    fn of(periods: &PeriodicSet) -> Breadth {
        let Some((low, high)) = periods.rays else { return Breadth(0, 0, Reverse(0)) };
        let slope = |i: usize| periods.generators[i].y.approximate() / periods.generators[i].size().approximate();
        let sparsity = if low == high { periods.generators[low].size() } else { &periods.lattice.slanted.x * &periods.lattice.height };
        Breadth(periods.rank() as u8, ((slope(high) - slope(low)) * 1e9) as u32, Reverse(sparsity.approximate() as u32))
    }
}

/// A child that no single node contained when it was made. The derived order puts the most promising last.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Candidate {
    breadth: Breadth,
    size: Reverse<Int>,
    age: Reverse<usize>,
    base: Point,
    periods: Periods,
    rule: usize,
    inputs: Inputs,
    /// The closure witnesses need it as a node, even if other nodes together cover it.
    needed: bool,
}

#[derive(Default)]
struct Queue {
    candidates: BinaryHeap<Candidate>,
    made: usize,
}

impl Queue {
    fn offer(&mut self, exploration: &mut Exploration, known: &Known, rule: usize, inputs: &[usize], needed: bool) -> Step {
        exploration.children(rule, inputs, |exploration, child| {
            if known.find(exploration, &child)?.is_none() {
                exploration.meter.tick(4)?;
                self.made += 1;
                let (breadth, size) = (Breadth::of(&exploration.pool[child.periods]), Reverse(child.base.size()));
                let LinearSet { base, periods, .. } = child;
                let (age, inputs) = (Reverse(self.made), inputs.into());
                self.candidates.push(Candidate { breadth, size, age, base, periods, rule, inputs, needed });
            }
            Ok(())
        })
    }
}

struct Search<'a, 'e> {
    exploration: &'a mut Exploration<'e>,
    component_of: Vec<usize>,
    known: Known,
    queue: Queue,
    /// For each state, the cycles that have given some node a period.
    library: FxHashMap<usize, Vec<Iterable>>,
    /// Ancestors that may still be looked at. Long walks are paid for by later nodes, so rings stay linear.
    credit: isize,
}

pub fn explore(exploration: &mut Exploration, ignored: &[usize], observer: Observer) -> Step<Option<Fixpoint>> {
    let system = exploration.system;
    let (components, component_of) = system.components();
    let known = Known::new(system.states());
    let mut search = Search { exploration, component_of, known, queue: Queue::default(), library: FxHashMap::default(), credit: 0 };
    for &state in ignored {
        let periods = search.exploration.pool.list([Point::new(1, 0), Point::new(0, 1)]);
        let node = search.exploration.push(LinearSet { state, base: Point::ZERO, periods }, Origin::Assumed);
        search.known.add(search.exploration, node)?;
    }
    let mut cases = Vec::new();
    for component in &components {
        for &rule in &component.rules {
            let Search { exploration, known, queue, .. } = &mut search;
            let lists = SmallVec::<[_; 2]>::from_iter(system.rules[rule].inputs.iter().map(|&q| &known.by_state[q][..]));
            choices(&lists, |inputs| queue.offer(exploration, known, rule, inputs, false))?;
        }
        for round in 0.. {
            if search.saturate(observer)? {
                return Ok(None);
            }
            let Search { exploration, known, queue, .. } = &mut search;
            if round == 0 {
                component.states.iter().try_for_each(|&state| known.thin(exploration, state, *EFFORT))?;
            }
            let failures = known.close(exploration, &component.rules, 16 * *EFFORT, &mut cases)?;
            if failures.is_empty() {
                break;
            }
            failures.iter().try_for_each(|(rule, inputs)| queue.offer(exploration, known, *rule, inputs, true))?;
        }
    }
    Ok(Some(Fixpoint { nodes: search.known.nodes(), cases }))
}

impl Search<'_, '_> {
    /// Empties the queue. Returns whether the observer ended the search.
    fn saturate(&mut self, observer: Observer) -> Step<bool> {
        let (system, mut prover) = (self.exploration.system, Prover::default());
        while let Some(Candidate { base, periods, rule, inputs, needed, .. }) = self.queue.candidates.pop() {
            self.exploration.meter.tick(4)?;
            let set = LinearSet { state: system.rules[rule].output, base, periods };
            // The node that retired an input makes a larger child.
            if !inputs.iter().all(|&input| self.known.is_live(self.exploration, input))
                || prover.covers(self.exploration, &self.known, &set, if needed { 0 } else { *EFFORT })?
            {
                continue;
            }
            let state = set.state;
            let node = self.exploration.push(set, Origin::Rule { rule, inputs });
            let node = self.accelerate(node)?;
            self.known.add(self.exploration, node)?;
            if observer(self.exploration, node)? {
                return Ok(true);
            }
            let Search { exploration, known, queue, component_of, .. } = self;
            for &(rule, position) in &system.uses[state] {
                if component_of[system.rules[rule].output] == component_of[state] {
                    let offer = |inputs: &[usize]| queue.offer(exploration, known, rule, inputs, false);
                    choices_with(&system.rules[rule].inputs, position, node, |q| &known.by_state[q], offer)?;
                }
            }
        }
        Ok(false)
    }

    fn accelerate(&mut self, node: usize) -> Step<usize> {
        let state = self.exploration.nodes[node].set.state;
        self.credit += ANCESTORS_PER_NODE as isize;
        if self.known.by_state[state].is_empty() {
            return Ok(node);
        }
        let found = self.cycles_through(node)?;
        let library = self.library.entry(state).or_default();
        let old = library.len();
        for iterable in found {
            let (cycle, has) = (&iterable.cycle, |known: &Iterable| {
                known.cycle.displacement == iterable.cycle.displacement && iterable.cycle.guard.at_least(&known.cycle.guard)
            });
            if !cycle.displacement.is_zero() && !library.iter().any(has) {
                library.push(iterable);
            }
        }
        let mut useful = Vec::from_iter((0..library.len()).map(|number| number < old));
        let node = if *MODE & 1 == 1 {
            let base = self.exploration.nodes[node].set.base.clone();
            let idx = Vec::from_iter((0..library.len()).filter(|&i| i >= old || (&base + &library[i].cycle.displacement.deficit()).at_least(&library[i].cycle.guard)));
            let its = Vec::from_iter(idx.iter().map(|&i| library[i].clone()));
            self.exploration.accelerate(node, &its, |number| useful[idx[number]] = true)?
        } else { self.exploration.accelerate(node, library, |number| useful[number] = true)? };
        let mut useful = useful.into_iter();
        library.retain(|_| useful.next() == Some(true));
        Ok(node)
    }

    /// The paths to `node` from its nearest ancestors in the same state.
    fn cycles_through(&mut self, node: usize) -> Step<Vec<Iterable>> {
        let exploration = &*self.exploration;
        let state = exploration.nodes[node].set.state;
        let reach = if self.credit > 0 { usize::MAX } else { ANCESTORS_PER_NODE / 2 };
        // Breadth first. Each entry is an ancestor, the entry of its child, and which input of the child it is.
        let (mut walk, mut seen, mut cycles) = (vec![(node, 0, 0)], FxHashSet::default(), Vec::new());
        let mut next = 0;
        while next < walk.len().min(reach) && cycles.len() < *CYCLES_PER_NODE {
            exploration.meter.tick(2)?;
            let ancestor = &exploration.nodes[walk[next].0];
            if next > 0 && ancestor.set.state == state {
                let (mut edges, mut at) = (Vec::new(), next);
                while at != 0 {
                    let (_, child, open) = walk[at];
                    if let Origin::Rule { rule, inputs } = &exploration.nodes[walk[child].0].origin {
                        let mut others = inputs.clone();
                        others.remove(open);
                        edges.push(Edge { rule: *rule, open, others });
                    }
                    at = child;
                }
                cycles.push(Iterable { cycle: Rc::new(exploration.cycle(edges)), slack: Point::ZERO });
            }
            if let Origin::Rule { inputs, .. } = &ancestor.origin {
                for (open, &input) in inputs.iter().enumerate() {
                    let near = self.component_of[exploration.nodes[input].set.state] == self.component_of[state];
                    if near && seen.insert(input) {
                        walk.push((exploration.unpumped(input), next, open));
                    }
                }
            }
            next += 1;
        }
        self.credit -= next as isize;
        Ok(cycles)
    }
}
