//! Contest properties: answering a file of them, and holding a certificate to one.

use std::path::Path;

use bvass::net::Reading;
use bvass::view::{json, text};
use bvass::{Answer, Question, Technique};
use bvass_certificate::text::escaped;
use bvass_certificate::{Quantity, Query};
use bvass_checker::cli::{self, Error};
use bvass_checker::{Failure, Fault, Proved, Verified};
use serde_json::{Value, json};

use super::job::{Job, note, print_json};
use super::{arguments, query};

/// A property's id, and what it asks or why that cannot be asked.
pub type Property = (String, Result<Reading, String>);

pub fn load(job: &mut Job, path: &Path) -> Result<Vec<Property>, Error> {
    let bytes = job.read(path)?;
    let (model, limits) = (&job.subject.model, &job.options.limits);
    let net = job
        .subject
        .net
        .as_ref()
        .ok_or_else(|| Error::usage("--properties needs a net: a .pnml, .spec or .net file"))?;
    let usable = |reading: Reading| match &reading.question {
        Question::Reachable(query) => Query::parse(query, model, limits)
            .map(|_| reading.clone())
            .map_err(|error| error.cause),
        Question::Maximum(quantity) => Quantity::parse(quantity, model, limits)
            .map(|_| reading.clone())
            .map_err(|error| error.cause),
        _ => Ok(reading),
    };
    let properties = net
        .properties(&bytes, limits)
        .map_err(|error| Error::syntax(path, &error))?;
    Ok(properties
        .into_iter()
        .map(|it| {
            (
                it.id,
                it.reading
                    .map_err(|error| Error::syntax(path, &error).message)
                    .and_then(usable),
            )
        })
        .collect())
}

/// An id as one word of a `FORMULA` line.
fn word(id: &str) -> String {
    escaped(id).replace(char::is_whitespace, "_")
}

pub fn answer(
    job: &Job,
    arguments: &arguments::Query,
    properties: &[Property],
    from: Option<&[u8]>,
) -> Result<u8, Error> {
    job.will_write(arguments.cert.as_ref())?;
    let questions = Vec::from_iter(
        properties
            .iter()
            .filter_map(|it| it.1.as_ref().ok())
            .map(|reading| reading.question.clone()),
    );
    let result = job.watch(|model, options| query::ask(model, from, &questions, options))?;
    query::save(arguments, &result)?;

    let (mut answers, mut lines, mut objects, mut code) = (
        result.answers.iter().zip(&result.techniques),
        String::new(),
        Vec::new(),
        0,
    );
    for (id, reading) in properties {
        let answered = reading
            .as_ref()
            .map_err(String::as_str)
            .and_then(|reading| {
                let found = answers.next().and_then(|(answer, technique)| {
                    Some((reading.verdict(answer)?, answer, (*technique)?))
                });
                found.ok_or("no answer within the limits")
            });
        match answered {
            Ok((verdict, answer, technique)) => {
                lines += &format!(
                    "FORMULA {} {verdict} TECHNIQUES {}\n",
                    word(id),
                    techniques(technique)
                );
                let mut object =
                    json!({"id": id, "verdict": verdict, "technique": text::technique(technique)});
                if let (Answer::Reachable(derivation), Value::Object(keys), true) =
                    (answer, &mut object, arguments.input.json)
                {
                    keys.extend(json::witness(&job.subject, derivation));
                }
                objects.push(object);
            }
            Err(reason) => {
                note(&format!("{}: {reason}", word(id)));
                lines += &format!("FORMULA {} CANNOT_COMPUTE\n", word(id));
                objects.push(json!({"id": id, "verdict": "CANNOT_COMPUTE", "reason": reason}));
                code = 3;
            }
        }
    }
    if arguments.input.json {
        print_json(query::summary(job, &result, "properties", objects))
    } else {
        cli::print(&lines)
    }
    .map(|()| code)
}

fn techniques(technique: Technique) -> &'static str {
    match technique {
        Technique::DirectedSearch => "EXPLICIT",
        Technique::StateEquation => "STATE_EQUATION",
        Technique::HornClauses => "SAT_SMT",
        _ => "EXPLICIT SEMILINEAR_SETS",
    }
}

/// The `FORMULA` line that `verified` proves for each supported property. It is rejected if one is missing.
pub fn proved(
    job: &Job,
    properties: &[Property],
    verified: &Verified,
) -> Result<Vec<String>, Failure> {
    let (model, limits) = (&job.subject.model, &job.options.limits);
    let line = |(id, reading): &Property| {
        let Ok(reading) = reading else {
            return Ok(format!("FORMULA {} CANNOT_COMPUTE", word(id)));
        };
        let (query, quantity) = match &reading.question {
            Question::Reachable(text) => (Query::parse(text, model, limits).ok(), None),
            Question::Maximum(text) => (None, Quantity::parse(text, model, limits).ok()),
            _ => (None, None),
        };
        let verdict = verified.claims.iter().find_map(|claim| match claim {
            Proved::Answer {
                query: asked,
                reachable,
                ..
            } if query.as_ref() == Some(asked) => Some(reading.truth(*reachable).to_owned()),
            Proved::Maximum {
                quantity: asked,
                value,
                ..
            } if quantity.as_ref() == Some(asked) => {
                reading.verdict(&value.clone().map_or(Answer::Unbounded, Answer::Maximum))
            }
            _ => None,
        });
        verdict
            .map(|verdict| format!("FORMULA {} {verdict}", word(id)))
            .ok_or_else(|| Failure::from(Fault::OtherQuestion).at(word(id)))
    };
    properties.iter().map(line).collect()
}
