//! Showing that a linear set lies inside a union of nodes, and with that, closure witnesses.

use rustc_hash::FxHashMap;

use super::known::Known;
use super::{Exploration, LinearSet};
use crate::math::periodic::Periods;
use crate::math::{Int, Point};
use crate::meter::Counted;

/// A witness that the natural part of `set` is inside the fixpoint. It mirrors the certificate's cases.
pub struct Case {
    pub set: LinearSet,
    pub reason: Reason,
}

pub enum Reason {
    Inside(Safe),
    Peel { keep: Periods },
    Stride { period: Point, times: usize },
    Skip { period: Point, times: Int },
}

#[derive(Clone, Copy)]
pub enum Safe {
    Node(usize),
    Case(usize),
}

/// A period is peeled off only if this many of it lead into a single node.
const REACH: i64 = 32;

/// Remembers what it has shown, so the known set may grow between calls but not shrink.
#[derive(Default)]
pub struct Prover {
    pub cases: Vec<Case>,
    shown: FxHashMap<LinearSet, usize>,
    /// Cases with a negative base, by state and periods. The lower ones contain the higher ones.
    negative: FxHashMap<(usize, Periods), Vec<usize>>,
    /// How many more times a natural set may be split before giving up.
    effort: usize,
}

impl Prover {
    /// Whether `set`, which is natural, is found to be inside the known set with at most `effort` splits.
    pub fn covers(
        &mut self,
        exploration: &mut Exploration,
        known: &Known,
        set: &LinearSet,
        effort: usize,
    ) -> Counted<bool> {
        self.effort = effort;
        Ok(known.find(exploration, set)?.is_some()
            || self.shown.contains_key(set)
            || self.peel(exploration, known, set.clone(), None, 0)?)
    }

    /// Whether the natural part of `rule`'s image is found to be inside the known set, leaving its witnesses.
    pub fn closes(
        &mut self,
        exploration: &mut Exploration,
        known: &Known,
        rule: usize,
        inputs: &[usize],
        effort: usize,
    ) -> Counted<bool> {
        let image = exploration.image(rule, inputs)?;
        let periods = exploration.listed_periods(inputs);
        self.effort = effort;
        self.show_listed(exploration, known, LinearSet { periods, ..image }, 0)
    }

    fn record(&mut self, set: LinearSet, reason: Reason) -> bool {
        self.shown.insert(set.clone(), self.cases.len());
        self.cases.push(Case { set, reason });
        true
    }

    /// Whether `set` needs no new case: it has one, or is plainly empty.
    fn is_settled(&self, exploration: &Exploration, set: &LinearSet) -> bool {
        self.shown.contains_key(set) || is_blocked(exploration, set)
    }

    /// Like `show`, for a list of periods that need not be minimal.
    fn show_listed(
        &mut self,
        exploration: &mut Exploration,
        known: &Known,
        set: LinearSet,
        depth: usize,
    ) -> Counted<bool> {
        let periods = exploration.pool.minimal(set.periods, exploration.meter)?;
        if periods == set.periods {
            return self.show(exploration, known, set, None, depth);
        }
        if self.is_settled(exploration, &set) {
            return Ok(true);
        }
        let minimal = LinearSet {
            periods,
            ..set.clone()
        };
        if let Some(larger) = self.larger(exploration, known, &minimal)? {
            return Ok(self.record(set, Reason::Inside(larger)));
        }
        Ok(self.show(exploration, known, minimal.clone(), None, depth)?
            && self.record(set, Reason::Inside(Safe::Case(self.shown[&minimal]))))
    }

    /// Makes `set` safe for the checker: plainly empty, a node itself, or a case.
    fn show(
        &mut self,
        exploration: &mut Exploration,
        known: &Known,
        set: LinearSet,
        keep: Option<Periods>,
        depth: usize,
    ) -> Counted<bool> {
        exploration.meter.descend(depth)?;
        if self.is_settled(exploration, &set) {
            return Ok(true);
        }
        match self.larger(exploration, known, &set)? {
            Some(Safe::Node(node)) if exploration.nodes[node].set == set => Ok(true),
            Some(larger) => Ok(self.record(set, Reason::Inside(larger))),
            None if set.base.is_natural() => self.peel(exploration, known, set, keep, depth),
            None => self.raise(exploration, known, set, depth),
        }
    }

    /// One node or earlier case that contains `set`.
    fn larger(
        &self,
        exploration: &mut Exploration,
        known: &Known,
        set: &LinearSet,
    ) -> Counted<Option<Safe>> {
        if set.base.is_natural() {
            return Ok(known.find(exploration, set)?.map(Safe::Node));
        }
        for &case in self
            .negative
            .get(&(set.state, set.periods))
            .into_iter()
            .flatten()
            .rev()
        {
            if exploration.pool[set.periods]
                .contains(&(&set.base - &self.cases[case].set.base), exploration.meter)?
            {
                return Ok(Some(Safe::Case(case)));
            }
        }
        Ok(None)
    }

