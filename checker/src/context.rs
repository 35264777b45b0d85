//! The tables of a certificate, and arithmetic that is charged against the limits.

use std::cell::Cell;
use std::collections::HashMap;
use std::rc::Rc;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use bvass_certificate::{Certificate, Region};
use num_traits::Signed;

use crate::{BigInt, Failure, Fault, Limit, Model, Options, Vector};

pub type Checked<T = ()> = Result<T, Failure>;

/// Increasing indices into the certificate's periods.
pub type Periods = Rc<[usize]>;

/// The configurations `state(base + Per(periods))` that have no negative counter.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Set {
    pub state: usize,
    pub base: Vector,
    pub periods: Periods,
}

pub struct Context<'a> {
    pub model: &'a Model,
    pub certificate: &'a Certificate,
    pub options: &'a Options,
    period_sets: Vec<Periods>,
    /// For a period set, the periods shown to be sums of it, and those sums.
    members: HashMap<Periods, HashMap<usize, &'a Vector>>,
    started: Instant,
    work: Cell<u64>,
    next_look_at_clock: Cell<u64>,
    kept: Cell<u64>,
}

pub fn ensure(condition: bool, fault: impl FnOnce() -> Fault) -> Checked {
    if condition {
        Ok(())
    } else {
        Err(fault().into())
    }
}

pub fn entry<'t, T>(table: &'t [T], what: &'static str, index: usize) -> Checked<&'t T> {
    table
        .get(index)
        .ok_or_else(|| Fault::Missing(what, index).into())
}

pub fn wide(count: usize) -> u64 {
    u64::try_from(count).unwrap_or(u64::MAX)
}

pub fn union(periods: impl IntoIterator<Item = usize>) -> Periods {
    let mut periods = Vec::from_iter(periods);
    periods.sort_unstable();
    periods.dedup();
    periods.into()
}

/// The machine words of a vector's integers, and one more.
pub fn words(vector: &Vector) -> u64 {
    vector
        .entries()
        .iter()
        .map(|entry| entry.1.bits().div_ceil(64))
        .sum::<u64>()
        + 1
}

impl<'a> Context<'a> {
    /// Checks the model's hash and the tables of periods.
    pub fn new(
        model: &'a Model,
        certificate: &'a Certificate,
        options: &'a Options,
    ) -> Checked<Self> {
        ensure(certificate.model == model.digest(), || {
            Fault::OtherModel(certificate.model)
        })?;
        let mut context = Context {
            model,
            certificate,
            options,
            period_sets: Vec::new(),
            members: HashMap::new(),
            started: Instant::now(),
            work: Cell::new(0),
            next_look_at_clock: Cell::new(0),
            kept: Cell::new(0),
        };
        certificate
            .periods
            .iter()
            .try_for_each(|period| context.counters(period))?;
        for set in &certificate.period_sets {
            ensure(set.is_sorted_by(|a, b| a < b), || Fault::Unsorted)?;
            set.iter()
                .try_for_each(|&period| context.period(period).map(drop))?;
            context.period_sets.push(set.as_slice().into());
        }
        for (number, member) in certificate.members.iter().enumerate() {
            let checked = context.period_set(member.set).and_then(|set| {
                context.equal(
                    context.period(member.period)?,
                    &context.offset(&Vector::default(), &set, &member.sum)?,
                )?;
                Ok(set)
            });
            let set = checked.map_err(|failure| failure.at(format!("member {number}")))?;
            context
                .members
                .entry(set)
                .or_default()
                .insert(member.period, &member.sum);
        }
        Ok(context)
    }

    pub fn elapsed(&self) -> Duration {
        self.started.elapsed()
    }

    pub fn spend(&self, work: u64) -> Checked {
        self.work.set(self.work.get().saturating_add(work));
        if self.work.get() > self.options.limits.work {
            return Err(Limit::Work.into());
        }
        if self.work.get() >= self.next_look_at_clock.get() {
            self.next_look_at_clock
                .set(self.work.get().saturating_add(10_000));
            if self.options.monitor.cancel.load(Ordering::Relaxed) {
                return Err(Limit::Cancelled.into());
            }
            if self.elapsed() >= self.options.timeout {
                return Err(Limit::Time.into());
            }
        }
        Ok(())
    }

    /// There is room for `bytes` beside what is kept.
    pub fn hold(&self, bytes: u64) -> Checked {
        if self.kept.get().saturating_add(bytes) > self.options.limits.fact_bytes {
            Err(Limit::Memory.into())
        } else {
            Ok(())
        }
    }

    /// Accounts for `bytes` that stay in memory.
    pub fn keep_bytes(&self, bytes: u64) -> Checked {
        self.hold(bytes)?;
        self.kept.set(self.kept.get().saturating_add(bytes));
        self.spend(bytes / 8)
    }

    /// Accounts for a vector that stays in memory.
    pub fn keep(&self, vector: &Vector) -> Checked {
        self.keep_bytes(8 * words(vector) + 32 * wide(vector.entries().len()))
    }

