//! Queries, bounds and soundness.

use bvass::cli::{LONGEST_OPEN_SEARCH, default_timeout, has_unknown, is_finite};
use bvass::net::Net;
use bvass::output::{soundness as shown, text};
use bvass::soundness::{Verdict, Workflow, decide};
use bvass::{Answer, Answers, BigInt, Derivation, Options, Question, Stretch};
use bvass_certificate::Query;
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict, PyTuple};

use crate::errors::{of_search, of_syntax, reworded, warn};
use crate::model::Subject;
use crate::settings;
use crate::values::{Object, Record, Values, integer};
use crate::waiting::searched;

/// For each query its answer or `None`, and how each search ended.
#[pyfunction]
pub fn query<'py>(
    py: Python<'py>,
    subject: &Subject,
    queries: Vec<String>,
    timeout: Option<f64>,
    memory_limit: Option<u64>,
    solver_free: bool,
    newest_format: u32,
) -> PyResult<(Vec<Option<Object<'py>>>, Vec<String>)> {
    let mut options = settings::search(&subject.limits, timeout, memory_limit)?;
    options.solver_free = solver_free;
    options.newest_format = newest_format;
    let queries = translated(py, subject, &queries)?;
    let questions = queries.iter().cloned().map(Question::Reachable).collect();
    let result = ask(py, subject, questions, options)?;

    let certificate = result.certificate.as_ref();
    let certificate = certificate.map(|bytes| PyBytes::new(py, bytes));
    let mut answers = Vec::new();
    for (position, answer) in result.answers.iter().enumerate() {
        let record = Record::new(py, "Answer")
            .with("query", queries[position].trim())?
            .with("reachable", matches!(answer, Answer::Reachable(_)))?
            .with(
                "technique",
                result.techniques[position].map(text::technique),
            )?
            .with("certificate", &certificate)?
            .with("needs_solver", result.needs_solver)?;
        answers.push(match answer {
            Answer::Reachable(derivation) => {
                Some(with_derivation(py, record, &subject.inner, derivation)?.build()?)
            }
            Answer::Unreachable => Some(record.build()?),
            _ => None,
        });
    }
    Ok((answers, tried(&result)))
}

/// Whether `query` is always reachable, or `None`; and how each search ended.
#[pyfunction]
pub fn always_reachable<'py>(
    py: Python<'py>,
    subject: &Subject,
    query: String,
    timeout: Option<f64>,
    memory_limit: Option<u64>,
) -> PyResult<(Option<Object<'py>>, Vec<String>)> {
    let mut options = settings::search(&subject.limits, timeout, memory_limit)?;
    options.timeout = options.timeout.or(Some(LONGEST_OPEN_SEARCH));
    let query = translated(py, subject, &[query])?.concat();
    let result = ask(
        py,
        subject,
        vec![Question::AlwaysReachable(query.clone())],
        options,
    )?;
    let record = Record::new(py, "AlwaysAnswer")
        .with("query", query.trim())?
        .with("always", result.answers[0] == Answer::AlwaysReachable)?
        .with("technique", result.techniques[0].map(text::technique))?
        .with("certificate", result.certificate.as_deref())?;
    let answer = match &result.answers[0] {
        Answer::AlwaysReachable => Some(record),
        Answer::NotAlwaysReachable(derivation) => {
            Some(with_derivation(py, record, &subject.inner, derivation)?)
        }
        _ => None,
    };
    Ok((answer.map(Record::build).transpose()?, tried(&result)))
}

/// Whether the net is sound, or `None`; and how each search ended.
#[pyfunction]
pub fn soundness<'py>(
    py: Python<'py>,
    subject: &Subject,
    timeout: Option<f64>,
    memory_limit: Option<u64>,
) -> PyResult<(Option<Object<'py>>, Vec<String>)> {
    let mut options = settings::search(&subject.limits, timeout, memory_limit)?;
    options.timeout = options.timeout.or(Some(LONGEST_OPEN_SEARCH));
    let subject = &subject.inner;
    let net = subject
        .net
        .as_ref()
        .ok_or("soundness is about a net; of a native model, ask `always_reachable`");
    let workflow = net.map_err(str::to_owned).and_then(Workflow::of);
    let workflow = workflow.map_err(|cause| PyValueError::new_err(reworded(cause)))?;
    let model = subject.model.clone();
    let result = searched(py, options, move |options, deliver| {
        decide(&model, &workflow, options, |result| {
            deliver(result.map_err(of_search))
        });
    })?;
    let record = Record::new(py, "Soundness")
        .with("sound", matches!(result.verdict, Verdict::Sound))?
        .with("certificate", result.answers.certificate.as_deref())?
        .with("flaw", shown::flaw(&result.verdict))?
        .with("reason", shown::reason(subject, &result.verdict))?;
    let verdict = match &result.verdict {
        Verdict::Sound => Some(record),
        Verdict::BadRun(run) => Some(with_derivation(py, record, subject, &run.derivation)?),
        Verdict::DeadTransitions(dead) => Some(record.with(
            "dead_transitions",
            PyTuple::new(py, shown::ids(subject, dead))?,
        )?),
        Verdict::Unknown => None,
    };
    Ok((
        verdict.map(Record::build).transpose()?,
        tried(&result.answers),
    ))
}

