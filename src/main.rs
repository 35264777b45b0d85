//! `bvass`: the command line.

mod cli;

use std::process::ExitCode;

use clap::Parser;

fn main() -> ExitCode {
    cli::run(cli::Command::parse()).map_or_else(bvass_checker::cli::Error::report, ExitCode::from)
}
