//! `--properties`: a verdict for each property of a file.

use std::path::Path;
use std::sync::Arc;

use bvass_certificate::text::escaped;
use bvass_checker::cli::note;
use indexmap::IndexSet;
use serde_json::{Value, json};

use super::printout::{Printout, add_derivation};
use crate::audit::{CANNOT_COMPUTE, Demand, Finding, Status};
use crate::cli::answers::{ask, has_unknown, note_limit};
use crate::cli::arguments::Query;
use crate::cli::job::{Halt, Job};
use crate::cli::properties;
use crate::frontend::Subject;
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
    let checklist = {
        let (subject, path, bytes) = (subject.clone(), path.to_owned(), bytes.clone());
        job.prepare(move |limits| properties::parse(&subject, &path, &bytes, limits))?
    };
    job.options.conjunctions = checklist.slots();
    let mut result = ask(job, subject, from, checklist.questions())?;

    let mut printout = Printout::new("properties");
    let mut is_open = false;
    for (property, finding) in checklist
        .demands
        .iter()
        .zip(checklist.judge(&result.answers))
    {
        if finding.status == Status::Unknown {
            add_unanswered(&mut printout, property);
            is_open |= property.obstacle().is_none();
            continue;
        }
        let mut entry = add_verdict(&mut printout, property, &finding, &result.techniques);
        if let Some(answer) = finding.decisive.map(|slot| &result.answers[slot]) {
            if arguments.input.json {
                add_derivation(&mut entry, subject, answer);
            } else if arguments.counterexamples && finding.status == Status::Fails {
                printout.add_counterexample(subject, answer);
            }
        }
        printout.entries.push(entry);
        if arguments.expect.is_some() && finding.status == Status::Fails {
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

/// Adds the line of a verdict, and returns the start of its JSON entry. `techniques` has what found each answer.
fn add_verdict(
    printout: &mut Printout,
    property: &Demand,
    finding: &Finding,
    techniques: &[Option<Technique>],
) -> Value {
    let grounds = finding.grounds.iter();
    let used = Vec::from_iter(grounds.filter_map(|ground| techniques[ground.evidence?]));
    let words = used.iter().flat_map(|&each| contest_words(each).split(' '));
    let words = Vec::from_iter(IndexSet::<&str>::from_iter(words)).join(" ");
    let verdict = &finding.answer;
    printout.text += &format!("{} TECHNIQUES {words}\n", property.contest_line(verdict));
    let technique = used.first().copied().map(text::technique);
    let mut entry = json!({"id": property.id(), "verdict": verdict, "technique": technique});
    if let Some(remark) = &finding.remark {
        note(&format!("note: {}: {}", property.name(), escaped(remark)));
        entry["remark"] = json!(remark);
    }
    entry
}

pub fn unread(bytes: &[u8], limits: &Limits) -> Printout {
    let mut printout = Printout::new("properties");
    for property in properties::unasked(bytes, limits, NO_ANSWER) {
        add_unanswered(&mut printout, &property);
    }
    printout
}

fn add_unanswered(printout: &mut Printout, property: &Demand) {
    let reason = property.obstacle().unwrap_or(NO_ANSWER);
    note(&format!("{}: {reason}", property.name()));
    printout.text += &format!("{}\n", property.contest_line(CANNOT_COMPUTE));
    printout
        .entries
        .push(json!({"id": property.id(), "verdict": CANNOT_COMPUTE, "reason": reason}));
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
