//! `--require`: whether each line of a requirements file holds.

use std::path::Path;
use std::sync::Arc;

use bvass_certificate::text::{decode, escaped, statements};
use bvass_checker::cli::Error;
use bvass_checker::{Requirements, Statement};
use serde_json::{Value, json};

use super::printout::{Printout, add_derivation};
use crate::cli::answers::ask;
use crate::cli::job::{Halt, Job};
use crate::cli::queries::translated;
use crate::frontend::Subject;
use crate::output::text;
use crate::{Answer, Answers, Question};

pub fn answer(
    job: &Job,
    subject: &Arc<Subject>,
    (path, bytes): (&Path, &Arc<Vec<u8>>),
    from: Option<Arc<Vec<u8>>>,
) -> Result<(Answers, Printout), Halt> {
    let requirements = {
        let (subject, path, bytes) = (subject.clone(), path.to_owned(), bytes.clone());
        job.prepare(move |limits| {
            let translate = |query: &str| translated(&subject, query);
            let parsed = decode(&bytes).and_then(|text| {
                Requirements::parse_with(&text, &subject.model, limits, &translate)
            });
            parsed.map_err(|error| Error::syntax(path, &error))
        })?
    };
    let lines = requirements.lines();
    let result = ask(
        job,
        subject,
        from,
        lines.iter().map(|line| question(&line.statement)).collect(),
    )?;

    let mut printout = Printout::new("requirements");
    for ((line, answer), technique) in lines.iter().zip(&result.answers).zip(&result.techniques) {
        let holds = holds(&line.statement, answer);
        let mut entry = add_line(&mut printout, line.line, &line.text, holds);
        entry["answer"] = json!(in_words(answer));
        entry["technique"] = json!(technique.map(text::technique));
        add_derivation(&mut entry, subject, answer);
        printout.entries.push(entry);
        if holds == Some(false) {
            printout.text += &format!("  the answer is {}\n", in_words(answer));
            if let Answer::Reachable(derivation) = answer {
                let shown = text::derivation(subject, derivation);
                printout
                    .text
                    .extend(shown.lines().map(|line| format!("  {line}\n")));
            }
            printout
                .contrary
                .get_or_insert(format!("line {} fails", line.line));
        }
    }
    Ok((result, printout))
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
        _ => false,
    })
}

fn in_words(answer: &Answer) -> String {
    match answer {
        Answer::Reachable(_) => "reachable".to_owned(),
        Answer::Unreachable => "unreachable".to_owned(),
        Answer::Maximum(value) => value.to_string(),
        Answer::Unbounded => "unbounded".to_owned(),
        Answer::Finite(true) => "finite".to_owned(),
        Answer::Finite(false) => "infinite".to_owned(),
        _ => "unknown".to_owned(),
    }
}
