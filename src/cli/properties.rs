//! A file of properties, as questions about a net.

use std::collections::HashMap;
use std::path::Path;

use bvass_certificate::text::escaped;
use bvass_certificate::{Quantity, Query};
use bvass_checker::Proved;
use bvass_checker::cli::Error;

use super::queries::warn;
use crate::frontend::Subject;
use crate::frontend::net::{Inquiry, Net, Outcome};
use crate::{Limits, Model, Question, SyntaxError};

/// The contest's verdict on a property that has no answer.
pub const CANNOT_COMPUTE: &str = "CANNOT_COMPUTE";

pub struct ListedProperty {
    pub id: String,
    /// What it asks, or why that cannot be asked.
    pub asked: Result<Asked, String>,
}

pub struct Asked {
    pub inquiry: Inquiry,
    /// Each of its questions.
    parsed: Vec<Asking>,
}

/// A verdict, and the positions of the claims that prove it.
pub struct Proof {
    pub verdict: String,
    pub claims: Vec<usize>,
}

#[derive(PartialEq, Eq, Hash)]
enum Asking {
    Query(Query),
    Always(Query),
    Quantity(Quantity),
}

/// The claims of a verified certificate, by the question that each answers.
pub struct ClaimIndex(HashMap<Asking, Answered>);

struct Answered {
    /// The position of the first claim about the question.
    claim: usize,
    outcome: Outcome,
}

pub fn parse(
    subject: &Subject,
    path: &Path,
    bytes: &[u8],
    limits: &Limits,
) -> Result<Vec<ListedProperty>, Error> {
    let Some(net) = &subject.net else {
        return Err(Error::usage(
            "--properties needs a net: a .pnml, .lola, .spec or .net file",
        ));
    };
    let located = |error: SyntaxError| Error::syntax(path, &error);
    let mut properties = Vec::new();
    for property in net.properties(bytes, limits).map_err(located)? {
        warn(property.warnings);
        let inquiry = property.inquiry.map_err(|error| located(error).message);
        let asked = inquiry.and_then(|inquiry| Asked::new(inquiry, &subject.model, limits));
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
    fn new(inquiry: Inquiry, model: &Model, limits: &Limits) -> Result<Asked, String> {
        let questions = inquiry.questions.iter();
        let parsed = questions.map(|question| Asking::parse(question, model, limits));
        let parsed = parsed.collect::<Result<_, _>>()?;
        Ok(Asked { inquiry, parsed })
    }

    /// The verdict that follows from those of `claims` that are about these very questions.
    pub fn proved_by(&self, ClaimIndex(claims): &ClaimIndex) -> Option<Proof> {
        let mut outcomes = vec![Outcome::Unknown; self.parsed.len()];
        let mut positions = vec![0; self.parsed.len()];
        for (number, question) in self.parsed.iter().enumerate() {
            if let Some(answered) = claims.get(question) {
                positions[number] = answered.claim;
                outcomes[number] = answered.outcome.clone();
            }
        }
        let decision = self.inquiry.decide(&outcomes)?;
        let grounds = decision.grounds.iter();
        Some(Proof {
            verdict: decision.verdict,
            claims: grounds.map(|&question| positions[question]).collect(),
        })
    }
}

impl Asking {
    fn parse(question: &Question, model: &Model, limits: &Limits) -> Result<Asking, String> {
        let parsed = match question {
            Question::Reachable(text) => Query::parse(text, model, limits).map(Asking::Query),
            Question::AlwaysReachable(text) => {
                Query::parse(text, model, limits).map(Asking::Always)
            }
            Question::Maximum(text) => Quantity::parse(text, model, limits).map(Asking::Quantity),
            _ => return Err("this kind of property is not supported".to_owned()),
        };
        parsed.map_err(|error| error.cause)
    }
}

impl ClaimIndex {
    pub fn of(claims: &[Proved]) -> ClaimIndex {
        let mut index = HashMap::new();
        for (claim, proved) in claims.iter().enumerate() {
            let (question, outcome) = match proved {
                Proved::Answer {
                    query, reachable, ..
                } => {
                    let outcome = if *reachable {
                        Outcome::Reachable
                    } else {
                        Outcome::Unreachable
                    };
                    (Asking::Query(Query::clone(query)), outcome)
                }
                Proved::Maximum {
                    quantity, value, ..
                } => {
                    let outcome = value.clone().map_or(Outcome::Unbounded, Outcome::Maximum);
                    (Asking::Quantity(quantity.clone()), outcome)
                }
                Proved::AlwaysReachable { query, always, .. } => {
                    let outcome = if *always {
                        Outcome::AlwaysReachable
                    } else {
                        Outcome::NotAlwaysReachable
                    };
                    (Asking::Always(Query::clone(query)), outcome)
                }
                _ => continue,
            };
            index.entry(question).or_insert(Answered { claim, outcome });
        }
        ClaimIndex(index)
    }
}
