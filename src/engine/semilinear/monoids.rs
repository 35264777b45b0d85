//! Sums of natural periods in any dimension. A set of periods goes by its number in the certificate.

use bvass_certificate::{BigInt, Certificate, Region, Vector};
use num_traits::Zero;
use rustc_hash::FxHashMap;

use crate::math::Int;
use crate::math::forms::{self, Form};
use crate::model::evaluate::is_natural;
use crate::proof::builder::Builder;
use crate::proof::inequalities::solve;
use crate::ticks::{Counted, Ticker};

pub struct Monoids<'a> {
    pub builder: Builder,
    ticker: &'a Ticker<'a>,
    /// For a set and a vector, its combination if it has one.
    combinations: FxHashMap<(usize, Vector), Option<Vector>>,
    /// For each set that has been asked about, the fewest of its periods that have the same sums.
    generators: FxHashMap<usize, usize>,
    /// For a set and another, whether the first has all sums of the second.
    inclusions: FxHashMap<[usize; 2], bool>,
}

impl<'a> Monoids<'a> {
    pub fn new(ticker: &'a Ticker) -> Self {
        Monoids {
            builder: Builder::extending(Certificate::default()),
            ticker,
            combinations: FxHashMap::default(),
            generators: FxHashMap::default(),
            inclusions: FxHashMap::default(),
        }
    }

    pub fn periods(&self, set: usize) -> &[usize] {
        &self.builder.certificate.period_sets[set]
    }

    pub fn vector(&self, period: usize) -> &Vector {
        &self.builder.certificate.periods[period]
    }

    /// `vector` as a combination of `set`, if it is one.
    pub fn combination(&mut self, set: usize, vector: Vector) -> Counted<Option<Vector>> {
        self.ticker.tick(4)?;
        if !is_natural(&vector) {
            return Ok(None);
        }
        let key = (set, vector);
        if let Some(known) = self.combinations.get(&key) {
            return Ok(known.clone());
        }
        let (_, vector) = &key;
        let found = self.solve(self.periods(set), vector)?;
        self.combinations.insert(key, found.clone());
        Ok(found)
    }

    /// Counts of `periods` that add up to `vector`, by an integer program.
    fn solve(&self, periods: &[usize], vector: &Vector) -> Counted<Option<Vector>> {
        self.ticker.tick(8 + 2 * periods.len() as u64)?;
        let fits = |period: &usize| {
            let mut entries = self.vector(*period).entries().iter();
            entries.all(|(counter, value)| value <= vector.get(*counter))
        };
        let periods = Vec::from_iter(periods.iter().copied().filter(fits));
        let mut rows =
            Vec::from_iter((1..=periods.len()).map(|count| forms::variable(count, periods.len())));
        for (counter, wanted) in vector.entries() {
            let gains = periods
                .iter()
                .map(|&period| self.vector(period).get(*counter));
            if gains.clone().all(BigInt::is_zero) {
                return Ok(None);
            }
            let surplus =
                Form::from_iter([Int::from(-wanted)].into_iter().chain(gains.map(Int::from)));
            rows.push(forms::negated(&surplus));
            rows.push(surplus);
        }
        let counts = solve(&rows, 1 + periods.len(), self.ticker)?.solution();
        Ok(counts.map(|counts| {
            periods
                .iter()
                .copied()
                .zip(counts[1..].iter().map(Int::big))
                .collect()
        }))
    }

    /// The periods of `set` that are no sum of others.
    pub fn generators(&mut self, set: usize) -> Counted<usize> {
        if let Some(&known) = self.generators.get(&set) {
            return Ok(known);
        }
        let mut kept = self.periods(set).to_vec();
        for position in (0..kept.len()).rev() {
            let period = kept.remove(position);
            if self.solve(&kept, self.vector(period))?.is_none() {
                kept.insert(position, period);
            }
        }
        let generators = self.builder.period_set(kept);
        self.generators.insert(set, generators);
        Ok(generators)
    }

    /// Whether `larger` has all sums of `smaller`. If so, the certificate has the members that show it.
    fn includes(&mut self, larger: usize, smaller: usize) -> Counted<bool> {
        if let Some(&known) = self.inclusions.get(&[larger, smaller]) {
            return Ok(known);
        }
        let mut includes = true;
        for period in self.periods(smaller).to_vec() {
            if self.builder.lacks_member(larger, period) {
                let Some(sum) = self.combination(larger, self.vector(period).clone())? else {
                    includes = false;
                    break;
                };
                self.builder.member(larger, period, sum);
            }
        }
        self.inclusions.insert([larger, smaller], includes);
        Ok(includes)
    }

    /// The offset at which `smaller` lies inside `larger`, if it does. They are in one state.
    pub fn offset(&mut self, larger: &Region, smaller: &Region) -> Counted<Option<Vector>> {
        self.ticker.tick(2)?;
        let mut entries = larger.base.entries().iter();
        if !entries.all(|(counter, value)| value <= smaller.base.get(*counter))
            || !self.includes(larger.periods, smaller.periods)?
        {
            return Ok(None);
        }
        self.combination(
            larger.periods,
            smaller.base.plus_times(&BigInt::NEG_ONE, &larger.base),
        )
    }
}
