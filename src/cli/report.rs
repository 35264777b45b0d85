//! `bvass report`: a check, and a page about what it has found.

use std::path::PathBuf;
use std::sync::Arc;

use bvass_checker::Closure;
use bvass_checker::cli::{self, Error, Exit, note};
use clap::ValueEnum;

use super::arguments;
use super::check::Gate;
use super::job::{Job, decoded, failed};
use super::output::deliver;
use super::queries::warn;
use super::requirements;
use crate::audit::{Audit, Submission, evidence};
use crate::frontend::Subject;
use crate::output::report::{Invocation, Report};

pub fn run(mut arguments: arguments::Report) -> Result<Exit, Error> {
    let Gate {
        mut job,
        subject,
        properties,
        wants_true,
    } = Gate::open(
        &arguments.input,
        &arguments.final_marking,
        arguments.properties.as_deref(),
        &mut arguments.demands,
        &arguments.limits,
    )?;
    let bytes = job.read(&arguments.certificate)?;
    // The page needs the comments too, so the requirements are not left to the checker's own reading.
    let require = arguments.demands.require.take();
    let required = job.read_optional(require.as_deref())?;
    job.will_write(arguments.output.output.as_deref())?;
    let limits = job.options.limits.clone();
    let dialect = subject.dialect(warn);
    let mut options = cli::options(
        &arguments.demands,
        limits,
        &job.clock,
        &subject.model,
        &dialect,
    )?;

    let mut checklist = properties;
    if let Some((path, bytes)) = require.as_deref().zip(required) {
        let required = requirements::read(&job, &subject, path, &bytes)?;
        options.require = Some(required.requirements);
        checklist.demands.splice(..0, required.checklist.demands);
        checklist.preamble = required.checklist.preamble;
    }
    if let Some((written, query)) = arguments.demands.query.as_ref().zip(options.query.clone()) {
        checklist.add_query(written, query, options.expect);
    }
    let submission = Submission {
        subject: &subject,
        certificate: &bytes,
        options: &options,
        checklist,
        wants_true,
        keeps_findings: arguments.findings,
    };
    let verify = |options: &_| cli::verify_watched(&subject.model, &bytes, options, &job.clock);
    let audit = Audit::of(submission, verify)?;

    let failure = audit.failure.clone();
    let invocation = invocation(&arguments, require, options.closure);
    let page = page(&job, subject.clone(), &bytes, audit, invocation);
    let written =
        page.and_then(|page| deliver(&job, &arguments.output, arguments.input.json, &page));
    let Some(failure) = failure else {
        return written.map(|()| Exit::Done);
    };
    note(&failure.to_string());
    written.map_err(|error| match error.exit {
        // A limit on the page does not make a refuted demand an open one.
        Exit::NoVerdict => Error::new(Exit::of(&failure), error),
        _ => error,
    })?;
    Ok(Exit::of(&failure))
}

fn page(
    job: &Job,
    subject: Arc<Subject>,
    bytes: &[u8],
    audit: Audit,
    invocation: Invocation,
) -> Result<String, Error> {
    let certificate = Arc::new(decoded(bytes)?);
    let audit = Arc::new(audit);
    let evidence = {
        let (subject, certificate, audit) = (subject.clone(), certificate.clone(), audit.clone());
        job.search(move |options, deliver| {
            deliver(evidence(&subject, &certificate, &audit, options))
        })
    };
    let evidence = evidence.map_err(failed)?;
    job.render(move || {
        let report = Report {
            subject: &subject,
            certificate: &certificate,
            audit: &audit,
            evidence: &evidence,
            invocation: &invocation,
        };
        Ok(report.to_html())
    })
}

fn invocation(
    arguments: &arguments::Report,
    require: Option<PathBuf>,
    closure: Closure,
) -> Invocation {
    let format = arguments.input.format.input_format;
    Invocation {
        model: arguments.input.model.clone(),
        certificate: arguments.certificate.clone(),
        properties: arguments.properties.clone(),
        input_format: format.as_ref().and_then(value_name),
        final_marking: arguments.final_marking.written.clone(),
        query: arguments.demands.query.clone(),
        expect: arguments.demands.expect.as_ref().and_then(value_name),
        require,
        closure: value_name(&closure),
    }
}

fn value_name(value: &impl ValueEnum) -> Option<String> {
    Some(value.to_possible_value()?.get_name().to_owned())
}
