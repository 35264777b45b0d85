//! Refuses what changes the firing rule from inside `toolspecific`.
//!
//! Each tool has its own spelling, so a note is judged by its words: `isInhibitor`, `reset-arc` and
//! `type="INHIBITOR_ARC"` are all found, while `preset` and a task that is called "reset" are not.

use bvass_certificate::BigInt;

use super::ARCS;
use super::labels::not_plain;
use super::notes::{Note, SECTION, notes, words};
use crate::frontend::net::Net;
use crate::frontend::net::source::{Parsed, is_number};
use crate::frontend::net::xml::{Document, Element};

/// The last words of labels whose value is a user's name or text, and so may be any word.
const NAMING: [&str; 19] = [
    "activity",
    "comment",
    "description",
    "from",
    "id",
    "idref",
    "label",
    "name",
    "note",
    "place",
    "places",
    "ref",
    "source",
    "target",
    "title",
    "to",
    "tool",
    "transition",
    "transitions",
];
/// The words of labels that say what kind of thing their owner is.
const CLASSIFYING: [&str; 6] = ["arctype", "class", "kind", "mode", "semantics", "type"];
/// The words for an arc. TAPAAL calls its inhibitor arcs `tapnInhibitor`.
const ARC_WORDS: [&str; 5] = ["arc", "arcs", "edge", "edges", "tapn"];

/// An element that may have `toolspecific`.
#[derive(Clone, Copy)]
struct Owner<'a> {
    element: &'a Element<'a>,
    /// It is an arc, or lies inside one.
    is_in_arc: bool,
    /// It is a place, or lies inside one.
    is_in_place: bool,
}

/// Refuses the notes that change the firing rule on their own, whichever element has them.
pub fn refuse_unsupported(document: &Document) -> Parsed {
    let mut pending = vec![Owner {
        element: &document.elements[0],
        is_in_arc: false,
        is_in_place: false,
    }];
    while let Some(owner) = pending.pop() {
        for note in notes(document, owner.element) {
            if let Some(feature) = feature(&note, owner) {
                let what = format!("`{}` in `toolspecific` ({feature})", note.label.name);
                return Err(not_plain(document, note.label.holder, &what));
            }
        }
        let children = document.children(owner.element).rev();
        for element in children.filter(|child| child.name != SECTION) {
            let name = element.name;
            pending.push(Owner {
                element,
                is_in_arc: owner.is_in_arc || ARCS.contains(&name),
                is_in_place: owner.is_in_place || name == "place",
            });
        }
    }
    Ok(())
}

/// What `note` adds that a plain net has not. [`super::timing`] judges a transition's priority.
fn feature(note: &Note, owner: Owner) -> Option<&'static str> {
    let name = words(note.label.name);
    if is_special_arc(note, &name, owner, says_inhibitor) {
        return Some("an inhibitor arc");
    }
    if is_special_arc(note, &name, owner, says_reset) {
        return Some("a reset arc");
    }
    if is_capacity(note, &name, owner) {
        return Some("a capacity");
    }
    (note.is_priority() && owner.element.name != "transition").then_some("a priority")
}

fn says_inhibitor(word: &str) -> bool {
    word.contains("inhib")
}

fn says_reset(word: &str) -> bool {
    word.trim_start_matches("is").starts_with("reset")
}

/// Whether `note`, whose name has the words `name`, makes an arc of the kind that `says_kind` knows.
fn is_special_arc(note: &Note, name: &[String], owner: Owner, says_kind: fn(&str) -> bool) -> bool {
    if name.iter().any(|word| says_kind(word)) {
        let is_empty_list = note.is_bare() && note.label.name.ends_with(['s', 'S']);
        return !note.label.is("false") && !is_empty_list;
    }
    let is_naming = name
        .last()
        .is_some_and(|word| NAMING.contains(&word.as_str()));
    let is_classifying = has_any(name, &CLASSIFYING);
    if is_naming && !is_classifying && !owner.is_in_arc {
        return false;
    }
    let value = words(note.label.value);
    if has_any(&value, &ARC_WORDS) {
        return value.iter().any(|word| says_kind(word));
    }
    let [word] = &value[..] else {
        return false;
    };
    // "Reset" alone is an everyday word, which may be an event or a button.
    let is_about_arc =
        owner.is_in_arc || is_classifying || has_any(name, &ARC_WORDS) || is_like_arc(note.element);
    says_kind(word) && (is_about_arc || !says_reset(word))
}

/// Whether an element inside `toolspecific` is called an arc, or has an arc's end.
fn is_like_arc(element: &Element) -> bool {
    let has_end = |end: &&str| element.attribute(end).is_some();
    has_any(&words(element.name), &ARC_WORDS) || ["source", "from", "place"].iter().any(has_end)
}

/// Whether `note` limits a place. Elsewhere a capacity is that of a resource in a simulation.
fn is_capacity(note: &Note, name: &[String], owner: Owner) -> bool {
    let label = note.label;
    if owner.is_in_place && name == ["capacity"] {
        return !label.is("0");
    }
    let is_about_place = owner.is_in_place
        || has_any(name, &["place"])
        || has_any(&words(note.element.name), &["place"])
        || note.element.attribute("place").is_some();
    let is_positive = is_number(label.value) && label.value.contains(|digit| digit != '0');
    has_any(name, &["capacity"]) && is_about_place && is_positive
}

fn has_any(words: &[String], wanted: &[&str]) -> bool {
    words.iter().any(|word| wanted.contains(&word.as_str()))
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
