//! An index of linear sets that finds one containing a given set.
//!
//! Sets are grouped by state and periods, and within a group by the coset of their base.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::LinearSet;
use crate::math::Point;
use crate::math::periodic::{PeriodicSet, Periods, Pool};
use crate::ticks::{Counted, Ticker};

/// With this many bases in one coset, searching through them at each question can cost more than an outline does.
const CROWD: usize = 24;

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
    outline: Option<Box<Outline>>,
}

#[derive(Clone)]
struct Entry {
    number: usize,
    /// A point in the frame of the periods, where containment needs both coordinates to be smaller.
    frame: Point,
}

/// A crowded group as translates of its two extremal periods alone, so that one lookup finds a container.
/// It keeps the translates of removed sets, and so may hold more than the group does.
#[derive(Clone, Default)]
struct Outline {
    /// By coset and by class modulo the extremal periods.
    corners: FxHashMap<(Point, Point), Entries>,
    /// The numbers of the sets that have not been removed.
    live: FxHashSet<usize>,
}

impl Outline {
    /// Lower bases are added first, so that fewer corners are replaced.
    fn of(
        cosets: &FxHashMap<Point, Entries>,
        periods: &PeriodicSet,
        ticker: &Ticker,
    ) -> Counted<Outline> {
        let mut all = Vec::new();
        for (coset, entries) in cosets {
            all.extend(entries.iter().map(|entry| (coset, entry)));
        }
        all.sort_by_cached_key(|(_, entry)| (entry.frame.size(), entry.number));
        let mut outline = Outline::default();
        for (coset, entry) in all {
            outline.add(periods, coset, entry, ticker)?;
        }
        Ok(outline)
    }

    fn add(
        &mut self,
        periods: &PeriodicSet,
        coset: &Point,
        entry: &Entry,
        ticker: &Ticker,
    ) -> Counted {
        self.live.insert(entry.number);
        let mut pending = VecDeque::from([entry.frame.clone()]);
        while let Some(frame) = pending.pop_front() {
            ticker.tick(2)?;
            let corners = self
                .corners
                .entry((coset.clone(), periods.class(&frame)))
                .or_default();
            if !corners.iter().any(|corner| frame.at_least(&corner.frame)) {
                corners.retain(|corner| !corner.frame.at_least(&frame));
                pending.extend(periods.inner_frames().map(|step| &frame + step));
                corners.push(Entry {
                    number: entry.number,
                    frame,
                });
            }
        }
        Ok(())
    }

    /// The sets, removed or not, that have a corner below `frame`.
    fn owners(
        &self,
        periods: &PeriodicSet,
        coset: &Point,
        frame: Point,
    ) -> impl Iterator<Item = usize> {
        let corners = self
            .corners
            .get(&(coset.clone(), periods.class(&frame)))
            .into_iter()
            .flatten();
        corners
            .filter(move |corner| frame.at_least(&corner.frame))
            .map(|corner| corner.number)
    }
}

impl Group {
    fn new(periods: Periods) -> Group {
        Group {
            periods,
            cosets: FxHashMap::default(),
            outline: None,
        }
    }

    fn insert(
        &mut self,
        base: &Point,
        number: usize,
        periods: &PeriodicSet,
        ticker: &Ticker,
    ) -> Counted {
        let coset = periods.lattice.coset(base);
        let entry = Entry {
            number,
            frame: periods.frame(base),
        };
        if let Some(outline) = &mut self.outline {
            outline.add(periods, &coset, &entry, ticker)?;
        }
        let entries = self.cosets.entry(coset).or_default();
        entries.push(entry);
        if self.outline.is_none()
            && !periods.is_simple()
            && entries.len() >= CROWD
            && periods.has_few_classes(entries.len())
        {
            self.outline = Some(Box::new(Outline::of(&self.cosets, periods, ticker)?));
        }
        Ok(())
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
        if let Some(outline) = &mut self.outline {
            outline.live.remove(&number);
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
        if let Some(outline) = &self.outline {
            ticker.tick(2)?;
            let owners = |frame: Point| outline.owners(periods, &coset, frame);
            if owners(frame.clone()).next().is_none() {
                return Ok(None);
            }
            let lower = || {
                periods
                    .generators
                    .iter()
                    .flat_map(|period| owners(&frame - &periods.frame(period)))
            };
            if let Some(live) = owners(frame.clone())
                .chain(lower())
                .find(|owner| outline.live.contains(owner))
            {
                return Ok(Some(live));
            }
            // The point is one period above no set, removed or not, so it can only be a base itself.
            if lower().next().is_none() {
                ticker.tick(entries.len() as u64 / 16)?;
                return Ok(entries
                    .iter()
                    .find(|entry| entry.frame == frame)
                    .map(|entry| entry.number));
            }
        }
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

    pub fn insert(
        &mut self,
        set: &LinearSet,
        number: usize,
        pool: &Pool,
        ticker: &Ticker,
    ) -> Counted {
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
        groups[at].insert(&set.base, number, periods, ticker)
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
            if group
                .outline
                .as_ref()
                .is_some_and(|outline| outline.live.len() > most)
            {
                continue;
            }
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
