//! A file of contest properties, as questions about a net.

use std::path::Path;

use bvass::net::{Net, Reading};
use bvass::view::Subject;
use bvass::{Answer, Limits, Model, Question, SyntaxError};
use bvass_certificate::text::escaped;
use bvass_certificate::{Quantity, Query};
use bvass_checker::Proved;
use bvass_checker::cli::Error;

/// The contest's verdict on a property that has no answer.
pub const CANNOT_COMPUTE: &str = "CANNOT_COMPUTE";

pub struct ListedProperty {
    pub id: String,
    /// What it asks, or why that cannot be asked.
    pub asked: Result<Asked, String>,
}

pub struct Asked {
    pub reading: Reading,
    parsed: Asking,
}

enum Asking {
    Query(Query),
    Quantity(Quantity),
}

pub fn parse(
    subject: &Subject,
    path: &Path,
    bytes: &[u8],
    limits: &Limits,
) -> Result<Vec<ListedProperty>, Error> {
    let Some(net) = &subject.net else {
        return Err(Error::usage(
            "--properties needs a net: a .pnml, .spec or .net file",
        ));
    };
    let located = |error: SyntaxError| Error::syntax(path, &error);
    let mut properties = Vec::new();
    for property in net.properties(bytes, limits).map_err(located)? {
        let reading = property.reading.map_err(|error| located(error).message);
        let asked = reading.and_then(|reading| Asked::new(reading, &subject.model, limits));
        properties.push(ListedProperty {
            id: property.id,
            asked,
        });
    }
    Ok(properties)
}

/// The properties of a file whose net was never read, each unasked for this `reason`.
pub fn unasked(bytes: &[u8], limits: &Limits, reason: &str) -> Vec<ListedProperty> {
    let properties = Net::default().properties(bytes, limits).unwrap_or_default();
    let ids = properties.into_iter().map(|property| property.id);
    ids.map(|id| ListedProperty {
        id,
        asked: Err(reason.to_owned()),
    })
    .collect()
}

impl ListedProperty {
    /// Its id as one word.
    pub fn name(&self) -> String {
        escaped(&self.id).replace(char::is_whitespace, "_")
    }

    /// Its line in the contest's form, without techniques.
    pub fn line(&self, verdict: &str) -> String {
        format!("FORMULA {} {verdict}", self.name())
    }
}

impl Asked {
    fn new(reading: Reading, model: &Model, limits: &Limits) -> Result<Asked, String> {
        let parsed = match &reading.question {
            Question::Reachable(text) => Query::parse(text, model, limits).map(Asking::Query),
            Question::Maximum(text) => Quantity::parse(text, model, limits).map(Asking::Quantity),
            _ => return Err("this kind of property is not supported".to_owned()),
        };
        Ok(Asked {
            reading,
            parsed: parsed.map_err(|error| error.cause)?,
        })
    }

    /// The verdict that `claim` proves, if it is about this very question.
    pub fn verdict_by(&self, claim: &Proved) -> Option<String> {
        match (&self.parsed, claim) {
            (
                Asking::Query(own),
                Proved::Answer {
                    query, reachable, ..
                },
            ) if own == query.as_ref() => Some(self.reading.truth(*reachable).to_owned()),
            (
                Asking::Quantity(own),
                Proved::Maximum {
                    quantity, value, ..
                },
            ) if own == quantity => self
                .reading
                .verdict(&value.clone().map_or(Answer::Unbounded, Answer::Maximum)),
            _ => None,
        }
    }
}
