//! Peel, stride and skip: three ways to cover a set `v + Per(G)` with parts.

use bvass_certificate::Reason;
use num_traits::Signed;

use crate::core::context::{Checked, Context, Periods, Set, ensure, union, wide};
use crate::{BigInt, Fault};

/// How far the base of a part is from that of the whole: `times * period`.
pub struct Shift {
    pub period: usize,
    pub times: BigInt,
}

/// Visits the parts that a peel, stride or skip splits `whole` into. Together they contain it.
pub fn parts(
    context: &Context,
    whole: &Set,
    reason: &Reason,
    visit: impl FnMut(Set, Option<Shift>) -> Checked,
) -> Checked {
    let mut splitter = Splitter {
        context,
        whole,
        visit,
    };
    match reason {
        Reason::Peel { keep } => splitter.peel(*keep),
        Reason::Stride {
            period,
            times,
            multiple,
        } => splitter.stride(*period, *times, *multiple),
        Reason::Skip { period, times } => splitter.skip(*period, times),
        _ => Err(Fault::UnknownKind.into()),
    }
}

/// Hands the parts of `whole` to `visit`, one at a time: a stride can have more than fit in memory.
struct Splitter<'a, Visit> {
    context: &'a Context<'a>,
    whole: &'a Set,
    visit: Visit,
}

impl<Visit: FnMut(Set, Option<Shift>) -> Checked> Splitter<'_, Visit> {
    /// The parts are `v + Per(keep)`, and `v + g + Per(G)` for each `g` in `G` but not in `keep`.
    ///
    /// A sum of periods either uses only the kept ones, or uses another at least once.
    fn peel(&mut self, keep: usize) -> Checked {
        let whole = self.whole;
        let keep = self.context.period_set(keep)?;
        self.part(&keep, None)?;
        for &period in whole.periods.iter() {
            if keep.binary_search(&period).is_err() {
                let times = BigInt::ONE;
                self.part(&whole.periods, Some(Shift { period, times }))?;
            }
        }
        Ok(())
    }

    /// For `g` in `G` and `k >= 1`, the parts are `v + i g + Per(G less g, with k g)` for each `i < k`.
    ///
    /// Any count of `g` is a multiple of `k` plus a remainder.
    fn stride(&mut self, period: usize, times: usize, multiple: usize) -> Checked {
        let context = self.context;
        let others = self.periods_without(period)?;
        ensure(times > 0, || Fault::NotPositive)?;
        let product = context.times(&BigInt::from(times), context.period(period)?)?;
        context.equal(&product, context.period(multiple)?)?;
        let periods = union(others.into_iter().chain([multiple]));
        for remainder in 0..times {
            let times = BigInt::from(remainder);
            self.part(&periods, Some(Shift { period, times }))?;
        }
        Ok(())
    }

    /// For `g` in `G` and `k >= 1`, the one part is `v + k g + Per(G)`, if a counter that `g` does not lower
    /// blocks `v + (k - 1) g + Per(G less g)`.
    ///
    /// That counter is negative at every smaller count of `g` too.
    fn skip(&mut self, period: usize, times: &BigInt) -> Checked {
        let context = self.context;
        let whole = self.whole;
        let others = self.periods_without(period)?;
        let vector = context.period(period)?;
        ensure(times.is_positive(), || Fault::NotPositive)?;
        let last_skipped = context.add(&whole.base, &(times - 1), vector)?;
        let Some(counter) = context.blocked(&[&last_skipped], &others)? else {
            return Err(Fault::NotSkippable.into());
        };
        ensure(!vector.get(counter).is_negative(), || Fault::NotSkippable)?;
        let times = times.clone();
        self.part(&whole.periods, Some(Shift { period, times }))
    }

    /// `G` less `period`, which must be in it.
    fn periods_without(&self, period: usize) -> Checked<Vec<usize>> {
        let periods = &self.whole.periods;
        ensure(periods.contains(&period), || Fault::ForeignPeriod(period))?;
        let mut others = periods.to_vec();
        others.retain(|&other| other != period);
        Ok(others)
    }

    /// Visits `v + shift + Per(periods)`.
    fn part(&mut self, periods: &Periods, shift: Option<Shift>) -> Checked {
        let context = self.context;
        let whole = self.whole;
        context.spend(wide(periods.len()))?;
        let base = match &shift {
            Some(shift) => context.add(&whole.base, &shift.times, context.period(shift.period)?)?,
            None => whole.base.clone(),
        };
        let part = Set {
            state: whole.state,
            base,
            periods: periods.clone(),
        };
        (self.visit)(part, shift)
    }
}
