//! Questions and their certified answers.

use std::sync::Arc;
use std::time::Duration;

use bvass_certificate::{BigInt, Certificate, Claim, Invariant, Model, Quantity, Query, Text};
use bvass_checker::Closure;

use crate::budget::Budget;
use crate::meter::{Counted, Meter};
use crate::proof::builder::{Builder, push};
use crate::proof::trim::trim;
use crate::search::equation::{self, Equation};
use crate::search::race::{Finish, Lane, Post, alone, race};
use crate::search::{Evidence, Goal, directed, exact, horn};
use crate::solve::{exact_lanes, self_check, stopped};
use crate::{Derivation, Error, Options, Strategy};

/// Steps of the exact search before the searches that need no solver join in, and before z3 does.
const HEAD_START: u64 = 50_000;
const PATIENCE: u64 = 25_000_000;
/// The time for writing and checking the answers in hand, once the limit has struck.
const GRACE: Duration = Duration::from_secs(2);

/// A question about a model.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Question {
    /// Is a configuration reachable that meets this query, such as `r(7, 8)` or `*: x > y`?
    Reachable(String),
    /// What is the largest reachable value of this quantity, such as `r: x + y`?
    Maximum(String),
    /// Are only finitely many configurations reachable?
    Finite,
}

/// The answer to a [`Question`]. All but `Unknown` have passed the checker.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Answer {
    /// This derives a configuration that meets the query.
    Reachable(Derivation),
    /// No reachable configuration meets the query or, for a quantity, is in its state.
    Unreachable,
    /// The largest value.
    Maximum(BigInt),
    /// The quantity has no largest value.
    Unbounded,
    /// Whether the reachable set is finite.
    Finite(bool),
    /// No search found an answer within the limits.
    Unknown,
}

/// A way of finding answers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Technique {
    /// Exploring the exact reachable set.
    Exploration,
    /// A directed search for a derivation.
    DirectedSearch,
    /// The state equation, with its linear and modular invariants.
    StateEquation,
    /// z3's engine for Horn clauses.
    HornClauses,
    /// A certificate or invariant that the caller gave.
    Given,
}

/// Answers, and one certificate for all that are known.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Answers {
    /// For each question, its answer.
    pub answers: Vec<Answer>,
    /// For each question, what found the answer.
    pub techniques: Vec<Option<Technique>>,
    /// The bytes of the certificate, unless every answer is unknown.
    pub certificate: Option<Vec<u8>>,
    /// Checking the certificate needs z3.
    pub needs_solver: bool,
    /// Each search, and the limit or obstacle that ended it if one did.
    pub tried: Vec<(Technique, Option<Error>)>,
}

/// Answers `questions` from one exploration, with other searches beside it under [`Strategy::Auto`].
///
/// ```
/// use bvass::{Answer, Options, Question};
///
/// let model = bvass::parse("counters n\n-> s (0)\ns -> s (6)\ns -> s (9)\ns -> s (20)")?;
/// let questions = ["s(43)", "s: n mod 100 = 44"].map(|query| Question::Reachable(query.to_owned()));
/// let result = bvass::ask(&model, &questions, &Options::default())?;
/// assert!(matches!(result.answers[..], [Answer::Unreachable, Answer::Reachable(_)]));
///
/// let certificate = result.certificate.unwrap();
/// assert!(bvass_checker::verify(&model, &certificate, &Default::default()).is_ok());
/// # Ok::<(), bvass::Error>(())
/// ```
pub fn ask(model: &Model, questions: &[Question], options: &Options) -> Result<Answers, Error> {
    let (budget, goals) = (Budget::new(options), &goals(model, questions, options)?);
    let explore = |strategy, meter: &Meter, post: Post<Evidence>| {
        exact::explore(model, goals, strategy, meter, post)
    };
    let mut lanes = exact_lanes(options.strategy, &explore);
    if options.strategy == Strategy::Auto && crate::search::queries(goals).next().is_some() {
        let solver_free = options.solver_free;
        lanes.extend([
            Lane::new(Technique::DirectedSearch, HEAD_START, 4, |meter, post| {
                directed::search(model, goals, meter, post)
            }),
            Lane::new(Technique::StateEquation, HEAD_START, 4, |meter, post| {
                equation::search(model, goals, meter, post)
            }),
            Lane::new(Technique::HornClauses, PATIENCE, 1, move |meter, post| {
                horn::search(model, goals, solver_free, meter, post)
            }),
        ]);
    }
    conclude(model, goals, race(&budget, goals.len(), lanes), &budget)
}

