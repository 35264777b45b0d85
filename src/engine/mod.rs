//! The engines, which answer goals. None is trusted: what one finds becomes a certificate, and is checked.

pub mod always;
pub mod counts;
pub mod coverability;
pub mod directed;
pub mod equation;
pub mod exact;
pub mod horn;
pub mod net;
mod open_goals;
pub mod parikh;
pub mod planar;
pub mod polyhedral;
pub mod precheck;
mod problem;
mod rounds;
pub mod semilinear;

use std::sync::Arc;

use bvass_certificate::{Certificate, Claim, Model};
pub use problem::Problem;

use crate::model::goal::Goal;
use crate::proof::derivation::Derivation;
use crate::ticks::{Counted, Ticker};
use crate::{Error, Options};

/// A method of answering goals.
pub trait Engine: Sync {
    /// Fails, with the reason, if this engine can answer no goal of `problem`. This must be quick.
    fn applies(&self, _problem: &Problem) -> Result<(), Error> {
        Ok(())
    }

    /// Posts evidence for as many goals as it can. All its work is counted by `ticker`, which stops it.
    fn run(&self, problem: &Problem, ticker: &Ticker, results: &Results) -> Counted;
}

/// What an engine has found for one goal.
#[derive(Clone)]
pub enum Evidence {
    /// It ends in a configuration that meets the query.
    Derivation(Derivation),
    Claim {
        claim: Claim,
        /// The tables that the claim refers to. Several claims may share them.
        proof: Arc<Certificate>,
        /// The engine has run the checker on it, because that might take longer than a limit leaves.
        is_checked: bool,
        annex: Annex,
    },
    /// The goal needs no answer, since another of its conjunction is refuted.
    Waived,
}

/// What the portfolio needs to know of a claim, and cannot read off it.
#[derive(Clone)]
pub enum Annex {
    None,
    /// The configuration from which a query is not reachable.
    Counterexample(Derivation),
    /// For each stage, how many remainders the formula of its stuck configurations has.
    Remainders(Vec<usize>),
}

impl Evidence {
    /// A claim that is still to be checked.
    pub fn claim(claim: Claim, proof: &Arc<Certificate>) -> Evidence {
        Evidence::Claim {
            claim,
            proof: proof.clone(),
            is_checked: false,
            annex: Annex::None,
        }
    }
}

/// Where an engine posts its evidence.
pub type Results<'a> = crate::scheduler::Results<'a, Evidence>;

/// Reachability queries that an engine has for the others.
pub struct Subqueries<'a> {
    pub model: &'a Model,
    pub goals: &'a [Goal],
    pub options: &'a Options,
    /// The engine's own goal, which they serve.
    pub slot: usize,
    /// The virtual time that they have.
    pub allowance: u64,
    /// The engine that is to go first, if it applies.
    pub leader: Option<&'static str>,
    /// Whether the engine can use some evidence.
    pub accepts: &'a dyn Fn(&Evidence) -> bool,
}

/// What finds evidence for subqueries, one entry for each. Only the portfolio knows the other engines.
pub type Delegate = fn(&Subqueries, &Ticker, &Results) -> Counted<Vec<Option<Evidence>>>;
