//! Where the nodes and arcs of a picture go: where the file puts them, or else in layers from the top down.

use std::collections::{BTreeMap, BTreeSet};

use dagre::graph::{Graph, GraphOptions};
use dagre::{EdgeLabel, LayoutOptions, NodeLabel};

use super::label::Label;
use super::{Arc, Diagram, Kind};
use crate::frontend::net::Point;

pub const RADIUS: f64 = 13.0;
/// Between a place and its label.
pub const LABEL_GAP: f64 = 5.0;
/// Around the whole picture. The step numbers of a transition stand there too.
const MARGIN: f64 = 22.0;
/// The least room between two nodes of the file's own drawing.
const CLEARANCE: f64 = 22.0;
/// The file's drawing is not used if it would be wider or higher than this.
const LARGEST_SIDE: f64 = 8_000.0;
/// Some editors give a node's corner and not its centre. So a bend that is this near to being in line with it is put in line.
const SNAP: f64 = 22.0;

/// Some nodes of a diagram and the arcs between them, laid out.
pub struct Picture<'a> {
    pub(super) diagram: &'a Diagram,
    /// By node.
    pub(super) shapes: BTreeMap<usize, Shape>,
    pub(super) routes: Vec<Route<'a>>,
    /// The label of a place is below it, and otherwise on its right.
    pub(super) is_as_in_file: bool,
}

pub(super) struct Shape {
    pub centre: Point,
    pub width: f64,
    pub height: f64,
    pub label: Label,
    pub is_round: bool,
}

pub(super) struct Route<'a> {
    pub arc: &'a Arc,
    /// The points between its two shapes.
    pub bends: Vec<Point>,
}

/// A rectangle, by its least and its greatest corner.
#[derive(Clone, Copy)]
pub(super) struct Extent {
    pub least: Point,
    pub most: Point,
}

impl<'a> Picture<'a> {
    pub(super) fn whole(diagram: &'a Diagram) -> Self {
        let all = || (0..diagram.nodes.len()).collect();
        Picture::as_in_file(diagram).unwrap_or_else(|| Picture::part(diagram, &all()))
    }

    /// `nodes` in layers, by Sugiyama's method.
    pub(super) fn part(diagram: &'a Diagram, nodes: &BTreeSet<usize>) -> Self {
        let mut picture = Picture::unplaced(diagram, nodes);
        let mut graph = Graph::with_options(GraphOptions {
            directed: true,
            multigraph: true,
            compound: false,
        });
        // Places and transitions are in different layers. If all places are equally wide, no label meets the next place.
        let places = picture.shapes.values().filter(|shape| shape.is_round);
        let widest_label = places.map(|shape| shape.label.width()).fold(0.0, f64::max);
        // Cycles are broken by a depth-first search in this order, so the flow leads away from the sources.
        let sources = diagram.sources();
        for node in sources.iter().filter(|it| nodes.contains(it)).chain(nodes) {
            let shape = &picture.shapes[node];
            let beside = if shape.is_round { widest_label } else { 0.0 };
            let slot = NodeLabel {
                width: shape.width + beside,
                height: shape.height.max(shape.label.height()),
                ..NodeLabel::default()
            };
            graph.set_node(key(*node), Some(slot));
        }
        for (number, route) in picture.routes.iter().enumerate() {
            let Arc { from, to, .. } = *route.arc;
            let label = Some(EdgeLabel::default());
            graph.set_edge(key(from), key(to), label, Some(&key(number)));
        }
        let options = LayoutOptions {
            nodesep: 26.0,
            edgesep: 16.0,
            ranksep: 24.0,
            ..LayoutOptions::default()
        };
        dagre::layout(&mut graph, Some(options));

        for (&node, shape) in &mut picture.shapes {
            let slot = graph.node(&key(node));
            shape.centre.x = slot.and_then(|slot| slot.x).unwrap_or_default();
            shape.centre.y = slot.and_then(|slot| slot.y).unwrap_or_default();
        }
        for (number, route) in picture.routes.iter_mut().enumerate() {
            let edge = graph.edge(&key(route.arc.from), &key(route.arc.to), Some(&key(number)));
            if let Some([_, inner @ .., _]) = edge.map(|edge| &edge.points[..]) {
                route.bends = inner
                    .iter()
                    .map(|&dagre::Point { x, y }| Point { x, y })
                    .collect();
            }
        }
        picture
    }

    /// The file's own drawing, scaled so that the labels have room. `None` if it has none, or piles nodes up.
    pub(super) fn as_in_file(diagram: &'a Diagram) -> Option<Self> {
        let positions = diagram.positions.as_ref()?;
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
        Some(most.min(1.6 * needs[needs.len() / 2]))
    }

