//! The sets known to be reachable in one state.

use rustc_hash::FxHashMap;

use super::coverage::Coverage;
use super::kinds::{Kind, Kinds};
use crate::math::Pair;
use crate::ticks::{Counted, Ticker};

/// The base of a node.
#[derive(Clone, Copy)]
pub struct Base {
    pub point: Pair,
    pub node: usize,
}

/// The sets of one kind.
#[derive(Clone)]
pub struct Group {
    pub kind: Kind,
    /// By increasing size.
    pub bases: Vec<Base>,
    /// The same, to look up.
    pub nodes: FxHashMap<Pair, usize>,
    coverage: Coverage,
}

/// The groups of a state. Those with more periods come first.
#[derive(Clone, Default)]
pub struct Known {
    pub groups: Vec<Group>,
}

impl Known {
    pub fn nodes(&self) -> impl Iterator<Item = usize> {
        let bases = self.groups.iter().flat_map(|group| &group.bases);
        bases.map(|base| base.node)
    }

    /// Whether one of the sets contains `point + Per(kind)`.
    pub fn contains(
        &mut self,
        point: Pair,
        kind: Kind,
        kinds: &mut Kinds,
        ticker: &Ticker,
    ) -> Counted<bool> {
        for group in &mut self.groups {
            ticker.tick(1)?;
            if kinds.includes(group.kind, kind)? && group.coverage.contains(point, ticker)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The node of such a set.
    pub fn find(
        &mut self,
        point: Pair,
        kind: Kind,
        kinds: &mut Kinds,
        ticker: &Ticker,
    ) -> Counted<Option<usize>> {
        for group in &mut self.groups {
            ticker.tick(2)?;
            if kinds.includes(group.kind, kind)? && group.coverage.contains(point, ticker)? {
                // A base that is missing has been swept, so a later group has the point too.
                let base = group.coverage.descend(point, |_, _| ());
                if let Some(&node) = group.nodes.get(&base) {
                    return Ok(Some(node));
                }
            }
        }
        Ok(None)
    }

    /// Adds a set that none contains.
    pub fn add(&mut self, base: Base, kind: Kind, kinds: &Kinds, ticker: &Ticker) -> Counted {
        let position = self.groups.iter().position(|group| group.kind == kind);
        let position = position.unwrap_or_else(|| {
            let periods = kinds.periods(kind);
            let is_longer = |group: &Group| kinds.periods(group.kind).len() > periods.len();
            let position = self.groups.partition_point(is_longer);
            let group = Group {
                kind,
                bases: Vec::new(),
                nodes: FxHashMap::default(),
                coverage: Coverage::new(periods.clone()),
            };
            self.groups.insert(position, group);
            position
        });
        let group = &mut self.groups[position];
        let is_lower = |other: &Base| other.point.size() <= base.point.size();
        group
            .bases
            .insert(group.bases.partition_point(is_lower), base);
        group.nodes.insert(base.point, base.node);
        group.coverage.add(base.point, ticker)
    }

    /// Drops the sets that are inside others.
    pub fn sweep(&mut self, kinds: &mut Kinds, ticker: &Ticker) -> Counted {
        for position in 0..self.groups.len() {
            let kind = self.groups[position].kind;
            let mut bases = std::mem::take(&mut self.groups[position].bases);
            bases.retain(|base| !self.groups[position].coverage.has_below(base.point));
            for other in &mut self.groups {
                if other.kind != kind && kinds.includes(other.kind, kind)? {
                    bases = uncovered(bases, &mut other.coverage, ticker)?;
                }
            }
            ticker.tick(1 + bases.len() as u64)?;
            let group = &mut self.groups[position];
            if bases.len() < group.nodes.len() {
                group.nodes = bases.iter().map(|base| (base.point, base.node)).collect();
            }
            group.bases = bases;
        }
        self.groups.retain(|group| !group.bases.is_empty());
        Ok(())
    }
}

fn uncovered(bases: Vec<Base>, coverage: &mut Coverage, ticker: &Ticker) -> Counted<Vec<Base>> {
    ticker.tick(1 + bases.len() as u64 / 4)?;
    let mut kept = Vec::with_capacity(bases.len());
    for base in bases {
        if !coverage.contains(base.point, ticker)? {
            kept.push(base);
        }
    }
    Ok(kept)
}
