//! Where results go.

use std::io::IsTerminal;
use std::path::Path;

use bvass_checker::cli::{self, Console, Error, JSON_VERSION};
use serde_json::{Value, json};

use super::arguments::Output;
use super::job::Job;

/// An object as a line of text, with the version of the JSON format first.
pub fn json_line(object: Value) -> String {
    let mut versioned = json!({"version": JSON_VERSION});
    if let (Value::Object(all), Value::Object(rest)) = (&mut versioned, object) {
        all.extend(rest);
    }
    format!("{versioned}\n")
}

pub fn print_json(console: Console, object: Value) -> Result<(), Error> {
    console.print(&json_line(object))
}

/// Prints the result of `job`, with its statistics if they are wanted.
pub fn print_result(job: &Job, console: Console, mut object: Value) -> Result<(), Error> {
    if let Value::Object(keys) = &mut object {
        keys.extend(job.statistics_keys());
    }
    print_json(console, object)
}

/// Refuses, before any work is done, a place where no certificate can go.
/// Returns where the answers go then.
pub fn will_certify(job: &Job, path: Option<&Path>) -> Result<Console, Error> {
    if path.is_some_and(cli::is_standard) && std::io::stdout().is_terminal() {
        return Err(Error::usage(
            "a certificate is binary, and standard output is a terminal",
        ));
    }
    job.will_write(path)?;
    Ok(Console::beside(path))
}

/// Writes the certificate if there is one and it is wanted, and then runs `print`.
///
/// The answers are printed even if the certificate cannot be written.
pub fn save_and_print(
    path: Option<&Path>,
    certificate: Option<&[u8]>,
    print: impl FnOnce() -> Result<(), Error>,
) -> Result<(), Error> {
    let saved = path
        .zip(certificate)
        .map_or(Ok(()), |(path, bytes)| cli::write(path, bytes));
    let printed = print();
    saved.and(printed)
}

/// Sends a command's document to standard output, or to a file that [`Job::will_write`] has allowed.
pub fn deliver(job: &Job, output: &Output, json: bool, text: &str) -> Result<(), Error> {
    let console = Console::Output;
    let Some(path) = output
        .output
        .as_deref()
        .filter(|path| !cli::is_standard(path))
    else {
        return if json {
            print_result(job, console, json!({"text": text}))
        } else {
            console.list(text)
        };
    };
    cli::write(path, text.as_bytes())?;
    if json {
        print_result(job, console, json!({"output": path.to_string_lossy()}))?;
    }
    Ok(())
}
