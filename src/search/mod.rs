//! The searches that answer questions. None is trusted: what one finds becomes a certificate, and is checked.

pub mod ceiling;
pub mod directed;
pub mod equation;
pub mod exact;
pub mod exploration;
pub mod horn;
pub mod race;
pub mod sexpr;

use std::sync::Arc;

use bvass_certificate::{Certificate, Quantity, Query, Text, Vector};

use crate::proof::derivation::Derivation;

/// A question, as its text and as parsed.
pub enum Goal {
    Reach(Text, Query),
    Maximum(Text, Quantity),
    Finite,
}

/// What a search has found for one question.
#[derive(Clone)]
pub enum Evidence {
    Derivation(Derivation),
    /// The claim with this number, in a certificate about the exact set.
    Exact(Arc<Certificate>, usize),
    /// The state equation has no solution in the target.
    Equation,
    /// The states and counters of all that is reachable below the ceilings, none of it in the target.
    Below(ceiling::Ceilings, Vec<(usize, Vector)>),
    /// A query for each state.
    Formulas(Vec<Text>),
}

/// The reachability questions among `goals`, with their positions.
pub fn queries(goals: &[Goal]) -> impl Iterator<Item = (usize, &Query)> {
    goals.iter().enumerate().filter_map(|(slot, goal)| {
        if let Goal::Reach(_, query) = goal {
            Some((slot, query))
        } else {
            None
        }
    })
}

pub fn in_scope(scope: Option<usize>, state: usize) -> bool {
    scope.is_none_or(|only| only == state)
}
