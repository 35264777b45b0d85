//! A net's places and transitions, as the classes of `bvass._results`.

use bvass::BigInt;
use bvass::net::{ArcsView, Net, PlaceView, TransitionView};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::values::{Object, Record, integer, tuple};

/// Without a net there are none.
pub fn places<'py>(py: Python<'py>, net: Option<&Net>) -> PyResult<Object<'py>> {
    let place = |place: PlaceView| {
        let capacity = place.capacity.map(|most| integer(py, most));
        Record::new(py, "Place")
            .with("id", place.id)?
            .with("name", place.name.unwrap_or(place.id))?
            .with("tokens", integer(py, place.tokens)?)?
            .with("capacity", capacity.transpose()?)?
            .build()
    };
    tuple(py, net.into_iter().flat_map(Net::place_views), place)
}

pub fn transitions<'py>(py: Python<'py>, net: Option<&Net>) -> PyResult<Object<'py>> {
    let places = net.map(Net::place_views).unwrap_or_default();
    let transition = |transition: TransitionView| {
        let by_place = |weight: for<'a> fn(&ArcsView<'a>) -> &'a BigInt| -> PyResult<_> {
            let weights = PyDict::new(py);
            for arcs in &transition.arcs {
                if *weight(arcs) != BigInt::ZERO {
                    weights.set_item(places[arcs.place].id, integer(py, weight(arcs))?)?;
                }
            }
            Ok(weights)
        };
        Record::new(py, "Transition")
            .with("id", transition.id)?
            .with("name", transition.name.unwrap_or(transition.id))?
            .with("silent", transition.is_silent)?
            .with("takes", by_place(|arcs| arcs.taken)?)?
            .with("gives", by_place(|arcs| arcs.given)?)?
            .with("reads", by_place(|arcs| arcs.read)?)?
            .build()
    };
    tuple(
        py,
        net.into_iter().flat_map(Net::transition_views),
        transition,
    )
}
