//! `bvass engines`, and what `--stats` and `BVASS_LOG` show of a run.

use bvass_checker::cli::{Console, Error, Exit};
use serde_json::{Value, json};
use tracing_subscriber::filter::Targets;
use tracing_subscriber::prelude::*;

use super::arguments::Engines;
use super::output::print_json;
use crate::options::Statistics;
use crate::portfolio::{Row, TABLE};

/// The environment variable that switches the log on, and filters it.
const LOG_VARIABLE: &str = "BVASS_LOG";

pub fn list(arguments: &Engines) -> Result<Exit, Error> {
    if arguments.json {
        let entry = |row: &Row| json!({"name": row.name, "description": row.description});
        let engines = Value::from_iter(TABLE.iter().map(entry));
        print_json(Console::Output, json!({"engines": engines}))?;
    } else {
        let width = name_width();
        let line = |row: &Row| format!("{:width$}  {}\n", row.name, row.description);
        Console::Output.print(&String::from_iter(TABLE.iter().map(line)))?;
    }
    Ok(Exit::Done)
}

fn name_width() -> usize {
    TABLE.iter().map(|row| row.name.len()).max().unwrap_or(0)
}

/// A table with a line for each engine.
pub fn statistics_text(statistics: &[Statistics]) -> String {
    let width = name_width();
    let mut text = format!("{:width$}   seconds         ticks  answers", "engine");
    for each in statistics {
        text += &format!(
            "\n{:width$}  {:8.3}  {:12}  {:7}",
            each.engine,
            each.busy.as_secs_f64(),
            each.ticks,
            each.answers
        );
    }
    text
}

pub fn statistics_json(statistics: &[Statistics]) -> Value {
    let entry = |each: &Statistics| {
        json!({
            "engine": each.engine,
            "seconds": each.busy.as_secs_f64(),
            "ticks": each.ticks,
            "answers": each.answers,
        })
    };
    statistics.iter().map(entry).collect()
}

/// Sends the log to standard error, if the environment asks for it.
pub fn start_log() -> Result<(), Error> {
    let Some(filter) = std::env::var_os(LOG_VARIABLE).filter(|filter| !filter.is_empty()) else {
        return Ok(());
    };
    let filter: Targets = filter
        .to_string_lossy()
        .parse()
        .map_err(|cause| Error::usage(format!("{LOG_VARIABLE}: {cause}")))?;
    let lines = tracing_subscriber::fmt::layer()
        .with_timer(tracing_subscriber::fmt::time::uptime())
        .with_writer(std::io::stderr);
    // A program that embeds this one may have a subscriber already, which then gets the log.
    let _ = tracing_subscriber::registry()
        .with(lines)
        .with(filter)
        .try_init();
    Ok(())
}
