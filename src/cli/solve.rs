//! `bvass solve`.

use std::sync::Arc;

use bvass::view::{json, smt, text};
use bvass_checker::cli::{Error, Exit};
use serde_json::json;

use super::arguments::{SetFormat, Solve};
use super::job::{Job, failed};
use super::output::{print_json, save_and_print, will_certify};

/// The most bases and families in each list of a summary.
const SUMMARY_ENTRIES: usize = 8;

pub fn run(arguments: &Solve) -> Result<Exit, Error> {
    let mut job = Job::searching(&arguments.limits, &arguments.search);
    let subject = job.open(&arguments.input.model)?;
    let console = will_certify(&job, arguments.cert.as_deref())?;
    let description = job.describe(&subject, bvass::Wanted::ListIfPossible)?;
    struct Solution {
        states: Vec<Vec<bvass::Family>>,
        certificate: Vec<u8>,
    }
    let bvass::ReachableSet::Listed(states) = description.set else {
        return Ok(Exit::NoVerdict);
    };
    let solution = Arc::new(Solution {
        states,
        certificate: description.certificate,
    });
    let wants_json = arguments.input.json || arguments.format == SetFormat::Json;
    save_and_print(
        arguments.cert.as_deref(),
        Some(&solution.certificate),
        || {
            if arguments.format == SetFormat::Smtlib {
                let (subject, solution) = (subject.clone(), solution.clone());
                let written = job.search(move |options, deliver| {
                    deliver(smt::exact_set(&subject, &solution.states, options))
                });
                let text = written.map_err(failed)?;
                return if wants_json {
                    print_json(console, json!({"text": text}))
                } else {
                    console.list(&text)
                };
            }
            if wants_json {
                return console.print(&json::solution(&subject, &solution.states));
            }
            let whole = text::solution(&subject, &solution.states, usize::MAX);
            let summary = console
                .is_too_long(&whole)
                .then(|| text::solution(&subject, &solution.states, SUMMARY_ENTRIES));
            match summary.filter(|summary| !console.is_too_long(summary)) {
                Some(summary) => console.summarise(&summary, &whole),
                None => console.list(&whole),
            }
        },
    )?;
    Ok(Exit::Done)
}
