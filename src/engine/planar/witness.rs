//! Showing that a linear set lies inside a union of nodes, by splitting it until each part lies inside one.

use rustc_hash::FxHashMap;

use super::known::Known;
use super::{Exploration, LinearSet};
use crate::math::periodic::Periods;
use crate::math::{Int, Point};
use crate::ticks::Counted;
use crate::tuning::planar::PEEL_REACH;

/// Why the natural part of `set` is inside the known set. It becomes a case of the certificate.
pub struct Witness {
    pub set: LinearSet,
    pub argument: Argument,
}

/// The certificate's reasons, in the plane.
pub enum Argument {
    Inside(Container),
    Peel { keep: Periods },
    Stride { period: Point, times: usize },
    Skip { period: Point, times: Int },
}

/// A node or an earlier witness, whose set contains another.
#[derive(Clone, Copy)]
pub enum Container {
    Node(usize),
    Witness(usize),
}

/// Remembers what it has shown, so the known set may grow between calls but not shrink.
#[derive(Default)]
pub struct Prover {
    pub witnesses: Vec<Witness>,
    /// The witness for each set that has one.
    shown: FxHashMap<LinearSet, usize>,
    /// Witnesses with a negative base, by state and periods. The lower ones contain the higher ones.
    negative: FxHashMap<(usize, Periods), Vec<usize>>,
    /// How many more times a natural set may be split before giving up.
    effort: usize,
}

impl Prover {
    /// Whether `set`, which is natural, is found to be inside the known set with at most `effort` splits.
    pub fn is_inside(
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

    /// Adds a witness, and returns `true` since its set is now shown.
    fn record(&mut self, set: LinearSet, argument: Argument) -> bool {
        self.shown.insert(set.clone(), self.witnesses.len());
        self.witnesses.push(Witness { set, argument });
        true
    }

    /// Whether `set` needs no new witness: it has one, or is plainly empty.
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
        let periods = exploration.pool.minimal(set.periods, exploration.ticker)?;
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
        if let Some(container) = self.container(exploration, known, &minimal)? {
            return Ok(self.record(set, Argument::Inside(container)));
        }
        if !self.show(exploration, known, minimal.clone(), None, depth)? {
            return Ok(false);
        }
        let container = Container::Witness(self.shown[&minimal]);
        Ok(self.record(set, Argument::Inside(container)))
    }

    /// Makes `set` safe for the checker: plainly empty, a node itself, or with a witness.
    /// If it has to be peeled, `keep` may say which periods stay.
    fn show(
        &mut self,
        exploration: &mut Exploration,
        known: &Known,
        set: LinearSet,
        keep: Option<Periods>,
        depth: usize,
    ) -> Counted<bool> {
        exploration.ticker.descend(depth)?;
        if self.is_settled(exploration, &set) {
            return Ok(true);
        }
        match self.container(exploration, known, &set)? {
            Some(Container::Node(node)) if exploration.nodes[node].set == set => Ok(true),
            Some(container) => Ok(self.record(set, Argument::Inside(container))),
            None if set.base.is_natural() => self.peel(exploration, known, set, keep, depth),
            None => self.raise(exploration, known, set, depth),
        }
    }

