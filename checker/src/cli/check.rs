//! One check, from its flags to its exit code.

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use super::files::{Console, note, read_bytes, read_text};
use super::output::{check_output, write};
use super::watch::{Clock, Overrun, outlast};
use super::{Arguments, Demands, Error, Exit, render};
use crate::{
    Closure, Dialect, Failure, Limit, Limits, Model, Options, Query, Requirements, Verified,
};

/// What a check found.
pub struct Verdict {
    pub result: Result<Verified, Failure>,
    /// A line for each property of `--properties`, if the certificate is valid.
    pub properties: Vec<String>,
}

impl From<Result<Verified, Failure>> for Verdict {
    fn from(result: Result<Verified, Failure>) -> Verdict {
        Verdict {
            result,
            properties: Vec::new(),
        }
    }
}

/// Checks `model` as `arguments` say, and prints the verdict.
///
/// Each query that is demanded is in `dialect`. `judge` sees a valid certificate,
/// with its bytes, and has the last word.
pub fn check(
    arguments: &Arguments,
    clock: &Clock,
    model: &Arc<Model>,
    dialect: &dyn Dialect,
    judge: impl FnOnce(Verified, &[u8]) -> Verdict,
) -> Result<Exit, Error> {
    let console = Console::beside(arguments.emit_smt.as_deref());
    let Some(path) = &arguments.certificate else {
        console.print(&render::model(model, arguments.json))?;
        return Ok(Exit::Done);
    };
    let demands = &arguments.demands;
    if let Some(output) = &arguments.emit_smt {
        check_output(
            output,
            [&arguments.model, path].into_iter().chain(&demands.require),
        )?;
    }
    let options = options(demands, arguments.limits.limits(), clock, model, dialect)?;
    let bytes = {
        let path = path.clone();
        let limits = options.limits.clone();
        Arc::new(clock.reading(move || read_bytes(&path, &limits))?)
    };
    let verdict = match verify_watched(model, &bytes, &options, clock) {
        Ok(verified) => judge(verified, &bytes),
        Err(failure) => Verdict::from(Err(failure)),
    };
    let mut exit = verdict
        .result
        .as_ref()
        .map_or_else(Exit::of, |_| Exit::Done);
    if let Some(output) = &arguments.emit_smt {
        let script_exit = emit_smt(output, model, &bytes, &options, clock)?;
        if exit == Exit::Done {
            exit = script_exit;
        }
    }
    let shown_model = arguments.print_model.then(|| model.to_string());
    if arguments.json {
        console.print(&render::json(model, &verdict, shown_model))?;
    } else {
        console.list(&render::text(model, &verdict))?;
        if let (Some(text), Ok(_)) = (shown_model, &verdict.result) {
            console.print(&format!("\n{text}"))?;
        }
    }
    Ok(exit)
}

/// The settings that `demands` stand for.
pub fn options(
    demands: &Demands,
    limits: Limits,
    clock: &Clock,
    model: &Model,
    dialect: &dyn Dialect,
) -> Result<Options, Error> {
    let mut options = Options {
        limits,
        ..Options::default()
    };
    options.closure = demands.closure.unwrap_or(options.closure);
    options.solver_program = Some(crate::solver::launch::this_program());
    options.solver_memory = Some(demands.memory_limit);
    if let Some(written) = &demands.query {
        options.query = Some(parse_query(
            "query",
            written,
            model,
            &options.limits,
            dialect,
        )?);
    }
    options.expect = demands.expect.and_then(|expected| expected.reachable());
    if options.expect.is_some() && options.query.is_none() {
        note("warning: without --query, --expect accepts an answer to any question");
    }
    if let Some(path) = &demands.require {
        let (file, limits) = (path.clone(), options.limits.clone());
        let text = clock.reading(move || read_text(&file, &limits))?;
        let parsed = Requirements::parse_with(&text, model, &options.limits, dialect);
        options.require = Some(parsed.map_err(|error| Error::syntax(path, &error))?);
    }
    Ok(options)
}

/// Reads a query from the command line. An error calls it `name`.
pub fn parse_query(
    name: &str,
    written: &str,
    model: &Model,
    limits: &Limits,
    dialect: &dyn Dialect,
) -> Result<Query, Error> {
    let written = written.trim_end();
    let text = dialect
        .query(written)
        .map_err(|error| Error::syntax(name, &error))?;
    Query::parse(&text, model, limits)
        .map_err(|error| Error::syntax(name, &error.moved(&text, written)))
}

/// [`verify`](crate::verify) in the time that `clock` has left, under a progress line.
pub fn verify_watched(
    model: &Arc<Model>,
    bytes: &Arc<Vec<u8>>,
    options: &Options,
    clock: &Clock,
) -> Result<Verified, Failure> {
    watched(crate::verify, model, bytes, options, clock)
}

fn watched<T: Send + 'static>(
    work: fn(&Model, &[u8], &Options) -> Result<T, Failure>,
    model: &Arc<Model>,
    bytes: &Arc<Vec<u8>>,
    options: &Options,
    clock: &Clock,
) -> Result<T, Failure> {
    let (model, bytes) = (model.clone(), bytes.clone());
    let timeout = clock.time_left().unwrap_or(options.timeout);
    let timed = Options {
        timeout,
        ..options.clone()
    };
    let questions = || options.monitor.questions.load(Relaxed);
    // The check names its own limit better, so it gets a few looks' time to do so.
    let mut looks_to_spare = 20;
    let look = || match clock.check() {
        Err(Overrun::Time) if looks_to_spare > 0 => {
            looks_to_spare -= 1;
            Ok(String::new())
        }
        Err(overrun) => Err(overrun),
        Ok(()) => Ok(format!(
            "checking: {:.0?}, {} questions answered by z3",
            clock.elapsed(),
            questions()
        )),
    };
    let result = outlast(move |deliver| deliver(work(&model, &bytes, &timed)), look);
    result.map_err(|overrun| match overrun {
        Overrun::Signal => Limit::Cancelled,
        Overrun::Time if options.closure != Closure::Witness && questions() > 0 => {
            Limit::SolverTime
        }
        Overrun::Time => Limit::Time,
        other => Limit::Input(other.to_string()),
    })?
}

/// Writes the obligations, or says why not.
fn emit_smt(
    output: &Path,
    model: &Arc<Model>,
    bytes: &Arc<Vec<u8>>,
    options: &Options,
    clock: &Clock,
) -> Result<Exit, Error> {
    // The script has its own time, since it is wanted most when z3 has run out of it.
    let clock = Clock::start(clock.timeout);
    match watched(crate::smt_script, model, bytes, options, &clock) {
        Ok(script) => {
            write(output, script.as_bytes())?;
            Ok(Exit::Done)
        }
        Err(failure) => {
            note(&format!("no SMT-LIB script was written: {failure}"));
            Ok(Exit::of(&failure))
        }
    }
}

/// A limit that strikes before the check is a verdict too, and is printed like one.
/// Other errors pass through.
pub fn inconclusive(error: Error, arguments: &Arguments) -> Result<Exit, Error> {
    if error.exit != Exit::NoVerdict {
        return Err(error);
    }
    let failure = Limit::Input(error.message).into();
    let console = Console::beside(arguments.emit_smt.as_deref());
    console.print(&render::failure(&failure, &[], arguments.json))?;
    Ok(Exit::NoVerdict)
}
