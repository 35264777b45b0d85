//! Lets a program use the `z3` crate, and yet be built, start and work without libz3 until it needs it.
//!
//! This crate defines the C functions that `bvass` and `bvass-check` call in libz3, and each passes
//! its call on to a libz3 that is loaded on first use. The linker then finds no use for the library
//! itself. Only the two programs and the Python package link this crate, so a user of the Rust
//! libraries links libz3 as usual.

mod functions;
mod places;

use std::path::Path;
use std::sync::OnceLock;

use functions::Table;
use libloading::Library;

static LOADED: OnceLock<Result<Table, Missing>> = OnceLock::new();

/// Why libz3 cannot be used.
#[derive(Clone, Debug, thiserror::Error)]
#[error(
    "libz3 cannot be loaded: {0}. Install it with `apt install libz3-4` or `brew install z3`, or \
     with `pip install z3-solver` and then set {variable} to the libz3 in its folder z3/lib",
    variable = places::VARIABLE
)]
pub struct Missing(String);

/// Loads libz3. A program calls this before it uses the `z3` crate.
///
/// It is the file that `BVASS_LIBZ3` names, if that is set. Otherwise it is the first that works: in
/// the folder `preferred`, beside the program, in the folder that the build was given, or the system's.
pub fn load(preferred: Option<&Path>) -> Result<(), Missing> {
    let loaded = LOADED.get_or_init(|| open(preferred));
    loaded.as_ref().map(drop).map_err(Missing::clone)
}

fn open(preferred: Option<&Path>) -> Result<Table, Missing> {
    let mut first_fault = None;
    for file in places::candidates(preferred) {
        // SAFETY: loading runs libz3's initialisers, as starting a program that links it would.
        let library = unsafe { Library::new(file) };
        match library.and_then(|library| Table::of(Box::leak(Box::new(library)))) {
            Ok(table) => return Ok(table),
            Err(fault) => first_fault.get_or_insert(fault.to_string()),
        };
    }
    let fault = first_fault.unwrap_or_else(|| "it is not installed".to_owned());
    Err(Missing(fault))
}

/// A C function has no way to fail, so without libz3 the process ends.
fn table() -> &'static Table {
    let loaded = LOADED.get_or_init(|| open(None));
    loaded.as_ref().unwrap_or_else(|_| std::process::abort())
}