    /// One node or earlier witness that contains `set`.
    fn container(
        &self,
        exploration: &mut Exploration,
        known: &Known,
        set: &LinearSet,
    ) -> Counted<Option<Container>> {
        if set.base.is_natural() {
            return Ok(known.find(exploration, set)?.map(Container::Node));
        }
        let Some(earlier) = self.negative.get(&(set.state, set.periods)) else {
            return Ok(None);
        };
        for &witness in earlier.iter().rev() {
            let offset = &set.base - &self.witnesses[witness].set.base;
            if exploration.pool[set.periods].contains(&offset, exploration.ticker)? {
                return Ok(Some(Container::Witness(witness)));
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
            None => periods_leading_nowhere(exploration, known, &set)?,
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
        let kept = LinearSet {
            periods: keep,
            ..set.clone()
        };
        if !self.show(exploration, known, kept, None, depth + 1)? {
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
        Ok(self.record(set, Argument::Peel { keep }))
    }

    /// Splits a set with a negative base along the periods that raise it.
    fn raise(
        &mut self,
        exploration: &mut Exploration,
        known: &Known,
        set: LinearSet,
        depth: usize,
    ) -> Counted<bool> {
        let counter = if set.base.x.is_negative() { 0 } else { 1 };
        let generators = exploration.pool[set.periods].generators.iter();
        let raising = Vec::from_iter(
            generators
                .filter(|period| period[counter].is_positive())
                .cloned(),
        );
        let key = (set.state, set.periods);
        let shown = if let [period] = &raising[..] {
            let times = (-&set.base[counter]).div_ceil(&period[counter]);
            self.skip(exploration, known, set, period.clone(), times, depth)?
        } else if let Some((period, times)) = stride_for(exploration, &set) {
            self.stride(exploration, known, set, period, times, depth)?
        } else {
            // Of two periods keep one, which is then skipped: that is a line of witnesses in place of a triangle.
            let pool = &mut exploration.pool;
            let keep = if pool[set.periods].is_simple() {
                pool.filter(set.periods, |period| *period == raising[0])
            } else {
                pool.filter(set.periods, |period| period[counter].is_zero())
            };
            self.split(exploration, known, set, keep, false, depth)?
        };
        if shown {
            let newest = self.witnesses.len() - 1;
            self.negative.entry(key).or_default().push(newest);
        }
        Ok(shown)
    }

    /// Shows `set` by its part with at least `times` of `period`. With fewer, a counter is negative.
    fn skip(
        &mut self,
        exploration: &mut Exploration,
        known: &Known,
        set: LinearSet,
        period: Point,
        times: Int,
        depth: usize,
    ) -> Counted<bool> {
        let base = &set.base + &period.times(&times);
        let rest = LinearSet { base, ..set };
        if !self.show(exploration, known, rest, None, depth + 1)? {
            return Ok(false);
        }
        Ok(self.record(set, Argument::Skip { period, times }))
    }

    /// Shows `set` by one part for each count of `period` modulo `times`.
    fn stride(
        &mut self,
        exploration: &mut Exploration,
        known: &Known,
        set: LinearSet,
        period: Point,
        times: usize,
        depth: usize,
    ) -> Counted<bool> {
        let mut generators = exploration.pool[set.periods].generators.clone();
        generators.retain(|other| *other != period);
        generators.push(period.times(&(times as i64).into()));
        let mut part = LinearSet {
            periods: exploration.pool.list(generators),
            ..set.clone()
        };
        for _ in 0..times {
            if !self.show_listed(exploration, known, part.clone(), depth + 1)? {
                return Ok(false);
            }
            part.base = &part.base + &period;
        }
        Ok(self.record(set, Argument::Stride { period, times }))
    }
}

/// The periods of `set` that do not lead it into a single node within [`PEEL_REACH`].
fn periods_leading_nowhere(
    exploration: &mut Exploration,
    known: &Known,
    set: &LinearSet,
) -> Counted<Periods> {
    let mut kept = Vec::new();
    for period in exploration.pool[set.periods].generators.clone() {
        let base = &set.base + &period.times(&PEEL_REACH.get().into());
        if known
            .find(exploration, &LinearSet { base, ..*set })?
            .is_none()
        {
            kept.push(period);
        }
    }
    Ok(exploration.pool.list(kept))
}

/// For a very negative base, an inner period and the count at which the extremal ones absorb it.
fn stride_for(exploration: &Exploration, set: &LinearSet) -> Option<(Point, usize)> {
    if !exploration.pool.is_far(set.periods, &set.base.deficit()) {
        return None;
    }
    let periods = &exploration.pool[set.periods];
    let period = periods.inner_generators().next()?;
    Some((period.clone(), periods.order(period).to_usize()?))
}

/// A counter is negative and no period raises it.
fn is_blocked(exploration: &Exploration, set: &LinearSet) -> bool {
    let periods = &exploration.pool[set.periods].generators;
    (0..2).any(|counter| {
        set.base[counter].is_negative() && periods.iter().all(|period| period[counter].is_zero())
    })
}
