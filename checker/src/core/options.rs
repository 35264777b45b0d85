//! What the caller asks of a check.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::time::Duration;

use crate::{Fault, Limits, Proved, Query, Requirements};

/// How invariants are checked. Each way is a complete proof alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Closure {
    /// By the witnesses, and again with z3.
    Both,
    /// With z3 only.
    Z3,
    /// By the witnesses only, with no solver.
    Witness,
}

/// A running check, as another thread sees it.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Monitor {
    /// Set this to stop the check.
    pub cancel: AtomicBool,
    /// How many questions z3 has answered.
    pub questions: AtomicU64,
}

/// The settings of [`verify`](crate::verify).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The default is `Both`, or `Witness` in a build without z3.
    pub closure: Closure,
    /// Reject unless the certificate answers this query.
    pub query: Option<Query>,
    /// Reject unless that answer, or without `query` every answer, is "reachable" (`true`) or "unreachable".
    pub expect: Option<bool>,
    /// Reject unless the certificate proves every one of these.
    pub require: Option<Requirements>,
    /// Give up after this long. The default is ten minutes.
    pub timeout: Duration,
    /// Give up past these.
    pub limits: Limits,
    /// A `bvass-check` or `bvass` program of this release, which is started to run z3 and killed at
    /// a limit. By default z3 runs in a thread, which can only be asked to stop.
    pub solver_program: Option<PathBuf>,
    /// Give up once that program has this many bytes in memory. The default is 2 GiB.
    pub solver_memory: Option<u64>,
    /// Progress and cancellation.
    pub monitor: Arc<Monitor>,
}

impl Default for Options {
    fn default() -> Self {
        Options {
            closure: if cfg!(feature = "z3") {
                Closure::Both
            } else {
                Closure::Witness
            },
            query: None,
            expect: None,
            require: None,
            timeout: Duration::from_secs(600),
            limits: Limits::default(),
            solver_program: None,
            solver_memory: Some(2 << 30),
            monitor: Arc::default(),
        }
    }
}

impl Options {
    /// Holds `claims` to `query` and `expect`.
    pub(crate) fn check_answer(&self, claims: &[Proved]) -> Result<(), Fault> {
        let mut answered = self.query.is_none() && self.expect.is_none();
        for claim in claims {
            if let Proved::Answer {
                query, reachable, ..
            } = claim
                && self
                    .query
                    .as_ref()
                    .is_none_or(|wanted| wanted == query.as_ref())
            {
                if self.expect.is_some_and(|expected| expected != *reachable) {
                    return Err(Fault::OppositeAnswer);
                }
                answered = true;
            }
        }
        if answered {
            Ok(())
        } else {
            Err(Fault::OtherQuestion)
        }
    }
}
