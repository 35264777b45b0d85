//! The points of sets as terms, and the condition that a point is outside a set.

use std::collections::{BTreeMap, BTreeSet};

use bvass_certificate::smt_integer;

use super::syntax::{all, natural, sum};
use crate::Vector;
use crate::core::context::{Checked, Context, Set, wide};

/// A term for each counter that is not simply 0.
pub type Point = BTreeMap<usize, String>;

/// How often a period is taken. A list of counts may have a period more than once.
#[derive(Clone)]
pub struct Count {
    pub period: usize,
    pub term: String,
}

/// The term of one counter.
pub fn value(point: &Point, counter: usize) -> String {
    point.get(&counter).map_or("0", String::as_str).to_owned()
}

/// The sum of `bases`, and of each period times its count.
pub fn point_at(context: &Context, bases: &[&Vector], counts: &[Count]) -> Checked<Point> {
    let mut summands: BTreeMap<usize, Vec<String>> = BTreeMap::new();
    let mut add = |counter: usize, term: String| -> Checked {
        context.spend(wide(term.len()))?;
        summands.entry(counter).or_default().push(term);
        Ok(())
    };
    for base in bases {
        for (counter, constant) in base.entries() {
            add(*counter, smt_integer(constant))?;
        }
    }
    for count in counts {
        for (counter, factor) in context.period(count.period)?.entries() {
            let factor = smt_integer(factor);
            add(*counter, format!("(* {factor} {})", count.term))?;
        }
    }
    let sums = summands
        .into_iter()
        .map(|(counter, terms)| (counter, sum(terms)));
    Ok(sums.collect())
}

/// `point` is not the point of `set` at the `suggested` counts.
///
/// This is true of any point outside `set`, whatever is suggested: counts of other periods are left out here,
/// and [`is_point`] asks the rest to be natural.
pub fn outside(
    context: &Context,
    point: &Point,
    set: &Set,
    suggested: &[Count],
) -> Checked<String> {
    let mut by_period: BTreeMap<usize, Vec<String>> = BTreeMap::new();
    for count in suggested {
        if set.periods.binary_search(&count.period).is_ok() {
            let terms = by_period.entry(count.period).or_default();
            terms.push(count.term.clone());
        }
    }
    let mut counts = Vec::new();
    for (period, terms) in by_period {
        let term = sum(terms);
        counts.push(Count { period, term });
    }
    let inside = is_point(context, point, set, &counts)?;
    Ok(format!("(not {inside})"))
}

/// `point` is in none of `sets`, whatever the counts. This needs no suggestions, but it has quantifiers.
pub fn outside_all<'a>(
    context: &Context,
    point: &Point,
    sets: impl Iterator<Item = &'a Set>,
) -> Checked<String> {
    let mut conditions = Vec::new();
    for set in sets {
        let mut counts = Vec::new();
        let mut bound = String::new();
        for &period in set.periods.iter() {
            let term = format!("c{period}");
            bound += &format!("({term} Int)");
            counts.push(Count { period, term });
        }
        let inside = is_point(context, point, set, &counts)?;
        if counts.is_empty() {
            conditions.push(format!("(not {inside})"));
        } else {
            conditions.push(format!("(not (exists ({bound}) {inside}))"));
        }
    }
    Ok(all(conditions))
}

/// The counts are at least 0, and lead from the base of `set` to `point`.
fn is_point(context: &Context, point: &Point, set: &Set, counts: &[Count]) -> Checked<String> {
    let reached = point_at(context, &[&set.base], counts)?;
    let mut conditions = Vec::new();
    for &counter in BTreeSet::from_iter(point.keys().chain(reached.keys())) {
        let left = value(point, counter);
        let right = value(&reached, counter);
        conditions.push(format!("(= {left} {right})"));
    }
    conditions.push(natural(counts.iter().map(|count| &count.term)));
    let text = all(conditions);
    context.spend(wide(text.len()))?;
    Ok(text)
}
