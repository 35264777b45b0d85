//! `bvass bounds`.

use bvass_checker::cli::{Error, Exit};
use serde_json::{Map, Value, json};

use super::answers::{add_tried, ask, has_unknown, remark_on};
use super::arguments::Bounds;
use super::job::Job;
use super::output::{print_result, save_and_print, will_certify};
use crate::{Answer, Answers, Model};

/// A state, and the maximum of each counter there.
struct StateBounds<'a> {
    state: usize,
    maxima: &'a [Answer],
}

pub fn run(arguments: &Bounds) -> Result<Exit, Error> {
    let mut job = Job::searching(&arguments.limits, &arguments.search);
    job.options.newest_format = arguments.certificate_format.newest();
    let subject = job.open(&arguments.input)?;
    job.will_ask_about(&subject);
    let from = job.read_optional(arguments.from.as_deref())?;
    let path = arguments.cert.as_deref();
    let console = will_certify(&job, path)?;
    let model = &subject.model;
    let dimension = model.counters().len();
    let result = ask(&mut job, &subject, from, subject.bounds_questions())?;
    let states = subject.shown_states().zip(result.answers.chunks(dimension));
    let rows = Vec::from_iter(states.map(|(state, maxima)| StateBounds { state, maxima }));
    save_and_print(path, result.certificate.as_deref(), || {
        remark_on(&result, path.is_some());
        if arguments.input.json {
            print_result(&job, console, to_json(model, &rows, &result))
        } else {
            console.list(&to_text(&subject.named, &rows, &result))
        }
    })?;
    Ok(if has_unknown(&result) {
        Exit::NoVerdict
    } else {
        Exit::Done
    })
}

impl StateBounds<'_> {
    /// A word or number for each counter, unless the state is unreachable.
    fn values(&self) -> Option<Vec<String>> {
        let value = |answer: &Answer| match answer {
            Answer::Maximum(value) => Some(value.to_string()),
            Answer::Unbounded => Some("unbounded".to_owned()),
            Answer::Unreachable => None,
            _ => Some("unknown".to_owned()),
        };
        self.maxima.iter().map(value).collect()
    }
}

/// The answer to the last of the questions for bounds.
pub fn is_finite(result: &Answers) -> Option<bool> {
    match result.answers.last() {
        Some(Answer::Finite(finite)) => Some(*finite),
        _ => None,
    }
}

fn to_json(model: &Model, rows: &[StateBounds], result: &Answers) -> Value {
    let entry = |row: &StateBounds| {
        (
            model.state_name(row.state).unwrap_or_default().to_owned(),
            json!(row.values()),
        )
    };
    let mut object = json!({
        "counters": Value::from_iter(model.counters()),
        "finite": is_finite(result),
        "states": Map::from_iter(rows.iter().map(entry)),
    });
    add_tried(&mut object, result);
    object
}

fn to_text(model: &Model, rows: &[StateBounds], result: &Answers) -> String {
    let bound = |(counter, value): (usize, String)| {
        let relation = if value.starts_with(char::is_alphabetic) {
            " "
        } else {
            " <= "
        };
        format!("{}{relation}{value}", model.show_counter(counter))
    };
    let mut text = String::new();
    for row in rows {
        let bounds = match row.values() {
            Some(values) => Vec::from_iter(values.into_iter().enumerate().map(bound)).join(", "),
            None => "unreachable".to_owned(),
        };
        text += &format!("{}: {bounds}\n", model.show_state(row.state));
    }
    text + match is_finite(result) {
        Some(true) => "the reachable set is finite\n",
        Some(false) => "the reachable set is infinite\n",
        None => "whether the reachable set is finite is unknown\n",
    }
}
