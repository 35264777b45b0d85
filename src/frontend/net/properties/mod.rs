//! Files of properties, as questions about the markings.

mod contest;
mod inquiry;
mod lola;

use bvass_certificate::{Limits, SyntaxError};
use indexmap::IndexSet;
pub use inquiry::{Decision, Inquiry, Outcome};

use super::names::{Directory, Unresolved};
use super::phrase::Phrase;
use super::source::{self, Parsed};
use super::{Net, xml};
use crate::{Answer, Question};

/// One property of a file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Property {
    /// Its identifier.
    pub id: String,
    /// What it asks, or why that cannot be asked.
    pub inquiry: Result<Inquiry, SyntaxError>,
    /// The same as one question, or why it is not one.
    pub reading: Result<Reading, SyntaxError>,
    /// Where it may not mean what its author meant.
    pub warnings: Vec<String>,
    /// Its formula as written, unless that is XML.
    pub(crate) written: Option<String>,
    /// What its author says about it. It may be empty.
    pub(crate) description: String,
}

/// A property as a question.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Reading {
    /// The question.
    pub question: Question,
    /// The property holds if the question's target is unreachable, or is not always reachable if that is the question.
    pub negated: bool,
}

impl Reading {
    /// `TRUE` or `FALSE`, given whether the question's target is reachable.
    pub fn truth(&self, reachable: bool) -> &'static str {
        if reachable == self.negated {
            "FALSE"
        } else {
            "TRUE"
        }
    }

    /// `TRUE`, `FALSE`, a number or `inf`, as the contest writes them.
    pub fn verdict(&self, answer: &Answer) -> Option<String> {
        match answer {
            Answer::Reachable(_) | Answer::AlwaysReachable => Some(self.truth(true).to_owned()),
            Answer::Unreachable | Answer::NotAlwaysReachable(_) => {
                Some(self.truth(false).to_owned())
            }
            Answer::Maximum(value) => Some(value.to_string()),
            Answer::Unbounded => Some("inf".to_owned()),
            _ => None,
        }
    }
}

impl Property {
    /// `fault` places a cause at the property.
    fn new(
        id: String,
        inquiry: Parsed<Inquiry>,
        warnings: Vec<String>,
        fault: impl FnOnce(&str) -> SyntaxError,
    ) -> Property {
        let reading = match &inquiry {
            Ok(inquiry) => inquiry
                .reading()
                .ok_or_else(|| fault("this is not one question: use `Property::inquiry`")),
            Err(error) => Err(error.clone()),
        };
        Property {
            id,
            inquiry,
            reading,
            warnings,
            written: None,
            description: String::new(),
        }
    }
}

/// Reads the contest's XML if the text starts like XML, and otherwise LoLA's formulas.
pub fn parse(net: &Net, bytes: &[u8], limits: &Limits) -> Parsed<Vec<Property>> {
    let text = source::decode(bytes)?;
    let mut nodes = Nodes::of(net);
    if text.trim_start().starts_with('<') {
        contest::parse(&mut nodes, &xml::decode(bytes)?, limits)
    } else {
        lola::parse(&mut nodes, &text, limits)
    }
}

/// A net, with its places and transitions as properties refer to them.
struct Nodes<'a> {
    net: &'a Net,
    places: Directory<'a>,
    transitions: Directory<'a>,
    warnings: IndexSet<String>,
}

impl<'a> Nodes<'a> {
    fn of(net: &'a Net) -> Self {
        Nodes {
            net,
            places: Directory::of_places(net),
            transitions: Directory::of_transitions(net),
            warnings: IndexSet::new(),
        }
    }

    /// The number of tokens in `place`.
    fn tokens_in(&mut self, place: &str) -> Result<Phrase, Unresolved> {
        self.warnings.extend(self.places.doubt(place));
        Ok(self.net.tokens_in(self.places.find(place)?))
    }

    /// Warns if a place is called like `number`. LoLA's formulas have no way to name such a place.
    fn doubt_number(&mut self, number: &str) {
        if self.places.find(number).is_ok() {
            self.warnings.insert(format!(
                "`{number}` is read as a number; for the place, write `\"{number}\"` in a query"
            ));
        }
    }

    /// That `transition` is enabled.
    fn enabled(&mut self, transition: &str) -> Result<Phrase, Unresolved> {
        self.warnings.extend(self.transitions.doubt(transition));
        let number = self.transitions.find(transition)?;
        Ok(self.net.enabled(number))
    }

    /// The warnings since this was last called.
    fn take_warnings(&mut self) -> Vec<String> {
        self.warnings.drain(..).collect()
    }
}
