//! Markings that are known to be reachable. A cube that none of them meets may be unreachable.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::facts::{Facts, Literal, bound_value};
use crate::engine::net::walk::{Guide, Walker};
use crate::engine::net::watch::Watch;
use crate::ticks::{Counted, Ticker};
use crate::transform::flat::{Entry, FlatNet, sum, value_in};
use crate::tuning::linear::SAMPLE_SPACING;

/// Samples that are compared in the time of one tick.
const SAMPLES_PER_TICK: usize = 512;

/// Bits of a column that take the memory of one entry.
const BITS_PER_ENTRY: usize = 128;

pub struct Samples<'a> {
    net: &'a FlatNet<'a>,
    guide: Guide<'a>,
    list: Vec<Sample>,
    /// For each place, the samples in which it has tokens, with their number.
    holders: Vec<Vec<(usize, i64)>>,
    /// For each literal that has been asked about, the samples that meet it, as far as they were listed then.
    columns: FxHashMap<Literal, FixedBitSet>,
    /// About its memory, counted in entries of a marking.
    pub size: usize,
}

struct Sample {
    marking: Vec<Entry>,
    /// The sample from which `firings` lead to it. Without one, the first of them is initial.
    parent: Option<usize>,
    firings: Vec<usize>,
}

impl<'a> Samples<'a> {
    /// The initial markings.
    pub fn new(net: &'a FlatNet) -> Self {
        let mut samples = Samples {
            net,
            guide: Guide::new(Walker::new(net, Watch::of(net, []))),
            list: Vec::new(),
            holders: vec![Vec::new(); net.places.len()],
            columns: FxHashMap::default(),
            size: 0,
        };
        for &initial in &net.initial {
            samples.add(None, &[initial]);
        }
        samples
    }

    /// Adds markings that random walks pass, for about so many `ticks`.
    pub fn explore(&mut self, ticks: u64, ticker: &Ticker) -> Counted {
        let until = ticker.ticks() + ticks;
        while ticker.ticks() < until {
            let plan = self.guide.any_plan();
            self.guide.walk(plan, ticker, |_, _| Ok(()))?;
            let trace = self.guide.walker.trace.clone();
            let mut parent = None;
            for firings in trace.chunks(SAMPLE_SPACING.get()) {
                let sample = self.add(parent, firings);
                ticker.tick(8 + (self.list[sample].marking.len() + 4 * firings.len()) as u64)?;
                parent = Some(sample);
            }
        }
        Ok(())
    }

    /// Adds the marking that `firings` lead to from `parent`, and returns its number.
    pub fn add(&mut self, parent: Option<usize>, firings: &[usize]) -> usize {
        let start = parent.map_or(&[][..], |parent| &self.list[parent].marking);
        let marking = sum(start, &self.net.effect(firings));
        let number = self.list.len();
        self.size += 4 + 2 * marking.len() + firings.len();
        for token in &marking {
            self.holders[token.place].push((number, token.value));
        }
        self.list.push(Sample {
            marking,
            parent,
            firings: firings.to_vec(),
        });
        number
    }

    /// The firing sequence to `sample`.
    pub fn trace(&self, sample: usize) -> Vec<usize> {
        let path = std::iter::successors(Some(sample), |&sample| self.list[sample].parent);
        let backwards = Vec::from_iter(path).into_iter().rev();
        let firings = backwards.flat_map(|sample| &self.list[sample].firings);
        firings.copied().collect()
    }

    /// Brings the column of each literal of `cube` up to date.
    fn update(&mut self, cube: &[Literal], facts: &Facts, ticker: &Ticker) -> Counted {
        for &literal in cube {
            let column = self.columns.entry(literal).or_default();
            let first = column.len();
            ticker.tick(2 + (self.list.len() / SAMPLES_PER_TICK) as u64)?;
            if first == self.list.len() {
                continue;
            }
            let mut values = vec![0; self.list.len() - first];
            let mut looks = values.len();
            for factor in facts.factors(literal.variable()).unwrap_or_default() {
                let holders = &self.holders[factor.place];
                let new = &holders[holders.partition_point(|&(sample, _)| sample < first)..];
                looks += 16 + new.len();
                for &(sample, tokens) in new {
                    values[sample - first] += i128::from(factor.value) * i128::from(tokens);
                }
            }
            self.size += values.len() / BITS_PER_ENTRY;
            column.grow(self.list.len());
            for (sample, value) in (first..).zip(values) {
                column.set(sample, literal.signed(value) >= literal.least.into());
            }
            ticker.tick(looks as u64 / 8)?;
        }
        Ok(())
    }

