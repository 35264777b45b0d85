//! Removing from a certificate what its claims do not need.
// The certificate's lists may grow, so each match needs a `_` arm. No kind that exists may reach it.
#![deny(clippy::wildcard_enum_match_arm)]

use bvass_certificate::{Certificate, Claim};

use super::facts::{premises, unknown_kind};

/// Removes the steps that no claim rests on, and the invariants if none does.
pub fn trim(certificate: &mut Certificate) {
    if certificate.claims.iter().all(rests_on_steps_alone) {
        certificate.invariants.clear();
    }
    let used = used_steps(certificate);
    let mut renumbered = Vec::with_capacity(used.len());
    let mut kept = 0;
    for &is_used in &used {
        renumbered.push(kept);
        kept += usize::from(is_used);
    }
    let mut used = used.into_iter();
    certificate.steps.retain(|_| used.next() == Some(true));
    for premise in certificate.steps.iter_mut().flat_map(premises) {
        *premise = renumbered[*premise];
    }
    for fact in certificate.claims.iter_mut().flat_map(cited) {
        *fact = renumbered[*fact];
    }
}

fn rests_on_steps_alone(claim: &Claim) -> bool {
    matches!(
        claim,
        Claim::Reachable { .. } | Claim::Unbounded { .. } | Claim::Infinite { .. }
    )
}

/// For each step, whether a claim rests on it.
fn used_steps(certificate: &mut Certificate) -> Vec<bool> {
    let mut used = vec![false; certificate.steps.len()];
    for fact in certificate.claims.iter_mut().flat_map(cited) {
        used[*fact] = true;
    }
    for (number, step) in certificate.steps.iter_mut().enumerate().rev() {
        if used[number] {
            for premise in premises(step) {
                used[*premise] = true;
            }
        }
    }
    used
}

/// The steps that `claim` uses.
fn cited(claim: &mut Claim) -> &mut [usize] {
    match claim {
        Claim::ExactSet { facts, .. } => facts,
        Claim::Reachable { fact, .. }
        | Claim::Maximum { fact, .. }
        | Claim::ArguedMaximum { fact, .. }
        | Claim::Unbounded { fact, .. }
        | Claim::Infinite { fact } => std::slice::from_mut(fact),
        Claim::Unreachable { .. }
        | Claim::ArguedUnreachable { .. }
        | Claim::Finite { .. }
        | Claim::ArguedFinite { .. } => &mut [],
        _ => unknown_kind("claim"),
    }
}
