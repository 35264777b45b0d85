//! Which nodes a picture shows: all of a small diagram, and otherwise those around the nodes that matter.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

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
    nodes: 36,
    arcs: 72,
};
/// A diagram of this size is laid out within a second or so, and is read by scrolling.
const POSTER: Room = Room {
    nodes: 300,
    arcs: 450,
};

/// A node on the run counts as this many times nearer than another one.
const PULL_OF_RUN: usize = 3;

impl Diagram {
    /// The diagram by itself. A very large one is cut to the part around its initial marking.
    pub fn overview(&self) -> Picture<'_> {
        if self.fits(POSTER) {
            return Picture::whole(self);
        }
        Picture::part(self, &self.grown(&self.sources(), &BTreeSet::new(), POSTER))
    }

    /// A picture with the nodes of `focus`, of which the first matter most. It follows the nodes of `run` further than others.
    pub fn around(&self, focus: &[usize], run: &BTreeSet<usize>) -> Picture<'_> {
        if self.fits(PAGE) {
            return Picture::whole(self);
        }
        let as_drawn = self.fits(POSTER).then(|| Picture::as_in_file(self));
        as_drawn
            .flatten()
            .unwrap_or_else(|| Picture::part(self, &self.grown(focus, run, EXCERPT)))
    }

    /// Whether [`around`](Self::around) shows the whole diagram for any focus.
    pub fn is_small(&self) -> bool {
        self.fits(PAGE)
    }

    fn fits(&self, room: Room) -> bool {
        self.nodes.len() <= room.nodes && self.arcs.len() <= room.arcs
    }

    /// The nodes nearest to `focus`, by Dijkstra's algorithm. The focus itself gets at most a third of the `room`.
    fn grown(&self, focus: &[usize], run: &BTreeSet<usize>, room: Room) -> BTreeSet<usize> {
        let seeds = if focus.is_empty() { &[0] } else { focus };
        let seeds = seeds.iter().take(room.nodes / 3).enumerate();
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
            // Through a hub, everything is near. Its neighbours must not fill the picture.
            let crowding = self.incident[node].len() / 4;
            for next in self.neighbours(node) {
                let length = if run.contains(&next) {
                    1
                } else {
                    PULL_OF_RUN + crowding
                };
                queue.push(Reverse((distance + length, rank, next)));
            }
        }
        chosen
    }
}
