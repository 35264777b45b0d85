//! Reading inputs and writing outputs, so that nothing is lost and every failure is orderly.

use std::fs;
use std::io::{self, ErrorKind, Write};
use std::path::Path;
use std::process::ExitCode;

use bvass_certificate::{SyntaxError, text};

use crate::Limits;

/// Why a command gave no result.
#[derive(Debug, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    pub code: u8,
    pub message: String,
}

impl Error {
    pub fn usage(message: impl Into<String>) -> Error {
        Error {
            code: 2,
            message: message.into(),
        }
    }

    pub fn syntax(source: impl AsRef<Path>, error: &SyntaxError) -> Error {
        Error {
            code: if error.past_limit { 3 } else { 2 },
            message: format!("{}:{error}", shown(source.as_ref())),
        }
    }

    fn io(path: &Path, error: &io::Error) -> Error {
        Error {
            code: if error.kind() == ErrorKind::FileTooLarge {
                3
            } else {
                2
            },
            message: format!("{}: {error}", shown(path)),
        }
    }

    /// Says what went wrong, on standard error if that still works.
    pub fn report(self) -> ExitCode {
        let _ = writeln!(io::stderr(), "error: {self}");
        self.code.into()
    }
}

fn shown(path: &Path) -> String {
    text::escaped(&path.to_string_lossy())
}

pub fn read_bytes(path: &Path, limits: &Limits) -> Result<Vec<u8>, Error> {
    text::read(path, limits.file_bytes).map_err(|error| Error::io(path, &error))
}

pub fn read_text(path: &Path, limits: &Limits) -> Result<String, Error> {
    text::decode(&read_bytes(path, limits)?).map_err(|error| Error::syntax(path, &error))
}

pub fn print(text: &str) -> Result<(), Error> {
    let mut output = io::stdout().lock();
    let written = output
        .write_all(text.as_bytes())
        .and_then(|()| output.flush());
    written.map_err(|error| Error::usage(format!("standard output: {error}")))
}

/// Refuses an output that is one of the inputs, under any name.
pub fn distinct(
    output: &Path,
    inputs: impl IntoIterator<Item = impl AsRef<Path>>,
) -> Result<(), Error> {
    if output.is_file()
        && inputs
            .into_iter()
            .any(|input| same_file::is_same_file(output, input).unwrap_or(false))
    {
        return Err(Error::usage(format!(
            "{} is an input, and will not be overwritten",
            shown(output)
        )));
    }
    Ok(())
}

/// Replaces the file at `path` whole or not at all. A device or a pipe is simply written to.
pub fn write(path: &Path, bytes: &[u8]) -> Result<(), Error> {
    let replace = || {
        if path.exists() && !path.is_file() {
            return fs::write(path, bytes);
        }
        let target = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
        let mut file = tempfile::Builder::new()
            .make_in(target.parent().unwrap_or(&target), |p| {
                fs::File::create_new(p)
            })?;
        file.write_all(bytes)?;
        file.as_file().sync_data()?;
        file.persist(&target)
            .map(drop)
            .map_err(|failed| failed.error)
    };
    replace().map_err(|error| Error {
        code: 2,
        ..Error::io(path, &error)
    })
}
