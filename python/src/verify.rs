//! The checker.

use std::sync::atomic::Ordering::Relaxed;

use bvass::audit::Checklist;
use bvass_checker::cli::{claim_text, within_size};
use bvass_checker::solver::launch;
use bvass_checker::{Closure, LinearSet, Options, Proved, Verified};
use clap::ValueEnum;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::audit::{Sources, record};
use crate::errors::{UnsupportedError, of_check, past_limit};
use crate::model::Subject;
use crate::settings::{GivenLimits, duration};
use crate::values::{Object, Record, Values, integer, tuple};
use crate::waiting::delivered;

/// The arguments of `bvass.verify` that say how to check.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Demands {
    sources: Sources,
    pub closure: String,
    timeout: f64,
    memory_limit: Option<u64>,
    limits: GivenLimits,
}

/// The same, read.
pub struct Check {
    pub options: Options,
    pub checklist: Checklist,
}

impl Demands {
    /// Also refuses a `certificate` that is past the limits.
    pub fn read(self, py: Python, subject: &Subject, certificate: &[u8]) -> PyResult<Check> {
        let mut options = Options::default();
        options.closure = Closure::from_str(&self.closure, false)
            .map_err(|_| PyValueError::new_err("closure must be one of both, z3, witness"))?;
        options.timeout = duration(self.timeout)?;
        options.limits = self.limits.into();
        options.solver_program = Some(launch::this_program());
        options.solver_memory = self.memory_limit;
        within_size("certificate", certificate, &options.limits).map_err(past_limit)?;
        let asked = self.sources.read(py, subject, &options.limits)?;
        options.require = asked.requirements;
        let checklist = asked.checklist;
        Ok(Check { options, checklist })
    }
}

/// What the certificate proves. On a net, a claim about a helper state is rejected.
#[pyfunction]
pub fn verify<'py>(
    py: Python<'py>,
    subject: &Subject,
    certificate: &[u8],
    demands: Demands,
) -> PyResult<Object<'py>> {
    let Check { options, checklist } = demands.read(py, subject, certificate)?;
    let timeout = options.timeout;
    let monitor = options.monitor.clone();
    let cancel = || monitor.cancel.store(true, Relaxed);

    let certificate = certificate.to_vec();
    let checked = subject.inner.clone();
    let check = move || {
        let verified = bvass_checker::verify(&checked.model, &certificate, &options)?;
        checked.check_scope(&verified, &certificate)?;
        Ok(checked.hide_helpers(verified))
    };
    let verified = delivered(py, Some(timeout), cancel, move |deliver| {
        deliver(check().map_err(of_check));
    })?;
    let model = &subject.inner.model;
    let findings = py.detach(|| checklist.judge_claims(model, &verified.claims));
    if let Some(failure) = checklist.shortfall(&findings, false) {
        return Err(of_check(failure));
    }
    let judged = checklist.demands.iter().zip(&findings);
    let findings = tuple(py, judged, |(demand, finding)| {
        record(py, demand, finding)?.build()
    })?;
    verdict(Values { py, model }, &verified)?
        .with("findings", findings)?
        .build()
}

fn verdict<'py>(values: Values<'_, 'py>, verified: &Verified) -> PyResult<Record<'py>> {
    let py = values.py;
    let claims = tuple(py, &verified.claims, |proved| claim(values, proved))?;
    Record::new(py, "Verified")
        .with("claims", claims)?
        .with("model_sha256", verified.model.to_string())?
        .with("certificate_sha256", verified.certificate.to_string())?
        .with("obligations", verified.obligations)?
        .with("by_witness", verified.by_witness)?
        .with("by_z3", verified.by_z3)?
        .with("z3_version", &verified.z3_version)
}

fn claim<'py>(values: Values<'_, 'py>, proved: &Proved) -> PyResult<Object<'py>> {
    let Values { py, model } = values;
    let linear_set = |set: &LinearSet| {
        Record::new(py, "LinearSet")
            .with("state", model.state_name(set.state))?
            .with("base", values.vector(&set.base)?)?
            .with("periods", values.vectors(&set.periods)?)?
            .build()
    };
    let record =
        match proved {
            Proved::ExactSet(sets) => {
                Record::new(py, "ExactSet").with("sets", tuple(py, sets, linear_set)?)?
            }
            Proved::ExactPieces(pieces) => {
                let pieces = tuple(py, pieces, |piece| values.piece(piece))?;
                Record::new(py, "ExactPieces").with("pieces", pieces)?
            }
            Proved::Answer { text, example, .. } => match example {
                Some((state, counters)) => Record::new(py, "Reachable")
                    .with("query", text)?
                    .with("configuration", values.configuration(*state, counters)?)?,
                None => Record::new(py, "Unreachable").with("query", text)?,
            },
            Proved::Maximum { text, value, .. } => match value {
                Some(value) => Record::new(py, "Maximum")
                    .with("quantity", text)?
                    .with("value", integer(py, value)?)?,
                None => Record::new(py, "Unbounded").with("quantity", text)?,
            },
            Proved::AlwaysReachable {
                text,
                counterexample,
                ..
            } => match counterexample {
                Some((state, counters)) => Record::new(py, "NotAlwaysReachable")
                    .with("query", text)?
                    .with("configuration", values.configuration(*state, counters)?)?,
                None => Record::new(py, "AlwaysReachable").with("query", text)?,
            },
            Proved::Finite(true) => Record::new(py, "Finite"),
            Proved::Finite(false) => Record::new(py, "Infinite"),
            _ => return Err(UnsupportedError::new_err("this kind of claim has no class")),
        };
    record.with("text", claim_text(model, proved))?.build()
}
