//! A picture as SVG. The classes that `picture.css` styles are also what the report's script changes.

use std::collections::{BTreeMap, BTreeSet};

use bvass_certificate::BigInt;
use maud::{Markup, PreEscaped, html};
use num_traits::Zero;

use super::label::LINE_HEIGHT;
use super::layout::{LABEL_GAP, RADIUS, Route, Shape, midpoint};
use super::{ArcKind, Diagram, Kind, Picture};
use crate::frontend::net::Point;

pub const STYLE: &str = include_str!("picture.css");

const ARROW_LENGTH: f64 = 8.0;
/// How far before and after a bend an arc is rounded.
const ROUNDING: f64 = 18.0;
/// A count with more digits is written with an exponent.
const DIGITS: usize = 5;
/// The most step numbers beside one transition.
const STEP_NUMBERS: usize = 2;
/// The most characters of a tooltip, and of the name beside a silent transition.
const TOOLTIP_LENGTH: usize = 300;
const SILENT_NAME_LENGTH: usize = 20;
/// The radius of the dot for one token. `stepper.js` has the same.
const TOKEN_RADIUS: u32 = 5;

/// The part that a node plays in a finding. A legend lists them in this order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Mark {
    /// A place whose tokens are stuck or left over.
    Stuck,
    /// A place that never gets the tokens which a transition waits for.
    Lacking,
    /// A transition that never fires.
    Dead,
    /// A transition of a loop that cannot be left.
    Looping,
    /// A transition that has some of its tokens, and never gets the others.
    Waiting,
    /// A place that the question is about.
    Asked,
}

/// What a picture shows beside the graph. All goes by node.
#[derive(Default)]
pub struct Scene {
    /// As [`token_text`] writes them.
    pub tokens: BTreeMap<usize, String>,
    pub marks: BTreeMap<usize, Mark>,
    /// The numbers of the steps in which each transition fires.
    pub fired: BTreeMap<usize, BTreeSet<usize>>,
}

impl Mark {
    pub fn class(self) -> &'static str {
        match self {
            Mark::Stuck => "stuck",
            Mark::Lacking => "lacking",
            Mark::Dead => "dead",
            Mark::Looping => "looping",
            Mark::Waiting => "waiting",
            Mark::Asked => "asked",
        }
    }
}

/// A number of tokens, short enough for a place. It is empty for none.
pub fn token_text(count: &BigInt) -> String {
    let digits = count.to_string();
    match digits.len() {
        _ if count.is_zero() => String::new(),
        ..=DIGITS => digits,
        length => format!("{}.{}e{}", &digits[..1], &digits[1..2], length - 1),
    }
}

impl Diagram {
    pub fn initial_scene(&self) -> Scene {
        let tokens = self.nodes.iter().map(|node| node.tokens.clone());
        Scene {
            tokens: tokens
                .enumerate()
                .filter(|(_, text)| !text.is_empty())
                .collect(),
            ..Scene::default()
        }
    }
}

