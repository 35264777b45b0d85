//! The labels of PNML elements. One that is not known to be harmless is refused by name.

use bvass_certificate::SyntaxError;

use crate::frontend::net::source::{Parsed, is_number};
use crate::frontend::net::xml::{Document, Element};

/// The children in which a label has its value: the standard's, and PIPE's.
pub const HOLDERS: [&str; 2] = ["text", "value"];

/// What any element may have, and what says nothing about firing. [`super::tools`] looks into `toolspecific`.
const DECORATIONS: [&str; 17] = [
    "id",
    "name",
    "description",
    "graphics",
    "toolspecific",
    // PIPE
    "arcpath",
    "orientation",
    // TAPAAL
    "angle",
    "displayName",
    "markingOffsetX",
    "markingOffsetY",
    "nameOffsetX",
    "nameOffsetY",
    "positionX",
    "positionY",
    "labels",
    // ProM
    "invisible",
];

/// Labels that belong to other kinds of net, with the values at which they change nothing.
const NEUTRAL: [(&str, &[&str]); 7] = [
    ("guard", &["", "true"]),
    ("invariant", &["< inf", "<inf"]),
    ("ports", &[""]),
    ("tagged", &["false"]),
    ("type", &["and", "channel"]),
    ("urgent", &["false"]),
    ("variables", &[""]),
];

/// Something that is said of an element. Tools say the same things in attributes and in children.
#[derive(Clone, Copy)]
pub struct Label<'a> {
    pub name: &'a str,
    pub value: &'a str,
    /// The element that holds the value.
    pub holder: &'a Element<'a>,
}

impl<'a> Label<'a> {
    pub fn attributes(owner: &'a Element<'a>) -> impl Iterator<Item = Label<'a>> {
        owner.attributes().map(move |(name, value)| Label {
            name,
            value: value.trim(),
            holder: owner,
        })
    }

    /// The label that `element` is, by the first of its [`spellings`](Self::spellings).
    pub fn of(document: &'a Document, element: &'a Element<'a>) -> Label<'a> {
        Label::spellings(document, element)[0]
    }

    /// Each value that `element` gives: in a child `text` or `value`, or in the element itself.
    /// If it gives none, the result is one empty label.
    pub fn spellings(document: &'a Document, element: &'a Element<'a>) -> Vec<Label<'a>> {
        let children = HOLDERS.map(|name| document.children_called(element, name));
        let holders = Vec::from_iter(children.into_iter().flatten().chain([element]));
        let label = |holder, value: &'a str| Label {
            name: element.name,
            value: value.trim(),
            holder,
        };
        let mut labels = Vec::new();
        for &holder in &holders {
            labels.push(label(holder, &holder.text));
            labels.extend(holder.attribute("value").map(|value| label(holder, value)));
        }
        labels.retain(|label| !label.value.is_empty());
        if labels.is_empty() {
            labels.push(label(holders[0], ""));
        }
        labels
    }

    /// Whether the two values are the same text, or the same number as in `+2` and `Default,2`.
    pub fn agrees_with(&self, other: &Label) -> bool {
        let digits = self.digits();
        self.value == other.value || digits.is_some() && digits == other.digits()
    }

    /// The digits of a natural number, without leading zeros.
    fn digits(&self) -> Option<&str> {
        let count = self.value.strip_prefix("Default,").unwrap_or(self.value);
        let digits = count.strip_prefix('+').unwrap_or(count);
        is_number(digits).then(|| digits.trim_start_matches('0'))
    }

    pub fn is(&self, value: &str) -> bool {
        self.value.eq_ignore_ascii_case(value)
    }

    /// Whether it is written as PIPE does, in a `value` where the standard has `text`.
    pub fn is_pipes(&self) -> bool {
        self.holder.name == "value"
    }

    fn is_neutral(&self) -> bool {
        let mut entries = NEUTRAL.iter().filter(|(name, _)| *name == self.name);
        let is_listed = entries.any(|(_, values)| values.iter().any(|value| self.is(value)));
        // JARP keeps the notes on its canvas in these.
        is_listed || self.name == "comment"
    }

    /// What it stands for in some other kind of net.
    fn feature(&self) -> &'static str {
        match self.name.to_lowercase().as_str() {
            "type" if self.is("xor") => "an exclusive choice among arcs",
            "type" if self.is("store") => "a data store",
            "hlinitialmarking" | "hlinscription" | "condition" | "declaration" | "type"
            | "structure" => "colours",
            "delay" | "invariant" | "urgent" | "interval" | "isstochastic" => "time",
            "guard" | "variables" | "readvariable" | "writevariable" => "data",
            "inhibitorarc" => "an inhibitor arc",
            "transportarc" => "a transport arc",
            "capacity" => "a capacity",
            "priority" => "a priority",
            "tagged" => "a tagged token",
            "net" => "a subprocess",
            "ref" => "a reference outside `referencePlace` and `referenceTransition`",
            "ports" | "interface" | "instance" | "shared-place" | "shared-transition" => {
                "composition with other nets"
            }
            _ => "an extension",
        }
    }
}

