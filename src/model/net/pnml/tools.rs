//! What tools keep in `toolspecific`. Most of it is layout, but some changes the firing rule.

use bvass_certificate::BigInt;

use super::ARCS;
use super::labels::{Label, not_plain};
use crate::net::Net;
use crate::net::source::Parsed;
use crate::net::xml::{Document, Element};

/// An element or attribute at any depth in a `toolspecific`.
pub struct Note<'a> {
    pub tool: &'a str,
    pub label: Label<'a>,
}

impl Note<'_> {
    pub fn is_priority(&self) -> bool {
        self.label.name.to_lowercase().contains("priorit")
    }

    /// What it makes of `owner` that a plain net has not. A transition's priority may yet be harmless.
    fn feature(&self, owner: &Element) -> Option<&'static str> {
        let label = self.label;
        let name = label.name.to_lowercase();
        let says = |kind| label.is(kind) || name.starts_with(kind) && !label.is("false");
        let is_arc = ARCS.contains(&owner.name.as_str());
        match owner.name.as_str() {
            "transition" => None,
            _ if self.is_priority() => Some("a priority"),
            _ if is_arc && says("inhibitor") => Some("an inhibitor arc"),
            _ if is_arc && says("reset") => Some("a reset arc"),
            "place" if name == "capacity" && !label.is("0") => Some("a capacity"),
            _ => None,
        }
    }
}

/// The notes on `owner`.
pub fn notes<'a>(document: &'a Document, owner: &'a Element) -> Vec<Note<'a>> {
    let mut notes = Vec::new();
    for section in document.children_called(owner, "toolspecific") {
        let tool = section.attribute("tool").unwrap_or("");
        for element in document.subtree(section) {
            let mut label = Label::of(document, element);
            label.name = key_of(element).unwrap_or(label.name);
            let attributes = Label::attributes(element).filter(|label| label.name != "key");
            let labels = attributes.chain([label]);
            notes.extend(labels.map(|label| Note { tool, label }));
        }
    }
    notes
}

/// The `k` of `<property key="k">`, and of any element that is keyed as a priority.
fn key_of(element: &Element) -> Option<&str> {
    let key = element.attribute("key").or(element.attribute("name"))?;
    (element.name == "property" || key.eq_ignore_ascii_case("priority")).then_some(key)
}

/// Refuses the notes on `owner` that change the firing rule on their own.
pub fn vet(document: &Document, owner: &Element) -> Parsed {
    for note in notes(document, owner) {
        if let Some(feature) = note.feature(owner) {
            let what = format!("`{}` in `toolspecific` ({feature})", note.label.name);
            return Err(not_plain(document, note.label.holder, &what));
        }
    }
    Ok(())
}

/// Refuses a transition that joins Yasper's cases. `places` and `transitions` are those of `net`.
///
/// Each firing of an emitor starts a case, and the tokens that a transition takes from
/// case-sensitive places must be of one case. So where it takes several, they have colours.
pub fn vet_cases(
    document: &Document,
    net: &Net,
    places: &[&Element],
    transitions: &[&Element],
) -> Parsed {
    let has_flag = |node: &Element, flag: &str| {
        let is_set = |note: &Note| note.label.name == flag && note.label.is("true");
        notes(document, node).iter().any(is_set)
    };
    if !transitions.iter().any(|node| has_flag(node, "emitor")) {
        return Ok(());
    }
    let holds_cases = |place: &&Element| has_flag(place, "tokenCaseSensitive");
    let holds_cases = Vec::from_iter(places.iter().map(holds_cases));
    for (transition, element) in net.transitions.values().zip(transitions) {
        let arcs = transition.arcs.iter();
        let with_cases = arcs.filter(|&(&place, _)| holds_cases[place]);
        let needed: BigInt = with_cases.map(|(_, arcs)| arcs.needed()).sum();
        if needed > BigInt::ONE {
            let what = "a join of tokens that must be of one case (`tokenCaseSensitive`)";
            return Err(not_plain(document, element, what));
        }
    }
    Ok(())
}
