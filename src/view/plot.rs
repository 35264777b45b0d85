//! Each state's reachable points as an SVG picture.

use std::collections::BTreeSet;

use bvass_certificate::{BigInt, Model, Vector};
use html_escape::encode_safe;
use num_traits::ToPrimitive;

use crate::Family;

/// The most points along one axis.
pub const LARGEST_WINDOW: usize = 2_048;
/// The most that are chosen without being asked for.
const LARGEST_CHOSEN: usize = 256;
/// The side of a panel's plotting area, and the room around it, in pixels.
const SIDE: f64 = 260.0;
const MARGIN: f64 = 52.0;
const COLUMNS: usize = 3;
/// The most bases that are marked in one panel, and the most families whose periods are.
const MARKED_BASES: usize = 300;
const MARKED_FAMILIES: usize = 4;

const POINT: &str = "#4477aa";
const BASE: &str = "#cc3311";
const PERIOD: &str = "#111111";

pub struct Settings {
    pub states: Vec<usize>,
    /// The counter across, and the one upwards unless there is only one.
    pub counters: (usize, Option<usize>),
    /// How many values each axis shows, from 0. `None` chooses a window for each state.
    pub window: Option<[usize; 2]>,
    /// What the points are, in one word.
    pub legend: &'static str,
}

/// The two counters that vary most: unbounded ones first, then by their largest value.
pub fn liveliest(model: &Model, states: &[Vec<Family>]) -> (usize, Option<usize>) {
    let mut reach = vec![(false, BigInt::ZERO); model.counters().len()];
    for family in states.iter().flatten() {
        family
            .periods
            .iter()
            .flat_map(Vector::entries)
            .for_each(|entry| reach[entry.0].0 = true);
        for (counter, value) in family.bases.iter().flat_map(Vector::entries) {
            reach[*counter].1 = value.max(&reach[*counter].1).clone();
        }
    }
    let mut counters = Vec::from_iter(0..reach.len());
    counters.sort_by(|a, b| reach[*b].cmp(&reach[*a]));
    counters.truncate(2);
    counters.sort_unstable();
    (counters[0], counters.get(1).copied())
}

pub fn svg(model: &Model, states: &[Vec<Family>], settings: &Settings) -> String {
    let (columns, cell) = (
        if settings.states.len() == 4 {
            2
        } else {
            settings.states.len().clamp(1, COLUMNS)
        },
        SIDE + MARGIN + 22.0,
    );
    let (width, height) = (
        columns as f64 * cell,
        settings.states.len().div_ceil(columns) as f64 * (cell + 14.0) + 34.0,
    );
    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 {width} {height}\" width=\"{width}\" height=\"{height}\" role=\"img\" \
         font-family=\"Helvetica, Arial, sans-serif\" font-size=\"11\">\n<title>Configurations by state</title>\n\
         <rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n"
    );
    for (number, &state) in settings.states.iter().enumerate() {
        let (x, y) = (
            (number % columns) as f64 * cell + MARGIN,
            (number / columns) as f64 * (cell + 14.0) + 42.0,
        );
        let panel = Panel::new(&states[state], settings);
        svg += &format!(
            "<g transform=\"translate({x} {y})\">\n{}{}{}</g>\n",
            panel.points(),
            panel.marks(),
            panel.frame(model, state)
        );
    }
    svg + &format!(
        "<g transform=\"translate({MARGIN} {})\"><rect y=\"-8\" width=\"8\" height=\"8\" fill=\"{POINT}\"/><text x=\"13\">{}</text>\
         <circle cx=\"90\" cy=\"-4\" r=\"4\" fill=\"none\" stroke=\"{BASE}\" stroke-width=\"1.5\"/><text x=\"99\">base</text>\
         {}<text x=\"168\">period</text></g>\n</svg>\n",
        height - 14.0,
        settings.legend,
        arrow([142.0, -4.0], [163.0, -4.0])
    )
}

fn arrow([x, y]: [f64; 2], [to_x, to_y]: [f64; 2]) -> String {
    let angle = (to_y - y).atan2(to_x - x);
    let [(ax, ay), (bx, by)] = [0.45_f64, -0.45].map(|turn| {
        (
            to_x - 6.0 * (angle + turn).cos(),
            to_y - 6.0 * (angle + turn).sin(),
        )
    });
    format!(
        "<path d=\"M{x:.1} {y:.1}L{to_x:.1} {to_y:.1}M{ax:.1} {ay:.1}L{to_x:.1} {to_y:.1}L{bx:.1} {by:.1}\" fill=\"none\" stroke=\"{PERIOD}\" stroke-width=\"1.2\"/>\n"
    )
}

