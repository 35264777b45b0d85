//! Users' queries, as they are asked of the model, wherever they are written.

use std::collections::BTreeSet;
use std::sync::{Mutex, PoisonError};

use bvass_certificate::text::escaped;
use bvass_checker::cli::{self, Error, note};

use crate::Limits;
use crate::view::Subject;

/// Prints each of `warnings`, unless it has been printed. A query is read more than once.
pub fn warn(warnings: Vec<String>) {
    static PRINTED: Mutex<BTreeSet<String>> = Mutex::new(BTreeSet::new());
    let mut printed = PRINTED.lock().unwrap_or_else(PoisonError::into_inner);
    for warning in warnings {
        if printed.insert(warning.clone()) {
            note(&format!("warning: {warning}"));
        }
    }
}

/// A query or quantity as it is asked of the model, after any warnings about it.
pub fn translated(subject: &Subject, written: &str) -> String {
    let translation = subject.query(written);
    warn(translation.warnings);
    translation.text
}

/// The queries `given`, as they are asked of the model, or else the net's own target.
pub fn completed(
    subject: &Subject,
    given: &[String],
    limits: &Limits,
) -> Result<Vec<String>, Error> {
    if given.is_empty() {
        let target = subject.net.as_ref().and_then(|net| net.target());
        let needed = || Error::usage("a query is needed, such as 'r(7, 8)' or '*: x > y'");
        return Ok(vec![target.ok_or_else(needed)?.to_owned()]);
    }
    let complete = |query: &str| translated(subject, query);
    for (position, query) in given.iter().enumerate() {
        let name = query_name(position, given.len());
        cli::parse_query(&name, query, &subject.model, limits, &complete).map_err(
            |mut error| {
                if given.len() > 1 {
                    error.message += &format!("\n{name} is `{:.200}`", escaped(query));
                }
                error
            },
        )?;
    }
    Ok(given.iter().map(|query| complete(query)).collect())
}

fn query_name(position: usize, count: usize) -> String {
    if count == 1 {
        "query".to_owned()
    } else {
        format!("query {}", position + 1)
    }
}
