//! The cone of influence of some places: what changes them, what that needs, and so on.

use std::collections::BTreeSet;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::transform::flat::{Entry, FlatNet};

pub struct Slice {
    /// In increasing order. Every state that is not plainly unreachable is among them.
    pub places: Vec<usize>,
    /// What the transitions do to those places, and which transitions do that.
    pub columns: IndexMap<Vec<Entry>, Vec<usize>, FxBuildHasher>,
}

impl Slice {
    pub fn of(net: &FlatNet, places: impl IntoIterator<Item = usize>) -> Slice {
        let states = net.dimension()..net.places.len();
        let mut pending = Vec::from_iter(places);
        pending.extend(states.filter(|&state| !net.places[state].raisers.is_empty()));
        let mut has_place = vec![false; net.places.len()];
        let mut transitions = BTreeSet::new();
        while let Some(number) = pending.pop() {
            if std::mem::replace(&mut has_place[number], true) {
                continue;
            }
            let place = &net.places[number];
            for &transition in place.raisers.iter().chain(&place.lowerers) {
                if transitions.insert(transition) {
                    let guard = &net.transitions[transition].guard;
                    pending.extend(guard.iter().map(|need| need.place));
                }
            }
        }
        let mut columns = IndexMap::<_, Vec<usize>, _>::default();
        for transition in transitions {
            let mut change = net.transitions[transition].change.clone();
            change.retain(|entry| has_place[entry.place]);
            columns.entry(change).or_default().push(transition);
        }
        let places = (0..has_place.len()).filter(|&place| has_place[place]);
        Slice {
            places: places.collect(),
            columns,
        }
    }

    pub fn contains(&self, place: usize) -> bool {
        self.places.binary_search(&place).is_ok()
    }

    /// Where `place`, which is one of the slice, is among its places.
    pub fn position(&self, place: usize) -> usize {
        self.places.partition_point(|&other| other < place)
    }

    /// How many entries the columns have.
    pub fn entries(&self) -> usize {
        self.columns.keys().map(Vec::len).sum()
    }

    pub fn transitions(&self) -> impl Iterator<Item = usize> {
        self.columns.values().flatten().copied()
    }
}
