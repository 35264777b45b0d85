//! The panel of a listed set: its points, with its bases and periods marked.

use std::collections::BTreeSet;

use bvass_certificate::{BigInt, Model, Vector};
use num_traits::ToPrimitive;
use rustc_hash::FxHashSet;

use super::canvas::{self, POINT, Ruler, SIDE, Tick};
use super::{Drawing, LARGEST_CHOSEN, Settings};
use crate::Family;

/// The most bases that are marked in one panel, the most families whose periods are, and the most
/// periods of each.
const MARKED_BASES: usize = 300;
const MARKED_FAMILIES: usize = 4;
const MARKED_PERIODS: usize = 8;

/// The fewest values that are chosen for an axis, so that a lone point has some surroundings.
const FEWEST: usize = 12;
/// The values that an axis shows before the first base, unless it starts at 0.
const LEAD: usize = 4;
/// The values that it shows after the pattern has settled.
const TRAIL: usize = 3;
/// A pattern has settled so many of its longest periods past the last base, or one more if it has
/// several periods.
const ROUNDS: usize = 3;

/// The radius of the ring around a base, in cells. At this size it clears the point.
const RING: f64 = 0.62;
/// The length of an arrow's barbs in pixels, and their angle to its shaft in radians.
const BARB_LENGTH: f64 = 6.0;
const BARB_ANGLE: f64 = 0.45;

const BASE: &str = "#cc3311";
const PERIOD: &str = "#111111";

/// How far a counter goes. The order of the fields is that of their importance.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Reach {
    is_unbounded: bool,
    largest_base: BigInt,
}

