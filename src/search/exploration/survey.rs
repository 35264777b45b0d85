//! A concrete search for the shortest cycles that point along the edges of a component's cone.

use rustc_hash::FxHashMap;

use super::known::Known;
use super::{Cycle, Edge, Exploration};
use crate::math::{Int, Point};
use crate::meter::Counted;
use crate::model::system::{Component, choices};

type Offset = (i32, i32);

/// The most points that one search may cover.
const MOST_CELLS: usize = 1 << 25;
/// How many of a state's least bases stand for it as the other input of a rule.
const SIDES: usize = 6;
/// The most edges of one rule that leave one state.
const MOST_EDGES: usize = 64;

/// The most states that the search for outermost cycles takes on, and how often it improves on one.
const MOST_STATES: usize = 512;
const IMPROVEMENTS: usize = 16;

/// An edge between two positions in the component's list of states.
struct Link {
    source: usize,
    target: usize,
    step: Offset,
    edge: Edge,
}

impl Exploration<'_> {
    /// Natural cycles that are flattest or steepest within boxes of growing size, for about `effort` steps.
    pub(super) fn survey(
        &self,
        component: &Component,
        known: &Known,
        effort: u64,
    ) -> Counted<Vec<Cycle>> {
        let (links, states) = (self.links(component, known, None)?, component.states.len());
        let (started, mut cycles) = (self.meter.steps(), Vec::new());
        for radius in (3..)
            .map(|power| 1 << power)
            .take_while(|&radius| states * Grid::side(radius).pow(2) <= MOST_CELLS)
        {
            let (mut grid, level) = (Grid::new(&links, states, radius), self.meter.steps());
            // Small boxes are searched from every state, and large ones from a few that differ each time.
            for start in (0..states).map(|i| (i + effort as usize) % states) {
                self.meter.tick(grid.search(start) / 4)?;
                cycles.extend(grid.extremes(start).map(|edges| self.cycle(edges)));
                if self.meter.steps() - level > effort / 4 {
                    break;
                }
            }
            if self.meter.steps() - started > effort {
                break;
            }
        }
        Ok(cycles)
    }

    /// Ever flatter and ever steeper elementary cycles, with other inputs as far out as are known.
    pub(super) fn outermost(
        &self,
        component: &Component,
        known: &Known,
        rays: Option<&[Point; 2]>,
    ) -> Counted<Vec<Cycle>> {
        let (states, mut cycles) = (component.states.len(), Vec::new());
        if states > MOST_STATES {
            return Ok(cycles);
        }
        let links = self.links(component, known, rays)?;
        for (side, mut ray) in [(1, (1, 0)), (-1, (0, 1))] {
            for _ in 0..IMPROVEMENTS {
                self.meter.tick((states * links.len() / 8) as u64)?;
                // With each link weighing its distance beyond the ray, a cycle beyond it has positive weight.
                let weight = |link: &Link| {
                    side * (ray.0 * i64::from(link.step.1) - ray.1 * i64::from(link.step.0))
                };
                let Some(path) = positive_cycle(&links, states, weight) else {
                    break;
                };
                ray = path.iter().fold((0, 0), |(x, y), link| {
                    (x + i64::from(link.step.0), y + i64::from(link.step.1))
                });
                cycles.push(self.cycle(path.iter().rev().map(|link| link.edge.clone()).collect()));
                if ray.0.min(ray.1) <= 0 {
                    break;
                }
            }
        }
        Ok(cycles)
    }

    fn links(
        &self,
        component: &Component,
        known: &Known,
        rays: Option<&[Point; 2]>,
    ) -> Counted<Vec<Link>> {
        let position = FxHashMap::from_iter(component.states.iter().copied().zip(0..));
        let small = |value: &Int| {
            Some(value.approximate())
                .filter(|it| it.abs() < 1e6)
                .map(|it| it as i32)
        };
        let mut links = Vec::new();
        for &number in &component.rules {
            let rule = &self.system.rules[number];
            for (open, source) in rule.inputs.iter().enumerate() {
                let Some(&source) = position.get(source) else {
                    continue;
                };
                let others = rule
                    .inputs
                    .iter()
                    .enumerate()
                    .filter(|input| input.0 != open);
                let sides = Vec::from_iter(
                    others.map(|(_, &state)| self.least_bases(&known.by_state[state], rays)),
                );
                let (target, before) = (position[&rule.output], links.len());
                choices(&Vec::from_iter(sides.iter().map(Vec::as_slice)), |others| {
                    let (step, edge) = (
                        self.shifted(number, others),
                        Edge {
                            rule: number,
                            open,
                            others: others.into(),
                        },
                    );
                    let step = small(&step.x)
                        .zip(small(&step.y))
                        .filter(|_| links.len() < before + MOST_EDGES);
                    links.extend(step.map(|step| Link {
                        source,
                        target,
                        step,
                        edge,
                    }));
                    self.meter.tick(2)
                })?;
            }
        }
        Ok(links)
    }

    /// Some of `nodes` with small bases: the least overall, in each counter, and in distance from each of `rays`.
    fn least_bases(&self, nodes: &[usize], rays: Option<&[Point; 2]>) -> Vec<usize> {
        let base = |node: &usize| &self.nodes[*node].set.base;
        let mut least = nodes.to_vec();
        least.sort_by_cached_key(|node| base(node).size());
        let lowest = [0, 1].map(|counter| {
            least
                .iter()
                .copied()
                .min_by_key(|node| &base(node)[counter])
        });
        let outermost = rays.map(|[low, high]| {
            let nodes = || least.iter().copied();
            [
                nodes().min_by_key(|node| low.determinant(base(node))),
                nodes().min_by_key(|node| base(node).determinant(high)),
            ]
        });
        least.truncate(SIDES);
        least.extend(outermost.into_iter().flatten().flatten());
        least.extend(lowest.into_iter().flatten());
        least.sort_unstable();
        least.dedup();
        least
    }
}

