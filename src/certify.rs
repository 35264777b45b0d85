//! From the evidence that has won to one checked certificate, in the time that the limits leave.
//!
//! After a limit there is only a moment for checking. So small evidence is checked first, and its
//! answers stand if the check of everything does not finish.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use bvass_certificate::{Argument, Case, Certificate, Claim, Invariant, Model, Reason, Step};
use bvass_checker::Monitor;

use crate::budget::Budget;
use crate::engine::Evidence;
use crate::model::goal::Goal;
use crate::proof::builder::Builder;
use crate::proof::check::{by_witness, supervised};
use crate::proof::merge::{self, Offsets};
use crate::proof::trim::trim;
use crate::{Answer, Error};

/// Evidence of this many entries in all is written and checked in a fraction of a second.
const SMALL: usize = 100_000;

/// Evidence, and the position of its question.
#[derive(Clone)]
pub struct Finding {
    pub slot: usize,
    pub evidence: Evidence,
}

/// A certificate, and the answers that it proves.
pub struct Certified {
    /// With the position of each one's question, in increasing order.
    pub answers: Vec<(usize, Answer)>,
    pub bytes: Vec<u8>,
    pub needs_solver: bool,
}

/// Gives `then` all that is certified in time, which may be nothing.
pub fn certify<R>(
    model: &Model,
    goals: &[Goal],
    findings: Vec<Finding>,
    budget: &Budget,
    then: impl FnOnce(Result<Option<Certified>, Error>) -> R,
) -> R {
    let certifier = Certifier {
        model,
        goals,
        budget,
    };
    let (checked, unchecked): (Vec<_>, Vec<_>) = findings.into_iter().partition(is_checked);
    let small = smallest(model, &unchecked);
    let is_everything = small.len() == unchecked.len();
    let cancel = budget.options.control.monitor.clone();
    if is_everything {
        return then(certifier.certify(small, checked, cancel));
    }
    let in_hand = match certifier.certify(small, checked.clone(), cancel) {
        Ok(in_hand) => in_hand,
        Err(error) => return then(Err(error)),
    };
    supervised(
        |monitor| certifier.certify(unchecked, checked, monitor),
        || budget.check_grace(),
        |everything| then(everything.unwrap_or(Ok(in_hand))),
    )
}

fn is_checked(finding: &Finding) -> bool {
    match finding.evidence {
        Evidence::Claim { is_checked, .. } => is_checked,
        Evidence::Derivation(_) => false,
    }
}

/// A finding, and what it costs to check.
struct Weighed<'a> {
    finding: &'a Finding,
    /// The size of its derivation or claim.
    size: usize,
    /// The tables that it may share with others.
    proof: Option<*const Certificate>,
}

