//! Questions and their certified answers.

mod given;

use bvass_certificate::{BigInt, Certificate, Claim, Model, Quantity, Query, Text};
use bvass_checker::Closure;
pub use given::certify_invariant;

use crate::budget::Budget;
use crate::certify::{Certified, Finding, certify};
use crate::meter::{Counted, Meter};
use crate::model::flat::FlatNet;
use crate::search::race::{Finish, Lane, Share, race};
use crate::search::{Board, Evidence, Goal, directed, equation, exact, horn, net, pieces, targets};
use crate::self_check::{stopped, supervised, unlimited};
use crate::{Derivation, Error, Options, Strategy};

/// The searches that need no solver start once the exploration has had the time that most easy
/// questions take, and then leave it most of the machine.
const SIDE: Share = Share {
    start: 50_000,
    weight: 4,
};
/// z3 waits much longer. What it finds depends on its version, and its invariants need format 2 or a solver.
const SOLVER: Share = Share {
    start: 25_000_000,
    weight: 1,
};
/// With more counters than this the exact set is seldom found, so the searches on machine integers lead.
const FEW_COUNTERS: usize = 8;
/// The others then go this many times slower.
const SLOWDOWN: u64 = 8;
/// With few counters, the searches on machine integers wait as the other side searches do.
const BESIDE_EXPLORATION: Share = Share {
    start: SIDE.start,
    weight: 1,
};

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
    /// The state equation, with its linear and modular invariants, and traps.
    StateEquation,
    /// z3's engine for Horn clauses.
    HornClauses,
    /// A certificate or invariant that the caller gave.
    Given,
    /// Seeded walks, at random and towards the target. For a maximum, with the state equation.
    Walks,
    /// Listing all reachable configurations.
    Listing,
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
/// At a limit it returns the answers found so far, and [`Answer::Unknown`] for the rest.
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
    ask_promptly(model, None, questions, options, |answers| answers)
}

/// Answers `questions` from a certificate of the exact set, which is verified first. Nothing is explored.
pub fn ask_from(
    model: &Model,
    certificate: &[u8],
    questions: &[Question],
    options: &Options,
) -> Result<Answers, Error> {
    ask_promptly(model, Some(certificate), questions, options, |answers| {
        answers
    })
}

/// [`ask`], or with a certificate [`ask_from`]. `then` gets the result before the searches have
/// freed their memory, which can take seconds.
#[doc(hidden)]
pub fn ask_promptly<R>(
    model: &Model,
    from: Option<&[u8]>,
    questions: &[Question],
    options: &Options,
    then: impl FnOnce(Result<Answers, Error>) -> R,
) -> R {
    let budget = &Budget::new(options);
    let goals = match goals(model, questions, options) {
        Ok(goals) => goals,
        Err(error) => return then(Err(error)),
    };
    let is_racing = from.is_none() && options.strategy == Strategy::Auto;
    let flat = is_racing.then(|| net::flatten(model, &goals)).flatten();
    let lanes = match from.map(|certificate| verified_exact_set(model, certificate, budget)) {
        None => match &flat {
            Some(flat) => lanes_of_net(flat, &goals, options),
            None => lanes(model, &goals, options),
        },
        Some(Err(error)) => return then(Err(error)),
        Some(Ok(certificate)) => {
            let reuse = |meter: &Meter, board: &Board| {
                exact::reuse(model, &goals, certificate, meter, board)
            };
            vec![Lane::new(Technique::Given, Share::WHOLE, reuse)]
        }
    };
    race(budget, goals.len(), lanes, |finish| {
        conclude(model, &goals, finish, budget, then)
    })
}

fn lanes<'a>(model: &'a Model, goals: &'a [Goal], options: &Options) -> Vec<Lane<'a, Evidence>> {
    let explore = move |method, meter: &Meter, board: &Board| match method {
        exact::Method::Alone(Strategy::Pieces) => pieces::explore(model, goals, meter, board),
        _ => exact::explore(model, goals, method, meter, board),
    };
    let mut lanes = exact::lanes(model, options, exact::HeadStart::SHORT, explore);
    if options.strategy == Strategy::Auto && targets(goals).next().is_some() {
        type Search = fn(&Model, &[Goal], &Meter, &Board) -> Counted;
        let others: [(Technique, Share, Search); 3] = [
            (Technique::DirectedSearch, SIDE, directed::search),
            (Technique::StateEquation, SIDE, equation::search),
            (Technique::HornClauses, SOLVER, horn::search),
        ];
        for (technique, share, search) in others {
            lanes.push(Lane::new(technique, share, move |meter, board| {
                search(model, goals, meter, board)
            }));
        }
    }
    lanes
}

