//! The run behind a finding, taken from the certificate, and what is wrong at its end.

use std::borrow::Cow;
use std::cell::OnceCell;

use bvass_certificate::{Certificate, Claim};
use bvass_checker::Proved;

use super::{Audit, Demand, Finding};
use crate::budget::Budget;
use crate::engine::always::normal::PlainNet;
use crate::frontend::Subject;
use crate::frontend::net::{Conditions, Outcome};
use crate::proof::facts::{Fact, evaluate};
use crate::proof::unwind::unwind;
use crate::soundness::{Diagnoser, Run, Verdict, deadlock};
use crate::transform::split;
use crate::{Derivation, Error, Model, Options, Vector};

/// Only so many findings get their run, the most urgent first.
const MOST_RUNS: usize = 100;

/// What a reader can be shown of a finding.
pub enum Evidence {
    None,
    /// It leads to the configuration that settles the finding.
    Derivation(Derivation),
    /// It leads to a marking that enables no transition.
    Deadlock(Box<Run>),
    /// Why a workflow is not sound, or cannot always finish.
    Flaw(Verdict),
    /// There is a run, but too many findings have one.
    LeftOut,
}

/// The evidence for each finding of `audit`, which has verified `certificate`.
pub fn evidence(
    subject: &Subject,
    certificate: &Certificate,
    audit: &Audit,
    options: &Options,
) -> Result<Vec<Evidence>, Error> {
    let mut reader = Reader {
        subject,
        certificate,
        claims: &audit.verified.claims,
        proof_model: certificate.proof_model(&subject.model),
        facts: Vec::new(),
        net: subject
            .net
            .as_ref()
            .and_then(|_| PlainNet::of(&subject.model)),
        conditions: OnceCell::new(),
        budget: &Budget::new(options),
        runs: 0,
    };
    let mut all = Vec::from_iter(audit.findings.iter().map(|_| Evidence::None));
    for position in audit.by_urgency() {
        all[position] = reader.evidence(
            &audit.checklist.demands[position],
            &audit.findings[position],
        )?;
    }
    Ok(all)
}

struct Reader<'a> {
    subject: &'a Subject,
    certificate: &'a Certificate,
    claims: &'a [Proved],
    proof_model: Cow<'a, Model>,
    /// What each step of the certificate proves. It is empty until a run is needed.
    facts: Vec<Fact>,
    net: Option<PlainNet<'a>>,
    /// The conditions of soundness. They are made on demand, since they have a query for each transition.
    conditions: OnceCell<Option<Conditions>>,
    budget: &'a Budget<'a>,
    /// How many findings with a run have been seen.
    runs: usize,
}

impl Reader<'_> {
    fn evidence(&mut self, demand: &Demand, finding: &Finding) -> Result<Evidence, Error> {
        let Some(claim) = finding.decisive else {
            return Ok(Evidence::None);
        };
        if demand.is_soundness() && finding.grounds[0].outcome == Outcome::Unreachable {
            return Ok(self.dead_transitions(demand, finding));
        }
        let Some(fact) = fact_of(&self.certificate.claims[claim]) else {
            return Ok(Evidence::None);
        };
        self.runs += 1;
        if self.runs > MOST_RUNS {
            return Ok(Evidence::LeftOut);
        }
        let derivation = self.derivation(fact)?;
        let claim = &self.claims[claim];
        if (demand.is_soundness() || self.denies_completion(claim))
            && let Some(run) = self.bad_run(&derivation)
        {
            return Ok(Evidence::Flaw(Verdict::BadRun(Box::new(run))));
        }
        if let (Proved::Answer { text, .. }, Some(net)) = (claim, &self.net)
            && text.contains("deadlock")
            && let Some(written) = &self.subject.net
            && let Some(run) = deadlock(net, written.own_places().len(), &derivation)
        {
            return Ok(Evidence::Deadlock(Box::new(run)));
        }
        Ok(Evidence::Derivation(derivation))
    }

    /// The last questions of `sound` are whether each transition can fire.
    fn dead_transitions(&self, demand: &Demand, finding: &Finding) -> Evidence {
        let Some(net) = &self.subject.net else {
            return Evidence::None;
        };
        let first = demand.questions.len() - net.transition_count();
        let dead = finding.grounds.iter().map(|ground| ground.question - first);
        Evidence::Flaw(Verdict::DeadTransitions(dead.collect()))
    }

    /// `None` unless the subject is a net with a final marking.
    fn conditions(&self) -> Option<&Conditions> {
        let of_net = || self.subject.net.as_ref()?.soundness().ok();
        self.conditions.get_or_init(of_net).as_ref()
    }

    /// Whether `claim` says that a final marking is not always reachable.
    fn denies_completion(&self, claim: &Proved) -> bool {
        let Proved::AlwaysReachable { text, .. } = claim else {
            return false;
        };
        self.conditions().is_some_and(|conditions| {
            *text == conditions.completion || *text == self.subject.query("final").text
        })
    }

    /// What `bvass soundness` makes of `counterexample`.
    fn bad_run(&self, counterexample: &Derivation) -> Option<Run> {
        let diagnoser = Diagnoser::new(self.net.as_ref(), self.conditions()?, self.budget);
        let run = diagnoser.explain(counterexample);
        Some(diagnoser.shorten(&run).unwrap_or(run))
    }

    /// The derivation of the base of `fact`, by the rules of the model as written.
    fn derivation(&mut self, fact: usize) -> Result<Derivation, Error> {
        let (model, certificate) = (&*self.proof_model, self.certificate);
        evaluate(model, certificate, &mut self.facts);
        let point = (fact, Vector::default());
        let found =
            (self.budget).run(|ticker| unwind(model, certificate, &self.facts, point, ticker))?;
        if certificate.split {
            return Ok(split::lift(&self.subject.model, model, &found));
        }
        Ok(found)
    }
}

/// The step that proves the configuration of `claim`, if it has one.
fn fact_of(claim: &Claim) -> Option<usize> {
    match claim {
        Claim::Reachable { fact, .. }
        | Claim::NotAlwaysReachable { fact, .. }
        | Claim::Maximum { fact, .. }
        | Claim::ArguedMaximum { fact, .. } => Some(*fact),
        _ => None,
    }
}
