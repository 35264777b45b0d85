//! `bvass`: the command line.

use std::process::ExitCode;

fn main() -> ExitCode {
    let arguments = Vec::from_iter(std::env::args_os());
    bvass::cli::serve_if_asked(&arguments, || bvass_z3_loader::load(None));
    bvass::cli::main(&arguments).code().into()
}
