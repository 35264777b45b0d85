//! A file of requirements, as they are asked of the model.

use std::path::Path;
use std::sync::Arc;

use bvass_certificate::Query;
use bvass_certificate::text::{decode, escaped};
use bvass_checker::cli::Error;
use bvass_checker::{Requirement, Requirements, Statement};

use super::job::{Halt, Job};
use super::queries::warn;
use crate::audit::Checklist;
use crate::frontend::Subject;
use crate::model::show::written_out;
use crate::{Model, Options};

/// The requirements of a file, for the checker and as a checklist.
pub struct Required {
    pub requirements: Requirements,
    pub checklist: Checklist,
}

pub fn read(
    job: &Job,
    subject: &Arc<Subject>,
    path: &Path,
    bytes: &Arc<Vec<u8>>,
) -> Result<Required, Halt> {
    let (subject, path, bytes) = (subject.clone(), path.to_owned(), bytes.clone());
    job.prepare(move |limits| {
        let located = |error| Error::syntax(&path, &error);
        let text = decode(&bytes).map_err(located)?;
        let dialect = subject.dialect(warn);
        let parsed = Requirements::parse_with(&text, &subject.model, limits, &dialect);
        let requirements = parsed.map_err(located)?;
        let mut checklist = Checklist::default();
        checklist.require(&requirements, &text);
        Ok(Required {
            requirements,
            checklist,
        })
    })
}

/// A requirements file in the model's own language. A comment has each line as it was written.
pub fn converted(
    model: &Model,
    requirements: &Requirements,
    options: &Options,
) -> Result<String, Error> {
    let mut text = String::new();
    for parts in Requirement::by_line(requirements.lines()) {
        let Requirement {
            line,
            text: written,
            ..
        } = &parts[0];
        text += &format!("# line {line}: {}\n", escaped(written));
        for Requirement { statement, .. } in parts {
            if matches!(statement, Statement::AlwaysReachable { .. }) && !options.allows_format(3) {
                return Err(Error::usage(format!(
                    "line {line}: only format 3 has `always-reachable`"
                )));
            }
            let basic = |query: &Query, text: &str| {
                let is_extended = Query::parse_basic(text, model, &options.limits).is_err();
                (is_extended && !options.allows_format(3)).then(|| written_out(model, query).0)
            };
            text += &in_native_words(statement, basic);
            text.push('\n');
        }
    }
    Ok(text)
}

/// `statement` as a line. `respell` may give a query another text.
pub fn in_native_words(
    statement: &Statement,
    respell: impl Fn(&Query, &str) -> Option<String>,
) -> String {
    match statement {
        Statement::Answer {
            text,
            query,
            reachable,
            ..
        } => {
            let keyword = if *reachable {
                "reachable"
            } else {
                "unreachable"
            };
            format!(
                "{keyword} {}",
                respell(query, text).as_ref().unwrap_or(text).trim()
            )
        }
        Statement::AlwaysReachable {
            text, always: true, ..
        } => format!("always-reachable {}", text.trim()),
        Statement::AlwaysReachable { text, .. } => format!("not always-reachable {}", text.trim()),
        Statement::Maximum {
            text,
            value: Some(value),
            ..
        } => format!("maximum {} = {value}", text.trim()),
        Statement::Maximum { text, .. } => format!("unbounded {}", text.trim()),
        Statement::Finite(true) => "finite".to_owned(),
        Statement::Finite(false) => "infinite".to_owned(),
        _ => unreachable!("the checker is of this release"),
    }
}
