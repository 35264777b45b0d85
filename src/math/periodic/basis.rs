//! The part of a periodic set that lies above a point: the paper's finite set `B`.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::{PeriodicSet, Periods, Pool};
use crate::math::{Int, Point};
use crate::ticks::{Counted, Ticker, for_cache_misses};
use crate::tuning::planar::FAR_MULTIPLE;

type Visit<'a> = &'a mut dyn FnMut(&mut PeriodicSet, Point) -> Counted<bool>;

impl Pool {
    /// The least set `B` with `B + Per(periods)` equal to the members that are at least `least`.
    pub fn basis(
        &mut self,
        periods: Periods,
        least: &Point,
        ticker: &Ticker,
    ) -> Counted<Rc<[Point]>> {
        let key = (periods, least.clone());
        if let Some(known) = self.bases.get(&key) {
            return Ok(known.clone());
        }
        let mut basis = Vec::new();
        self.above(periods, least, ticker, &mut |set, candidate| {
            for index in 0..set.generators.len() {
                let smaller = &candidate - &set.generators[index];
                if smaller.at_least(least) && set.contains(&smaller, ticker)? {
                    return Ok(true);
                }
            }
            basis.push(candidate);
            Ok(true)
        })?;
        Ok(self.bases.entry(key).or_insert(basis.into()).clone())
    }

    /// Visits a superset of the basis by increasing size, for as long as `visit` returns `true`.
    pub(super) fn above(
        &mut self,
        periods: Periods,
        least: &Point,
        ticker: &Ticker,
        visit: Visit,
    ) -> Counted {
        let (starts, steps) = if self.is_far(periods, least) {
            (self[periods].corners(ticker)?, self.extremal(periods))
        } else {
            (vec![Point::ZERO], periods)
        };
        let generators = self[steps].generators.clone();
        let raising = [0, 1].map(|counter| {
            Vec::from_iter(
                generators
                    .iter()
                    .filter(|generator| generator[counter].is_positive()),
            )
        });
        // Each step raises the size, so a point that has left the queue never comes back.
        let mut queue = BTreeSet::from_iter(starts.into_iter().map(|start| (start.size(), start)));
        while let Some((_, point)) = queue.pop_first() {
            ticker.tick(2)?;
            let Some(counter) = (0..2).find(|&counter| point[counter] < least[counter]) else {
                if visit(&mut self[periods], point)? {
                    continue;
                } else {
                    break;
                }
            };
            if has_needless_summand(
                &mut self[periods],
                &generators,
                &point,
                counter,
                least,
                ticker,
            )? {
                continue;
            }
            let times = match raising[counter][..] {
                [only] => (&least[counter] - &point[counter]).div_ceil(&only[counter]),
                _ => Int::ONE,
            };
            // A B-tree has a quarter of the levels of a heap.
            let per_insertion = 1 + for_cache_misses(queue.len()) / 4;
            ticker.tick(generators.len() as u64 * per_insertion)?;
            for generator in &raising[counter] {
                let next = &point + &generator.times(&times);
                queue.insert((next.size(), next));
            }
        }
        Ok(())
    }

    /// `least` is so many generators away that it pays to take only the extremal ones, many at a time.
    pub fn is_far(&self, periods: Periods, least: &Point) -> bool {
        let set = &self[periods];
        !set.is_simple()
            && set.generators.last().is_some_and(|longest| {
                least.size() > longest.size() * Int::from(FAR_MULTIPLE.get())
            })
    }

    /// The list of just the extremal generators.
    fn extremal(&mut self, periods: Periods) -> Periods {
        let Some(rays) = self[periods].extremal_generators() else {
            return Periods::NONE;
        };
        let generators = [rays.flattest.clone(), rays.steepest.clone()];
        self.list(generators)
    }
}

/// Whether `point`, which is still too low in `counter`, is a member plus one of `generators` that leaves that
/// counter alone and is not needed for an earlier one. Such a generator can always be taken last.
fn has_needless_summand(
    set: &mut PeriodicSet,
    generators: &[Point],
    point: &Point,
    counter: usize,
    least: &Point,
    ticker: &Ticker,
) -> Counted<bool> {
    for generator in generators {
        if generator[counter].is_zero() {
            let earlier = point - generator;
            if (counter == 0 || earlier.x >= least.x) && set.contains(&earlier, ticker)? {
                return Ok(true);
            }
        }
    }
    Ok(false)
}
