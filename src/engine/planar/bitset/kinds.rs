//! Lists of periods, interned so that each operation on them is computed once.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::coverage::Coverage;
use crate::math::Pair;
use crate::ticks::{Counted, Ticker};

/// A list of periods in [`Kinds`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Kind(u32);

impl Kind {
    /// No periods.
    pub const POINT: Kind = Kind(0);
}

/// Every list met so far, and the result of each operation by its arguments.
pub struct Kinds<'a> {
    ticker: &'a Ticker<'a>,
    /// Each is sorted by size, and has no zero.
    lists: Vec<Rc<[Pair]>>,
    /// For each list, its sums, once they have been asked about.
    sums: Vec<Option<Coverage>>,
    by_periods: FxHashMap<Rc<[Pair]>, Kind>,
    minimal: FxHashMap<Kind, Kind>,
    unions: FxHashMap<(Kind, Kind), Kind>,
    inclusions: FxHashMap<(Kind, Kind), bool>,
}

impl<'a> Kinds<'a> {
    pub fn new(ticker: &'a Ticker) -> Self {
        let mut kinds = Kinds {
            ticker,
            lists: Vec::new(),
            sums: Vec::new(),
            by_periods: FxHashMap::default(),
            minimal: FxHashMap::default(),
            unions: FxHashMap::default(),
            inclusions: FxHashMap::default(),
        };
        kinds.list([]);
        kinds
    }

    pub fn periods(&self, kind: Kind) -> &Rc<[Pair]> {
        &self.lists[kind.0 as usize]
    }

    /// These very periods, without repeats. They need not be minimal.
    pub fn list(&mut self, periods: impl IntoIterator<Item = Pair>) -> Kind {
        let mut periods = Vec::from_iter(periods);
        periods.sort_unstable_by_key(|period| (period.size(), period.x));
        periods.dedup();
        *self
            .by_periods
            .entry(periods.into())
            .or_insert_with_key(|periods| {
                self.lists.push(periods.clone());
                self.sums.push(None);
                Kind(self.lists.len() as u32 - 1)
            })
    }

    /// All sums of `kind`.
    pub fn sums(&mut self, kind: Kind) -> Counted<&mut Coverage> {
        let index = kind.0 as usize;
        match &mut self.sums[index] {
            Some(sums) => Ok(sums),
            unknown => {
                let mut sums = Coverage::new(self.lists[index].clone());
                sums.add(Pair::ZERO, self.ticker)?;
                Ok(unknown.insert(sums))
            }
        }
    }

    /// Frees the bitmaps, most of which a new attempt has no use for.
    pub fn forget_sums(&mut self) {
        self.sums.fill(None);
    }

    /// Whether `point` is a sum of `kind`.
    pub fn contains(&mut self, kind: Kind, point: Pair) -> Counted<bool> {
        if point == Pair::ZERO || self.periods(kind).contains(&point) {
            return Ok(true);
        }
        let ticker = self.ticker;
        Ok(kind != Kind::POINT && self.sums(kind)?.contains(point, ticker)?)
    }

    /// Whether every sum of `small` is one of `large`.
    pub fn includes(&mut self, large: Kind, small: Kind) -> Counted<bool> {
        if large == small || small == Kind::POINT {
            return Ok(true);
        }
        if let Some(&known) = self.inclusions.get(&(large, small)) {
            return Ok(known);
        }
        let mut included = true;
        for &period in self.periods(small).clone().iter() {
            self.ticker.tick(1)?;
            included = included && self.contains(large, period)?;
        }
        self.inclusions.insert((large, small), included);
        Ok(included)
    }

    /// Both lists together, as the checker forms them.
    pub fn union(&mut self, a: Kind, b: Kind) -> Kind {
        if a == b || a == Kind::POINT || b == Kind::POINT {
            return a.max(b);
        }
        if let Some(&known) = self.unions.get(&(a, b)) {
            return known;
        }
        let union = self.list([&self.periods(a)[..], &self.periods(b)[..]].concat());
        self.unions.insert((a, b), union);
        union
    }

    /// `kind` without the periods that are sums of others.
    pub fn minimal(&mut self, kind: Kind) -> Counted<Kind> {
        if let Some(&known) = self.minimal.get(&kind) {
            return Ok(known);
        }
        let mut kept: Vec<Pair> = Vec::new();
        'periods: for &period in self.periods(kind).clone().iter() {
            self.ticker.tick(1 + kept.len() as u64 / 4)?;
            for &smaller in &kept {
                if self.contains(kind, period - smaller)? {
                    continue 'periods;
                }
            }
            kept.push(period);
        }
        let minimal = self.list(kept);
        self.minimal.extend([(kind, minimal), (minimal, minimal)]);
        Ok(minimal)
    }

    /// The minimal list with the sums of `kind` and `period`.
    pub fn with(&mut self, kind: Kind, period: Pair) -> Counted<Kind> {
        let alone = self.list([period]);
        let union = self.union(kind, alone);
        self.minimal(union)
    }

    /// Periods of `kind`, each with a positive count, that add up to `sum`.
    /// What comes of a point that is no sum is left for the checker to reject.
    pub fn counts(&mut self, kind: Kind, sum: Pair) -> Counted<Vec<(Pair, i32)>> {
        let mut counts = Vec::new();
        let ticker = self.ticker;
        let sums = self.sums(kind)?;
        if sum != Pair::ZERO && sums.contains(sum, ticker)? {
            sums.descend(sum, |period, count| counts.push((period, count)));
        }
        Ok(counts)
    }
}
