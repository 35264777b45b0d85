//! Iterating cycles on polyhedra: the short ones on every new polyhedron, and a few long ones in each round.

use std::cmp::Reverse;
use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::corners::{Corner, Corners};
use super::cycles::{Cycles, is_short};
use super::runs::{Course, Run, size};
use super::search::{Origin, Search};
use crate::math::polyhedra::Offset;
use crate::math::{Int, forms};
use crate::model::system::{Component, choices};
use crate::ticks::Counted;
use crate::tuning::polyhedral::{
    FILLERS, LAPS, LONG_CYCLE_STARTS, LONG_CYCLES, ROUNDS_PER_EFFORT, TRIAL_TICKS,
};

#[derive(Default)]
pub struct Accelerator {
    corners: Corners,
    /// The cycles of the component in hand.
    cycles: Cycles,
    surveyed: Option<Survey>,
    /// The nodes that have been through their short cycles.
    accelerated: FxHashSet<usize>,
    /// Each node and the displacement of a long cycle that has been tried on it.
    leapt: FxHashSet<(usize, Offset)>,
}

/// What the cycles in hand were found from. The same again would give nothing new.
#[derive(PartialEq)]
struct Survey {
    /// Those of the edges.
    displacements: Vec<Offset>,
    effort: usize,
}

impl Accelerator {
    /// Prepares for another component.
    pub fn forget_cycles(&mut self) {
        self.surveyed = None;
    }

    /// Looks for cycles again, if the edges have changed or more effort is due.
    pub fn survey(&mut self, search: &Search, component: &Component, round: usize) -> Counted {
        let edges = self.edges(search, component)?;
        let displacements = Vec::from_iter(edges.iter().map(|edge| edge.displacement.clone()));
        let effort = 1 + round / ROUNDS_PER_EFFORT.get();
        let surveyed = Some(Survey {
            displacements,
            effort,
        });
        if self.surveyed != surveyed {
            self.surveyed = surveyed;
            self.cycles = Cycles::new(edges, effort);
        }
        Ok(())
    }

    /// Iterates the short cycles at `state` on its new polyhedra, and on what that gives.
    pub fn accelerate_at(&mut self, search: &mut Search, state: usize) -> Counted {
        for _ in 0..LAPS.get() {
            for node in search.live(state) {
                if search.is_live(node) && self.accelerated.insert(node) {
                    let cycles = self.cycles.at(state, search.ticker)?;
                    accelerate(search, node, &cycles)?;
                }
            }
        }
        Ok(())
    }

    /// Iterates a few long cycles on the plainest and broadest polyhedra.
    pub fn leap(&mut self, search: &mut Search, component: &Component) -> Counted {
        let mut leaps = 0;
        for (node, cycle) in self.leap_candidates(search, component)? {
            let is_due =
                search.is_live(node) && self.leapt.insert((node, cycle.displacement.clone()));
            if !is_due || !leads_out(search, node, &cycle)? {
                continue;
            }
            let admitted = search.admitted.len();
            search.stuck = None;
            iterate(search, node, &cycle)?;
            self.fill_in(search, cycle.from)?;
            if search.admitted.len() > admitted {
                self.accelerate_at(search, cycle.from)?;
            }
            leaps += 1;
            if leaps == LONG_CYCLES.get() {
                break;
            }
        }
        Ok(())
    }

    /// Nodes with the long cycles to try on them, best first. Level cycles come last, since they are
    /// made of the others, and alone leave holes that are dear to fill.
    fn leap_candidates(
        &mut self,
        search: &Search,
        component: &Component,
    ) -> Counted<Vec<(usize, Rc<Run>)>> {
        let mut candidates = Vec::new();
        for &state in &component.states {
            let cycles = self.cycles.at(state, search.ticker)?;
            let long = Vec::from_iter(cycles.iter().filter(|cycle| !is_short(&cycle.displacement)));
            let mut nodes = search.live(state);
            let is_untried = |node: usize, cycle: &Run| {
                !self.leapt.contains(&(node, cycle.displacement.clone()))
            };
            nodes.retain(|&node| long.iter().any(|cycle| is_untried(node, cycle)));
            for node in nodes.into_iter().take(LONG_CYCLE_STARTS.get()) {
                candidates.extend(long.iter().map(|&cycle| (node, cycle.clone())));
            }
        }
        candidates.sort_by_cached_key(|(node, cycle)| {
            let normal_form = search.normal_form(*node);
            let is_level = cycle.displacement.iter().any(Int::is_zero);
            (
                normal_form.hidden(),
                Reverse(normal_form.rank()),
                is_level,
                size(&cycle.displacement),
            )
        });
        Ok(candidates)
    }

