//! All that the search has shown reachable, and the polyhedra that now stand for it.

use std::cmp::Reverse;
use std::rc::Rc;

use super::cover::{self, Chart};
use super::normal_form::NormalForm;
use super::runs::Run;
use crate::math::forms::Values;
use crate::math::polyhedra::{Offset, Polyhedron};
use crate::proof::builder::push;
use crate::ticks::{Counted, Ticker};
use crate::transform::fold::BySize;

/// Why a node is reachable. Each refers only to earlier nodes.
pub enum Origin {
    Image {
        rule: usize,
        inputs: Vec<usize>,
    },
    Iterate {
        from: usize,
        cycle: Rc<Run>,
    },
    /// It lies inside the node `whole`, at the chart's counts.
    Part {
        whole: usize,
        chart: Chart,
    },
    /// It lies inside the union of these nodes.
    Covered(Vec<usize>),
}

/// A reachable polyhedron. Only parts and covered ones are in normal form.
pub struct Node {
    pub origin: Origin,
    outline: Outline,
}

enum Outline {
    Raw(Polyhedron),
    Normal(Rc<NormalForm>),
}

/// A polyhedron in normal form that no others are known to cover.
struct Live {
    node: usize,
    /// A point that it alone has. Until another polyhedron has that, it cannot be covered.
    own_point: Offset,
}

pub struct Search<'a> {
    pub system: &'a BySize,
    pub ticker: &'a Ticker<'a>,
    pub nodes: Vec<Node>,
    /// For each state, broadest first: by rank, then without an existential variable, then by density.
    live: Vec<Vec<Live>>,
    /// Every node that has been live, in order.
    pub admitted: Vec<usize>,
    /// The latest polyhedron with several existential variables that could not be projected away.
    pub stuck: Option<usize>,
    /// Ticks for absorbing one polyhedron.
    pub allowance: u64,
}

impl<'a> Search<'a> {
    pub fn new(system: &'a BySize, ticker: &'a Ticker) -> Self {
        let live = system.states.iter().map(|_| Vec::new()).collect();
        Search {
            system,
            ticker,
            nodes: Vec::new(),
            live,
            admitted: Vec::new(),
            stuck: None,
            allowance: u64::MAX,
        }
    }

    pub fn add_raw(&mut self, polyhedron: Polyhedron, origin: Origin) -> usize {
        let outline = Outline::Raw(polyhedron);
        push(&mut self.nodes, Node { origin, outline })
    }

    pub fn add_normal_form(&mut self, normal_form: NormalForm, origin: Origin) -> usize {
        let outline = Outline::Normal(Rc::new(normal_form));
        push(&mut self.nodes, Node { origin, outline })
    }

    pub fn polyhedron(&self, node: usize) -> &Polyhedron {
        match &self.nodes[node].outline {
            Outline::Raw(polyhedron) => polyhedron,
            Outline::Normal(normal_form) => &normal_form.polyhedron,
        }
    }

    pub fn normal_form(&self, node: usize) -> &Rc<NormalForm> {
        match &self.nodes[node].outline {
            Outline::Normal(normal_form) => normal_form,
            Outline::Raw(_) => unreachable!("an image or iterate is never used as a normal form"),
        }
    }

    /// The live nodes of `state`, broadest first.
    pub fn live(&self, state: usize) -> Vec<usize> {
        self.live[state].iter().map(|live| live.node).collect()
    }

    /// The live nodes, state by state.
    pub fn all_live(&self) -> Vec<usize> {
        self.live.iter().flatten().map(|live| live.node).collect()
    }

    pub fn is_live(&self, node: usize) -> bool {
        self.live[self.polyhedron(node).state]
            .iter()
            .any(|live| live.node == node)
    }

    /// The counts of a point of `polyhedron` that none of the polyhedra `among` has.
    pub fn escape_from(&self, polyhedron: &Polyhedron, among: &[usize]) -> Counted<Option<Values>> {
        let normal_forms =
            Vec::from_iter(among.iter().map(|&node| self.normal_form(node).as_ref()));
        cover::escape(polyhedron, &normal_forms, self.ticker)
    }

    /// The counts of a point of `polyhedron` that is not yet known to be reachable.
    pub fn escape(&self, polyhedron: &Polyhedron) -> Counted<Option<Values>> {
        self.escape_from(polyhedron, &self.live(polyhedron.state))
    }

    /// Makes a polyhedron live, and retires those that are then covered. It has one existential variable at most.
    pub fn admit(&mut self, node: usize) -> Counted {
        let normal_form = self.normal_form(node).clone();
        let state = normal_form.polyhedron.state;
        let breadth = |node: usize| {
            let normal_form = self.normal_form(node);
            (
                normal_form.rank(),
                Reverse(normal_form.hidden()),
                Reverse(normal_form.spacing()),
            )
        };
        let position = self.live[state].partition_point(|live| breadth(live.node) > breadth(node));
        let own_point = normal_form.polyhedron.at(&normal_form.samples[0]);
        self.live[state].insert(position, Live { node, own_point });
        self.admitted.push(node);
        // The narrowest go first, so that of two that cover each other's gaps the broader stays.
        for position in (0..self.live[state].len()).rev() {
            let live = &self.live[state][position];
            self.ticker.tick(3)?;
            if live.node == node || !normal_form.contains(&live.own_point) {
                continue;
            }
            let mut others = self.live(state);
            let polyhedron = self.polyhedron(others.remove(position));
            match self.escape_from(polyhedron, &others)? {
                Some(counts) => self.live[state][position].own_point = polyhedron.at(&counts),
                None => drop(self.live[state].remove(position)),
            }
        }
        Ok(())
    }
}
