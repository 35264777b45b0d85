//! The processes that an interpreter becomes: either command, or a worker that runs z3.

use std::ffi::OsString;
use std::path::PathBuf;

use bvass_checker::cli::Exit;
use bvass_checker::solver::launch::{self, Interpreter};
use pyo3::prelude::*;

/// Says how to start an interpreter that calls `serve`.
#[pyfunction]
pub fn set_interpreter(program: PathBuf, arguments: Vec<OsString>) {
    launch::set_interpreter(Interpreter { program, arguments });
}

/// Lives as the worker that `arguments` ask for, with the libz3 in `folder` if it has one.
#[pyfunction]
pub fn serve(arguments: Vec<OsString>, folder: PathBuf) {
    bvass::cli::serve_if_asked(&arguments, || bvass_z3_loader::load(Some(&folder)));
    leave(Exit::NoVerdict)
}

/// Runs `bvass`, and ends the process.
#[pyfunction]
pub fn run_bvass(arguments: Vec<OsString>) {
    run(bvass::cli::main, &arguments);
}

/// Runs `bvass-check`, and ends the process.
#[pyfunction]
pub fn run_check(arguments: Vec<OsString>) {
    run(bvass_checker::cli::main, &arguments);
}

/// Python would turn a panic into exit code 1, which says that a certificate is rejected.
fn run(main: fn(&[OsString]) -> Exit, arguments: &[OsString]) -> ! {
    let ended = std::panic::catch_unwind(|| main(arguments));
    leave(ended.unwrap_or(Exit::NoVerdict))
}

/// Back in Python, a Ctrl-C that the command has dealt with would be raised and change the exit code.
fn leave(exit: Exit) -> ! {
    std::process::exit(exit.code().into())
}