/// Answers `questions` from a certificate of the exact set, which is verified first. Nothing is explored.
pub fn ask_from(
    model: &Model,
    certificate: &[u8],
    questions: &[Question],
    options: &Options,
) -> Result<Answers, Error> {
    let (budget, goals) = (Budget::new(options), &goals(model, questions, options)?);
    let mut check = bvass_checker::Options::default();
    (check.closure, check.timeout) = (Closure::Witness, budget.time_left());
    (check.limits, check.monitor) = (options.limits.clone(), options.control.monitor.clone());
    bvass_checker::verify(model, certificate, &check)
        .map_err(|failure| stopped(failure, Error::Certificate))?;
    let certificate = Certificate::decode(certificate).map_err(|_| Error::NotExact)?;
    if !certificate
        .claims
        .iter()
        .any(|claim| matches!(claim, Claim::ExactSet { .. }))
    {
        return Err(Error::NotExact);
    }
    let lane = Lane::new(Technique::Given, 0, 1, |meter, post| {
        exact::reuse(model, goals, certificate, meter, post)
    });
    conclude(
        model,
        goals,
        race(&budget, goals.len(), vec![lane]),
        &budget,
    )
}

/// Certifies that `queries` are unreachable, by the caller's invariant: a query for each state, in order.
///
/// If the invariant fails, [`Error::Certificate`] names the rule and the configuration that break it.
pub fn certify_invariant(
    model: &Model,
    invariant: &[String],
    queries: &[String],
    options: &Options,
) -> Result<Answers, Error> {
    let questions = Vec::from_iter(queries.iter().cloned().map(Question::Reachable));
    let evidence = Evidence::Formulas(invariant.iter().cloned().map(Text).collect());
    let finish = Finish {
        results: vec![Some((Technique::Given, evidence)); queries.len()],
        lanes: Vec::new(),
    };
    conclude(
        model,
        &goals(model, &questions, options)?,
        finish,
        &Budget::new(options),
    )
    .map_err(|error| match error {
        Error::SelfCheck(failure) => Error::Certificate(failure),
        other => other,
    })
}

fn goals(model: &Model, questions: &[Question], options: &Options) -> Result<Vec<Goal>, Error> {
    let text = |text: &str| Text(text.trim().to_owned());
    let goal = |question: &Question| match question {
        Question::Reachable(query) => Ok(Goal::Reach(
            text(query),
            Query::parse(query, model, &options.limits)?,
        )),
        Question::Maximum(quantity) => Ok(Goal::Maximum(
            text(quantity),
            Quantity::parse(quantity, model, &options.limits)?,
        )),
        Question::Finite => Ok(Goal::Finite),
    };
    questions.iter().map(goal).collect()
}

