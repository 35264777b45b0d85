//! The questions about an invariant of sets. The unknowns are the counts of a region's periods.
//!
//! Each question asks for a point `x` of a region that is not safe: outside the invariant, or in the target.
//! Such a point is outside every set that is already safe, so the question may say so.
//!
//! "x is outside `b + Per(P)`" speaks of all counts. Saying it of some only weakens a question,
//! so `unsat` is sound whichever are tried. The cases serve only to suggest them: no witness rule is trusted.
//!
//! Which images there are is not asked. That list comes from [`images`], as it does for the witnesses.

use std::collections::HashSet;
use std::rc::Rc;

use bvass_certificate::{Case, Reason};

use super::functions::{Function, Functions};
use super::points::{Count, Point, outside, outside_all, point_at, value};
use super::syntax::{TRUE, all, natural, unknown};
use super::{Ask, Configuration, Question, suggestions};
use crate::core::context::{Checked, Context, Set, entry, wide};
use crate::core::images::{Image, images};
use crate::core::invariants::Union;
use crate::core::obligations::scope;
use crate::core::parts::parts;
use crate::{BigInt, Query, Vector};

/// About what one value of a [`Column`] takes.
const VALUE_BYTES: u64 = 32;

/// For each case and then each image: a point of it is outside the invariant.
pub fn closed(context: &Context, invariant: &Union, ask: Ask) -> Checked {
    let mut writer = Writer::new(context, None, &invariant.sets, ask);
    writer.cases(invariant.cases)?;
    let mut asked = HashSet::new();
    for (number, rule) in context.model.rules().iter().enumerate() {
        images(context, rule, invariant, |image| {
            let Some(counter) = context.blocked(&image.bases, &image.periods)? else {
                return writer.image(number, image, invariant);
            };
            // One counter disables most rules, and the same values recur: ask about those once.
            if asked.insert(Column::of(context, image, counter)) {
                context.keep_bytes(VALUE_BYTES * wide(image.bases.len() + image.periods.len()))?;
                writer.blocked_image(number, image, counter)?;
            }
            Ok(())
        })?;
    }
    Ok(())
}

/// For each case and then each set in the target's states: a point of it meets the target.
pub fn misses(
    context: &Context,
    invariant: &Union,
    target: &Query,
    cases: &[Case],
    functions: &mut Functions,
    ask: Ask,
) -> Checked {
    let function = functions.of(context, &target.formula);
    let mut writer = Writer::new(context, Some(function), &[], ask);
    writer.cases(cases)?;
    for state in scope(context, target)? {
        for &number in &invariant.by_state[state] {
            writer.set(number, &invariant.sets[number])?;
        }
    }
    Ok(())
}

/// What an image has in one counter.
#[derive(PartialEq, Eq, Hash)]
struct Column {
    /// How many of the values are from bases.
    bases: usize,
    /// The value in each base, then in each period.
    values: Vec<BigInt>,
}

impl Column {
    fn of(context: &Context, image: &Image, counter: usize) -> Column {
        let bases = image.bases.iter().copied();
        let vectors = bases.chain(context.vectors(&image.periods));
        Column {
            bases: image.bases.len(),
            values: vectors.map(|vector| vector.get(counter).clone()).collect(),
        }
    }
}

/// Any point of a region: each period is taken an unknown number of times.
pub struct AnyPoint {
    pub state: usize,
    pub counts: Vec<Count>,
    pub point: Point,
}

impl AnyPoint {
    /// Any point of the sum of `bases` and `Per(periods)`.
    pub fn new(
        context: &Context,
        state: usize,
        bases: &[&Vector],
        periods: &[usize],
    ) -> Checked<Self> {
        let mut counts = Vec::with_capacity(periods.len());
        for (number, &period) in periods.iter().enumerate() {
            let term = unknown(number);
            counts.push(Count { period, term });
        }
        let point = point_at(context, bases, &counts)?;
        Ok(AnyPoint {
            state,
            counts,
            point,
        })
    }

    fn of_set(context: &Context, set: &Set) -> Checked<Self> {
        AnyPoint::new(context, set.state, &[&set.base], &set.periods)
    }

    fn of_image(context: &Context, image: &Image) -> Checked<Self> {
        AnyPoint::new(context, image.rule.output, &image.bases, &image.periods)
    }
}

/// Writes the questions of one obligation.
struct Writer<'a> {
    context: &'a Context<'a>,
    target: Option<Rc<Function>>,
    /// The sets that are safe if all questions so far are unsatisfiable, in order.
    list: Vec<Set>,
    /// The same sets, to look up.
    safe: HashSet<Set>,
    ask: Ask<'a>,
}

