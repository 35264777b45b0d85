//! A net's places, transitions and arcs as its file has them, for pictures and for the Python package.

use bvass_certificate::BigInt;
use rustc_hash::FxHashMap;

use super::Net;

/// A place of the file. Those for the room under a capacity are not.
pub struct PlaceView<'a> {
    pub id: &'a str,
    /// Its name, if that differs from its id.
    pub name: Option<&'a str>,
    /// The least number of tokens at the start.
    pub tokens: &'a BigInt,
    /// How many more there may be, or `None` for any number.
    pub spare: Option<&'a BigInt>,
    pub capacity: Option<&'a BigInt>,
}

pub struct TransitionView<'a> {
    pub id: &'a str,
    /// Its name, if that differs from its id.
    pub name: Option<&'a str>,
    /// It stands for no activity, as in a mined net.
    pub is_silent: bool,
    pub arcs: Vec<ArcsView<'a>>,
}

/// The arcs between a transition and one place.
pub struct ArcsView<'a> {
    pub place: usize,
    pub taken: &'a BigInt,
    pub given: &'a BigInt,
    /// Tokens that must be there, whether or not they are taken.
    pub read: &'a BigInt,
}

/// A point of a picture. `y` grows downwards.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Point {
    pub x: f64,
    pub y: f64,
}

/// An arc, by its ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ArcEnds {
    pub place: usize,
    pub transition: usize,
    pub is_from_place: bool,
}

/// Where the file's author has put each place and transition.
#[derive(Clone, Debug)]
pub struct Canvas {
    pub places: Vec<Point>,
    pub transitions: Vec<Point>,
    /// The corners of each arc that has any, from its source on.
    pub bends: FxHashMap<ArcEnds, Vec<Point>>,
}

#[doc(hidden)]
impl Net {
    pub fn place_views(&self) -> Vec<PlaceView<'_>> {
        let own = self.places.iter().take(self.own_places().len());
        let mut views = Vec::from_iter(own.map(|(id, place)| PlaceView {
            id,
            name: place.title.as_deref(),
            tokens: &place.tokens,
            spare: place.spare.as_ref(),
            capacity: None,
        }));
        for capacity in &self.capacities {
            views[capacity.place].capacity = Some(&capacity.most);
        }
        views
    }

    pub fn transition_views(&self) -> Vec<TransitionView<'_>> {
        let mut views = Vec::new();
        for (id, transition) in &self.transitions {
            let own = transition.arcs.range(self.own_places());
            let arcs = own.map(|(&place, arcs)| ArcsView {
                place,
                taken: &arcs.taken,
                given: &arcs.given,
                read: &arcs.read,
            });
            views.push(TransitionView {
                id,
                name: transition.title.as_deref(),
                is_silent: transition.is_silent,
                arcs: arcs.collect(),
            });
        }
        views
    }

    pub(crate) fn transition_count(&self) -> usize {
        self.transitions.len()
    }

    pub(crate) fn canvas(&self) -> Option<&Canvas> {
        self.canvas.as_ref()
    }
}
