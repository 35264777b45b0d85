//! Which places may have tokens at the same time, by the least fixed point over pairs that planners call h².
//!
//! Every other pair is a *mutex*. The mutexes together are inductive, but this module only suggests them.

use std::collections::VecDeque;

use fixedbitset::FixedBitSet;

use super::facts::Literal;
use crate::ticks::{Counted, Ticker};
use crate::transform::flat::{Entry, Transition};
use crate::transform::reduce::Reduced;

/// The table has a bit for each pair, which is 50 MB for so many places.
const MOST_PLACES: usize = 20_000;
/// Entries of a bitset that are combined in the time of one tick.
const PLACES_PER_TICK: usize = 1_024;

pub struct Pairs {
    /// For each place that can lose tokens or gain them, its position in the table.
    positions: Vec<Option<usize>>,
    /// The places that may be marked.
    marked: FixedBitSet,
    /// For each place, those that may be marked with it. It is among them if it may have two tokens.
    partners: Vec<FixedBitSet>,
}

impl Pairs {
    /// `None` if the net has too many places. It must not branch.
    pub fn of(reduced: &Reduced, ticker: &Ticker) -> Counted<Option<Pairs>> {
        let net = &reduced.net;
        // A state that is never left would only wake every transition at each change.
        let is_fixed = |place: usize| {
            let arcs = &net.places[place];
            place >= net.dimension() && arcs.lowerers.is_empty() && arcs.raisers == net.initial
        };
        let places = Vec::from_iter(reduced.kept.iter().copied().filter(|&it| !is_fixed(it)));
        if places.len() > MOST_PLACES {
            return Ok(None);
        }
        let mut pairs = Pairs {
            positions: vec![None; net.places.len()],
            marked: FixedBitSet::with_capacity(places.len()),
            partners: vec![FixedBitSet::with_capacity(places.len()); places.len()],
        };
        for (position, &place) in places.iter().enumerate() {
            pairs.positions[place] = Some(position);
        }

        let mut queue = VecDeque::from_iter(0..net.transitions.len());
        let mut is_queued = vec![true; net.transitions.len()];
        let needs_nothing = |&number: &usize| {
            let transition = &net.transitions[number];
            transition.inputs == 1 && pairs.listed(&transition.guard).next().is_none()
        };
        let unguarded = Vec::from_iter((0..net.transitions.len()).filter(needs_nothing));
        let mut changed = FixedBitSet::with_capacity(places.len());
        while !queue.is_empty() {
            for number in queue.drain(..) {
                is_queued[number] = false;
                pairs.fire(&net.transitions[number], &mut changed, ticker)?;
            }
            for position in changed.ones() {
                let consumers = &net.places[places[position]].consumers;
                ticker.tick(1 + (consumers.len() + unguarded.len()) as u64 / 8)?;
                let consumers = consumers.iter().map(|consumer| consumer.transition);
                let woken = consumers.chain(unguarded.iter().copied());
                queue.extend(woken.filter(|&it| !std::mem::replace(&mut is_queued[it], true)));
            }
            changed.clear();
        }
        Ok(Some(pairs))
    }

    /// The entries of `vector` that are in the table, each as its position and its value.
    fn listed(&self, vector: &[Entry]) -> impl Iterator<Item = (usize, i64)> {
        let entries = vector.iter();
        entries.filter_map(|entry| Some((self.positions[entry.place]?, entry.value)))
    }

    /// Adds the pairs that `transition` may mark, and notes in `changed` the places that gain a partner or a token.
    fn fire(
        &mut self,
        transition: &Transition,
        changed: &mut FixedBitSet,
        ticker: &Ticker,
    ) -> Counted {
        let arcs = 2 + transition.guard.len() + 2 * transition.change.len();
        ticker.tick((arcs * (1 + self.marked.len() / PLACES_PER_TICK)) as u64)?;
        // The places that may have a token beside those which it takes.
        let mut beside = self.marked.clone();
        if transition.inputs == 0 {
            beside.clear();
        }
        for (position, _) in self.listed(&transition.guard) {
            beside.intersect_with(&self.partners[position]);
        }
        let guard = Vec::from_iter(self.listed(&transition.guard));
        let is_available = |&(place, count): &(usize, i64)| {
            let partners = &self.partners[place];
            let is_met = |&(other, _): &(usize, i64)| {
                (other == place && count == 1) || partners.contains(other)
            };
            self.marked.contains(place) && guard.iter().all(is_met)
        };
        if !guard.iter().all(is_available) {
            return Ok(());
        }

        let mut after = beside.clone();
        for (position, _) in self.listed(&transition.postset) {
            after.set(position, true);
        }
        let mut news = 0;
        for token in &transition.postset {
            let Some(place) = self.positions[token.place] else {
                continue;
            };
            if transition.gain_in(token.place) <= 0 {
                continue;
            }
            if !self.marked.contains(place) {
                self.marked.set(place, true);
                changed.set(place, true);
            }
            after.set(place, token.value > 1 || beside.contains(place));
            let mut new = after.clone();
            new.difference_with(&self.partners[place]);
            self.partners[place].union_with(&new);
            for partner in new.ones() {
                self.partners[partner].set(place, true);
                changed.set(partner, true);
                changed.set(place, true);
                news += 1;
            }
            after.set(place, true);
        }
        ticker.tick(news / 4)
    }

    /// One or two lower bounds on places that `cube` implies, and that no reachable marking meets.
    pub fn mutex_in(&self, cube: &[Literal]) -> Option<Vec<Literal>> {
        let mut marked = Vec::new();
        for literal in cube.iter().filter(|it| !it.is_upper() && it.least > 0) {
            let place = literal.variable();
            let Some(&Some(position)) = self.positions.get(place) else {
                continue;
            };
            if !self.marked.contains(position) {
                return Some(vec![Literal::at_least(place, 1)]);
            }
            if literal.least > 1 && !self.partners[position].contains(position) {
                return Some(vec![Literal::at_least(place, 2)]);
            }
            marked.push((place, position));
        }
        marked
            .iter()
            .enumerate()
            .find_map(|(count, &(place, position))| {
                let mut earlier = marked[..count].iter();
                let &(other, _) =
                    earlier.find(|&&(_, it)| !self.partners[position].contains(it))?;
                Some(vec![
                    Literal::at_least(other, 1),
                    Literal::at_least(place, 1),
                ])
            })
    }
}
