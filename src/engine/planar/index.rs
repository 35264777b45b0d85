//! An index of linear sets that finds one containing a given set.
//!
//! Sets are grouped by state and periods, and within a group by the coset of their base.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::LinearSet;
use crate::math::Point;
use crate::math::periodic::{PeriodicSet, Periods, Pool};
use crate::ticks::{Counted, Ticker};

/// Linear sets, each with a number of the caller's.
#[derive(Clone)]
pub struct SetIndex {
    states: Vec<Vec<Group>>,
}

type Entries = SmallVec<[Entry; 1]>;

/// The sets of one state that have the same periods. Only bases in one coset of their lattice can contain each other.
#[derive(Clone)]
struct Group {
    periods: Periods,
    cosets: FxHashMap<Point, Entries>,
}

#[derive(Clone)]
struct Entry {
    number: usize,
    /// A point in the frame of the periods, where containment needs both coordinates to be smaller.
    frame: Point,
}

impl Group {
    fn new(periods: Periods) -> Group {
        Group {
            periods,
            cosets: FxHashMap::default(),
        }
    }

    fn insert(&mut self, base: &Point, number: usize, periods: &PeriodicSet) {
        let entries = self.cosets.entry(periods.lattice.coset(base)).or_default();
        entries.push(Entry {
            number,
            frame: periods.frame(base),
        });
    }

    fn remove(&mut self, coset: &Point, number: usize) {
        let Some(entries) = self.cosets.get_mut(coset) else {
            return;
        };
        if let Some(at) = entries.iter().position(|entry| entry.number == number) {
            entries.swap_remove(at);
        }
        if entries.is_empty() {
            self.cosets.remove(coset);
        }
    }

    /// The number of a set that has the point `base`.
    fn find(
        &self,
        base: &Point,
        periods: &mut PeriodicSet,
        ticker: &Ticker,
    ) -> Counted<Option<usize>> {
        let coset = periods.lattice.coset(base);
        let Some(entries) = self.cosets.get(&coset) else {
            return Ok(None);
        };
        let frame = periods.frame(base);
        ticker.tick(1 + entries.len() as u64 / 8)?;
        for entry in entries {
            if frame.at_least(&entry.frame)
                && periods.contains_frame(&(&frame - &entry.frame), ticker)?
            {
                return Ok(Some(entry.number));
            }
        }
        Ok(None)
    }
}

impl SetIndex {
    pub fn new(states: usize) -> SetIndex {
        SetIndex {
            states: vec![Vec::new(); states],
        }
    }

    /// The number of a set that contains `set`.
    pub fn find(
        &self,
        set: &LinearSet,
        pool: &mut Pool,
        ticker: &Ticker,
    ) -> Counted<Option<usize>> {
        for group in &self.states[set.state] {
            ticker.tick(1)?;
            if pool.includes(group.periods, set.periods, ticker)?
                && let Some(number) = group.find(&set.base, &mut pool[group.periods], ticker)?
            {
                return Ok(Some(number));
            }
        }
        Ok(None)
    }

    pub fn insert(&mut self, set: &LinearSet, number: usize, pool: &Pool) {
        let groups = &mut self.states[set.state];
        let periods = &pool[set.periods];
        let at = match groups.iter().position(|group| group.periods == set.periods) {
            Some(at) => at,
            None => {
                // The larger sets come first, since they answer most questions.
                let at =
                    groups.partition_point(|group| pool[group.periods].breadth > periods.breadth);
                groups.reserve_exact(1);
                groups.insert(at, Group::new(set.periods));
                at
            }
        };
        groups[at].insert(&set.base, number, periods);
    }

    pub fn clear(&mut self, state: usize) {
        self.states[state].clear();
    }

    pub fn remove(&mut self, set: &LinearSet, number: usize, pool: &Pool) {
        let coset = pool[set.periods].lattice.coset(&set.base);
        self.states[set.state].retain_mut(|group| {
            if group.periods == set.periods {
                group.remove(&coset, number);
            }
            !group.cosets.is_empty()
        });
    }

    /// The numbers, in increasing order, of sets that `set` may contain. Searches through at most `most` per group.
    pub fn candidates_inside(
        &self,
        set: &LinearSet,
        most: usize,
        pool: &mut Pool,
        ticker: &Ticker,
    ) -> Counted<Vec<usize>> {
        let mut numbers = Vec::new();
        for group in &self.states[set.state] {
            ticker.tick(1)?;
            if group.periods == set.periods {
                let periods = &pool[set.periods];
                let frame = periods.frame(&set.base);
                let entries = group.cosets.get(&periods.lattice.coset(&set.base));
                let above = entries
                    .into_iter()
                    .flatten()
                    .filter(|entry| entry.frame.at_least(&frame));
                numbers.extend(above.map(|entry| entry.number));
            } else if group.cosets.len() <= most
                && pool.includes(set.periods, group.periods, ticker)?
            {
                numbers.extend(group.cosets.values().flatten().map(|entry| entry.number));
            }
        }
        numbers.sort_unstable();
        Ok(numbers)
    }
}
