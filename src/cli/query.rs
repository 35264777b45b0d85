//! `bvass query`.

use std::time::Duration;

use bvass::view::{invariant, json, text};
use bvass::{Answer, Answers, Model, Options, Question};
use bvass_checker::cli::{self, Error};
use serde_json::{Value, json};

use super::arguments::Query;
use super::job::{Job, note, print_json};
use super::properties;

/// With over two counters nothing is sure to end, so there is a time limit unless one is given.
const DEFAULT_TIMEOUT: Duration = Duration::from_secs(600);

pub fn ask(
    model: &Model,
    from: Option<&[u8]>,
    questions: &[Question],
    options: &Options,
) -> Result<Answers, bvass::Error> {
    from.map_or_else(
        || bvass::ask(model, questions, options),
        |bytes| bvass::ask_from(model, bytes, questions, options),
    )
}

/// The queries given, or else the net's own target.
pub fn queries(job: &Job, given: &[String]) -> Result<Vec<String>, Error> {
    let subject = &job.subject;
    match subject.net.as_ref().and_then(|net| net.target()) {
        _ if !given.is_empty() => Ok(given.iter().map(|query| subject.query(query)).collect()),
        Some(target) => Ok(vec![target.to_owned()]),
        None => Err(Error::usage(
            "a query is needed, such as 'r(7, 8)' or '*: x > y'",
        )),
    }
}

pub fn run(arguments: &Query) -> Result<u8, Error> {
    let mut job =
        Job::open(&arguments.input.model, &arguments.limits)?.searching(&arguments.search);
    job.options.solver_free = arguments.solver_free;
    if job.subject.model.counters().len() > 2 {
        job.options.timeout.get_or_insert(DEFAULT_TIMEOUT);
    }
    let from = arguments
        .from
        .as_ref()
        .map(|path| job.read(path))
        .transpose()?;
    if let Some(path) = &arguments.properties {
        let properties = properties::load(&mut job, path)?;
        return properties::answer(&job, arguments, &properties, from.as_deref());
    }
    let queries = queries(&job, &arguments.queries)?;
    let mut invariant = None;
    if let Some(path) = &arguments.invariant {
        let text = bvass_certificate::text::decode(&job.read(path)?);
        let parsed =
            text.and_then(|text| invariant::parse(&job.subject, &text, &job.options.limits));
        invariant = Some(parsed.map_err(|error| Error::syntax(path, &error))?);
    }
    job.will_write(arguments.cert.as_ref())?;
    let questions = Vec::from_iter(queries.iter().cloned().map(Question::Reachable));
    let result = job.watch(|model, options| match &invariant {
        Some(invariant) => bvass::certify_invariant(model, invariant, &queries, options),
        None => ask(model, from.as_deref(), &questions, options),
    })?;
    save(arguments, &result)?;

    let (mut blocks, mut objects, mut code) = (Vec::new(), Vec::new(), 0);
    for ((query, answer), technique) in queries.iter().zip(&result.answers).zip(&result.techniques)
    {
        let mut object = json!({"query": query, "answer": json::word(answer), "technique": technique.map(text::technique)});
        let mut block = format!("{}\n", json::word(answer));
        if queries.len() > 1 {
            block += &format!("for `{}`\n", bvass_certificate::text::escaped(query));
        }
        if let Answer::Reachable(derivation) = answer {
            let unrolled = arguments
                .tree
                .then(|| derivation.unrolled(&job.subject.model, text::TREE_NODES));
            if let Some(None) = unrolled {
                note(&format!(
                    "the tree has {} nodes, and --tree shows at most {}",
                    derivation.tree_size(),
                    text::TREE_NODES
                ));
                code = 3;
            }
            let unrolled = unrolled.flatten();
            block += &unrolled.as_ref().map_or_else(
                || text::derivation(&job.subject, derivation),
                |it| text::tree(&job.subject, it),
            );
            if let (Value::Object(keys), true) = (&mut object, arguments.input.json) {
                keys.extend(json::witness(
                    &job.subject,
                    unrolled.as_ref().unwrap_or(derivation),
                ));
            }
        }
        blocks.push(block);
        objects.push(object);
    }
    if arguments.input.json {
        let answer = objects[0]["answer"].clone();
        let mut object = summary(&job, &result, "answers", objects);
        if queries.len() == 1 {
            object["answer"] = answer;
        }
        print_json(object)?;
    } else {
        cli::print(&blocks.join("\n"))?;
    }
    let contrary = |answer: &&Answer| {
        **answer != Answer::Unknown
            && arguments
                .expect
                .as_ref()
                .is_some_and(|it| it != json::word(answer))
    };
    if let Some(answer) = result.answers.iter().find(contrary) {
        note(&format!(
            "not as expected: an answer is {}",
            json::word(answer)
        ));
        return Ok(1);
    }
    Ok(if result.answers.contains(&Answer::Unknown) {
        3
    } else {
        code
    })
}

/// Writes the certificate, and says on standard error what a reader of the answers should know.
pub fn save(arguments: &Query, result: &Answers) -> Result<(), Error> {
    if let (Some(path), Some(certificate)) = (&arguments.cert, &result.certificate) {
        cli::write(path, certificate)?;
        if result.needs_solver {
            note(
                "note: this certificate has an invariant given by formulas, so checking it needs z3",
            );
        }
    }
    if result.answers.contains(&Answer::Unknown) {
        note(&format!(
            "no answer within the limits; tried:{}",
            String::from_iter(tried(result).map(|(name, why)| format!("\n  {name}: {why}")))
        ));
    }
    Ok(())
}

fn tried(result: &Answers) -> impl Iterator<Item = (&'static str, String)> {
    let why = |error: &Option<bvass::Error>| {
        error
            .as_ref()
            .map_or_else(|| "found nothing more".to_owned(), ToString::to_string)
    };
    result
        .tried
        .iter()
        .map(move |(technique, error)| (text::technique(*technique), why(error)))
}

/// The JSON object of a run, with `entries` under `key`.
pub fn summary(job: &Job, result: &Answers, key: &str, entries: Vec<Value>) -> Value {
    let counters = Value::from_iter(job.subject.model.counters());
    let mut object =
        json!({"counters": counters, key: entries, "needs_solver": result.needs_solver});
    if result.answers.contains(&Answer::Unknown) {
        object["tried"] = tried(result)
            .map(|(technique, outcome)| json!({"technique": technique, "outcome": outcome}))
            .collect();
    }
    object
}
