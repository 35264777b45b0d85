//! Why there is no answer.

use std::any::Any;

use bvass_certificate::SyntaxError;
use bvass_checker::Failure;

/// Why there is no answer.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A model, net or query does not parse.
    #[error(transparent)]
    Syntax(#[from] SyntaxError),
    /// The time limit was reached.
    #[error("the time limit was reached (--timeout)")]
    Time,
    /// The memory limit was reached.
    #[error("the memory limit was reached (--memory-limit)")]
    Memory,
    /// The search was cancelled.
    #[error("interrupted")]
    Cancelled,
    /// The search for the exact set has given up, and more than two counters are essentially unbounded.
    /// These are the unbounded ones found.
    #[error("gave up on the exact set: it is only sure to be semilinear with at most two essentially unbounded counters, and these are unbounded: {}", .0.join(", "))]
    Unbounded(Vec<String>),
    /// The input is well formed, but asks for something that bvass cannot do.
    #[error("{0}")]
    Unsupported(String),
    /// A certificate that was given for reuse does not verify.
    #[error("{0}")]
    Certificate(Failure),
    /// A certificate that was given for reuse is not about the exact set.
    #[error(
        "the certificate does not claim the exact set; `bvass solve --cert` writes one that does"
    )]
    NotExact,
    /// The result failed its own check, so it is withheld. This is a bug in bvass.
    #[error("internal error: the result failed its own check, so it is withheld ({0})")]
    SelfCheck(Failure),
    /// A search or a check panicked, with this message. This is a bug in bvass.
    #[error("internal error: {0}")]
    Internal(String),
}

impl Error {
    pub(crate) fn unsupported(cause: impl Into<String>) -> Error {
        Error::Unsupported(cause.into())
    }

    /// Whether it is a limit on time or memory, or a cancellation.
    pub(crate) fn is_limit(&self) -> bool {
        matches!(self, Error::Time | Error::Memory | Error::Cancelled)
    }

    /// The error for a panic that was caught with this `payload`.
    pub(crate) fn of_panic(payload: &(dyn Any + Send)) -> Error {
        let formatted = payload.downcast_ref::<String>().map(String::as_str);
        let message = formatted.or(payload.downcast_ref::<&str>().copied());
        Error::Internal(message.unwrap_or("a panic").to_owned())
    }
}
