//! Evidence that the caller gives: an invariant, or a certificate of the exact set.

use bvass_certificate::{Certificate, Claim, Model, Text};
use bvass_checker::Closure;

use crate::budget::Budget;
use crate::model::goal::{self, targets};
use crate::proof::argue::{Attempt, Candidate};
use crate::proof::check::{by_witness, stopped, supervised, unlimited};
use crate::{Answer, Answers, Error, Options, Question, Technique};

/// Certifies that `queries` are unreachable, by the caller's invariant: a query for each state, in order.
///
/// If the invariant fails, [`Error::Certificate`] names the rule and the configuration that break it.
/// z3 is needed only under [`Options::format_1`], or if the arguments would be very long. Under
/// [`Options::solver_free`] it is never used.
pub fn certify_invariant(
    model: &Model,
    invariant: &[String],
    queries: &[String],
    options: &Options,
) -> Result<Answers, Error> {
    let budget = &Budget::new(options);
    let questions = Vec::from_iter(queries.iter().cloned().map(Question::Reachable));
    let goals = goal::parse(model, &questions, &options.limits)?;
    let mut result = Answers::unknown(queries.len(), Vec::new());
    if queries.is_empty() {
        return Ok(result);
    }
    let targets = targets(&goals).map(|target| (target.text, target.query));
    let texts = invariant.iter().cloned().map(Text).collect();
    let candidate = Candidate::parse(model, texts, targets.collect(), &options.limits);
    let bytes = match budget.run(|ticker| candidate.argue(options, ticker))? {
        Attempt::Argued(certificate) => {
            let bytes = certificate.encode();
            let verify = |monitor| by_witness(model, &bytes, budget, monitor);
            supervised(verify, || budget.check_grace(), Result::flatten)?;
            bytes
        }
        Attempt::Broken(failure) => return Err(Error::Certificate(failure)),
        Attempt::Undecided => {
            result.needs_solver = true;
            checked_without_arguments(&candidate, budget)?
        }
    };
    result.answers.fill(Answer::Unreachable);
    result.techniques.fill(Some(Technique::Given));
    result.certificate = Some(bytes);
    Ok(result)
}

/// The certificate of format 1, once z3 has accepted it.
fn checked_without_arguments(candidate: &Candidate, budget: &Budget) -> Result<Vec<u8>, Error> {
    // Without z3 the checker still says what is malformed, or else that it needs a solver.
    let closure = if budget.options.solver_free {
        Closure::Witness
    } else {
        Closure::Both
    };
    let bytes = candidate.unargued().encode();
    let verify = |monitor| {
        let check = unlimited(budget, closure, monitor);
        bvass_checker::verify(candidate.model, &bytes, &check)
            .map_err(|failure| stopped(failure, Error::Certificate))
    };
    supervised(verify, || budget.check_grace(), Result::flatten)?;
    Ok(bytes)
}

/// Someone else's certificate of the exact set, checked under the limits for inputs.
pub fn verified_exact_set(
    model: &Model,
    bytes: &[u8],
    budget: &Budget,
) -> Result<Certificate, Error> {
    let verify = |monitor| {
        let mut check = unlimited(budget, Closure::Witness, monitor);
        check.limits = budget.options.limits.clone();
        bvass_checker::verify(model, bytes, &check)
            .map_err(|failure| stopped(failure, Error::Certificate))
    };
    supervised(verify, || budget.check(), Result::flatten)?;
    let certificate = Certificate::decode(bytes).map_err(|_| Error::NotExact)?;
    let is_exact = certificate
        .claims
        .iter()
        .any(|claim| matches!(claim, Claim::ExactSet { .. }));
    if is_exact {
        Ok(certificate)
    } else {
        Err(Error::NotExact)
    }
}
