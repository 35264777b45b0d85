//! The commands. Each returns its exit code.

mod arguments;
mod documents;
mod job;
mod properties;
mod query;

pub use arguments::Command;
use arguments::{Bounds, Check, Completions, Format, Inspect, Solve};
use bvass::view::{inspect, json, smt, text};
use bvass::{Answer, Question};
use bvass_checker::cli::{self, Error};
use clap::{Args, CommandFactory};
use job::{Job, decoded, print_json, unanswered};
use serde_json::{Map, Value, json};

pub fn run(command: Command) -> Result<u8, Error> {
    match command {
        Command::Solve(arguments) => solve(&arguments),
        Command::Query(arguments) => query::run(&arguments),
        Command::Bounds(arguments) => bounds(&arguments),
        Command::Check(arguments) => {
            let json = arguments.arguments.json;
            check(arguments).or_else(|error| cli::inconclusive(error, json))
        }
        Command::Inspect(arguments) => inspect(&arguments),
        Command::Convert(arguments) => documents::convert(&arguments),
        Command::Export(arguments) => documents::export(&arguments),
        Command::Plot(arguments) => documents::plot(&arguments),
        Command::Draw(arguments) => documents::draw(&arguments),
        Command::Report(arguments) => documents::report(&arguments),
        Command::Completions(arguments) => completions(&arguments),
    }
}

fn solve(arguments: &Solve) -> Result<u8, Error> {
    let job = Job::open(&arguments.input.model, &arguments.limits)?.searching(&arguments.search);
    job.will_write(arguments.cert.as_ref())?;
    let (subject, json) = (
        &job.subject,
        arguments.input.json || arguments.format == Format::Json,
    );
    let (solution, smt) = job.watch(|model, options| {
        let solution = bvass::solve(model, options)?;
        let smt = (arguments.format == Format::Smtlib)
            .then(|| smt::exact_set(subject, &solution.states, options))
            .transpose()?;
        Ok((solution, smt))
    })?;
    arguments
        .cert
        .iter()
        .try_for_each(|path| cli::write(path, &solution.certificate))?;
    match smt {
        Some(text) if json => print_json(json!({"text": text}))?,
        Some(text) => cli::print(&text)?,
        None if json => cli::print(&json::solution(subject, &solution.states))?,
        None => cli::print(&text::solution(subject, &solution.states, usize::MAX))?,
    }
    Ok(0)
}

fn bounds(arguments: &Bounds) -> Result<u8, Error> {
    let mut job =
        Job::open(&arguments.input.model, &arguments.limits)?.searching(&arguments.search);
    let from = arguments
        .from
        .as_ref()
        .map(|path| job.read(path))
        .transpose()?;
    job.will_write(arguments.cert.as_ref())?;
    let (model, states) = (
        &job.subject.model,
        Vec::from_iter(job.subject.shown_states()),
    );
    let counters =
        Vec::from_iter((0..model.counters().len()).map(|counter| model.show_counter(counter)));
    let of_state = |&state: &usize| {
        counters.iter().map(move |counter| {
            Question::Maximum(format!("{}: {counter}", model.show_state(state)))
        })
    };
    let questions = Vec::from_iter(states.iter().flat_map(of_state).chain([Question::Finite]));
    let result =
        job.watch(|model, options| query::ask(model, from.as_deref(), &questions, options))?;
    let (Some(certificate), Some(Answer::Finite(finite))) =
        (&result.certificate, result.answers.last())
    else {
        return Err(unanswered(result));
    };
    arguments
        .cert
        .iter()
        .try_for_each(|path| cli::write(path, certificate))?;

    let value = |answer: &Answer| match answer {
        Answer::Maximum(value) => Some(value.to_string()),
        Answer::Unbounded => Some("unbounded".to_owned()),
        _ => None,
    };
    let rows = states
        .iter()
        .zip(result.answers.chunks(counters.len()))
        .map(|(&state, row)| (state, row.iter().map(value).collect::<Option<Vec<_>>>()));
    if arguments.input.json {
        let states = Map::from_iter(rows.map(|(state, row)| {
            (
                model.state_name(state).unwrap_or_default().to_owned(),
                json!(row),
            )
        }));
        return print_json(json!({"counters": Value::from_iter(model.counters()), "finite": finite, "states": states}))
            .map(|()| 0);
    }
    let bound = |(counter, value): (&String, &String)| {
        format!(
            "{counter}{}{value}",
            if value == "unbounded" { " " } else { " <= " }
        )
    };
    let line = |(state, row): (usize, Option<Vec<String>>)| {
        let bounds = row.map_or_else(
            || "unreachable".to_owned(),
            |row| Vec::from_iter(counters.iter().zip(&row).map(bound)).join(", "),
        );
        format!("{}: {bounds}\n", model.show_state(state))
    };
    cli::print(&format!(
        "{}the reachable set is {}\n",
        String::from_iter(rows.map(line)),
        if *finite { "finite" } else { "infinite" }
    ))
    .map(|()| 0)
}

fn check(
    Check {
        properties,
        mut arguments,
    }: Check,
) -> Result<u8, Error> {
    let mut job = Job::open(&arguments.model, &arguments.limits)?;
    let properties = properties
        .map(|path| properties::load(&mut job, &path))
        .transpose()?;
    job.will_write(arguments.emit_smt.as_ref())?;
    let subject = &job.subject;
    let target = subject
        .net
        .as_ref()
        .and_then(|net| net.target())
        .filter(|_| arguments.expect.is_some());
    arguments.query = arguments
        .query
        .as_deref()
        .or(target)
        .map(|query| subject.query(query));
    cli::run(&arguments, &subject.model, |verified| {
        let lines = properties
            .map(|properties| properties::proved(&job, &properties, &verified))
            .transpose()?;
        Ok((subject.hide_helpers(verified), lines.unwrap_or_default()))
    })
}

fn inspect(arguments: &Inspect) -> Result<u8, Error> {
    let bytes = cli::read_bytes(&arguments.cert, &arguments.limits.limits())?;
    let certificate = decoded(&bytes)?;
    if arguments.json {
        print_json(inspect::to_json(&certificate))
    } else {
        cli::print(&inspect::to_text(&certificate))
    }
    .map(|()| 0)
}

fn completions(arguments: &Completions) -> Result<u8, Error> {
    let mut command = if arguments.checker {
        cli::Arguments::augment_args(clap::Command::new("bvass-check"))
    } else {
        Command::command()
    };
    let (name, mut script) = (command.get_name().to_owned(), Vec::new());
    clap_complete::generate(arguments.shell, &mut command, name, &mut script);
    let script = String::from_utf8_lossy(&script);
    if arguments.json {
        print_json(json!({"text": script}))
    } else {
        cli::print(&script)
    }
    .map(|()| 0)
}
