//! The cycles known in one component, and the two policies by which they become periods.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::accelerate::Iterable;
use super::auto::{MODE, knob, REPEAT};
use super::{Cycle, Edge, Exploration, Origin};
use crate::arith::{Int, Point};
use crate::race::Step;

/// Longer cycles are known only at the state where they were found.
const LONGEST_ROTATED: usize = 256;
/// Ancestors that a node may look at, on average.
const ANCESTORS_PER_NODE: isize = 64;

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Policy {
    /// Take every period that simple cycles give. This makes few sets, but there can be too many kinds of them.
    Rich,
    /// Take periods only along the edges of the component's cone. This makes many sets of very few kinds.
    Lean,
}

#[derive(Default)]
pub struct Library {
    /// For each state, the cycles that gave the rich policy a period.
    useful: FxHashMap<usize, Vec<Iterable>>,
    /// The flattest and the steepest natural displacement of a cycle, each the shortest in its direction.
    pub edges: Option<[Point; 2]>,
    /// For each state, cycles with those displacements.
    extremal: FxHashMap<usize, Vec<Iterable>>,
    /// A cycle has been found that would have changed the nodes made so far.
    pub learned: bool,
    pub margin: i64,
    /// Ancestors that may still be looked at. Long walks are paid for by later nodes, so rings stay linear.
    credit: isize,
}

fn is_enabled(cycle: &Cycle, base: &Point) -> bool {
    (base + &cycle.displacement.deficit()).at_least(&cycle.guard)
}

impl Library {
    /// Pumps `node`. `inside` tells the states of the component; `first` that there is no node in its state yet.
    pub fn accelerate(&mut self, exploration: &mut Exploration, node: usize, policy: Policy, inside: &dyn Fn(usize) -> bool, first: bool) -> Step<usize> {
        self.credit += if policy == Policy::Rich { ANCESTORS_PER_NODE } else { 12 };
        let until = exploration.meter.steps() + 200_000;
        let set = exploration.nodes[node].set.clone();
        let shelf = if policy == Policy::Rich { &self.useful } else { &self.extremal };
        let enabled = shelf.get(&set.state).into_iter().flatten().filter(|it| is_enabled(&it.cycle, &set.base));
        let mut taken = Vec::from_iter(enabled.cloned());
        let mut pumped = exploration.accelerate(node, &taken, until)?;
        if first || (policy == Policy::Lean && self.credit < 0 && exploration.pool[exploration.nodes[pumped].set.periods].rank() == 2) {
            return Ok(pumped);
        }
        let periods = &exploration.pool[exploration.nodes[pumped].set.periods];
        let found = match policy {
            Policy::Rich => self.ancestors(exploration, node, inside, 4, |_| true)?,
            Policy::Lean => {
                let rays = periods.rays.map(|(low, high)| [&periods.generators[low], &periods.generators[high]]);
                let edges = self.edges.clone();
                let widens = |w: &Point| rays.is_none_or(|[low, high]| w.determinant(low).is_positive() || high.determinant(w).is_positive());
                let interior = |w: &Point| edges.as_ref().is_some_and(|[low, high]| low.determinant(w).is_positive() && w.determinant(high).is_positive());
                let bounded = |w: &Point| edges.as_ref().is_some_and(|[low, high]| (w.x.is_negative() && high.x.is_zero()) || (w.y.is_negative() && low.y.is_zero()));
                let mut found = self.ancestors(exploration, node, inside, *REPEAT, |w| widens(w) && if w.is_natural() { !interior(w) } else { rays.is_some() && *MODE & 2 == 0 && !bounded(w) && w.x.is_negative() != w.y.is_negative() })?;
                found.truncate(usize::from(found.len() == *REPEAT));
                found
            }
        };
        for cycle in found {
            let iterable = Iterable { cycle: Rc::new(cycle), slack: Point::ZERO };
            let Some(grown) = exploration.accelerate_once(pumped, &iterable)? else { continue };
            let cycle = &iterable.cycle;
            let improved = self.offer(exploration, cycle)?;
            if policy == Policy::Lean {
                self.learned |= improved;
                pumped = exploration.accelerate(grown, std::slice::from_ref(&iterable), until)?;
                continue;
            }
            // Other cycles are sums of these, and as periods would only multiply the kinds of set.
            let simple = exploration.is_elementary(cycle) && is_enabled(cycle, &set.base);
            let breadth = |node: usize| exploration.pool[exploration.nodes[node].set.periods].breadth.shape;
            if simple || breadth(grown) > breadth(pumped) {
                taken.push(iterable.clone());
                pumped = exploration.accelerate(grown, &taken, until)?;
                self.learned |= shelve(&mut self.useful, exploration, cycle, exploration.is_elementary(cycle))?;
            }
        }
        Ok(pumped)
    }

