//! Results as text, JSON, SMT-LIB and pictures, for the command line. This is not part of the library interface.

pub mod diagram;
pub mod dot;
mod effort;
mod families;
pub mod inspect;
pub mod json;
mod pieces;
pub mod plot;
pub mod report;
pub mod smt;
pub mod soundness;
pub mod text;

use bvass_checker::Verified;
use serde_json::{Map, Value};

use crate::frontend::Subject;
use crate::{Model, ReachableSet};

/// The exact set that a verified certificate claims, if it does.
pub fn exact_set(model: &Model, verified: &Verified) -> Option<ReachableSet> {
    crate::model::set::reachable_set(model, verified.claims.clone())
}

/// `set` without a net's helper states.
pub fn without_helpers(subject: &Subject, mut set: ReachableSet) -> ReachableSet {
    match &mut set {
        ReachableSet::Listed(states) => {
            for helper in (0..states.len()).filter(|&state| !subject.shows(state)) {
                states[helper].clear();
            }
        }
        ReachableSet::Pieces(pieces) => pieces.retain(|piece| subject.shows(piece.state)),
    }
    set
}

/// What `set` has in `states`, in words, with at most `most` entries in each list.
pub fn set_text(subject: &Subject, set: &ReachableSet, states: &[usize], most: usize) -> String {
    let model = &subject.named;
    match set {
        ReachableSet::Listed(families) => text::solution(model, families, states, most),
        ReachableSet::Pieces(pieces) => pieces::text(model, pieces, states, most),
    }
}

/// What `set` has in `states`, as one JSON object which ends with the keys of `more`.
pub fn set_json(
    subject: &Subject,
    set: &ReachableSet,
    states: &[usize],
    more: Map<String, Value>,
) -> String {
    let model = &subject.model;
    match set {
        ReachableSet::Listed(families) => json::solution(model, families, states, more),
        ReachableSet::Pieces(pieces) => pieces::json(model, pieces, states, more),
    }
}
