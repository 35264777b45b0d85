//! Removing from a certificate what its claims do not need.
// The certificate's lists may grow, so each match needs a `_` arm. No kind that exists may reach it.
#![deny(clippy::wildcard_enum_match_arm)]

use bvass_certificate::{Certificate, Claim, Home, Stage};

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
    for fact in cited(certificate) {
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
    for fact in cited(certificate) {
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

/// The steps that the claims and the homes use.
fn cited(certificate: &mut Certificate) -> impl Iterator<Item = &mut usize> {
    let by_claims = certificate.claims.iter_mut().flat_map(steps_of_claim);
    by_claims.chain(certificate.homes.iter_mut().flat_map(steps_of_home))
}

/// The steps that `claim` names.
pub fn steps_of_claim(claim: &mut Claim) -> Vec<&mut usize> {
    match claim {
        Claim::ExactSet { facts, .. } => facts.iter_mut().collect(),
        Claim::Reachable { fact, .. }
        | Claim::Maximum { fact, .. }
        | Claim::ArguedMaximum { fact, .. }
        | Claim::Unbounded { fact, .. }
        | Claim::Infinite { fact }
        | Claim::NotAlwaysReachable { fact, .. } => vec![fact],
        Claim::Unreachable { .. }
        | Claim::ArguedUnreachable { .. }
        | Claim::Finite { .. }
        | Claim::ArguedFinite { .. } => Vec::new(),
        Claim::AlwaysReachable { paths, .. } => paths.iter_mut().flatten().collect(),
        Claim::RankedAlwaysReachable { stages, .. } => runs_of(stages),
        _ => unknown_kind("claim"),
    }
}

/// The steps that `home` names.
pub fn steps_of_home(home: &mut Home) -> Vec<&mut usize> {
    match home {
        Home::Listed { paths, .. } => paths.iter_mut().flatten().collect(),
        Home::NormalForms(proof) => {
            let markings = proof.markings.iter_mut();
            markings.flat_map(|normal| &mut normal.path).collect()
        }
        Home::Ranked { stages, .. } => runs_of(stages),
        _ => unknown_kind("home"),
    }
}

fn runs_of(stages: &mut [Stage]) -> Vec<&mut usize> {
    stages
        .iter_mut()
        .flat_map(|stage| stage.runs.iter_mut().chain(&mut stage.finals))
        .collect()
}
