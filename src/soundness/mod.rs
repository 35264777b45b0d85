//! Classical soundness of a workflow net: the option to complete, proper completion, and no dead transition.
//!
//! This is for the command line and the Python package, and is not part of the library interface.

mod coverage;
mod diagnosis;
mod shorten;

use bvass_certificate::{Certificate, Claim, Model, Text};
use coverage::Coverage;
pub(crate) use diagnosis::deadlock;
pub use diagnosis::{Cause, Run, Wait};

use crate::budget::Budget;
use crate::engine::always::normal::PlainNet;
use crate::frontend::net::{Conditions, Net};
use crate::proof::builder::Builder;
use crate::proof::check::{by_witness, supervised};
use crate::proof::trim::trim;
use crate::{Answer, Answers, Derivation, Error, Options, Question, ask_promptly};

/// What is asked of a net for it to be sound.
pub struct Workflow(Conditions);

impl Workflow {
    /// Fails, in words, if the net has no final marking.
    pub fn of(net: &Net) -> Result<Workflow, String> {
        net.soundness().map(Workflow)
    }
}

/// Whether a net is sound. All but `Unknown` have passed the checker.
pub enum Verdict {
    Sound,
    /// This run cannot complete, or completes improperly.
    BadRun(Box<Run>),
    /// These transitions never fire. They go by number.
    DeadTransitions(Vec<usize>),
    Unknown,
}

/// A verdict, and what the search has found on the way.
pub struct Soundness {
    pub verdict: Verdict,
    /// Their certificate proves the verdict. If that is known, so is each of them.
    pub answers: Answers,
}

/// Decides whether `workflow`, whose net has the translation `model`, is sound. `then` gets the result before the
/// searches have freed their memory.
pub fn decide<R>(
    model: &Model,
    Workflow(conditions): &Workflow,
    options: &Options,
    then: impl FnOnce(Result<Soundness, Error>) -> R,
) -> R {
    let budget = &Budget::new(options);
    let net = PlainNet::of(model).filter(|net| has_same_transitions(net, conditions));
    // One pass fires most transitions. Asking for each would give each a derivation of its own.
    let cover = |net| budget.run(|ticker| Coverage::of(net, ticker));
    let coverage = match net.as_ref().map(cover).transpose() {
        Ok(coverage) => coverage,
        Err(error) => return then(Err(error)),
    };
    let is_covered = |transition: usize| {
        coverage
            .as_ref()
            .is_some_and(|coverage| coverage.enables(transition))
    };
    let unfired = Vec::from_iter(
        (0..conditions.enablings.len()).filter(|&transition| !is_covered(transition)),
    );

    let mut questions = vec![Question::AlwaysReachable(conditions.completion.clone())];
    if !conditions.is_proper_implied {
        questions.push(Question::Reachable(conditions.improper.clone()));
    }
    questions.extend(
        unfired
            .iter()
            .map(|&transition| Question::Reachable(conditions.enablings[transition].clone())),
    );
    let all = 0..questions.len();
    let options = Options {
        solver_free: true,
        timeout: options.timeout.map(|_| budget.time_left()),
        conjunctions: vec![all],
        ..options.clone()
    };
    let judge = Judge {
        model,
        conditions,
        net: net.as_ref(),
        coverage: coverage.as_ref(),
        unfired: &unfired,
        budget,
    };
    ask_promptly(model, None, &questions, &options, |answers| {
        then(answers.and_then(|answers| judge.conclude(answers)))
    })
}

/// Whether `net` numbers its transitions as the workflow does.
fn has_same_transitions(net: &PlainNet, conditions: &Conditions) -> bool {
    net.transitions.len() == conditions.enablings.len()
}

/// Says what goes wrong in a run of a workflow, as far as the limits allow.
pub(crate) struct Diagnoser<'a> {
    /// `None` if the net has several initial markings, or large constants.
    net: Option<&'a PlainNet<'a>>,
    conditions: &'a Conditions,
    budget: &'a Budget<'a>,
}

impl<'a> Diagnoser<'a> {
    pub fn new(net: Option<&'a PlainNet>, conditions: &'a Conditions, budget: &'a Budget) -> Self {
        Diagnoser {
            net: net.filter(|net| has_same_transitions(net, conditions)),
            conditions,
            budget,
        }
    }

    /// `counterexample` ends in a marking that cannot complete, or that is more than a final one.
    pub fn explain(&self, counterexample: &Derivation) -> Run {
        let explored = self.explored(counterexample);
        explored.unwrap_or_else(|| Run::unexplored(self.conditions, counterexample))
    }

