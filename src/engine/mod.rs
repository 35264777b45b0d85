//! The searches that answer questions. None is trusted: what one finds becomes a certificate, and is checked.

pub mod bitset;
pub mod directed;
pub mod equation;
pub mod exact;
pub mod horn;
pub mod net;
pub mod planar;
pub mod polyhedral;
mod rounds;
mod sought;
mod vet;

use std::sync::Arc;

use bvass_certificate::{Certificate, Claim};

use crate::proof::derivation::Derivation;

/// The checker's shortcut for pairs skips an image that lies one period above another. It applies only
/// where all bases and periods of the inputs are below this, so the two must agree.
const PAIR_SHORTCUT_BOUND: u16 = 4096;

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
pub type Board<'a> = crate::scheduler::Board<'a, Evidence>;
