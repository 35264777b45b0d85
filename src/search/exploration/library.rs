//! The cycles known in one component, and the two policies by which they become periods.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::accelerate::Iterable;
use super::{Cycle, Edge, Exploration, Origin};
use crate::math::Point;
use crate::meter::Counted;

/// Longer cycles are known only at the state where they were found.
const LONGEST_ROTATED: usize = 256;
/// Ancestors that a rich node may look at, on average. A lean one gets a fifth of that.
const ANCESTORS_PER_NODE: isize = 64;
/// Cycles that a rich node takes from its ancestors.
const RICH_CYCLES: usize = 4;
/// A lean node takes a cycle from its ancestors once it has come round this often. By then a better one has had its chance.
const LEAN_ROUNDS: usize = 3;
/// Steps that pumping one node may take.
const PUMP_STEPS: u64 = 200_000;
/// The lean policy needs a node for each class modulo the extremal periods, so there must not be more than this.
const MOST_CLASSES: f64 = 1e6;

#[derive(Clone, Copy, PartialEq)]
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
    /// Ancestors that may still be looked at. Long walks are paid for by later nodes, so rings stay linear.
    credit: isize,
}

fn is_enabled(cycle: &Cycle, base: &Point) -> bool {
    (base + &cycle.displacement.deficit()).at_least(&cycle.guard)
}

impl Library {
    pub fn has_cycles(&self) -> bool {
        !self.useful.is_empty()
    }

    /// The policy for a component that the rich one has not finished quickly.
    pub fn best_policy(&self) -> Policy {
        let classes =
            |[low, high]: &[Point; 2]| low.determinant(high).max(low.size()).approximate();
        if self
            .edges
            .as_ref()
            .is_some_and(|edges| classes(edges) <= MOST_CLASSES)
        {
            Policy::Lean
        } else {
            Policy::Rich
        }
    }

    /// Pumps `node`. `inside` tells the states of the component, and `first` that its state has no node yet.
    pub fn accelerate(
        &mut self,
        exploration: &mut Exploration,
        node: usize,
        policy: Policy,
        inside: &dyn Fn(usize) -> bool,
        first: bool,
    ) -> Counted<usize> {
        let (set, until) = (
            &exploration.nodes[node].set,
            exploration.meter.steps() + PUMP_STEPS,
        );
        let shelf = if policy == Policy::Rich {
            &self.useful
        } else {
            &self.extremal
        }
        .get(&set.state);
        let taken = Vec::from_iter(
            shelf
                .into_iter()
                .flatten()
                .filter(|it| is_enabled(&it.cycle, &set.base))
                .cloned(),
        );
        let pumped = exploration.accelerate(node, &taken, until)?;
        self.credit += if policy == Policy::Rich {
            ANCESTORS_PER_NODE
        } else {
            ANCESTORS_PER_NODE / 5
        };
        match policy {
            _ if first => Ok(pumped),
            Policy::Rich => self.enrich(exploration, pumped, taken, inside, until),
            Policy::Lean => self.widen(exploration, pumped, inside, until),
        }
    }

    /// Pumps `node` with the cycles from its nearest ancestors, together with those `taken` already.
    fn enrich(
        &mut self,
        exploration: &mut Exploration,
        mut node: usize,
        mut taken: Vec<Iterable>,
        inside: &dyn Fn(usize) -> bool,
        until: u64,
    ) -> Counted<usize> {
        for cycle in self.ancestors(
            exploration,
            exploration.unpumped(node),
            inside,
            RICH_CYCLES,
            |_| true,
        )? {
            let iterable = Iterable {
                cycle: Rc::new(cycle),
                slack: Point::ZERO,
            };
            let Some(grown) = exploration.accelerate_once(node, &iterable)? else {
                continue;
            };
            let (cycle, elementary) = (
                iterable.cycle.clone(),
                exploration.is_elementary(&iterable.cycle),
            );
            self.offer(exploration, &cycle, Policy::Rich)?;
            // Other cycles are sums of elementary ones, and as periods would only multiply the kinds of set.
            let shape = |node: usize| {
                exploration.pool[exploration.nodes[node].set.periods]
                    .breadth
                    .shape
            };
            if (elementary && is_enabled(&cycle, &exploration.nodes[node].set.base))
                || shape(grown) > shape(node)
            {
                taken.push(iterable);
                node = exploration.accelerate(grown, &taken, until)?;
                self.learned |= shelve(&mut self.useful, exploration, &cycle, elementary)?;
            }
        }
        Ok(node)
    }