/// The two counters that vary most: unbounded ones first, then by their largest value.
pub fn liveliest(model: &Model, states: &[Vec<Family>]) -> (usize, Option<usize>) {
    let mut reach = vec![Reach::default(); model.counters().len()];
    for family in states.iter().flatten() {
        for (counter, _) in family.periods.iter().flat_map(Vector::entries) {
            reach[*counter].is_unbounded = true;
        }
        for (counter, value) in family.bases.iter().flat_map(Vector::entries) {
            if *value > reach[*counter].largest_base {
                reach[*counter].largest_base = value.clone();
            }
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
    let size = panel.window.map(|axis| axis.count);
    let rulers = settings.axes().enumerate();
    Drawing {
        marks: canvas::points(&panel.raster(), size) + &panel.rings() + &panel.arrows(),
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
    let barb = |turn: f64| {
        [
            to_x - BARB_LENGTH * (angle + turn).cos(),
            to_y - BARB_LENGTH * (angle + turn).sin(),
        ]
    };
    let [ax, ay] = barb(BARB_ANGLE);
    let [bx, by] = barb(-BARB_ANGLE);
    format!(
        "<path d=\"M{x:.1} {y:.1}L{to_x:.1} {to_y:.1}M{ax:.1} {ay:.1}L{to_x:.1} {to_y:.1}L{bx:.1} {by:.1}\" fill=\"none\" stroke=\"{PERIOD}\" stroke-width=\"1.2\"/>\n"
    )
}

/// A value for each axis. One that is too large for a word is as large as a word.
type Pair = [usize; 2];

/// A family on the two counters of the plot.
struct Projection {
    bases: BTreeSet<Pair>,
    /// Those that move a point.
    periods: BTreeSet<Pair>,
}

impl Projection {
    fn of(family: &Family, settings: &Settings) -> Projection {
        let project = |vector: &Vector| {
            let mut pair = [0, 0];
            for (axis, counter) in settings.axes().enumerate() {
                pair[axis] = vector.get(counter).to_usize().unwrap_or(usize::MAX);
            }
            pair
        };
        let periods = family.periods.iter().map(project);
        Projection {
            bases: family.bases.iter().map(project).collect(),
            periods: periods.filter(|period| *period != [0, 0]).collect(),
        }
    }

    /// The value along `axis` by which the pattern has settled.
    fn settled(&self, axis: usize) -> usize {
        let most = |pairs: &BTreeSet<Pair>| pairs.iter().map(|pair| pair[axis]).max().unwrap_or(0);
        let rounds = ROUNDS + usize::from(self.periods.len() > 1);
        most(&self.bases).saturating_add(most(&self.periods).saturating_mul(rounds))
    }
}

/// The `count` values from `start`.
#[derive(Clone, Copy)]
struct Axis {
    start: usize,
    count: usize,
}

impl Axis {
    fn from_zero(count: usize) -> Axis {
        Axis { start: 0, count }
    }

    /// The values along `axis` that show what `families` are like.
    fn fitted(families: &[Projection], axis: usize) -> Axis {
        let bases = families.iter().flat_map(|family| &family.bases);
        let least = bases.map(|base| base[axis]).min().unwrap_or(0);
        // From 0 hardly anything would show. A value near the end of a word may not be the true one.
        let is_far = (LARGEST_CHOSEN - 2 * LEAD..usize::MAX / 2).contains(&least);
        let start = if is_far { least - LEAD } else { 0 };
        let end = families.iter().map(|family| family.settled(axis)).max();
        let wanted = (end.unwrap_or(0) - start).saturating_add(TRAIL);
        Axis {
            start,
            count: wanted.clamp(FEWEST, LARGEST_CHOSEN),
        }
    }

    fn end(self) -> usize {
        self.start + self.count
    }

    /// Where `value` is among the values, if it is one.
    fn position(self, value: usize) -> Option<usize> {
        value.checked_sub(self.start).filter(|&at| at < self.count)
    }
}

/// One state, projected on the two counters.
struct Panel {
    families: Vec<Projection>,
    window: [Axis; 2],
}

impl Panel {
    fn new(families: &[Family], settings: &Settings) -> Self {
        let project = |family| Projection::of(family, settings);
        let families = Vec::from_iter(families.iter().map(project));
        let mut window = match settings.window {
            Some(counts) => counts.map(Axis::from_zero),
            None => [0, 1].map(|axis| Axis::fitted(&families, axis)),
        };
        if settings.is_flat() {
            window[1] = Axis::from_zero(1);
        }
        Panel { families, window }
    }

    /// The position in the window of a point, if it is inside.
    fn cell(&self, [x, y]: Pair) -> Option<Pair> {
        let [across, upwards] = self.window;
        Some([across.position(x)?, upwards.position(y)?])
    }

    /// The pixel at the centre of a cell.
    fn pixel(&self, cell: [f64; 2]) -> [f64; 2] {
        let along = |axis: usize| (cell[axis] + 0.5) / self.window[axis].count as f64 * SIDE;
        [along(0), SIDE - along(1)]
    }

    /// Which points of the window are reachable, row by row. Bases before the window lead into it.
    fn raster(&self) -> Vec<bool> {
        let [across, upwards] = self.window;
        let is_before_end = |&[x, y]: &Pair| x < across.end() && y < upwards.end();
        let mut shown = vec![false; across.count * upwards.count];
        for Projection { bases, periods } in &self.families {
            let mut seen = FxHashSet::from_iter(bases.iter().copied().filter(is_before_end));
            let mut pending = Vec::from_iter(seen.iter().copied());
            while let Some(point) = pending.pop() {
                if let Some([x, y]) = self.cell(point) {
                    shown[y * across.count + x] = true;
                }
                for period in periods {
                    let next = [0, 1].map(|axis| point[axis].saturating_add(period[axis]));
                    if is_before_end(&next) && seen.insert(next) {
                        pending.push(next);
                    }
                }
            }
        }
        shown
    }

    /// The cells of the bases of `family` that are in the window.
    fn base_cells(&self, family: &Projection) -> impl Iterator<Item = [f64; 2]> {
        let cells = family.bases.iter().filter_map(|&base| self.cell(base));
        cells.map(|[x, y]| [x as f64, y as f64])
    }

    /// A ring around each base.
    fn rings(&self) -> String {
        let [across, upwards] = self.window;
        let radius = (RING * SIDE / across.count.max(upwards.count) as f64).clamp(2.0, 7.0);
        let cells = self
            .families
            .iter()
            .flat_map(|family| self.base_cells(family));
        let mut svg = String::new();
        for cell in cells.take(MARKED_BASES) {
            let [x, y] = self.pixel(cell);
            svg += &format!(
                "<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"{radius:.1}\" fill=\"none\" stroke=\"{BASE}\" stroke-width=\"1.2\"/>\n"
            );
        }
        svg
    }

    /// An arrow for each period of a family, from its first base in the window.
    fn arrows(&self) -> String {
        let periodic = self
            .families
            .iter()
            .filter(|family| !family.periods.is_empty());
        let mut svg = String::new();
        for family in periodic.take(MARKED_FAMILIES) {
            let Some(base) = self.base_cells(family).next() else {
                continue;
            };
            for period in family.periods.iter().take(MARKED_PERIODS) {
                svg += &arrow(self.pixel(base), self.pixel(self.tip(base, *period)));
            }
        }
        svg
    }

    /// Where `period` leads from the cell `base`, cut off at the edge of the window.
    fn tip(&self, base: [f64; 2], period: Pair) -> [f64; 2] {
        let room = |axis: usize| self.window[axis].count as f64 - 0.5 - base[axis];
        let shares = [0, 1].map(|axis| room(axis) / period[axis] as f64);
        let share = shares.into_iter().fold(1.0, f64::min);
        [0, 1].map(|axis| base[axis] + share * period[axis] as f64)
    }

    fn notes(&self) -> Vec<String> {
        let bases = || self.families.iter().flat_map(|family| &family.bases);
        let outside = bases().filter(|&&base| self.cell(base).is_none()).count();
        let mut notes = Vec::new();
        if self.families.is_empty() {
            notes.push(super::NOTHING.to_owned());
        }
        if outside > 0 {
            let noun = if outside == 1 { "base" } else { "bases" };
            notes.push(format!("{outside} {noun} outside"));
        }
        if bases().count() - outside > MARKED_BASES {
            notes.push(format!("{MARKED_BASES} bases marked"));
        }
        notes
    }

    fn ruler(&self, axis: usize, title: String) -> Ruler {
        let Axis { start, count } = self.window[axis];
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