    /// A shorter run that also gets stuck or leaves tokens over, if `run` does and one is found.
    pub fn shorten(&self, run: &Run) -> Option<Run> {
        if !matches!(run.cause, Cause::LeftOver(_) | Cause::Deadlock) {
            return None;
        }
        let net = self.net?;
        let shortened = self
            .budget
            .run(|ticker| shorten::shorten(net, self.conditions, &run.derivation, ticker));
        self.explored(&shortened.ok()??)
    }

    fn explored(&self, derivation: &Derivation) -> Option<Run> {
        let (net, conditions) = (self.net?, self.conditions);
        let explained =
            (self.budget).run(|ticker| diagnosis::explain(net, conditions, derivation, ticker));
        explained.ok()?
    }
}

/// Turns the answers to the questions of [`decide`] into a verdict, and completes its certificate.
struct Judge<'a> {
    model: &'a Model,
    conditions: &'a Conditions,
    net: Option<&'a PlainNet<'a>>,
    coverage: Option<&'a Coverage<'a>>,
    /// The transitions that the last questions are about.
    unfired: &'a [usize],
    budget: &'a Budget<'a>,
}

impl Judge<'_> {
    fn conclude(&self, mut answers: Answers) -> Result<Soundness, Error> {
        let (of_runs, of_transitions) = answers
            .answers
            .split_at(answers.answers.len() - self.unfired.len());
        let counterexample = of_runs.iter().find_map(|answer| match answer {
            Answer::NotAlwaysReachable(derivation) | Answer::Reachable(derivation) => {
                Some(derivation)
            }
            _ => None,
        });
        let answered = self.unfired.iter().zip(of_transitions);
        let dead = answered.filter(|(_, answer)| **answer == Answer::Unreachable);
        let dead = Vec::from_iter(dead.map(|(transition, _)| *transition));
        let certificate = &mut answers.certificate;
        let verdict = if let Some(counterexample) = counterexample {
            Verdict::BadRun(Box::new(self.bad_run(counterexample, certificate)?))
        } else if !dead.is_empty() {
            Verdict::DeadTransitions(dead)
        } else if answers.answers.contains(&Answer::Unknown) {
            let verdict = Verdict::Unknown;
            return Ok(Soundness { verdict, answers });
        } else {
            self.add_coverage(certificate)?;
            Verdict::Sound
        };
        answers.answers.retain(|answer| *answer != Answer::Unknown);
        Ok(Soundness { verdict, answers })
    }

    /// Adds the claims that the transitions which were not asked about can fire.
    fn add_coverage(&self, certificate: &mut Option<Vec<u8>>) -> Result<(), Error> {
        let Some(coverage) = self.coverage else {
            return Ok(());
        };
        self.add_claims(certificate, |builder| {
            let queries = self.conditions.enablings.iter();
            let facts = queries.zip(coverage.write(builder));
            facts
                .filter_map(|(query, fact)| Some((query, fact?)))
                .collect()
        })
    }

    /// What goes wrong in `counterexample`, or in a shorter run. The verdict stands even if a limit strikes now.
    fn bad_run(
        &self,
        counterexample: &Derivation,
        certificate: &mut Option<Vec<u8>>,
    ) -> Result<Run, Error> {
        let diagnoser = Diagnoser::new(self.net, self.conditions, self.budget);
        let run = diagnoser.explain(counterexample);
        let Some(shorter) = diagnoser.shorten(&run) else {
            return Ok(run);
        };
        // It does not pass through the marking that the certificate speaks of, so it gets a claim of its own.
        let query = match shorter.cause {
            Cause::LeftOver(_) => &self.conditions.improper,
            _ => &self.conditions.stuck,
        };
        match self.add_claims(certificate, |builder| {
            vec![(query, shorter.derivation.write(builder))]
        }) {
            Ok(()) => Ok(shorter),
            Err(limit) if limit.is_limit() => Ok(run),
            Err(error) => Err(error),
        }
    }

    /// Adds claims that queries are reachable, and checks the whole certificate again. `write` gives each query its fact.
    fn add_claims<'q>(
        &self,
        bytes: &mut Option<Vec<u8>>,
        write: impl FnOnce(&mut Builder) -> Vec<(&'q String, usize)>,
    ) -> Result<(), Error> {
        let decoded = Certificate::decode(bytes.as_deref().unwrap_or_default());
        let mut builder =
            Builder::extending(decoded.map_err(|error| Error::Internal(error.to_string()))?);
        for (text, fact) in write(&mut builder) {
            let query = Text(text.clone());
            builder
                .certificate
                .claims
                .push(Claim::Reachable { query, fact });
        }
        let mut certificate = builder.certificate;
        certificate.extended = true;
        trim(&mut certificate);
        let extended = certificate.encode();
        let check = |monitor| by_witness(self.model, &extended, self.budget, monitor);
        supervised(check, || self.budget.check_grace(), Result::flatten)?;
        *bytes = Some(extended);
        Ok(())
    }
}
