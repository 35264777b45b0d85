//! `bvass check`: the checker, with what it cannot know about nets.

use std::path::Path;
use std::sync::Arc;

use bvass_checker::Verified;
use bvass_checker::cli::{self, Demands, Error, Exit, Expected, LimitFlags, Verdict};

use super::arguments::{Check, FinalFlag, Input};
use super::job::Job;
use super::properties;
use super::queries::warn;
use crate::audit::Checklist;
use crate::frontend::Subject;

/// A model, and the properties that a certificate is held to.
pub struct Gate {
    pub job: Job,
    pub subject: Arc<Subject>,
    pub properties: Checklist,
    pub wants_true: bool,
}

pub fn check(
    Check {
        properties,
        format,
        final_marking,
        mut arguments,
    }: Check,
) -> Result<Exit, Error> {
    let input = Input {
        model: arguments.model.clone(),
        format,
        json: arguments.json,
    };
    let opened = Gate::open(
        &input,
        &final_marking,
        properties.as_deref(),
        &mut arguments.demands,
        &arguments.limits,
    );
    let checked = opened.and_then(|gate| {
        gate.job.will_write(arguments.emit_smt.as_deref())?;
        let subject = &gate.subject;
        let dialect = subject.dialect(warn);
        cli::check(
            &arguments,
            &gate.job.clock,
            &subject.model,
            &dialect,
            |verified, bytes| gate.verdict(verified, bytes),
        )
    });
    checked.or_else(|error| cli::inconclusive(error, &arguments))
}

impl Gate {
    /// Reads the model and the properties. A net's own target becomes the query that is expected.
    pub fn open(
        input: &Input,
        final_marking: &FinalFlag,
        properties: Option<&Path>,
        demands: &mut Demands,
        limits: &LimitFlags,
    ) -> Result<Gate, Error> {
        let wants_true = demands.expect == Some(Expected::True);
        if wants_true && properties.is_none() {
            return Err(Error::usage("`--expect true` needs --properties"));
        }
        let mut job = Job::new(limits);
        job.clock.timeout = Some(demands.timeout);
        let subject = job.open_with(input, final_marking)?;
        if demands.query.is_none() && demands.expect.and_then(Expected::reachable).is_some() {
            demands.query = subject
                .net
                .as_ref()
                .and_then(|net| net.target())
                .map(str::to_owned);
        }
        let properties = match properties.map(Path::to_owned) {
            None => Checklist::default(),
            Some(path) => {
                let bytes = job.read(&path)?;
                let subject = subject.clone();
                job.prepare(move |limits| properties::parse(&subject, &path, &bytes, limits))?
            }
        };
        Ok(Gate {
            job,
            subject,
            properties,
            wants_true,
        })
    }

    fn verdict(&self, verified: Verified, bytes: &[u8]) -> Verdict {
        if let Err(failure) = self.subject.check_scope(&verified, bytes) {
            return Err(failure).into();
        }
        let findings = self
            .properties
            .judge_claims(&self.subject.model, &verified.claims);
        let failure = self.properties.shortfall(&findings, self.wants_true);
        let judged = self.properties.demands.iter().zip(&findings);
        Verdict {
            result: failure.map_or_else(|| Ok(self.subject.hide_helpers(verified)), Err),
            properties: judged
                .map(|(property, it)| property.contest_line(&it.answer))
                .collect(),
        }
    }
}
