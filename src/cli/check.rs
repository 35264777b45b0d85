//! `bvass check` and `bvass report`: the checker, with what it cannot know about nets.

use std::path::Path;
use std::sync::Arc;

use bvass_certificate::text::escaped;
use bvass_certificate::{Certificate, Model};
use bvass_checker::cli::{self, Demands, Error, Exit, Expected, LimitFlags, Verdict, note};
use bvass_checker::{Closure, Failure, Verified};
use clap::ValueEnum;

use super::arguments::{self, Check, FinalFlag, Input};
use super::job::{Job, decoded, failed};
use super::output::deliver;
use super::properties;
use super::queries::warn;
use crate::audit::{Checklist, ClaimIndex};
use crate::frontend::Subject;
use crate::output::report::{PropertyRow, Report};
use crate::output::{self};
use crate::transform::split;
use crate::{Derivation, Options};

/// A model, and the properties that a certificate is held to.
struct Gate {
    job: Job,
    subject: Arc<Subject>,
    properties: Checklist,
    wants_true: bool,
}

/// What a valid certificate says about the properties.
struct Judged {
    rows: Vec<PropertyRow>,
    /// Why that falls short, if it does.
    failure: Option<Failure>,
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

pub fn report(mut arguments: arguments::Report) -> Result<Exit, Error> {
    let properties = arguments.properties.as_deref();
    let mut gate = Gate::open(
        &arguments.input,
        &arguments.final_marking,
        properties,
        &mut arguments.demands,
        &arguments.limits,
    )?;
    let bytes = gate.job.read(&arguments.certificate)?;
    gate.job.also_reads(arguments.demands.require.as_deref());
    let Gate { job, subject, .. } = &gate;
    job.will_write(arguments.output.output.as_deref())?;
    let dialect = subject.dialect(warn);
    let options = cli::options(
        &arguments.demands,
        job.options.limits.clone(),
        &job.clock,
        &subject.model,
        &dialect,
    )?;
    let verified = cli::verify_watched(&subject.model, &bytes, &options, &job.clock)?;
    subject.check_scope(&verified, &bytes)?;
    let Judged { rows, failure } = gate.judge(&verified);
    // A property that cannot be asked does not spoil what the report says about the others.
    if let Some(rejection @ Failure::Rejected(_)) = failure {
        return Err(rejection.into());
    }

    let certificate = Arc::new(decoded(&bytes)?);
    let (model, copy) = (subject.model.clone(), certificate.clone());
    let derivations =
        job.search(move |options, deliver| deliver(derivations(&model, &copy, options)));
    let derivations = derivations.map_err(failed)?;
    let model_name = file_name(&arguments.input.model);
    let recheck = recheck_command(&arguments, subject, options.closure);
    let recheck_in_coq = coq_commands(&arguments, subject);
    let subject = subject.clone();
    let page = job.render(move || {
        let report = Report {
            subject: &subject,
            model_name: &model_name,
            certificate: &certificate,
            verified: &subject.hide_helpers(verified),
            derivations: &derivations,
            requirements: options
                .require
                .as_ref()
                .map_or(&[], |requirements| requirements.lines()),
            properties: &rows,
            recheck: &recheck,
            recheck_in_coq: &recheck_in_coq,
        };
        Ok(report.to_html())
    })?;
    deliver(job, &arguments.output, arguments.input.json, &page)?;
    Ok(failure.map_or(Exit::Done, |failure| {
        note(&failure.to_string());
        Exit::of(&failure)
    }))
}

impl Gate {
    /// Reads the model and the properties. A net's own target becomes the query that is expected.
    fn open(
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
        job.final_marking.clone_from(&final_marking.written);
        let subject = job.open(input)?;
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
        let Judged { rows, failure } = self.judge(&verified);
        let lines = self
            .properties
            .demands
            .iter()
            .zip(&rows)
            .map(|(property, row)| property.contest_line(&row.verdict));
        Verdict {
            result: failure.map_or_else(|| Ok(self.subject.hide_helpers(verified)), Err),
            properties: lines.collect(),
        }
    }

