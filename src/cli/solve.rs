//! `bvass solve`.

use std::sync::Arc;

use bvass_checker::cli::{Console, Error, Exit, note};
use serde_json::json;

use super::arguments::{SetFormat, Solve};
use super::job::{Job, failed};
use super::output::{print_result, save_and_print, will_certify};
use crate::frontend::Subject;
use crate::output::{self, smt};
use crate::{Description, ReachableSet, Wanted};

/// The most bases, families and pieces in each list of a summary.
const SUMMARY_ENTRIES: usize = 8;

pub fn run(arguments: &Solve) -> Result<Exit, Error> {
    let mut job = Job::searching(&arguments.limits, &arguments.search);
    let subject = job.open(&arguments.input)?;
    let console = will_certify(&job, arguments.cert.as_deref())?;
    let wants_json = arguments.input.json || arguments.format == SetFormat::Json;
    // Programs that know only lists read certificates and JSON, so those get one if there is one.
    let wanted = if wants_json || arguments.cert.is_some() {
        Wanted::ListIfPossible
    } else {
        Wanted::Either
    };
    let described = job.describe(&subject, wanted);
    if described.is_err() && wants_json && arguments.search.stats {
        print_result(&job, console, json!({}))?;
    }
    let Description {
        set, certificate, ..
    } = described?;
    let is_second_best = wanted != Wanted::Either && matches!(set, ReachableSet::Pieces(_));
    if is_second_best && let Err(limit) = job.clock.check() {
        note(&format!("note: the search for a list was stopped: {limit}"));
    }
    save_and_print(arguments.cert.as_deref(), Some(&certificate), || {
        if arguments.format == SetFormat::Smtlib {
            let text = definitions(&job, subject, set)?;
            if wants_json {
                print_result(&job, console, json!({"text": text}))
            } else {
                console.list(&text)
            }
        } else if wants_json {
            console.print(&output::set_json(&subject, &set, job.statistics_keys()))
        } else {
            print_text(console, &subject, &set)
        }
    })?;
    Ok(Exit::Done)
}

/// The set in SMT-LIB. Writing a list that way can take long, so the limits apply.
fn definitions(job: &Job, subject: Arc<Subject>, set: ReachableSet) -> Result<String, Error> {
    job.search(move |options, deliver| deliver(smt::exact_set(&subject, &set, options)))
        .map_err(failed)
}

/// Prints the set, or on a terminal a summary of a long one.
fn print_text(console: Console, subject: &Subject, set: &ReachableSet) -> Result<(), Error> {
    let whole = output::set_text(subject, set, usize::MAX);
    let summary = console
        .is_too_long(&whole)
        .then(|| output::set_text(subject, set, SUMMARY_ENTRIES));
    match summary.filter(|summary| !console.is_too_long(summary)) {
        Some(summary) => console.summarise(&summary, &whole),
        None => console.list(&whole),
    }
}
