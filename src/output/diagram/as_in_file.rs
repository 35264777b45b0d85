//! The drawing that a net's file has, scaled so that our labels fit.

use std::collections::HashMap;

use super::layout::{RADIUS, midpoint};
use super::{Diagram, Picture};
use crate::frontend::net::Point;

/// The least room between two nodes.
const CLEARANCE: f64 = 22.0;
/// The scale is at most this many times what the median node needs.
const MOST_EXTRA_SCALE: f64 = 1.6;
/// A drawing is not used if it would be wider or higher than this.
const LARGEST_SIDE: f64 = 8_000.0;
/// Some editors give a node's corner and not its centre. So a bend that is this near to being in line with it is put in line.
const SNAP: f64 = 22.0;
/// How far apart nodes go that have the same position, in the file's units.
const SPREAD: f64 = 40.0;

impl<'a> Picture<'a> {
    /// `None` if the file has no drawing that is of use.
    pub(super) fn as_in_file(diagram: &'a Diagram) -> Option<Self> {
        let positions = &spread_out(diagram, diagram.positions.as_ref()?)?;
        let mut picture = Picture::unplaced(diagram, &(0..positions.len()).collect());
        picture.is_as_in_file = true;
        let scale = picture.scale_for(positions)?;
        let scaled = |point: Point| Point {
            x: scale * point.x,
            y: scale * point.y,
        };
        for (&node, shape) in &mut picture.shapes {
            shape.centre = scaled(positions[node]);
        }
        for route in &mut picture.routes {
            let ends = [positions[route.arc.from], positions[route.arc.to]];
            let mut bends = Vec::from_iter(route.arc.bends.iter().map(|&it| snapped(it, ends)));
            let is_opposite = |&arc: &usize| diagram.arcs[arc].to == route.arc.from;
            let mut from_target = diagram.incident[route.arc.to].iter();
            if bends.is_empty() && from_target.any(is_opposite) {
                bends.push(beside_middle(ends, RADIUS / scale));
            }
            route.bends = bends.into_iter().map(scaled).collect();
        }
        let extent = picture.extent();
        (extent.width().max(extent.height()) <= LARGEST_SIDE).then_some(picture)
    }

    /// The least factor at which no two nodes overlap, unless a few pairs would blow the picture up.
    fn scale_for(&self, positions: &[Point]) -> Option<f64> {
        let footprints = Vec::from_iter(self.shapes.values().map(|shape| self.footprint(shape)));
        let apart = |a: usize, b: usize| {
            let (first, second) = (footprints[a], footprints[b]);
            let across = (first.width() + second.width()) / 2.0 + CLEARANCE;
            let down = (first.height() + second.height()) / 2.0 + CLEARANCE;
            let by_x = across / (positions[a].x - positions[b].x).abs();
            by_x.min(down / (positions[a].y - positions[b].y).abs())
        };
        let nodes = 0..positions.len();
        let need = |a| {
            nodes
                .clone()
                .filter(|&b| b != a)
                .map(|b| apart(a, b))
                .fold(0.0, f64::max)
        };
        let mut needs = Vec::from_iter(nodes.clone().map(need));
        needs.sort_by(f64::total_cmp);
        let most = *needs.last().filter(|most| most.is_normal())?;
        Some(most.min(MOST_EXTRA_SCALE * needs[needs.len() / 2]))
    }
}

/// `positions`, with each pile of nodes as a column. WoPeD piles up the transitions of one operator.
/// `None` if most nodes are on piles, as when a tool writes the same position for all.
fn spread_out(diagram: &Diagram, positions: &[Point]) -> Option<Vec<Point>> {
    let mut piles = HashMap::<_, Vec<usize>>::new();
    for (node, position) in positions.iter().enumerate() {
        piles
            .entry([position.x, position.y].map(f64::to_bits))
            .or_default()
            .push(node);
    }
    let mut spread = positions.to_vec();
    let pull = |node: usize| -> f64 {
        let neighbours = diagram.neighbours(node);
        neighbours
            .map(|next| positions[next].y - positions[node].y)
            .sum()
    };
    for pile in piles.values_mut() {
        pile.sort_by(|&first, &second| pull(first).total_cmp(&pull(second)));
        let middle = (pile.len() - 1) as f64 / 2.0;
        for (level, &node) in pile.iter().enumerate() {
            spread[node].y += SPREAD * (level as f64 - middle);
        }
    }
    (2 * piles.len() > positions.len()).then_some(spread)
}

/// The point at this `distance` to the right of the middle of a line.
fn beside_middle([from, to]: [Point; 2], distance: f64) -> Point {
    let middle = midpoint(from, to);
    let factor = distance / (to.x - from.x).hypot(to.y - from.y);
    Point {
        x: middle.x - factor * (to.y - from.y),
        y: middle.y + factor * (to.x - from.x),
    }
}

fn snapped(bend: Point, ends: [Point; 2]) -> Point {
    let snap = |value: f64, lines: [f64; 2]| {
        let near = lines.into_iter().find(|line| (line - value).abs() <= SNAP);
        near.unwrap_or(value)
    };
    let snapped = Point {
        x: snap(bend.x, ends.map(|end| end.x)),
        y: snap(bend.y, ends.map(|end| end.y)),
    };
    if ends.contains(&snapped) {
        bend
    } else {
        snapped
    }
}