    fn judge(&self, verified: &Verified) -> Judged {
        let index = ClaimIndex::of(&self.subject.model, &verified.claims);
        let findings = self.properties.judge_claims(&index);
        let failure = self.properties.shortfall(&findings, self.wants_true);
        let mut rows = Vec::new();
        for (property, finding) in self.properties.demands.iter().zip(findings) {
            let claims = finding.grounds.iter().filter_map(|it| it.evidence);
            let obstacle = property.obstacle().map(str::to_owned);
            rows.push(PropertyRow {
                id: property.id().unwrap_or_default().to_owned(),
                evidence: obstacle.map_or_else(|| Ok(claims.collect()), Err),
                verdict: finding.answer,
            });
        }
        Judged { rows, failure }
    }
}

/// For each claim, its derivation by the rules of `model` if it has one.
fn derivations(
    model: &Model,
    certificate: &Certificate,
    options: &Options,
) -> Result<Vec<Option<Derivation>>, crate::Error> {
    let proof_model = certificate.proof_model(model);
    let mut derivations = output::derivations(&proof_model, certificate, options)?;
    if certificate.split {
        for derivation in derivations.iter_mut().flatten() {
            *derivation = split::lift(model, &proof_model, derivation);
        }
    }
    Ok(derivations)
}

/// A filed report is read on other machines, so it names files without their folders.
fn file_name(path: &Path) -> String {
    escaped(&path.file_name().unwrap_or_default().to_string_lossy())
}

fn quoted(word: &str) -> String {
    shlex::try_quote(word).unwrap_or_default().into_owned()
}

/// A file as a word of a shell command.
fn file(path: &Path) -> String {
    match file_name(path) {
        name if name.starts_with('-') && !cli::is_standard(path) => quoted(&format!("./{name}")),
        name => quoted(&name),
    }
}

/// The shell commands that give the certificate to `bvass-check-coq`, which reads only native models.
fn coq_commands(arguments: &arguments::Report, subject: &Subject) -> Vec<String> {
    let model = file(&arguments.input.model);
    let certificate = file(&arguments.certificate);
    if subject.net.is_none() {
        let mut check = format!("bvass-check-coq {model} {certificate}");
        if let Some(requirements) = &arguments.demands.require {
            check += &format!(" --require {}", file(requirements));
        }
        return vec![check];
    }
    let mut flags = String::new();
    let format = arguments.input.format.input_format;
    if let Some(name) = format.as_ref().and_then(value_name) {
        flags += &format!(" --input-format {name}");
    }
    let mut commands = vec![format!("bvass convert {model} -o converted.bvass{flags}")];
    let mut check = format!("bvass-check-coq converted.bvass {certificate}");
    if let Some(requirements) = arguments.demands.require.as_deref().map(file) {
        if let Some(marking) = &arguments.final_marking.written {
            flags += &format!(" --final {}", quoted(marking));
        }
        commands.push(format!(
            "bvass convert {model} --require {requirements} -o converted.require{flags}"
        ));
        check += " --require converted.require";
    }
    commands.push(check);
    commands
}

/// The shell command that makes the same demands of the same certificate.
fn recheck_command(arguments: &arguments::Report, subject: &Subject, closure: Closure) -> String {
    let program = if subject.net.is_some() {
        "bvass check"
    } else {
        "bvass-check"
    };
    let demands = &arguments.demands;
    // bvass-check reads only native models, whatever their name.
    let format = arguments.input.format.input_format;
    let net_format = format.filter(|_| subject.net.is_some());
    let flags = [
        ("input-format", net_format.as_ref().and_then(value_name)),
        (
            "final",
            arguments.final_marking.written.as_deref().map(quoted),
        ),
        ("closure", value_name(&closure)),
        ("require", demands.require.as_deref().map(file)),
        ("properties", arguments.properties.as_deref().map(file)),
        (
            "query",
            demands
                .query
                .as_deref()
                .map(|query| quoted(&subject.scoped(query))),
        ),
        ("expect", demands.expect.as_ref().and_then(value_name)),
    ];
    let mut command = format!(
        "{program} {} {}",
        file(&arguments.input.model),
        file(&arguments.certificate)
    );
    for (flag, value) in flags {
        command.extend(value.map(|value| format!(" --{flag} {value}")));
    }
    command
}

fn value_name(value: &impl ValueEnum) -> Option<String> {
    Some(value.to_possible_value()?.get_name().to_owned())
}
