//! The cycles that are worth iterating at a state.
//!
//! The *elementary* ones visit no state twice, and give the directions of a set's boundary. Where that meets an axis,
//! the set goes on along the axis by alternating two cycles. So the *level* ones are needed too: combinations whose
//! effects on one counter cancel.

use std::cmp::Ordering;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::runs::{Course, Effect, Run, is_at_most, size};
use crate::math::Int;
use crate::math::polyhedra::Offset;
use crate::ticks::{Counted, Ticker};
use crate::tuning::polyhedral::{ELEMENTARY_CYCLES, PATHS, SHORT_DISPLACEMENT};

pub fn is_short(offset: &[Int]) -> bool {
    size(offset) <= SHORT_DISPLACEMENT.get().into()
}

/// The edges of one component, and the cycles found among them so far.
#[derive(Default)]
pub struct Cycles {
    leaving: FxHashMap<usize, Vec<Rc<Run>>>,
    /// From 1. It scales how many paths are looked at, and how many cycles are kept.
    effort: usize,
    /// By state, for those that have been asked about.
    elementary: FxHashMap<usize, Vec<Rc<Run>>>,
    /// The same with the level ones.
    useful: FxHashMap<usize, Rc<[Rc<Run>]>>,
}

/// A path of a walk: an earlier one and one more edge.
struct Path {
    earlier: usize,
    /// `None` for the empty path, which is the first.
    edge: Option<Rc<Run>>,
    end: usize,
    effect: Effect,
}

#[derive(Clone, Copy, PartialEq)]
enum Walk {
    /// Along any edges, through no state twice.
    Elementary,
    /// Along short edges, through any state any number of times.
    Short,
}

impl Cycles {
    pub fn new(edges: Vec<Rc<Run>>, effort: usize) -> Cycles {
        let mut leaving: FxHashMap<usize, Vec<Rc<Run>>> = FxHashMap::default();
        for edge in edges {
            leaving.entry(edge.from).or_default().push(edge);
        }
        Cycles {
            leaving,
            effort,
            elementary: FxHashMap::default(),
            useful: FxHashMap::default(),
        }
    }

    /// The cycles to iterate at `state`, shortest first.
    pub fn at(&mut self, state: usize, ticker: &Ticker) -> Counted<Rc<[Rc<Run>]>> {
        if let Some(known) = self.useful.get(&state) {
            return Ok(known.clone());
        }
        let mut cycles = self.elementary(state, ticker)?;
        let mut level = Vec::new();
        if !cycles.is_empty() {
            level = self.walk(state, Walk::Short, ticker)?;
        }
        for cycle in &cycles {
            self.add_cancelling(cycle, &mut level, ticker)?;
        }
        for cycle in shortest_by_direction(level) {
            if !cycles.iter().any(|known| known.replaces(&cycle)) {
                cycles.push(cycle);
            }
        }
        cycles.sort_by_cached_key(|cycle| size(&cycle.displacement));
        Ok(self.useful.entry(state).or_insert(cycles.into()).clone())
    }

    fn elementary(&mut self, state: usize, ticker: &Ticker) -> Counted<Vec<Rc<Run>>> {
        if let Some(known) = self.elementary.get(&state) {
            return Ok(known.clone());
        }
        let mut cycles = self.walk(state, Walk::Elementary, ticker)?;
        cycles.sort_by_cached_key(|cycle| (size(&cycle.displacement), size(&cycle.guard)));
        let mut kept: Vec<Rc<Run>> = Vec::new();
        for cycle in cycles {
            let is_alike =
                |other: &&Rc<Run>| is_short(&other.displacement) == is_short(&cycle.displacement);
            let has_room =
                kept.iter().filter(is_alike).count() < ELEMENTARY_CYCLES.get() * self.effort;
            if has_room && !kept.iter().any(|other| other.replaces(&cycle)) {
                kept.push(cycle);
            }
        }
        Ok(self.elementary.entry(state).or_insert(kept).clone())
    }

