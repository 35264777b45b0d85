//! The exploration of a system with two counters: a DAG of linear sets, each reachable in full.

mod accelerate;
mod auto;
mod closure;
mod cover;
mod known;
mod library;
pub mod lift;
mod paper;
mod queue;
mod sums;
mod survey;

use std::rc::Rc;

use crate::model::system::{Inputs, System};
pub use closure::{Case, Reason, Safe};

use crate::Strategy;
use crate::math::Point;
use crate::math::periodic::{Periods, Pool};
use crate::meter::{Counted, Meter};

/// The configurations `state(base + Per(periods))`: the paper's `q(z + P)`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct LinearSet {
    pub state: usize,
    pub base: Point,
    pub periods: Periods,
}

pub struct Node {
    pub set: LinearSet,
    pub origin: Origin,
}

#[derive(Clone)]
pub enum Origin {
    /// A rule applied to earlier nodes.
    Rule { rule: usize, inputs: Inputs },
    /// Node `from`, with the period `offset + displacement` of a cycle for each offset.
    /// `first` is the node that this chain of pumps starts from.
    Pump {
        from: usize,
        first: usize,
        cycle: Rc<Cycle>,
        offsets: Rc<[Point]>,
    },
    /// Everything, for a state that no question depends on. It is not claimed to be reachable.
    Assumed,
}

/// A rule with one input left open, and the bases of nodes for the others.
#[derive(Clone)]
pub struct Edge {
    pub rule: usize,
    pub open: usize,
    pub others: Inputs,
}

/// Edges that lead from a state back to it, and can be taken from any point that is at least `guard`.
pub struct Cycle {
    pub edges: Vec<Edge>,
    pub guard: Point,
    pub displacement: Point,
}

pub struct Exploration<'a> {
    pub system: &'a System,
    pub meter: &'a Meter<'a>,
    pub pool: Pool,
    pub nodes: Vec<Node>,
}

/// Nodes whose union is closed under every rule, and the witnesses of that.
pub struct Fixpoint {
    pub nodes: Vec<usize>,
    pub cases: Vec<Case>,
}

/// Sees each node that enlarges the known set, and returns `true` to end the exploration.
pub type Observer<'a> = &'a mut dyn FnMut(&mut Exploration, usize) -> Counted<bool>;

impl<'a> Exploration<'a> {
    pub fn new(system: &'a System, meter: &'a Meter) -> Exploration<'a> {
        Exploration {
            system,
            meter,
            pool: Pool::new(),
            nodes: Vec::new(),
        }
    }

    /// Explores to a fixpoint, unless `observer` ends it. The `ignored` states may be taken to be everything.
    pub fn run(
        &mut self,
        strategy: Strategy,
        ignored: &[usize],
        observer: Observer,
    ) -> Counted<Option<Fixpoint>> {
        match strategy {
            Strategy::Auto => auto::explore(self, ignored, observer),
            Strategy::Pruned | Strategy::Paper => {
                paper::explore(self, strategy == Strategy::Pruned, observer)
            }
        }
    }

    fn push(&mut self, set: LinearSet, origin: Origin) -> usize {
        self.nodes.push(Node { set, origin });
        self.nodes.len() - 1
    }

    /// The displacement of `rule` plus the bases of `inputs`.
    pub fn shifted(&self, rule: usize, inputs: &[usize]) -> Point {
        let displacement = self.system.rules[rule].displacement.clone();
        inputs.iter().fold(displacement, |sum, &input| {
            &sum + &self.nodes[input].set.base
        })
    }

    /// The periods of `inputs`, all in one list as the checker has them.
    pub fn listed_periods(&mut self, inputs: &[usize]) -> Periods {
        inputs.iter().fold(Periods::NONE, |all, &input| {
            self.pool.union(all, self.nodes[input].set.periods)
        })
    }

    /// What `rule` makes from `inputs`, with minimal periods. Its base may be negative.
    fn image(&mut self, rule: usize, inputs: &[usize]) -> Counted<LinearSet> {
        self.meter.tick(1 + inputs.len() as u64)?;
        let mut periods = Periods::NONE;
        for &input in inputs {
            periods = self
                .pool
                .sum(periods, self.nodes[input].set.periods, self.meter)?;
        }
        Ok(LinearSet {
            state: self.system.rules[rule].output,
            base: self.shifted(rule, inputs),
            periods,
        })
    }

    /// Visits the linear sets whose union is the natural part of `rule`'s image.
    fn children(
        &mut self,
        rule: usize,
        inputs: &[usize],
        mut visit: impl FnMut(&mut Self, LinearSet) -> Counted,
    ) -> Counted {
        let image = self.image(rule, inputs)?;
        if image.base.is_natural() {
            return visit(self, image);
        }
        if image.periods != Periods::NONE {
            for offset in self
                .pool
                .basis(image.periods, &image.base.deficit(), self.meter)?
                .iter()
            {
                visit(
                    self,
                    LinearSet {
                        base: &image.base + offset,
                        ..image
                    },
                )?;
            }
        }
        Ok(())
    }

    /// The node before any pump that `node` stems from.
    fn unpumped(&self, node: usize) -> usize {
        if let Origin::Pump { first, .. } = self.nodes[node].origin {
            first
        } else {
            node
        }
    }
}
