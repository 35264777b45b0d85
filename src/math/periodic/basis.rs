//! The part of a periodic set that lies above a point: the paper's finite set `B`.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::{PeriodicSet, Periods, Pool};
use crate::math::{Int, Point};
use crate::meter::{Counted, Meter};

type Visit<'a> = &'a mut dyn FnMut(&mut PeriodicSet, Point) -> Counted<bool>;

impl Pool {
    /// The least set `B` with `B + Per(periods)` equal to the members that are at least `least`.
    pub fn basis(
        &mut self,
        periods: Periods,
        least: &Point,
        meter: &Meter,
    ) -> Counted<Rc<[Point]>> {
        let key = (periods, least.clone());
        if let Some(known) = self.bases.get(&key) {
            return Ok(known.clone());
        }
        let mut basis = Vec::new();
        self.above(periods, least, meter, &mut |set, candidate| {
            for index in 0..set.generators.len() {
                let smaller = &candidate - &set.generators[index];
                if smaller.at_least(least) && set.contains(&smaller, meter)? {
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
        meter: &Meter,
        visit: Visit,
    ) -> Counted {
        let (starts, steps) = if self.is_far(periods, least) {
            (self[periods].corners(meter)?, self.extremal(periods))
        } else {
            (vec![Point::ZERO], periods)
        };
        let generators = self[steps].generators.clone();
        let raising = [0, 1].map(|counter| {
            Vec::from_iter(generators.iter().filter(|it| it[counter].is_positive()))
        });
        let mut seen = FxHashSet::from_iter(starts.iter().cloned());
        let mut queue = BinaryHeap::from_iter(
            starts
                .into_iter()
                .map(|start| Reverse((start.size(), start))),
        );
        while let Some(Reverse((_, point))) = queue.pop() {
            meter.tick(2)?;
            let Some(counter) = (0..2).find(|&counter| point[counter] < least[counter]) else {
                if visit(&mut self[periods], point)? {
                    continue;
                } else {
                    break;
                }
            };
            // A generator that leaves the counter alone can always be taken last.
            let mut redundant = false;
            for generator in generators
                .iter()
                .filter(|generator| generator[counter].is_zero())
            {
                let earlier = &point - generator;
                redundant = redundant
                    || ((counter == 0 || earlier.x >= least.x)
                        && self[periods].contains(&earlier, meter)?);
            }
            let times = match raising[counter][..] {
                _ if redundant => continue,
                [only] => (&least[counter] - &point[counter]).div_ceil(&only[counter]),
                _ => Int::ONE,
            };
            meter.tick(generators.len() as u64)?;
            for generator in &raising[counter] {
                let next = &point + &generator.times(&times);
                if seen.insert(next.clone()) {
                    queue.push(Reverse((next.size(), next)));
                }
            }
        }
        Ok(())
    }

    /// `least` is so many generators away that it pays to take only the extremal ones, many at a time.
    pub fn is_far(&self, periods: Periods, least: &Point) -> bool {
        let set = &self[periods];
        !set.is_simple()
            && set
                .generators
                .last()
                .is_some_and(|longest| least.size() > longest.size() * Int::from(64))
    }

    fn extremal(&mut self, periods: Periods) -> Periods {
        let set = &self[periods];
        let rays = Vec::from_iter(
            set.rays
                .into_iter()
                .flat_map(<[usize; 2]>::from)
                .map(|i| set.generators[i].clone()),
        );
        self.list(rays)
    }
}
