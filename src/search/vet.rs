//! Checking a claim in the lane that found it, where the check is too slow to leave to the end.

use std::sync::Arc;
use std::time::Duration;

use bvass_certificate::{Certificate, Model};
use bvass_checker::Closure;

use super::{Board, Evidence};
use crate::meter::Counted;
use crate::self_check::{supervised, unlimited};

/// The one claim of `certificate` as evidence, if the checker accepts it within `timeout`.
pub fn vetted(
    model: &Model,
    mut certificate: Certificate,
    closure: Closure,
    timeout: Duration,
    board: &Board,
) -> Counted<Option<Evidence>> {
    let budget = board.budget();
    let check = |monitor| {
        let mut options = unlimited(budget, closure, monitor);
        options.timeout = timeout;
        bvass_checker::verify(model, &certificate.encode(), &options).is_ok()
    };
    let is_valid = supervised(check, || board.check(), |outcome| outcome)?;
    let claim = certificate.claims.pop().filter(|_| is_valid);
    Ok(claim.map(|claim| Evidence::Claim {
        claim,
        proof: Arc::new(certificate),
        is_checked: true,
    }))
}
