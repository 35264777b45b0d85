//! One attempt at a component: its sets, lowest first, with the periods chosen so far.

use rustc_hash::FxHashMap;

use super::kinds::Kind;
use super::known::{Base, Group};
use super::library::{Library, Pumped};
use super::marks::Marks;
use super::queue::{Part, Queue};
use super::{Area, Node, Saturation};
use crate::model::system::{Component, Use, choices};
use crate::ticks::Counted;
use crate::tuning::bitset::FIRST_HORIZON;

/// Sums of two bases that are marked in the time of one tick.
pub const SUMS_PER_TICK: usize = 16;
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
    pub fn new(search: &mut Saturation, component: &'a Component) -> Counted<Self> {
        for &state in &component.states {
            search.known[state].groups.clear();
        }
        let mut attempt = Attempt {
            component,
            queue: Queue::new(search.lift),
            sums: FxHashMap::default(),
            horizon: FIRST_HORIZON.get(),
            ticks: 0,
            first_node: search.nodes.len(),
        };
        for &rule in &component.rules {
            if search.rules[rule].inputs.len() != 2 {
                for inputs in search.choices(rule)? {
                    attempt.offer(search, rule, &inputs)?;
                }
            }
        }
        attempt.offer_pairs_above(search, BELOW_ALL)?;
        Ok(attempt)
    }

    /// Goes on until it has taken `limit` ticks in all. Returns whether the component is saturated.
    pub fn run(&mut self, search: &mut Saturation, library: &Library, limit: u64) -> Counted<bool> {
        let until = search.ticker.ticks() + limit.saturating_sub(self.ticks);
        self.ticks = limit;
        while search.ticker.ticks() < until {
            if let Some(part) = self.queue.pop(self.horizon) {
                self.visit(search, library, part)?;
                continue;
            }
            let passed = self.horizon;
            if self.queue.is_empty() && passed >= self.highest_sum(search) {
                return Ok(true);
            }
            self.horizon += self.horizon / 4;
            self.offer_pairs_above(search, passed)?;
        }
        Ok(false)
    }

    /// Makes `part` a node, unless it is negative or adds nothing.
    fn visit(&mut self, search: &mut Saturation, library: &Library, part: Part) -> Counted {
        let ticker = search.ticker;
        let kinds = &mut search.kinds;
        let image = &self.queue.images[part.image];
        let base = part.base;
        if let Some(counter) = base.negative_counter() {
            let periods = kinds.periods(image.kind);
            self.queue.raise(part, counter, periods);
            return ticker.tick(1 + periods.len() as u64 / 4);
        }
        let known = &mut search.known[image.state];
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
        let node = search.nodes.len();
        known.add(Base { point: base, node }, kind, kinds, ticker)?;
        search.nodes.push(Node {
            state: image.state,
            base,
            kind,
            rule: image.rule,
            inputs: image.inputs.clone(),
            pumps: taken,
        });
        self.expand(search, node)
    }

    /// Offers the images of `node` that stay in its component.
    fn expand(&mut self, search: &mut Saturation, node: usize) -> Counted {
        let state = search.nodes[node].state;
        for &place in &search.uses[state] {
            let rule = &search.rules[place.rule];
            if search.component_of[rule.output] != search.component_of[state] {
                continue;
            }
            match rule.inputs.len() {
                1 => self.offer(search, place.rule, &[node])?,
                2 => self.offer_pairs(search, place, node, BELOW_ALL)?,
                _ => {
                    let mut lists = search.input_nodes(place.rule);
                    lists[place.position] = vec![node];
                    let lists = Vec::from_iter(lists.iter().map(Vec::as_slice));
                    choices(&lists, |inputs| self.offer(search, place.rule, inputs))?;
                }
            }
        }
        Ok(())
    }

    /// The rules of the component that have two inputs.
    fn branching(&self, search: &Saturation) -> Vec<usize> {
        let rules = self.component.rules.iter().copied();
        Vec::from_iter(rules.filter(|&rule| search.rules[rule].inputs.len() == 2))
    }

    /// No two bases that a rule takes have a larger sum.
    fn highest_sum(&self, search: &Saturation) -> i32 {
        let highest = |&state: &usize| {
            let last = |group: &Group| Some(group.bases.last()?.point.size());
            search.known[state].groups.iter().filter_map(last).max()
        };
        let sum = |rule: usize| search.rules[rule].inputs.iter().map(highest).sum();
        let sums = self.branching(search).into_iter().map(sum);
        sums.max().flatten().unwrap_or(0)
    }

    /// Offers all pairs whose sum is between `passed` and the horizon.
    fn offer_pairs_above(&mut self, search: &mut Saturation, passed: i32) -> Counted {
        for rule in self.branching(search) {
            let first_state = search.rules[rule].inputs[0];
            for node in Vec::from_iter(search.known[first_state].nodes()) {
                if search.nodes[node].base.size() <= self.horizon {
                    self.offer_pairs(search, Use { rule, position: 0 }, node, passed)?;
                }
            }
        }
        Ok(())
    }

    /// Offers those of them that have `node` at `place`, unless an earlier pair's image contains theirs.
    fn offer_pairs(
        &mut self,
        search: &mut Saturation,
        place: Use,
        node: usize,
        passed: i32,
    ) -> Counted {
        let own = &search.nodes[node];
        let other_state = search.rules[place.rule].inputs[1 - place.position];
        let mut fresh = Vec::new();
        for group in &search.known[other_state].groups {
            let up_to = |size| {
                let is_within = |partner: &Base| (own.base + partner.point).size() <= size;
                group.bases.partition_point(is_within)
            };
            let partners = &group.bases[up_to(passed)..up_to(self.horizon)];
            search
                .ticker
                .tick((1 + partners.len() / SUMS_PER_TICK) as u64)?;
            if partners.is_empty() {
                continue;
            }
            let union = search.kinds.union(own.kind, group.kind);
            let kind = search.kinds.minimal(union)?;
            let periods = search.kinds.periods(kind);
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
            self.offer(search, place.rule, &pair)?;
        }
        Ok(())
    }

    fn offer(&mut self, search: &mut Saturation, rule: usize, inputs: &[usize]) -> Counted {
        let image = search.image(rule, inputs);
        let kind = search.kinds.minimal(image.kind)?;
        self.queue.push_image(rule, inputs, Area { kind, ..image });
        search.ticker.tick(3)
    }
}
