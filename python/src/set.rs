//! The exact reachable set.

use std::sync::Arc;

use bvass::output::{self, plot};
use bvass::{Family, ReachableSet, SetForm};
use bvass_certificate::text::spelled;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::errors::of_search;
use crate::model::Subject;
use crate::settings;
use crate::values::{Record, Values, tuple};
use crate::waiting::{finished, searched};

/// The set stays in Rust until it is looked at, since it may have millions of bases.
#[pyclass(frozen, module = "bvass._native")]
pub struct ExactSet {
    subject: Arc<bvass::frontend::Subject>,
    set: Arc<ReachableSet>,
}

/// The set, and its certificate.
#[pyfunction]
pub fn solve(
    py: Python,
    subject: &Subject,
    timeout: Option<f64>,
    memory_limit: Option<u64>,
    newest_format: u32,
    form: &str,
) -> PyResult<(ExactSet, Vec<u8>)> {
    let mut options = settings::search(&subject.limits, timeout, memory_limit)?;
    options.newest_format = newest_format;
    options.form = match form {
        "list" => SetForm::List,
        "shortest" => SetForm::Shortest,
        _ => return Err(PyValueError::new_err("form must be 'list' or 'shortest'")),
    };
    let model = subject.inner.model.clone();
    let description = searched(py, options, move |options, deliver| {
        bvass::describe_promptly(&model, options, options.form.into(), |result| {
            deliver(result.map_err(of_search));
        });
    })?;
    Ok((
        ExactSet::new(subject, description.set),
        description.certificate,
    ))
}

/// The set that a certificate from `solve` proves.
#[pyfunction]
pub fn exact_set(py: Python, subject: &Subject, certificate: Vec<u8>) -> PyResult<ExactSet> {
    let options = settings::search(&subject.limits, None, None)?;
    let model = subject.inner.model.clone();
    let set = searched(py, options, move |options, deliver| {
        deliver(bvass::recheck(&model, certificate, options).map_err(of_search));
    })?;
    Ok(ExactSet::new(subject, set))
}

#[pymethods]
impl ExactSet {
    /// The families of each state, if the set is a list.
    fn states<'py>(&self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyDict>>> {
        let ReachableSet::Listed(states) = &*self.set else {
            return Ok(None);
        };
        let model = &self.subject.model;
        let values = Values { py, model };
        let family = |family: &Family| {
            Record::new(py, "Family")
                .with("bases", values.vectors(&family.bases)?)?
                .with("periods", values.vectors(&family.periods)?)?
                .build()
        };
        let by_name = PyDict::new(py);
        for state in self.subject.shown_states() {
            by_name.set_item(model.state_name(state), tuple(py, &states[state], family)?)?;
        }
        Ok(Some(by_name))
    }

    /// The pieces, if the set is not a list.
    fn pieces<'py>(&self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyAny>>> {
        let ReachableSet::Pieces(pieces) = &*self.set else {
            return Ok(None);
        };
        let model = &self.subject.model;
        let values = Values { py, model };
        tuple(py, pieces, |piece| values.piece(piece)).map(Some)
    }

    fn text(&self, py: Python) -> PyResult<String> {
        let subject = self.subject.clone();
        let set = self.set.clone();
        let states = Vec::from_iter(subject.shown_states());
        finished(py, move || {
            Ok(output::set_text(&subject, &set, &states, usize::MAX))
        })
    }

    /// With no `counters` it takes those that vary most.
    fn svg(
        &self,
        py: Python,
        states: Vec<String>,
        counters: Vec<String>,
        window: Option<[usize; 2]>,
    ) -> PyResult<String> {
        let states = states.iter().map(|name| self.state(name));
        let states = states.collect::<PyResult<_>>()?;
        let counters = match &counters[..] {
            [] => None,
            [across] => Some((self.counter(across)?, None)),
            [across, upwards] => Some((self.counter(across)?, Some(self.counter(upwards)?))),
            _ => return Err(PyValueError::new_err("a plot has one or two counters")),
        };
        let allowed = 1..=plot::LARGEST_WINDOW;
        if window.iter().flatten().any(|side| !allowed.contains(side)) {
            let message = format!("each side of a window is from 1 to {}", allowed.end());
            return Err(PyValueError::new_err(message));
        }
        let model = self.subject.named.clone();
        let set = self.set.clone();
        finished(py, move || {
            let settings = plot::Settings {
                states,
                counters: counters.unwrap_or_else(|| plot::liveliest(&model, &set)),
                window,
                legend: "reachable",
            };
            Ok(plot::svg(&model, &set, &settings))
        })
    }
}

impl ExactSet {
    fn new(subject: &Subject, set: ReachableSet) -> ExactSet {
        ExactSet {
            subject: subject.inner.clone(),
            set: Arc::new(output::without_helpers(&subject.inner, set)),
        }
    }

    fn state(&self, name: &str) -> PyResult<usize> {
        let state = self.subject.state(name);
        state.ok_or_else(|| unknown("state", name))
    }

    fn counter(&self, name: &str) -> PyResult<usize> {
        let counter = self.subject.counter(name);
        counter.ok_or_else(|| unknown("counter", name))
    }
}

fn unknown(kind: &str, name: &str) -> PyErr {
    PyValueError::new_err(format!("unknown {kind} `{}`", spelled(name)))
}
