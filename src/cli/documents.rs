//! The commands that make a document: `convert`, `export`, `plot`, `draw` and `report`.

use std::path::Path;

use bvass::view::report::Report;
use bvass::view::{self, dot, plot, smt};
use bvass::{Answer, Question};
use bvass_certificate::Query;
use bvass_certificate::text::{escaped, spelled};
use bvass_checker::Closure;
use bvass_checker::cli::Error;
use clap::ValueEnum;

use super::job::{Job, decoded, failed, unanswered};
use super::{arguments, query};

pub fn convert(arguments: &arguments::Convert) -> Result<u8, Error> {
    let job = Job::open(&arguments.input.model, &arguments.limits)?;
    let text = job
        .subject
        .net
        .as_ref()
        .map_or_else(|| job.subject.model.to_string(), |net| net.to_model_text());
    job.deliver(&arguments.output, arguments.input.json, &text)
}

pub fn export(arguments: &arguments::Export) -> Result<u8, Error> {
    let job = Job::open(&arguments.input.model, &arguments.limits)?;
    let (text, model) = (
        query::queries(&job, arguments.query.as_slice())?.concat(),
        &job.subject.model,
    );
    let query = Query::parse(&text, model, &job.options.limits)
        .map_err(|error| Error::syntax("query", &error))?;
    job.deliver(
        &arguments.output,
        arguments.input.json,
        &smt::horn(model, &query),
    )
}

/// The numbers of `names`. Each is a name, or failing that a list of names with commas between.
fn numbers(
    names: &[String],
    kind: &str,
    find: impl Fn(&str) -> Option<usize>,
) -> Result<Vec<usize>, Error> {
    let listed = names.iter().flat_map(|name| {
        if find(name).is_some() {
            vec![name.as_str()]
        } else {
            name.split(',').map(str::trim).collect()
        }
    });
    listed
        .map(|name| {
            find(name).ok_or_else(|| Error::usage(format!("unknown {kind} `{}`", spelled(name))))
        })
        .collect()
}

pub fn plot(arguments: &arguments::Plot) -> Result<u8, Error> {
    let mut job =
        Job::open(&arguments.input.model, &arguments.limits)?.searching(&arguments.search);
    let from = arguments
        .from
        .as_ref()
        .map(|path| job.read(path))
        .transpose()?;
    job.will_write(arguments.output.output.as_ref())?;
    let (subject, model) = (&job.subject, &job.subject.model);
    let chosen = numbers(&arguments.states, "state", |name| {
        model.state(name).filter(|&state| subject.shows(state))
    })?;
    let counters = match numbers(&arguments.counters, "counter", |name| model.counter(name))?[..] {
        [] => None,
        [across] => Some((across, None)),
        [across, upwards] => Some((across, Some(upwards))),
        _ => return Err(Error::usage("--counters takes one or two counters")),
    };
    let mut sets = match from {
        Some(bytes) => view::exact_set(model, &job.verify(&bytes, Closure::Witness)?)
            .ok_or_else(|| failed(&bvass::Error::NotExact))?,
        None => job.watch(bvass::solve)?.states,
    };
    (0..sets.len())
        .filter(|&state| !subject.shows(state))
        .for_each(|state| sets[state].clear());
    let states = if chosen.is_empty() {
        subject.shown_states().collect()
    } else {
        chosen
    };
    let counters = counters.unwrap_or_else(|| plot::liveliest(model, &sets));
    let settings = plot::Settings {
        states,
        counters,
        window: arguments.window,
        legend: "reachable",
    };
    let svg = job.watch(|model, _| Ok(plot::svg(model, &sets, &settings)))?;
    job.deliver(&arguments.output, arguments.input.json, &svg)
}

pub fn draw(arguments: &arguments::Draw) -> Result<u8, Error> {
    let mut job =
        Job::open(&arguments.input.model, &arguments.limits)?.searching(&arguments.search);
    let from = arguments
        .from
        .as_ref()
        .map(|path| job.read(path))
        .transpose()?;
    job.will_write(arguments.output.output.as_ref())?;
    let subject = &job.subject;
    let text = if let Some(query) = &arguments.derivation {
        let questions = [Question::Reachable(subject.query(query))];
        let result =
            job.watch(|model, options| query::ask(model, from.as_deref(), &questions, options))?;
        match &result.answers[0] {
            Answer::Reachable(derivation) => dot::derivation(subject, derivation),
            Answer::Unreachable => {
                return Err(Error {
                    code: 1,
                    message: "the query is unreachable, so it has no derivation".to_owned(),
                });
            }
            _ => return Err(unanswered(result)),
        }
    } else if arguments.exploration {
        let bytes = match from {
            Some(bytes) => job.verify(&bytes, Closure::Witness).map(|_| bytes)?,
            None => job.watch(bvass::solve)?.certificate,
        };
        dot::exploration(&subject.model, &decoded(&bytes)?)
    } else {
        dot::system(&subject.model)
    };
    job.deliver(&arguments.output, arguments.input.json, &text)
}

pub fn report(arguments: &arguments::Report) -> Result<u8, Error> {
    let mut job = Job::open(&arguments.input.model, &arguments.limits)?;
    job.options.timeout = Some(arguments.timeout);
    let bytes = job.read(&arguments.cert)?;
    job.will_write(arguments.output.output.as_ref())?;
    let (verified, certificate) = (&job.verify(&bytes, arguments.closure)?, &decoded(&bytes)?);
    let derivations =
        &job.watch(|model, options| view::derivations(model, certificate, options))?;

    // A filed report is read on other machines, so it names files without their folders.
    let name = |path: &Path| escaped(&path.file_name().unwrap_or_default().to_string_lossy());
    let [model_name, certificate_name] = [name(&arguments.input.model), name(&arguments.cert)];
    let quoted = |name: &str| {
        shlex::try_quote(
            &name
                .strip_prefix('-')
                .map_or_else(|| name.to_owned(), |_| format!("./{name}")),
        )
        .unwrap_or_default()
        .into_owned()
    };
    let recheck = format!(
        "{} {} {} --closure {}",
        if job.subject.net.is_some() {
            "bvass check"
        } else {
            "bvass-check"
        },
        quoted(&model_name),
        quoted(&certificate_name),
        arguments
            .closure
            .to_possible_value()
            .unwrap_or_default()
            .get_name(),
    );
    let report = Report {
        subject: &job.subject,
        model_name: &model_name,
        certificate,
        verified,
        derivations,
        recheck: &recheck,
    };
    job.deliver(&arguments.output, arguments.input.json, &report.to_html())
}
