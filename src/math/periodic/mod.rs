//! Periodic sets, interned so that each operation on them is computed once.

mod basis;
mod set;
#[cfg(test)]
mod tests;

use std::rc::Rc;

use rustc_hash::FxHashMap;
pub use set::{Breadth, PeriodicSet, Spread};

use crate::math::Point;
use crate::ticks::{Counted, Ticker};
use crate::tuning::planar::PERIODS_PER_PUMP;

/// A list of generators in a [`Pool`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Periods(usize);

impl Periods {
    /// No generators: the set `{0}`.
    pub const NONE: Periods = Periods(0);
}

/// A periodic set after one round of a cycle.
#[derive(Clone)]
pub struct Growth {
    pub periods: Periods,
    /// The old members whose sums with the displacement are new generators.
    pub offsets: Rc<[Point]>,
}

/// Every list of generators met so far, and the result of each operation by its arguments.
pub struct Pool {
    sets: Vec<PeriodicSet>,
    by_generators: FxHashMap<Vec<Point>, Periods>,
    minimal: FxHashMap<Periods, Periods>,
    sums: FxHashMap<(Periods, Periods), Periods>,
    unions: FxHashMap<(Periods, Periods), Periods>,
    inclusions: FxHashMap<(Periods, Periods), bool>,
    bases: FxHashMap<(Periods, Point), Rc<[Point]>>,
    growths: FxHashMap<(Periods, Point, Point), Option<Growth>>,
}

impl std::ops::Index<Periods> for Pool {
    type Output = PeriodicSet;

    fn index(&self, periods: Periods) -> &PeriodicSet {
        &self.sets[periods.0]
    }
}

impl std::ops::IndexMut<Periods> for Pool {
    fn index_mut(&mut self, periods: Periods) -> &mut PeriodicSet {
        &mut self.sets[periods.0]
    }
}

impl Pool {
    /// How many different lists it has met.
    pub fn len(&self) -> usize {
        self.sets.len()
    }

    pub fn new() -> Pool {
        Pool {
            sets: vec![PeriodicSet::new(Vec::new())],
            by_generators: FxHashMap::from_iter([(Vec::new(), Periods::NONE)]),
            minimal: FxHashMap::default(),
            sums: FxHashMap::default(),
            unions: FxHashMap::default(),
            inclusions: FxHashMap::default(),
            bases: FxHashMap::default(),
            growths: FxHashMap::default(),
        }
    }

    /// These very generators, without zero and repeats. They need not be minimal.
    pub fn list(&mut self, generators: impl IntoIterator<Item = Point>) -> Periods {
        let mut generators = Vec::from_iter(generators);
        generators.retain(|generator| !generator.is_zero());
        generators.sort_by(|a, b| a.size().cmp(&b.size()).then_with(|| a.cmp(b)));
        generators.dedup();
        *self
            .by_generators
            .entry(generators)
            .or_insert_with_key(|generators| {
                self.sets.push(PeriodicSet::new(generators.clone()));
                Periods(self.sets.len() - 1)
            })
    }

    /// The generators of `periods` that `keep` admits.
    pub fn filter(&mut self, periods: Periods, keep: impl Fn(&Point) -> bool) -> Periods {
        let mut kept = self[periods].generators.clone();
        kept.retain(keep);
        self.list(kept)
    }

    /// The one minimal list of generators of the same set.
    pub fn minimal(&mut self, periods: Periods, ticker: &Ticker) -> Counted<Periods> {
        if self[periods].is_simple() {
            return Ok(periods);
        }
        if let Some(&known) = self.minimal.get(&periods) {
            return Ok(known);
        }
        let mut kept: Vec<Point> = Vec::new();
        'generators: for generator in self[periods].generators.clone() {
            for smaller in &kept {
                if self[periods].contains(&(&generator - smaller), ticker)? {
                    continue 'generators;
                }
            }
            kept.push(generator);
        }
        let minimal = self.list(kept);
        self.minimal
            .extend([(periods, minimal), (minimal, minimal)]);
        Ok(minimal)
    }

    /// The minimal list if it is found within `ticks`. Otherwise `periods` stands for it from now on.
    pub fn minimal_within(
        &mut self,
        periods: Periods,
        ticks: u64,
        ticker: &Ticker,
    ) -> Counted<Periods> {
        let found = ticker.attempt(ticks, || self.minimal(periods, ticker))?;
        Ok(found.unwrap_or_else(|| *self.minimal.entry(periods).or_insert(periods)))
    }

    /// Both lists of generators together, as the checker forms them.
    pub fn union(&mut self, a: Periods, b: Periods) -> Periods {
        if a == b || a == Periods::NONE || b == Periods::NONE {
            return a.max(b);
        }
        if let Some(&known) = self.unions.get(&(a, b)) {
            return known;
        }
        let union = self.list([self[a].generators.clone(), self[b].generators.clone()].concat());
        self.unions.insert((a, b), union);
        union
    }

    /// The minimal generators of the sum of two sets with minimal generators.
    pub fn sum(&mut self, a: Periods, b: Periods, ticker: &Ticker) -> Counted<Periods> {
        if a == b || a == Periods::NONE || b == Periods::NONE {
            return Ok(a.max(b));
        }
        if let Some(&known) = self.sums.get(&(a, b)) {
            return Ok(known);
        }
        let sum = if self.includes(a, b, ticker)? {
            a
        } else if self.includes(b, a, ticker)? {
            b
        } else {
            let union = self.union(a, b);
            self.minimal(union, ticker)?
        };
        self.sums.insert((a, b), sum);
        Ok(sum)
    }

    /// Whether every member of `small` is a member of `large`.
    #[inline]
    pub fn includes(&mut self, large: Periods, small: Periods, ticker: &Ticker) -> Counted<bool> {
        if large == small || small == Periods::NONE {
            return Ok(true);
        }
        if let Some(&known) = self.inclusions.get(&(large, small)) {
            return Ok(known);
        }
        let mut included = true;
        for index in 0..self[small].generators.len() {
            let generator = self[small].generators[index].clone();
            if !self[large].contains(&generator, ticker)? {
                included = false;
                break;
            }
        }
        self.inclusions.insert((large, small), included);
        Ok(included)
    }

    /// Adds `u + displacement` for some members `u >= least`, where `least >= -displacement`.
    /// Returns `None` if no such `u` adds anything. Repeating this until then computes the paper's `Add*`.
    pub fn grow(
        &mut self,
        periods: Periods,
        displacement: &Point,
        least: &Point,
        ticker: &Ticker,
    ) -> Counted<Option<Growth>> {
        ticker.tick(1)?;
        if periods == Periods::NONE && !least.is_zero() {
            return Ok(None);
        }
        let key = (periods, displacement.clone(), least.clone());
        if let Some(known) = self.growths.get(&key) {
            return Ok(known.clone());
        }
        let mut fresh = Vec::new();
        self.above(periods, least, ticker, &mut |set, offset| {
            let period = &offset + displacement;
            if !set.contains(&period, ticker)? {
                fresh.push(period);
            }
            Ok(fresh.len() < PERIODS_PER_PUMP.get())
        })?;
        let mut growth = None;
        if !fresh.is_empty() {
            let all = self.list([self[periods].generators.clone(), fresh.clone()].concat());
            let grown = self.minimal(all, ticker)?;
            fresh.retain(|period| self[grown].generators.contains(period));
            growth = Some(Growth {
                periods: grown,
                offsets: fresh.iter().map(|period| period - displacement).collect(),
            });
        }
        self.growths.insert(key, growth.clone());
        Ok(growth)
    }
}
