//! The evidence that is quick to check. Its answers stand if a limit stops the check of all winners.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use bvass_certificate::{Argument, Case, Certificate, Claim, Home, Invariant, Model, Reason, Step};

use super::certify::Finding;
use crate::engine::Evidence;
use crate::tuning::goals::SMALL_EVIDENCE;

/// What to check first, with at most one finding for each goal. `None` if all winners are quick to check.
pub fn fallback(model: &Model, findings: &[Finding]) -> Option<Vec<Finding>> {
    let winners = Vec::from_iter(findings.iter().filter(|finding| finding.is_winner));
    let are_all_small = smallest(model, winners.iter().copied()).len() == winners.len();
    (!are_all_small).then(|| {
        smallest(model, findings.iter())
            .into_iter()
            .cloned()
            .collect()
    })
}

/// A finding, and what it costs to check.
struct Weighed<'a> {
    finding: &'a Finding,
    /// The size of its derivation or claim.
    size: usize,
    /// The tables that it may share with others.
    proof: Option<*const Certificate>,
}

/// The cheapest of `findings` to check, as many as are [`SMALL_EVIDENCE`] together, and at most one for each goal.
fn smallest<'a>(model: &Model, findings: impl Iterator<Item = &'a Finding>) -> Vec<&'a Finding> {
    let mut proof_sizes = HashMap::new();
    let mut weighed = Vec::new();
    for finding in findings {
        weighed.push(match &finding.evidence {
            _ if finding.is_checked() => Weighed {
                finding,
                size: 0,
                proof: None,
            },
            Evidence::Waived => continue,
            Evidence::Derivation(derivation) => Weighed {
                finding,
                size: derivation.size(),
                proof: None,
            },
            Evidence::Claim { claim, proof, .. } => {
                let address = Arc::as_ptr(proof);
                proof_sizes
                    .entry(address)
                    .or_insert_with(|| proof_size(model, proof));
                Weighed {
                    finding,
                    size: claim_size(claim),
                    proof: Some(address),
                }
            }
        });
    }
    weighed.sort_by_key(|each| each.size + each.proof.map_or(0, |proof| proof_sizes[&proof]));
    let mut total = 0;
    let mut small = Vec::new();
    let mut slots = HashSet::new();
    for each in weighed {
        if !slots.insert(each.finding.slot) {
            continue;
        }
        // Shared tables count once.
        let uncounted = each.proof.and_then(|proof| proof_sizes.remove(&proof));
        total += each.size + uncounted.unwrap_or(0);
        if total > SMALL_EVIDENCE.get() {
            break;
        }
        small.push(each.finding);
    }
    small
}

/// Roughly how many things the checker must look at.
fn proof_size(model: &Model, proof: &Certificate) -> usize {
    let invariant_size = |invariant: &Invariant| match invariant {
        Invariant::Sets { sets, cases } => {
            let images = sets.len().div_ceil(model.states().len()) * model.rules().len();
            images + cases.len()
        }
        Invariant::Pieces { arguments, .. } | Invariant::ArguedFormulas { arguments, .. } => {
            arguments_size(arguments)
        }
        _ => 0,
    };
    let step_size = |step: &Step| match step {
        Step::Cover { argument, .. } | Step::CoverSet { argument, .. } => argument_size(argument),
        Step::Induct(induction) => {
            let arguments = induction.pieces.iter().map(|ranked| &ranked.argument);
            arguments.map(argument_size).sum()
        }
        _ => 1,
    };
    let steps: usize = proof.steps.iter().map(step_size).sum();
    let home_size = |home: &Home| match home {
        Home::NormalForms(proof) => proof.residuals.len() + proof.markings.len(),
        _ => 0,
    };
    let homes: usize = proof.homes.iter().map(home_size).sum();
    steps + homes + proof.invariants.iter().map(invariant_size).sum::<usize>()
}

fn argument_size(argument: &Argument) -> usize {
    1 + argument.quotients.len() + argument.moves.len()
}

fn arguments_size(arguments: &[Argument]) -> usize {
    arguments.iter().map(argument_size).sum()
}

fn claim_size(claim: &Claim) -> usize {
    let case_size = |case: &Case| match &case.reason {
        Reason::Refute(moves) => moves.len(),
        _ => 1,
    };
    match claim {
        Claim::Unreachable { cases, .. } | Claim::Maximum { cases, .. } => {
            1 + cases.iter().map(case_size).sum::<usize>()
        }
        Claim::ArguedUnreachable { arguments, .. }
        | Claim::ArguedMaximum { arguments, .. }
        | Claim::ArguedFinite { arguments, .. } => 1 + arguments_size(arguments),
        _ => 1,
    }
}
