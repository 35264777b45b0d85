//! Lifting an invariant of linear sets. Every set gains a period for each counter that is left free.
//!
//! The old cases stay as they are. A rule that changes a free counter moves each image along those periods,
//! which takes one more case.

use bvass_certificate::{
    BigInt, Case, Certificate, Invariant, Linear, Query, Reason, Region, Rule, Vector,
};
use indexmap::IndexSet;
use num_traits::Signed;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Simplified, giving_sum};
use crate::Error;
use crate::model::evaluate::is_never_negative;
use crate::proof::builder::Builder;
use crate::proof::images::{images, is_blocked};
use crate::ticks::{Counted, Ticker};

/// `tables`, with the lifted form of the invariant that has `sets` and `cases`.
pub fn lift(
    simplified: &Simplified,
    tables: Certificate,
    sets: &[Region],
    cases: &[Case],
    ticker: &Ticker,
) -> Counted<Certificate> {
    ticker.tick(8 * (sets.len() + cases.len()) as u64)?;
    let mut lifter = Lifter::new(simplified, tables, ticker);
    lifter.take_over(sets, cases);
    let is_identity = simplified.classes.is_identity();
    for (number, rule) in simplified.original.rules().iter().enumerate() {
        match simplified.kept_rule(number) {
            Some(_) if is_identity => {}
            Some(_) => lifter.shift_images(rule)?,
            None => lifter.absorb_images(rule)?,
        }
    }
    let mut certificate = lifter.builder.certificate;
    certificate.invariants = vec![Invariant::Sets {
        sets: lifter.sets,
        cases: lifter.cases,
    }];
    Ok(certificate)
}

/// Lifts `cases`, which show that the sets of the unlifted `proof` miss `target`.
pub fn lift_misses(
    simplified: &Simplified,
    proof: &Certificate,
    target: &Query,
    cases: &mut [Case],
) {
    let free = &simplified.free_counters;
    let first_count = target.formula.remainders().len();
    for Case { region, reason } in cases {
        if let Reason::Refute(moves) = reason {
            // The old moves take the sum of a class to be natural, and the checker now says so of each member.
            for (class, members) in simplified.classes.members().iter().enumerate() {
                let periods = proof.period_sets[region.periods].iter();
                let slope = |&period: &usize| {
                    (
                        first_count + period,
                        proof.periods[period].get(class).clone(),
                    )
                };
                let mut leader = Linear {
                    constant: region.base.get(class).clone(),
                    coefficients: periods.map(slope).collect(),
                };
                let positions = members
                    .iter()
                    .filter_map(|member| free.binary_search(member).ok());
                let count =
                    |position| Linear::variable(first_count + proof.periods.len() + position);
                let mut terms = Vec::from_iter(positions.map(count));
                if terms.is_empty() || is_never_negative(&leader) {
                    continue;
                }
                for term in &terms {
                    leader = leader.plus_times(&BigInt::NEG_ONE, term);
                }
                terms.push(leader);
                moves.splice(..0, giving_sum(terms));
            }
        }
        region.base = simplified.classes.embed(&region.base);
    }
}

struct Lifter<'a> {
    simplified: &'a Simplified<'a>,
    ticker: &'a Ticker<'a>,
    builder: Builder,
    /// For each free counter, the number of its period.
    free: FxHashMap<usize, usize>,
    sets: Vec<Region>,
    by_state: Vec<Vec<usize>>,
    cases: Vec<Case>,
    /// The position of each safe region among the sets and then the cases.
    safe: FxHashMap<Region, usize>,
}

impl<'a> Lifter<'a> {
    /// Lifts the periods of `tables` in place, and puts those of the free counters after them.
    fn new(simplified: &'a Simplified, mut tables: Certificate, ticker: &'a Ticker) -> Self {
        let classes = &simplified.classes;
        for period in &mut tables.periods {
            *period = classes.embed(period);
        }
        let counters = &simplified.free_counters;
        let numbers = tables.periods.len()..tables.periods.len() + counters.len();
        let directions = counters
            .iter()
            .map(|&counter| classes.free_direction(counter));
        tables.periods.extend(directions);
        for periods in &mut tables.period_sets {
            periods.extend(numbers.clone());
        }
        Lifter {
            simplified,
            ticker,
            builder: Builder::extending(tables),
            free: counters.iter().copied().zip(numbers).collect(),
            sets: Vec::new(),
            by_state: vec![Vec::new(); simplified.is_relevant.len()],
            cases: Vec::new(),
            safe: FxHashMap::default(),
        }
    }

    /// Adds the old sets and cases. A state that does not matter gets one set, and its old ones become cases.
    fn take_over(&mut self, sets: &[Region], cases: &[Case]) {
        let Simplified {
            classes,
            is_relevant,
            ..
        } = self.simplified;
        let embedded = |region: &Region| Region {
            base: classes.embed(&region.base),
            ..*region
        };
        let mut positions = vec![0; sets.len()];
        for (number, set) in sets.iter().enumerate() {
            if is_relevant[set.state] {
                positions[number] = self.add_set(embedded(set));
            }
        }
        if is_relevant.contains(&false) {
            let periods = self.all_directions();
            for state in (0..is_relevant.len()).filter(|&state| !is_relevant[state]) {
                let base = Vector::default();
                self.add_set(Region {
                    state,
                    base,
                    periods,
                });
            }
        }
        for (number, set) in sets.iter().enumerate() {
            if !is_relevant[set.state] {
                positions[number] = self.absorb(embedded(set));
            }
        }
        for case in cases {
            let mut reason = case.reason.clone();
            if let Reason::Inside { of, .. } = &mut reason {
                *of = positions[*of];
            }
            positions.push(self.add_case(embedded(&case.region), reason));
        }
    }