impl Picture<'_> {
    /// A file of its own, with the initial marking. It says so if it is only a part.
    pub fn to_svg_file(&self) -> String {
        let corner = self.extent().least;
        let more = html! {
            style { (PreEscaped(STYLE)) }
            @if !self.is_whole() {
                text x=(rounded(corner.x + 4.0)) y=(rounded(corner.y + 10.0)) .start {
                    "Only a part: " (self.share()) "."
                }
            }
        };
        self.element(&self.diagram.initial_scene(), more)
            .into_string()
            + "\n"
    }

    /// An element for a page that has [`STYLE`].
    pub fn to_svg(&self, scene: &Scene) -> Markup {
        self.element(scene, html! {})
    }

    fn element(&self, scene: &Scene, more: Markup) -> Markup {
        let extent = self.extent();
        let [left, top] = [extent.least.x, extent.least.y].map(rounded);
        let [width, height] = [extent.width(), extent.height()].map(rounded);
        let title = if self.diagram.is_net {
            "Places and transitions"
        } else {
            "States and rules"
        };
        html! {
            svg.net xmlns="http://www.w3.org/2000/svg" role="img" aria-label=(title)
                viewBox={ (left) " " (top) " " (width) " " (height) } width=(width) height=(height) {
                (more)
                @for route in &self.routes { (self.arc(route, scene)) }
                @for (&node, shape) in &self.shapes { (self.node(node, shape, scene)) }
            }
        }
    }

    fn node(&self, node: usize, shape: &Shape, scene: &Scene) -> Markup {
        let about = &self.diagram.nodes[node];
        let mut classes = vec![match about.kind {
            Kind::Place => "place",
            Kind::Transition => "transition",
            Kind::SilentTransition => "transition silent",
        }];
        classes.extend(scene.marks.get(&node).map(|mark| mark.class()));
        let steps = scene.fired.get(&node);
        classes.extend(steps.map(|_| "fired"));
        let is_cut = self.diagram.neighbours(node).any(|next| !self.shows(next));
        let (left, top) = (-shape.width / 2.0, -shape.height / 2.0);
        html! {
            g class=(classes.join(" ")) data-node=(node) transform={ "translate(" (pair(shape.centre)) ")" } {
                title { (format!("{:.TOOLTIP_LENGTH$}", about.name)) }
                @if shape.is_round {
                    (place(scene.tokens.get(&node).map_or("", String::as_str)))
                } @else {
                    rect.shape x=(rounded(left)) y=(rounded(top)) width=(rounded(shape.width)) height=(shape.height) rx="2" {}
                }
                (self.label(shape))
                // The explanation names it, so the reader must be able to find it.
                @if about.kind == Kind::SilentTransition && scene.marks.contains_key(&node) {
                    text.label.start x=(LABEL_GAP - left) { (format!("{:.SILENT_NAME_LENGTH$}", about.name)) }
                }
                @if let Some(steps) = steps {
                    text.numbers x=(rounded(left - 3.0)) y=(rounded(top + 3.0)) { (step_numbers(steps)) }
                }
                @if is_cut {
                    text.cut x=(rounded(left - 3.0)) y=(rounded(-top - 3.0)) { "…" }
                }
            }
            "\n"
        }
    }

    fn label(&self, shape: &Shape) -> Markup {
        let is_beside = shape.is_round && !self.is_as_in_file;
        let across = if is_beside { RADIUS + LABEL_GAP } else { 0.0 };
        let middle = self.label_centre(shape).y - shape.centre.y;
        let first = middle - (shape.label.height() - LINE_HEIGHT) / 2.0;
        html! {
            @for (number, line) in shape.label.lines.iter().enumerate() {
                text.label.start[is_beside] x=(across) y=(rounded(first + LINE_HEIGHT * number as f64)) { (line) }
            }
        }
    }

    fn arc(&self, Route { arc, bends }: &Route, scene: &Scene) -> Markup {
        let (source, target) = (&self.shapes[&arc.from], &self.shapes[&arc.to]);
        let start = source.border_towards(*bends.first().unwrap_or(&target.centre));
        let end = target.border_towards(*bends.last().unwrap_or(&source.centre));
        let points = [&[start], &bends[..], &[end]].concat();
        let mut heads = String::new();
        if arc.kind != ArcKind::Read {
            heads += &arrowhead(points[points.len() - 2], end);
        }
        if arc.kind == ArcKind::Loop {
            heads += &arrowhead(points[1], start);
        }
        let middle = midpoint(points[(points.len() - 1) / 2], points[points.len() / 2]);
        let transition = arc.from.max(arc.to);
        html! {
            g.arc.read[arc.kind == ArcKind::Read].fired[scene.fired.contains_key(&transition)] data-node=(transition) {
                path.line d=(curve(&points)) {}
                @if !heads.is_empty() { path.head d=(heads) {} }
                @if let Some(weight) = arc.inscription() {
                    text.weight.start x=(rounded(middle.x + 4.0)) y=(rounded(middle.y - 4.0)) {
                        title { (format!("{weight:.TOOLTIP_LENGTH$}")) }
                        (token_text(&arc.weight))
                    }
                }
            }
            "\n"
        }
    }
}

/// A circle with its `tokens`. One token is a dot, and more are a number.
fn place(tokens: &str) -> Markup {
    let is_one = tokens == "1";
    html! {
        circle.shape r=(RADIUS) {}
        circle.token r=(if is_one { TOKEN_RADIUS } else { 0 }) {}
        text.count { @if !is_one { (tokens) } }
    }
}

fn step_numbers(steps: &BTreeSet<usize>) -> String {
    let mut numbers = Vec::from_iter(steps.iter().take(STEP_NUMBERS).map(usize::to_string));
    numbers.extend((steps.len() > STEP_NUMBERS).then(|| "…".to_owned()));
    numbers.join(",")
}

/// A path through `points`, with round corners.
fn curve(points: &[Point]) -> String {
    let mut path = format!("M{}", pair(points[0]));
    for corner in points.windows(3) {
        let [before, after] = [corner[0], corner[2]].map(|other| {
            let half_way = distance(corner[1], other) / 2.0;
            towards(corner[1], other, ROUNDING.min(half_way))
        });
        path += &format!("L{}Q{} {}", pair(before), pair(corner[1]), pair(after));
    }
    path + &format!("L{}", pair(points[points.len() - 1]))
}

/// A triangle that points from `from` to `tip`.
fn arrowhead(from: Point, tip: Point) -> String {
    let base = towards(tip, from, ARROW_LENGTH);
    let wing = |side: f64| Point {
        x: base.x + side * (tip.y - base.y),
        y: base.y - side * (tip.x - base.x),
    };
    format!("M{}L{}L{}z", pair(tip), pair(wing(0.4)), pair(wing(-0.4)))
}

fn distance(first: Point, second: Point) -> f64 {
    (first.x - second.x).hypot(first.y - second.y)
}

/// The point at this `length` from `start`, in the direction of `goal`.
fn towards(start: Point, goal: Point, length: f64) -> Point {
    let share = length / distance(start, goal).max(f64::EPSILON);
    Point {
        x: start.x + share * (goal.x - start.x),
        y: start.y + share * (goal.y - start.y),
    }
}

fn rounded(value: f64) -> f64 {
    (10.0 * value).round() / 10.0
}

fn pair(point: Point) -> String {
    format!("{} {}", rounded(point.x), rounded(point.y))
}
