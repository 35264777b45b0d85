//! Each point in a small window, of a shape with several existential variables.
//!
//! Along each line of the shape's lattice, an integer program finds a point in a gap or shows that it has none.
//! Differences between solutions often lead to further ones, so most points need no program.

use std::collections::VecDeque;

use num_traits::ToPrimitive;

use super::window::{Window, point_at};
use crate::math::Int;
use crate::math::forms::{self, Form, Values, dot};
use crate::math::polyhedra::Interval;
use crate::output::pieces::shape::Shape;
use crate::proof::inequalities::{self, Outcome};
use crate::ticks::{Counted, Ticker};

/// So many differences are tried from each point. Older ones are forgotten.
const STEPS: usize = 24;
/// A new solution is compared with so many earlier ones.
const COMPARED: usize = 3;

/// Counts, or a difference of counts, with its column and row in the window.
#[derive(Clone)]
struct Placed {
    counts: Values,
    place: [i64; 2],
}

/// The search for the points of one cropped shape.
pub struct Search<'a> {
    shape: &'a Shape,
    window: &'a Window,
    size: [usize; 2],
    /// Row by row, from the bottom.
    pub found: Vec<bool>,
    solutions: VecDeque<Placed>,
    steps: VecDeque<Placed>,
}

impl<'a> Search<'a> {
    pub fn new(shape: &'a Shape, window: &'a Window, size: [usize; 2]) -> Self {
        Search {
            shape,
            window,
            size,
            found: vec![false; size[0] * size[1]],
            solutions: VecDeque::new(),
            steps: VecDeque::new(),
        }
    }

    pub fn run(&mut self, ticker: &Ticker) -> Counted {
        let sides = self.window.sides(self.shape);
        let rank = self.shape.rank();
        if rank == 0 {
            return self
                .find(self.shape.constraints(), &[Int::ONE], ticker)
                .map(drop);
        }
        if rank == 1 {
            return self.line(&[Int::ONE], &Interval::of_first(&sides), ticker);
        }
        // The first two sides are those of the first counter, which has only the first count.
        for first in Interval::of_first(&sides[..2]).values() {
            let chosen = [Int::ONE, first];
            self.line(&chosen, &Interval::after(&chosen, &sides), ticker)?;
        }
        Ok(())
    }

    /// Finds the points that continue `chosen` with a value of `range` for the last visible count.
    fn line(&mut self, chosen: &[Int], range: &Interval, ticker: &Ticker) -> Counted {
        let fixed = |row: &Form| [&[dot(row, chosen)], &row[chosen.len()..]].concat();
        let rows = Vec::from_iter(self.shape.constraints().iter().map(fixed));
        let count = forms::variable(1, self.shape.counts() + 1 - chosen.len());
        let with_cell = |value: Int| {
            let counts = [chosen, std::slice::from_ref(&value)].concat();
            Some((value, self.cell(self.placed(counts)?.place)?))
        };
        let points = Vec::from_iter(range.values().filter_map(with_cell));
        ticker.tick(4 * points.len() as u64)?;

        let mut pending = &points[..];
        while let Some(start) = pending.iter().position(|(_, cell)| !self.found[*cell]) {
            pending = &pending[start..];
            let gap = pending
                .iter()
                .take_while(|(_, cell)| !self.found[*cell])
                .count();
            let (first, _) = &pending[0];
            let (last, _) = &pending[gap - 1];
            let ends = [forms::lowered(&count, first), forms::at_most(&count, last)];
            if !self.find(&[&rows[..], &ends].concat(), chosen, ticker)? {
                pending = &pending[gap..];
            }
        }
        Ok(())
    }

    /// Whether `rows`, over the counts after `chosen`, have a solution. It is marked, with all that it leads to.
    fn find(&mut self, rows: &[Form], chosen: &[Int], ticker: &Ticker) -> Counted<bool> {
        let width = self.shape.counts() + 2 - chosen.len();
        let Outcome::Solution(values) = inequalities::solve(rows, width, ticker)? else {
            return Ok(false);
        };
        let Some(solution) = self.placed([chosen, &values[1..]].concat()) else {
            return Ok(false);
        };
        for earlier in &self.solutions {
            self.steps.push_front(solution.plus(-1, earlier));
            self.steps.push_front(earlier.plus(-1, &solution));
        }
        self.steps.truncate(STEPS);
        self.solutions.push_front(solution.clone());
        self.solutions.truncate(COMPARED);
        self.flood(solution, ticker)?;
        Ok(true)
    }

    /// Marks `start`, and each solution that steps lead to through unmarked cells.
    fn flood(&mut self, start: Placed, ticker: &Ticker) -> Counted {
        let rows = self.shape.constraints();
        if let Some(cell) = self.cell(start.place) {
            self.found[cell] = true;
        }
        let mut pending = VecDeque::from([start]);
        while let Some(point) = pending.pop_front() {
            ticker.tick(1 + self.steps.len() as u64 / 8)?;
            for step in &self.steps {
                let place = [0, 1].map(|axis| point.place[axis] + step.place[axis]);
                let Some(cell) = self.cell(place).filter(|&cell| !self.found[cell]) else {
                    continue;
                };
                ticker.tick(rows.len() as u64 / 2)?;
                let next = point.plus(1, step);
                if rows.iter().all(|row| !dot(row, &next.counts).is_negative()) {
                    self.found[cell] = true;
                    pending.push_back(next);
                }
            }
        }
        Ok(())
    }

    fn placed(&self, counts: Values) -> Option<Placed> {
        let point = point_at(self.shape, &counts);
        let [column, row] =
            [0, 1].map(|axis| (&point[axis] - &self.window.axes[axis].start).to_i64());
        let place = [column?, row?];
        Some(Placed { counts, place })
    }

    /// The position in `found`, if `place` is in the window.
    fn cell(&self, place: [i64; 2]) -> Option<usize> {
        let inside = |axis: usize| {
            usize::try_from(place[axis])
                .ok()
                .filter(|&at| at < self.size[axis])
        };
        Some(inside(0)? + inside(1)? * self.size[0])
    }
}

impl Placed {
    fn plus(&self, sign: i64, other: &Placed) -> Placed {
        let mut counts = self.counts.clone();
        forms::add(&mut counts, &sign.into(), &other.counts);
        let place = [0, 1].map(|axis| self.place[axis] + sign * other.place[axis]);
        Placed { counts, place }
    }
}
