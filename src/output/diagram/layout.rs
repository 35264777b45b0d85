//! The shapes and routes of a picture. They go where the file puts them, or else in layers.

use std::collections::{BTreeMap, BTreeSet};

use super::label::Label;
use super::{Arc, Diagram, Kind};
use crate::frontend::net::Point;

pub const RADIUS: f64 = 13.0;
/// Between a place and its label.
pub const LABEL_GAP: f64 = 5.0;
/// Around the whole picture. The step numbers of a transition stand there too.
const MARGIN: f64 = 22.0;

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
        Picture::as_in_file(diagram).unwrap_or_else(|| Picture::in_layers(diagram, &all()))
    }

    pub(super) fn unplaced(diagram: &'a Diagram, nodes: &BTreeSet<usize>) -> Self {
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

    pub fn has_silent_transition(&self) -> bool {
        let mut nodes = self.shapes.keys().map(|&node| &self.diagram.nodes[node]);
        nodes.any(|node| node.kind == Kind::SilentTransition)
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

    pub fn height(&self) -> f64 {
        self.extent().height()
    }

    /// What `shape` covers with its label.
    pub(super) fn footprint(&self, shape: &Shape) -> Extent {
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

pub(super) fn midpoint(first: Point, second: Point) -> Point {
    Point {
        x: first.x.midpoint(second.x),
        y: first.y.midpoint(second.y),
    }
}
