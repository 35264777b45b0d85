//! The images of linear sets under a rule, as the checker lists them. Each needs a case, unless it is blocked.

use bvass_certificate::{BigInt, Certificate, Region, Rule, Vector};
use indexmap::IndexSet;
use num_traits::Signed;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::builder::Builder;
use crate::ticks::{Counted, Ticker};

/// Each distinct image of `sets` under `rule`. `by_state` has the positions of each state's sets.
pub fn images(
    rule: &Rule,
    sets: &[Region],
    by_state: &[Vec<usize>],
    builder: &mut Builder,
    ticker: &Ticker,
) -> Counted<IndexSet<Region, FxBuildHasher>> {
    let mut images = IndexSet::from_iter([Region {
        state: rule.output,
        base: rule.displacement.clone(),
        periods: builder.period_set([]),
    }]);
    let mut unions = FxHashMap::default();
    for &input in &rule.inputs {
        for so_far in std::mem::take(&mut images) {
            for set in by_state[input].iter().map(|&position| &sets[position]) {
                ticker.tick(6 + set.base.entries().len() as u64)?;
                let pair = [so_far.periods, set.periods];
                let periods = *unions.entry(pair).or_insert_with(|| {
                    let lists = pair.map(|periods| &builder.certificate.period_sets[periods][..]);
                    builder.period_set(lists.concat())
                });
                images.insert(Region {
                    state: rule.output,
                    base: so_far.base.plus(&set.base),
                    periods,
                });
            }
        }
    }
    Ok(images)
}

/// Whether a counter is negative in the base of `region`, and none of its periods raises it.
pub fn is_blocked(region: &Region, tables: &Certificate) -> bool {
    let periods = || {
        tables.period_sets[region.periods]
            .iter()
            .map(|&period| &tables.periods[period])
    };
    let blocks = |(counter, value): &(usize, BigInt)| {
        value.is_negative() && !periods().any(|period: &Vector| period.get(*counter).is_positive())
    };
    region.base.entries().iter().any(blocks)
}
