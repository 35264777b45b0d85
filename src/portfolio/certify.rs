//! From the evidence that has won to one checked certificate, in the time that the limits leave.
//!
//! After a limit there is only a moment for checking. So small evidence is checked first, even if it
//! has lost to larger evidence. Its answers stand if the check of all winners does not finish.

use std::collections::HashSet;
use std::sync::Arc;

use bvass_certificate::{Certificate, Claim, Model, Text};
use bvass_checker::Monitor;

use super::fallback::fallback;
use crate::budget::Budget;
use crate::engine::{Annex, Evidence, Problem};
use crate::model::goal::Goal;
use crate::model::set::reachable_set;
use crate::proof::builder::Builder;
use crate::proof::check::{by_witness, needs_solver, supervised};
use crate::proof::merge::{self, Offsets};
use crate::proof::spelling::respell;
use crate::transform::split;
use crate::{Answer, Derivation, Error, ReachableSet};

/// Evidence that an engine has posted.
#[derive(Clone)]
pub struct Finding {
    /// The position of its goal.
    pub slot: usize,
    /// The position of its engine.
    pub task: usize,
    /// It is the earliest for its goal.
    pub is_winner: bool,
    pub evidence: Evidence,
}

impl Finding {
    /// Whether its engine has already run the checker on it.
    pub fn is_checked(&self) -> bool {
        match self.evidence {
            Evidence::Claim { is_checked, .. } => is_checked,
            Evidence::Derivation(_) | Evidence::Waived => false,
        }
    }
}

/// The answer that a [`Finding`] gives.
pub struct Entry {
    pub slot: usize,
    pub task: usize,
    pub answer: Answer,
}

/// A certificate, and what it proves.
#[derive(Default)]
pub struct Certified {
    /// One for each claim, in the order of the goals.
    pub entries: Vec<Entry>,
    /// The exact set, if that is claimed.
    pub set: Option<ReachableSet>,
    /// `None` if nothing is claimed.
    pub bytes: Option<Vec<u8>>,
    pub needs_solver: bool,
}

/// Gives `then` all that is certified in time, which may be nothing.
pub fn certify<R>(
    problem: &Problem,
    mut findings: Vec<Finding>,
    budget: &Budget,
    then: impl FnOnce(Result<Certified, Error>) -> R,
) -> R {
    let certifier = Certifier {
        model: problem.written.unwrap_or(problem.model),
        split: problem.written.map(|_| problem.model),
        goals: problem.goals,
        spellings: problem.spellings,
        budget,
    };
    let in_time = || budget.check_grace();
    let in_hand = fallback(problem.model, &findings).and_then(|small| {
        let check = |monitor| certifier.certify(small, monitor);
        // Which losers there are depends on the threads' timing, so a fault in one must not end the run.
        let checked = supervised(check, in_time, Result::flatten);
        debug_assert!(checked.as_ref().err().is_none_or(Error::is_limit));
        checked.ok()
    });
    findings.retain(|finding| finding.is_winner);
    let check = |monitor| certifier.certify(findings, monitor);
    supervised(check, in_time, |winners| match winners.flatten() {
        Err(limit) if limit.is_limit() => then(Ok(in_hand.unwrap_or_default())),
        winners => then(winners),
    })
}

struct Certifier<'a> {
    /// The model as the user wrote it.
    model: &'a Model,
    /// Its split form, if the findings are about that.
    split: Option<&'a Model>,
    goals: &'a [Goal],
    spellings: &'a [Option<Text>],
    budget: &'a Budget<'a>,
}

/// A certificate in the making.
struct Merged {
    builder: Builder,
    /// For each claim, in order.
    entries: Vec<Entry>,
}

