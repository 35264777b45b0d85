//! Errors and warnings, as the classes of `bvass._errors`.

use std::collections::BTreeSet;
use std::ffi::CString;

use bvass::SyntaxError;
use bvass_checker::{Failure, Limit};
use pyo3::import_exception;
use pyo3::prelude::*;

import_exception!(bvass._errors, InconclusiveError);
import_exception!(bvass._errors, InternalError);
import_exception!(bvass._errors, LimitError);
import_exception!(bvass._errors, ModelWarning);
import_exception!(bvass._errors, ParseError);
import_exception!(bvass._errors, RejectedError);
import_exception!(bvass._errors, UnsupportedError);

/// The flags that messages name, and what each is called in Python.
const FLAGS: [(&str, &str); 10] = [
    ("(--timeout)", "(timeout)"),
    ("(--memory-limit)", "(memory_limit)"),
    ("(--max-file-bytes)", "(Limits.file_bytes)"),
    ("(--max-nesting)", "(Limits.nesting)"),
    ("(--max-integer-bits)", "(Limits.integer_bits)"),
    ("(--max-rule-inputs)", "(Limits.rule_inputs)"),
    ("(--max-work)", "(Limits.work)"),
    ("(--max-fact-bytes)", "(Limits.fact_bytes)"),
    (
        "`--final PLACE` or `--final 'PLACE: N, ...'`",
        "`final=` in `load` or `parse`",
    ),
    ("`--closure witness`", "closure=\"witness\""),
];

/// `message`, with arguments in place of flags.
pub fn reworded(message: impl ToString) -> String {
    let replace = |text: String, (flag, argument): &(&str, &str)| text.replace(flag, argument);
    FLAGS.iter().fold(message.to_string(), replace)
}

pub fn past_limit(message: impl ToString) -> PyErr {
    LimitError::new_err(reworded(message))
}

/// A fault in the text of `source`, which is a file or the name of an argument.
pub fn of_syntax(source: &str, error: SyntaxError) -> PyErr {
    if error.past_limit {
        return past_limit(format!("{source}:{error}"));
    }
    ParseError::new_err((
        source.to_owned(),
        error.line,
        error.column,
        reworded(error.cause),
    ))
}

pub fn of_search(error: bvass::Error) -> PyErr {
    use bvass::Error;
    match error {
        Error::Syntax(error) => of_syntax("query", error),
        Error::Time | Error::Memory => past_limit(error),
        Error::Unbounded(_) | Error::Unsupported(_) => UnsupportedError::new_err(reworded(error)),
        Error::SelfCheck(_) | Error::Internal(_) => InternalError::new_err(error.to_string()),
        _ => InconclusiveError::new_err(reworded(error)),
    }
}

pub fn of_check(failure: Failure) -> PyErr {
    match failure {
        Failure::Rejected(rejection) => RejectedError::new_err(rejection.to_string()),
        Failure::Inconclusive(limit) => match limit {
            Limit::Solver(_) | Limit::NeedsSolver => InconclusiveError::new_err(reworded(limit)),
            Limit::Disagreement(_) => InconclusiveError::new_err(limit.to_string()),
            _ => past_limit(limit),
        },
    }
}

/// Issues each of `warnings` once, at the line that called the package.
pub fn warn(py: Python, warnings: Vec<String>) -> PyResult<()> {
    let category = py.get_type::<ModelWarning>();
    for warning in BTreeSet::from_iter(warnings) {
        PyErr::warn(py, &category, &CString::new(warning)?, 2)?;
    }
    Ok(())
}
