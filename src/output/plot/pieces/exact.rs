//! Each point of some shapes in a small window.

use bvass_certificate::{BigInt, Linear};
use num_traits::ToPrimitive;

use super::Outcome;
use super::window::Window;
use crate::output::pieces::constraints::{Interval, projected};
use crate::output::pieces::shape::Shape;

/// The coefficients that a panel may multiply: so many, and some more for each cell. That takes
/// seconds, and is enough for several pieces with existential variables that each cover the window.
const TICKS: usize = 30_000_000;
const TICKS_PER_CELL: usize = 30;
/// The most values of one existential variable that are tried for one point. A range may have no end.
const MOST_TRIED: usize = 256;

/// The cells of a window, and which of them hold a point.
pub struct Grid<'a> {
    window: &'a Window,
    width: usize,
    /// Row by row, from the bottom.
    pub shown: Vec<bool>,
    steps_left: usize,
}

impl<'a> Grid<'a> {
    pub fn new(window: &'a Window, [width, height]: [usize; 2]) -> Self {
        Grid {
            window,
            width,
            shown: vec![false; width * height],
            steps_left: TICKS + TICKS_PER_CELL * width * height,
        }
    }

    pub fn add(&mut self, shape: &Shape) -> Outcome {
        if self.steps_left == 0 {
            return Outcome::CutShort;
        }
        let Some(shape) = self.window.crop(shape) else {
            return Outcome::Outside;
        };
        let Some(levels) = levels(&shape) else {
            return Outcome::Outside;
        };
        let mut scan = Scan {
            grid: self,
            shape: &shape,
            levels,
            counts: Vec::new(),
            outcome: Outcome::Outside,
        };
        scan.visit();
        scan.outcome
    }
}

/// For each count, the constraints on it that mention no later one. `None` if there is no point.
fn levels(shape: &Shape) -> Option<Vec<Vec<Linear>>> {
    let mut constraints = shape.constraints.clone();
    let mut levels = Vec::new();
    for count in (0..shape.counts).rev() {
        let earlier = projected(&constraints, count..count + 1)?;
        levels.insert(0, std::mem::replace(&mut constraints, earlier));
    }
    Some(levels)
}

/// A walk over the counts of one cropped shape, in order.
struct Scan<'a, 'b> {
    grid: &'a mut Grid<'b>,
    shape: &'a Shape,
    levels: Vec<Vec<Linear>>,
    /// The values of the counts that are chosen so far.
    counts: Vec<BigInt>,
    outcome: Outcome,
}

impl Scan<'_, '_> {
    /// Shows every point that continues the chosen counts.
    fn visit(&mut self) {
        let undecided = self.shape.visible() - self.counts.len();
        if undecided == 0 {
            if self.has_hidden_counts() {
                self.show(1);
            }
            return;
        }
        let Some(range) = self.next_visible_range() else {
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

    /// Whether the remaining existential variables are found to have values.
    fn has_hidden_counts(&mut self) -> bool {
        if self.counts.len() == self.shape.counts {
            return true;
        }
        let Some(range) = self.next_range() else {
            return false;
        };
        for (tried, value) in range.values().enumerate() {
            if tried == MOST_TRIED {
                self.outcome = Outcome::CutShort;
                break;
            }
            self.counts.push(value);
            let is_found = self.has_hidden_counts();
            self.counts.pop();
            if is_found {
                return true;
            }
        }
        false
    }

    /// The values that the next count may have. `None` once the panel's steps are spent.
    fn next_range(&mut self) -> Option<Interval> {
        let count = self.counts.len();
        let steps = (self.levels[count].len() + 1) * (count + 1);
        let Some(steps_left) = self.grid.steps_left.checked_sub(steps) else {
            self.grid.steps_left = 0;
            self.outcome = Outcome::CutShort;
            return None;
        };
        self.grid.steps_left = steps_left;
        let mut range = Interval::default();
        for term in &self.levels[count] {
            range.restrict(term.coefficients.get(count), &self.value(term));
        }
        Some(range)
    }

    /// Like [`next_range`](Self::next_range), and inside the window even where a cap lost its sides.
    fn next_visible_range(&mut self) -> Option<Interval> {
        let mut range = self.next_range()?;
        let count = self.counts.len();
        for (axis, counter) in self.grid.window.axes.iter().zip(&self.shape.counters) {
            if let Some((last, step)) = counter.coefficients.entries().last()
                && *last == count
            {
                let value = self.value(counter);
                range.restrict(step, &(&value - &axis.start));
                range.restrict(&-step, &(axis.last() - value));
            }
        }
        Some(range)
    }

    /// The value of `term` if the counts that are not chosen are 0.
    fn value(&self, term: &Linear) -> BigInt {
        let entries = term.coefficients.entries().iter();
        let products =
            entries.filter_map(|(count, factor)| Some(factor * self.counts.get(*count)?));
        products.sum::<BigInt>() + &term.constant
    }

    /// Shows `length` points: the chosen one, and those after it along the last visible count.
    fn show(&mut self, length: usize) {
        let cell = |[x, y]: [BigInt; 2]| x + y * self.grid.width;
        let axes = &self.grid.window.axes;
        let counters = &self.shape.counters;
        let last = self.shape.visible().saturating_sub(1);
        let first = cell([0, 1].map(|axis| self.value(&counters[axis]) - &axes[axis].start));
        let step = cell([0, 1].map(|axis| counters[axis].coefficients.get(last).clone()));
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
