//! `--require`: whether each line of a requirements file holds.

use std::path::Path;
use std::sync::Arc;

use bvass_certificate::text::{decode, escaped, statements};
use bvass_checker::Requirement;
use serde_json::{Value, json};

use super::printout::{Printout, add_derivation};
use crate::audit::Status;
use crate::cli::answers::ask;
use crate::cli::job::{Halt, Job};
use crate::cli::requirements::{Required, in_native_words, read};
use crate::frontend::Subject;
use crate::output::text;
use crate::{Answer, Answers};

pub fn answer(
    job: &mut Job,
    subject: &Arc<Subject>,
    (path, bytes): (&Path, &Arc<Vec<u8>>),
    from: Option<Arc<Vec<u8>>>,
) -> Result<(Answers, Printout), Halt> {
    let Required {
        requirements,
        checklist,
    } = read(job, subject, path, bytes)?;
    job.options.conjunctions = checklist.slots();
    let mut result = ask(job, subject, from, checklist.questions())?;

    let mut printout = Printout::new("requirements");
    let lines = Requirement::by_line(requirements.lines());
    for (parts, finding) in lines.zip(checklist.judge(&result.answers)) {
        let ground = &finding.grounds[0];
        let part = &parts[ground.question];
        let slot = ground.evidence.expect("each question has an answer");
        let answer = &result.answers[slot];
        let mut entry = add_line(&mut printout, part.line, &part.text, finding.status);
        entry["answer"] = json!(finding.answer);
        entry["technique"] = json!(result.techniques[slot].map(text::technique));
        add_derivation(&mut entry, subject, answer);
        if finding.status == Status::Fails {
            if parts.len() > 1 {
                let needed = in_native_words(&part.statement, |_, _| None);
                printout.text += &format!("  it needs `{}`\n", escaped(&needed));
                entry["needs"] = json!(needed);
            }
            printout.text += &format!("  the answer is {}\n", finding.answer);
            printout.add_counterexample(subject, answer);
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

pub fn unread(bytes: &[u8]) -> Printout {
    let mut printout = Printout::new("requirements");
    for (number, line) in statements(&decode(bytes).unwrap_or_default()) {
        let mut entry = add_line(&mut printout, number, line.trim_start(), Status::Unknown);
        entry["answer"] = json!("unknown");
        printout.entries.push(entry);
    }
    printout
}

/// Adds the text for one line, and returns the start of its JSON entry.
fn add_line(printout: &mut Printout, number: usize, written: &str, status: Status) -> Value {
    let verdict = status.word();
    printout.text += &format!("{verdict}, line {number}: {}\n", escaped(written));
    printout.is_incomplete |= status == Status::Unknown;
    json!({"line": number, "requirement": written, "verdict": verdict})
}
