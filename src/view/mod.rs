//! Results as text, JSON, SMT-LIB and pictures, for the command line. This is not part of the library interface.

pub mod dot;
pub mod inspect;
pub mod invariant;
pub mod json;
pub mod plot;
pub mod report;
pub mod smt;
pub mod text;

use bvass_certificate::{Certificate, Claim, Limits};
use bvass_checker::{Proved, Verified};

use crate::budget::Budget;
use crate::net::{Net, STATE, about_markings};
use crate::proof::facts::evaluate;
use crate::proof::unwind::unwind;
use crate::search::race::alone;
use crate::{Derivation, Error, Family, Model, Options, Vector};

/// A model, and the net that it was translated from if it was.
pub struct Subject {
    pub model: Model,
    pub net: Option<Net>,
}

impl Subject {
    pub fn of_net(net: Net, limits: &Limits) -> Result<Subject, crate::SyntaxError> {
        Ok(Subject {
            model: Model::parse(&net.to_model_text(), limits)?,
            net: Some(net),
        })
    }

    /// Whether answers speak of `state`. A net's helper states stay hidden.
    pub fn shows(&self, state: usize) -> bool {
        self.net.is_none() || self.model.state_name(state) == Some(STATE)
    }

    pub fn shown_states(&self) -> impl Iterator<Item = usize> {
        (0..self.model.states().len()).filter(|&state| self.shows(state))
    }

    /// A user's query, as it is asked of the model.
    pub fn query(&self, text: &str) -> String {
        if self.net.is_some() {
            about_markings(text)
        } else {
            text.to_owned()
        }
    }

    /// Removes the helper states from an exact set.
    pub fn hide_helpers(&self, mut verified: Verified) -> Verified {
        for claim in &mut verified.claims {
            if let Proved::ExactSet(sets) = claim {
                sets.retain(|set| self.shows(set.state));
            }
        }
        verified
    }
}

/// The exact set that a verified certificate claims, if it does.
pub fn exact_set(model: &Model, verified: &Verified) -> Option<Vec<Vec<Family>>> {
    crate::solve::families(model, verified.claims.clone())
}

/// For each claim of a verified certificate, its derivation if it has one.
pub fn derivations(
    model: &Model,
    certificate: &Certificate,
    options: &Options,
) -> Result<Vec<Option<Derivation>>, Error> {
    alone(&Budget::new(options), |meter| {
        let mut facts = Vec::new();
        let derivation = |claim: &Claim| {
            let (Claim::Reachable { fact, .. } | Claim::Maximum { fact, .. }) = claim else {
                return Ok(None);
            };
            evaluate(model, certificate, &mut facts);
            unwind(
                model,
                certificate,
                &facts,
                (*fact, Vector::default()),
                meter,
            )
            .map(Some)
        };
        certificate.claims.iter().map(derivation).collect()
    })
}

pub fn resident_bytes() -> u64 {
    crate::budget::resident_bytes()
}
