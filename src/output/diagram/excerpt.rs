//! Which nodes a picture shows: all of a small diagram, and otherwise those around the nodes that matter.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use indexmap::IndexSet;

use super::{Diagram, Picture};

/// How much a picture may hold.
#[derive(Clone, Copy)]
struct Room {
    nodes: usize,
    arcs: usize,
}

/// A diagram of this size is legible on one page. An excerpt is smaller, since its nodes need more room.
const PAGE: Room = Room {
    nodes: 60,
    arcs: 120,
};
const EXCERPT: Room = Room {
    nodes: 48,
    arcs: 96,
};
/// A run with up to so many nodes is drawn from its start, with a few more nodes around the finding.
const WHOLE_RUN: usize = 110;
const AROUND_RUN: usize = 12;
/// A diagram of this size is laid out within a second or so, and is read by scrolling.
const POSTER: Room = Room {
    nodes: 300,
    arcs: 450,
};

/// A node on the run counts as this many times nearer than another one.
const PULL_OF_RUN: usize = 3;
/// The neighbours of a node count as one further for every so many of its arcs, so that those of a hub do not fill the picture.
const ARCS_PER_DETOUR: usize = 4;

impl Diagram {
    /// The whole diagram, if it is legible on one page or the file has its own drawing.
    pub fn page(&self) -> Option<Picture<'_>> {
        if self.fits(PAGE) {
            return Some(Picture::whole(self));
        }
        self.fits(POSTER).then(|| Picture::as_in_file(self))?
    }

    /// The whole diagram, unless it is very large.
    pub fn poster(&self) -> Option<Picture<'_>> {
        self.fits(POSTER).then(|| Picture::whole(self))
    }

    /// The same, or else the part around the initial marking.
    pub fn overview(&self) -> Picture<'_> {
        let start = || self.grown(&self.sources(), &BTreeSet::new(), POSTER);
        self.poster()
            .unwrap_or_else(|| Picture::in_layers(self, &start()))
    }

    /// The part around `focus`, of which the first nodes matter most. It has all nodes of a short `run`, and follows a long one.
    pub fn excerpt(&self, focus: &[usize], run: &BTreeSet<usize>) -> Picture<'_> {
        let mut nodes = BTreeSet::from_iter(run.iter().chain(focus).copied());
        let neighbours = nodes.iter().flat_map(|&node| self.neighbours(node));
        let inner_arcs = neighbours.filter(|next| nodes.contains(next)).count() / 2;
        if run.is_empty() || nodes.len() > WHOLE_RUN || inner_arcs > 2 * WHOLE_RUN {
            return Picture::in_layers(self, &self.grown(focus, run, EXCERPT));
        }
        // These show where a missing token would have come from, and what a waiting transition would lead to.
        let arcs = focus.iter().flat_map(|&node| &self.incident[node]);
        let arcs = arcs.map(|&arc| &self.arcs[arc]);
        let into_places = arcs.filter(|arc| arc.to < self.places);
        let near = into_places.flat_map(|arc| [arc.from, arc.to]);
        let near = IndexSet::<usize>::from_iter(near.filter(|node| !nodes.contains(node)));
        nodes.extend(near.into_iter().take(AROUND_RUN));
        Picture::in_layers(self, &nodes)
    }

    fn fits(&self, room: Room) -> bool {
        self.nodes.len() <= room.nodes && self.arcs.len() <= room.arcs
    }

    /// The nodes nearest to `focus`, by Dijkstra's algorithm. The focus itself gets at most half of the `room`.
    fn grown(&self, focus: &[usize], run: &BTreeSet<usize>, room: Room) -> BTreeSet<usize> {
        let seeds = if focus.is_empty() { &[0] } else { focus };
        let seeds = seeds.iter().take(room.nodes / 2).enumerate();
        let mut queue = BinaryHeap::from_iter(seeds.map(|(rank, &node)| Reverse((0, rank, node))));
        let mut chosen = BTreeSet::new();
        let mut arcs = 0;
        while chosen.len() < room.nodes
            && let Some(Reverse((distance, rank, node))) = queue.pop()
        {
            if chosen.contains(&node) {
                continue;
            }
            arcs += self
                .neighbours(node)
                .filter(|it| chosen.contains(it))
                .count();
            if arcs > room.arcs {
                break;
            }
            chosen.insert(node);
            let detour = self.incident[node].len() / ARCS_PER_DETOUR;
            for next in self.neighbours(node) {
                let length = if run.contains(&next) {
                    1
                } else {
                    PULL_OF_RUN + detour
                };
                queue.push(Reverse((distance + length, rank, next)));
            }
        }
        chosen
    }
}
