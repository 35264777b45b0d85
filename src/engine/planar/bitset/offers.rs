//! Candidate periods, or *offers*: the displacements of the cycles in the derivations of some nodes.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::Saturation;
use super::library::{Cycle, Edge};
use crate::math::Pair;
use crate::ticks::Counted;

/// Which input a walk to the ancestors follows, where several are in the component.
#[derive(Clone, Copy)]
enum Line {
    Newest,
    Random,
}

/// A way from an ancestor down to a node in the same state.
#[derive(Clone, Copy)]
struct Descent {
    node: usize,
    line: Line,
    ancestor: usize,
}

/// Two descents that move the base by the same amount.
pub struct Offer {
    /// From the oldest ancestor, so that the most nodes inherit its period.
    earliest: Descent,
    /// To the newest node, so that the search does not get there again without that period.
    latest: Descent,
}

/// By how far they move the base. That is not zero, and may be negative.
pub type Offers = IndexMap<Pair, Offer, FxBuildHasher>;

impl Offer {
    /// The newest node that it leads to.
    pub fn node(&self) -> usize {
        self.latest.node
    }

    /// Its cycles, each taken `rounds` times, with the slack that makes up `period`.
    pub fn cycles(&self, search: &Saturation, rounds: i32, period: Pair) -> [Cycle; 2] {
        [self.earliest, self.latest]
            .map(|descent| Cycle::new(edges(search, descent), rounds, period))
    }
}

/// The offers that lead to `nodes`, which are in increasing order.
pub fn offers(search: &Saturation, nodes: &[usize]) -> Counted<Offers> {
    let mut offers = Offers::default();
    for &node in nodes {
        let own = &search.nodes[node];
        for line in [Line::Newest, Line::Random] {
            for Link { child, open } in walk(search, node, line) {
                search.ticker.tick(1)?;
                let ancestor = search.nodes[child].inputs[open];
                let shift = own.base - search.nodes[ancestor].base;
                if search.nodes[ancestor].state != own.state || shift == Pair::ZERO {
                    continue;
                }
                let descent = Descent {
                    node,
                    line,
                    ancestor,
                };
                let offer = offers.entry(shift).or_insert(Offer {
                    earliest: descent,
                    latest: descent,
                });
                offer.latest = descent;
                if ancestor < offer.earliest.ancestor {
                    offer.earliest = descent;
                }
            }
        }
    }
    Ok(offers)
}

/// A node, and which of its inputs a walk goes to next.
struct Link {
    child: usize,
    open: usize,
}

/// Walks up from `node` for as long as it stays in the component. It takes the same way each time.
fn walk(search: &Saturation, mut node: usize, line: Line) -> impl Iterator<Item = Link> {
    let component = |node: usize| search.component_of[search.nodes[node].state];
    let mut random = fastrand::Rng::with_seed(node as u64);
    std::iter::from_fn(move || {
        let child = node;
        let inputs = &search.nodes[child].inputs;
        let inside = (0..inputs.len()).filter(|&open| component(inputs[open]) == component(child));
        let open = inside.max_by_key(|&open| match line {
            Line::Newest => inputs[open] as u64,
            Line::Random => random.u64(..),
        })?;
        node = inputs[open];
        Some(Link { child, open })
    })
}

fn edges(search: &Saturation, descent: Descent) -> Vec<Edge> {
    let mut edges = Vec::new();
    for Link { child, open } in walk(search, descent.node, descent.line) {
        let child = &search.nodes[child];
        let mut others = child.inputs.clone();
        let parent = others.remove(open);
        edges.push(Edge {
            rule: child.rule,
            open,
            source: search.nodes[parent].state,
            displacement: search.shifted(child.rule, &others),
            others,
        });
        if parent == descent.ancestor {
            break;
        }
    }
    edges.reverse();
    edges
}
