//! Answers, ready to print.

use serde_json::Value;

use crate::Answer;
use crate::frontend::Subject;
use crate::output::{json, text};

/// The answers of one `query` command, in words and in JSON.
pub struct Printout {
    pub text: String,
    /// The JSON key of `entries`.
    pub key: &'static str,
    pub entries: Vec<Value>,
    /// The first answer that is not the one demanded, in words.
    pub contrary: Option<String>,
    /// Something is unknown, or cannot be shown.
    pub is_incomplete: bool,
}

impl Printout {
    pub fn new(key: &'static str) -> Printout {
        Printout {
            text: String::new(),
            key,
            entries: Vec::new(),
            contrary: None,
            is_incomplete: false,
        }
    }

    /// Adds the derivation of `answer` to the text, indented, if it has one.
    pub fn add_counterexample(&mut self, subject: &Subject, answer: &Answer) {
        if let Answer::Reachable(derivation) | Answer::NotAlwaysReachable(derivation) = answer {
            let shown = text::derivation(subject, derivation);
            self.text
                .extend(shown.lines().map(|line| format!("  {line}\n")));
        }
    }
}

/// Adds to a JSON entry how its configuration is reached, if it is.
pub fn add_derivation(entry: &mut Value, subject: &Subject, answer: &Answer) {
    if let (
        Value::Object(keys),
        Answer::Reachable(derivation) | Answer::NotAlwaysReachable(derivation),
    ) = (entry, answer)
    {
        keys.extend(json::reached(subject, derivation));
    }
}
