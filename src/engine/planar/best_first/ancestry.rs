//! Finding cycles on the way that led to a node.

use rustc_hash::FxHashSet;

use crate::engine::planar::{Cycle, Edge, Exploration, Origin};
use crate::math::Point;
use crate::ticks::Counted;
use crate::tuning::best_first::ANCESTORS_PER_NODE;

#[derive(Default)]
pub struct Ancestry {
    /// Ancestors that may still be looked at. Long walks are paid for by later nodes.
    credit: isize,
}

/// A node that the walk has reached. The first is the one where it starts.
struct Ancestor {
    node: usize,
    /// Where its child is in the walk.
    child: usize,
    /// Which input of the child it is.
    open: usize,
    /// Of the path from it to the start.
    displacement: Point,
}

impl Ancestry {
    /// Adds the credit for one new node.
    pub fn earn(&mut self) {
        self.credit += ANCESTORS_PER_NODE.get();
    }

    /// Up to `count` paths to `node` from ancestors in its state, nearest first.
    pub fn cycles(
        &mut self,
        exploration: &Exploration,
        node: usize,
        component_of: &[usize],
        count: usize,
    ) -> Counted<Vec<Cycle>> {
        let state = exploration.nodes[node].set.state;
        let reach = if self.credit > 0 {
            usize::MAX
        } else {
            // This is less than a node earns, so the debt shrinks.
            ANCESTORS_PER_NODE.get() as usize / 2
        };
        let mut walk = vec![Ancestor {
            node: exploration.unpumped(node),
            child: 0,
            open: 0,
            displacement: Point::ZERO,
        }];
        let mut seen = FxHashSet::default();
        let mut cycles = Vec::new();
        let mut next = 0;
        while next < walk.len().min(reach) && cycles.len() < count {
            exploration.ticker.tick(2)?;
            let ancestor = &exploration.nodes[walk[next].node];
            let displacement = &walk[next].displacement;
            if ancestor.set.state == state && !displacement.is_zero() {
                cycles.push(exploration.cycle(path_to_start(exploration, &walk, next)));
            }
            if let Origin::Rule { rule, inputs } = &ancestor.origin {
                let total = displacement + &exploration.shifted(*rule, inputs);
                for (open, &input) in inputs.iter().enumerate() {
                    let set = &exploration.nodes[input].set;
                    if component_of[set.state] == component_of[state] && seen.insert(input) {
                        walk.push(Ancestor {
                            node: exploration.unpumped(input),
                            child: next,
                            open,
                            displacement: &total - &set.base,
                        });
                    }
                }
            }
            next += 1;
        }
        self.credit -= next as isize;
        Ok(cycles)
    }
}

/// The edges from entry `at` of `walk` to its start.
fn path_to_start(exploration: &Exploration, walk: &[Ancestor], mut at: usize) -> Vec<Edge> {
    let mut edges = Vec::new();
    while at != 0 {
        let Ancestor { child, open, .. } = walk[at];
        if let Origin::Rule { rule, inputs } = &exploration.nodes[walk[child].node].origin {
            edges.push(Edge::through(*rule, inputs, open));
        }
        at = child;
    }
    edges
}
