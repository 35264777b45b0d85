//! The revised dual simplex method in floating point. What it gives is only a suggestion.
//!
//! It asks for non-negative *counts* under which each *row*, a linear term in them, is within its limits. Limits
//! change from one call to the next, and the basis is kept. If there is no solution it gives Farkas's multipliers.

mod basis;
mod elimination;
#[cfg(test)]
mod tests;

use basis::Inverse;
use fastrand::Rng;
use fixedbitset::FixedBitSet;

use crate::Error;
use crate::ticks::{Counted, Ticker};

/// Entries of a vector, each with its index.
pub type Sparse = Vec<(usize, f64)>;

/// Numbers this near are equal.
pub const TOLERANCE: f64 = 1e-6;
/// The error of a value, relative to the largest limit that it was computed from.
const RELATIVE_ERROR: f64 = 1e-14;
/// A number this small is a rounding error.
const NEGLIGIBLE: f64 = 1e-11;
/// No smaller entry is a pivot.
const LEAST_PIVOT: f64 = 1e-8;
/// The cost that a variable gets if a change of its limits has voided the one that it had.
const SMALL_COST: f64 = 1e-3;
/// The basis is factored anew once its updates have made the inverse this many times larger.
const MOST_GROWTH: usize = 4;
/// Or after so many, since errors add up.
const MOST_UPDATES: usize = 200;
/// Operations on floats in the time of one tick.
const OPERATIONS_PER_TICK: usize = 12;

/// The values that a variable may have.
#[derive(Clone, Copy, PartialEq)]
pub struct Limits {
    pub least: f64,
    pub greatest: f64,
}

/// How a call ends.
pub enum Verdict {
    Solved,
    /// These multiples of rows add up to a term that no count lowers, yet within their limits it is negative.
    Infeasible(Sparse),
}

/// A count or a row. The counts are numbered first.
struct Variable {
    limits: Limits,
    /// Its value while it is not basic.
    value: f64,
    /// Its reduced cost.
    cost: f64,
    is_basic: bool,
}

/// The basic variable of one row.
struct Basic {
    variable: usize,
    limits: Limits,
    value: f64,
    /// The Devex estimate of its row's norm.
    norm: f64,
}

/// The equations say `row - its term = 0`, so the rows' own columns are unit vectors.
pub struct Simplex {
    /// For each count, its column in the equations.
    columns: Vec<Sparse>,
    /// The same entries, by row.
    rows: Vec<Sparse>,
    variables: Vec<Variable>,
    basics: Vec<Basic>,
    /// The rows whose basic variables may be outside their limits.
    suspects: FixedBitSet,
    inverse: Inverse,
    /// The size of the inverse when it was last factored.
    factored_size: usize,
    /// The pivots since then. `None` if it must be factored before it is used.
    updates: Option<usize>,
    tolerance: f64,
    /// For each count, room for its entry in the pivot row. It is 0 between pivots.
    scratch: Vec<f64>,
    rng: Rng,
}

impl Limits {
    pub const NONE: Limits = Limits {
        least: f64::NEG_INFINITY,
        greatest: f64::INFINITY,
    };
    const NATURAL: Limits = Limits {
        least: 0.0,
        ..Limits::NONE
    };
}

/// A variable that may enter the basis.
struct Candidate {
    number: usize,
    /// What it costs, for each unit by which it helps.
    ratio: f64,
    /// The absolute value of its entry in the pivot row.
    size: f64,
}

impl Simplex {
    /// A program with so many `counts`, and no row.
    pub fn new(counts: usize) -> Simplex {
        let count = |_| Variable {
            limits: Limits::NATURAL,
            value: 0.0,
            cost: 0.0,
            is_basic: false,
        };
        Simplex {
            columns: vec![Sparse::new(); counts],
            rows: Vec::new(),
            variables: (0..counts).map(count).collect(),
            basics: Vec::new(),
            suspects: FixedBitSet::new(),
            inverse: Inverse::default(),
            factored_size: 0,
            updates: None,
            tolerance: TOLERANCE,
            scratch: vec![0.0; counts],
            rng: Rng::with_seed(0),
        }
    }

    /// Adds the row that has these `factors` on the counts, without limits.
    pub fn add_row(&mut self, factors: impl Iterator<Item = (usize, f64)>) {
        let entries = Sparse::from_iter(factors.map(|(count, factor)| (count, -factor)));
        for &(count, entry) in &entries {
            self.columns[count].push((self.rows.len(), entry));
        }
        self.rows.push(entries);
        self.variables.push(Variable {
            limits: Limits::NONE,
            value: 0.0,
            cost: 0.0,
            is_basic: true,
        });
        self.updates = None;
    }

    pub fn limit_row(&mut self, row: usize, limits: Limits) {
        self.variables[self.columns.len() + row].limits = limits;
    }

