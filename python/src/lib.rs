//! `bvass._native`, on which the Python package in `../bvass` is built.
//!
//! That package has the signatures and the documentation, and the classes of results and errors.

mod audit;
mod commands;
mod errors;
mod model;
mod nodes;
mod questions;
mod report;
mod set;
mod settings;
mod values;
mod verify;
mod waiting;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::audit::audit;
    #[pymodule_export]
    use crate::commands::{run_bvass, run_check, serve, set_interpreter};
    #[pymodule_export]
    use crate::model::{Subject, format_of, read};
    #[pymodule_export]
    use crate::questions::{always_reachable, bounds, query, soundness};
    #[pymodule_export]
    use crate::report::report;
    #[pymodule_export]
    use crate::set::{ExactSet, exact_set, solve};
    #[pymodule_export]
    use crate::verify::verify;

    #[pymodule_export]
    const FORMAT_VERSION: u32 = bvass_certificate::FORMAT_VERSION;
    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
