//! The certificate's periods, period sets and members: checked once, then looked up.

use std::collections::HashMap;

use bvass_certificate::{Member, Region};

use super::{Checked, Context, Periods, Set, ensure, entry, wide};
use crate::{Fault, Vector};

/// Periods, each with the combination of one period set that equals it.
pub type Sums<'a> = HashMap<usize, &'a Vector>;

#[derive(Default)]
pub struct Tables<'a> {
    period_sets: Vec<Periods>,
    /// For a period set, the periods shown to be sums of it.
    members: HashMap<Periods, Sums<'a>>,
}

impl<'a> Context<'a> {
    /// Checks the three tables, each of which refers only to those before it.
    pub(super) fn read_tables(&self) -> Checked<Tables<'a>> {
        let certificate = self.certificate;
        let mut tables = Tables::default();
        for period in &certificate.periods {
            self.counters(period)?;
        }
        for periods in &certificate.period_sets {
            ensure(periods.is_sorted_by(|a, b| a < b), || Fault::Unsorted)?;
            for &period in periods {
                self.period(period)?;
            }
            tables.period_sets.push(periods.as_slice().into());
        }
        for (number, member) in certificate.members.iter().enumerate() {
            self.read_member(member, &mut tables)
                .map_err(|failure| failure.at(format!("member {number}")))?;
        }
        Ok(tables)
    }

    /// A period that equals a combination of `P` is in `Per(P)`.
    fn read_member(&self, member: &'a Member, tables: &mut Tables<'a>) -> Checked {
        let periods = entry(&tables.period_sets, "period set", member.set)?.clone();
        self.spend(wide(periods.len()))?;
        let period = self.period(member.period)?;
        let sum = self.offset(&Vector::default(), &periods, &member.sum)?;
        self.equal(period, &sum)?;
        let sums = tables.members.entry(periods).or_default();
        sums.insert(member.period, &member.sum);
        Ok(())
    }

    /// The period with an index that the certificate gives.
    pub fn period(&self, index: usize) -> Checked<&'a Vector> {
        entry(&self.certificate.periods, "period", index)
    }

    /// The vectors of periods that come from [`Periods`], and so are in range.
    pub fn vectors(&self, periods: &[usize]) -> impl Iterator<Item = &'a Vector> {
        let table = &self.certificate.periods;
        periods.iter().map(move |&period| &table[period])
    }

    /// The period set with an index that the certificate gives.
    pub fn period_set(&self, index: usize) -> Checked<Periods> {
        let periods = entry(&self.tables.period_sets, "period set", index)?;
        self.spend(wide(periods.len()))?;
        Ok(periods.clone())
    }

    /// The periods that are shown to be sums of `periods`.
    pub fn members(&self, periods: &Periods) -> Option<&Sums<'a>> {
        self.tables.members.get(periods)
    }

    /// The set that `region` names, if its state, counters and period set exist.
    pub fn set(&self, region: &Region) -> Checked<Set> {
        let state = region.state;
        self.state(state)?;
        self.counters(&region.base)?;
        Ok(Set {
            state,
            base: region.base.clone(),
            periods: self.period_set(region.periods)?,
        })
    }

    /// The model has this state.
    pub fn state(&self, state: usize) -> Checked {
        ensure(state < self.model.states().len(), || {
            Fault::Missing("state", state)
        })
    }

    /// `vector` has only the model's counters, with values within the limit.
    pub fn counters(&self, vector: &Vector) -> Checked {
        let dimension = self.model.counters().len();
        for (counter, value) in vector.entries() {
            ensure(*counter < dimension, || Fault::Missing("counter", *counter))?;
            self.sized(value.bits())?;
        }
        Ok(())
    }
}