    /// Splits a natural set that no single node contains, along the periods that lead into one.
    fn peel(
        &mut self,
        exploration: &mut Exploration,
        known: &Known,
        set: LinearSet,
        keep: Option<Periods>,
        depth: usize,
    ) -> Counted<bool> {
        let point = LinearSet {
            periods: Periods::NONE,
            ..set.clone()
        };
        if self.effort == 0
            || set.periods == Periods::NONE
            || known.find(exploration, &point)?.is_none()
        {
            return Ok(false);
        }
        self.effort -= 1;
        let keep = match keep {
            Some(keep) => keep,
            None => {
                let mut kept = Vec::new();
                for period in exploration.pool[set.periods].generators.clone() {
                    let far = LinearSet {
                        base: &set.base + &period.times(&REACH.into()),
                        ..set
                    };
                    if known.find(exploration, &far)?.is_none() {
                        kept.push(period);
                    }
                }
                exploration.pool.list(kept)
            }
        };
        Ok(keep != set.periods && self.split(exploration, known, set, keep, true, depth)?)
    }

    /// Shows the parts of a peel. With `again`, those that have all the periods keep the same ones.
    fn split(
        &mut self,
        exploration: &mut Exploration,
        known: &Known,
        set: LinearSet,
        keep: Periods,
        again: bool,
        depth: usize,
    ) -> Counted<bool> {
        if !self.show(
            exploration,
            known,
            LinearSet {
                periods: keep,
                ..set.clone()
            },
            None,
            depth + 1,
        )? {
            return Ok(false);
        }
        for index in 0..exploration.pool[set.periods].generators.len() {
            let period = &exploration.pool[set.periods].generators[index];
            if !exploration.pool[keep].generators.contains(period) {
                let part = LinearSet {
                    base: &set.base + period,
                    ..set
                };
                if !self.show(exploration, known, part, again.then_some(keep), depth + 1)? {
                    return Ok(false);
                }
            }
        }
        Ok(self.record(set, Reason::Peel { keep }))
    }

    /// Splits a set with a negative base along the periods that raise it.
    fn raise(
        &mut self,
        exploration: &mut Exploration,
        known: &Known,
        set: LinearSet,
        depth: usize,
    ) -> Counted<bool> {
        let (counter, periods) = (
            usize::from(!set.base.x.is_negative()),
            &exploration.pool[set.periods],
        );
        let raising = Vec::from_iter(
            periods
                .generators
                .iter()
                .filter(|period| period[counter].is_positive())
                .cloned(),
        );
        let key = (set.state, set.periods);
        let shown = if let [period] = &raising[..] {
            let times = (-&set.base[counter]).div_ceil(&period[counter]);
            let rest = LinearSet {
                base: &set.base + &period.times(&times),
                ..set
            };
            self.show(exploration, known, rest, None, depth + 1)?
                && self.record(
                    set,
                    Reason::Skip {
                        period: period.clone(),
                        times,
                    },
                )
        } else if let Some((period, times)) = stride(exploration, &set) {
            let multiple = period.times(&(times as i64).into());
            let others = exploration.pool[set.periods]
                .generators
                .iter()
                .filter(|other| **other != period);
            let periods = exploration
                .pool
                .list(Vec::from_iter(others.cloned().chain([multiple])));
            let mut part = LinearSet {
                periods,
                ..set.clone()
            };
            for _ in 0..times {
                if !self.show_listed(exploration, known, part.clone(), depth + 1)? {
                    return Ok(false);
                }
                part.base = &part.base + &period;
            }
            self.record(set, Reason::Stride { period, times })
        } else {
            // Of two periods keep one, which is then skipped: that is a line of cases in place of a triangle.
            let simple = exploration.pool[set.periods].is_simple();
            let keep = exploration.pool.filter(set.periods, |period| {
                if simple {
                    *period == raising[0]
                } else {
                    period[counter].is_zero()
                }
            });
            self.split(exploration, known, set, keep, false, depth)?
        };
        if shown {
            self.negative
                .entry(key)
                .or_default()
                .push(self.cases.len() - 1);
        }
        Ok(shown)
    }
}

/// For a very negative base, an inner period and the count at which the extremal ones absorb it.
fn stride(exploration: &Exploration, set: &LinearSet) -> Option<(Point, usize)> {
    let periods = &exploration.pool[set.periods];
    let (low, high) = periods
        .rays
        .filter(|_| exploration.pool.is_far(set.periods, &set.base.deficit()))?;
    let period =
        &periods.generators[(0..periods.generators.len()).find(|&i| i != low && i != high)?];
    Some((period.clone(), periods.order(period).to_usize()?))
}

/// A counter is negative and no period raises it.
fn is_blocked(exploration: &Exploration, set: &LinearSet) -> bool {
    let periods = &exploration.pool[set.periods].generators;
    (0..2).any(|counter| {
        set.base[counter].is_negative() && periods.iter().all(|period| period[counter].is_zero())
    })
}