    /// Fixes a count at 0.
    pub fn forbid(&mut self, count: usize) {
        self.variables[count].limits.greatest = 0.0;
    }

    /// Forgets the basis, and draws new costs for the counts. The next solution is the cheapest under those.
    pub fn restart(&mut self) {
        let (counts, rows) = self.variables.split_at_mut(self.columns.len());
        for count in counts {
            count.is_basic = false;
            count.cost = 1.0 + 7.0 * self.rng.f64();
        }
        for row in rows {
            row.is_basic = true;
            row.cost = 0.0;
        }
        self.updates = None;
    }

    /// The value of a count in the last solution.
    pub fn count(&self, count: usize) -> f64 {
        self.variables[count].value
    }

    /// The value of a row in the last solution.
    pub fn row(&self, row: usize) -> f64 {
        self.variables[self.columns.len() + row].value
    }

    pub fn solve(&mut self, ticker: &Ticker) -> Counted<Verdict> {
        self.move_to_limits();
        self.refresh(ticker)?;
        loop {
            let Some((row, target)) = self.leaving() else {
                for basic in &self.basics {
                    self.variables[basic.variable].value = basic.value;
                }
                return Ok(Verdict::Solved);
            };
            // With this sign, the basic variable comes nearer its limit as one with a negative entry rises.
            let sign = (target - self.basics[row].value).signum();
            let multipliers = self.inverse.solve_row(row, sign);
            let pivot_row = self.pivot_row(&multipliers);
            let Some((entering, step)) = self.entering(&pivot_row) else {
                let negated = multipliers.into_iter().map(|(row, times)| (row, -times));
                return Ok(Verdict::Infeasible(negated.collect()));
            };
            for &(variable, entry) in &pivot_row {
                self.variables[variable].cost += step * entry;
            }
            self.variables[self.basics[row].variable].cost = step * sign;
            self.pivot(row, entering, target);
            self.charge(ticker)?;
            if self.updates.is_none() {
                self.refresh(ticker)?;
            }
        }
    }

    /// Puts each variable that is not basic at the limit that makes it dual feasible. If it has no such limit, its cost
    /// is changed instead (cost shifting).
    fn move_to_limits(&mut self) {
        let mut largest: f64 = 0.0;
        for variable in self.variables.iter_mut().filter(|it| !it.is_basic) {
            let Limits { least, greatest } = variable.limits;
            let mut small_cost = || SMALL_COST * (1.0 + self.rng.f64());
            (variable.value, variable.cost) = match variable.cost {
                cost if cost > 0.0 && least.is_finite() => (least, cost),
                cost if cost < 0.0 && greatest.is_finite() => (greatest, cost),
                _ if least.is_finite() => (least, small_cost()),
                _ if greatest.is_finite() => (greatest, -small_cost()),
                _ => (0.0, 0.0),
            };
            largest = largest.max(variable.value.abs());
        }
        self.tolerance = TOLERANCE + RELATIVE_ERROR * largest;
    }

    /// Factors the basis if that is due, and works out the basic variables.
    fn refresh(&mut self, ticker: &Ticker) -> Counted {
        if self.updates.is_none() {
            self.factor()?;
        }
        let rows = &self.variables[self.columns.len()..];
        let fixed = rows
            .iter()
            .enumerate()
            .filter(|(_, it)| !it.is_basic && it.value != 0.0);
        let constants = Sparse::from_iter(fixed.map(|(row, it)| (row, -it.value)));
        for basic in &mut self.basics {
            basic.value = 0.0;
            basic.limits = self.variables[basic.variable].limits;
        }
        for (row, value) in self.inverse.solve_column(&constants) {
            self.basics[row].value = value;
        }
        self.suspects.clear();
        self.suspects.grow(self.basics.len());
        self.suspects.insert_range(..);
        self.inverse.work += 8 * self.basics.len() + 2 * self.columns.len();
        self.charge(ticker)
    }

    /// Counts the work so far. `inverse.work` has that of the whole method.
    fn charge(&mut self, ticker: &Ticker) -> Counted {
        let operations = std::mem::take(&mut self.inverse.work);
        ticker.tick(8 + (operations / OPERATIONS_PER_TICK) as u64)
    }

    fn factor(&mut self) -> Counted {
        let counts = self.columns.len();
        let basic = Vec::from_iter((0..counts).filter(|&count| self.variables[count].is_basic));
        let columns = Vec::from_iter(basic.iter().map(|&count| &self.columns[count]));
        let is_unit = Vec::from_iter(self.variables[counts..].iter().map(|row| row.is_basic));
        let Some(rows) = self.inverse.factor(&columns, &is_unit) else {
            self.restart();
            return Err(Error::unsupported("rounding has made a basis singular").into());
        };
        let of_row = |row: usize| Basic {
            variable: counts + row,
            limits: Limits::NONE,
            value: 0.0,
            norm: 1.0,
        };
        self.basics = (0..self.rows.len()).map(of_row).collect();
        for (count, row) in basic.into_iter().zip(rows) {
            self.basics[row].variable = count;
        }
        self.factored_size = self.inverse.size();
        self.updates = Some(0);
        Ok(())
    }