    fn unplaced(diagram: &'a Diagram, nodes: &BTreeSet<usize>) -> Self {
        let leaving = |&node: &usize| {
            let arcs = diagram.incident[node].iter().map(|&arc| &diagram.arcs[arc]);
            arcs.filter(move |arc| arc.from == node && nodes.contains(&arc.to))
        };
        let route = |arc| Route {
            arc,
            bends: Vec::new(),
        };
        Picture {
            diagram,
            shapes: (nodes.iter().map(|&node| (node, Shape::of(diagram, node)))).collect(),
            routes: nodes.iter().flat_map(leaving).map(route).collect(),
            is_as_in_file: false,
        }
    }

    pub fn shows(&self, node: usize) -> bool {
        self.shapes.contains_key(&node)
    }

    pub fn is_whole(&self) -> bool {
        self.shapes.len() == self.diagram.nodes.len()
    }

    /// Says how much is shown, as in `18 of 200 places and 18 of 150 transitions`.
    pub fn share(&self) -> String {
        let Diagram { nodes, places, .. } = self.diagram;
        let shown_places = self.shapes.range(..places).count();
        let shown_transitions = self.shapes.len() - shown_places;
        let transitions = nodes.len() - places;
        if self.diagram.is_net {
            format!(
                "{shown_places} of {places} places and {shown_transitions} of {transitions} transitions"
            )
        } else {
            format!(
                "{shown_places} of {places} states and {shown_transitions} of {transitions} rules"
            )
        }
    }

    pub fn width(&self) -> f64 {
        self.extent().width()
    }

    /// What `shape` covers with its label.
    fn footprint(&self, shape: &Shape) -> Extent {
        let mut extent = Extent::around(shape.centre, shape.width, shape.height);
        if shape.is_round {
            let label = &shape.label;
            extent.include(Extent::around(
                self.label_centre(shape),
                label.width(),
                label.height(),
            ));
        }
        extent
    }

    pub(super) fn label_centre(&self, shape: &Shape) -> Point {
        let mut centre = shape.centre;
        if shape.is_round && self.is_as_in_file {
            centre.y += RADIUS + LABEL_GAP + shape.label.height() / 2.0;
        } else if shape.is_round {
            centre.x += RADIUS + LABEL_GAP + shape.label.width() / 2.0;
        }
        centre
    }

    /// All that is drawn, with a margin.
    pub(super) fn extent(&self) -> Extent {
        let footprints = self.shapes.values().map(|shape| self.footprint(shape));
        let bends = self.routes.iter().flat_map(|route| &route.bends);
        let mut parts = footprints.chain(bends.map(|&bend| Extent::around(bend, 0.0, 0.0)));
        let mut extent = parts
            .next()
            .unwrap_or(Extent::around(Point::default(), 0.0, 0.0));
        parts.for_each(|part| extent.include(part));
        let centre = midpoint(extent.least, extent.most);
        Extent::around(
            centre,
            extent.width() + 2.0 * MARGIN,
            extent.height() + 2.0 * MARGIN,
        )
    }
}

impl Shape {
    fn of(diagram: &Diagram, node: usize) -> Shape {
        let node = &diagram.nodes[node];
        let label = match node.kind {
            Kind::SilentTransition => Label::default(),
            _ => Label::of(node),
        };
        let (width, height) = match node.kind {
            Kind::Place => (2.0 * RADIUS, 2.0 * RADIUS),
            Kind::Transition => (label.width().max(16.0) + 14.0, label.height() + 12.0),
            Kind::SilentTransition => (14.0, 14.0),
        };
        Shape {
            centre: Point::default(),
            width,
            height,
            label,
            is_round: node.kind == Kind::Place,
        }
    }

    /// Where the line from its centre to `point` leaves it.
    pub fn border_towards(&self, point: Point) -> Point {
        let (across, down) = (point.x - self.centre.x, point.y - self.centre.y);
        let radii = if self.is_round {
            across.hypot(down) / RADIUS
        } else {
            (2.0 * across.abs() / self.width).max(2.0 * down.abs() / self.height)
        };
        Point {
            x: self.centre.x + across / radii.max(1.0),
            y: self.centre.y + down / radii.max(1.0),
        }
    }
}

impl Extent {
    fn around(centre: Point, width: f64, height: f64) -> Extent {
        let corner = |sign: f64| Point {
            x: centre.x + sign * width / 2.0,
            y: centre.y + sign * height / 2.0,
        };
        Extent {
            least: corner(-1.0),
            most: corner(1.0),
        }
    }

    fn include(&mut self, other: Extent) {
        self.least.x = self.least.x.min(other.least.x);
        self.least.y = self.least.y.min(other.least.y);
        self.most.x = self.most.x.max(other.most.x);
        self.most.y = self.most.y.max(other.most.y);
    }

    pub fn width(&self) -> f64 {
        self.most.x - self.least.x
    }

    pub fn height(&self) -> f64 {
        self.most.y - self.least.y
    }
}

/// dagre knows nodes and edges by strings.
fn key(number: usize) -> String {
    format!("n{number}")
}

pub(super) fn midpoint(first: Point, second: Point) -> Point {
    Point {
        x: first.x.midpoint(second.x),
        y: first.y.midpoint(second.y),
    }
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
