//! Each point of some shapes in a small window.

use bvass_certificate::BigInt;
use num_traits::ToPrimitive;

use super::Outcome;
use super::gaps::Search;
use super::window::{Window, point_at};
use crate::math::Int;
use crate::math::forms::{self, Form, Values};
use crate::math::polyhedra::Interval;
use crate::output::effort::Allowance;
use crate::output::pieces::elimination::shadow;
use crate::output::pieces::shape::Shape;

/// The coefficients that a panel may multiply: so many, and some more for each cell. That takes
/// seconds, and is enough for several pieces with existential variables that each cover the window.
const TICKS: usize = 30_000_000;
const TICKS_PER_CELL: usize = 30;
/// The time for the integer programs of one panel, which is a second or two.
const PROGRAM_TICKS: u64 = 20_000_000;

/// The cells of a window, and which of them hold a point.
pub struct Grid<'a> {
    window: &'a Window,
    width: usize,
    height: usize,
    /// Row by row, from the bottom.
    pub shown: Vec<bool>,
    ticks_left: usize,
    programs: Allowance,
}

impl<'a> Grid<'a> {
    pub fn new(window: &'a Window, [width, height]: [usize; 2]) -> Self {
        Grid {
            window,
            width,
            height,
            shown: vec![false; width * height],
            ticks_left: TICKS + TICKS_PER_CELL * width * height,
            programs: Allowance::new(PROGRAM_TICKS),
        }
    }

    pub fn add(&mut self, shape: &Shape) -> Outcome {
        if self.ticks_left == 0 {
            return Outcome::CutShort;
        }
        let Some(shape) = self.window.crop(shape) else {
            return Outcome::Outside;
        };
        if shape.hidden().count() > 1 {
            return self.add_by_programs(&shape);
        }
        let Some(levels) = levels(&shape, self.window) else {
            return Outcome::Outside;
        };
        let mut scan = Scan {
            grid: self,
            shape: &shape,
            levels,
            counts: vec![Int::ONE],
            outcome: Outcome::Outside,
        };
        scan.visit();
        scan.outcome
    }

    fn add_by_programs(&mut self, shape: &Shape) -> Outcome {
        if self.programs.is_spent() {
            return Outcome::CutShort;
        }
        let mut search = Search::new(shape, self.window, [self.width, self.height]);
        let ended = self.programs.spend(|ticker| search.run(ticker));
        for (shown, found) in self.shown.iter_mut().zip(&search.found) {
            *shown |= found;
        }
        match ended {
            None => Outcome::CutShort,
            Some(()) if search.found.contains(&true) => Outcome::Drawn,
            Some(()) => Outcome::Outside,
        }
    }
}

/// For each count, the constraints on it that mention no later one. `None` if there is no point.
fn levels(shape: &Shape, window: &Window) -> Option<Vec<Vec<Form>>> {
    let sides = window.sides(shape);
    let mut constraints = shape.constraints().to_vec();
    let mut levels = Vec::new();
    for column in (1..=shape.counts()).rev() {
        let earlier = shadow(&constraints, column)?;
        let mut level = std::mem::replace(&mut constraints, earlier);
        // A capped elimination may have lost the window's sides.
        let is_lost = |side: &&Form| forms::is_constant(&side[column..]) && !side[column].is_zero();
        level.extend(sides.iter().filter(is_lost).cloned());
        levels.insert(0, level);
    }
    Some(levels)
}

/// A walk over the counts of one cropped shape, in order. It has at most one existential variable.
struct Scan<'a, 'b> {
    grid: &'a mut Grid<'b>,
    shape: &'a Shape,
    levels: Vec<Vec<Form>>,
    /// The counts that are chosen so far.
    counts: Values,
    outcome: Outcome,
}

impl Scan<'_, '_> {
    fn chosen(&self) -> usize {
        self.counts.len() - 1
    }

    /// Shows every point that continues the chosen counts.
    fn visit(&mut self) {
        let undecided = self.shape.rank() - self.chosen();
        if undecided == 0 {
            if self.has_hidden_value() {
                self.show(1);
            }
            return;
        }
        let Some(range) = self.next_range() else {
            return;
        };
        let size = range.size().and_then(|size| size.to_usize()).unwrap_or(0);
        let is_run = undecided == 1 && self.shape.hidden().is_empty();
        for value in range.values().take(if is_run { 1 } else { size }) {
            self.counts.push(value);
            if is_run {
                self.show(size);
            } else {
                self.visit();
            }
            self.counts.pop();
        }
    }

    /// Whether the existential variable, if there is one, is found to have a value.
    fn has_hidden_value(&mut self) -> bool {
        self.shape.hidden().is_empty() || self.next_range().is_some_and(|range| !range.is_empty())
    }

    /// The values that the next count may have. `None` once the panel's ticks are spent.
    fn next_range(&mut self) -> Option<Interval> {
        let level = &self.levels[self.chosen()];
        let ticks = (level.len() + 1) * self.counts.len();
        let Some(ticks_left) = self.grid.ticks_left.checked_sub(ticks) else {
            self.grid.ticks_left = 0;
            self.outcome = Outcome::CutShort;
            return None;
        };
        self.grid.ticks_left = ticks_left;
        Some(Interval::after(&self.counts, level))
    }

    /// Shows `length` points: the chosen one, and those after it along the last visible count.
    /// Without such a count, `length` is 1.
    fn show(&mut self, length: usize) {
        let cell = |[x, y]: [BigInt; 2]| x + y * self.grid.width;
        let axes = &self.grid.window.axes;
        let point = point_at(self.shape, &self.counts);
        let first = cell([0, 1].map(|axis| &point[axis] - &axes[axis].start));
        let last_visible = self.shape.variable(self.shape.rank());
        let step = cell(point_at(self.shape, &last_visible));
        // A step that does not fit a word leaves the window, so it is never taken.
        let step = step.to_isize().unwrap_or(0);
        let cells = std::iter::successors(first.to_usize(), |cell| cell.checked_add_signed(step));
        for cell in cells.take(length) {
            self.grid.shown[cell] = true;
        }
        if self.outcome == Outcome::Outside {
            self.outcome = Outcome::Drawn;
        }
    }
}
