//! The ancestors of a node, and the paths from them to it.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::engine::planar::{Application, Edge};
use crate::ticks::{Counted, Ticker};

/// The rule and the parents of each expanded node: the paper's relation `→`.
pub type Parents = FxHashMap<usize, Application>;

/// The strict ancestors of the node `n` that is being processed: the paper's `Anc(n)`, without `n`.
pub struct Ancestors {
    /// How `n` was made.
    own: Application,
    /// Nearest first.
    descents: IndexMap<usize, Descent, FxBuildHasher>,
}

/// The first edge of a shortest path from an ancestor to `n`.
#[derive(Clone, Copy)]
struct Descent {
    /// `None` for `n`, which has no number yet.
    child: Option<usize>,
    /// Which of the child's parents the ancestor is.
    position: usize,
}

impl Ancestors {
    /// The ancestors of the node that `own` makes, found breadth first.
    pub fn of(own: &Application, parents: &Parents, ticker: &Ticker) -> Counted<Ancestors> {
        let mut descents = IndexMap::default();
        let mut child = None;
        for next in 0.. {
            ticker.tick(4)?;
            let application = child.map_or(own, |child| &parents[&child]);
            for (position, &parent) in application.inputs.iter().enumerate() {
                descents
                    .entry(parent)
                    .or_insert(Descent { child, position });
            }
            let Some((&ancestor, _)) = descents.get_index(next) else {
                break;
            };
            child = Some(ancestor);
        }
        let own = own.clone();
        Ok(Ancestors { own, descents })
    }

    /// Nearest first.
    pub fn nodes(&self) -> impl Iterator<Item = usize> {
        self.descents.keys().copied()
    }

    /// The edges from `ancestor` down to the node.
    pub fn path_from(
        &self,
        ancestor: usize,
        parents: &Parents,
        ticker: &Ticker,
    ) -> Counted<Vec<Edge>> {
        let mut edges = Vec::new();
        let mut at = Some(ancestor);
        while let Some(node) = at {
            ticker.tick(4)?;
            let Descent { child, position } = self.descents[&node];
            let application = child.map_or(&self.own, |child| &parents[&child]);
            edges.push(Edge::through(
                application.rule,
                &application.inputs,
                position,
            ));
            at = child;
        }
        Ok(edges)
    }
}