/// The smallest of `findings`, as many as are [`SMALL`] together.
fn smallest(model: &Model, findings: &[Finding]) -> Vec<Finding> {
    let mut proof_sizes = HashMap::new();
    let mut weighed = Vec::new();
    for finding in findings {
        weighed.push(match &finding.evidence {
            Evidence::Derivation(derivation) => Weighed {
                finding,
                size: derivation.lines().len(),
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
    for each in weighed {
        // Shared tables count once.
        let uncounted = each.proof.and_then(|proof| proof_sizes.remove(&proof));
        total += each.size + uncounted.unwrap_or(0);
        if total > SMALL {
            break;
        }
        small.push(each.finding.clone());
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
        _ => 1,
    };
    let steps: usize = proof.steps.iter().map(step_size).sum();
    steps + proof.invariants.iter().map(invariant_size).sum::<usize>()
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

struct Certifier<'a> {
    model: &'a Model,
    goals: &'a [Goal],
    budget: &'a Budget<'a>,
}

/// A certificate in the making.
struct Merged {
    builder: Builder,
    /// For each claim, in order: its question's position, and the answer.
    answers: Vec<(usize, Answer)>,
}

impl Certifier<'_> {
    /// Checks `unchecked` together, and then adds what is `checked` already.
    fn certify(
        &self,
        unchecked: Vec<Finding>,
        checked: Vec<Finding>,
        monitor: Arc<Monitor>,
    ) -> Result<Option<Certified>, Error> {
        if unchecked.is_empty() && checked.is_empty() {
            return Ok(None);
        }
        let mut merged = Merged {
            builder: Builder::new(self.model),
            answers: Vec::new(),
        };
        let mut bytes = Vec::new();
        if !unchecked.is_empty() {
            bytes = self.add(&mut merged, unchecked);
            by_witness(self.model, &bytes, self.budget, monitor)?;
        }
        if !checked.is_empty() {
            bytes = self.add(&mut merged, checked);
        }
        let mut invariants = merged.builder.certificate.invariants.iter();
        let needs_solver = invariants.any(|invariant| matches!(invariant, Invariant::Formulas(_)));
        Ok(Some(Certified {
            answers: merged.answers,
            bytes,
            needs_solver,
        }))
    }

    /// Adds a claim for each of `findings`, and returns the bytes of all so far.
    fn add(&self, merged: &mut Merged, mut findings: Vec<Finding>) -> Vec<u8> {
        findings.sort_by_key(|finding| finding.slot);
        let earlier = std::mem::take(&mut merged.builder.certificate.claims);
        let mut entries = Vec::from_iter(merged.answers.drain(..).zip(earlier));
        let offsets = append_proofs(&mut merged.builder.certificate, &mut findings);
        for (Finding { slot, evidence }, offsets) in findings.into_iter().zip(offsets) {
            let (answer, claim) = match (evidence, &self.goals[slot], offsets) {
                (Evidence::Derivation(derivation), Goal::Reach(text, _), _) => {
                    let fact = derivation.write(&mut merged.builder);
                    let query = text.clone();
                    let claim = Claim::Reachable { query, fact };
                    (Answer::Reachable(derivation), claim)
                }
                (Evidence::Claim { mut claim, .. }, goal, Some(offsets)) => {
                    let remainders = match goal {
                        Goal::Reach(_, query) => query.formula.remainders().len(),
                        _ => 0,
                    };
                    offsets.claim(&mut claim, remainders);
                    (answer(&claim), claim)
                }
                _ => continue,
            };
            entries.push(((slot, answer), claim));
        }
        entries.sort_by_key(|((slot, _), _)| *slot);
        let certificate = &mut merged.builder.certificate;
        (merged.answers, certificate.claims) = entries.into_iter().unzip();
        trim(certificate);
        certificate.encode()
    }
}

/// Moves each proof of `findings` into `certificate`, once. Returns where each finding's went.
///
/// A proof leaves its invariants behind unless one of these claims rests on them.
fn append_proofs(certificate: &mut Certificate, findings: &mut [Finding]) -> Vec<Option<Offsets>> {
    let mut proofs = indexmap::IndexMap::new();
    let mut with_invariants = HashSet::new();
    let mut numbers = Vec::new();
    for finding in findings {
        let Evidence::Claim { claim, proof, .. } = &mut finding.evidence else {
            numbers.push(None);
            continue;
        };
        // With every reference taken, a large proof need not be copied.
        let (number, _) = proofs.insert_full(Arc::as_ptr(proof), std::mem::take(proof));
        if !matches!(claim, Claim::Unbounded { .. } | Claim::Infinite { .. }) {
            with_invariants.insert(number);
        }
        numbers.push(Some(number));
    }
    let mut offsets = Vec::new();
    for (number, proof) in proofs.into_values().enumerate() {
        let mut proof = Arc::unwrap_or_clone(proof);
        if !with_invariants.contains(&number) {
            proof.invariants.clear();
        }
        offsets.push(merge::append(certificate, proof));
    }
    numbers
        .into_iter()
        .map(|number| Some(offsets[number?]))
        .collect()
}

fn answer(claim: &Claim) -> Answer {
    match claim {
        Claim::Unreachable { .. } | Claim::ArguedUnreachable { .. } => Answer::Unreachable,
        Claim::Maximum { value, .. } | Claim::ArguedMaximum { value, .. } => {
            Answer::Maximum(value.clone())
        }
        Claim::Unbounded { .. } => Answer::Unbounded,
        Claim::Finite { .. } | Claim::ArguedFinite { .. } => Answer::Finite(true),
        Claim::Infinite { .. } => Answer::Finite(false),
        _ => Answer::Unknown,
    }
}