/// The fault that `element` has `what`.
pub fn not_plain(document: &Document, element: &Element, what: &str) -> SyntaxError {
    document.error(element, format!("{what} is not part of a plain Petri net"))
}

/// The fault that `element` is or has `label`.
pub fn refusal(document: &Document, element: &Element, label: Label) -> SyntaxError {
    let what = format!("`{}` ({})", label.name, label.feature());
    not_plain(document, element, &what)
}

/// Refuses the children of `owner` that are neither among those `read` nor harmless.
pub fn vet_children(document: &Document, owner: &Element, read: &[&str]) -> Parsed {
    for child in document.children(owner) {
        let name = child.name;
        if read.contains(&name) || DECORATIONS.contains(&name) {
            continue;
        }
        let spellings = Label::spellings(document, child);
        if let Some(&label) = spellings.iter().find(|label| !label.is_neutral()) {
            return Err(refusal(document, child, label));
        }
        if unknown_part(document, child).is_some() {
            return Err(refusal(document, child, spellings[0]));
        }
    }
    Ok(())
}

/// Like [`vet_children`], and the same for attributes.
pub fn refuse_unsupported(document: &Document, owner: &Element, read: &[&str]) -> Parsed {
    vet_children(document, owner, read)?;
    let is_known = |label: &Label| {
        read.contains(&label.name)
            || DECORATIONS.contains(&label.name)
            || label.name.starts_with("xml")
            || label.is_neutral()
    };
    match Label::attributes(owner).find(|label| !is_known(label)) {
        Some(label) => Err(refusal(document, owner, label)),
        None => Ok(()),
    }
}

/// A child of the label `element` that is more than its value.
fn unknown_part<'a>(document: &'a Document, element: &'a Element<'a>) -> Option<&'a Element<'a>> {
    document.children(element).find(|part| {
        let name = part.name;
        !HOLDERS.contains(&name) && !DECORATIONS.contains(&name)
    })
}

/// The attribute of `owner` with this `name`, and then the child.
pub fn all<'a>(
    document: &'a Document,
    owner: &'a Element<'a>,
    name: &str,
) -> Parsed<Vec<Label<'a>>> {
    let mut labels = Vec::from_iter(Label::attributes(owner).filter(|label| label.name == name));
    if let Some(element) = document.child(owner, name)? {
        labels.push(whole(document, element)?);
    }
    Ok(labels)
}

/// The label that `element` is, which must have one value and nothing else.
pub fn whole<'a>(document: &'a Document, element: &'a Element<'a>) -> Parsed<Label<'a>> {
    if let Some(part) = unknown_part(document, element) {
        return Err(refusal(document, part, Label::of(document, part)));
    }
    for name in HOLDERS {
        // This fails on a second one.
        document.child(element, name)?;
    }
    let spellings = Label::spellings(document, element);
    let first = spellings[0];
    if let Some(other) = spellings.iter().find(|other| !other.agrees_with(&first)) {
        let cause = format!(
            "`{}` has two values that disagree: `{:.40}` in `{}`, and `{:.40}` in `{}`",
            element.name, first.value, first.holder.name, other.value, other.holder.name
        );
        return Err(document.error(element, cause));
    }
    Ok(first)
}

/// The label of `owner` with this `name`. A second one is an error.
pub fn one<'a>(
    document: &'a Document,
    owner: &'a Element<'a>,
    name: &str,
) -> Parsed<Option<Label<'a>>> {
    match all(document, owner, name)?[..] {
        [] => Ok(None),
        [only] => Ok(Some(only)),
        _ => Err(document.error(owner, format!("`{}` has a second `{name}`", owner.name))),
    }
}