/// Writes one certificate from the winning evidence, and checks it.
fn conclude(
    model: &Model,
    goals: &[Goal],
    finish: Finish<Evidence>,
    budget: &Budget,
) -> Result<Answers, Error> {
    if budget.options.control.is_cancelled() {
        return Err(Error::Cancelled);
    }
    let Finish {
        mut results,
        lanes: mut tried,
    } = finish;
    tried.dedup_by_key(|lane| lane.0);
    // One lane posts all its exact claims at one moment, so the winners among them share a certificate.
    let exact = results.iter().flatten().find_map(|result| {
        if let Evidence::Exact(it, _) = &result.1 {
            Some(it.clone())
        } else {
            None
        }
    });
    let techniques = Vec::from_iter(results.iter().map(|result| result.as_ref().map(|it| it.0)));
    let mut answers = Answers {
        answers: vec![Answer::Unknown; goals.len()],
        techniques,
        certificate: None,
        needs_solver: false,
        tried,
    };
    if results.iter().all(Option::is_none) {
        return Ok(answers);
    }
    let mut claims = Vec::new();
    for result in &mut results {
        claims.push(
            match result.take_if(|it| matches!(it.1, Evidence::Exact(..))) {
                Some((_, Evidence::Exact(certificate, claim))) => {
                    Some(certificate.claims[claim].clone())
                }
                _ => None,
            },
        );
    }
    let base = exact.map(Arc::unwrap_or_clone);
    let late = Options {
        timeout: Some(budget.time_left().max(GRACE)),
        memory_limit: None,
        ..budget.options.clone()
    };
    let budget = Budget::new(&late);
    let certificate = alone(&budget, |meter| {
        assemble(
            model,
            goals,
            base,
            claims,
            results,
            &mut answers.answers,
            meter,
        )
    })?;

    answers.needs_solver = certificate
        .invariants
        .iter()
        .any(|invariant| matches!(invariant, Invariant::Formulas(_)));
    let (bytes, closure) = (
        certificate.encode(),
        if answers.needs_solver {
            Closure::Both
        } else {
            Closure::Witness
        },
    );
    drop(certificate);
    self_check(model, &bytes, closure, budget.time_left(), &late)?;
    Ok(Answers {
        certificate: Some(bytes),
        ..answers
    })
}

/// The certificate with a claim for each answered goal, in order. `claims` are those that `exact` proves.
fn assemble(
    model: &Model,
    goals: &[Goal],
    exact: Option<Certificate>,
    claims: Vec<Option<Claim>>,
    results: Vec<Option<(Technique, Evidence)>>,
    answers: &mut [Answer],
    meter: &Meter,
) -> Counted<Certificate> {
    let mut builder = exact.map_or_else(|| Builder::new(model), Builder::extending);
    builder.certificate.claims.clear();
    let mut equation = None;
    for (((goal, claim), result), answer) in goals.iter().zip(claims).zip(results).zip(answers) {
        let claim = match (claim, goal, result.map(|it| it.1)) {
            (Some(claim), ..) => claim,
            (_, Goal::Reach(text, _), Some(Evidence::Derivation(derivation))) => {
                let fact = derivation.write(&mut builder);
                *answer = Answer::Reachable(derivation);
                Claim::Reachable {
                    query: text.clone(),
                    fact,
                }
            }
            (_, Goal::Reach(text, query), Some(Evidence::Equation)) => {
                let (equation, invariant) = equation.get_or_insert_with(|| {
                    let equation = Equation::new(model);
                    let invariant = equation.write(&mut builder);
                    (equation, invariant)
                });
                let cases = equation
                    .refute(&mut builder, query, meter)?
                    .unwrap_or_default();
                Claim::Unreachable {
                    query: text.clone(),
                    invariant: *invariant,
                    cases,
                }
            }
            (_, Goal::Reach(text, _), Some(Evidence::Below(ceilings, points))) => {
                let invariant = ceilings.write(model, &points, &mut builder, meter)?;
                Claim::Unreachable {
                    query: text.clone(),
                    invariant,
                    cases: Vec::new(),
                }
            }
            (_, Goal::Reach(text, _), Some(Evidence::Formulas(formulas))) => {
                let (invariants, formulas) = (
                    &mut builder.certificate.invariants,
                    Invariant::Formulas(formulas),
                );
                let invariant = invariants
                    .iter()
                    .position(|it| *it == formulas)
                    .unwrap_or_else(|| push(invariants, formulas));
                Claim::Unreachable {
                    query: text.clone(),
                    invariant,
                    cases: Vec::new(),
                }
            }
            _ => continue,
        };
        match &claim {
            Claim::Unreachable { .. } => *answer = Answer::Unreachable,
            Claim::Maximum { value, .. } => *answer = Answer::Maximum(value.clone()),
            Claim::Unbounded { .. } => *answer = Answer::Unbounded,
            Claim::Finite { .. } | Claim::Infinite { .. } => {
                *answer = Answer::Finite(matches!(claim, Claim::Finite { .. }))
            }
            _ => {}
        }
        builder.certificate.claims.push(claim);
    }
    let mut certificate = builder.certificate;
    trim(&mut certificate);
    Ok(certificate)
}
