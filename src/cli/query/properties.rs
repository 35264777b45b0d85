//! `--properties`: a verdict for each property of a contest file.

use std::path::Path;
use std::sync::Arc;

use bvass::view::{Subject, text};
use bvass::{Answers, Limits, Technique};
use bvass_checker::cli::note;
use serde_json::json;

use super::listing::{Listing, add_derivation};
use crate::cli::answers::ask;
use crate::cli::arguments::Query;
use crate::cli::job::{Halt, Job};
use crate::cli::properties::{self, CANNOT_COMPUTE, ListedProperty};

const NO_ANSWER: &str = "no answer within the limits";

pub fn answer(
    job: &Job,
    arguments: &Query,
    subject: &Arc<Subject>,
    (path, bytes): (&Path, &Arc<Vec<u8>>),
    from: Option<Arc<Vec<u8>>>,
) -> Result<(Answers, Listing), Halt> {
    let properties = {
        let (subject, path, bytes) = (subject.clone(), path.to_owned(), bytes.clone());
        job.prepare(move |limits| properties::parse(&subject, &path, &bytes, limits))?
    };
    let asked = properties
        .iter()
        .filter_map(|property| property.asked.as_ref().ok());
    let result = ask(
        job,
        subject,
        from,
        asked.map(|asked| asked.reading.question.clone()).collect(),
    )?;

    let mut listing = Listing::new("properties");
    let mut answers = result.answers.iter().zip(&result.techniques);
    for property in &properties {
        let reading = match &property.asked {
            Ok(asked) => &asked.reading,
            Err(reason) => {
                add_unanswered(&mut listing, property, reason);
                continue;
            }
        };
        let found = answers.next().and_then(|(answer, technique)| {
            Some((answer, reading.verdict(answer)?, (*technique)?))
        });
        let Some((answer, verdict, technique)) = found else {
            add_unanswered(&mut listing, property, NO_ANSWER);
            continue;
        };
        listing.text += &format!(
            "{} TECHNIQUES {}\n",
            property.line(&verdict),
            contest_words(technique)
        );
        let mut entry =
            json!({"id": property.id, "verdict": verdict, "technique": text::technique(technique)});
        if arguments.input.json {
            add_derivation(&mut entry, subject, answer);
        }
        listing.entries.push(entry);
        if arguments.expect.is_some() && verdict == "FALSE" {
            listing
                .contrary
                .get_or_insert(format!("{} is FALSE", property.name()));
        }
    }
    Ok((result, listing))
}

pub fn unread(bytes: &[u8], limits: &Limits) -> Listing {
    let mut listing = Listing::new("properties");
    for property in properties::unasked(bytes, limits, NO_ANSWER) {
        add_unanswered(&mut listing, &property, NO_ANSWER);
    }
    listing
}

fn add_unanswered(listing: &mut Listing, property: &ListedProperty, reason: &str) {
    note(&format!("{}: {reason}", property.name()));
    listing.text += &format!("{}\n", property.line(CANNOT_COMPUTE));
    listing
        .entries
        .push(json!({"id": property.id, "verdict": CANNOT_COMPUTE, "reason": reason}));
    listing.is_incomplete = true;
}

fn contest_words(technique: Technique) -> &'static str {
    match technique {
        Technique::DirectedSearch => "EXPLICIT",
        Technique::StateEquation => "STATE_EQUATION",
        Technique::HornClauses => "SAT_SMT",
        _ => "EXPLICIT SEMILINEAR_SETS",
    }
}