type Pair = [usize; 2];

/// One state, projected on the two counters. Values too large for a word are as large as a word.
struct Panel<'a> {
    settings: &'a Settings,
    families: Vec<(BTreeSet<Pair>, BTreeSet<Pair>)>,
    /// For each axis, the first value shown and how many are.
    window: [(usize, usize); 2],
}

impl<'a> Panel<'a> {
    fn new(families: &[Family], settings: &'a Settings) -> Self {
        let value =
            |vector: &Vector, counter: usize| vector.get(counter).to_usize().unwrap_or(usize::MAX);
        let project = |vector: &Vector| {
            [
                value(vector, settings.counters.0),
                settings.counters.1.map_or(0, |it| value(vector, it)),
            ]
        };
        let projected = |family: &Family| {
            (
                family.bases.iter().map(project).collect(),
                family
                    .periods
                    .iter()
                    .map(project)
                    .filter(|it| *it != [0, 0])
                    .collect(),
            )
        };
        let families: Vec<(BTreeSet<Pair>, BTreeSet<Pair>)> =
            families.iter().map(projected).collect();
        // The pattern has settled a few of its longest periods past the last base.
        let axis = |i: usize| {
            let most = |pairs: &BTreeSet<Pair>| pairs.iter().map(|pair| pair[i]).max().unwrap_or(0);
            let rounds = |periods: &BTreeSet<Pair>| 3 + usize::from(periods.len() > 1);
            let end = families
                .iter()
                .map(|(bases, periods)| {
                    most(bases).saturating_add(most(periods).saturating_mul(rounds(periods)))
                })
                .max();
            let least = families
                .iter()
                .flat_map(|family| &family.0)
                .map(|base| base[i])
                .min()
                .unwrap_or(0);
            let start = if (LARGEST_CHOSEN - 8..usize::MAX / 2).contains(&least) {
                least - 4
            } else {
                0
            };
            (
                start,
                (end.unwrap_or(0) - start)
                    .saturating_add(3)
                    .clamp(12, LARGEST_CHOSEN),
            )
        };
        let mut window = settings.window.map_or_else(
            || [axis(0), axis(1)],
            |counts| counts.map(|count| (0, count)),
        );
        if settings.counters.1.is_none() {
            window[1] = (0, 1);
        }
        Panel {
            settings,
            families,
            window,
        }
    }

    /// The position in the window of a point, if it is inside.
    fn cell(&self, point: Pair) -> Option<Pair> {
        let along = |i: usize| {
            point[i]
                .checked_sub(self.window[i].0)
                .filter(|&at| at < self.window[i].1)
        };
        Some([along(0)?, along(1)?])
    }

    /// The pixel at the centre of a point.
    fn pixel(&self, point: [f64; 2]) -> [f64; 2] {
        let along = |i: usize| (point[i] + 0.5) / self.window[i].1 as f64 * SIDE;
        [along(0), SIDE - along(1)]
    }

    /// Which points of the window are reachable, row by row. Bases before the window lead into it.
    fn raster(&self) -> Vec<bool> {
        let [(left, width), (bottom, height)] = self.window;
        let mut shown = vec![false; width * height];
        for (bases, periods) in &self.families {
            let inside = |point: &Pair| point[0] < left + width && point[1] < bottom + height;
            let mut seen = rustc_hash::FxHashSet::from_iter(bases.iter().copied().filter(inside));
            let mut pending = Vec::from_iter(seen.iter().copied());
            while let Some(point) = pending.pop() {
                self.cell(point)
                    .into_iter()
                    .for_each(|[x, y]| shown[y * width + x] = true);
                let next = periods
                    .iter()
                    .map(|period| [0, 1].map(|i| point[i].saturating_add(period[i])));
                pending.extend(next.filter(|next| inside(next) && seen.insert(*next)));
            }
        }
        shown
    }

    fn points(&self) -> String {
        let ([(_, width), (_, height)], mut path) = (self.window, String::new());
        for (y, row) in self.raster().chunks(width).enumerate() {
            let mut x = 0;
            for run in row.chunk_by(|a, b| a == b) {
                if run[0] {
                    path += &format!("M{x} {y}.5h{}", run.len());
                }
                x += run.len();
            }
        }
        // Where there is room, dashes and thin rows leave a gap around each point.
        let (across, up) = (SIDE / width as f64, SIDE / height as f64);
        let thickness = if height == 1 {
            0.08
        } else if up >= 4.0 {
            0.72
        } else {
            1.0
        };
        let dashes = if across >= 4.0 {
            " stroke-dasharray=\"0.72 0.28\" stroke-dashoffset=\"-0.14\""
        } else {
            " shape-rendering=\"crispEdges\""
        };
        format!(
            "<path transform=\"matrix({across} 0 0 -{up} 0 {SIDE})\" stroke=\"{POINT}\" stroke-width=\"{thickness}\"{dashes} d=\"{path}\"/>\n"
        )
    }

