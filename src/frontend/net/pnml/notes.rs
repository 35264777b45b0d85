//! What tools keep in `toolspecific`, as a flat list of names with values.

use heck::ToSnakeCase;

use super::labels::{HOLDERS, Label};
use crate::frontend::net::xml::{Document, Element};

/// The element that holds notes.
pub const SECTION: &str = "toolspecific";

/// The elements whose attribute `name` is a key, and not a user's name for something.
const KEYED: [&str; 6] = [
    "attribute",
    "entry",
    "option",
    "param",
    "parameter",
    "property",
];

/// An element or attribute at any depth in a `toolspecific`.
pub struct Note<'a> {
    pub tool: &'a str,
    pub label: Label<'a>,
    /// The element that it is, or that has it as an attribute.
    pub element: &'a Element<'a>,
}

impl Note<'_> {
    pub fn is_priority(&self) -> bool {
        self.label.name.to_lowercase().contains("priorit")
    }

    /// Whether it has nothing but its name.
    pub fn is_bare(&self) -> bool {
        let element = self.element;
        let is_element = self.label.name == element.name;
        let has_parts = !element.children.is_empty() || element.attributes().next().is_some();
        self.label.value.is_empty() && !(is_element && has_parts)
    }
}

/// The notes on `owner`, in the order written.
pub fn notes<'a>(document: &'a Document, owner: &'a Element<'a>) -> Vec<Note<'a>> {
    let mut notes = Vec::new();
    for section in document.children_called(owner, SECTION) {
        let tool = section.attribute("tool").unwrap_or("");
        for element in document.subtree(section) {
            let note = |label| Note {
                tool,
                label,
                element,
            };
            let is_said = |label: &Label| !["key", "value"].contains(&label.name);
            notes.extend(Label::attributes(element).filter(is_said).map(note));
            // A `text` or `value` is read with its parent.
            if !HOLDERS.contains(&element.name) {
                notes.extend(values(document, element).into_iter().map(note));
            }
        }
    }
    notes
}

/// The values that `element` gives, under its name and again under its key.
fn values<'a>(document: &'a Document, element: &'a Element<'a>) -> Vec<Label<'a>> {
    let mut labels = Label::spellings(document, element);
    labels.dedup_by(|later, earlier| later.agrees_with(earlier));
    let Some(name) = key_of(element) else {
        return labels;
    };
    let keyed = Vec::from_iter(labels.iter().map(|&label| Label { name, ..label }));
    [keyed, labels].concat()
}

/// The `k` of `<property key="k">` or `<param name="k">`, and of any element that is named as a priority.
fn key_of<'a>(element: &'a Element) -> Option<&'a str> {
    let is_key =
        |name: &&str| KEYED.contains(&element.name) || name.eq_ignore_ascii_case("priority");
    let name = element.attribute("name").filter(is_key);
    element.attribute("key").or(name)
}

/// The words of `isResetArc`, `RESET_ARC` or `reset arc`, in lower case.
pub fn words(text: &str) -> Vec<String> {
    let joined = text.to_snake_case();
    joined.split_terminator('_').map(str::to_owned).collect()
}
