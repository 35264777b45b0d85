//! The result of the saturation, as nodes and witnesses of an [`Exploration`].

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::close::{Closure, Why};
use super::kinds::{Kind, Kinds};
use super::library::{self, Rotation};
use super::{Area, Saturation};
use crate::engine::planar::witness::{Argument, Container, Witness};
use crate::engine::planar::{Cycle, Edge, Exploration, Fixpoint, LinearSet, Origin};
use crate::math::periodic::Periods;
use crate::math::{Int, Pair, Point};
use crate::ticks::Counted;

struct Exporter<'a, 's, 'e> {
    search: &'a mut Saturation<'s>,
    exploration: &'a mut Exploration<'e>,
    /// The exploration's node for each exported node of the search.
    nodes: FxHashMap<usize, usize>,
    periods: FxHashMap<Kind, Periods>,
    /// By cycle and first edge. The search keeps its cycles alive, so no address is used twice.
    cycles: FxHashMap<(*const library::Cycle, usize), Rc<Cycle>>,
}

/// Adds to `exploration` the nodes of `closure`, and all that they rest on.
pub fn export<'a>(
    mut search: Saturation<'a>,
    closure: &Closure,
    exploration: &mut Exploration<'a>,
) -> Counted<Fixpoint> {
    let needed = premises_first(&search, &closure.nodes)?;
    let mut exporter = Exporter {
        search: &mut search,
        exploration,
        nodes: FxHashMap::default(),
        periods: FxHashMap::default(),
        cycles: FxHashMap::default(),
    };
    for node in needed {
        let exported = exporter.node(node)?;
        exporter.nodes.insert(node, exported);
    }
    let nodes = Vec::from_iter(closure.nodes.iter().map(|node| exporter.nodes[node]));
    let cases = closure.safe[nodes.len()..].iter().zip(&closure.reasons);
    let witnesses = cases.map(|(&area, why)| Witness {
        set: exporter.set(area),
        argument: exporter.argument(why, &nodes),
    });
    let witnesses = witnesses.collect();
    let exported = exporter.periods.into_iter();
    exploration.small_sums = Some(SmallSums {
        kind_of: exported.map(|(kind, periods)| (periods, kind)).collect(),
        kinds: search.kinds,
    });
    Ok(Fixpoint { nodes, witnesses })
}

/// The bitsets of the exported periodic sets. With many long periods, they write a member as a sum
/// several times faster than the Apéry set does.
pub struct SmallSums<'a> {
    kinds: Kinds<'a>,
    kind_of: FxHashMap<Periods, Kind>,
}

impl SmallSums<'_> {
    /// Periods with their counts that add up to `member`, if these periods have a bitset.
    pub fn counts(
        &mut self,
        periods: Periods,
        member: &Point,
    ) -> Counted<Option<Vec<(Point, Int)>>> {
        let small = Pair::within(member, i32::MAX);
        let (Some(&kind), Some(member)) = (self.kind_of.get(&periods), small) else {
            return Ok(None);
        };
        let widened = |(period, count): (Pair, i32)| (period.into(), i64::from(count).into());
        Ok(Some(
            self.kinds
                .counts(kind, member)?
                .into_iter()
                .map(widened)
                .collect(),
        ))
    }
}

/// `roots` and the nodes that they rest on, in increasing order. A node rests only on older ones.
fn premises_first(search: &Saturation, roots: &[usize]) -> Counted<Vec<usize>> {
    let mut is_needed = vec![false; search.nodes.len()];
    let mut pending = roots.to_vec();
    while let Some(number) = pending.pop() {
        if !std::mem::replace(&mut is_needed[number], true) {
            search.ticker.tick(2)?;
            let node = &search.nodes[number];
            let edges = node.pumps.iter().flat_map(|pump| &pump.cycle.edges);
            pending.extend(edges.flat_map(|edge| &edge.others).chain(&node.inputs));
        }
    }
    Ok(Vec::from_iter(
        (0..is_needed.len()).filter(|&node| is_needed[node]),
    ))
}

impl Exporter<'_, '_, '_> {
    /// Adds one node for the rule's image and one for each pump, and returns the last.
    fn node(&mut self, number: usize) -> Counted<usize> {
        let node = self.search.nodes[number].clone();
        let image = self.search.image(node.rule, &node.inputs);
        let mut kind = self.search.kinds.minimal(image.kind)?;
        let origin = Origin::Rule {
            rule: node.rule,
            inputs: node.inputs.iter().map(|input| self.nodes[input]).collect(),
        };
        let set = self.set(Area {
            kind,
            ..node.area()
        });
        let first = self.exploration.push(set, origin);
        let mut last = first;
        for pump in &node.pumps {
            kind = self.search.kinds.with(kind, pump.cycle.period)?;
            let origin = Origin::Pump {
                from: last,
                first,
                cycle: self.cycle(pump),
                offsets: [pump.cycle.slack.into()].into(),
            };
            let set = self.set(Area {
                kind,
                ..node.area()
            });
            last = self.exploration.push(set, origin);
        }
        Ok(last)
    }

    fn cycle(&mut self, rotation: &Rotation) -> Rc<Cycle> {
        let cycle = &rotation.cycle;
        let export = || {
            let (before, onward) = cycle.edges.split_at(rotation.first_edge);
            let edges = onward.iter().chain(before).map(|edge| Edge {
                rule: edge.rule,
                open: edge.open,
                others: edge.others.iter().map(|other| self.nodes[other]).collect(),
            });
            let round = self.exploration.cycle(edges.collect());
            Rc::new(round.repeated(cycle.rounds.into()))
        };
        let key = (Rc::as_ptr(cycle), rotation.first_edge);
        self.cycles.entry(key).or_insert_with(export).clone()
    }

    /// `nodes` are those of the invariant. In a [`Why`] the witnesses are numbered after them.
    fn argument(&mut self, why: &Why, nodes: &[usize]) -> Argument {
        match *why {
            Why::Inside(position) => Argument::Inside(match nodes.get(position) {
                Some(&node) => Container::Node(node),
                None => Container::Witness(position - nodes.len()),
            }),
            Why::Peel { keep } => Argument::Peel {
                keep: self.periods(keep),
            },
            Why::Skip { period, times } => Argument::Skip {
                period: period.into(),
                times: i64::from(times).into(),
            },
        }
    }

    fn set(&mut self, area: Area) -> LinearSet {
        LinearSet {
            state: area.state,
            base: area.base.into(),
            periods: self.periods(area.kind),
        }
    }

    fn periods(&mut self, kind: Kind) -> Periods {
        *self.periods.entry(kind).or_insert_with(|| {
            let periods = self.search.kinds.periods(kind).iter();
            self.exploration
                .pool
                .list(periods.map(|&period| period.into()))
        })
    }
}
