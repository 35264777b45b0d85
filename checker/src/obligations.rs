//! What must be shown about an invariant. Closure obligations come from the model's rules alone.

use bvass_certificate::{Case, Formula, Reason, Rule};
use num_traits::Signed;

use crate::context::{Checked, Context, Set, ensure, union, wide};
use crate::{BigInt, Fault, Limit, Query, Vector};

/// An invariant.
pub enum Shape<'a> {
    /// `by_state` lists each state's sets, and `cases` are the closure witnesses.
    Sets {
        sets: Vec<Set>,
        by_state: Vec<Vec<usize>>,
        cases: &'a [Case],
    },
    /// One for each state.
    Formulas(Vec<Formula>),
}

pub enum Goal<'a> {
    /// Every rule leads from the invariant into it.
    Closed,
    /// No configuration of the invariant meets the query. The cases are the witnesses.
    Misses(Box<Query>, &'a [Case]),
}

pub struct Task<'a> {
    pub name: String,
    pub shape: &'a Shape<'a>,
    pub goal: Goal<'a>,
}

impl Task<'_> {
    pub fn has_witnesses(&self) -> bool {
        matches!(self.shape, Shape::Sets { .. })
    }
}

/// The states that `query` speaks of.
pub fn scope(context: &Context, query: &Query) -> Checked<std::ops::Range<usize>> {
    let states = query
        .state
        .map_or(0..context.model.states().len(), |state| state..state + 1);
    context.spend(wide(states.len()))?;
    Ok(states)
}

/// What `rule` makes from one set for each input: the sum of `bases`, plus any sum of `periods`.
pub struct Image<'a> {
    pub rule: &'a Rule,
    /// The numbers of the chosen sets.
    pub choice: Vec<usize>,
    /// The displacement, then the sets' bases.
    pub bases: Vec<&'a Vector>,
    pub periods: Vec<usize>,
}

impl Image<'_> {
    pub fn set(&self, context: &Context) -> Checked<Set> {
        let base = self.bases.iter().try_fold(Vector::default(), |sum, base| {
            context.add(&sum, &BigInt::ONE, base)
        })?;
        Ok(Set {
            state: self.rule.output,
            base,
            periods: union(self.periods.iter().copied()),
        })
    }
}

/// Visits the image of `rule` for every choice of sets. An initial rule has one, of no sets.
pub fn images<'a>(
    context: &Context,
    rule: &'a Rule,
    sets: &'a [Set],
    by_state: &[Vec<usize>],
    mut visit: impl FnMut(&Image<'a>) -> Checked,
) -> Checked {
    let lists = Vec::from_iter(rule.inputs.iter().map(|&state| by_state[state].as_slice()));
    let mut image = Image {
        rule,
        choice: Vec::new(),
        bases: vec![&rule.displacement],
        periods: Vec::new(),
    };
    let mut choose = |choice: &mut dyn Iterator<Item = usize>| {
        image.choice.splice(.., choice);
        image
            .bases
            .splice(1.., image.choice.iter().map(|&set| &sets[set].base));
        image.periods.clear();
        image
            .choice
            .iter()
            .for_each(|&set| image.periods.extend_from_slice(&sets[set].periods));
        context.spend(1 + wide(image.periods.len()))?;
        visit(&image)
    };
    if let [firsts, seconds] = lists[..]
        && let Some(pairs) = crate::pairs::lowest(context, sets, firsts, seconds)?
    {
        return pairs
            .into_iter()
            .try_for_each(|pair| choose(&mut pair.into_iter()));
    }
    let count = lists
        .iter()
        .fold(1, |count: usize, list| count.saturating_mul(list.len()));
    if count == usize::MAX {
        return Err(Limit::Work.into());
    }
    context.spend(wide(count.max(1)).saturating_mul(wide(lists.len())))?;
    // Each number below `count` is one choice, written with a digit for each input.
    (0..count).try_for_each(|mut digits| {
        choose(&mut lists.iter().map(|list| {
            let digit = digits % list.len();
            digits /= list.len();
            list[digit]
        }))
    })
}

/// Visits the parts that a peel, stride or skip splits `whole` into. Together they contain it.
/// Each comes with the period and the count by which its base has moved.
pub fn parts(
    context: &Context,
    whole: &Set,
    reason: &Reason,
    mut visit: impl FnMut(Set, Option<(usize, BigInt)>) -> Checked,
) -> Checked {
    let mut part = |periods: &crate::context::Periods, shift: Option<(usize, BigInt)>| {
        context.spend(wide(periods.len()))?;
        let base = match &shift {
            Some((period, times)) => context.add(&whole.base, times, context.period(*period)?)?,
            None => whole.base.clone(),
        };
        visit(
            Set {
                state: whole.state,
                base,
                periods: periods.clone(),
            },
            shift,
        )
    };
    let without = |period: &usize| {
        ensure(whole.periods.contains(period), || {
            Fault::ForeignPeriod(*period)
        })?;
        Checked::Ok(Vec::from_iter(
            whole
                .periods
                .iter()
                .copied()
                .filter(|other| other != period),
        ))
    };
    match reason {
        // A sum of periods either uses only the kept ones, or uses another at least once.
        Reason::Peel { keep } => {
            let keep = context.period_set(*keep)?;
            part(&keep, None)?;
            let mut others = whole
                .periods
                .iter()
                .filter(|period| keep.binary_search(period).is_err());
            others.try_for_each(|&period| part(&whole.periods, Some((period, BigInt::ONE))))
        }
        // Any count is a multiple of `times` plus a remainder.
        Reason::Stride {
            period,
            times,
            multiple,
        } => {
            let periods = union(without(period)?.into_iter().chain([*multiple]));
            ensure(*times > 0, || Fault::NotPositive)?;
            let product = context.add(
                &Vector::default(),
                &BigInt::from(*times),
                context.period(*period)?,
            )?;
            context.equal(&product, context.period(*multiple)?)?;
            (0..*times).try_for_each(|remainder| part(&periods, Some((*period, remainder.into()))))
        }
        // The period does not lower the counter, so the counter is negative at every smaller count too.
        Reason::Skip { period, times } => {
            let (others, vector) = (without(period)?, context.period(*period)?);
            ensure(times.is_positive(), || Fault::NotPositive)?;
            let last = context.add(&whole.base, &(times - 1), vector)?;
            let blocked = context.blocked(&[&last], &others)?;
            ensure(
                blocked.is_some_and(|counter| !vector.get(counter).is_negative()),
                || Fault::NotSkippable,
            )?;
            part(&whole.periods, Some((*period, times.clone())))
        }
        _ => Err(Fault::UnknownKind.into()),
    }
}