    /// Iterates short cycles on a polyhedron that is stuck, until its holes are gone.
    fn fill_in(&mut self, search: &mut Search, state: usize) -> Counted {
        let cycles = self.cycles.at(state, search.ticker)?;
        for cycle in short(&cycles).take(FILLERS.get()) {
            let Some(stuck) = search.stuck else { break };
            if iterate(search, stuck, cycle)? {
                break;
            }
        }
        Ok(())
    }

    /// The rules of `component` as edges within it, with corners for their other inputs.
    fn edges(&mut self, search: &Search, component: &Component) -> Counted<Vec<Rc<Run>>> {
        let states = FxHashSet::from_iter(&component.states);
        let mut edges = Vec::new();
        for &rule in &component.rules {
            for (open, from) in search.system.rules[rule].inputs.iter().enumerate() {
                if states.contains(from) {
                    self.add_edges(search, rule, open, &mut edges)?;
                }
            }
        }
        Ok(edges)
    }

    /// Adds an edge through the input `open` of a rule, for each choice of corners for the others.
    fn add_edges(
        &mut self,
        search: &Search,
        number: usize,
        open: usize,
        edges: &mut Vec<Rc<Run>>,
    ) -> Counted {
        let rule = &search.system.rules[number];
        let mut corners = Vec::new();
        for (input, &state) in rule.inputs.iter().enumerate() {
            if input != open {
                corners.push(self.corners.of(search, state)?);
            }
        }
        let positions = Vec::from_iter(corners.iter().map(|list| Vec::from_iter(0..list.len())));
        let positions = Vec::from_iter(positions.iter().map(Vec::as_slice));
        let from = rule.inputs[open];
        choices(&positions, |choice| {
            let mut displacement = rule.displacement.clone();
            let mut others = Vec::new();
            for (list, &position) in corners.iter().zip(choice) {
                let Corner { spot, point } = &list[position];
                forms::add(&mut displacement, &Int::ONE, point);
                others.push(spot.clone());
            }
            let course = Course::Edge {
                rule: number,
                open,
                others,
            };
            edges.push(Run::edge(from, rule.output, displacement, course));
            search.ticker.tick(8)
        })
    }
}

/// The short ones among `cycles`, which are sorted by length.
fn short(cycles: &[Rc<Run>]) -> impl Iterator<Item = &Rc<Run>> {
    cycles
        .iter()
        .take_while(|cycle| is_short(&cycle.displacement))
}

/// Iterates each short cycle on `node`, or on the polyhedron that has taken its place.
fn accelerate(search: &mut Search, mut node: usize, cycles: &[Rc<Run>]) -> Counted {
    for cycle in short(cycles) {
        if leads_out(search, node, cycle)? {
            iterate(search, node, cycle)?;
            if !search.is_live(node)
                && let Some(&latest) = search.admitted.last()
            {
                node = latest;
            }
        }
    }
    Ok(())
}

/// Whether one round of `cycle` leads from `node` to something new. If not, the polyhedra that it leads
/// to take it from there.
fn leads_out(search: &Search, node: usize, cycle: &Run) -> Counted<bool> {
    let moved = search
        .polyhedron(node)
        .moved(&cycle.guard, &cycle.displacement);
    let escape = search
        .ticker
        .attempt(TRIAL_TICKS.get(), || search.escape(&moved))?;
    Ok(escape.flatten().is_some())
}

/// Returns whether all that `cycle` makes from the node `from` is now known.
fn iterate(search: &mut Search, from: usize, cycle: &Rc<Run>) -> Counted<bool> {
    let iterated = search
        .polyhedron(from)
        .iterated(&cycle.guard, &cycle.displacement);
    let cycle = cycle.clone();
    search.absorb(iterated, Origin::Iterate { from, cycle })
}
