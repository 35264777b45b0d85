//! Invariants checked by their witnesses, with exact arithmetic and no search.

use std::collections::HashSet;

use bvass_certificate::{Case, Reason};

use crate::context::{Checked, Context, Set, ensure, entry};
use crate::obligations::{Goal, Shape, Task, images, parts, scope};
use crate::target::View;
use crate::{Failure, Fault, Limit, Query};

pub fn check(context: &Context, task: &Task) -> Checked {
    let Shape::Sets {
        sets,
        by_state,
        cases,
    } = task.shape
    else {
        return Err(Limit::NeedsSolver.into());
    };
    let checked = match &task.goal {
        Goal::Closed => with_safe(context, sets, cases, None, |safe| {
            context
                .model
                .rules()
                .iter()
                .enumerate()
                .try_for_each(|(number, rule)| {
                    let closed = images(context, rule, sets, by_state, |image| {
                        let disabled = context.blocked(&image.bases, &image.periods)?.is_some();
                        if disabled {
                            Ok(())
                        } else {
                            safe.require(&image.set(context)?)
                        }
                    });
                    closed.map_err(|failure| {
                        failure.at(format!("rule {number} `{}`", context.model.show_rule(rule)))
                    })
                })
        }),
        Goal::Misses(query, cases) => with_safe(context, &[], cases, Some(query), |safe| {
            scope(context, query)?
                .flat_map(|state| &by_state[state])
                .try_for_each(|&set| safe.require(&sets[set]))
        }),
    };
    checked.map_err(|failure| failure.at(&task.name))
}

/// Checks `cases` in order, each from `given` and the earlier ones, and hands all of them to `then`.
fn with_safe(
    context: &Context,
    given: &[Set],
    cases: &[Case],
    target: Option<&Query>,
    then: impl FnOnce(&Safe) -> Checked,
) -> Checked {
    let regions = cases
        .iter()
        .map(|case| context.set(&case.region))
        .collect::<Checked<Vec<Set>>>()?;
    let mut safe = Safe {
        context,
        target,
        list: given.iter().collect(),
        known: given.iter().collect(),
    };
    for (number, (case, region)) in cases.iter().zip(&regions).enumerate() {
        safe.justify(region, &case.reason)
            .map_err(|failure: Failure| failure.at(format!("case {number}")))?;
        safe.list.push(region);
        safe.known.insert(region);
    }
    then(&safe)
}

/// Sets known to miss `target` or, without one, to lie inside the invariant.
struct Safe<'a> {
    context: &'a Context<'a>,
    target: Option<&'a Query>,
    list: Vec<&'a Set>,
    known: HashSet<&'a Set>,
}

impl Safe<'_> {
    fn justify(&self, set: &Set, reason: &Reason) -> Checked {
        let context = self.context;
        match (reason, self.target) {
            (Reason::Inside { of, offset }, _) => {
                let larger = entry(&self.list, "safe region", *of)?;
                context.same_state(larger.state, set.state)?;
                context.equal(
                    &context.offset(&larger.base, &larger.periods, offset)?,
                    &set.base,
                )?;
                context.embeds(&set.periods, &larger.periods)
            }
            (Reason::Refute(moves), Some(query)) => {
                View::new(context, &query.formula, set)?.refute(moves)
            }
            _ => parts(context, set, reason, |part, _| self.require(&part)),
        }
    }

    /// `set` is known to be safe, or is plainly empty, or plainly misses the target.
    fn require(&self, set: &Set) -> Checked {
        let context = self.context;
        if self.known.contains(set) || context.blocked(&[&set.base], &set.periods)?.is_some() {
            return Ok(());
        }
        let Some(query) = self.target else {
            return Err(Fault::NotClosed(context.show(set)).into());
        };
        ensure(
            View::new(context, &query.formula, set)?.truth()? == Some(false),
            || Fault::NotClear(context.show(set)),
        )
    }
}
