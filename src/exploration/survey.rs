//! A search for the short cycles of a component that point along the edges of its cone.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::system::{Component, choices};
use super::{Cycle, Edge, Exploration};
use crate::arith::Int;
use crate::race::Step;

type Offset = (i32, i32);

/// The edges that leave each state, with their targets and displacements.
type Graph = FxHashMap<usize, Vec<(usize, Offset, Edge)>>;

/// Displacements beyond this are left to the other searches.
const LARGEST: f64 = 10_000.0;

impl Exploration<'_> {
    /// For each state, the flattest and the steepest natural cycle among the `reach` nearest points.
    /// `sides` lists nodes whose bases may stand for a state's other inputs.
    pub(super) fn survey(&self, component: &Component, sides: &FxHashMap<usize, Vec<usize>>, reach: usize) -> Step<Vec<Cycle>> {
        let (graph, mut cycles) = (self.graph(component, sides)?, Vec::new());
        for &start in &component.states {
            // Each point remembers the point and the edge that led to it.
            let mut seen = IndexMap::<_, Option<(usize, &Edge)>, FxBuildHasher>::from_iter([((start, (0, 0)), None)]);
            let mut queue = BinaryHeap::from([Reverse((0, 0))]);
            let mut returns: Vec<(Offset, usize)> = Vec::new();
            while let Some(Reverse((_, at))) = queue.pop().filter(|_| seen.len() < reach) {
                let Some((&(state, (x, y)), _)) = seen.get_index(at) else { break };
                for (target, step, edge) in graph.get(&state).into_iter().flatten() {
                    self.meter.tick(2)?;
                    let (offset, index) = ((x + step.0, y + step.1), seen.len());
                    let distance = offset.0.abs() + offset.1.abs();
                    if distance < 1 << 24 {
                        seen.entry((*target, offset)).or_insert_with(|| {
                            queue.push(Reverse((distance, index)));
                            returns.extend((*target == start && offset.0 >= 0 && offset.1 >= 0).then_some((offset, index)));
                            Some((at, edge))
                        });
                    }
                }
            }
            returns.sort_by_key(|(offset, _)| offset.0 + offset.1);
            let turn = |a: Offset, b: Offset| i64::from(a.0) * i64::from(b.1) - i64::from(a.1) * i64::from(b.0);
            for side in [1, -1] {
                let extreme = returns.iter().reduce(|best, next| if side * turn(next.0, best.0) > 0 { next } else { best });
                if let Some(&(_, end)) = extreme {
                    let path = std::iter::successors(seen[end], |&(previous, _)| seen[previous]);
                    let mut edges = Vec::from_iter(path.map(|(_, edge)| edge.clone()));
                    edges.reverse();
                    cycles.push(self.cycle(edges));
                }
            }
        }
        Ok(cycles)
    }

    fn graph(&self, component: &Component, sides: &FxHashMap<usize, Vec<usize>>) -> Step<Graph> {
        let mut graph = Graph::from_iter(component.states.iter().map(|&state| (state, Vec::new())));
        let small = |value: &Int| Some(value.approximate()).filter(|it| it.abs() < LARGEST).map(|it| it as i32);
        for &number in &component.rules {
            let rule = &self.system.rules[number];
            for (open, source) in rule.inputs.iter().enumerate() {
                let Some(edges) = graph.get_mut(source) else { continue };
                let mut lists = Vec::from_iter(rule.inputs.iter().map(|q| sides.get(q).map_or(&[][..], Vec::as_slice)));
                lists.remove(open);
                choices(&lists, |others| {
                    let (step, edge) = (self.shifted(number, others), Edge { rule: number, open, others: others.into() });
                    edges.extend(small(&step.x).zip(small(&step.y)).map(|step| (rule.output, step, edge)));
                    self.meter.tick(2)
                })?;
            }
        }
        Ok(graph)
    }
}
