//! `--properties`: a verdict for each property of a file.

use std::path::Path;
use std::sync::Arc;

use bvass_certificate::text::escaped;
use bvass_checker::cli::note;
use indexmap::IndexSet;
use serde_json::{Value, json};

use super::printout::{Printout, add_derivation};
use crate::cli::answers::{ask, has_unknown, note_limit};
use crate::cli::arguments::Query;
use crate::cli::job::{Halt, Job};
use crate::cli::properties::{self, CANNOT_COMPUTE, ListedProperty};
use crate::frontend::Subject;
use crate::frontend::net::{Decision, Outcome};
use crate::output::text;
use crate::{Answer, Answers, Limits, Technique};

const NO_ANSWER: &str = "no answer within the limits";

pub fn answer(
    job: &mut Job,
    arguments: &Query,
    subject: &Arc<Subject>,
    (path, bytes): (&Path, &Arc<Vec<u8>>),
    from: Option<Arc<Vec<u8>>>,
) -> Result<(Answers, Printout), Halt> {
    let properties = {
        let (subject, path, bytes) = (subject.clone(), path.to_owned(), bytes.clone());
        job.prepare(move |limits| properties::parse(&subject, &path, &bytes, limits))?
    };
    let asked = properties
        .iter()
        .filter_map(|property| property.asked.as_ref().ok());
    let mut questions = Vec::new();
    for asked in asked {
        let start = questions.len();
        questions.extend_from_slice(&asked.inquiry.questions);
        job.options.conjunctions.push(start..questions.len());
    }
    let mut result = ask(job, subject, from, questions)?;

    let mut printout = Printout::new("properties");
    let mut answered = 0;
    let mut is_open = false;
    for property in &properties {
        let inquiry = match &property.asked {
            Ok(asked) => &asked.inquiry,
            Err(reason) => {
                add_unanswered(&mut printout, property, reason);
                continue;
            }
        };
        let own = answered..answered + inquiry.questions.len();
        answered = own.end;
        let answers = &result.answers[own.clone()];
        let techniques = &result.techniques[own];
        let Some(decision) = inquiry.decide(&Vec::from_iter(answers.iter().map(Outcome::from)))
        else {
            add_unanswered(&mut printout, property, NO_ANSWER);
            is_open = true;
            continue;
        };
        let mut entry = add_verdict(&mut printout, property, &decision, techniques);
        if let (true, &[only]) = (arguments.input.json, &decision.grounds[..]) {
            add_derivation(&mut entry, subject, &answers[only]);
        }
        printout.entries.push(entry);
        if arguments.expect.is_some() && decision.verdict == "FALSE" {
            printout
                .contrary
                .get_or_insert(format!("{} is FALSE", property.name()));
        }
    }
    // One answer can settle a property, and then nobody misses the others.
    if !is_open && has_unknown(&result) {
        note_limit(&result);
        result.answers.retain(|answer| *answer != Answer::Unknown);
    }
    Ok((result, printout))
}

/// Adds the line of a verdict, and returns the start of its JSON entry.
/// `techniques` has what answered each question of the property.
fn add_verdict(
    printout: &mut Printout,
    property: &ListedProperty,
    decision: &Decision,
    techniques: &[Option<Technique>],
) -> Value {
    let grounds = decision.grounds.iter();
    let used = Vec::from_iter(grounds.filter_map(|&question| techniques[question]));
    let words = used.iter().flat_map(|&each| contest_words(each).split(' '));
    let words = Vec::from_iter(IndexSet::<&str>::from_iter(words)).join(" ");
    let verdict = &decision.verdict;
    printout.text += &format!("{} TECHNIQUES {words}\n", property.line(verdict));
    let technique = used.first().copied().map(text::technique);
    let mut entry = json!({"id": property.id, "verdict": verdict, "technique": technique});
    if let Some(remark) = &decision.remark {
        note(&format!("note: {}: {}", property.name(), escaped(remark)));
        entry["remark"] = json!(remark);
    }
    entry
}

pub fn unread(bytes: &[u8], limits: &Limits) -> Printout {
    let mut printout = Printout::new("properties");
    for property in properties::unasked(bytes, limits, NO_ANSWER) {
        add_unanswered(&mut printout, &property, NO_ANSWER);
    }
    printout
}

fn add_unanswered(printout: &mut Printout, property: &ListedProperty, reason: &str) {
    note(&format!("{}: {reason}", property.name()));
    printout.text += &format!("{}\n", property.line(CANNOT_COMPUTE));
    printout
        .entries
        .push(json!({"id": property.id, "verdict": CANNOT_COMPUTE, "reason": reason}));
    printout.is_incomplete = true;
}

fn contest_words(technique: Technique) -> &'static str {
    match technique {
        Technique::DirectedSearch | Technique::Listing => "EXPLICIT",
        Technique::NormalForms => "EXPLICIT STRUCTURAL_REDUCTION",
        Technique::Ranks => "TOPOLOGICAL",
        Technique::Walks => "RANDOM_WALK",
        Technique::StateEquation => "STATE_EQUATION",
        Technique::HornClauses => "SAT_SMT",
        _ => "EXPLICIT SEMILINEAR_SETS",
    }
}
