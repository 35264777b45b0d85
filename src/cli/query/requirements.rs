//! `--require`: whether each line of a requirements file holds.

use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use bvass_certificate::text::{decode, escaped, statements};
use bvass_checker::{Requirement, Statement};
use serde_json::{Value, json};

use super::printout::{Printout, add_derivation};
use crate::cli::answers::ask;
use crate::cli::job::{Halt, Job};
use crate::cli::requirements::{in_native_words, read};
use crate::frontend::Subject;
use crate::output::json::word;
use crate::output::text;
use crate::{Answer, Answers, Question};

pub fn answer(
    job: &mut Job,
    subject: &Arc<Subject>,
    (path, bytes): (&Path, &Arc<Vec<u8>>),
    from: Option<Arc<Vec<u8>>>,
) -> Result<(Answers, Printout), Halt> {
    let requirements = read(job, subject, path, bytes)?;
    let parts = requirements.lines();
    let mut slots = Vec::new();
    for line in Requirement::by_line(parts) {
        let start = slots.last().map_or(0, |earlier: &Range<usize>| earlier.end);
        slots.push(start..start + line.len());
    }
    job.options.conjunctions.clone_from(&slots);
    let questions = parts.iter().map(|part| question(&part.statement));
    let mut result = ask(job, subject, from, questions.collect())?;

    let mut printout = Printout::new("requirements");
    for slots in slots {
        // Of several parts, one that fails decides the line, and then one that is unknown.
        let holds = |slot: usize| holds(&parts[slot].statement, &result.answers[slot]);
        let with = |wanted| slots.clone().find(|&slot| holds(slot) == wanted);
        let slot = with(Some(false)).or(with(None)).unwrap_or(slots.start);
        let (part, answer) = (&parts[slot], &result.answers[slot]);
        let mut entry = add_line(&mut printout, part.line, &part.text, holds(slot));
        entry["answer"] = json!(in_words(answer));
        entry["technique"] = json!(result.techniques[slot].map(text::technique));
        add_derivation(&mut entry, subject, answer);
        if holds(slot) == Some(false) {
            if slots.len() > 1 {
                let needed = in_native_words(&part.statement, |_, _| None);
                printout.text += &format!("  it needs `{}`\n", escaped(&needed));
                entry["needs"] = json!(needed);
            }
            add_failure(&mut printout, subject, answer);
            printout
                .contrary
                .get_or_insert(format!("line {} fails", part.line));
        }
        printout.entries.push(entry);
    }
    if !printout.is_incomplete {
        result.answers.retain(|answer| *answer != Answer::Unknown);
    }
    Ok((result, printout))
}

/// Says what the answer is, under a line that fails.
fn add_failure(printout: &mut Printout, subject: &Subject, answer: &Answer) {
    printout.text += &format!("  the answer is {}\n", in_words(answer));
    if let Answer::Reachable(derivation) | Answer::NotAlwaysReachable(derivation) = answer {
        let shown = text::derivation(subject, derivation);
        printout
            .text
            .extend(shown.lines().map(|line| format!("  {line}\n")));
    }
}

pub fn unread(bytes: &[u8]) -> Printout {
    let mut printout = Printout::new("requirements");
    for (number, line) in statements(&decode(bytes).unwrap_or_default()) {
        let mut entry = add_line(&mut printout, number, line.trim_start(), None);
        entry["answer"] = json!("unknown");
        printout.entries.push(entry);
    }
    printout
}

/// Adds the text for one line, and returns the start of its JSON entry.
fn add_line(printout: &mut Printout, number: usize, written: &str, holds: Option<bool>) -> Value {
    let verdict = match holds {
        Some(true) => "holds",
        Some(false) => "fails",
        None => "unknown",
    };
    printout.text += &format!("{verdict}, line {number}: {}\n", escaped(written));
    printout.is_incomplete |= holds.is_none();
    json!({"line": number, "requirement": written, "verdict": verdict})
}

fn question(statement: &Statement) -> Question {
    match statement {
        Statement::Answer { text, .. } => Question::Reachable(text.clone()),
        Statement::Maximum { text, .. } => Question::Maximum(text.clone()),
        Statement::AlwaysReachable { text, .. } => Question::AlwaysReachable(text.clone()),
        _ => Question::Finite,
    }
}

/// Whether `answer`, to the statement's question, bears it out.
fn holds(statement: &Statement, answer: &Answer) -> Option<bool> {
    Some(match (statement, answer) {
        (_, Answer::Unknown) => return None,
        (Statement::Answer { reachable, .. }, Answer::Reachable(_)) => *reachable,
        (Statement::Answer { reachable, .. }, Answer::Unreachable) => !*reachable,
        (Statement::Maximum { value, .. }, Answer::Maximum(found)) => value.as_ref() == Some(found),
        (Statement::Maximum { value, .. }, Answer::Unbounded) => value.is_none(),
        (Statement::Finite(finite), Answer::Finite(found)) => finite == found,
        (Statement::AlwaysReachable { always, .. }, Answer::AlwaysReachable) => *always,
        (Statement::AlwaysReachable { always, .. }, Answer::NotAlwaysReachable(_)) => !*always,
        _ => false,
    })
}

fn in_words(answer: &Answer) -> String {
    match answer {
        Answer::Maximum(value) => value.to_string(),
        Answer::Unbounded => "unbounded".to_owned(),
        Answer::Finite(true) => "finite".to_owned(),
        Answer::Finite(false) => "infinite".to_owned(),
        _ => word(answer).to_owned(),
    }
}