    /// The samples that meet all of `cube`, whose columns are up to date.
    fn meeting<'c>(&self, cube: impl IntoIterator<Item = &'c Literal>) -> FixedBitSet {
        let mut meeting = FixedBitSet::with_capacity(self.list.len());
        meeting.insert_range(..);
        for literal in cube {
            meeting.intersect_with(&self.columns[literal]);
        }
        meeting
    }

    /// The first sample that meets `cube`.
    pub fn first_in(
        &mut self,
        cube: &[Literal],
        facts: &Facts,
        ticker: &Ticker,
    ) -> Counted<Option<usize>> {
        self.update(cube, facts, ticker)?;
        Ok(self.meeting(cube).minimum())
    }

    /// Few and weak literals that `cube` implies, and that no sample meets. None meets `cube`.
    pub fn generalised(
        &mut self,
        cube: &[Literal],
        facts: &Facts,
        ticker: &Ticker,
    ) -> Counted<Vec<Literal>> {
        self.update(cube, facts, ticker)?;
        let per_column = 1 + (self.list.len() / SAMPLES_PER_TICK) as u64;
        let mut chosen = Vec::new();
        let mut left = self.meeting([]);
        while !left.is_clear() {
            ticker.tick(per_column * cube.len() as u64)?;
            let remaining = |literal: &&Literal| left.intersection_count(&self.columns[*literal]);
            let Some(&best) = cube.iter().min_by_key(remaining) else {
                break;
            };
            left.intersect_with(&self.columns[&best]);
            chosen.push(best);
        }
        for position in (0..chosen.len()).rev() {
            ticker.tick(per_column * chosen.len() as u64)?;
            let literal = chosen.remove(position);
            if let Some(weakest) = self.weakest(literal, &chosen, facts, ticker)? {
                self.update(&[weakest], facts, ticker)?;
                chosen.insert(position, weakest);
            }
        }
        chosen.sort_unstable();
        Ok(chosen)
    }

    /// The weakest bound on the side of `literal` that no sample meets together with `others`. `None` if none meets those.
    fn weakest(
        &self,
        literal: Literal,
        others: &[Literal],
        facts: &Facts,
        ticker: &Ticker,
    ) -> Counted<Option<Literal>> {
        let factors = facts.factors(literal.variable()).unwrap_or_default();
        let mut highest = None;
        for sample in self.meeting(others).ones() {
            ticker.tick(factors.len() as u64)?;
            let marking = &self.list[sample].marking;
            let part = |it: &Entry| i128::from(it.value) * i128::from(value_in(marking, it.place));
            let value = literal.signed(factors.iter().map(part).sum::<i128>());
            highest = highest.max(Some(value));
            if value + 1 == literal.least.into() {
                break;
            }
        }
        let above = |highest: i128| bound_value(highest + 1).unwrap_or(literal.least);
        Ok(highest.map(|highest| Literal {
            least: above(highest),
            ..literal
        }))
    }
}

#[cfg(test)]
mod tests {
    use super::{Entry, Facts, FlatNet, Samples};
    use crate::ticks::testing::with_ticker;

    #[test]
    fn a_literal_is_not_weakened_until_it_has_no_complement() {
        let model = crate::parse(&format!("-> p ({}, 0, 0)", 1_i64 << 61)).unwrap();
        let net = FlatNet::of(&model, |_| false).unwrap();
        let mut facts = Facts::new(net.places.len());
        let (place, value) = (0, -4);
        let cube = [facts.literal(vec![Entry { place, value }], -5)];
        with_ticker(|ticker| {
            let conjecture = Samples::new(&net).generalised(&cube, &facts, ticker);
            assert_eq!(conjecture.unwrap(), cube);
        });
    }
}