    /// The cycles at `start` that move, breadth first. Of paths with one end and displacement, one
    /// with a higher guard is dropped.
    fn walk(&self, start: usize, walk: Walk, ticker: &Ticker) -> Counted<Vec<Rc<Run>>> {
        let Some(first) = self.leaving.get(&start) else {
            return Ok(Vec::new());
        };
        let effect = Effect::nothing(first[0].guard.len());
        let mut paths = vec![Path {
            earlier: 0,
            edge: None,
            end: start,
            effect,
        }];
        let mut guards: FxHashMap<(usize, Offset), Vec<Offset>> = FxHashMap::default();
        let mut cycles = Vec::new();
        // Every state gets its turn in an elementary walk, however many there are.
        let most = PATHS.get() * self.effort + 2 * self.leaving.len();
        for number in 0..most {
            let Some(path) = paths.get(number) else { break };
            if number > 0 && path.end == start && walk == Walk::Elementary {
                continue;
            }
            for edge in self.leaving.get(&path.end).into_iter().flatten() {
                ticker.tick(8)?;
                let is_allowed = match walk {
                    Walk::Elementary => {
                        edges_of(&paths, number).all(|earlier| earlier.to != edge.to)
                    }
                    Walk::Short => is_short(&edge.displacement),
                };
                if !is_allowed {
                    continue;
                }
                let effect = paths[number].effect.clone().then(edge);
                let known = guards
                    .entry((edge.to, effect.displacement.clone()))
                    .or_default();
                if known.iter().any(|guard| is_at_most(guard, &effect.guard)) {
                    continue;
                }
                known.push(effect.guard.clone());
                let is_wanted =
                    walk == Walk::Elementary || effect.displacement.iter().any(Int::is_zero);
                let is_cycle = edge.to == start && !size(&effect.displacement).is_zero();
                paths.push(Path {
                    earlier: number,
                    edge: Some(edge.clone()),
                    end: edge.to,
                    effect,
                });
                if is_cycle && is_wanted {
                    let mut edges = Vec::from_iter(edges_of(&paths, paths.len() - 1).cloned());
                    ticker.tick(2 * edges.len() as u64)?;
                    edges.reverse();
                    cycles.push(Run::sequence(edges));
                }
            }
        }
        Ok(cycles)
    }

    /// Adds `cycle` with rounds of another on the way, in the ratio that cancels a counter.
    /// The numbers of rounds may be far too large for a walk to find.
    fn add_cancelling(
        &mut self,
        cycle: &Rc<Run>,
        level: &mut Vec<Rc<Run>>,
        ticker: &Ticker,
    ) -> Counted {
        let Course::Sequence(edges) = &cycle.course else {
            return Ok(());
        };
        for stop in 0..edges.len().min(ELEMENTARY_CYCLES.get() * self.effort) {
            for other in self.elementary(edges[stop].to, ticker)? {
                for (own, theirs) in cycle.displacement.iter().zip(&other.displacement) {
                    ticker.tick(1)?;
                    if !(own * theirs).is_negative() {
                        continue;
                    }
                    ticker.tick(20)?;
                    let divisor = own.gcd(theirs);
                    let earlier_rounds = theirs.abs().div_floor(&divisor) - Int::ONE;
                    let other_rounds = own.abs().div_floor(&divisor);
                    let mut runs = Vec::new();
                    if earlier_rounds.is_positive() {
                        runs.push(Run::repeated(cycle, &earlier_rounds));
                    }
                    runs.extend_from_slice(&edges[..=stop]);
                    runs.push(Run::repeated(&other, &other_rounds));
                    runs.extend_from_slice(&edges[stop + 1..]);
                    level.push(Run::sequence(runs));
                }
            }
        }
        Ok(())
    }
}

/// For each direction the shortest of `cycles`, and of those the one that runs closest to the axis.
fn shortest_by_direction(mut cycles: Vec<Rc<Run>>) -> Vec<Rc<Run>> {
    cycles.retain(|cycle| !size(&cycle.displacement).is_zero());
    cycles.sort_by_cached_key(|cycle| {
        let length = size(&cycle.displacement);
        (length, distance_from_axis(cycle), size(&cycle.guard))
    });
    let mut directions = FxHashSet::default();
    cycles.retain(|cycle| directions.insert(signs(cycle)));
    cycles
}

/// The direction of `cycle`: the sign of what it adds to each counter.
fn signs(cycle: &Run) -> Vec<Ordering> {
    let changes = cycle.displacement.iter();
    changes.map(|change| change.cmp(&Int::ZERO)).collect()
}

/// What `cycle` needs in the counters that it leaves as they were.
fn distance_from_axis(cycle: &Run) -> Int {
    let counters = cycle.guard.iter().zip(&cycle.displacement);
    let level = counters.filter(|(_, change)| change.is_zero());
    level.map(|(guard, _)| guard.clone()).sum()
}

/// The edges of a path, last first.
fn edges_of(paths: &[Path], number: usize) -> impl Iterator<Item = &Rc<Run>> {
    let chain = std::iter::successors(Some(&paths[number]), |path| Some(&paths[path.earlier]));
    chain.map_while(|path| path.edge.as_ref())
}
