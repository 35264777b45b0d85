//! Queries from the command line.

use std::path::Path;
use std::sync::Arc;

use bvass_certificate::text::{decode, escaped};
use bvass_checker::cli::{self, Error, Exit, Expected, note};
use bvass_checker::{Failure, Fault};
use serde_json::json;

use super::printout::{Printout, add_derivation};
use crate::cli::answers::{ask, unknown_at_a_limit};
use crate::cli::arguments::Query;
use crate::cli::job::{Halt, Job, failed};
use crate::cli::queries::{completed, warn};
use crate::frontend::{Subject, invariant};
use crate::output::{json, text};
use crate::{Answer, Answers, Question, Technique};

pub fn answer(
    job: &mut Job,
    arguments: &Query,
    subject: &Arc<Subject>,
    invariant: Option<Arc<Vec<u8>>>,
    from: Option<Arc<Vec<u8>>>,
) -> Result<(Answers, Printout), Halt> {
    let queries = completed(subject, &arguments.queries, &job.options.limits)?;
    let question = if arguments.always {
        Question::AlwaysReachable
    } else {
        Question::Reachable
    };
    let result = match arguments.invariant.as_deref().zip(invariant) {
        Some((path, bytes)) => by_invariant(job, subject, path, &bytes, &queries)?,
        None => ask(
            job,
            subject,
            from,
            queries.iter().cloned().map(question).collect(),
        )?,
    };
    let mut printout = Printout::new("answers");
    let expected = arguments.expect.and_then(Expected::reachable);
    for (position, answer) in result.answers.iter().enumerate() {
        let heading = heading(&arguments.queries, position).map(|query| subject.scoped(query));
        let technique = result.techniques[position];
        add_answer(
            &mut printout,
            &queries[position],
            heading,
            answer,
            technique,
        );
        add_evidence(&mut printout, arguments, subject, answer);
        let is_reachable = matches!(answer, Answer::Reachable(_));
        if *answer != Answer::Unknown && expected == Some(!is_reachable) {
            printout
                .contrary
                .get_or_insert(format!("an answer is {}", json::word(answer)));
        }
    }
    Ok((result, printout))
}

/// With no queries given, the one that is unknown is the net's own target.
pub fn unread(queries: &[String]) -> Printout {
    let mut printout = Printout::new("answers");
    for position in 0..queries.len().max(1) {
        let query = queries.get(position).map_or("", String::as_str);
        let heading = heading(queries, position).cloned();
        add_answer(&mut printout, query, heading, &Answer::Unknown, None);
    }
    printout
}

/// The query as it was written, which heads its answer if there are several.
fn heading(written: &[String], position: usize) -> Option<&String> {
    written.get(position).filter(|_| written.len() > 1)
}

/// Starts the block and the entry of one query.
fn add_answer(
    printout: &mut Printout,
    query: &str,
    heading: Option<String>,
    answer: &Answer,
    technique: Option<Technique>,
) {
    if !printout.entries.is_empty() {
        printout.text.push('\n');
    }
    printout.text += &format!("{}\n", json::word(answer));
    if let Some(heading) = heading {
        printout.text += &format!("for `{}`\n", escaped(&heading));
    }
    let technique = technique.map(text::technique);
    printout
        .entries
        .push(json!({"query": query, "answer": json::word(answer), "technique": technique}));
    printout.is_incomplete |= *answer == Answer::Unknown;
}

/// Adds the derivation of the latest answer, if it has one.
fn add_evidence(printout: &mut Printout, arguments: &Query, subject: &Subject, answer: &Answer) {
    let (Answer::Reachable(derivation) | Answer::NotAlwaysReachable(derivation)) = answer else {
        return;
    };
    let mut tree = None;
    if arguments.tree {
        tree = derivation.unrolled(&subject.model, text::TREE_NODES);
        if tree.is_none() {
            let (size, most) = (derivation.tree_size(), text::TREE_NODES);
            note(&format!(
                "the tree has {size} nodes, and --tree shows at most {most}"
            ));
            printout.is_incomplete = true;
        }
    }
    match (
        printout.entries.last_mut().filter(|_| arguments.input.json),
        tree,
    ) {
        (Some(entry), Some(tree)) => add_derivation(entry, subject, &Answer::Reachable(tree)),
        (Some(entry), None) => add_derivation(entry, subject, answer),
        (None, Some(tree)) => printout.text += &text::tree(subject, &tree),
        (None, None) => printout.text += &text::derivation(subject, derivation),
    }
}

fn by_invariant(
    job: &Job,
    subject: &Arc<Subject>,
    path: &Path,
    bytes: &[u8],
    queries: &[String],
) -> Result<Answers, Error> {
    let dialect = subject.dialect(warn);
    let parsed = decode(bytes)
        .and_then(|text| invariant::parse_with(subject, &text, &job.options.limits, &dialect));
    let formulas = parsed.map_err(|error| Error::syntax(path, &error))?;
    let (model, asked) = (subject.model.clone(), queries.to_vec());
    let result = job.search(move |options, deliver| {
        deliver(crate::certify_invariant(&model, &formulas, &asked, options))
    });
    unknown_at_a_limit(result, queries.len(), Technique::Given).map_err(|error| match error {
        crate::Error::Certificate(Failure::Rejected(rejection)) => {
            let cause = invariant_fault(&rejection.fault, &rejection.place, queries);
            Error::new(
                Exit::Refused,
                format!("rejected: {}: {cause}", cli::shown(path)),
            )
        }
        other => failed(other),
    })
}

/// Why a given invariant proves nothing. The checker's `place` starts with its invariant or claim.
fn invariant_fault(fault: &Fault, place: &str, queries: &[String]) -> String {
    let (part, rest) = place.split_once(": ").unwrap_or_default();
    let position = part
        .strip_prefix("claim ")
        .and_then(|number| number.parse::<usize>().ok());
    match (fault, position.and_then(|position| queries.get(position))) {
        (Fault::MeetsTarget(_), Some(query)) => format!(
            "the invariant holds, but is too weak to rule out `{:.200}`: {fault}",
            escaped(query)
        ),
        (Fault::Escapes(_), _) => format!(
            "the invariant is not inductive, so it is false or too weak to carry itself: {rest}{fault}"
        ),
        _ => format!("{place}{fault}"),
    }
}
