//! The fast search: one component at a time, the largest sets first, with a library of cycles.
//!
//! Nothing here is known to terminate. A `pruned` search runs beside it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::closure::{Case, Known, Prover};
use super::library::{Library, Policy};
use super::sums::{MANY, Sums};
use super::system::{Component, Inputs, choices, choices_with};
use super::{Exploration, Fixpoint, LinearSet, Observer, Origin};
use crate::arith::{Int, Point};
use crate::periodic::{Breadth, Periods};
use crate::race::Step;

pub fn knob(name: &str, default: usize) -> usize { std::env::var(name).map_or(default, |v| v.parse().unwrap()) }
/// Splits spent on showing that a candidate adds nothing. Past that, keeping it is cheaper.
static EFFORT: std::sync::LazyLock<usize> = std::sync::LazyLock::new(|| knob("EFFORT", 100));
pub static MODE: std::sync::LazyLock<usize> = std::sync::LazyLock::new(|| knob("MODE", 0));

pub static REPEAT: std::sync::LazyLock<usize> = std::sync::LazyLock::new(|| knob("REPEAT", 3));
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
    flat: bool,
}

impl Queue {
    fn offer(&mut self, exploration: &mut Exploration, known: &Known, rule: usize, inputs: &[usize], needed: bool) -> Step {
        exploration.children(rule, inputs, |exploration, child| {
            if known.find(exploration, &child)?.is_none() {
                exploration.meter.tick(4)?;
                self.made += 1;
                let (breadth, size) = (exploration.pool[child.periods].breadth, Reverse(child.base.size()));
                let breadth = if self.flat { Breadth::default() } else { breadth };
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
    observer: Observer<'a>,
    component_of: &'a [usize],
    known: Known,
    cases: Vec<Case>,
}

/// One try at a component.
struct Attempt {
    policy: Policy,
    queue: Queue,
    sums: Sums,
    prover: Prover,
    /// How many nodes each state had when it was last swept.
    swept: FxHashMap<usize, usize>,
}

#[derive(PartialEq)]
enum Progress { Saturated, Paused, Ended }

pub fn explore(exploration: &mut Exploration, ignored: &[usize], observer: Observer) -> Step<Option<Fixpoint>> {
    let (components, component_of) = exploration.system.components();
    let mut known = Known::new(exploration.system.states());
    for &state in ignored {
        let periods = exploration.pool.list([Point::new(1, 0), Point::new(0, 1)]);
        let node = exploration.push(LinearSet { state, base: Point::ZERO, periods }, Origin::Assumed);
        known.add(exploration, node, 0)?;
    }
    let mut search = Search { exploration, observer, component_of: &component_of, known, cases: Vec::new() };
    for component in &components {
        if !search.component(component)? {
            return Ok(None);
        }
    }
    Ok(Some(Fixpoint { nodes: search.known.nodes(), cases: search.cases }))
}

impl Search<'_, '_> {
    fn component(&mut self, component: &Component) -> Step<bool> {
        let (mut library, started, first_node) = (Library::default(), self.exploration.meter.steps(), self.exploration.nodes.len());
        let mut attempt = self.start(component, Policy::Rich)?;
        let (mut span, mut surveyed, mut round) = (2000, 0, 0);
        let mut rich_until = started + knob("RICH", 300_000) as u64;
        loop {
            let until = self.exploration.meter.steps() + span;
            let until = if attempt.policy == Policy::Rich { until.min(rich_until) } else { until };
            match self.saturate(&mut attempt, &mut library, until)? {
                Progress::Ended => return Ok(false),
                Progress::Saturated => break,
                Progress::Paused => span += span / knob("SPAN", 2) as u64,
            }
            let mut policy = attempt.policy;
            if self.exploration.meter.steps() > rich_until {
                let effort = span * 12 / knob("SURVEY", 64) as u64 + knob("S0", 100000) as u64;
                if effort > 2 * surveyed { surveyed = effort; round += 7;
                let mut cycles = self.exploration.survey(component, &self.known, effort, round)?;
                cycles.sort_by_key(|cycle| cycle.displacement.size());
                for cycle in cycles {
                    library.learned |= library.offer(self.exploration, &cycle)?;
                }
                }
                if *MODE & 8 == 0 { for cycle in self.exploration.steepest(component, &self.known, &library.edges)? {
                    library.learned |= library.offer(self.exploration, &cycle)?;
                } }
                library.margin = knob("MARGIN", 4) as i64;
                policy = Policy::Lean;
            }
            if *MODE & 256 != 0 { 
              let mut g: std::collections::BTreeMap<String,usize> = Default::default();
              for &q in &component.states { for &n in &self.known.by_state[q] { *g.entry(self.exploration.pool[self.exploration.nodes[n].set.periods].generators.iter().take(8).map(|p| format!("{},{} ",p.x.big(),p.y.big())).collect()).or_default() += 1; } }
              let mut g = Vec::from_iter(g); g.sort_by_key(|x| Reverse(x.1));
              eprintln!("{:?} {} {} nodes {} q {} kinds {} {:?}", attempt.policy, self.exploration.meter.steps(), library.show(), self.exploration.nodes.len(), attempt.queue.candidates.len(), g.len(), &g[..g.len().min(5)]); }
            if std::mem::take(&mut library.learned) || policy != attempt.policy {
                component.states.iter().for_each(|&state| self.known.clear(state));
                attempt = self.start(component, policy)?;
            }
        }
        component.states.iter().try_for_each(|&state| self.known.thin(self.exploration, state, *EFFORT))?;
        loop {
            let failures = self.known.close(self.exploration, &component.rules, 16 * *EFFORT, &mut self.cases)?;
            if failures.is_empty() {
                return Ok(true);
            }
            attempt.prover = Prover::default();
            for (rule, inputs) in failures {
                attempt.queue.offer(self.exploration, &self.known, rule, &inputs, true)?;
            }
            if self.saturate(&mut attempt, &mut library, u64::MAX)? == Progress::Ended {
                return Ok(false);
            }
        }
    }

    fn start(&mut self, component: &Component, policy: Policy) -> Step<Attempt> {
        let (Search { exploration, known, .. }, mut queue) = (self, Queue::default());
        queue.flat = policy == Policy::Lean && *MODE & 1 != 0;
        for &rule in &component.rules {
            let lists = SmallVec::<[_; 2]>::from_iter(exploration.system.rules[rule].inputs.iter().map(|&q| &known.by_state[q][..]));
            choices(&lists, |inputs| queue.offer(exploration, known, rule, inputs, false))?;
        }
        Ok(Attempt { policy, queue, sums: Sums::default(), prover: Prover::default(), swept: FxHashMap::default() })
    }

    fn saturate(&mut self, attempt: &mut Attempt, library: &mut Library, until: u64) -> Step<Progress> {
        let (Search { exploration, observer, component_of, known, .. }, Attempt { queue, sums, prover, swept, policy }) = (self, attempt);
        let system = exploration.system;
        while let Some(Candidate { base, periods, rule, inputs, needed, .. }) = queue.candidates.pop() {
            exploration.meter.tick(4)?;
            let (state, effort) = (system.rules[rule].output, if needed { 0 } else { *EFFORT });
            let set = LinearSet { state, base, periods };
            // The node that retired an input makes a larger child.
            if !inputs.iter().all(|&input| known.is_live(exploration, input)) || prover.covers(exploration, known, &set, effort)? {
                continue;
            }
            let inside = |other: usize| component_of[other] == component_of[state];
            let node = exploration.push(set, Origin::Rule { rule, inputs });
            let node = library.accelerate(exploration, node, *policy, &inside, known.by_state[state].is_empty())?;
            known.add(exploration, node, 16)?;
            if observer(exploration, node)? {
                return Ok(Progress::Ended);
            }
            for &(rule, position) in system.uses[state].iter().filter(|it| inside(system.rules[it.0].output)) {
                let states = &system.rules[rule].inputs;
                if states.len() == 2 && known.by_state[states[1 - position]].len() >= MANY && *policy == Policy::Lean {
                    for inputs in sums.fresh(exploration, (rule, position), node, &known.by_state[states[1 - position]], true)? {
                        queue.offer(exploration, known, rule, &inputs, false)?;
                    }
                } else {
                    let offer = |inputs: &[usize]| queue.offer(exploration, known, rule, inputs, false);
                    choices_with(states, position, node, |q| &known.by_state[q], offer)?;
                }
            }
            if known.by_state[state].len() > 32 + 3 * *swept.entry(state).or_default() / 2 {
                known.thin(exploration, state, 0)?;
                swept.insert(state, known.by_state[state].len());
            }
            if exploration.meter.steps() > until {
                return Ok(Progress::Paused);
            }
        }
        Ok(Progress::Saturated)
    }
}
