//! Evidence that the caller gives: an invariant, or a certificate of the exact set.

use bvass_certificate::{Certificate, Claim, Model, Query, Text};
use bvass_checker::Closure;

use crate::budget::Budget;
use crate::model::goal::{self, targets};
use crate::model::show::show_query;
use crate::proof::argue::{Attempt, Candidate};
use crate::proof::check::{by_witness, stopped, supervised, unlimited};
use crate::proof::spelling::respell;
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
    let asked = goal::parse(model, &questions, options)?;
    let mut result = Answers::unknown(queries.len(), Vec::new());
    if queries.is_empty() {
        return Ok(result);
    }
    let targets = targets(&asked.goals).map(|target| (target.text, target.query));
    let texts = invariant
        .iter()
        .map(|text| in_basic_language(model, text, options))
        .collect();
    let candidate = Candidate::parse(model, texts, targets.collect(), &options.limits);
    let bytes = match budget.run(|ticker| candidate.argue(options, ticker))? {
        Attempt::Argued(mut certificate) => {
            respell(&mut certificate, &asked.spellings);
            let bytes = certificate.encode();
            let verify = |monitor| by_witness(model, &bytes, budget, monitor);
            supervised(verify, || budget.check_grace(), Result::flatten)?;
            bytes
        }
        Attempt::Broken(failure) => return Err(Error::Certificate(failure)),
        Attempt::Undecided => {
            result.needs_solver = true;
            checked_without_arguments(&candidate, &asked.spellings, budget)?
        }
    };
    result.answers.fill(Answer::Unreachable);
    result.techniques.fill(Some(Technique::Given));
    result.certificate = Some(bytes);
    Ok(result)
}

/// A formula of an invariant, with any use of the extended query language written out.
fn in_basic_language(model: &Model, text: &str, options: &Options) -> Text {
    let limits = &options.limits;
    let extended = Query::parse_basic(text, model, limits).err();
    match extended.and_then(|_| Query::parse(text, model, limits).ok()) {
        Some(query) => show_query(model, &query),
        None => Text(text.to_owned()),
    }
}

/// The certificate without witnesses, once z3 has accepted it.
fn checked_without_arguments(
    candidate: &Candidate,
    spellings: &[Option<Text>],
    budget: &Budget,
) -> Result<Vec<u8>, Error> {
    // Without z3 the checker still says what is malformed, or else that it needs a solver.
    let closure = if budget.options.solver_free {
        Closure::Witness
    } else {
        Closure::Both
    };
    let mut certificate = candidate.unargued();
    respell(&mut certificate, spellings);
    let bytes = certificate.encode();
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
