//! The labels of PNML elements. One that is not known to be harmless is refused by name.

use bvass_certificate::SyntaxError;

use crate::net::source::Parsed;
use crate::net::xml::{Document, Element};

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
    pub holder: &'a Element,
}

impl<'a> Label<'a> {
    pub fn attributes(owner: &'a Element) -> impl Iterator<Item = Label<'a>> {
        owner.attributes().map(move |(name, value)| Label {
            name,
            value: value.trim(),
            holder: owner,
        })
    }

    /// The label that `element` is. Its value is in a child `text` or `value`, or in the element itself.
    pub fn of(document: &'a Document, element: &'a Element) -> Label<'a> {
        let child = |name| document.children_called(element, name).next();
        let holder = child("text").or(child("value")).unwrap_or(element);
        let value = match holder.text.trim() {
            "" => holder.attribute("value").unwrap_or("").trim(),
            text => text,
        };
        Label {
            name: &element.name,
            value,
            holder,
        }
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
        entries.any(|(_, values)| values.iter().any(|value| self.is(value)))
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
        let label = Label::of(document, child);
        let is_harmless = DECORATIONS.contains(&label.name)
            || label.is_neutral() && unknown_part(document, child).is_none();
        if !is_harmless && !read.contains(&label.name) {
            return Err(refusal(document, child, label));
        }
    }
    Ok(())
}

/// Like [`vet_children`], and the same for attributes.
pub fn vet(document: &Document, owner: &Element, read: &[&str]) -> Parsed {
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
fn unknown_part<'a>(document: &'a Document, element: &'a Element) -> Option<&'a Element> {
    document.children(element).find(|part| {
        let name = part.name.as_str();
        !matches!(name, "text" | "value") && !DECORATIONS.contains(&name)
    })
}

/// The attribute of `owner` with this `name`, and then the child.
pub fn all<'a>(document: &'a Document, owner: &'a Element, name: &str) -> Parsed<Vec<Label<'a>>> {
    let mut labels = Vec::from_iter(Label::attributes(owner).filter(|label| label.name == name));
    if let Some(element) = document.child(owner, name)? {
        labels.push(whole(document, element)?);
    }
    Ok(labels)
}

/// The label that `element` is, which must have one value and nothing else.
pub fn whole<'a>(document: &'a Document, element: &'a Element) -> Parsed<Label<'a>> {
    if let Some(part) = unknown_part(document, element) {
        return Err(refusal(document, part, Label::of(document, part)));
    }
    // These fail on a second value.
    document.child(element, "text")?;
    document.child(element, "value")?;
    Ok(Label::of(document, element))
}

/// The label of `owner` with this `name`. A second one is an error.
pub fn one<'a>(
    document: &'a Document,
    owner: &'a Element,
    name: &str,
) -> Parsed<Option<Label<'a>>> {
    match all(document, owner, name)?[..] {
        [] => Ok(None),
        [only] => Ok(Some(only)),
        _ => Err(document.error(owner, format!("`{}` has a second `{name}`", owner.name))),
    }
}
