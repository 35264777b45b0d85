//! The kind and weight of an arc.

use bvass_certificate::BigInt;

use super::counts::Counts;
use super::dots;
use super::labels::{self, Label, not_plain};
use crate::frontend::net::source::Parsed;
use crate::frontend::net::xml::{Document, Element};

/// TAPAAL's inscription for an arc that takes tokens of any age.
const ANY_AGE: &str = "[0,inf)";

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Normal,
    /// It needs tokens, whether or not another arc takes them.
    Test,
    /// Yasper's short form of two opposite arcs.
    Biflow,
}

pub fn kind(document: &Document, arc: &Element) -> Parsed<Kind> {
    let mut types = labels::all(document, arc, "type")?;
    types.extend(labels::all(document, arc, "arctype")?);
    let mut found = Kind::Normal;
    for label in types {
        let kind = match label.value.to_lowercase().as_str() {
            "normal" => continue,
            "timed" if arc.attribute("inscription") == Some(ANY_AGE) => continue,
            "test" | "read" => Kind::Test,
            "biflow" => Kind::Biflow,
            _ => {
                let what = format!("an arc of type `{}`", label.value);
                return Err(not_plain(document, arc, &what));
            }
        };
        if found != Kind::Normal && found != kind {
            return Err(document.error(arc, "this arc has two types"));
        }
        found = kind;
    }
    Ok(found)
}

/// Refuses the labels of `arc` that neither this module nor its ends account for.
pub fn refuse_unsupported(document: &Document, arc: &Element, is_of_dots: bool) -> Parsed {
    let mut read = vec!["source", "target", "type", "arctype", "inscription"];
    // TAPAAL keeps the attribute `inscription` for time, and has another for the weight.
    if arc.attribute("inscription").is_some() {
        read.push("weight");
    }
    if is_of_dots && arc.attribute("weight").is_some() {
        read.push(dots::ARC_LABEL);
    }
    labels::refuse_unsupported(document, arc, &read)
}

/// The tokens that `arc` carries. An inscription and a `weight` beside it must not disagree.
pub fn weight<'a>(
    document: &'a Document,
    arc: &'a Element<'a>,
    counts: &mut Counts<'a>,
) -> Parsed<BigInt> {
    let inscription = inscription(document, arc)?;
    let weight = labels::one(document, arc, "weight")?;
    let says_nothing = |label: Label| label.is(ANY_AGE) || label.is("1");
    match (inscription, weight) {
        (Some(label), _) if label.value.starts_with(['[', '(']) && !label.is(ANY_AGE) => {
            let what = format!("the time interval `{:.40}`", label.value);
            Err(not_plain(document, label.holder, &what))
        }
        (Some(label), Some(weight)) if says_nothing(label) || label.value == weight.value => {
            counts.tokens(weight)
        }
        (_, Some(_)) => Err(document.error(arc, "this arc has two weights")),
        (Some(label), None) if !label.is(ANY_AGE) => counts.tokens(label),
        (_, None) => Ok(BigInt::ONE),
    }
}

/// The inscription of `arc`. An empty one counts as none.
fn inscription<'a>(document: &'a Document, arc: &'a Element<'a>) -> Parsed<Option<Label<'a>>> {
    match labels::one(document, arc, "inscription")? {
        Some(label) if label.value.is_empty() && label.is_pipes() => {
            let cause = "an empty `value` is no tokens to PIPE and one to other tools; \
                         give this arc its weight";
            Err(document.error(label.holder, cause))
        }
        found => Ok(found.filter(|label| !label.value.is_empty())),
    }
}
