//! Users' queries, as they are asked of the model, wherever they are written.

use std::collections::BTreeSet;
use std::sync::{Mutex, PoisonError};

use bvass_certificate::text::escaped;
use bvass_checker::Dialect;
use bvass_checker::cli::{self, Error, note};

use crate::Limits;
use crate::frontend::Subject;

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

/// The queries `given`, as they are asked of the model, or else the net's own target.
pub fn completed(
    subject: &Subject,
    given: &[String],
    limits: &Limits,
) -> Result<Vec<String>, Error> {
    if given.is_empty() {
        let target = subject.net.as_ref().and_then(|net| net.target());
        let target = target.ok_or_else(|| query_needed(subject))?;
        return Ok(vec![target.to_owned()]);
    }
    let dialect = subject.dialect(warn);
    for (position, query) in given.iter().enumerate() {
        let name = query_name(position, given.len());
        cli::parse_query(&name, query, &subject.model, limits, &dialect).map_err(|mut error| {
            if given.len() > 1 {
                error.message += &format!("\n{name} is `{:.200}`", escaped(query));
            }
            error
        })?;
    }
    let texts: Result<_, _> = given.iter().map(|query| dialect.query(query)).collect();
    texts.map_err(|error| Error::syntax("query", &error))
}

fn query_needed(subject: &Subject) -> Error {
    Error::usage(if subject.net.is_some() {
        "this net has no final marking or target, so a query is needed, \
         such as `deadlock` or a condition on its places"
    } else {
        "a query is needed, such as 'r(7, 8)' or '*: x > y'"
    })
}

fn query_name(position: usize, count: usize) -> String {
    if count == 1 {
        "query".to_owned()
    } else {
        format!("query {}", position + 1)
    }
}
