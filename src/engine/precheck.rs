//! Checking claims in the engine that found them, where the check is too slow to leave to the end.

use std::sync::Arc;
use std::time::Duration;

use bvass_certificate::{Certificate, Model};
use bvass_checker::{Closure, Failure};

use super::{Annex, Evidence, Results};
use crate::proof::check::{supervised, unlimited};
use crate::ticks::Counted;

/// The claims of `certificate` as evidence, or why the checker does not accept them within `timeout`.
pub fn prechecked(
    model: &Model,
    mut certificate: Certificate,
    closure: Closure,
    timeout: Duration,
    results: &Results,
) -> Counted<Result<Vec<Evidence>, Failure>> {
    let budget = results.budget();
    let check = |monitor| {
        let mut options = unlimited(budget, closure, monitor);
        options.timeout = timeout;
        bvass_checker::verify(model, &certificate.encode(), &options).map(drop)
    };
    let verdict = supervised(check, || results.check(), |outcome| outcome)?;
    let claims = std::mem::take(&mut certificate.claims);
    let proof = Arc::new(certificate);
    let evidence = |claim| Evidence::Claim {
        claim,
        proof: proof.clone(),
        is_checked: true,
        annex: Annex::None,
    };
    Ok(verdict.map(|()| claims.into_iter().map(evidence).collect()))
}