    /// The row whose basic variable is furthest outside its limits, and the limit that it passes.
    fn leaving(&mut self) -> Option<(usize, f64)> {
        let mut worst = 0.0;
        let mut leaving = None;
        let mut cleared = Vec::new();
        for row in self.suspects.ones() {
            let basic = &self.basics[row];
            let within = basic.value.max(basic.limits.least);
            let within = within.min(basic.limits.greatest);
            let distance = (within - basic.value).abs();
            self.inverse.work += 4;
            if distance <= self.tolerance {
                cleared.push(row);
            } else if distance * distance > worst * basic.norm {
                worst = distance * distance / basic.norm;
                leaving = Some((row, within));
            }
        }
        for row in cleared {
            self.suspects.remove(row);
        }
        leaving
    }

    /// The entries that these multiples of the equations have for the variables that are not basic.
    fn pivot_row(&mut self, multipliers: &Sparse) -> Sparse {
        let mut entries = Sparse::new();
        let mut touched = Vec::new();
        for &(row, times) in multipliers {
            entries.push((self.columns.len() + row, times));
            self.inverse.work += 8 + 2 * self.rows[row].len();
            for &(count, entry) in &self.rows[row] {
                if self.scratch[count] == 0.0 {
                    touched.push(count);
                }
                self.scratch[count] += times * entry;
            }
        }
        self.inverse.work += 8 * touched.len();
        for count in touched {
            entries.push((count, std::mem::take(&mut self.scratch[count])));
        }
        entries.retain(|&(it, entry)| entry.abs() > NEGLIGIBLE && !self.variables[it].is_basic);
        entries
    }

    /// The ratio test: the variable that helps at the least cost, and that cost.
    fn entering(&self, pivot_row: &Sparse) -> Option<(usize, f64)> {
        let candidates = pivot_row.iter().filter_map(|&(number, entry)| {
            let Variable {
                limits,
                value,
                cost,
                ..
            } = self.variables[number];
            let can_move = if entry < 0.0 {
                value < limits.greatest
            } else {
                value > limits.least
            };
            let ratio = (-cost / entry).max(0.0);
            let size = entry.abs();
            (can_move && size > LEAST_PIVOT).then_some(Candidate {
                number,
                ratio,
                size,
            })
        });
        // Harris's rule: among ratios that are as good as equal, the largest entry is the most stable.
        let slackened = candidates
            .clone()
            .map(|it| it.ratio + LEAST_PIVOT / it.size);
        let most = slackened.min_by(f64::total_cmp)?;
        let near = candidates.filter(|candidate| candidate.ratio <= most);
        let best = near.max_by(|a, b| a.size.total_cmp(&b.size))?;
        Some((best.number, best.ratio))
    }

    /// Makes `entering` the basic variable of `row`, whose present one stays at `target`.
    fn pivot(&mut self, row: usize, entering: usize, target: f64) {
        let mut others = match entering.checked_sub(self.columns.len()) {
            Some(own) => self.inverse.solve_column(&[(own, 1.0)]),
            None => self.inverse.solve_column(&self.columns[entering]),
        };
        let position = others.iter().position(|&(other, _)| other == row);
        let removed = position.map(|position| others.swap_remove(position));
        let pivot = removed.map_or(NEGLIGIBLE, |(_, entry)| entry);
        let distance = (self.basics[row].value - target) / pivot;
        let norm = self.basics[row].norm / (pivot * pivot);
        for &(other, entry) in &others {
            let basic = &mut self.basics[other];
            basic.value -= distance * entry;
            self.suspects.insert(other);
            basic.norm = basic.norm.max(entry * entry * norm);
        }

        let leaving = &mut self.variables[self.basics[row].variable];
        leaving.is_basic = false;
        leaving.value = target;
        let variable = &mut self.variables[entering];
        variable.is_basic = true;
        variable.cost = 0.0;
        self.basics[row] = Basic {
            variable: entering,
            limits: variable.limits,
            value: variable.value + distance,
            norm: norm.max(1.0),
        };

        self.inverse.push(row, pivot, &others);
        let is_fit = pivot.abs() > LEAST_PIVOT
            && self.inverse.size() <= MOST_GROWTH * (self.factored_size + self.rows.len());
        let updates = self.updates.map(|updates| updates + 1);
        self.updates = updates.filter(|&updates| is_fit && updates < MOST_UPDATES);
    }
}
