//! Lets a program use the `z3` crate, and yet start and work without libz3 until it needs it.
//!
//! This crate defines the C functions that `bvass` and `bvass-check` call in libz3, and each passes
//! its call on to a libz3 that is loaded on first use. The linker then finds no use for the library
//! itself. Only the two programs link this crate, so a user of the libraries links libz3 as usual.

mod functions;

use std::sync::LazyLock;

use functions::Table;
use libloading::Library;

/// The names that libz3 goes by, where the system looks for libraries. Debian's package for running
/// programs has only the second.
const NAMES: &[&str] = if cfg!(target_os = "macos") {
    &["libz3.dylib"]
} else if cfg!(windows) {
    &["libz3.dll", "z3.dll"]
} else {
    &["libz3.so", "libz3.so.4"]
};

static LOADED: LazyLock<Result<Table, Missing>> = LazyLock::new(open);

/// Why libz3 cannot be used.
#[derive(Clone, Debug, thiserror::Error)]
#[error("libz3 cannot be loaded: {0}; install it, or run scripts/setup")]
pub struct Missing(String);

/// Loads libz3. A program calls this before it uses the `z3` crate.
pub fn load() -> Result<(), Missing> {
    LOADED.as_ref().map(drop).map_err(Missing::clone)
}

fn open() -> Result<Table, Missing> {
    let mut first_fault = None;
    for name in NAMES {
        // SAFETY: loading runs libz3's initialisers, as starting a program that links it would.
        let library = unsafe { Library::new(name) };
        match library.and_then(|library| Table::of(Box::leak(Box::new(library)))) {
            Ok(table) => return Ok(table),
            Err(fault) => first_fault.get_or_insert(fault.to_string()),
        };
    }
    Err(Missing(first_fault.unwrap_or_default()))
}

/// A C function has no way to fail, so without libz3 the process ends.
fn table() -> &'static Table {
    LOADED.as_ref().unwrap_or_else(|_| std::process::abort())
}
