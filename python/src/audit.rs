//! Files of requirements and of properties.

use std::cell::RefCell;

use bvass::audit::{Checklist, Demand, Finding, Origin, Status};
use bvass::cli::LONGEST_OPEN_SEARCH;
use bvass::{Answer, Limits, Question};
use bvass_certificate::text::decode;
use bvass_checker::Requirements;
use bvass_checker::cli::within_size;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::errors::{of_syntax, past_limit, reworded, warn};
use crate::model::Subject;
use crate::questions::{ask, tried, with_derivation};
use crate::settings;
use crate::values::{Object, Record, tuple};

/// The bytes of a file or of an argument, and what an error calls it.
#[derive(FromPyObject)]
pub struct Source {
    name: String,
    text: Vec<u8>,
}

/// The arguments `require` and `properties`.
#[derive(FromPyObject)]
pub struct Sources {
    require: Option<Source>,
    properties: Option<Source>,
}

/// What those ask.
#[derive(Default)]
pub struct Asked {
    pub requirements: Option<Requirements>,
    pub checklist: Checklist,
}

impl Sources {
    pub fn read(self, py: Python, subject: &Subject, limits: &Limits) -> PyResult<Asked> {
        let subject = &subject.inner;
        let mut asked = Asked::default();
        for Source { name, text } in self.require.iter().chain(&self.properties) {
            within_size(name, text, limits).map_err(past_limit)?;
        }
        if let Some(Source { name, text }) = self.require {
            let text = decode(&text).map_err(|error| of_syntax(&name, error))?;
            let warnings = RefCell::new(Vec::new());
            let dialect = subject.dialect(|found| warnings.borrow_mut().extend(found));
            let parsed = Requirements::parse_with(&text, &subject.model, limits, &dialect);
            warn(py, warnings.take())?;
            let requirements = parsed.map_err(|error| of_syntax(&name, error))?;
            asked.checklist.require(&requirements, &text);
            asked.requirements = Some(requirements);
        }
        if let Some(Source { name, text }) = self.properties {
            let no_net =
                || PyValueError::new_err("properties are about a net, and this is a native model");
            let net = subject.net.as_ref().ok_or_else(no_net)?;
            let parsed = py.detach(|| net.properties(&text, limits));
            let properties = parsed.map_err(|error| of_syntax(&name, error))?;
            warn(
                py,
                properties
                    .iter()
                    .flat_map(|it| it.warnings.clone())
                    .collect(),
            )?;
            let located = |error: &_| reworded(format!("{name}:{error}"));
            asked
                .checklist
                .add_properties(subject, properties, limits, located);
        }
        Ok(asked)
    }
}

/// The findings, and why any is unknown if one is.
#[pyfunction]
pub fn audit<'py>(
    py: Python<'py>,
    subject: &Subject,
    sources: Sources,
    timeout: Option<f64>,
    memory_limit: Option<u64>,
    solver_free: bool,
    newest_format: u32,
) -> PyResult<(Object<'py>, Option<Vec<String>>)> {
    let checklist = sources.read(py, subject, &subject.limits)?.checklist;
    let questions = checklist.questions();
    let mut options = settings::search(&subject.limits, timeout, memory_limit)?;
    options.solver_free = solver_free;
    options.newest_format = newest_format;
    options.conjunctions = checklist.slots();
    if questions
        .iter()
        .any(|it| matches!(it, Question::AlwaysReachable(_)))
    {
        options.timeout = options.timeout.or(Some(LONGEST_OPEN_SEARCH));
    }
    let result = ask(py, subject, questions, options)?;

    let findings = checklist.judge(&result.answers);
    let with_run = |(demand, finding): (&Demand, &Finding)| {
        let record = record(py, demand, finding)?;
        match finding.decisive.map(|slot| &result.answers[slot]) {
            Some(Answer::Reachable(derivation) | Answer::NotAlwaysReachable(derivation)) => {
                with_derivation(py, record, &subject.inner, derivation)?.build()
            }
            _ => record.build(),
        }
    };
    let audit = Record::new(py, "Audit")
        .with(
            "findings",
            tuple(py, checklist.demands.iter().zip(&findings), with_run)?,
        )?
        .with(
            "certificate",
            result.certificate.as_deref().unwrap_or_default(),
        )?
        .with("needs_solver", result.needs_solver)?;
    let is_open = findings.iter().any(|it| it.status == Status::Unknown);
    let obstacle = |demand: &Demand| Some(format!("{}: {}", demand.name(), demand.obstacle()?));
    let obstacles = checklist.demands.iter().filter_map(obstacle);
    Ok((
        audit.build()?,
        is_open.then(|| obstacles.chain(tried(&result)).collect()),
    ))
}

/// A finding, without its run.
pub fn record<'py>(py: Python<'py>, demand: &Demand, finding: &Finding) -> PyResult<Record<'py>> {
    let line = match demand.origin {
        Origin::Line(number) => Some(number),
        _ => None,
    };
    Record::new(py, "Finding")
        .with("asked", &demand.wording)?
        .with("verdict", finding.status.word())?
        .with("answer", &finding.answer)?
        .with("line", line)?
        .with("id", demand.id())?
        .with("comment", &demand.comment)?
        .with("remark", finding.remark.as_deref().or(demand.obstacle()))
}
