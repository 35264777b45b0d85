//! Capacities, which a plain net expresses by a second place for the room that is left.

use std::ops::Range;

use bvass_certificate::{BigInt, Vector};
use num_traits::Signed;

use super::{Arcs, Net, Place, STATE};

/// The most tokens that a place may hold.
#[derive(Clone, Debug)]
pub struct Capacity {
    pub place: usize,
    pub most: BigInt,
}

impl Net {
    /// Adds a place `room.ID` for each of `capacities`, once all places and arcs are there.
    pub(super) fn restrict_to(&mut self, capacities: Vec<Capacity>) {
        for capacity in &capacities {
            let room = self.add_room(capacity);
            for transition in self.transitions.values_mut() {
                let Some(arcs) = transition.arcs.get(&capacity.place) else {
                    continue;
                };
                let gain = &arcs.given - &arcs.taken;
                let mut opposite = Arcs::default();
                if gain.is_positive() {
                    opposite.taken = gain;
                } else {
                    opposite.given = -gain;
                }
                transition.arcs.insert(room, opposite);
            }
        }
        self.capacities = capacities;
    }

    fn add_room(&mut self, capacity: &Capacity) -> usize {
        let place = &self.places[capacity.place];
        let room = Place {
            tokens: &capacity.most - &place.tokens,
            title: place.title.as_ref().map(|title| format!("room.{title}")),
            ..Place::default()
        };
        let mut id = format!("room.{}", self.places.keys()[capacity.place]);
        while self.places.contains_key(&id) {
            id.push('\'');
        }
        let (number, _) = self.places.insert_full(id, room);
        number
    }

    /// The places of the file. Those for the room under a capacity come after them.
    pub(crate) fn own_places(&self) -> Range<usize> {
        0..self.places.len() - self.capacities.len()
    }

    /// The query for one marking of the file's own places, with the room that it leaves.
    pub(super) fn configuration(&self, marking: &Vector) -> String {
        format!(
            "{STATE}{}",
            self.vector(self.with_rooms(marking).entries().iter().cloned())
        )
    }

    /// A marking of the file's own places, and the room that it leaves.
    pub(super) fn with_rooms(&self, marking: &Vector) -> Vector {
        let left = |capacity: &Capacity| &capacity.most - marking.get(capacity.place);
        let rooms = (self.own_places().end..).zip(self.capacities.iter().map(left));
        marking.entries().iter().cloned().chain(rooms).collect()
    }
}
