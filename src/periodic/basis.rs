//! The part of a periodic set that lies above a point: the paper's finite set `B`.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Periods, Pool};
use crate::arith::{Int, Point};
use crate::race::{Meter, Step};

impl Pool {
    /// The least set `B` with `B + Per(periods)` equal to the members that are at least `least`.
    pub fn basis(&mut self, periods: Periods, least: &Point, meter: &Meter) -> Step<Rc<[Point]>> {
        let key = (periods, least.clone());
        if let Some(known) = self.bases.get(&key) {
            return Ok(known.clone());
        }
        let candidates = if self.is_far(periods, least) {
            let (corners, rays) = (self[periods].corners(meter)?, self.extremal(periods));
            self.climb(corners, rays, least, meter)?
        } else {
            self.climb(vec![Point::ZERO], periods, least, meter)?
        };
        let mut basis: Vec<Point> = Vec::new();
        'candidates: for candidate in candidates {
            for smaller in &basis {
                if self[periods].contains(&(&candidate - smaller), meter)? {
                    continue 'candidates;
                }
            }
            basis.push(candidate);
        }
        Ok(self.bases.entry(key).or_insert(basis.into()).clone())
    }

    /// `least` is so many generators away that it pays to take only the extremal ones, many at a time.
    pub fn is_far(&self, periods: Periods, least: &Point) -> bool {
        let set = &self[periods];
        !set.is_simple() && set.generators.last().is_some_and(|longest| least.size() > longest.size() * Int::from(64))
    }

    fn extremal(&mut self, periods: Periods) -> Periods {
        let set = &self[periods];
        let rays = Vec::from_iter(set.rays.into_iter().flat_map(<[usize; 2]>::from).map(|i| set.generators[i].clone()));
        self.list(rays)
    }

    /// Adds generators to `starts` until they are at least `least`. The results come by increasing size.
    fn climb(&mut self, starts: Vec<Point>, periods: Periods, least: &Point, meter: &Meter) -> Step<Vec<Point>> {
        let generators = self[periods].generators.clone();
        let mut seen = FxHashSet::from_iter(starts.iter().cloned());
        let mut queue = BinaryHeap::from_iter(starts.into_iter().map(|start| Reverse((start.size(), start))));
        let mut raised: FxHashMap<(usize, Int), Vec<Point>> = FxHashMap::default();
        let mut found = Vec::new();
        'points: while let Some(Reverse((_, point))) = queue.pop() {
            meter.tick(2 * generators.len() as u64 + 1)?;
            let Some(counter) = (0..2).find(|&counter| point[counter] < least[counter]) else {
                found.push(point);
                continue;
            };
            let raising = Vec::from_iter(generators.iter().filter(|generator| generator[counter].is_positive()));
            if raising.len() < generators.len() {
                // What the other generators lead to from an earlier point gives nothing new.
                let level = raised.entry((counter, point[counter].clone())).or_default();
                for earlier in level.iter() {
                    if self[periods].contains(&(&point - earlier), meter)? {
                        continue 'points;
                    }
                }
                level.push(point.clone());
            }
            let times = match raising[..] {
                [only] => (&least[counter] - &point[counter]).div_ceil(&only[counter]),
                _ => Int::ONE,
            };
            for generator in raising {
                let next = &point + &generator.times(&times);
                if seen.insert(next.clone()) {
                    queue.push(Reverse((next.size(), next)));
                }
            }
        }
        Ok(found)
    }
}
