//! TAPAAL saves a net without colours as one whose tokens all have the colour `dot`.
//!
//! Its markings and weights are then written twice: as numbers, and as expressions of dots.

use bvass_certificate::{BigInt, SyntaxError};

use super::counts::Counts;
use super::labels::{Label, refusal};
use crate::frontend::net::source::Parsed;
use crate::frontend::net::xml::{Document, Element};

/// What a place of such a net has.
pub const PLACE_LABELS: [&str; 2] = ["type", "hlinitialMarking"];
/// What its arcs have. TAPAAL verifies such a net by its arcs' `weight`, so this one is not read.
pub const ARC_LABEL: &str = "hlinscription";

const DOT: &str = "dot";

/// Refuses a `declaration` of anything but the sort `dot`.
pub fn vet_declaration(document: &Document, declaration: &Element) -> Parsed {
    let parts = structure(document, declaration)?;
    let names = parts.iter().map(|part| part.name);
    if names.eq(["declarations", "namedsort", DOT]) {
        Ok(())
    } else {
        Err(coloured(document, declaration))
    }
}

/// Refuses a `place` that is not of dots, or that starts with a number of them other than `tokens`.
pub fn vet_place(document: &Document, place: &Element, tokens: &BigInt, counts: &Counts) -> Parsed {
    let mut attributes = Label::attributes(place);
    if let Some(label) = attributes.find(|label| PLACE_LABELS.contains(&label.name)) {
        return Err(refusal(document, place, label));
    }
    if let Some(sort) = document.child(place, "type")?
        && !matches!(structure(document, sort)?[..], [only] if is_dot(only))
    {
        return Err(coloured(document, sort));
    }
    let Some(marking) = document.child(place, "hlinitialMarking")? else {
        return Ok(());
    };
    let dots = count(document, marking, counts)?;
    if dots != *tokens {
        let cause = format!("this place has two initial markings, {tokens} and {dots}");
        return Err(document.error(marking, cause));
    }
    Ok(())
}

/// The value of `marking`, which must be a sum of terms such as `2'dot`.
fn count(document: &Document, marking: &Element, counts: &Counts) -> Parsed<BigInt> {
    let mut parts = structure(document, marking)?;
    parts.retain(|part| !matches!(part.name, "add" | "subterm" | "positive"));
    let mut total = BigInt::ZERO;
    for term in parts.chunks(3) {
        match *term {
            [product, factor, colour]
                if product.name == "numberof"
                    && factor.name == "numberconstant"
                    && is_dot(colour) =>
            {
                total += counts.number(Label::of(document, factor))?;
            }
            _ => return Err(coloured(document, marking)),
        }
    }
    Ok(total)
}

/// Whether `element` is the sort `dot`, or its one value.
fn is_dot(element: &Element) -> bool {
    match element.name {
        "dotconstant" => true,
        "usersort" | "useroperator" => element.attribute("declaration") == Some(DOT),
        _ => false,
    }
}

/// Everything inside the `structure` of `label`, in the order written.
fn structure<'a>(document: &'a Document, label: &'a Element<'a>) -> Parsed<Vec<&'a Element<'a>>> {
    match document.child(label, "structure")? {
        Some(structure) => Ok(document.subtree(structure).skip(1).collect()),
        None => Err(coloured(document, label)),
    }
}

fn coloured(document: &Document, label: &Element) -> SyntaxError {
    refusal(document, label, Label::of(document, label))
}
