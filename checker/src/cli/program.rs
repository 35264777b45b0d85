//! The program `bvass-check`, from its arguments on.

use std::ffi::OsString;
use std::path::Path;
use std::sync::Arc;

use bvass_certificate::text;
use clap::Parser;

use crate::cli::watch::{self, Clock};
use crate::cli::{self, Arguments, Error, Exit, Expected};
use crate::{Limits, Model, Native};

/// Checks that a certificate proves its claims about a model.
#[derive(Parser)]
#[command(name = "bvass-check", version)]
struct Command {
    #[command(flatten)]
    arguments: Arguments,
}

/// Runs the program. `arguments` start with its name.
pub fn main(arguments: &[OsString]) -> Exit {
    let arguments = Command::parse_from(arguments).arguments;
    watch::catch_signals();
    cli::finish(check(&arguments).or_else(|error| cli::inconclusive(error, &arguments)))
}

fn check(arguments: &Arguments) -> Result<Exit, Error> {
    if arguments.demands.expect == Some(Expected::True) {
        return Err(Error::usage(
            "`--expect true` needs --properties, which `bvass check` has",
        ));
    }
    let clock = Clock::start(Some(arguments.demands.timeout));
    let path = arguments.model.clone();
    let limits = arguments.limits.limits();
    let model = Arc::new(clock.reading(move || read_model(&path, &limits))?);
    cli::warn_about(&arguments.model, &model);
    cli::check(arguments, &clock, &model, &Native, |verified, _| {
        Ok(verified).into()
    })
}

fn read_model(path: &Path, limits: &Limits) -> Result<Model, Error> {
    let bytes = cli::read_model(path, limits)?;
    let parsed = text::decode(&bytes).and_then(|text| Model::parse(&text, limits));
    parsed.map_err(|cause| {
        if let Some(foreign) = cli::foreign_format(&bytes) {
            return Error::syntax(path, &foreign);
        }
        let mut error = Error::syntax(path, &cause);
        if !cause.past_limit && looks_like_a_net(path, &bytes) {
            error.message += "\nthis looks like a Petri net, and bvass-check reads only native \
                              models: use `bvass check`, or `bvass convert` first";
        }
        error
    })
}

/// By its extension, or by the first word of PNML, LoLA, mist or Tina.
fn looks_like_a_net(path: &Path, bytes: &[u8]) -> bool {
    let extension = path.extension().unwrap_or_default();
    if ["pnml", "xml", "tapn", "lola", "spec", "net"]
        .iter()
        .any(|name| extension.eq_ignore_ascii_case(name))
    {
        return true;
    }
    cli::opening_word(bytes).is_some_and(|word| {
        word.starts_with(['<', '{'])
            || ["PLACE", "vars", "net", "pl", "tr"].contains(&word.as_str())
    })
}