/// The bounds that are proved, and how each search ended if any is not.
#[pyfunction]
pub fn bounds<'py>(
    py: Python<'py>,
    subject: &Subject,
    timeout: Option<f64>,
    memory_limit: Option<u64>,
    newest_format: u32,
) -> PyResult<(Object<'py>, Option<Vec<String>>)> {
    let mut options = settings::search(&subject.limits, timeout, memory_limit)?;
    options.newest_format = newest_format;
    let result = ask(py, subject, subject.inner.bounds_questions(), options)?;

    let model = &subject.inner.model;
    let maxima = PyDict::new(py);
    let mut unreachable = Vec::new();
    let rows = result.answers.chunks(model.counters().len());
    for (state, row) in subject.inner.shown_states().zip(rows) {
        if row.contains(&Answer::Unreachable) {
            unreachable.push(model.state_name(state));
            continue;
        }
        let of_state = PyDict::new(py);
        for (counter, answer) in model.counters().zip(row) {
            match answer {
                Answer::Maximum(value) => of_state.set_item(counter, integer(py, value)?)?,
                Answer::Unbounded => of_state.set_item(counter, f64::INFINITY)?,
                _ => {}
            }
        }
        maxima.set_item(model.state_name(state), of_state)?;
    }
    let bounds = Record::new(py, "Bounds")
        .with("maxima", maxima)?
        .with("unreachable", PyTuple::new(py, unreachable)?)?
        .with("finite", is_finite(&result))?
        .with(
            "certificate",
            result.certificate.as_deref().unwrap_or_default(),
        )?
        .build()?;
    Ok((bounds, has_unknown(&result).then(|| tried(&result))))
}

/// The queries as they are asked of the model. An error has its column in what was written.
fn translated(py: Python, subject: &Subject, queries: &[String]) -> PyResult<Vec<String>> {
    let mut texts = Vec::new();
    for (position, written) in queries.iter().enumerate() {
        let written = written.trim_end();
        let source = match queries.len() {
            1 => "query".to_owned(),
            _ => format!("queries[{position}]"),
        };
        let translation = py.detach(|| subject.inner.query(written));
        let mut warnings = Vec::new();
        let text = translation.into_text(|found| warnings = found);
        let text = text.map_err(|error| of_syntax(&source, error))?;
        warn(py, warnings)?;
        let parsed = py.detach(|| Query::parse(&text, &subject.inner.model, &subject.limits));
        parsed.map_err(|error| of_syntax(&source, error.moved(&text, written)))?;
        texts.push(text);
    }
    Ok(texts)
}

pub fn ask(
    py: Python,
    subject: &Subject,
    questions: Vec<Question>,
    mut options: Options,
) -> PyResult<Answers> {
    let model = subject.inner.model.clone();
    options.timeout = options.timeout.or(default_timeout(&model));
    searched(py, options, move |options, deliver| {
        bvass::ask_promptly(&model, None, &questions, options, |result| {
            deliver(result.map_err(of_search));
        });
    })
}

pub fn tried(result: &Answers) -> Vec<String> {
    let outcomes = text::outcomes(result);
    let line = |(technique, outcome)| reworded(format!("{technique}: {outcome}"));
    outcomes.map(line).collect()
}

pub fn with_derivation<'py>(
    py: Python<'py>,
    answer: Record<'py>,
    subject: &bvass::frontend::Subject,
    derivation: &Derivation,
) -> PyResult<Record<'py>> {
    let model = &subject.model;
    let values = Values { py, model };
    let last = derivation.conclusion();
    let answer = answer
        .with(
            "configuration",
            values.configuration(last.state, &last.counters)?,
        )?
        .with("derivation", text::derivation(subject, derivation))?;
    if subject.net.is_none() {
        return Ok(answer);
    }
    let (start, sequence) = Net::nested_firing_sequence(model, derivation);
    answer
        .with("initial_marking", values.vector(&start)?)?
        .with(
            "firing_sequence",
            PyTuple::new(py, firings(py, &sequence)?)?,
        )
}

/// The ids of transitions in a row, with a `Repeat` for each loop.
fn firings<'py>(
    py: Python<'py>,
    sequence: &[Stretch<Stretch<String>>],
) -> PyResult<Vec<Object<'py>>> {
    let mut whole = Vec::new();
    for entry in sequence {
        let mut round = Vec::new();
        for stretch in &entry.body {
            let ids = stretch.body.iter().map(|id| id.into_bound_py_any(py));
            round.extend(repeated(py, ids.collect::<PyResult<_>>()?, &stretch.times)?);
        }
        whole.extend(repeated(py, round, &entry.times)?);
    }
    Ok(whole)
}

fn repeated<'py>(
    py: Python<'py>,
    body: Vec<Object<'py>>,
    times: &BigInt,
) -> PyResult<Vec<Object<'py>>> {
    if *times == BigInt::ONE {
        return Ok(body);
    }
    let repeat = Record::new(py, "Repeat")
        .with("body", PyTuple::new(py, body)?)?
        .with("times", integer(py, times)?)?;
    Ok(vec![repeat.build()?])
}
