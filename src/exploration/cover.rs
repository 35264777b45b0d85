//! An index of linear sets that finds one containing a given set.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::LinearSet;
use crate::arith::Point;
use crate::periodic::{Periods, Pool};
use crate::race::{Meter, Step};

/// Linear sets, each with a number of the caller's.
#[derive(Clone)]
pub struct Cover {
    states: Vec<Vec<Group>>,
}

/// The sets of one state that have the same periods. Only bases in one coset of their lattice can contain each other.
#[derive(Clone)]
struct Group {
    periods: Periods,
    cosets: FxHashMap<Point, SmallVec<[Entry; 1]>>,
}

#[derive(Clone)]
struct Entry {
    number: usize,
    /// The base in the frame of the periods, where containment needs both coordinates to be smaller.
    frame: Point,
}

impl Cover {
    pub fn new(states: usize) -> Cover {
        Cover { states: vec![Vec::new(); states] }
    }

    /// The number of a set that contains `set`.
    pub fn find(&self, set: &LinearSet, pool: &mut Pool, meter: &Meter) -> Step<Option<usize>> {
        // Later groups tend to have the larger periodic sets.
        for group in self.states[set.state].iter().rev() {
            meter.tick(1)?;
            if !pool.includes(group.periods, set.periods, meter)? {
                continue;
            }
            let periods = &mut pool[group.periods];
            let Some(entries) = group.cosets.get(&periods.lattice.coset(&set.base)) else { continue };
            meter.tick(1 + entries.len() as u64 / 8)?;
            let frame = periods.frame(&set.base);
            for entry in entries {
                if frame.at_least(&entry.frame) && periods.contains_frame(&(&frame - &entry.frame), meter)? {
                    return Ok(Some(entry.number));
                }
            }
        }
        Ok(None)
    }

    pub fn insert(&mut self, set: &LinearSet, number: usize, pool: &Pool) {
        let (groups, periods) = (&mut self.states[set.state], &pool[set.periods]);
        let at = groups.iter().position(|group| group.periods == set.periods).unwrap_or_else(|| {
            groups.reserve_exact(1);
            groups.push(Group { periods: set.periods, cosets: FxHashMap::default() });
            groups.len() - 1
        });
        let entry = Entry { number, frame: periods.frame(&set.base) };
        groups[at].cosets.entry(periods.lattice.coset(&set.base)).or_default().push(entry);
    }

    pub fn clear(&mut self, state: usize) {
        self.states[state].clear();
    }

    pub fn remove(&mut self, set: &LinearSet, number: usize, pool: &Pool) {
        let coset = pool[set.periods].lattice.coset(&set.base);
        self.states[set.state].retain_mut(|group| {
            if group.periods == set.periods
                && let Some(entries) = group.cosets.get_mut(&coset)
            {
                entries.retain(|entry| entry.number != number);
                if entries.is_empty() {
                    group.cosets.remove(&coset);
                }
            }
            !group.cosets.is_empty()
        });
    }

    /// The numbers, in increasing order, of the sets whose periods and coset let `set` contain them.
    /// Groups with other periods and over `most` cosets are passed over.
    pub fn candidates_inside(&self, set: &LinearSet, most: usize, pool: &mut Pool, meter: &Meter) -> Step<Vec<usize>> {
        let mut numbers = Vec::new();
        for group in &self.states[set.state] {
            meter.tick(1)?;
            if group.periods == set.periods {
                let periods = &pool[set.periods];
                let (frame, entries) = (periods.frame(&set.base), group.cosets.get(&periods.lattice.coset(&set.base)));
                let above = entries.into_iter().flatten().filter(|entry| entry.frame.at_least(&frame));
                numbers.extend(above.map(|entry| entry.number));
            } else if group.cosets.len() <= most && pool.includes(set.periods, group.periods, meter)? {
                numbers.extend(group.cosets.values().flatten().map(|entry| entry.number));
            }
        }
        numbers.sort_unstable();
        Ok(numbers)
    }
}
