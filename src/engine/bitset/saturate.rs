//! One attempt at a component: its sets, lowest first, with the periods chosen so far.

use rustc_hash::FxHashMap;

use super::kinds::Kind;
use super::known::{Base, Group};
use super::library::{Library, Pumped};
use super::marks::Marks;
use super::queue::{Part, Queue};
use super::{Area, Node, Sieve};
use crate::model::system::{Component, Inputs, Use};
use crate::ticks::Counted;

/// Sums of two bases that are marked in the time of one tick.
pub const SUMS_PER_TICK: usize = 16;
/// The horizon of a new attempt. It grows by a quarter whenever all below it is done.
const FIRST_HORIZON: i32 = 16;
/// A horizon that every sum of two bases is above.
const BELOW_ALL: i32 = -1;

pub struct Attempt<'a> {
    component: &'a Component,
    queue: Queue,
    /// For a rule with two inputs and the kind of its image, the sums of two bases so far.
    sums: FxHashMap<(usize, Kind), Marks>,
    /// Pairs wait until the sum of their bases is no larger. Most attempts end before most pairs are due.
    horizon: i32,
    /// How many ticks it has been allowed so far.
    ticks: u64,
    /// The nodes from this one on are its own.
    pub first_node: usize,
}

impl<'a> Attempt<'a> {
    /// Forgets the component's sets, and begins with what its rules make from earlier components.
    pub fn new(sieve: &mut Sieve, component: &'a Component) -> Counted<Self> {
        for &state in &component.states {
            sieve.known[state].groups.clear();
        }
        let mut attempt = Attempt {
            component,
            queue: Queue::default(),
            sums: FxHashMap::default(),
            horizon: FIRST_HORIZON,
            ticks: 0,
            first_node: sieve.nodes.len(),
        };
        for &rule in &component.rules {
            if sieve.rules[rule].inputs.len() != 2 {
                for inputs in sieve.choices(rule)? {
                    attempt.offer(sieve, rule, inputs)?;
                }
            }
        }
        attempt.offer_pairs_above(sieve, BELOW_ALL)?;
        Ok(attempt)
    }

    /// Goes on until it has taken `limit` ticks in all. Returns whether the component is saturated.
    pub fn run(&mut self, sieve: &mut Sieve, library: &Library, limit: u64) -> Counted<bool> {
        let until = sieve.ticker.ticks() + limit.saturating_sub(self.ticks);
        self.ticks = limit;
        while sieve.ticker.ticks() < until {
            if let Some(part) = self.queue.pop(self.horizon) {
                self.visit(sieve, library, part)?;
                continue;
            }
            let passed = self.horizon;
            if self.queue.is_empty() && passed >= self.highest_sum(sieve) {
                return Ok(true);
            }
            self.horizon += self.horizon / 4;
            self.offer_pairs_above(sieve, passed)?;
        }
        Ok(false)
    }

    /// Makes `part` a node, unless it is negative or adds nothing.
    fn visit(&mut self, sieve: &mut Sieve, library: &Library, part: Part) -> Counted {
        let ticker = sieve.ticker;
        let kinds = &mut sieve.kinds;
        let image = &self.queue.images[part.image];
        let base = part.base;
        if let Some(counter) = base.negative_counter() {
            let periods = kinds.periods(image.kind);
            self.queue.raise(part, counter, periods);
            return ticker.tick(1 + periods.len() as u64 / 4);
        }
        let known = &mut sieve.known[image.state];
        if known.contains(base, image.kind, kinds, ticker)? {
            return Ok(());
        }
        ticker.tick(8)?;
        let set = Area {
            state: image.state,
            base,
            kind: image.kind,
        };
        let Pumped { kind, taken } = library.pump(set, kinds)?;
        let node = sieve.nodes.len();
        known.add(Base { point: base, node }, kind, kinds, ticker)?;
        sieve.nodes.push(Node {
            state: image.state,
            base,
            kind,
            rule: image.rule,
            inputs: image.inputs.clone(),
            pumps: taken,
        });
        self.expand(sieve, node)
    }