    fn add_set(&mut self, set: Region) -> usize {
        let position = self.sets.len();
        self.by_state[set.state].push(position);
        self.safe.insert(set.clone(), position);
        self.sets.push(set);
        position
    }

    fn add_case(&mut self, region: Region, reason: Reason) -> usize {
        let position = self.sets.len() + self.cases.len();
        self.safe.insert(region.clone(), position);
        self.cases.push(Case { region, reason });
        position
    }

    /// The set of the periods that raise or lower one counter by 1.
    fn all_directions(&mut self) -> usize {
        let counters = 0..self.simplified.original.counters().len();
        let units =
            counters.flat_map(|counter| [(counter, BigInt::ONE), (counter, BigInt::NEG_ONE)]);
        let periods = Vec::from_iter(units.map(|entry| self.builder.period(vec![entry].into())));
        self.builder.period_set(periods)
    }

    /// `vector` as a combination of [those periods](Self::all_directions).
    fn in_directions(&mut self, vector: &Vector) -> Vector {
        let count = |(counter, value): &(usize, BigInt)| {
            let unit = vec![(*counter, value.signum())];
            (self.builder.period(unit.into()), value.abs())
        };
        vector.entries().iter().map(count).collect()
    }

    /// Shows `region` to be inside the one set of its state, which does not matter.
    fn absorb(&mut self, region: Region) -> usize {
        let of = self.by_state[region.state][0];
        let directions = self.sets[of].periods;
        for period in self.builder.certificate.period_sets[region.periods].clone() {
            if self.builder.lacks_member(directions, period) {
                let sum = self.in_directions(&self.builder.certificate.periods[period].clone());
                self.builder.member(directions, period, sum);
            }
        }
        let offset = self.in_directions(&region.base);
        self.add_case(region, Reason::Inside { of, offset })
    }

    /// The images of `rule` that are not yet known to be safe.
    fn open_images(&mut self, rule: &Rule) -> Counted<IndexSet<Region, FxBuildHasher>> {
        let mut images = images(
            rule,
            &self.sets,
            &self.by_state,
            &mut self.builder,
            self.ticker,
        )?;
        let tables = &self.builder.certificate;
        images.retain(|image| !self.safe.contains_key(image) && !is_blocked(image, tables));
        Ok(images)
    }

    /// Adds the cases for a rule that is dropped.
    fn absorb_images(&mut self, rule: &Rule) -> Counted {
        for image in self.open_images(rule)? {
            self.absorb(image);
        }
        Ok(())
    }

    /// Adds the cases for a rule that is kept.
    fn shift_images(&mut self, rule: &Rule) -> Counted {
        let classes = &self.simplified.classes;
        let old_displacement = classes.embed(&classes.project(&rule.displacement));
        let back = old_displacement.plus_times(&BigInt::NEG_ONE, &rule.displacement);
        let count =
            |(counter, change): &(usize, BigInt)| Some((*self.free.get(counter)?, change.clone()));
        let shift = Vector::from_iter(rule.displacement.entries().iter().filter_map(count));

        let mut images = self.open_images(rule)?;
        images.sort_by_cached_key(|image| {
            let values = image.base.entries().iter().map(|(_, value)| value);
            values.sum::<BigInt>()
        });
        for image in images {
            // The checker goes through the periods of each.
            self.ticker.tick(16 + self.free.len() as u64)?;
            let old_image = Region {
                state: image.state,
                base: image.base.plus(&back),
                periods: match rule.inputs[..] {
                    [] => self.builder.period_set(self.free.values().copied()),
                    _ => image.periods,
                },
            };
            let reason = match self.safe.get(&old_image) {
                Some(&of) => Reason::Inside {
                    of,
                    offset: shift.clone(),
                },
                None => self.above_another(&image)?,
            };
            self.add_case(image, reason);
        }
        Ok(())
    }

    /// Why `image` is safe, if the checker's shortcut for pairs let the old proof skip it.
    fn above_another(&self, image: &Region) -> Counted<Reason> {
        let tables = &self.builder.certificate;
        for &period in &tables.period_sets[image.periods] {
            self.ticker.tick(4)?;
            let lower = Region {
                base: image
                    .base
                    .plus_times(&BigInt::NEG_ONE, &tables.periods[period]),
                ..*image
            };
            if let Some(&of) = self.safe.get(&lower) {
                let offset = vec![(period, BigInt::ONE)].into();
                return Ok(Reason::Inside { of, offset });
            }
        }
        Err(Error::Internal("an image of the simplified model has no case".to_owned()).into())
    }
}