    pub fn sized(&self, bits: u64) -> Checked {
        if bits > self.options.limits.integer_bits {
            Err(Limit::IntegerBits.into())
        } else {
            Ok(())
        }
    }

    /// `a + factor * b`.
    pub fn add(&self, a: &Vector, factor: &BigInt, b: &Vector) -> Checked<Vector> {
        self.sized(factor.bits())?;
        self.spend(words(a) + words(b).saturating_mul(factor.bits().div_ceil(64)))?;
        let scaled = b
            .entries()
            .iter()
            .map(|(index, value)| (*index, value * factor));
        let sum: Vector = a.entries().iter().cloned().chain(scaled).collect();
        sum.entries()
            .iter()
            .try_for_each(|entry| self.sized(entry.1.bits()))?;
        Ok(sum)
    }

    /// `base` plus a combination of `periods`.
    pub fn offset(
        &self,
        base: &Vector,
        periods: &[usize],
        combination: &Vector,
    ) -> Checked<Vector> {
        self.spend(words(base))?;
        combination
            .entries()
            .iter()
            .try_fold(base.clone(), |sum, (period, times)| {
                ensure(periods.binary_search(period).is_ok(), || {
                    Fault::ForeignPeriod(*period)
                })?;
                ensure(times.is_positive(), || Fault::NegativeCoefficient(*period))?;
                self.add(&sum, times, self.period(*period)?)
            })
    }

    pub fn period(&self, index: usize) -> Checked<&'a Vector> {
        entry(&self.certificate.periods, "period", index)
    }

    pub fn period_set(&self, index: usize) -> Checked<Periods> {
        let periods = entry(&self.period_sets, "period set", index)?;
        self.spend(wide(periods.len()))?;
        Ok(periods.clone())
    }

    pub fn set(&self, region: &Region) -> Checked<Set> {
        ensure(region.state < self.model.states().len(), || {
            Fault::Missing("state", region.state)
        })?;
        self.counters(&region.base)?;
        Ok(Set {
            state: region.state,
            base: region.base.clone(),
            periods: self.period_set(region.periods)?,
        })
    }

    fn counters(&self, vector: &Vector) -> Checked {
        vector.entries().iter().try_for_each(|(counter, value)| {
            ensure(*counter < self.model.counters().len(), || {
                Fault::Missing("counter", *counter)
            })?;
            self.sized(value.bits())
        })
    }

    /// The periods that are shown to be sums of `periods`, with those sums.
    pub fn members(&self, periods: &Periods) -> Option<&HashMap<usize, &'a Vector>> {
        self.members.get(periods)
    }

    /// `Per(small)` is inside `Per(large)`.
    pub fn embeds(&self, small: &[usize], large: &Periods) -> Checked {
        self.spend(wide(large.len()))?;
        let members = self.members(large);
        small.iter().try_for_each(|period| {
            let shown = large.binary_search(period).is_ok()
                || members.is_some_and(|sums| sums.contains_key(period));
            ensure(shown, || Fault::NotAMember(*period))
        })
    }

    /// A counter that is negative in the first base, negative in the sum of `bases`, and raised by no period.
    pub fn blocked(&self, bases: &[&Vector], periods: &[usize]) -> Checked<Option<usize>> {
        for (counter, value) in bases[0].entries() {
            if value.is_negative() {
                self.spend(wide(bases.len() + periods.len()))?;
                let raised = periods
                    .iter()
                    .any(|&p| self.certificate.periods[p].get(*counter).is_positive());
                if !raised
                    && bases
                        .iter()
                        .map(|base| base.get(*counter))
                        .sum::<BigInt>()
                        .is_negative()
                {
                    return Ok(Some(*counter));
                }
            }
        }
        Ok(None)
    }

    pub fn same_state(&self, expected: usize, found: usize) -> Checked {
        let show = |state| self.model.show_state(state);
        ensure(expected == found, || Fault::State {
            expected: show(expected),
            found: show(found),
        })
    }

    pub fn equal(&self, expected: &Vector, found: &Vector) -> Checked {
        let show = |vector| self.model.show_vector(vector);
        ensure(expected == found, || Fault::Unequal {
            expected: show(expected),
            found: show(found),
        })
    }

    pub fn at_least(&self, least: &Vector, found: &Vector) -> Checked {
        let show = |vector| self.model.show_vector(vector);
        let holds = self
            .add(found, &BigInt::NEG_ONE, least)?
            .entries()
            .iter()
            .all(|entry| entry.1.is_positive());
        ensure(holds, || Fault::TooSmall {
            least: show(least),
            found: show(found),
        })
    }

    pub fn show(&self, set: &Set) -> String {
        let periods = set
            .periods
            .iter()
            .take(20)
            .map(|&period| &self.certificate.periods[period]);
        let more = if set.periods.len() > 20 {
            " and more periods"
        } else {
            ""
        };
        self.model.show_set(set.state, &set.base, periods) + more
    }
}
