//! Our values as Python's: integers, tuples, and the classes of `bvass._results`.

use bvass::{BigInt, Linear, Model, Piece, Vector};
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{IntoPyDict, PyDict, PyInt, PyTuple};

/// Any Python object.
pub type Object<'py> = Bound<'py, PyAny>;

/// A dataclass that is being given its fields.
pub struct Record<'py> {
    class: &'static str,
    fields: Bound<'py, PyDict>,
}

impl<'py> Record<'py> {
    pub fn new(py: Python<'py>, class: &'static str) -> Self {
        let fields = PyDict::new(py);
        Record { class, fields }
    }

    pub fn with(self, field: &str, value: impl IntoPyObject<'py>) -> PyResult<Self> {
        self.fields.set_item(field, value)?;
        Ok(self)
    }

    pub fn build(self) -> PyResult<Object<'py>> {
        // A set may have millions of records, so the module is looked up only once.
        static RESULTS: PyOnceLock<Py<PyModule>> = PyOnceLock::new();
        let py = self.fields.py();
        let import = || py.import("bvass._results").map(Bound::unbind);
        let results = RESULTS.get_or_try_init(py, import)?.bind(py);
        results.getattr(self.class)?.call((), Some(&self.fields))
    }
}

/// A large integer goes as bytes, since Python refuses to read many digits.
pub fn integer<'py>(py: Python<'py>, value: &BigInt) -> PyResult<Object<'py>> {
    if let Ok(small) = i64::try_from(value) {
        return Ok(PyInt::new(py, small).into_any());
    }
    let arguments = (value.to_signed_bytes_le(), "little");
    let signed = [("signed", true)].into_py_dict(py)?;
    let class = py.get_type::<PyInt>();
    class.call_method("from_bytes", arguments, Some(&signed))
}

/// A tuple of `items`, each converted. There may be millions, so it heeds Ctrl-C.
pub fn tuple<'py, T>(
    py: Python<'py>,
    items: impl IntoIterator<Item = T>,
    convert: impl FnMut(T) -> PyResult<Object<'py>>,
) -> PyResult<Object<'py>> {
    py.check_signals()?;
    let objects: Vec<_> = items.into_iter().map(convert).collect::<PyResult<_>>()?;
    Ok(PyTuple::new(py, objects)?.into_any())
}

/// Converts what is about one model.
#[derive(Clone, Copy)]
pub struct Values<'a, 'py> {
    pub py: Python<'py>,
    pub model: &'a Model,
}

impl<'py> Values<'_, 'py> {
    fn dense(self, vector: &Vector, length: usize) -> PyResult<Object<'py>> {
        tuple(self.py, 0..length, |index| {
            integer(self.py, vector.get(index))
        })
    }

    /// A value for each counter.
    pub fn vector(self, vector: &Vector) -> PyResult<Object<'py>> {
        self.dense(vector, self.model.counters().len())
    }

    pub fn vectors(self, vectors: &[Vector]) -> PyResult<Object<'py>> {
        tuple(self.py, vectors, |vector| self.vector(vector))
    }

    pub fn configuration(self, state: usize, counters: &Vector) -> PyResult<Object<'py>> {
        Record::new(self.py, "Configuration")
            .with("state", self.model.state_name(state))?
            .with("counters", self.vector(counters)?)?
            .build()
    }

    pub fn piece(self, piece: &Piece) -> PyResult<Object<'py>> {
        let counts = piece.generators.len();
        let constraint = |term: &Linear| {
            Record::new(self.py, "Constraint")
                .with("constant", integer(self.py, &term.constant)?)?
                .with("coefficients", self.dense(&term.coefficients, counts)?)?
                .build()
        };
        Record::new(self.py, "Piece")
            .with("state", self.model.state_name(piece.state))?
            .with("base", self.vector(&piece.base)?)?
            .with("generators", self.vectors(&piece.generators)?)?
            .with(
                "constraints",
                tuple(self.py, &piece.constraints, constraint)?,
            )?
            .build()
    }
}
