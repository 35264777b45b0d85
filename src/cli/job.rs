//! What every command shares: its model, its limits, and a watch on them.

use std::io::{IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use bvass::net::{Format, Net};
use bvass::view::{self, Subject};
use bvass::{Limits, Model, Options};
use bvass_certificate::Certificate;
use bvass_certificate::text::escaped;
use bvass_checker::cli::{self, Error, JSON_VERSION, LimitFlags};
use bvass_checker::{Closure, Failure, Verified};
use serde_json::{Value, json};

use super::arguments::{Output, Search};

/// How often the progress line is drawn and the limits are looked at.
const TICK: Duration = Duration::from_millis(100);
/// How long a search may take to wind up after its time limit, before the process simply ends.
const WIND_UP: Duration = Duration::from_millis(2_500);

pub struct Job {
    pub subject: Subject,
    pub options: Options,
    /// The files that the command reads.
    inputs: Vec<PathBuf>,
}

pub fn note(text: &str) {
    let _ = writeln!(std::io::stderr(), "{text}");
}

/// Prints an object, with the version of the JSON format first.
pub fn print_json(object: Value) -> Result<(), Error> {
    let mut versioned = json!({"version": JSON_VERSION});
    if let (Value::Object(all), Value::Object(rest)) = (&mut versioned, object) {
        all.extend(rest);
    }
    cli::print(&format!("{versioned}\n"))
}

pub fn failed(error: &bvass::Error) -> Error {
    match error {
        bvass::Error::Syntax(error) => Error::syntax("query", error),
        bvass::Error::Certificate(failure @ Failure::Rejected(_)) => Error {
            code: 1,
            message: failure.to_string(),
        },
        bvass::Error::NotExact => Error::usage(error.to_string()),
        _ => Error {
            code: 3,
            message: error.to_string(),
        },
    }
}

/// Why a question went unanswered: the first reason that a search gave.
pub fn unanswered(result: bvass::Answers) -> Error {
    failed(
        &result
            .tried
            .into_iter()
            .find_map(|lane| lane.1)
            .unwrap_or(bvass::Error::Time),
    )
}

pub fn decoded(bytes: &[u8]) -> Result<Certificate, Error> {
    Certificate::decode(bytes).map_err(|error| Error {
        code: 1,
        message: error.to_string(),
    })
}

impl Job {
    pub fn open(path: &Path, limits: &LimitFlags) -> Result<Job, Error> {
        let mut options = Options::default();
        options.limits = limits.limits();
        let subject = load(path, &options.limits)?;
        for warning in view::text::warnings(&subject.model) {
            note(&format!(
                "warning: {}: {warning}",
                escaped(&path.to_string_lossy())
            ));
        }
        Ok(Job {
            subject,
            options,
            inputs: vec![path.to_owned()],
        })
    }

    /// Takes the settings of a search.
    pub fn searching(mut self, search: &Search) -> Job {
        let options = &mut self.options;
        (options.strategy, options.timeout, options.memory_limit) =
            (search.strategy, search.timeout, Some(search.memory_limit));
        self
    }

    pub fn read(&mut self, path: &Path) -> Result<Vec<u8>, Error> {
        self.inputs.push(path.to_owned());
        cli::read_bytes(path, &self.options.limits)
    }

    /// Refuses, before any work is done, an output that is an input or has no folder.
    pub fn will_write(&self, path: Option<&PathBuf>) -> Result<(), Error> {
        let Some(path) = path else { return Ok(()) };
        if path.is_dir()
            || path
                .parent()
                .is_some_and(|folder| !folder.as_os_str().is_empty() && !folder.is_dir())
        {
            return Err(Error::usage(format!(
                "{}: not a file in an existing folder",
                escaped(&path.to_string_lossy())
            )));
        }
        cli::distinct(path, &self.inputs)
    }

    /// Sends a command's document to its file or to standard output.
    pub fn deliver(&self, output: &Output, json: bool, text: &str) -> Result<u8, Error> {
        self.will_write(output.output.as_ref())?;
        output
            .output
            .iter()
            .try_for_each(|path| cli::write(path, text.as_bytes()))?;
        match (&output.output, json) {
            (Some(path), true) => print_json(json!({"output": path.to_string_lossy()}))?,
            (None, true) => print_json(json!({"text": text}))?,
            (None, false) => cli::print(text)?,
            (Some(_), false) => {}
        }
        Ok(0)
    }

    /// Verifies a certificate that the command builds on.
    pub fn verify(&self, bytes: &[u8], closure: Closure) -> Result<Verified, Error> {
        let mut check = bvass_checker::Options::default();
        (check.closure, check.limits) = (closure, self.options.limits.clone());
        check.timeout = self.options.timeout.unwrap_or(check.timeout);
        let verified = cli::watched(&self.subject.model, bytes, &check)
            .map_err(|failure| failed(&bvass::Error::Certificate(failure)))?;
        Ok(self.subject.hide_helpers(verified))
    }

    /// Runs `work` under a progress line. If it is slow to stop at a limit, the process ends without it.
    /// Nothing is written while it runs, so no file is left half done.
    pub fn watch<T>(
        &self,
        work: impl FnOnce(&Model, &Options) -> Result<T, bvass::Error>,
    ) -> Result<T, Error> {
        let (options, (running, finished)) = (&self.options, channel::<()>());
        let control = options.control.clone();
        // A first Ctrl-C lets a file that is being written be finished. Without the handler it just ends the process.
        let _ = ctrlc::set_handler(move || {
            if control.is_cancelled() {
                std::process::exit(3)
            } else {
                control.cancel()
            }
        });
        let result = std::thread::scope(|scope| {
            scope.spawn(move || {
                let (started, mut terminal) = (
                    Instant::now(),
                    Some(std::io::stderr()).filter(IsTerminal::is_terminal),
                );
                let mut show = |line: &str| {
                    terminal
                        .as_mut()
                        .map(|terminal| write!(terminal, "\r\x1b[K{line}").is_ok())
                };
                let mut at_start = None;
                while finished.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
                    let (elapsed, memory) = (started.elapsed(), view::resident_bytes());
                    show(&format!(
                        "searching: {elapsed:.1?}, {} million steps, {} MiB",
                        options.control.steps() / 1_000_000,
                        memory >> 20
                    ));
                    let overrun = [
                        (options.control.is_cancelled(), bvass::Error::Cancelled),
                        (
                            options
                                .timeout
                                .is_some_and(|timeout| elapsed.saturating_sub(WIND_UP) > timeout),
                            bvass::Error::Time,
                        ),
                        (
                            options.memory_limit.is_some_and(|limit| {
                                memory.saturating_sub(*at_start.get_or_insert(memory)) / 3
                                    > limit / 2 + (16 << 20)
                            }),
                            bvass::Error::Memory,
                        ),
                    ];
                    if let Some((_, error)) = overrun.into_iter().find(|it| it.0) {
                        show("");
                        failed(&error).report();
                        std::process::exit(3);
                    }
                }
                if started.elapsed() >= TICK {
                    show("");
                }
            });
            let _running = running;
            work(&self.subject.model, options)
        });
        result.map_err(|error| failed(&error))
    }
}

fn load(path: &Path, limits: &Limits) -> Result<Subject, Error> {
    let subject = match Format::of(path) {
        Some(format) => Net::parse(&cli::read_bytes(path, limits)?, format, limits)
            .and_then(|net| Subject::of_net(net, limits)),
        None => Model::parse(&cli::read_text(path, limits)?, limits)
            .map(|model| Subject { model, net: None }),
    };
    subject.map_err(|error| Error::syntax(path, &error))
}
