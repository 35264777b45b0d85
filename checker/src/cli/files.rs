//! Reading inputs and printing results, so that every failure is orderly.
//!
//! The path `-` is standard input or standard output.

use std::io::{self, ErrorKind, IsTerminal, Write};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};

use bvass_certificate::{Certificate, DecodeError, text};

use super::{Error, Exit};
use crate::core::context::wide;
use crate::{Limit, Limits};

/// A terminal gets a longer listing only in part: this many lines from its start and its end.
const TERMINAL_LINES: usize = 1_000;
const HEAD_LINES: usize = 40;
const TAIL_LINES: usize = 10;

pub fn is_standard(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// The path of an input, for a message.
pub fn shown(path: &Path) -> String {
    if is_standard(path) {
        return "standard input".to_owned();
    }
    text::escaped(&path.to_string_lossy())
}

pub fn read_bytes(path: &Path, limits: &Limits) -> Result<Vec<u8>, Error> {
    static INPUT_TAKEN: AtomicBool = AtomicBool::new(false);
    let read = if !is_standard(path) {
        text::read(path, limits.file_bytes)
    } else if INPUT_TAKEN.swap(true, Ordering::Relaxed) {
        return Err(Error::usage("only one input can be `-`, standard input"));
    } else {
        text::read_from(io::stdin().lock(), limits.file_bytes)
    };
    read.map_err(|error| {
        let exit = match error.kind() {
            ErrorKind::FileTooLarge => Exit::NoVerdict,
            _ => Exit::Unusable,
        };
        Error::new(exit, format!("{}: {error}", shown(path)))
    })
}

/// Holds `bytes` that came from no file, and that an error calls `name`, to the limit on a file.
pub fn within_size(name: &str, bytes: &[u8], limits: &Limits) -> Result<(), Limit> {
    let most = limits.file_bytes;
    if wide(bytes.len()) > most {
        let reason = format!("{name}: it is larger than {most} bytes (--max-file-bytes)");
        return Err(Limit::Input(reason));
    }
    Ok(())
}

pub fn read_text(path: &Path, limits: &Limits) -> Result<String, Error> {
    text::decode(&read_bytes(path, limits)?).map_err(|error| Error::syntax(path, &error))
}

/// The bytes of a file that should be a model or a net.
pub fn read_model(path: &Path, limits: &Limits) -> Result<Vec<u8>, Error> {
    let bytes = read_bytes(path, limits)?;
    // The magic bytes could start a state's name, but the version after them has zero bytes.
    let header = bytes.get(..12).filter(|header| header.contains(&0));
    if header.is_some_and(|header| Certificate::decode(header) != Err(DecodeError::NotACertificate))
    {
        let path = shown(path);
        return Err(Error::usage(format!(
            "{path} is a certificate, not a model; the model comes first"
        )));
    }
    Ok(bytes)
}

/// The first word of a text, comments aside, unless a rule starts with it. It hints at the format.
pub fn opening_word(bytes: &[u8]) -> Option<String> {
    let text = text::decode(bytes).ok()?;
    let (_, line) = text::statements(&text).next()?;
    let mut words = line.split_whitespace();
    let first = words.next()?;
    let is_rule = words
        .next()
        .is_some_and(|second| second.starts_with(['-', ',', ':']));
    (!is_rule).then(|| first.to_owned())
}

/// Writes a line to standard error, if that still works.
pub fn note(text: &str) {
    let _ = writeln!(io::stderr(), "{text}");
}

/// Where a command prints its result.
#[derive(Clone, Copy)]
pub enum Console {
    Output,
    Errors,
}

impl Console {
    /// Standard output, unless the command writes `file` there.
    pub fn beside(file: Option<&Path>) -> Console {
        if file.is_some_and(is_standard) {
            Console::Errors
        } else {
            Console::Output
        }
    }

    pub fn print(self, text: &str) -> Result<(), Error> {
        self.write(text.as_bytes())
    }

    /// Whether `text` is more than a person at this console would scroll through.
    pub fn is_too_long(self, text: &str) -> bool {
        let is_terminal = match self {
            Console::Output => io::stdout().is_terminal(),
            Console::Errors => io::stderr().is_terminal(),
        };
        is_terminal && text.lines().nth(TERMINAL_LINES).is_some()
    }

    /// Prints `text`, or on a terminal the start and the end of a very long one.
    pub fn list(self, text: &str) -> Result<(), Error> {
        if !self.is_too_long(text) {
            return self.print(text);
        }
        let lines = Vec::from_iter(text.lines());
        let head = lines[..HEAD_LINES].join("\n");
        let tail = lines[lines.len() - TAIL_LINES..].join("\n");
        let left_out = lines.len() - HEAD_LINES - TAIL_LINES;
        self.summarise(
            &format!("{head}\n... {left_out} more lines ...\n{tail}\n"),
            text,
        )
    }

    /// Prints `summary` in place of `whole`, and says how to get that.
    pub fn summarise(self, summary: &str, whole: &str) -> Result<(), Error> {
        self.print(summary)?;
        let lines = whole.lines().count();
        note(&format!(
            "note: this is a summary; for all {lines} lines, add `> FILE` or `| less`"
        ));
        Ok(())
    }

    pub(super) fn write(self, bytes: &[u8]) -> Result<(), Error> {
        let (name, mut stream): (_, Box<dyn Write>) = match self {
            Console::Output => ("standard output", Box::new(io::stdout().lock())),
            Console::Errors => ("standard error", Box::new(io::stderr().lock())),
        };
        let written = stream.write_all(bytes).and_then(|()| stream.flush());
        written.map_err(|error| Error::usage(format!("{name}: {error}")))
    }
}
