//! `bvass-check`: verifies a certificate against a model in the native format.

use std::process::ExitCode;

use bvass_checker::Model;
use bvass_checker::cli::{self, Arguments, Error};
use clap::Parser;

/// Checks that a certificate proves its claims about a model.
#[derive(Parser)]
#[command(name = "bvass-check", version)]
struct Command {
    #[command(flatten)]
    arguments: Arguments,
}

fn check(arguments: &Arguments) -> Result<u8, Error> {
    let (path, limits) = (&arguments.model, arguments.limits.limits());
    let model = Model::parse(&cli::read_text(path, &limits)?, &limits)
        .map_err(|error| Error::syntax(path, &error))?;
    cli::run(arguments, &model, |verified| Ok((verified, Vec::new())))
}

fn main() -> ExitCode {
    let arguments = Command::parse().arguments;
    check(&arguments)
        .or_else(|error| cli::inconclusive(error, arguments.json))
        .map_or_else(Error::report, ExitCode::from)
}
