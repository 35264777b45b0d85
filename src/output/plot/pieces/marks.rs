//! Dots, segments and polygons as SVG, and their legend.

use std::collections::{BTreeMap, BTreeSet};

use crate::output::plot::canvas::POINT;

/// What is smaller than this many pixels becomes a dot, so that it can be seen.
const SMALLEST: f64 = 2.0;
/// The side of a dot and the width of a segment, in pixels. Lines four pixels apart stay apart.
const DOT: f64 = 3.4;
const STROKE: f64 = 1.6;
/// The height of a mark in a plot of one counter, in pixels. Exact points have the same.
const BAR: f64 = 20.8;

/// How many of the integer points under a mark are in the set. Later tones are painted over earlier.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Tone {
    /// Some may be: it is the hull of more copies than can be drawn.
    Hull,
    /// Those of a proper sublattice.
    Sublattice,
    /// All.
    Solid,
}

impl Tone {
    fn colour(self) -> &'static str {
        match self {
            Tone::Hull => "#c4c4c4",
            Tone::Sublattice => "#a3c1e0",
            Tone::Solid => POINT,
        }
    }
}

/// A swatch for each of `tones`. `word` says what the points are.
pub fn legend(word: &str, tones: &BTreeSet<Tone>) -> String {
    let mut svg = String::new();
    let mut x = 0;
    for &tone in tones.iter().rev() {
        let (meaning, width) = match tone {
            Tone::Solid => (word, 76),
            Tone::Sublattice => ("on a sublattice", 98),
            Tone::Hull => ("hull of many copies", 120),
        };
        let colour = tone.colour();
        svg += &format!("<rect x=\"{x}\" y=\"-8\" width=\"8\" height=\"8\" fill=\"{colour}\"/>");
        svg += &format!("<text x=\"{}\">{meaning}</text>", x + 13);
        x += width;
    }
    svg
}

/// The marks of one panel. Those that would look the same are kept once.
pub struct Marks {
    elements: BTreeMap<Tone, BTreeSet<String>>,
    /// Whether there is only the axis across.
    is_flat: bool,
}

impl Marks {
    pub fn new(is_flat: bool) -> Marks {
        Marks {
            elements: BTreeMap::new(),
            is_flat,
        }
    }

    /// The dot, segment or convex polygon that has these corners, of which there is at least one.
    pub fn add(&mut self, tone: Tone, corners: &[[f64; 2]]) {
        let along = |axis: usize| corners.iter().map(move |corner| corner[axis]);
        let least = [0, 1].map(|axis| along(axis).fold(f64::INFINITY, f64::min));
        let most = [0, 1].map(|axis| along(axis).fold(f64::NEG_INFINITY, f64::max));
        let [width, height] = [0, 1].map(|axis| most[axis] - least[axis]);
        let centre = [0, 1].map(|axis| least[axis].midpoint(most[axis]));
        let element = if self.is_flat {
            rectangle(centre, [width.max(STROKE), BAR])
        } else if width.max(height) < SMALLEST {
            rectangle(centre, [DOT, DOT])
        } else {
            let points = Vec::from_iter(corners.iter().map(|[x, y]| format!("{x:.1},{y:.1}")));
            format!("<polygon points=\"{}\"/>\n", points.join(" "))
        };
        self.elements.entry(tone).or_default().insert(element);
    }

    pub fn len(&self) -> usize {
        self.elements.values().map(BTreeSet::len).sum()
    }

    pub fn tones(&self) -> impl Iterator<Item = Tone> {
        self.elements.keys().copied()
    }

    pub fn svg(&self) -> String {
        let mut svg = String::new();
        for (tone, elements) in &self.elements {
            let colour = tone.colour();
            svg += &format!(
                "<g fill=\"{colour}\" stroke=\"{colour}\" stroke-width=\"{STROKE}\" stroke-linejoin=\"round\">\n"
            );
            svg.extend(elements.iter().map(String::as_str));
            svg += "</g>\n";
        }
        svg
    }
}

fn rectangle([x, y]: [f64; 2], [width, height]: [f64; 2]) -> String {
    let left = x - width / 2.0;
    let top = y - height / 2.0;
    format!(
        "<rect x=\"{left:.1}\" y=\"{top:.1}\" width=\"{width:.1}\" height=\"{height:.1}\" stroke=\"none\"/>\n"
    )
}