impl Certifier<'_> {
    /// Checks `findings` together. Those that their engines have checked are added afterwards.
    fn certify(&self, findings: Vec<Finding>, monitor: Arc<Monitor>) -> Result<Certified, Error> {
        // Derivations can be lifted, so on their own they keep to format 1.
        let is_claim = |finding: &Finding| matches!(finding.evidence, Evidence::Claim { .. });
        let is_split = self.split.is_some() && findings.iter().any(is_claim);
        let (checked, unchecked): (Vec<_>, Vec<_>) =
            findings.into_iter().partition(Finding::is_checked);
        let mut merged = Merged {
            builder: Builder::new(self.model),
            entries: Vec::new(),
        };
        merged.builder.certificate.split = is_split;
        let mut certified = Certified::default();
        if !unchecked.is_empty() {
            let bytes = self.add(&mut merged, unchecked);
            if checked.is_empty() {
                // The tables can take gigabytes, and the checker makes its own.
                merged.builder = Builder::extending(Certificate::default());
            }
            let verified = by_witness(self.model, &bytes, self.budget, monitor)?;
            certified.set = reachable_set(self.model, verified.claims);
            certified.bytes = Some(bytes);
        }
        if !checked.is_empty() {
            certified.bytes = Some(self.add(&mut merged, checked));
            certified.needs_solver = needs_solver(&merged.builder.certificate);
        }
        certified.entries = merged.entries;
        Ok(certified)
    }

    /// Adds a claim for each of `findings`, and returns the bytes of all so far.
    fn add(&self, merged: &mut Merged, mut findings: Vec<Finding>) -> Vec<u8> {
        findings.sort_by_key(|finding| finding.slot);
        let earlier = std::mem::take(&mut merged.builder.certificate.claims);
        let mut claimed = Vec::from_iter(merged.entries.drain(..).zip(earlier));
        let offsets = append_proofs(&mut merged.builder.certificate, &mut findings);
        for (finding, offsets) in findings.into_iter().zip(offsets) {
            let Finding { slot, task, .. } = finding;
            let (answer, claim) = match (finding.evidence, &self.goals[slot], offsets) {
                (Evidence::Derivation(derivation), Goal::Reach(text, _), _) => {
                    let (derivation, fact) =
                        write_derivation(self.model, self.split, derivation, &mut merged.builder);
                    let query = text.clone();
                    let claim = Claim::Reachable { query, fact };
                    (Answer::Reachable(derivation), claim)
                }
                (
                    Evidence::Claim {
                        mut claim, annex, ..
                    },
                    goal,
                    Some(offsets),
                ) => {
                    let in_query = goal.query().map(|query| query.formula.remainders().len());
                    match &annex {
                        Annex::Remainders(in_stages) => offsets.claim(&mut claim, in_stages),
                        _ => offsets.claim(&mut claim, in_query.as_slice()),
                    }
                    match annex {
                        Annex::Counterexample(derivation) => {
                            (Answer::NotAlwaysReachable(derivation), claim)
                        }
                        _ => (answer(&claim), claim),
                    }
                }
                _ => continue,
            };
            claimed.push((Entry { slot, task, answer }, claim));
        }
        claimed.sort_by_key(|(entry, _)| entry.slot);
        let certificate = &mut merged.builder.certificate;
        (merged.entries, certificate.claims) = claimed.into_iter().unzip();
        let slots = merged.entries.iter().map(|entry| entry.slot);
        respell(
            certificate,
            slots.map(|slot| self.spellings.get(slot).unwrap_or(&None)),
        );
        merged.builder.trim();
        merged.builder.certificate.encode()
    }
}

/// Writes an engine's derivation, which is in the `split` form of `model` if there is one.
/// Returns it in `model`, and the step that proves it.
pub fn write_derivation(
    model: &Model,
    split: Option<&Model>,
    found: Derivation,
    builder: &mut Builder,
) -> (Derivation, usize) {
    let Some(split) = split else {
        let fact = found.write(builder);
        return (found, fact);
    };
    let lifted = split::lift(model, split, &found);
    let fact = if builder.certificate.split {
        found.write(builder)
    } else {
        lifted.write(builder)
    };
    (lifted, fact)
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
        Claim::AlwaysReachable { .. } | Claim::RankedAlwaysReachable { .. } => {
            Answer::AlwaysReachable
        }
        _ => Answer::Unknown,
    }
}
