//! `bvass`: the command line.

mod cli;

use std::process::ExitCode;

use bvass_checker::cli::{finish, watch};
use bvass_checker::solver::decide::Decide;
use bvass_checker::solver::worker::serve_if_asked;
use clap::Parser;

fn main() -> ExitCode {
    serve_if_asked::<Decide, _>(bvass_z3_loader::load);
    serve_if_asked::<bvass::HornEngine, _>(bvass_z3_loader::load);
    let command = cli::Command::parse();
    watch::catch_signals();
    finish(cli::run(command))
}