    fn marks(&self) -> String {
        let visible = |bases: &BTreeSet<Pair>| {
            Vec::from_iter(
                bases
                    .iter()
                    .filter_map(|&base| self.cell(base))
                    .map(|cell| cell.map(|it| it as f64)),
            )
        };
        let (mut svg, radius) = (
            String::new(),
            (0.62 * SIDE / self.window[0].1.max(self.window[1].1) as f64).clamp(2.0, 7.0),
        );
        for [x, y] in self
            .families
            .iter()
            .flat_map(|family| visible(&family.0))
            .take(MARKED_BASES)
            .map(|base| self.pixel(base))
        {
            svg += &format!(
                "<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"{radius:.1}\" fill=\"none\" stroke=\"{BASE}\" stroke-width=\"1.2\"/>\n"
            );
        }
        for (bases, periods) in self
            .families
            .iter()
            .filter(|family| !family.1.is_empty())
            .take(MARKED_FAMILIES)
        {
            for (base, period) in visible(bases)
                .first()
                .into_iter()
                .flat_map(|base| periods.iter().take(8).map(move |period| (base, period)))
            {
                // A period that leaves the window is cut off at its edge.
                let share = [0, 1]
                    .map(|i| (self.window[i].1 as f64 - 0.5 - base[i]) / period[i] as f64)
                    .into_iter()
                    .fold(1.0, f64::min);
                svg += &arrow(
                    self.pixel(*base),
                    self.pixel([0, 1].map(|i| base[i] + share * period[i] as f64)),
                );
            }
        }
        svg
    }

    fn frame(&self, model: &Model, state: usize) -> String {
        let bases = || self.families.iter().flat_map(|family| &family.0);
        let outside = bases().filter(|&&base| self.cell(base).is_none()).count();
        let mut notes = Vec::from_iter(
            self.families
                .is_empty()
                .then(|| "nothing is reachable".to_owned()),
        );
        notes.extend((outside > 0).then(|| format!("{outside} bases outside")));
        notes.extend(
            (bases().count() - outside > MARKED_BASES)
                .then(|| format!("{MARKED_BASES} bases marked")),
        );
        notes.extend((model.counters().len() > 2).then(|| "a projection".to_owned()));
        let text = |x: f64, y: f64, attributes: &str, text: &str| {
            format!(
                "<text x=\"{x:.1}\" y=\"{y:.1}\" {attributes}>{}</text>\n",
                encode_safe(text)
            )
        };
        let mut svg =
            format!("<rect width=\"{SIDE}\" height=\"{SIDE}\" fill=\"none\" stroke=\"#888\"/>\n");
        svg += &text(
            0.0,
            -19.0,
            "font-size=\"14\" font-weight=\"bold\"",
            &model.show_state(state),
        );
        svg += &text(0.0, -6.0, "fill=\"#555\"", &notes.join("; "));
        for (axis, counter) in [Some(self.settings.counters.0), self.settings.counters.1]
            .into_iter()
            .flatten()
            .enumerate()
        {
            let (start, count) = self.window[axis];
            let step = [1, 2, 5, 10, 20, 50, 100, 200, 500]
                .into_iter()
                .find(|step| count <= step * if start > 9_999 { 2 } else { 7 })
                .unwrap_or(1_000);
            for value in (start.next_multiple_of(step)..start + count).step_by(step) {
                let at = self.pixel([(value - start) as f64; 2])[axis];
                svg += &if axis == 0 {
                    format!("<path d=\"M{at:.1} {SIDE}v4\" stroke=\"#888\"/>")
                        + &text(
                            at,
                            SIDE + 15.0,
                            "text-anchor=\"middle\"",
                            &value.to_string(),
                        )
                } else {
                    format!("<path d=\"M0 {at:.1}h-4\" stroke=\"#888\"/>")
                        + &text(-6.0, at + 4.0, "text-anchor=\"end\"", &value.to_string())
                };
            }
            let (x, y, turn) = if axis == 0 {
                (SIDE / 2.0, SIDE + 31.0, "")
            } else {
                (-SIDE / 2.0, -36.0, " transform=\"rotate(-90)\"")
            };
            svg += &text(
                x,
                y,
                &format!("text-anchor=\"middle\" font-size=\"13\"{turn}"),
                &model.show_counter(counter),
            );
        }
        svg
    }
}
