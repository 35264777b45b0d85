//! All that the search has shown reachable, and the tiles that now stand for it.

use std::cmp::Reverse;
use std::rc::Rc;

use super::cover::{self, Chart};
use super::polytope::{Offset, Polytope};
use super::runs::Run;
use super::tile::Tile;
use crate::math::forms::Values;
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
    /// It lies inside the union of these tiles.
    Covered(Vec<usize>),
}

/// A reachable polytope. Only parts and covered ones are tiles.
pub struct Node {
    pub origin: Origin,
    outline: Outline,
}

enum Outline {
    Raw(Polytope),
    Tidy(Rc<Tile>),
}

/// A tile that no others are known to cover.
struct Live {
    node: usize,
    /// A point that it alone has. Until another tile has that, it cannot be covered.
    own_point: Offset,
}

pub struct Atlas<'a> {
    pub system: &'a BySize,
    pub ticker: &'a Ticker<'a>,
    pub nodes: Vec<Node>,
    /// For each state, broadest first: by rank, then without a hidden count, then by density.
    live: Vec<Vec<Live>>,
    /// Every node that has been live, in order.
    pub admitted: Vec<usize>,
    /// The latest tile with several hidden counts that could not be projected away.
    pub stuck: Option<usize>,
    /// Ticks for absorbing one polytope.
    pub allowance: u64,
}

impl<'a> Atlas<'a> {
    pub fn new(system: &'a BySize, ticker: &'a Ticker) -> Self {
        let live = system.states.iter().map(|_| Vec::new()).collect();
        Atlas {
            system,
            ticker,
            nodes: Vec::new(),
            live,
            admitted: Vec::new(),
            stuck: None,
            allowance: u64::MAX,
        }
    }

    pub fn add_raw(&mut self, polytope: Polytope, origin: Origin) -> usize {
        let outline = Outline::Raw(polytope);
        push(&mut self.nodes, Node { origin, outline })
    }

    pub fn add_tile(&mut self, tile: Tile, origin: Origin) -> usize {
        let outline = Outline::Tidy(Rc::new(tile));
        push(&mut self.nodes, Node { origin, outline })
    }

    pub fn polytope(&self, node: usize) -> &Polytope {
        match &self.nodes[node].outline {
            Outline::Raw(polytope) => polytope,
            Outline::Tidy(tile) => &tile.polytope,
        }
    }

    pub fn tile(&self, node: usize) -> &Rc<Tile> {
        match &self.nodes[node].outline {
            Outline::Tidy(tile) => tile,
            Outline::Raw(_) => unreachable!("an image or iterate is never used as a tile"),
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
        self.live[self.polytope(node).state]
            .iter()
            .any(|live| live.node == node)
    }

    /// The counts of a point of `polytope` that none of the tiles `among` has.
    pub fn escape_from(&self, polytope: &Polytope, among: &[usize]) -> Counted<Option<Values>> {
        let tiles = Vec::from_iter(among.iter().map(|&node| self.tile(node).as_ref()));
        cover::escape(polytope, &tiles, self.ticker)
    }

    /// The counts of a point of `polytope` that is not yet known to be reachable.
    pub fn escape(&self, polytope: &Polytope) -> Counted<Option<Values>> {
        self.escape_from(polytope, &self.live(polytope.state))
    }

    /// Makes a tile live, and retires those that are then covered. It has one hidden count at most.
    pub fn admit(&mut self, node: usize) -> Counted {
        let tile = self.tile(node).clone();
        let state = tile.polytope.state;
        let breadth = |node: usize| {
            let tile = self.tile(node);
            (tile.rank(), Reverse(tile.hidden()), Reverse(tile.spacing()))
        };
        let position = self.live[state].partition_point(|live| breadth(live.node) > breadth(node));
        let own_point = tile.polytope.at(&tile.samples[0]);
        self.live[state].insert(position, Live { node, own_point });
        self.admitted.push(node);
        // The narrowest go first, so that of two that cover each other's gaps the broader stays.
        for position in (0..self.live[state].len()).rev() {
            let live = &self.live[state][position];
            self.ticker.tick(3)?;
            if live.node == node || !tile.contains(&live.own_point) {
                continue;
            }
            let mut others = self.live(state);
            let polytope = self.polytope(others.remove(position));
            match self.escape_from(polytope, &others)? {
                Some(counts) => self.live[state][position].own_point = polytope.at(&counts),
                None => drop(self.live[state].remove(position)),
            }
        }
        Ok(())
    }
}
