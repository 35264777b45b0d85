//! The closure of a large invariant of sets, in a few questions.
//!
//! Thousands of cases differ only in where they lie. So z3 is asked about each *shape* once, at the origin.
//! That a case is a translate of its shape is a sum of constants, which is done here.
//!
//! This only ever proves. Where a case fits no shape, or a question is satisfiable, [`sets`](super::sets)
//! asks about each case and image.

use bvass_certificate::{Case, Reason};
use foldhash::{HashMap, HashSet};
use num_traits::Signed;

use super::points::{outside, value};
use super::sets::AnyPoint;
use super::syntax::{TRUE, all, natural};
use super::{Question, suggestions};
use crate::core::context::{Checked, Context, Periods, Set, ensure, entry, wide};
use crate::core::images::images;
use crate::core::invariants::Union;
use crate::core::parts::parts;
use crate::{BigInt, Failure, Fault, Vector};

/// With fewer sets and cases than this, z3 has time to see each.
const FEWEST: usize = 256;

/// Questions that prove `invariant` closed if all are unsatisfiable, unless it is small or has no such shapes.
pub fn closed(context: &Context, invariant: &Union) -> Checked<Option<Vec<Question>>> {
    if invariant.sets.len() + invariant.cases.len() < FEWEST {
        return Ok(None);
    }
    match questions(context, invariant) {
        Ok(questions) => Ok(Some(questions)),
        Err(Failure::Rejected(_)) => Ok(None),
        Err(limit) => Err(limit),
    }
}

fn questions(context: &Context, invariant: &Union) -> Checked<Vec<Question>> {
    let region = |case: &Case| context.set(&case.region);
    let regions: Vec<Set> = invariant.cases.iter().map(region).collect::<Checked<_>>()?;
    let mut list = Vec::from_iter(&invariant.sets);
    let mut safe = HashSet::from_iter(&invariant.sets);
    safe.reserve(regions.len());
    let mut shapes = Shapes {
        context,
        sums: HashSet::default(),
        empties: HashSet::default(),
        splits: HashMap::default(),
        questions: Vec::new(),
    };
    // Each region becomes safe only after its own case.
    for (case, region) in invariant.cases.iter().zip(&regions) {
        if let Reason::Inside { of, offset } = &case.reason {
            shapes.inside(region, entry(&list, "safe region", *of)?, offset)?;
        } else {
            for part in shapes.split(region, &case.reason)? {
                shapes.safe_or_empty(&part, &safe)?;
            }
        }
        list.push(region);
        safe.insert(region);
    }
    for rule in context.model.rules() {
        images(context, rule, invariant, |image| {
            shapes.safe_or_empty(&image.set(context)?, &safe)
        })?;
    }
    Ok(shapes.questions)
}

/// What decides the parts of a region, but for where they lie.
#[derive(PartialEq, Eq, Hash)]
struct Split<'a> {
    periods: Periods,
    reason: &'a Reason,
    /// Some entries of the region's base. The shape has them too, and is natural in just those counters.
    floor: Vector,
}

/// The shapes so far, and the question about each.
struct Shapes<'a> {
    context: &'a Context<'a>,
    /// The periods of a region, and those of one that contains it.
    sums: HashSet<(Periods, Periods)>,
    /// Periods, and a counter that they do not raise.
    empties: HashSet<(Periods, usize)>,
    /// The parts, with their bases relative to that of the whole.
    splits: HashMap<Split<'a>, Vec<Set>>,
    questions: Vec<Question>,
}

impl<'a> Shapes<'a> {
    /// `v + Per(G)` is inside `b + Per(P)`: `v - b` is a sum of `P`, and z3 finds `Per(P) + Per(G)` inside `Per(P)`.
    fn inside(&mut self, region: &Set, larger: &Set, offset: &Vector) -> Checked {
        let context = self.context;
        let mut start = larger.base.clone();
        for (period, times) in offset.entries() {
            fits(larger.periods.binary_search(period).is_ok() && times.is_positive())?;
            start = context.add(&start, times, context.period(*period)?)?;
        }
        fits(start == region.base && larger.state == region.state)?;

        let shape = (region.periods.clone(), larger.periods.clone());
        if !self.sums.insert(shape) {
            return Ok(());
        }
        let both = [&region.periods[..], &larger.periods[..]].concat();
        let x = AnyPoint::new(context, region.state, &[], &both)?;
        let at_origin = Set {
            base: Vector::default(),
            ..larger.clone()
        };
        let counts = suggestions::in_larger(context, &x.counts, &at_origin, &Vector::default());
        let escapes = outside(context, &x.point, &at_origin, &counts)?;
        self.ask(&x, &Vector::default(), escapes)
    }

