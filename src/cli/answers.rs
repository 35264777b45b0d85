//! Asking questions for a command, and what every list of answers says beside them.

use std::sync::Arc;

use bvass_checker::cli::{Error, note};
use serde_json::{Value, json};

use super::job::{Job, failed};
use crate::frontend::Subject;
use crate::output::text;
use crate::{Answer, Answers, Question, Technique};

/// Answers `questions`, from the certificate `from` if there is one.
pub fn ask(
    job: &mut Job,
    subject: &Arc<Subject>,
    from: Option<Arc<Vec<u8>>>,
    questions: Vec<Question>,
) -> Result<Answers, Error> {
    if questions
        .iter()
        .any(|question| matches!(question, Question::AlwaysReachable(_)))
    {
        job.will_ask_what_is_always_reachable();
        if !job.options.allows_format(3) {
            note("note: only certificate format 3 can say whether something is always reachable");
        } else if from.is_some() {
            note(
                "note: whether something is always reachable is not answered from the exact set; ask without --from",
            );
        }
    }
    let count = questions.len();
    let technique = if from.is_some() {
        Technique::Given
    } else {
        Technique::Exploration
    };
    let subject = subject.clone();
    let result = job.search(move |options, deliver| {
        let from = from.as_deref().map(Vec::as_slice);
        crate::ask_promptly(&subject.model, from, &questions, options, deliver);
    });
    job.note_statistics();
    unknown_at_a_limit(result, count, technique).map_err(failed)
}

/// A limit is no error: it leaves each of `count` questions unknown.
pub fn unknown_at_a_limit(
    result: Result<Answers, crate::Error>,
    count: usize,
    technique: Technique,
) -> Result<Answers, crate::Error> {
    match result {
        Err(limit) if limit.is_limit() => {
            Ok(Answers::unknown(count, vec![(technique, Some(limit))]))
        }
        other => other,
    }
}

pub fn has_unknown(result: &Answers) -> bool {
    result.answers.contains(&Answer::Unknown)
}

/// Says on standard error what a reader of the answers should know.
pub fn remark_on(result: &Answers, is_saved: bool) {
    if is_saved && result.needs_solver {
        note("note: this certificate has an invariant given by formulas, so checking it needs z3");
    }
    if is_saved && result.certificate.is_none() {
        note("note: there is no answer to certify, so no certificate was written");
    }
    if has_unknown(result) {
        let lines = text::outcomes(result)
            .map(|(technique, outcome)| format!("\n  {technique}: {outcome}"));
        note(&format!(
            "no answer within the limits; tried:{}",
            String::from_iter(lines)
        ));
        note_limit(result);
    }
}

/// Says which limit has left questions unanswered, if one has.
pub fn note_limit(result: &Answers) {
    if let Some(limit) = result.limit() {
        note(&format!("note: the search was stopped: {limit}"));
    }
}

/// Adds `tried` to a JSON object, if an answer is unknown.
pub fn add_tried(object: &mut Value, result: &Answers) {
    if has_unknown(result) {
        let entry = |(technique, outcome)| json!({"technique": technique, "outcome": outcome});
        object["tried"] = text::outcomes(result).map(entry).collect();
    }
}
