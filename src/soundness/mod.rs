//! Classical soundness of a workflow net: the option to complete, proper completion, and no dead transition.
//!
//! This is for the command line and the Python package, and is not part of the library interface.

mod coverage;
mod diagnosis;

use bvass_certificate::{Certificate, Claim, Model, Text};
use coverage::Coverage;
pub use diagnosis::{Cause, Run, Wait};

use crate::budget::Budget;
use crate::engine::always::normal::PlainNet;
use crate::frontend::net::{Conditions, Net};
use crate::proof::builder::Builder;
use crate::proof::check::{by_witness, supervised};
use crate::proof::trim::trim;
use crate::{Answer, Answers, Error, Options, Question, ask_promptly};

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
    BadRun(Run),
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
    let net = PlainNet::of(model).filter(|net| net.transitions.len() == conditions.enablings.len());
    // One pass fires most transitions. Asking for each would give each a derivation of its own.
    let coverage = match net
        .as_ref()
        .map(|net| budget.run(|ticker| Coverage::of(net, ticker)))
        .transpose()
    {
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
    questions.extend(conditions.improper.clone().map(Question::Reachable));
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

struct Judge<'a> {
    model: &'a Model,
    conditions: &'a Conditions,
    /// `None` if the net has several initial markings, or large constants.
    net: Option<&'a PlainNet<'a>>,
    coverage: Option<&'a Coverage<'a>>,
    /// The transitions that the last questions are about.
    unfired: &'a [usize],
    budget: &'a Budget<'a>,
}

impl Judge<'_> {
    fn conclude(&self, mut answers: Answers) -> Result<Soundness, Error> {
        let verdict = self.verdict(&answers.answers);
        match verdict {
            Verdict::Sound => self.add_coverage(&mut answers)?,
            Verdict::BadRun(_) | Verdict::DeadTransitions(_) => {
                answers.answers.retain(|answer| *answer != Answer::Unknown)
            }
            Verdict::Unknown => {}
        }
        Ok(Soundness { verdict, answers })
    }

    fn verdict(&self, answers: &[Answer]) -> Verdict {
        let (of_runs, of_transitions) = answers.split_at(answers.len() - self.unfired.len());
        for answer in of_runs {
            if let Answer::NotAlwaysReachable(derivation) | Answer::Reachable(derivation) = answer {
                return Verdict::BadRun(diagnosis::explain(
                    self.net,
                    self.conditions,
                    derivation,
                    self.budget,
                ));
            }
        }
        let answered = self.unfired.iter().zip(of_transitions);
        let dead = answered.filter(|(_, answer)| **answer == Answer::Unreachable);
        let dead = Vec::from_iter(dead.map(|(transition, _)| *transition));
        if !dead.is_empty() {
            Verdict::DeadTransitions(dead)
        } else if answers.contains(&Answer::Unknown) {
            Verdict::Unknown
        } else {
            Verdict::Sound
        }
    }

    /// Adds a claim for each transition that the coverage enables, and checks the whole certificate again.
    fn add_coverage(&self, answers: &mut Answers) -> Result<(), Error> {
        let (Some(coverage), Some(bytes)) = (self.coverage, &answers.certificate) else {
            return Ok(());
        };
        let decoded =
            Certificate::decode(bytes).map_err(|error| Error::Internal(error.to_string()))?;
        let mut builder = Builder::extending(decoded);
        let facts = coverage.write(&mut builder);
        let mut certificate = builder.certificate;
        for (text, fact) in self.conditions.enablings.iter().zip(facts) {
            let query = Text(text.clone());
            certificate
                .claims
                .extend(fact.map(|fact| Claim::Reachable { query, fact }));
        }
        certificate.extended = true;
        trim(&mut certificate);
        let bytes = certificate.encode();
        let check = |monitor| by_witness(self.model, &bytes, self.budget, monitor);
        supervised(check, || self.budget.check_grace(), Result::flatten)?;
        answers.certificate = Some(bytes);
        Ok(())
    }
}
