//! Invariants checked by their witnesses, with exact arithmetic and no search.
//!
//! A set is *safe* if it lies inside the invariant or, where there is a target, if it misses the target.
//! Either way, an empty set is safe, and so is any subset of a union of safe sets.

use bvass_certificate::{Case, Reason};
use foldhash::HashSet;

use crate::core::argued;
use crate::core::clauses::{closure, lemmas};
use crate::core::condition::holds_at;
use crate::core::context::{Checked, Context, Set, ensure, entry};
use crate::core::images::{Image, images, images_of};
use crate::core::invariants::{ReadInvariant, Union};
use crate::core::obligations::{Aim, Obligation, Witnesses, scope};
use crate::core::parts::parts;
use crate::core::points::SmallTarget;
use crate::core::target::View;
use crate::{Fault, Limit, Query, Vector};

/// Proves `obligation` from its cases or arguments.
pub fn check(context: &Context, obligation: &Obligation) -> Checked {
    let checked = match (obligation.invariant, &obligation.aim) {
        (
            ReadInvariant::Formulas {
                arguments: None, ..
            },
            _,
        ) => Err(Limit::NeedsSolver.into()),
        (ReadInvariant::Sets(union), Aim::Closed) => closed(context, union),
        (ReadInvariant::Pieces(mosaic), Aim::Closed) => argued::pieces_closed(context, mosaic),
        (
            ReadInvariant::Formulas {
                formulas,
                arguments: Some(arguments),
            },
            Aim::Closed,
        ) => argued::formulas_closed(context, formulas, arguments),
        (ReadInvariant::Clauses(clauses), Aim::Closed) => closure::closed(context, clauses),
        (invariant, Aim::Misses { target, witnesses }) => match (invariant, witnesses) {
            (ReadInvariant::Sets(union), Witnesses::Cases(cases)) => {
                misses(context, union, target, cases)
            }
            (ReadInvariant::Pieces(mosaic), Witnesses::Arguments(arguments)) => {
                argued::pieces_miss(context, mosaic, target, arguments)
            }
            (ReadInvariant::Formulas { formulas, .. }, Witnesses::Arguments(arguments)) => {
                argued::formulas_miss(context, formulas, target, arguments)
            }
            (ReadInvariant::Clauses(clauses), Witnesses::Arguments(arguments)) => {
                lemmas::miss(context, clauses, target, arguments)
            }
            _ => Err(Fault::UnknownKind.into()),
        },
    };
    checked.map_err(|failure| failure.at(&obligation.name))
}

/// Every image of every rule is safe. The invariant's own sets are safe from the start.
fn closed(context: &Context, invariant: &Union) -> Checked {
    let regions = regions(context, invariant.cases)?;
    let mut safe = Safe::new(context, None, &invariant.sets);
    safe.add_cases(invariant.cases, &regions)?;
    let done = match &invariant.points {
        Some(points) => Some(points.closed(context, &invariant.by_state)?),
        None => None,
    };
    for (number, rule) in context.model.rules().iter().enumerate() {
        let require = |image: &Image| {
            // Most images are empty, which shows without adding up their bases.
            if context.blocked(&image.bases, &image.periods)?.is_none() {
                safe.require(&image.set(context)?)?;
            }
            Ok(())
        };
        let checked = match (&rule.inputs[..], &done) {
            (&[state], Some(done)) => {
                let rest = &invariant.by_state[state][done[number]..];
                images_of(context, rule, &invariant.sets, &[rest], require)
            }
            _ => images(context, rule, invariant, require),
        };
        let place = || argued::rule_name(context, number, rule);
        checked.map_err(|failure| failure.at(place()))?;
    }
    Ok(())
}

/// Every set of the invariant in the target's states is safe. No set is safe from the start.
fn misses(context: &Context, invariant: &Union, target: &Query, cases: &[Case]) -> Checked {
    let regions = regions(context, cases)?;
    let mut safe = Safe::new(context, Some(target), &[]);
    safe.add_cases(cases, &regions)?;
    let small_target = SmallTarget::of(&target.formula);
    for state in scope(context, target)? {
        let done = match (&invariant.points, &small_target) {
            (Some(points), Some(target)) => {
                points.failing(context, target, &invariant.by_state[state])?
            }
            _ => 0,
        };
        for set in invariant.sets_in(state).skip(done) {
            safe.require(set)?;
        }
    }
    Ok(())
}

/// The set that each case is about.
fn regions(context: &Context, cases: &[Case]) -> Checked<Vec<Set>> {
    cases.iter().map(|case| context.set(&case.region)).collect()
}

/// Sets known to miss `target` or, without one, to lie inside the invariant.
struct Safe<'a> {
    context: &'a Context<'a>,
    target: Option<&'a Query>,
    /// The sets in order, as `inside` numbers them.
    list: Vec<&'a Set>,
    /// The same sets, to look up.
    known: HashSet<&'a Set>,
}

impl<'a> Safe<'a> {
    fn new(context: &'a Context<'a>, target: Option<&'a Query>, given: &'a [Set]) -> Self {
        Safe {
            context,
            target,
            list: given.iter().collect(),
            known: given.iter().collect(),
        }
    }

    /// Checks `cases` in order. Each region becomes safe only after its own case, so none rests on itself.
    fn add_cases(&mut self, cases: &[Case], regions: &'a [Set]) -> Checked {
        self.known.reserve(cases.len());
        for (number, (case, region)) in cases.iter().zip(regions).enumerate() {
            self.justify(region, &case.reason)
                .map_err(|failure| failure.at(format!("case {number}")))?;
            self.list.push(region);
            self.known.insert(region);
        }
        Ok(())
    }

    /// `reason` shows that `set` is safe.
    fn justify(&self, set: &Set, reason: &Reason) -> Checked {
        let context = self.context;
        match (reason, self.target) {
            (Reason::Inside { of, offset }, _) => self.inside(set, *of, offset),
            (Reason::Refute(moves), Some(target)) => {
                View::new(context, &target.formula, set)?.refute(moves)
            }
            // `parts` rejects all but a peel, stride or skip.
            _ => parts(context, set, reason, |part, _| self.require(&part)),
        }
    }

    /// `(q, v, G)` is a subset of the safe `(q, b, P)`, if `v = b + offset` and `G` embeds in `P`.
    fn inside(&self, set: &Set, of: usize, offset: &Vector) -> Checked {
        let context = self.context;
        let larger = entry(&self.list, "safe region", of)?;
        context.same_state(larger.state, set.state)?;
        let start = context.offset(&larger.base, &larger.periods, offset)?;
        context.equal(&start, &set.base)?;
        context.embeds(&set.periods, &larger.periods)?;
        Ok(())
    }

    /// `set` is known to be safe, or is plainly empty, or plainly misses the target.
    fn require(&self, set: &Set) -> Checked {
        let context = self.context;
        if self.known.contains(set) {
            return Ok(());
        }
        if context.blocked(&[&set.base], &set.periods)?.is_some() {
            return Ok(());
        }
        let Some(target) = self.target else {
            return Err(Fault::NotClosed(context.show(set)).into());
        };
        let truth = if set.periods.is_empty() {
            Some(holds_at(context, &target.formula, &set.base)?)
        } else {
            View::new(context, &target.formula, set)?.truth()?
        };
        ensure(truth == Some(false), || Fault::NotClear(context.show(set)))
    }
}