    /// Pumps `node` with a cycle from its ancestors that widens its cone in a way that the known cycles do not.
    fn widen(
        &mut self,
        exploration: &mut Exploration,
        node: usize,
        inside: &dyn Fn(usize) -> bool,
        until: u64,
    ) -> Counted<usize> {
        let (periods, edges) = (
            &exploration.pool[exploration.nodes[node].set.periods],
            self.edges.clone(),
        );
        let Some([flattest, steepest]) = edges.filter(|_| self.credit >= 0 || periods.rank() < 2)
        else {
            return Ok(node);
        };
        let rays = periods
            .rays
            .map(|(low, high)| (&periods.generators[low], &periods.generators[high]));
        let wanted = |w: &Point| {
            let interior =
                flattest.determinant(w).is_positive() && w.determinant(&steepest).is_positive();
            let Some((low, high)) = rays else {
                return w.is_natural() && !interior;
            };
            let (flatter, steeper) = (
                w.determinant(low).is_positive(),
                high.determinant(w).is_positive(),
            );
            if w.is_natural() {
                return (flatter || steeper) && !interior;
            }
            // With the node's periods, a cycle that lowers a counter reaches an axis.
            (steeper && w.x.is_negative() && !steepest.x.is_zero())
                || (flatter && w.y.is_negative() && !flattest.y.is_zero())
        };
        let mut found = self.ancestors(
            exploration,
            exploration.unpumped(node),
            inside,
            LEAN_ROUNDS,
            wanted,
        )?;
        if found.len() < LEAN_ROUNDS {
            return Ok(node);
        }
        let cycle = Rc::new(found.swap_remove(0));
        self.offer(exploration, &cycle, Policy::Lean)?;
        exploration.accelerate(
            node,
            &[Iterable {
                cycle,
                slack: Point::ZERO,
            }],
            until,
        )
    }

    pub fn offer_all(
        &mut self,
        exploration: &Exploration,
        mut cycles: Vec<Cycle>,
        policy: Policy,
    ) -> Counted {
        cycles.sort_by_key(|cycle| cycle.displacement.size());
        cycles
            .iter()
            .try_for_each(|cycle| self.offer(exploration, cycle, policy))
    }

    /// Keeps `cycle` for the lean policy if it is extremal. `policy` is the one in force.
    fn offer(&mut self, exploration: &Exploration, cycle: &Cycle, policy: Policy) -> Counted {
        let w = &cycle.displacement;
        if !w.is_natural() || w.is_zero() {
            return Ok(());
        }
        // A lean search has to start over, which only a much shorter period is worth.
        let length = w.size().approximate() * if policy == Policy::Lean { 1.5 } else { 1.0 };
        let (edges, mut improved) = (
            self.edges.get_or_insert_with(|| [w.clone(), w.clone()]),
            false,
        );
        for (side, edge) in edges.iter_mut().enumerate() {
            let turn = if side == 0 {
                w.determinant(edge)
            } else {
                edge.determinant(w)
            };
            if turn.is_positive() || (turn.is_zero() && length < edge.size().approximate()) {
                (*edge, improved) = (w.clone(), true);
            }
        }
        if improved {
            self.learned |= policy == Policy::Lean;
            self.extremal
                .values_mut()
                .for_each(|shelf| shelf.retain(|it| edges.contains(&it.cycle.displacement)));
        }
        if edges.contains(w) {
            shelve(&mut self.extremal, exploration, cycle, true)?;
        }
        Ok(())
    }

    /// Up to `count` paths to `node` from ancestors in its state, nearest first, whose displacement is `wanted`.
    fn ancestors(
        &mut self,
        exploration: &Exploration,
        node: usize,
        inside: &dyn Fn(usize) -> bool,
        count: usize,
        wanted: impl Fn(&Point) -> bool,
    ) -> Counted<Vec<Cycle>> {
        let state = exploration.nodes[node].set.state;
        let reach = if self.credit > 0 {
            usize::MAX
        } else {
            ANCESTORS_PER_NODE as usize / 2
        };
        // Each entry is an ancestor, the entry of its child, which input of the child it is, and the displacement from it.
        let (mut walk, mut seen, mut cycles) = (
            vec![(node, 0, 0, Point::ZERO)],
            FxHashSet::default(),
            Vec::new(),
        );
        let mut next = 0;
        while next < walk.len().min(reach) && cycles.len() < count {
            exploration.meter.tick(2)?;
            let (ancestor, displacement) = (&exploration.nodes[walk[next].0], walk[next].3.clone());
            if ancestor.set.state == state && !displacement.is_zero() && wanted(&displacement) {
                let (mut edges, mut at) = (Vec::new(), next);
                while at != 0 {
                    let (_, child, open, _) = walk[at];
                    if let Origin::Rule { rule, inputs } = &exploration.nodes[walk[child].0].origin
                    {
                        let mut others = inputs.clone();
                        others.remove(open);
                        edges.push(Edge {
                            rule: *rule,
                            open,
                            others,
                        });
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
fn shelve(
    shelves: &mut FxHashMap<usize, Vec<Iterable>>,
    exploration: &Exploration,
    cycle: &Cycle,
    rotate: bool,
) -> Counted<bool> {
    let (mut added, length) = (false, cycle.edges.len());
    for start in 0..if rotate && length <= LONGEST_ROTATED {
        length
    } else {
        1
    } {
        exploration.meter.tick(length as u64)?;
        let rotated = exploration.cycle([&cycle.edges[start..], &cycle.edges[..start]].concat());
        let shelf = shelves
            .entry(exploration.source(&rotated.edges[0]))
            .or_default();
        let beats =
            |a: &Cycle, b: &Cycle| a.displacement == b.displacement && b.guard.at_least(&a.guard);
        if !shelf.iter().any(|it| beats(&it.cycle, &rotated)) {
            shelf.retain(|it| !beats(&rotated, &it.cycle));
            shelf.push(Iterable {
                cycle: Rc::new(rotated),
                slack: Point::ZERO,
            });
            shelf.sort_by_key(|it| it.cycle.displacement.x.abs() + it.cycle.displacement.y.abs());
            added = true;
        }
    }
    Ok(added)
}