/// A cycle of positive weight, last link first, by Bellman and Ford's method.
fn positive_cycle(
    links: &[Link],
    states: usize,
    weight: impl Fn(&Link) -> i64,
) -> Option<Vec<&Link>> {
    let (mut best, mut via, mut last) = (vec![0_i128; states], vec![0; states], None);
    for _ in 0..=states {
        last = None;
        for (number, link) in links.iter().enumerate() {
            let reached = best[link.source] + i128::from(weight(link));
            if reached > best[link.target] {
                (best[link.target], via[link.target], last) = (reached, number, Some(link.target));
            }
        }
    }
    let start = (0..states).fold(last?, |state, _| links[via[state]].source);
    let earlier = |link: &&Link| (link.source != start).then(|| &links[via[link.source]]);
    Some(
        std::iter::successors(Some(&links[via[start]]), earlier)
            .take(states)
            .collect(),
    )
}

/// The offsets from `-radius / 2` up to `radius`, for each state.
struct Grid<'a> {
    links: &'a [Link],
    leaving: Vec<Vec<(u32, usize, Offset)>>,
    radius: i32,
    /// For each cell, one more than the link that first led to it, or 0.
    cells: Vec<u32>,
    reached: Vec<(usize, Offset)>,
}

impl<'a> Grid<'a> {
    fn side(radius: i32) -> usize {
        (radius + radius / 2) as usize
    }

    fn new(links: &'a [Link], states: usize, radius: i32) -> Self {
        let mut leaving = vec![Vec::new(); states];
        links
            .iter()
            .zip(1..)
            .for_each(|(link, number)| leaving[link.source].push((number, link.target, link.step)));
        Grid {
            links,
            leaving,
            radius,
            cells: vec![0; states * Grid::side(radius).pow(2)],
            reached: Vec::new(),
        }
    }

    fn cell(radius: i32, state: usize, (x, y): Offset) -> Option<usize> {
        let (side, x, y) = (
            Grid::side(radius),
            (x + radius / 2) as usize,
            (y + radius / 2) as usize,
        );
        (x < side && y < side).then(|| (state * side + y) * side + x)
    }

    /// Breadth first from offset zero in `start`. Returns how many links it tried.
    fn search(&mut self, start: usize) -> u64 {
        let Grid {
            cells,
            reached,
            radius,
            ..
        } = self;
        reached
            .drain(..)
            .filter_map(|(state, at)| Grid::cell(*radius, state, at))
            .for_each(|cell| cells[cell] = 0);
        reached.push((start, (0, 0)));
        let (mut next, mut tried) = (0, 0);
        while let Some(&(state, (x, y))) = reached.get(next) {
            for &(number, target, step) in &self.leaving[state] {
                let offset = (x + step.0, y + step.1);
                if let Some(cell) =
                    Grid::cell(*radius, target, offset).filter(|&cell| cells[cell] == 0)
                {
                    cells[cell] = number;
                    reached.push((target, offset));
                }
            }
            (next, tried) = (next + 1, tried + 2 + self.leaving[state].len() as u64);
        }
        tried
    }

    /// The flattest and the steepest natural return to `start`, each the shortest in its direction.
    fn extremes(&self, start: usize) -> impl Iterator<Item = Vec<Edge>> {
        let natural = move |&(state, (x, y)): &(usize, Offset)| {
            (state == start && x.min(y) >= 0 && x + y > 0).then_some((x, y))
        };
        [1, -1].into_iter().filter_map(move |side| {
            let beats =
                |a: Offset, b: Offset| (side * (a.0 * b.1 - a.1 * b.0), b.0 + b.1) > (0, a.0 + a.1);
            let mut at = (
                start,
                self.reached
                    .iter()
                    .filter_map(natural)
                    .reduce(|a, b| if beats(b, a) { b } else { a })?,
            );
            let mut edges = Vec::new();
            while at != (start, (0, 0)) {
                let link =
                    &self.links[self.cells[Grid::cell(self.radius, at.0, at.1)?] as usize - 1];
                edges.push(link.edge.clone());
                at = (link.source, (at.1.0 - link.step.0, at.1.1 - link.step.1));
            }
            edges.reverse();
            Some(edges)
        })
    }
}