impl<'a> Writer<'a> {
    /// The `given` sets are safe from the start.
    fn new(
        context: &'a Context<'a>,
        target: Option<Rc<Function>>,
        given: &[Set],
        ask: Ask<'a>,
    ) -> Self {
        Writer {
            context,
            target,
            list: given.to_vec(),
            safe: given.iter().cloned().collect(),
            ask,
        }
    }

    /// Asks about `cases` in order. Each region becomes safe only after its own question.
    fn cases(&mut self, cases: &[Case]) -> Checked {
        for (number, case) in cases.iter().enumerate() {
            let set = self.context.set(&case.region)?;
            self.case(number, &set, &case.reason)
                .map_err(|failure| failure.at(format!("case {number}")))?;
            self.list.push(set.clone());
            self.safe.insert(set);
        }
        Ok(())
    }

    /// `x` is in the case's region, but in none of the safe sets that its reason names.
    fn case(&mut self, number: usize, set: &Set, reason: &Reason) -> Checked {
        let context = self.context;
        let x = AnyPoint::of_set(context, set)?;
        let mut conditions = Vec::new();
        match reason {
            Reason::Inside { of, offset } => {
                let larger = entry(&self.list, "safe region", *of)?;
                context.same_state(larger.state, set.state)?;
                let counts = suggestions::in_larger(context, &x.counts, larger, offset);
                conditions.push(outside(context, &x.point, larger, &counts)?);
            }
            // The solver finds its own refutation.
            Reason::Refute(_) => {}
            _ => parts(context, set, reason, |part, shift| {
                if self.safe.contains(&part) {
                    let counts = suggestions::in_part(&x.counts, reason, shift);
                    conditions.push(outside(context, &x.point, &part, &counts)?);
                }
                Ok(())
            })?,
        }
        self.ask(format!("case {number}"), None, x, all(conditions))
    }

    /// `x` is in a set of the invariant, but not in the safe set that equals it, if there is one.
    fn set(&mut self, number: usize, set: &Set) -> Checked {
        let x = AnyPoint::of_set(self.context, set)?;
        let condition = if self.safe.contains(set) {
            outside(self.context, &x.point, set, &x.counts)?
        } else {
            TRUE.to_owned()
        };
        self.ask(format!("set {number}"), None, x, condition)
    }

    /// `x` is in the image, but not in the safe set that equals it or, without one, in any of the output's sets.
    fn image(&mut self, rule: usize, image: &Image, invariant: &Union) -> Checked {
        let context = self.context;
        let set = image.set(context)?;
        let x = AnyPoint::of_image(context, image)?;
        let condition = if self.safe.contains(&set) {
            outside(context, &x.point, &set, &x.counts)?
        } else {
            outside_all(context, &x.point, invariant.sets_in(set.state))?
        };
        self.ask(image_name(rule, image), Some(rule), x, condition)
    }

    /// `x` is in the image, although `counter` is said to be negative throughout.
    fn blocked_image(&mut self, rule: usize, image: &Image, counter: usize) -> Checked {
        let x = AnyPoint::of_image(self.context, image)?;
        // The answer stands for every image with this column, so no other counter may decide it.
        let blocking = value(&x.point, counter);
        let count_terms = x.counts.iter().map(|count| &count.term);
        (self.ask)(Question {
            name: image_name(rule, image),
            rule: Some(rule),
            unknowns: x.counts.len(),
            premise: natural(count_terms.chain([&blocking])),
            outside: TRUE.to_owned(),
            calls: Vec::new(),
            is_intricate: false,
            configurations: Vec::new(),
        })
    }

    /// Asks for natural counts at which `x` is natural, meets the target if there is one, and meets `outside`.
    fn ask(&mut self, name: String, rule: Option<usize>, x: AnyPoint, outside: String) -> Checked {
        let AnyPoint {
            state,
            counts,
            point,
        } = x;
        let count_terms = counts.iter().map(|count| &count.term);
        let mut premises = vec![natural(count_terms.chain(point.values()))];
        if let Some(target) = &self.target {
            premises.push(target.holds_at(&point));
        }
        (self.ask)(Question {
            name,
            rule,
            unknowns: counts.len(),
            premise: all(premises),
            outside,
            calls: Vec::from_iter(self.target.clone()),
            is_intricate: false,
            configurations: vec![Configuration { state, point }],
        })
    }
}

fn image_name(rule: usize, image: &Image) -> String {
    format!("rule {rule} on sets {:?}", image.choice)
}
