//! Shorter derivations for a batch, from asking each reachable query again by itself.
//!
//! In a batch, a query is often met on the way to another one, and that way can be long. This runs after the batch
//! is certified, so a limit that strikes here loses no answer.

use std::time::Duration;

use bvass_certificate::{Certificate, Claim};

use super::certify::write_derivation;
use super::entrants;
use crate::budget::Budget;
use crate::engine::{Evidence, Problem};
use crate::model::goal::Target;
use crate::proof::builder::Builder;
use crate::proof::check::{by_witness, supervised};
use crate::proof::merge;
use crate::proof::trim::trim;
use crate::scheduler::{self, Schedule, Task};
use crate::transform::split;
use crate::tuning::alone::{ALLOWANCE, HORIZON, MOST_CERTIFICATE_BYTES, START_UP, TICKS_PER_RULE};
use crate::{Answer, Answers, Derivation, Error, Options};

/// If one open question has used up the time limit, the others still get this long.
const OVERTIME: Duration = Duration::from_millis(250);
/// A derivation that names at most this many rules is not worth another search.
const FEW_RULES: usize = 2;

/// A derivation for the goal at `slot`.
struct Shorter {
    slot: usize,
    derivation: Derivation,
}

/// Replaces each derivation of `answers` by the one that its query has alone, where that is shorter.
pub fn shorten(problem: &Problem, answers: &mut Answers, budget: &Budget) {
    let bytes = answers.certificate.as_ref().map_or(0, Vec::len);
    if problem.goals.len() < 2 || bytes > MOST_CERTIFICATE_BYTES.get() {
        return;
    }
    let options = Options {
        timeout: Some(OVERTIME),
        ..problem.options.clone()
    };
    let overtime = Budget::new(&options);
    let budget = match budget.check() {
        Ok(()) => budget,
        Err(Error::Time) if budget.check_after(OVERTIME).is_ok() => &overtime,
        Err(_) => return,
    };
    let shorter = search(problem, answers, budget);
    if !shorter.is_empty() {
        // If this fails, the batch's own derivations stand.
        let replaced = replace(problem, answers, shorter, budget);
        debug_assert!(replaced.err().as_ref().is_none_or(Error::is_limit));
    }
}

fn search(problem: &Problem, answers: &Answers, budget: &Budget) -> Vec<Shorter> {
    let mut is_in_conjunction = vec![false; problem.goals.len()];
    for slots in &problem.options.conjunctions {
        is_in_conjunction[slots.clone()].fill(slots.len() > 1);
    }
    let start_up = START_UP.get() + TICKS_PER_RULE.get() * problem.model.rules().len() as u64;
    let mut allowance = ALLOWANCE.get();
    let mut found = Vec::new();
    for Target { slot, .. } in problem.targets() {
        let Answer::Reachable(in_batch) = &answers.answers[slot] else {
            continue;
        };
        if is_in_conjunction[slot] || in_batch.written_rules() <= FEW_RULES {
            continue;
        }
        if allowance <= start_up || budget.check().is_err() {
            break;
        }
        allowance -= start_up;
        let Some(derivation) = ask_alone(problem, slot, &mut allowance, budget) else {
            continue;
        };
        let lift = |written| split::lift(written, problem.model, &derivation);
        let lifted = problem.written.map(lift);
        let shown = lifted.as_ref().unwrap_or(&derivation);
        if shown.is_shorter_than(in_batch) {
            found.push(Shorter { slot, derivation });
        }
    }
    found
}

/// The derivation that the engines find for the goal at `slot` by itself. Their virtual time comes off `allowance`.
fn ask_alone(
    batch: &Problem,
    slot: usize,
    allowance: &mut u64,
    budget: &Budget,
) -> Option<Derivation> {
    let problem = Problem::new(batch.model, &batch.goals[slot..=slot], batch.options);
    let mut tasks = Vec::from_iter(entrants(&problem).into_iter().map(|entrant| entrant.task));
    // The engines stop once their clocks have passed a result, so a dummy result sets their deadline.
    tasks.push(Task {
        name: "horizon",
        schedule: Schedule::from(HORIZON.get().min(*allowance)),
        work: Box::new(|_, results| {
            results.post(0, Evidence::Waived);
            Ok(())
        }),
    });
    let winner = scheduler::run(budget, 1, tasks, |outcome| {
        outcome.results.into_iter().flatten().next()
    })?;
    *allowance = allowance.saturating_sub(winner.virtual_time());
    match winner.result {
        Evidence::Derivation(derivation) => Some(derivation),
        _ => None,
    }
}

/// Checks the `shorter` derivations, and puts them into the answers and their certificate.
fn replace(
    problem: &Problem,
    answers: &mut Answers,
    shorter: Vec<Shorter>,
    budget: &Budget,
) -> Result<(), Error> {
    let model = problem.written.unwrap_or(problem.model);
    let split = problem.written.map(|_| problem.model);
    let decoded = Certificate::decode(answers.certificate.as_deref().unwrap_or_default());
    let mut certificate = decoded.map_err(|error| Error::Internal(error.to_string()))?;
    // The certificate has a claim for each known answer, in order.
    let slots = 0..answers.answers.len();
    let claimed = Vec::from_iter(slots.filter(|&slot| answers.answers[slot] != Answer::Unknown));
    let claim_of = |slot: usize| claimed.partition_point(|&earlier| earlier < slot);

    let mut builder = Builder::new(model);
    builder.certificate.split = certificate.split;
    builder.certificate.extended = certificate.extended;
    let mut written = Vec::new();
    for Shorter { slot, derivation } in shorter {
        let Claim::Reachable { query, .. } = certificate.claims[claim_of(slot)].clone() else {
            return Err(Error::Internal("a claim is out of order".to_owned()));
        };
        let (derivation, fact) = write_derivation(model, split, derivation, &mut builder);
        let claims = &mut builder.certificate.claims;
        claims.push(Claim::Reachable { query, fact });
        written.push(Shorter { slot, derivation });
    }
    let mut proof = builder.certificate;
    let bytes = proof.encode();
    let check = |monitor| by_witness(model, &bytes, budget, monitor);
    supervised(check, || budget.check_after(OVERTIME), Result::flatten)?;

    let claims = std::mem::take(&mut proof.claims);
    let offsets = merge::append(&mut certificate, proof);
    for (Shorter { slot, derivation }, mut claim) in written.into_iter().zip(claims) {
        offsets.claim(&mut claim, &[]);
        certificate.claims[claim_of(slot)] = claim;
        answers.answers[slot] = Answer::Reachable(derivation);
    }
    trim(&mut certificate);
    answers.certificate = Some(certificate.encode());
    Ok(())
}