/// All the [`lanes`], and those of the searches on machine integers.
fn lanes_of_net<'a>(
    flat: &'a FlatNet,
    goals: &'a [Goal],
    options: &Options,
) -> Vec<Lane<'a, Evidence>> {
    let mut general = lanes(flat.model, goals, options);
    if flat.dimension() <= FEW_COUNTERS {
        general.extend(net::lanes(flat, goals, options, BESIDE_EXPLORATION));
        return general;
    }
    let mut lanes = net::lanes(flat, goals, options, Share::WHOLE);
    lanes.extend(general.into_iter().map(|lane| lane.slowed(SLOWDOWN)));
    lanes
}

/// Someone else's certificate, checked under the limits for inputs.
fn verified_exact_set(model: &Model, bytes: &[u8], budget: &Budget) -> Result<Certificate, Error> {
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

fn goals(model: &Model, questions: &[Question], options: &Options) -> Result<Vec<Goal>, Error> {
    let limits = &options.limits;
    let trimmed = |text: &str| Text(text.trim().to_owned());
    let goal = |question: &Question| {
        Ok(match question {
            Question::Reachable(text) => {
                Goal::Reach(trimmed(text), Query::parse(text, model, limits)?)
            }
            Question::Maximum(text) => {
                Goal::Maximum(trimmed(text), Quantity::parse(text, model, limits)?)
            }
            Question::Finite => Goal::Finite,
        })
    };
    questions.iter().map(goal).collect()
}

/// Certifies the winners of a race.
fn conclude<R>(
    model: &Model,
    goals: &[Goal],
    finish: Finish<Evidence>,
    budget: &Budget,
    then: impl FnOnce(Result<Answers, Error>) -> R,
) -> R {
    let tried = finish.tried();
    let mut techniques = vec![None; goals.len()];
    let mut findings = Vec::new();
    for (slot, won) in finish.results.into_iter().enumerate() {
        if let Some(won) = won {
            techniques[slot] = Some(won.technique);
            findings.push(Finding {
                slot,
                evidence: won.result,
            });
        }
    }
    let answers = |certified: Option<Certified>| {
        if budget.options.control.is_cancelled() {
            return Err(Error::Cancelled);
        }
        let mut result = Answers::unknown(goals.len(), tried);
        if let Some(certified) = certified {
            for (slot, answer) in certified.answers {
                result.answers[slot] = answer;
                result.techniques[slot] = techniques[slot].take();
            }
            result.certificate = Some(certified.bytes);
            result.needs_solver = certified.needs_solver;
        }
        // What is left was found, but a limit struck before it was checked.
        for (technique, failure) in &mut result.tried {
            if techniques.contains(&Some(*technique)) {
                *failure = budget.check().err();
            }
        }
        Ok(result)
    };
    certify(model, goals, findings, budget, |certified| {
        then(certified.and_then(answers))
    })
}

impl Answers {
    /// The limit that ended a search, if one did. A time limit or a cancellation is preferred to
    /// the memory limit, which may have ended only one search.
    pub(crate) fn limit(&self) -> Option<&Error> {
        let failures = self
            .tried
            .iter()
            .filter_map(|(_, failure)| failure.as_ref());
        let limits = failures.filter(|failure| failure.is_limit());
        limits.min_by_key(|limit| **limit == Error::Memory)
    }

    /// No answer to any of `count` questions.
    #[doc(hidden)]
    pub fn unknown(count: usize, tried: Vec<(Technique, Option<Error>)>) -> Answers {
        Answers {
            answers: vec![Answer::Unknown; count],
            techniques: vec![None; count],
            certificate: None,
            needs_solver: false,
            tried,
        }
    }
}