    /// Keeps `cycle` for the lean policy if it is extremal. Returns whether it beats the earlier ones.
    pub fn offer(&mut self, exploration: &Exploration, cycle: &Cycle) -> Step<bool> {
        let w = &cycle.displacement;
        if !w.is_natural() || w.is_zero() {
            return Ok(false);
        }
        let mut improved = self.edges.is_none();
        let edges = self.edges.get_or_insert_with(|| [w.clone(), w.clone()]);
        for (side, edge) in edges.iter_mut().enumerate() {
            let turn = if side == 0 { w.determinant(edge) } else { edge.determinant(w) };
            if turn.is_positive() || (turn.is_zero() && w.size() * Int::from(self.margin + 8) < edge.size() * Int::from(8)) {
                (*edge, improved) = (w.clone(), true);
            }
        }
        if improved {
            self.extremal.values_mut().for_each(|shelf| shelf.retain(|it| edges.contains(&it.cycle.displacement)));
        }
        if edges.contains(w) {
            shelve(&mut self.extremal, exploration, cycle, true)?;
        }
        Ok(improved)
    }

    pub fn show(&self) -> String { format!("{:?}", self.edges).replace("Small","").replace("Point","") }

    /// Up to `count` paths to `node` from ancestors in its state, nearest first, whose displacement is `wanted`.
    fn ancestors(
        &mut self,
        exploration: &Exploration,
        node: usize,
        inside: &dyn Fn(usize) -> bool,
        count: usize,
        wanted: impl Fn(&Point) -> bool,
    ) -> Step<Vec<Cycle>> {
        let state = exploration.nodes[node].set.state;
        let reach = if self.credit > 0 { usize::MAX } else { ANCESTORS_PER_NODE as usize / 2 };
        // Each entry is an ancestor, the entry of its child, which input of the child it is, and the displacement from it.
        let (mut walk, mut seen, mut cycles) = (vec![(node, 0, 0, Point::ZERO)], FxHashSet::default(), Vec::new());
        let mut next = 0;
        while next < walk.len().min(reach) && cycles.len() < count {
            exploration.meter.tick(2)?;
            let (ancestor, displacement) = (&exploration.nodes[walk[next].0], walk[next].3.clone());
            if ancestor.set.state == state && !displacement.is_zero() && wanted(&displacement) {
                let (mut edges, mut at) = (Vec::new(), next);
                while at != 0 {
                    let (_, child, open, _) = walk[at];
                    if let Origin::Rule { rule, inputs } = &exploration.nodes[walk[child].0].origin {
                        let mut others = inputs.clone();
                        others.remove(open);
                        edges.push(Edge { rule: *rule, open, others });
                    }
                    at = child;
                }
                cycles.push(exploration.cycle(edges));
            }
            if let Origin::Rule { rule, inputs } = &ancestor.origin {
                let total = &displacement + &exploration.shifted(*rule, inputs);
                for (open, &input) in inputs.iter().enumerate() {
                    let set = &exploration.nodes[input].set;
                    if inside(set.state) && seen.insert(input) {
                        walk.push((exploration.unpumped(input), next, open, &total - &set.base));
                    }
                }
            }
            next += 1;
        }
        self.credit -= next as isize;
        Ok(cycles)
    }
}

/// Files `cycle`, and with `rotate` its rotations, under their states. Returns whether any was new.
fn shelve(shelves: &mut FxHashMap<usize, Vec<Iterable>>, exploration: &Exploration, cycle: &Cycle, rotate: bool) -> Step<bool> {
    let (mut added, length) = (false, cycle.edges.len());
    for start in 0..if rotate && length <= LONGEST_ROTATED { length } else { 1 } {
        exploration.meter.tick(length as u64)?;
        let rotated = exploration.cycle([&cycle.edges[start..], &cycle.edges[..start]].concat());
        let shelf = shelves.entry(exploration.source(&rotated.edges[0])).or_default();
        let beats = |a: &Cycle, b: &Cycle| a.displacement == b.displacement && b.guard.at_least(&a.guard);
        if !shelf.iter().any(|it| beats(&it.cycle, &rotated)) {
            shelf.retain(|it| !beats(&rotated, &it.cycle));
            shelf.push(Iterable { cycle: Rc::new(rotated), slack: Point::ZERO });
            shelf.sort_by_key(|it| it.cycle.displacement.x.abs() + it.cycle.displacement.y.abs());
            added = true;
        }
    }
    Ok(added)
}
