//! Iterating cycles on tiles: the short ones on every new tile, and a few long ones in each round.

use std::cmp::Reverse;
use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::atlas::{Atlas, Origin};
use super::corners::{Corner, Corners};
use super::cycles::{Cycles, is_short};
use super::polytope::Offset;
use super::runs::{Course, Run, size};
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
    pub fn survey(&mut self, atlas: &Atlas, component: &Component, round: usize) -> Counted {
        let edges = self.edges(atlas, component)?;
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

    /// Iterates the short cycles at `state` on its new tiles, and on what that gives.
    pub fn accelerate_at(&mut self, atlas: &mut Atlas, state: usize) -> Counted {
        for _ in 0..LAPS.get() {
            for node in atlas.live(state) {
                if atlas.is_live(node) && self.accelerated.insert(node) {
                    let cycles = self.cycles.at(state, atlas.ticker)?;
                    accelerate(atlas, node, &cycles)?;
                }
            }
        }
        Ok(())
    }

    /// Iterates a few long cycles on the plainest and broadest tiles.
    pub fn leap(&mut self, atlas: &mut Atlas, component: &Component) -> Counted {
        let mut leaps = 0;
        for (node, cycle) in self.leap_candidates(atlas, component)? {
            let is_due =
                atlas.is_live(node) && self.leapt.insert((node, cycle.displacement.clone()));
            if !is_due || !leads_out(atlas, node, &cycle)? {
                continue;
            }
            let admitted = atlas.admitted.len();
            atlas.stuck = None;
            iterate(atlas, node, &cycle)?;
            self.fill_in(atlas, cycle.from)?;
            if atlas.admitted.len() > admitted {
                self.accelerate_at(atlas, cycle.from)?;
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
        atlas: &Atlas,
        component: &Component,
    ) -> Counted<Vec<(usize, Rc<Run>)>> {
        let mut candidates = Vec::new();
        for &state in &component.states {
            let cycles = self.cycles.at(state, atlas.ticker)?;
            let long = Vec::from_iter(cycles.iter().filter(|cycle| !is_short(&cycle.displacement)));
            let mut nodes = atlas.live(state);
            let is_untried = |node: usize, cycle: &Run| {
                !self.leapt.contains(&(node, cycle.displacement.clone()))
            };
            nodes.retain(|&node| long.iter().any(|cycle| is_untried(node, cycle)));
            for node in nodes.into_iter().take(LONG_CYCLE_STARTS.get()) {
                candidates.extend(long.iter().map(|&cycle| (node, cycle.clone())));
            }
        }
        candidates.sort_by_cached_key(|(node, cycle)| {
            let tile = atlas.tile(*node);
            let is_level = cycle.displacement.iter().any(Int::is_zero);
            (
                tile.hidden(),
                Reverse(tile.rank()),
                is_level,
                size(&cycle.displacement),
            )
        });
        Ok(candidates)
    }

    /// Iterates short cycles on a polytope that is stuck, until its holes are gone.
    fn fill_in(&mut self, atlas: &mut Atlas, state: usize) -> Counted {
        let cycles = self.cycles.at(state, atlas.ticker)?;
        for cycle in short(&cycles).take(FILLERS.get()) {
            let Some(stuck) = atlas.stuck else { break };
            if iterate(atlas, stuck, cycle)? {
                break;
            }
        }
        Ok(())
    }

    /// The rules of `component` as edges within it, with corners for their other inputs.
    fn edges(&mut self, atlas: &Atlas, component: &Component) -> Counted<Vec<Rc<Run>>> {
        let states = FxHashSet::from_iter(&component.states);
        let mut edges = Vec::new();
        for &rule in &component.rules {
            for (open, from) in atlas.system.rules[rule].inputs.iter().enumerate() {
                if states.contains(from) {
                    self.add_edges(atlas, rule, open, &mut edges)?;
                }
            }
        }
        Ok(edges)
    }

    /// Adds an edge through the input `open` of a rule, for each choice of corners for the others.
    fn add_edges(
        &mut self,
        atlas: &Atlas,
        number: usize,
        open: usize,
        edges: &mut Vec<Rc<Run>>,
    ) -> Counted {
        let rule = &atlas.system.rules[number];
        let mut corners = Vec::new();
        for (input, &state) in rule.inputs.iter().enumerate() {
            if input != open {
                corners.push(self.corners.of(atlas, state)?);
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
            atlas.ticker.tick(8)
        })
    }
}

/// The short ones among `cycles`, which are sorted by length.
fn short(cycles: &[Rc<Run>]) -> impl Iterator<Item = &Rc<Run>> {
    cycles
        .iter()
        .take_while(|cycle| is_short(&cycle.displacement))
}

/// Iterates each short cycle on `node`, or on the tile that has taken its place.
fn accelerate(atlas: &mut Atlas, mut node: usize, cycles: &[Rc<Run>]) -> Counted {
    for cycle in short(cycles) {
        if leads_out(atlas, node, cycle)? {
            iterate(atlas, node, cycle)?;
            if !atlas.is_live(node)
                && let Some(&latest) = atlas.admitted.last()
            {
                node = latest;
            }
        }
    }
    Ok(())
}

/// Whether one round of `cycle` leads from `node` to something new. If not, the tiles that it leads
/// to take it from there.
fn leads_out(atlas: &Atlas, node: usize, cycle: &Run) -> Counted<bool> {
    let moved = atlas
        .polytope(node)
        .moved(&cycle.guard, &cycle.displacement);
    let escape = atlas
        .ticker
        .attempt(TRIAL_TICKS.get(), || atlas.escape(&moved))?;
    Ok(escape.flatten().is_some())
}

/// Returns whether all that `cycle` makes from the node `from` is now known.
fn iterate(atlas: &mut Atlas, from: usize, cycle: &Rc<Run>) -> Counted<bool> {
    let iterated = atlas
        .polytope(from)
        .iterated(&cycle.guard, &cycle.displacement);
    let cycle = cycle.clone();
    atlas.absorb(iterated, Origin::Iterate { from, cycle })
}
