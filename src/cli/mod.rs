//! The commands, for the program and for the Python package. This is not part of the library interface.

mod answers;
mod arguments;
mod bounds;
mod check;
mod documents;
mod engines;
mod job;
mod leading_minus;
mod load;
mod names;
mod output;
mod properties;
mod queries;
mod query;
mod report;
mod requirements;
mod solve;
mod soundness;

use std::ffi::OsString;

pub use answers::has_unknown;
use arguments::Command;
pub use bounds::is_finite;
use bvass_checker::cli::{Error, Exit, finish, watch};
use bvass_checker::solver::decide::Decide;
use bvass_checker::solver::worker;
use clap::Parser;
pub use job::{LONGEST_OPEN_SEARCH, default_timeout};

use crate::engine::horn;

/// If `arguments` start this process as one that runs z3, it lives as that and does not return.
pub fn serve_if_asked<E: ToString>(arguments: &[OsString], load_z3: impl Fn() -> Result<(), E>) {
    worker::serve_if_asked::<Decide, _>(arguments, &load_z3);
    worker::serve_if_asked::<horn::Spacer, _>(arguments, &load_z3);
}

/// Runs the program. `arguments` start with its name.
pub fn main(arguments: &[OsString]) -> Exit {
    let command = Command::parse_from(leading_minus::mark_queries(arguments));
    watch::catch_signals();
    finish(run(command))
}

fn run(command: Command) -> Result<Exit, Error> {
    engines::start_log()?;
    match command {
        Command::Solve(arguments) => solve::run(&arguments),
        Command::Query(arguments) => query::run(&arguments),
        Command::Bounds(arguments) => bounds::run(&arguments),
        Command::Soundness(arguments) => soundness::run(&arguments),
        Command::Check(arguments) => check::check(arguments),
        Command::Report(arguments) => report::run(arguments),
        Command::Inspect(arguments) => documents::inspect(&arguments),
        Command::Convert(arguments) => documents::convert(&arguments),
        Command::Export(arguments) => documents::export(&arguments),
        Command::Plot(arguments) => documents::plot(&arguments),
        Command::Draw(arguments) => documents::draw(&arguments),
        Command::Engines(arguments) => engines::list(&arguments),
        Command::Completions(arguments) => documents::completions(&arguments),
    }
}
