//! What a PNML file says about the looks of its net. None of it changes the firing rule, so a fault in it is no error.

use super::notes::{Note, notes};
use crate::frontend::net::Point;
use crate::frontend::net::xml::{Document, Element};

/// Whether ProM or pm4py would hide this transition.
pub fn is_silent(document: &Document, transition: &Element) -> bool {
    let says_so = |Note { label, .. }: &Note| {
        label.value.contains("$invisible$") || label.name == "invisible" && label.is("true")
    };
    let notes = notes(document, transition);
    transition.attribute("invisible") == Some("true") || notes.iter().any(says_so)
}

/// Where a place or transition stands, in the standard's words or in TAPAAL's.
pub fn position(document: &Document, node: &Element) -> Option<Point> {
    let standard = positions(document, node).next();
    standard.or_else(|| point(node, ["positionX", "positionY"]))
}

/// The corners of an arc. The `arcpath` of PIPE and TAPAAL has the two ends as well.
pub fn bends(document: &Document, arc: &Element) -> Vec<Point> {
    let path = document.children_called(arc, "arcpath");
    let read = |corner| point(corner, ["x", "y"]).or_else(|| point(corner, ["xCoord", "yCoord"]));
    match &Vec::from_iter(path.filter_map(read))[..] {
        [_, inner @ .., _] => inner.to_vec(),
        _ => positions(document, arc).collect(),
    }
}

fn positions<'a>(document: &'a Document, owner: &'a Element<'a>) -> impl Iterator<Item = Point> {
    document
        .children_called(owner, "graphics")
        .flat_map(|graphics| document.children_called(graphics, "position"))
        .filter_map(|position| point(position, ["x", "y"]))
}

fn point(element: &Element, [across, down]: [&str; 2]) -> Option<Point> {
    let coordinate = |name| {
        let value: f64 = element.attribute(name)?.trim().parse().ok()?;
        value.is_finite().then_some(value)
    };
    Some(Point {
        x: coordinate(across)?,
        y: coordinate(down)?,
    })
}
