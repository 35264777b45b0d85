//! What a rule makes from nodes.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::kinds::Kind;
use super::known::Group;
use super::marks::Marks;
use super::saturate::SUMS_PER_TICK;
use super::{Area, Saturation};
use crate::math::Pair;
use crate::model::system::{Inputs, choices};
use crate::ticks::Counted;

/// The checker's shortcut for pairs skips an image that lies one period above another. It applies only
/// where all bases and periods of the inputs are below this, so the two must agree.
pub const SMALL: i32 = 4096;

/// The pairs of nodes whose images have one list of periods: one pair for each sum of bases.
#[derive(Default)]
struct Sums {
    marks: Marks,
    pairs: Vec<Summands>,
}

/// Two nodes, and the sum of their bases.
struct Summands {
    nodes: [usize; 2],
    sum: Pair,
}

impl Saturation<'_> {
    /// The displacement of `rule` plus the bases of `inputs`.
    pub fn shifted(&self, rule: usize, inputs: &[usize]) -> Pair {
        let bases = inputs.iter().map(|&input| self.nodes[input].base);
        bases.fold(self.rules[rule].displacement, |sum, base| sum + base)
    }

    /// What `rule` makes from `inputs`, with all their periods in one list as the checker has them.
    pub fn image(&mut self, rule: usize, inputs: &[usize]) -> Area {
        let kinds = inputs.iter().map(|&input| self.nodes[input].kind);
        Area {
            kind: kinds.fold(Kind::POINT, |all, kind| self.kinds.union(all, kind)),
            state: self.rules[rule].output,
            base: self.shifted(rule, inputs),
        }
    }

    /// Every way to take one entry from each list.
    fn product(&self, lists: &[Vec<usize>]) -> Counted<Vec<Inputs>> {
        let mut all = Vec::new();
        let lists = Vec::from_iter(lists.iter().map(Vec::as_slice));
        choices(&lists, |inputs| {
            all.push(inputs.into());
            self.ticker.tick(1)
        })?;
        Ok(all)
    }

    /// The known nodes of each input of `rule`.
    pub fn input_nodes(&self, rule: usize) -> Vec<Vec<usize>> {
        let nodes = |&state: &usize| Vec::from_iter(self.known[state].nodes());
        self.rules[rule].inputs.iter().map(nodes).collect()
    }

    /// Whether the checker skips the images of `rule` that lie one period above another.
    fn is_small(&self, rule: usize) -> bool {
        let is_small = |point: &Pair| point.height() < SMALL;
        let all_small = |group: &Group| {
            let bases = group.bases.iter().map(|base| &base.point);
            let periods = self.kinds.periods(group.kind).iter();
            bases.chain(periods).all(is_small)
        };
        let inputs = self.rules[rule].inputs.iter();
        inputs
            .flat_map(|&state| &self.known[state].groups)
            .all(all_small)
    }

    /// Choices of known nodes that give every image of `rule` that the checker asks about.
    pub fn choices(&mut self, rule: usize) -> Counted<Vec<Inputs>> {
        let [first_state, second_state] = self.rules[rule].inputs[..] else {
            return self.product(&self.input_nodes(rule));
        };
        let mut by_kind = IndexMap::<Kind, Sums, FxBuildHasher>::default();
        for firsts in &self.known[first_state].groups {
            for seconds in &self.known[second_state].groups {
                let kind = self.kinds.union(firsts.kind, seconds.kind);
                let sums = by_kind.entry(kind).or_default();
                for first in &firsts.bases {
                    let ticks = 1 + seconds.bases.len() / SUMS_PER_TICK;
                    self.ticker.tick(ticks as u64)?;
                    for second in &seconds.bases {
                        let sum = first.point + second.point;
                        if sums.marks.insert(sum) {
                            let nodes = [first.node, second.node];
                            sums.pairs.push(Summands { nodes, sum });
                        }
                    }
                }
            }
        }
        let lowest_only = self.is_unfolded && self.is_small(rule);
        let mut choices = Vec::new();
        for (kind, Sums { marks, pairs }) in by_kind {
            self.ticker.tick(pairs.len() as u64)?;
            for Summands { nodes, sum } in pairs {
                if !(lowest_only && marks.has_below(sum, self.kinds.periods(kind))) {
                    choices.push(nodes.into());
                }
            }
        }
        Ok(choices)
    }
}