    /// Sets that together contain `region`, as z3 finds their translates to contain its shape.
    fn split(&mut self, region: &Set, reason: &'a Reason) -> Checked<Vec<Set>> {
        let context = self.context;
        // Only a skip depends on how far its region is from being natural.
        let is_skip = matches!(reason, Reason::Skip { .. });
        let entries = region.base.entries().iter();
        let floor = entries.filter(|(_, value)| is_skip && value.is_negative());
        let split = Split {
            periods: region.periods.clone(),
            reason,
            floor: floor.cloned().collect(),
        };
        let translated = |part: &Set| {
            Ok(Set {
                state: region.state,
                base: context.plus(&region.base, &part.base)?,
                periods: part.periods.clone(),
            })
        };
        if let Some(parts) = self.splits.get(&split) {
            return parts.iter().map(translated).collect();
        }
        let parts = self.ask_about_split(&split, region.state)?;
        let parts = self.splits.entry(split).or_insert(parts);
        parts.iter().map(translated).collect()
    }

    /// Is a point of the shape in none of its parts? Returns them, relative to its base.
    fn ask_about_split(&mut self, split: &Split, state: usize) -> Checked<Vec<Set>> {
        let context = self.context;
        let shape = Set {
            state,
            base: split.floor.clone(),
            periods: split.periods.clone(),
        };
        let x = AnyPoint::new(context, state, &[&shape.base], &shape.periods)?;
        let mut conditions = Vec::new();
        let mut relative = Vec::new();
        parts(context, &shape, split.reason, |part, shift| {
            let counts = suggestions::in_part(&x.counts, split.reason, shift);
            let condition = outside(context, &x.point, &part, &counts)?;
            context.keep_bytes(wide(condition.len()))?;
            conditions.push(condition);
            let base = context.minus(&part.base, &shape.base)?;
            relative.push(Set { base, ..part });
            Ok(())
        })?;
        self.ask(&x, &split.floor, all(conditions))?;
        Ok(relative)
    }

    /// `set` is safe, or its base is at most -1 in a counter that z3 finds its periods never to bring from -1 to 0.
    fn safe_or_empty(&mut self, set: &Set, safe: &HashSet<&Set>) -> Checked {
        let context = self.context;
        if safe.contains(set) {
            return Ok(());
        }
        let counter = context.blocked(&[&set.base], &set.periods)?;
        let counter = counter.ok_or(Fault::UnknownKind)?;
        fits(set.base.get(counter).is_negative())?;
        if !self.empties.insert((set.periods.clone(), counter)) {
            return Ok(());
        }
        let floor = Vector::from(vec![(counter, BigInt::NEG_ONE)]);
        let x = AnyPoint::new(context, set.state, &[&floor], &set.periods)?;
        self.ask(&x, &floor, TRUE.to_owned())
    }

    /// Asks for natural counts at which `x` is natural in the counters of `floor`, and meets `outside`.
    fn ask(&mut self, x: &AnyPoint, floor: &Vector, outside: String) -> Checked {
        let counters = floor.entries().iter();
        let counters = Vec::from_iter(counters.map(|&(counter, _)| value(&x.point, counter)));
        let counts = x.counts.iter().map(|count| &count.term);
        let premise = natural(counts.chain(&counters));
        self.context
            .keep_bytes(wide(premise.len() + outside.len()))?;
        self.questions.push(Question {
            name: "a shape".to_owned(),
            rule: None,
            unknowns: x.counts.len(),
            premise,
            outside,
            calls: Vec::new(),
            is_intricate: false,
            configurations: Vec::new(),
        });
        Ok(())
    }
}

/// A case that does not fit ends this way of asking. The fault is never shown.
fn fits(condition: bool) -> Checked {
    ensure(condition, || Fault::UnknownKind)
}
