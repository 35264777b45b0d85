//! Reading models and nets.

use std::io::ErrorKind;
use std::path::PathBuf;
use std::sync::Arc;

use bvass::net::Format;
use bvass::output::diagram::Diagram;
use bvass::{Limits, frontend};
use bvass_certificate::text;
use bvass_checker::cli;
use pyo3::exceptions::{PyOSError, PyValueError};
use pyo3::prelude::*;

use crate::errors::{of_syntax, past_limit};
use crate::nodes;
use crate::settings::GivenLimits;
use crate::values::Object;
use crate::waiting::finished;

const NATIVE: &str = "bvass";
const NET_FORMATS: [(&str, Format); 4] = [
    ("pnml", Format::Pnml),
    ("lola", Format::Lola),
    ("mist", Format::Mist),
    ("tina", Format::Tina),
];

/// The name of the format that the extension of `path` promises.
#[pyfunction]
pub fn format_of(path: PathBuf) -> &'static str {
    let promised = Format::of(&path);
    let mut formats = NET_FORMATS.into_iter();
    let found = formats.find(|&(_, format)| Some(format) == promised);
    found.map_or(NATIVE, |(name, _)| name)
}

/// The format of nets that has this name, or `None` for native models.
fn format_named(wanted: &str) -> PyResult<Option<Format>> {
    match NET_FORMATS.into_iter().find(|&(name, _)| name == wanted) {
        Some((_, format)) => Ok(Some(format)),
        None if wanted == NATIVE => Ok(None),
        None => {
            let names = NET_FORMATS.map(|(name, _)| name).join(", ");
            let message = format!("format must be one of {NATIVE}, {names}");
            Err(PyValueError::new_err(message))
        }
    }
}

/// The bytes of a file that is within the limits.
#[pyfunction]
pub fn read(py: Python, path: PathBuf, limits: GivenLimits) -> PyResult<Vec<u8>> {
    let most = Limits::from(limits).file_bytes;
    finished(py, move || {
        text::read(&path, most).map_err(|error| match (error.kind(), error.raw_os_error()) {
            (ErrorKind::FileTooLarge, _) => past_limit(format!("{}: {error}", path.display())),
            // Python chooses the subclass by the number.
            (kind, Some(number)) => {
                PyOSError::new_err((number, kind.to_string(), path.into_os_string()))
            }
            (_, None) => error.into(),
        })
    })
}

/// A model, and the net that it was translated from if it was.
#[pyclass(frozen, module = "bvass._native")]
pub struct Subject {
    pub inner: Arc<frontend::Subject>,
    pub limits: Limits,
    /// Those about the argument `final`.
    final_warnings: Vec<String>,
}

#[pymethods]
impl Subject {
    /// Parses `bytes`, which an error calls `source`.
    #[new]
    fn new(
        py: Python,
        bytes: &[u8],
        format: &str,
        source: String,
        limits: GivenLimits,
        r#final: Option<String>,
    ) -> PyResult<Subject> {
        let format = format_named(format)?;
        let limits = Limits::from(limits);
        cli::within_size(&source, bytes, &limits).map_err(past_limit)?;
        let bytes = bytes.to_vec();
        finished(py, move || {
            let parsed = frontend::Subject::parse(&bytes, format, &limits);
            let mut subject = parsed.map_err(|error| of_syntax(&source, error))?;
            let mut final_warnings = Vec::new();
            if let Some(written) = r#final {
                let unusable = |cause| PyValueError::new_err(format!("final: {cause}"));
                final_warnings = subject.set_final_marking(&written).map_err(unusable)?;
            }
            Ok(Subject {
                inner: Arc::new(subject),
                limits,
                final_warnings,
            })
        })
    }

    fn counters(&self) -> Vec<&str> {
        self.inner.model.counters().collect()
    }

    fn states(&self) -> Vec<&str> {
        let states = self.inner.shown_states();
        states
            .filter_map(|state| self.inner.model.state_name(state))
            .collect()
    }

    fn places<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        nodes::places(py, self.inner.net.as_ref())
    }

    fn transitions<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        nodes::transitions(py, self.inner.net.as_ref())
    }

    fn svg(&self, py: Python) -> PyResult<String> {
        let subject = self.inner.clone();
        finished(py, move || {
            Ok(Diagram::of(&subject).overview().to_svg_file())
        })
    }

    fn is_net(&self) -> bool {
        self.inner.net.is_some()
    }

    fn target(&self) -> Option<&str> {
        self.inner.net.as_ref()?.target()
    }

    fn sha256(&self, py: Python) -> String {
        py.detach(|| self.inner.model.digest().to_string())
    }

    fn text(&self, py: Python) -> String {
        py.detach(|| self.inner.to_model_text())
    }

    fn warnings(&self, py: Python) -> Vec<String> {
        let mut warnings = py.detach(|| cli::warnings(&self.inner.model));
        warnings.extend_from_slice(&self.final_warnings);
        warnings
    }
}
