//! `bvass query`: queries from the command line, or a file of properties or of requirements.

mod plain;
mod printout;
mod properties;
mod requirements;

use std::sync::Arc;

use bvass_checker::cli::watch::Overrun;
use bvass_checker::cli::{Console, Error, Exit, Expected, note};
use printout::Printout;
use serde_json::{Value, json};

use super::answers::{add_tried, remark_on};
use super::arguments::Query;
use super::job::{Halt, Job, limit_error};
use super::output::{print_result, save_and_print, will_certify};
use crate::frontend::Subject;
use crate::{Answers, Technique, output};

pub fn run(arguments: &Query) -> Result<Exit, Error> {
    match (arguments.expect, &arguments.properties) {
        (Some(Expected::True), None) => {
            return Err(Error::usage("`--expect true` needs --properties"));
        }
        (Some(Expected::Reachable | Expected::Unreachable), Some(_)) => {
            return Err(Error::usage(
                "with --properties, --expect takes only `true`",
            ));
        }
        _ => {}
    }
    let mut job = Job::searching(&arguments.limits, &arguments.search);
    job.options.solver_free = arguments.solver_free;
    job.options.newest_format = arguments.certificate_format.newest();
    // The questions come first, so that each can be called unknown if the model takes too long.
    let file = job.read_optional(
        arguments
            .properties
            .as_deref()
            .or(arguments.require.as_deref()),
    )?;
    let file = file.unwrap_or_default();
    let (subject, (result, printout)) = match answer(&mut job, arguments, &file) {
        Ok((subject, answered)) => (Some(subject), answered),
        Err(Halt::Limit(overrun)) => (None, unread(&job, arguments, &file, overrun)),
        Err(Halt::Failed(error)) => return Err(error),
    };

    let path = arguments.cert.as_deref();
    let console = Console::beside(path);
    save_and_print(path, result.certificate.as_deref(), || {
        remark_on(&result, path.is_some());
        if !arguments.input.json {
            return console.list(&printout.text);
        }
        let counters = Value::from_iter(subject.iter().flat_map(|read| read.model.counters()));
        let mut object = json!({"counters": counters, printout.key: printout.entries, "needs_solver": result.needs_solver});
        if let Some(names) = subject.as_deref().and_then(output::json::names) {
            object["names"] = names;
        }
        add_tried(&mut object, &result);
        if let ("answers", [only]) = (printout.key, &printout.entries[..]) {
            object["answer"] = only["answer"].clone();
        }
        print_result(&job, console, object)
    })?;
    if let Some(contrary) = &printout.contrary {
        note(&format!("not as expected: {contrary}"));
        return Ok(Exit::Refused);
    }
    Ok(if printout.is_incomplete {
        Exit::NoVerdict
    } else {
        Exit::Done
    })
}

fn answer(
    job: &mut Job,
    arguments: &Query,
    file: &Arc<Vec<u8>>,
) -> Result<(Arc<Subject>, (Answers, Printout)), Halt> {
    let subject = job.open_with(&arguments.input, &arguments.final_marking)?;
    job.will_ask_about(&subject);
    let from = job.read_optional(arguments.from.as_deref())?;
    let invariant = job.read_optional(arguments.invariant.as_deref())?;
    will_certify(job, arguments.cert.as_deref())?;
    let answered = if let Some(path) = &arguments.properties {
        properties::answer(job, arguments, &subject, (path, file), from)?
    } else if let Some(path) = &arguments.require {
        requirements::answer(job, &subject, (path, file), from)?
    } else {
        plain::answer(job, arguments, &subject, invariant, from)?
    };
    Ok((subject, answered))
}

/// Every question is unknown, since a limit struck while the inputs were being read.
fn unread(job: &Job, arguments: &Query, file: &[u8], overrun: Overrun) -> (Answers, Printout) {
    let printout = if arguments.properties.is_some() {
        properties::unread(file, &job.options.limits)
    } else if arguments.require.is_some() {
        requirements::unread(file)
    } else {
        plain::unread(&arguments.queries)
    };
    let tried = vec![(Technique::Exploration, Some(limit_error(overrun)))];
    (
        Answers::unknown(1, tried),
        Printout {
            is_incomplete: true,
            ..printout
        },
    )
}
