//! Decides whether a certificate proves its claims about a model. This crate is trusted.
//!
//! ```
//! use bvass_checker::{Closure, Failure, Limits, Model, Options, Proved, verify};
//!
//! # let golden = concat!(env!("CARGO_MANIFEST_DIR"), "/../certificates/golden/v1/");
//! # let text = std::fs::read_to_string(format!("{golden}paper.bvass"))?;
//! # let certificate = std::fs::read(format!("{golden}paper.unreachable.cert"))?;
//! let model = Model::parse(&text, &Limits::default())?;
//! let mut options = Options::default();
//! options.closure = Closure::Witness;
//!
//! let verified = verify(&model, &certificate, &options)?;
//! assert!(matches!(verified.claims[0], Proved::Answer { reachable: false, .. }));
//!
//! let other = Model::parse("-> p (0, 0)", &Limits::default())?;
//! assert!(matches!(verify(&other, &certificate, &options), Err(Failure::Rejected(_))));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
#![deny(
    clippy::as_conversions,
    clippy::unwrap_used,
    clippy::expect_used,
    clippy::panic
)]

mod claims;
#[doc(hidden)]
pub mod cli;
mod context;
mod images;
mod invariants;
mod obligations;
mod options;
mod pairs;
mod parts;
mod queries;
mod refutation;
mod smt;
#[cfg(feature = "z3")]
mod solver;
mod steps;
mod target;
mod verdict;
mod witness;

use bvass_certificate::Certificate;
pub use bvass_certificate::{BigInt, Digest, Limits, Model, Query, Vector};
use context::Context;
use obligations::Obligation;
pub use options::{Closure, Monitor, Options};
pub use verdict::{Failure, Fault, Limit, LinearSet, Proved, Rejection, Verified};

/// Checks every claim of `certificate`, the bytes of a certificate file, against `model`.
pub fn verify(model: &Model, certificate: &[u8], options: &Options) -> Result<Verified, Failure> {
    let decoded = Certificate::decode(certificate).map_err(Fault::Decode)?;
    let context = Context::new(model, &decoded, options)?;
    let facts = steps::derive(&context)?;
    let invariants = invariants::read(&context)?;
    let (claims, tasks) = claims::check(&context, &facts, &invariants)?;
    options.require(&claims)?;

    let (mut witnessed, mut solved) = (0, 0);
    for task in &tasks {
        if options.closure == Closure::Witness
            || (options.closure == Closure::Both && task.has_witnesses())
        {
            witness::check(&context, task)
                .map_err(|failure| with_escape(&context, task, failure))?;
            witnessed += 1;
        }
    }
    if options.closure != Closure::Witness {
        for task in &tasks {
            solver::check(&context, task, options.timeout)?;
            solved += 1;
        }
    }
    Ok(Verified {
        claims,
        model: decoded.model,
        certificate: Digest::of(certificate),
        steps: facts.len(),
        obligations: tasks.len(),
        by_witness: witnessed,
        by_z3: solved,
        z3_version: solver::version(),
    })
}

/// The closure and target obligations of `certificate` as an SMT-LIB script. Each is expected `unsat`.
pub fn smt_script(model: &Model, certificate: &[u8], options: &Options) -> Result<String, Failure> {
    let decoded = Certificate::decode(certificate).map_err(Fault::Decode)?;
    let context = Context::new(model, &decoded, options)?;
    let invariants = invariants::read(&context)?;
    smt::script(
        &context,
        &claims::check(&context, &steps::derive(&context)?, &invariants)?.1,
    )
}

/// Gives z3 a moment to add a configuration that escapes to a rejection by the witnesses.
fn with_escape(context: &Context, task: &Obligation, mut failure: Failure) -> Failure {
    if let (Failure::Rejected(rejection), Closure::Both) = (&mut failure, context.options.closure) {
        let moment = context.elapsed() + std::time::Duration::from_secs(5);
        if let Err(Failure::Rejected(found)) =
            solver::check(context, task, moment.min(context.options.timeout))
        {
            rejection.escape = Some(found.to_string());
        }
    }
    failure
}

#[cfg(not(feature = "z3"))]
mod solver {
    use crate::{Context, Failure, Limit, Obligation};

    pub fn check(_: &Context, _: &Obligation, _: std::time::Duration) -> Result<(), Failure> {
        Err(Limit::NoSolver.into())
    }

    pub fn version() -> Option<String> {
        None
    }
}
