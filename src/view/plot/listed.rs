//! The panel of a listed set: its points, with its bases and periods marked.

use std::collections::BTreeSet;

use bvass_certificate::{BigInt, Model, Vector};
use num_traits::ToPrimitive;

use super::canvas::{self, POINT, Ruler, SIDE, Tick};
use super::{Drawing, LARGEST_CHOSEN, Settings};
use crate::Family;

/// The most bases that are marked in one panel, and the most families whose periods are.
const MARKED_BASES: usize = 300;
const MARKED_FAMILIES: usize = 4;

const BASE: &str = "#cc3311";
const PERIOD: &str = "#111111";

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

/// One state's families.
pub fn draw(model: &Model, families: &[Family], settings: &Settings) -> Drawing {
    let panel = Panel::new(families, settings);
    let [(_, width), (_, height)] = panel.window;
    let rulers = settings.axes().enumerate();
    Drawing {
        marks: canvas::points(&panel.raster(), [width, height]) + &panel.marks(),
        notes: panel.notes(),
        rulers: rulers
            .map(|(axis, counter)| panel.ruler(axis, model.show_counter(counter)))
            .collect(),
    }
}

/// What the marks mean. `word` says what the points are.
pub fn legend(word: &str) -> String {
    format!(
        "<rect y=\"-8\" width=\"8\" height=\"8\" fill=\"{POINT}\"/><text x=\"13\">{word}</text>\
         <circle cx=\"90\" cy=\"-4\" r=\"4\" fill=\"none\" stroke=\"{BASE}\" stroke-width=\"1.5\"/><text x=\"99\">base</text>\
         {}<text x=\"168\">period</text>",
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
struct Panel {
    families: Vec<(BTreeSet<Pair>, BTreeSet<Pair>)>,
    /// For each axis, the first value shown and how many are.
    window: [(usize, usize); 2],
}

impl Panel {
    fn new(families: &[Family], settings: &Settings) -> Self {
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
        Panel { families, window }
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

    fn notes(&self) -> Vec<String> {
        let bases = || self.families.iter().flat_map(|family| &family.0);
        let outside = bases().filter(|&&base| self.cell(base).is_none()).count();
        let mut notes = Vec::new();
        if self.families.is_empty() {
            notes.push(super::NOTHING.to_owned());
        }
        if outside > 0 {
            notes.push(format!("{outside} bases outside"));
        }
        if bases().count() - outside > MARKED_BASES {
            notes.push(format!("{MARKED_BASES} bases marked"));
        }
        notes
    }

    fn ruler(&self, axis: usize, title: String) -> Ruler {
        let (start, count) = self.window[axis];
        // Long labels need more room.
        let most_ticks = if start > 9_999 { 2 } else { 7 };
        let step = [1, 2, 5, 10, 20, 50, 100, 200, 500]
            .into_iter()
            .find(|step| count <= step * most_ticks)
            .unwrap_or(1_000);
        let tick = |value: usize| Tick {
            pixel: self.pixel([(value - start) as f64; 2])[axis],
            label: value.to_string(),
        };
        let values = (start.next_multiple_of(step)..start + count).step_by(step);
        Ruler {
            title,
            ticks: values.map(tick).collect(),
        }
    }
}
