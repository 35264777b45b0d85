//! The limits that a caller sets.

use std::time::Duration;

use bvass::{Limits, Options};
use bvass_checker::solver::launch;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

/// `bvass.Limits`, where `None` is the default.
#[derive(FromPyObject)]
pub struct GivenLimits {
    file_bytes: Option<u64>,
    nesting: Option<usize>,
    integer_bits: Option<u64>,
    rule_inputs: Option<usize>,
    work: Option<u64>,
    fact_bytes: Option<u64>,
}

impl From<GivenLimits> for Limits {
    fn from(given: GivenLimits) -> Limits {
        let mut limits = Limits::default();
        limits.file_bytes = given.file_bytes.unwrap_or(limits.file_bytes);
        limits.nesting = given.nesting.unwrap_or(limits.nesting);
        limits.integer_bits = given.integer_bits.unwrap_or(limits.integer_bits);
        limits.rule_inputs = given.rule_inputs.unwrap_or(limits.rule_inputs);
        limits.work = given.work.unwrap_or(limits.work);
        limits.fact_bytes = given.fact_bytes.unwrap_or(limits.fact_bytes);
        limits
    }
}

/// A time limit in seconds. One that is too long to hold, such as infinity, is never reached.
pub fn duration(seconds: f64) -> PyResult<Duration> {
    if seconds.is_nan() || seconds < 0.0 {
        return Err(PyValueError::new_err("timeout must be at least 0 seconds"));
    }
    Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
}

/// The settings of a search.
pub fn search(
    limits: &Limits,
    timeout: Option<f64>,
    memory_limit: Option<u64>,
) -> PyResult<Options> {
    let mut options = Options::default();
    options.limits = limits.clone();
    options.timeout = timeout.map(duration).transpose()?;
    options.memory_limit = memory_limit;
    options.solver_program = Some(launch::this_program());
    Ok(options)
}
