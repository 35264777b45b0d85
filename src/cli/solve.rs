//! `bvass solve`.

use std::sync::Arc;

use bvass_checker::cli::{Console, Error, Exit, note};
use serde_json::json;

use super::arguments::{SetFormat, Solve};
use super::job::{Job, failed};
use super::names::chosen_states;
use super::output::{print_result, save_and_print, will_certify};
use crate::frontend::Subject;
use crate::output::{self, smt};
use crate::{Description, ReachableSet, Wanted};

/// The most bases, families and pieces in each list of a summary.
const SUMMARY_ENTRIES: usize = 8;
/// A list's certificate is worth a note if it has so many bytes, and is so many times as long as need be.
const NOTABLE_BYTES: usize = 10_000;
const NOTABLE_RATIO: usize = 10;

pub fn run(arguments: &Solve) -> Result<Exit, Error> {
    let mut job = Job::searching(&arguments.limits, &arguments.search);
    let mut format = SetFormat::Text;
    for &given in &arguments.format {
        match given.of_certificate() {
            Some(version) => job.options.newest_format = version,
            None => format = given,
        }
    }
    let subject = job.open(&arguments.input)?;
    let states = chosen_states(&subject, &arguments.states)?;
    let console = will_certify(&job, arguments.cert.as_deref())?;
    let wants_json = arguments.input.json || format == SetFormat::Json;
    let wanted = match arguments.form {
        Some(form) => form.into(),
        // Programs that know only lists read certificates and JSON, so those get one if there is one.
        None if wants_json || arguments.cert.is_some() => Wanted::ListIfPossible,
        None => Wanted::Either,
    };
    let described = job.describe(&subject, wanted);
    if described.is_err() && wants_json && arguments.search.stats {
        print_result(&job, console, json!({}))?;
    }
    let Description {
        set,
        certificate,
        bytes_as_pieces,
    } = described?;
    let is_second_best = wanted == Wanted::ListIfPossible && matches!(set, ReachableSet::Pieces(_));
    if is_second_best && let Err(limit) = job.clock.check() {
        note(&format!("note: the search for a list was stopped: {limit}"));
    }
    save_and_print(arguments.cert.as_deref(), Some(&certificate), || {
        if format == SetFormat::Smtlib {
            let text = definitions(&job, subject, set, states)?;
            if wants_json {
                print_result(&job, console, json!({"text": text}))
            } else {
                console.list(&text)
            }
        } else if wants_json {
            console.print(&output::set_json(
                &subject,
                &set,
                &states,
                job.statistics_keys(),
            ))
        } else {
            print_text(console, &subject, &set, &states)
        }
    })?;
    // One who has asked for a list needs no advice against it.
    if arguments.cert.is_some()
        && arguments.form.is_none()
        && let Some(shorter) = bytes_as_pieces
    {
        suggest_shortest(certificate.len(), shorter);
    }
    Ok(Exit::Done)
}

fn suggest_shortest(bytes: usize, bytes_as_pieces: usize) {
    if bytes >= NOTABLE_BYTES.max(NOTABLE_RATIO * bytes_as_pieces) {
        note(&format!(
            "note: the certificate has {bytes} bytes; with `--form shortest` it would have about {bytes_as_pieces}"
        ));
    }
}

/// The set in SMT-LIB. Writing a list that way can take long, so the limits apply.
fn definitions(
    job: &Job,
    subject: Arc<Subject>,
    set: ReachableSet,
    states: Vec<usize>,
) -> Result<String, Error> {
    job.search(move |options, deliver| deliver(smt::exact_set(&subject, &set, &states, options)))
        .map_err(failed)
}

/// Prints the set, or on a terminal a summary of a long one.
fn print_text(
    console: Console,
    subject: &Subject,
    set: &ReachableSet,
    states: &[usize],
) -> Result<(), Error> {
    let whole = output::set_text(subject, set, states, usize::MAX);
    let summary = console
        .is_too_long(&whole)
        .then(|| output::set_text(subject, set, states, SUMMARY_ENTRIES));
    match summary.filter(|summary| !console.is_too_long(summary)) {
        Some(summary) => console.summarise(&summary, &whole),
        None => console.list(&whole),
    }
}
