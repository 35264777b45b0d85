//! The exploration of a system with two counters: a DAG of linear sets, each reachable in full.
//!
//! A node is a rule applied to earlier nodes, or an earlier node with more periods. Three searches choose which
//! nodes to make until their union is closed under the rules: [`paper`], [`best_first`] and [`bitset`].
//!
//! | module | job |
//! |---|---|
//! | [`driver`] | folds the model, runs a search, and answers the goals |
//! | [`lift`] | writes nodes and witnesses into a certificate about the unfolded model |
//! | [`accelerate`] | turns cycles into periods |
//! | [`known`], [`index`] | keep the nodes found so far, and find one that contains a set |
//! | [`witness`] | shows that a set lies inside several nodes together |
//! | [`thin`], [`closure`] | use that to drop nodes, and to show that the rest are closed |
//!
//! The last four rows work on integers of any size. [`bitset`] has its own counterparts on machine integers.

mod accelerate;
mod best_first;
mod bitset;
mod closure;
mod driver;
mod index;
mod known;
mod lift;
mod paper;
mod thin;
mod witness;

use std::rc::Rc;

pub use driver::{BestFirst, Bitset};
pub use paper::Paper;
use witness::Witness;

use crate::math::Point;
use crate::math::periodic::{Periods, Pool};
use crate::model::system::{Inputs, System};
use crate::ticks::{Counted, Ticker};

/// The configurations `state(base + Per(periods))`: the paper's `q(z + P)`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct LinearSet {
    pub state: usize,
    pub base: Point,
    pub periods: Periods,
}

/// A set that is reachable in full, and why.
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
}

/// A rule, and a node for each of its inputs.
#[derive(Clone)]
struct Application {
    rule: usize,
    inputs: Inputs,
}

impl Application {
    fn new(rule: usize, inputs: &[usize]) -> Application {
        let inputs = inputs.into();
        Application { rule, inputs }
    }
}

impl From<Application> for Origin {
    fn from(Application { rule, inputs }: Application) -> Origin {
        Origin::Rule { rule, inputs }
    }
}

/// A rule with one input left open, and the bases of nodes for the others.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Edge {
    pub rule: usize,
    pub open: usize,
    pub others: Inputs,
}

impl Edge {
    /// `rule` applied to the nodes `inputs`, as an edge from input number `open`.
    fn through(rule: usize, inputs: &[usize], open: usize) -> Edge {
        let mut others = Inputs::from_slice(inputs);
        others.remove(open);
        Edge { rule, open, others }
    }
}

/// Edges that lead from a state back to it, and can be taken from any point that is at least `guard`.
pub struct Cycle {
    pub edges: Vec<Edge>,
    /// How often the edges are taken. The guard and the displacement are those of all rounds together.
    pub rounds: i64,
    pub guard: Point,
    pub displacement: Point,
}

impl Cycle {
    /// This cycle, taken so many `times` in a row.
    fn repeated(self, times: i64) -> Cycle {
        let before_last = self.displacement.times(&(times - 1).into());
        Cycle {
            edges: self.edges,
            rounds: self.rounds * times,
            guard: self.guard.join(&(&self.guard - &before_last)),
            displacement: &before_last + &self.displacement,
        }
    }
}

/// Every node made so far. Nodes are never changed or removed, so that their numbers and proofs stay valid.
pub struct Exploration<'a> {
    pub system: &'a System,
    pub ticker: &'a Ticker<'a>,
    pub pool: Pool,
    pub nodes: Vec<Node>,
    /// What [`bitset`] has left, if it has made the nodes.
    small_sums: Option<bitset::SmallSums<'a>>,
}

/// Nodes whose union is closed under every rule, and the witnesses of that.
pub struct Fixpoint {
    pub nodes: Vec<usize>,
    witnesses: Vec<Witness>,
}

/// Sees each node that enlarges the known set, and returns `true` to end the exploration.
pub type Observer<'a> = &'a mut dyn FnMut(&mut Exploration, usize) -> Counted<bool>;

impl<'a> Exploration<'a> {
    pub fn new(system: &'a System, ticker: &'a Ticker) -> Exploration<'a> {
        Exploration {
            system,
            ticker,
            pool: Pool::new(),
            nodes: Vec::new(),
            small_sums: None,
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

    /// What `rule` makes from `inputs`, with minimal periods: the paper's `q(a + z' + P')`.
    /// Its base may be negative.
    fn image(&mut self, rule: usize, inputs: &[usize]) -> Counted<LinearSet> {
        self.ticker.tick(1 + inputs.len() as u64)?;
        let mut periods = Periods::NONE;
        for &input in inputs {
            periods = self
                .pool
                .sum(periods, self.nodes[input].set.periods, self.ticker)?;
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
        if image.periods == Periods::NONE {
            return Ok(());
        }
        let offsets = self
            .pool
            .basis(image.periods, &image.base.deficit(), self.ticker)?;
        for offset in offsets.iter() {
            let base = &image.base + offset;
            visit(self, LinearSet { base, ..image })?;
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
