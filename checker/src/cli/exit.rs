//! How a command ends.

use std::path::Path;

use bvass_certificate::SyntaxError;

use super::files::{note, shown};
use crate::Failure;

/// The exit codes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    /// 0: answered, or verified.
    Done,
    /// 1: the certificate is rejected, or an answer is not the one demanded.
    Refused,
    /// 2: the arguments, an input or an output cannot be used.
    Unusable,
    /// 3: a limit, a signal, a solver's `unknown`, or something unsupported.
    NoVerdict,
}

impl Exit {
    pub fn code(self) -> u8 {
        match self {
            Exit::Done => 0,
            Exit::Refused => 1,
            Exit::Unusable => 2,
            Exit::NoVerdict => 3,
        }
    }

    pub fn of(failure: &Failure) -> Exit {
        match failure {
            Failure::Rejected(_) => Exit::Refused,
            Failure::Inconclusive(_) => Exit::NoVerdict,
        }
    }
}

/// Why a command gave no result.
#[derive(Debug, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    pub exit: Exit,
    pub message: String,
}

impl Error {
    pub fn new(exit: Exit, message: impl ToString) -> Error {
        Error {
            exit,
            message: message.to_string(),
        }
    }

    pub fn usage(message: impl ToString) -> Error {
        Error::new(Exit::Unusable, message)
    }

    /// A fault in the text of `source`, which is a file or the name of an argument.
    pub fn syntax(source: impl AsRef<Path>, error: &SyntaxError) -> Error {
        let exit = if error.past_limit {
            Exit::NoVerdict
        } else {
            Exit::Unusable
        };
        Error::new(exit, format!("{}:{error}", shown(source.as_ref())))
    }
}

impl From<Failure> for Error {
    fn from(failure: Failure) -> Error {
        Error::new(Exit::of(&failure), failure)
    }
}

/// The last thing that a program does: it says what went wrong, and leaves no z3 running.
pub fn finish(result: Result<Exit, Error>) -> Exit {
    #[cfg(feature = "z3")]
    crate::solver::worker::kill_all();
    result.unwrap_or_else(|error| {
        note(&format!("error: {error}"));
        error.exit
    })
}