    /// Offers the images of `node` that stay in its component.
    fn expand(&mut self, sieve: &mut Sieve, node: usize) -> Counted {
        let state = sieve.nodes[node].state;
        for place in sieve.uses[state].clone() {
            let rule = &sieve.rules[place.rule];
            if sieve.component_of[rule.output] != sieve.component_of[state] {
                continue;
            }
            match rule.inputs.len() {
                1 => self.offer(sieve, place.rule, Inputs::from_slice(&[node]))?,
                2 => self.offer_pairs(sieve, place, node, BELOW_ALL)?,
                _ => {
                    let mut lists = sieve.input_nodes(place.rule);
                    lists[place.position] = vec![node];
                    for inputs in sieve.product(&lists)? {
                        self.offer(sieve, place.rule, inputs)?;
                    }
                }
            }
        }
        Ok(())
    }

    /// The rules of the component that have two inputs.
    fn branching(&self, sieve: &Sieve) -> Vec<usize> {
        let rules = self.component.rules.iter().copied();
        Vec::from_iter(rules.filter(|&rule| sieve.rules[rule].inputs.len() == 2))
    }

    /// No two bases that a rule takes have a larger sum.
    fn highest_sum(&self, sieve: &Sieve) -> i32 {
        let highest = |&state: &usize| {
            let last = |group: &Group| Some(group.bases.last()?.point.size());
            sieve.known[state].groups.iter().filter_map(last).max()
        };
        let sum = |rule: usize| sieve.rules[rule].inputs.iter().map(highest).sum();
        let sums = self.branching(sieve).into_iter().map(sum);
        sums.max().flatten().unwrap_or(0)
    }

    /// Offers all pairs whose sum is between `passed` and the horizon.
    fn offer_pairs_above(&mut self, sieve: &mut Sieve, passed: i32) -> Counted {
        for rule in self.branching(sieve) {
            let first_state = sieve.rules[rule].inputs[0];
            for node in Vec::from_iter(sieve.known[first_state].nodes()) {
                if sieve.nodes[node].base.size() <= self.horizon {
                    self.offer_pairs(sieve, Use { rule, position: 0 }, node, passed)?;
                }
            }
        }
        Ok(())
    }

    /// Offers those of them that have `node` at `place`, unless an earlier pair's image contains theirs.
    fn offer_pairs(&mut self, sieve: &mut Sieve, place: Use, node: usize, passed: i32) -> Counted {
        let own = &sieve.nodes[node];
        let other_state = sieve.rules[place.rule].inputs[1 - place.position];
        let mut fresh = Vec::new();
        for group in &sieve.known[other_state].groups {
            let up_to = |size| {
                let is_within = |partner: &Base| (own.base + partner.point).size() <= size;
                group.bases.partition_point(is_within)
            };
            let partners = &group.bases[up_to(passed)..up_to(self.horizon)];
            sieve
                .ticker
                .tick((1 + partners.len() / SUMS_PER_TICK) as u64)?;
            if partners.is_empty() {
                continue;
            }
            let union = sieve.kinds.union(own.kind, group.kind);
            let kind = sieve.kinds.minimal(union)?;
            let periods = sieve.kinds.periods(kind);
            let sums = self.sums.entry((place.rule, kind)).or_default();
            for partner in partners {
                let sum = own.base + partner.point;
                if sums.insert(sum) && !sums.has_below(sum, periods) {
                    fresh.push(partner.node);
                }
            }
        }
        for partner in fresh {
            let mut pair = [partner; 2];
            pair[place.position] = node;
            self.offer(sieve, place.rule, pair.into())?;
        }
        Ok(())
    }

    fn offer(&mut self, sieve: &mut Sieve, rule: usize, inputs: Inputs) -> Counted {
        let image = sieve.image(rule, &inputs);
        let kind = sieve.kinds.minimal(image.kind)?;
        self.queue.push_image(rule, inputs, Area { kind, ..image });
        sieve.ticker.tick(3)
    }
}
