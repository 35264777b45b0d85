//! The commands that make a document: `inspect`, `convert`, `export`, `plot`, `draw` and `completions`.

use std::sync::Arc;

use bvass_certificate::Query;
use bvass_checker::cli::{self, Console, Error, Exit};
use clap::{Args, CommandFactory};
use serde_json::json;

use super::answers::ask;
use super::arguments::{Command, Completions, Convert, Draw, Export, Inspect, Plot};
use super::job::{Job, decoded, failed};
use super::names::{chosen_states, numbers};
use super::output::{deliver, json_line, print_json};
use super::queries::completed;
use super::requirements;
use crate::frontend::Subject;
use crate::output::diagram::Diagram;
use crate::output::{self, dot, inspect, plot, smt};
use crate::{Answer, Question};

pub fn inspect(arguments: &Inspect) -> Result<Exit, Error> {
    let mut job = Job::new(&arguments.limits);
    let bytes = job.read(&arguments.cert)?;
    if arguments.json {
        let object = job.render(move || Ok(json_line(inspect::to_json(&decoded(&bytes)?))))?;
        Console::Output.print(&object)?;
    } else {
        let text = job.render(move || Ok(inspect::to_text(&decoded(&bytes)?)))?;
        Console::Output.list(&text)?;
    }
    Ok(Exit::Done)
}

pub fn convert(arguments: &Convert) -> Result<Exit, Error> {
    let mut job = Job::new(&arguments.limits);
    job.options.newest_format = arguments.certificate_format.newest();
    let subject = job.open_with(&arguments.input, &arguments.final_marking)?;
    let required = job.read_optional(arguments.require.as_deref())?;
    job.will_write(arguments.output.output.as_deref())?;
    let text = match arguments.require.as_deref().zip(required) {
        Some((path, bytes)) => {
            let requirements = requirements::read(&job, &subject, path, &bytes)?.requirements;
            requirements::converted(&subject.model, &requirements, &job.options)?
        }
        None => job.render(move || Ok(subject.to_model_text()))?,
    };
    deliver(&job, &arguments.output, arguments.input.json, &text)?;
    Ok(Exit::Done)
}

pub fn export(arguments: &Export) -> Result<Exit, Error> {
    let mut job = Job::new(&arguments.limits);
    let subject = job.open_with(&arguments.input, &arguments.final_marking)?;
    job.will_write(arguments.output.output.as_deref())?;
    let limits = job.options.limits.clone();
    let given = arguments.query.clone();
    let script = job.render(move || {
        let text = completed(&subject, given.as_slice(), &limits)?.concat();
        let query = Query::parse(&text, &subject.model, &limits)
            .map_err(|error| Error::syntax("query", &error))?;
        Ok(smt::horn(&subject.model, &query))
    })?;
    deliver(&job, &arguments.output, arguments.input.json, &script)?;
    Ok(Exit::Done)
}

pub fn plot(arguments: &Plot) -> Result<Exit, Error> {
    let mut job = Job::searching(&arguments.limits, &arguments.search);
    let subject = job.open(&arguments.input)?;
    let from = job.read_optional(arguments.from.as_deref())?;
    job.will_write(arguments.output.output.as_deref())?;
    let model = subject.named.clone();
    let states = chosen_states(&subject, &arguments.states)?;
    let counter = |name: &str| subject.counter(name);
    let counters = match numbers(&arguments.counters, "counter", counter)?[..] {
        [] => None,
        [across] => Some((across, None)),
        [across, upwards] => Some((across, Some(upwards))),
        _ => return Err(Error::usage("--counters takes one or two counters")),
    };
    let set = match from {
        Some(bytes) => output::exact_set(&model, &job.verify(&subject, &bytes)?)
            .ok_or_else(|| failed(crate::Error::NotExact))?,
        None => job.describe(&subject, crate::Wanted::Either)?.set,
    };
    let set = output::without_helpers(&subject, set);
    let window = arguments.window;
    let svg = job.search(move |_, deliver| {
        let settings = plot::Settings {
            states,
            counters: counters.unwrap_or_else(|| plot::liveliest(&model, &set)),
            window,
            legend: "reachable",
        };
        deliver(Ok(plot::svg(&model, &set, &settings)));
    });
    deliver(
        &job,
        &arguments.output,
        arguments.input.json,
        &svg.map_err(failed)?,
    )?;
    Ok(Exit::Done)
}

pub fn draw(arguments: &Draw) -> Result<Exit, Error> {
    let mut job = Job::searching(&arguments.limits, &arguments.search);
    let subject = job.open_with(&arguments.input, &arguments.final_marking)?;
    let from = job.read_optional(arguments.from.as_deref())?;
    job.will_write(arguments.output.output.as_deref())?;
    let text = if let Some(query) = &arguments.derivation {
        job.will_ask_about(&subject);
        draw_derivation(&mut job, &subject, from, query)?
    } else if arguments.exploration {
        let bytes = match from {
            Some(bytes) => job.verify(&subject, &bytes).map(|_| bytes)?,
            None => Arc::new(job.describe(&subject, crate::Wanted::Either)?.certificate),
        };
        job.render(move || Ok(dot::exploration(&subject.named, &decoded(&bytes)?)))?
    } else if arguments.svg {
        job.render(move || Ok(draw_svg(&subject)))?
    } else if subject.net.is_some() && !arguments.translation {
        job.render(move || Ok(Diagram::of(&subject).to_dot()))?
    } else {
        job.render(move || Ok(dot::system(&subject.named)))?
    };
    deliver(&job, &arguments.output, arguments.input.json, &text)?;
    Ok(Exit::Done)
}

fn draw_svg(subject: &Subject) -> String {
    let diagram = Diagram::of(subject);
    let picture = diagram.overview();
    if !picture.is_whole() {
        let share = picture.share();
        cli::note(&format!(
            "note: the picture has only {share}; without --svg, the DOT file has all"
        ));
    }
    picture.to_svg_file()
}

fn draw_derivation(
    job: &mut Job,
    subject: &Arc<Subject>,
    from: Option<Arc<Vec<u8>>>,
    query: &str,
) -> Result<String, Error> {
    let queries = completed(subject, &[query.to_owned()], &job.options.limits)?;
    let result = ask(
        job,
        subject,
        from,
        queries.into_iter().map(Question::Reachable).collect(),
    )?;
    match &result.answers[0] {
        Answer::Reachable(derivation) => Ok(dot::derivation(subject, derivation)),
        Answer::Unreachable => Err(Error::new(
            Exit::Refused,
            "the query is unreachable, so it has no derivation",
        )),
        _ => {
            let limit = result.limit().cloned();
            let obstacle = result.tried.into_iter().find_map(|(_, failure)| failure);
            let gave_up = || Error::new(Exit::NoVerdict, "no search found a derivation");
            Err(limit.or(obstacle).map_or_else(gave_up, failed))
        }
    }
}

pub fn completions(arguments: &Completions) -> Result<Exit, Error> {
    let mut command = if arguments.checker {
        cli::Arguments::augment_args(clap::Command::new("bvass-check"))
    } else {
        Command::command()
    };
    let name = command.get_name().to_owned();
    let mut script = Vec::new();
    clap_complete::generate(arguments.shell, &mut command, name, &mut script);
    let script = String::from_utf8_lossy(&script);
    if arguments.json {
        print_json(Console::Output, json!({"text": script}))?;
    } else {
        Console::Output.print(&script)?;
    }
    Ok(Exit::Done)
}
