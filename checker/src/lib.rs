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

// The three parts. The second and the third use the first, which uses neither.
mod core;
#[doc(hidden)]
pub mod solver;

#[doc(hidden)]
pub mod cli;

use std::time::Duration;

use bvass_certificate::Certificate;
pub use bvass_certificate::{BigInt, Digest, Limits, Model, Piece, Query, Vector};
use solver::{Prover, smt};

use crate::core::context::{Context, ensure};
use crate::core::obligations::Obligation;
pub use crate::core::options::{Closure, Monitor, Options};
#[doc(hidden)]
pub use crate::core::require::{Dialect, Native};
pub use crate::core::require::{Requirement, Requirements, Statement, Unmet};
pub use crate::core::verdict::{Failure, Fault, Limit, LinearSet, Proved, Rejection, Verified};
use crate::core::{claims, invariants, steps, witness};

/// How long z3 may look for a configuration that explains a rejection.
const EXPLANATION_TIME: Duration = Duration::from_secs(5);

/// Checks every claim of `certificate`, the bytes of a certificate file, against `model`.
pub fn verify(model: &Model, certificate: &[u8], options: &Options) -> Result<Verified, Failure> {
    let decoded = read(model, certificate)?;
    let proof_model = decoded.proof_model(model);
    let context = Context::new(model, &proof_model, &decoded, options)?;
    let facts = steps::derive(&context)?;
    let invariants = invariants::read(&context)?;
    let claimed = claims::check(&context, &facts, &invariants)?;
    options.check_answer(&claimed.claims)?;

    let mut obligations = 0;
    let mut by_witness = 0;
    claimed.pose(&context, |context, posed| {
        obligations += posed.len();
        by_witness += check_witnesses(context, posed)?;
        Ok(())
    })?;
    let mut z3 = Prover::default();
    let mut by_z3 = 0;
    if options.closure != Closure::Witness {
        claimed.pose(&context, |context, posed| {
            z3.check(context, posed, options.timeout)
        })?;
        by_z3 = obligations;
    }

    // Only now are the claims proved, which a rejection here says they are.
    if let Some(requirements) = &options.require {
        requirements.check(model, decoded.model, &claimed.claims)?;
    }
    Ok(Verified {
        claims: claimed.claims,
        model: decoded.model,
        certificate: Digest::of(certificate),
        steps: facts.len(),
        obligations,
        by_witness,
        by_z3,
        z3_version: z3.version(options),
    })
}

/// The closure and target obligations of `certificate` as an SMT-LIB script. Each is expected `unsat`.
pub fn smt_script(model: &Model, certificate: &[u8], options: &Options) -> Result<String, Failure> {
    let decoded = read(model, certificate)?;
    let proof_model = decoded.proof_model(model);
    let context = Context::new(model, &proof_model, &decoded, options)?;
    let invariants = invariants::read(&context)?;
    let facts = steps::derive(&context)?;
    let claimed = claims::check(&context, &facts, &invariants)?;
    let mut script = smt::Script::new(&context);
    claimed.pose(&context, |context, posed| script.add(context, posed))?;
    Ok(script.text)
}

/// Checks those of `obligations` that the options want proved by their witnesses, and counts them.
fn check_witnesses(context: &Context, obligations: &[Obligation]) -> Result<usize, Failure> {
    let mut checked = 0;
    for obligation in obligations {
        let wanted = match context.options.closure {
            Closure::Witness => true,
            Closure::Both => obligation.has_witnesses(),
            Closure::Z3 => false,
        };
        if wanted {
            witness::check(context, obligation)
                .map_err(|failure| with_escape(context, obligation, failure))?;
            checked += 1;
        }
    }
    Ok(checked)
}

/// Decodes a certificate, which must have the hash of `model`.
fn read(model: &Model, certificate: &[u8]) -> Result<Certificate, Failure> {
    let decoded = Certificate::decode(certificate).map_err(Fault::Decode)?;
    let same_model = decoded.model == model.digest();
    ensure(same_model, || Fault::OtherModel(decoded.model))?;
    Ok(decoded)
}

/// Gives z3 a moment to add a configuration that escapes to a rejection by the witnesses.
fn with_escape(context: &Context, obligation: &Obligation, mut failure: Failure) -> Failure {
    if let (Failure::Rejected(rejection), Closure::Both) = (&mut failure, context.options.closure) {
        let timeout = (context.elapsed() + EXPLANATION_TIME).min(context.options.timeout);
        let alone = std::slice::from_ref(obligation);
        if let Err(Failure::Rejected(found)) = Prover::default().check(context, alone, timeout) {
            rejection.escape = Some(found.to_string());
        }
    }
    failure
}
