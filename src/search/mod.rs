//! The searches that answer questions. None is trusted: what one finds becomes a certificate, and is checked.

pub mod ceiling;
pub mod directed;
pub mod equation;
pub mod exact;
pub mod exploration;
pub mod horn;
pub mod net;
pub mod pieces;
pub mod race;
mod rounds;
pub mod sexpr;
pub mod sieve;
mod sought;
mod vet;

use std::sync::Arc;

use bvass_certificate::{Certificate, Claim, Model, Quantity, Query, Text};

use crate::proof::derivation::Derivation;

/// The checker's shortcut for pairs skips an image that lies one period above another. It applies only
/// where all bases and periods of the inputs are below this, so the two must agree.
const PAIR_SHORTCUT_BOUND: u16 = 4096;

/// A question, as its text and as parsed.
pub enum Goal {
    Reach(Text, Query),
    Maximum(Text, Quantity),
    Finite,
}

/// What a search has found for one question.
#[derive(Clone)]
pub enum Evidence {
    /// It ends in a configuration that meets the query.
    Derivation(Derivation),
    Claim {
        claim: Claim,
        /// The tables that the claim refers to. Several claims may share them.
        proof: Arc<Certificate>,
        /// The search has run the checker on it, because that might take longer than a limit leaves.
        is_checked: bool,
    },
}

impl Evidence {
    /// A claim that is still to be checked.
    pub fn claim(claim: Claim, proof: &Arc<Certificate>) -> Evidence {
        Evidence::Claim {
            claim,
            proof: proof.clone(),
            is_checked: false,
        }
    }
}

/// Where a search posts its evidence.
pub type Board<'a> = race::Board<'a, Evidence>;

/// A reachability question, and its position among the goals.
#[derive(Clone, Copy)]
pub struct Target<'a> {
    pub slot: usize,
    pub text: &'a Text,
    pub query: &'a Query,
}

/// The reachability questions among `goals`.
pub fn targets(goals: &[Goal]) -> impl Iterator<Item = Target<'_>> {
    goals
        .iter()
        .enumerate()
        .filter_map(|(slot, goal)| match goal {
            Goal::Reach(text, query) => Some(Target { slot, text, query }),
            _ => None,
        })
}

/// Whether a query or quantity about `scope`, one state or all, speaks of `state`.
pub fn in_scope(scope: Option<usize>, state: usize) -> bool {
    scope.is_none_or(|only| only == state)
}

/// The query that every configuration in `state`, or in any, meets.
pub fn whole_state(model: &Model, state: Option<usize>) -> Text {
    let name = state.map_or_else(|| "*".to_owned(), |state| model.show_state(state));
    Text(format!("{name}: true"))
}
