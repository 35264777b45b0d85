//! A layout in layers from the top down, by Sugiyama's method as the `dagre` crate has it.

use std::collections::{BTreeMap, BTreeSet};

use dagre::graph::{Graph, GraphOptions};
use dagre::{EdgeLabel, LayoutOptions, NodeLabel};

use super::layout::Shape;
use super::{Diagram, Picture};
use crate::frontend::net::Point;

/// Between two layers. Arcs go sideways only there, so that they pass through no node.
const LAYER_GAP: f64 = 40.0;
/// An arc keeps its direction this far beyond a layer, which leaves room for its head.
const STUB: f64 = 9.0;
/// An arc leaves a node off its centre, by this share of the way that it goes sideways.
const FAN: f64 = 0.12;
/// An arc that leads back keeps this far off the centre, where the arc that leads on is.
const BACK_ARC_OFFSET: f64 = 7.0;

/// The height of each layer, by the rounded `y` of its middle.
struct Layers(BTreeMap<i64, f64>);

impl<'a> Picture<'a> {
    pub(super) fn in_layers(diagram: &'a Diagram, nodes: &BTreeSet<usize>) -> Self {
        let mut picture = Picture::unplaced(diagram, nodes);
        let mut graph = picture.to_graph();
        let options = LayoutOptions {
            nodesep: 34.0,
            edgesep: 14.0,
            ranksep: LAYER_GAP,
            ..LayoutOptions::default()
        };
        dagre::layout(&mut graph, Some(options));

        let mut layers = Layers(BTreeMap::new());
        for (&node, shape) in &mut picture.shapes {
            let slot = graph.node(&key(node)).expect("the layout keeps each node");
            shape.centre.x = slot.x.unwrap_or_default();
            shape.centre.y = slot.y.unwrap_or_default();
            let height = layers.0.entry(level(shape.centre)).or_default();
            *height = height.max(slot.height);
        }
        for route in &mut picture.routes {
            let ends = [route.arc.from, route.arc.to];
            let edge = graph.edge(&key(ends[0]), &key(ends[1]), None);
            let Some([_, inner @ .., _]) = edge.map(|edge| &edge.points[..]) else {
                continue;
            };
            let inner = inner.iter().map(|&dagre::Point { x, y }| Point { x, y });
            route.bends = layers.bends(ends.map(|end| &picture.shapes[&end]), inner);
        }
        picture
    }

    fn to_graph(&self) -> Graph<NodeLabel, EdgeLabel> {
        let mut graph = Graph::with_options(GraphOptions {
            directed: true,
            multigraph: true,
            compound: false,
        });
        // Places and transitions are in different layers. If all places are equally wide, no label meets the next place.
        let places = self.shapes.values().filter(|shape| shape.is_round);
        let widest_label = places.map(|shape| shape.label.width()).fold(0.0, f64::max);
        // Cycles are broken by a depth-first search in this order, so the flow leads away from the sources.
        let sources = self.diagram.sources();
        for node in sources
            .iter()
            .filter(|&&it| self.shows(it))
            .chain(self.shapes.keys())
        {
            let shape = &self.shapes[node];
            let beside = if shape.is_round { widest_label } else { 0.0 };
            let slot = NodeLabel {
                width: shape.width + beside,
                height: shape.height.max(shape.label.height()),
                ..NodeLabel::default()
            };
            graph.set_node(key(*node), Some(slot));
        }
        for route in &self.routes {
            let label = Some(EdgeLabel::default());
            graph.set_edge(key(route.arc.from), key(route.arc.to), label, None);
        }
        graph
    }
}

impl Layers {
    /// The bends of an arc that goes straight through each layer, where dagre has one of its `points`.
    fn bends(
        &self,
        [source, target]: [&Shape; 2],
        points: impl Iterator<Item = Point>,
    ) -> Vec<Point> {
        let crossings = Vec::from_iter(points.filter(|&point| self.0.contains_key(&level(point))));
        let downwards = (target.centre.y - source.centre.y).signum();
        let beyond = |point: Point, direction: f64| Point {
            y: point.y + direction * (self.0[&level(point)] / 2.0 + STUB),
            ..point
        };
        let aside = if downwards < 0.0 {
            BACK_ARC_OFFSET
        } else {
            0.0
        };
        let port = |shape: &Shape, next: Point| {
            let most = (shape.width / 2.0 - 6.0).max(12.0);
            let offset = (FAN * (next.x - shape.centre.x)).clamp(-most, most);
            Point {
                x: shape.centre.x + offset + aside * (next.x - shape.centre.x).signum(),
                ..shape.centre
            }
        };
        let exit = port(source, *crossings.first().unwrap_or(&target.centre));
        let entry = port(target, *crossings.last().unwrap_or(&source.centre));
        let mut bends = vec![beyond(exit, downwards)];
        for crossing in crossings {
            bends.extend([beyond(crossing, -downwards), beyond(crossing, downwards)]);
        }
        bends.push(beyond(entry, -downwards));
        bends
    }
}

fn level(point: Point) -> i64 {
    point.y.round() as i64
}

/// dagre knows nodes by strings.
fn key(node: usize) -> String {
    format!("n{node}")
}
