//! Questions and their certified answers.

mod given;

use bvass_certificate::{Certificate, Claim, Model};
use bvass_checker::Closure;
pub use given::certify_invariant;

use crate::budget::Budget;
use crate::certify::{Certified, Finding, certify};
use crate::engine::{Board, Evidence, directed, equation, exact, horn, net, polyhedral};
use crate::model::goal::{self, Goal, targets};
use crate::proof::check::{stopped, supervised, unlimited};
use crate::scheduler::{Finish, Lane, Share, race};
use crate::ticks::{Counted, Ticker};
use crate::transform::flat::FlatNet;
use crate::{Answers, Error, Options, Question, Strategy, Technique};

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
    let goals = match goal::parse(model, questions, &options.limits) {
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
            let reuse = |ticker: &Ticker, board: &Board| {
                exact::reuse(model, &goals, certificate, ticker, board)
            };
            vec![Lane::new(Technique::Given, Share::WHOLE, reuse)]
        }
    };
    race(budget, goals.len(), lanes, |finish| {
        conclude(model, &goals, finish, budget, then)
    })
}

fn lanes<'a>(model: &'a Model, goals: &'a [Goal], options: &Options) -> Vec<Lane<'a, Evidence>> {
    let explore = move |method, ticker: &Ticker, board: &Board| match method {
        exact::Method::Alone(Strategy::Pieces) => polyhedral::explore(model, goals, ticker, board),
        _ => exact::explore(model, goals, method, ticker, board),
    };
    let mut lanes = exact::lanes(model, options, exact::HeadStart::SHORT, explore);
    if options.strategy == Strategy::Auto && targets(goals).next().is_some() {
        type Search = fn(&Model, &[Goal], &Ticker, &Board) -> Counted;
        let others: [(Technique, Share, Search); 3] = [
            (Technique::DirectedSearch, SIDE, directed::search),
            (Technique::StateEquation, SIDE, equation::search),
            (Technique::HornClauses, SOLVER, horn::search),
        ];
        for (technique, share, search) in others {
            lanes.push(Lane::new(technique, share, move |ticker, board| {
                search(model, goals, ticker, board)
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
