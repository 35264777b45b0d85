//! The commands. Each returns how it ended.

mod answers;
mod arguments;
mod bounds;
mod check;
mod documents;
mod job;
mod load;
mod output;
mod properties;
mod query;
mod solve;

pub use arguments::Command;
use bvass_checker::cli::{Error, Exit};

pub fn run(command: Command) -> Result<Exit, Error> {
    match command {
        Command::Solve(arguments) => solve::run(&arguments),
        Command::Query(arguments) => query::run(&arguments),
        Command::Bounds(arguments) => bounds::run(&arguments),
        Command::Check(arguments) => check::check(arguments),
        Command::Report(arguments) => check::report(arguments),
        Command::Inspect(arguments) => documents::inspect(&arguments),
        Command::Convert(arguments) => documents::convert(&arguments),
        Command::Export(arguments) => documents::export(&arguments),
        Command::Plot(arguments) => documents::plot(&arguments),
        Command::Draw(arguments) => documents::draw(&arguments),
        Command::Completions(arguments) => documents::completions(&arguments),
    }
}
