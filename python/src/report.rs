//! The report on a certificate.

use std::path::PathBuf;
use std::sync::atomic::Ordering::Relaxed;

use bvass::audit::{Audit, Submission, evidence};
use bvass::output::report::{Invocation, Report};
use bvass_certificate::Certificate;
use pyo3::prelude::*;

use crate::errors::{InternalError, of_check, of_search};
use crate::model::Subject;
use crate::verify::{Check, Demands};
use crate::waiting::delivered;

/// What the page's commands call the files, and the flags that they need to read the model.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Files {
    model: PathBuf,
    certificate: PathBuf,
    require: Option<PathBuf>,
    properties: Option<PathBuf>,
    input_format: Option<String>,
    final_marking: Option<String>,
}

#[pyfunction]
pub fn report(
    py: Python,
    subject: &Subject,
    certificate: &[u8],
    demands: Demands,
    files: Files,
    keeps_findings: bool,
) -> PyResult<String> {
    let invocation = Invocation {
        model: files.model,
        certificate: files.certificate,
        require: files.require,
        properties: files.properties,
        input_format: files.input_format,
        final_marking: files.final_marking,
        closure: Some(demands.closure.clone()),
        ..Invocation::default()
    };
    let Check { options, checklist } = demands.read(py, subject, certificate)?;
    let timeout = options.timeout;
    let monitor = options.monitor.clone();
    let mut search = bvass::Options::default();
    search.timeout = Some(timeout);
    let control = search.control.clone();
    let cancel = || {
        monitor.cancel.store(true, Relaxed);
        control.cancel();
    };

    let bytes = certificate.to_vec();
    let subject = subject.inner.clone();
    let write = move || {
        let submission = Submission {
            subject: &subject,
            certificate: &bytes,
            options: &options,
            checklist,
            wants_true: false,
            keeps_findings,
        };
        let verify = |options: &_| bvass_checker::verify(&subject.model, &bytes, options);
        let audit = Audit::of(submission, verify).map_err(of_check)?;
        if let Some(failure) = audit.failure.clone().filter(|_| !keeps_findings) {
            return Err(of_check(failure));
        }
        let certificate = Certificate::decode(&bytes);
        let certificate = certificate.map_err(|error| InternalError::new_err(error.to_string()))?;
        let report = Report {
            subject: &subject,
            certificate: &certificate,
            audit: &audit,
            evidence: &evidence(&subject, &certificate, &audit, &search).map_err(of_search)?,
            invocation: &invocation,
        };
        Ok(report.to_html())
    };
    delivered(py, Some(timeout), cancel, move |deliver| deliver(write()))
}
