//! PNML place/transition nets. A label that is not known to be harmless is refused.

use std::collections::HashMap;

use bvass_certificate::{BigInt, Limits};

use super::scanner::{Parsed, natural};
use super::xml::{Document, Element};
use super::{Net, Place, Transition};

/// The ends of the `type` of a net that has only places, transitions and weighted arcs.
const PLAIN_TYPES: [&str; 5] = ["ptnet", "pnmlcoremodel", "ptnetb", "p/t net", "ptnet.pntd"];
/// Labels that any element may have, and that mean nothing.
const DECORATIONS: [&str; 3] = ["name", "graphics", "toolspecific"];

#[derive(Clone, Copy)]
enum NetNode<'a> {
    Place(usize),
    Transition(usize),
    /// Another node's id.
    Reference(&'a str),
}

struct Parser<'a> {
    document: &'a Document<'a>,
    limits: &'a Limits,
    net: Net,
    nodes: HashMap<&'a str, NetNode<'a>>,
}

pub fn parse(text: &str, limits: &Limits) -> Parsed<Net> {
    let document = &Document::parse(text, limits)?;
    let (mut parser, root) = (
        Parser {
            document,
            limits,
            net: Net::default(),
            nodes: HashMap::new(),
        },
        &document.elements[0],
    );
    let net = document.child(root, "net")?.filter(|_| root.name == "pnml");
    let net =
        net.ok_or_else(|| document.error(root, "expected a `pnml` element with one `net`"))?;
    parser.only(root, &["net"])?;
    if let Some(kind) = net.attribute("type")
        && !PLAIN_TYPES.iter().any(|plain| {
            kind.to_lowercase()
                .strip_suffix(plain)
                .is_some_and(|rest| rest.is_empty() || rest.ends_with('/'))
        })
    {
        return Err(document.error(
            net,
            format!("the net type `{kind}` (coloured, timed or extended) is not a plain Petri net"),
        ));
    }
    let (mut pending, mut arcs) = (vec![net], Vec::new());
    while let Some(element) = pending.pop() {
        match element.name.as_str() {
            "net" | "page" => {
                parser.only(
                    element,
                    &[
                        "page",
                        "place",
                        "transition",
                        "referencePlace",
                        "referenceTransition",
                        "arc",
                    ],
                )?;
                pending.extend(document.children(element).rev());
            }
            "arc" => arcs.push(element),
            name if DECORATIONS.contains(&name) => {}
            _ => parser.node(element)?,
        }
    }
    arcs.into_iter().try_for_each(|arc| parser.arc(arc))?;
    Ok(parser.net)
}

/// What a label of some other kind of net stands for.
fn feature(label: &str) -> &'static str {
    match label.to_lowercase().as_str() {
        "hlinitialmarking" | "hlinscription" | "condition" | "declaration" | "type"
        | "structure" => "colours",
        "delay" | "invariant" | "urgent" | "timed" | "rate" | "interval" => "time",
        "inhibitorarc" => "an inhibitor arc",
        "capacity" => "a capacity",
        "priority" => "a priority",
        _ => "an extension",
    }
}

impl<'a> Parser<'a> {
    /// Refuses children other than `allowed` and decorations.
    fn only(&self, element: &Element, allowed: &[&str]) -> Parsed {
        let known = |child: &&Element| {
            allowed
                .iter()
                .chain(&DECORATIONS)
                .any(|name| *name == child.name)
        };
        self.document
            .children(element)
            .find(|child| !known(child))
            .map_or(Ok(()), |child| Err(self.refuse(child, &child.name)))
    }

    fn refuse(&self, element: &Element, label: &str) -> bvass_certificate::SyntaxError {
        self.document.error(
            element,
            format!(
                "`{label}` ({}) is not part of a plain Petri net",
                feature(label)
            ),
        )
    }

    /// Refuses attributes other than `allowed`, since some tools keep markings, weights and time there.
    fn attributes(&self, element: &Element, allowed: &[&str]) -> Parsed {
        let harmless = |name: &str| {
            ["id", "name"].iter().chain(allowed).any(|it| *it == name) || name.starts_with("xml")
        };
        element
            .attribute_names()
            .find(|name| !harmless(name))
            .map_or(Ok(()), |name| Err(self.refuse(element, name)))
    }

    fn required(&self, element: &'a Element, attribute: &str) -> Parsed<&'a str> {
        element.attribute(attribute).ok_or_else(|| {
            self.document
                .error(element, format!("`{}` has no `{attribute}`", element.name))
        })
    }

    /// The element that holds the text of a label.
    fn label(&self, element: &'a Element, name: &str) -> Parsed<Option<&'a Element>> {
        let Some(label) = self.document.child(element, name)? else {
            return Ok(None);
        };
        self.only(label, &["text", "value"])?;
        Ok(self
            .document
            .child(label, "text")?
            .or(self.document.child(label, "value")?)
            .or(Some(label)))
    }

    fn number(&self, element: &'a Element, name: &str, default: BigInt) -> Parsed<BigInt> {
        let read = |label: &Element| {
            natural(
                label.text.trim(),
                self.document.source,
                label.offset,
                self.limits,
            )
        };
        self.label(element, name)?.map_or(Ok(default), read)
    }

    fn node(&mut self, element: &'a Element) -> Parsed {
        let id = self.required(element, "id")?;
        let title = self
            .label(element, "name")?
            .map(|name| name.text.trim().to_owned())
            .filter(|title| title != id && !title.is_empty());
        self.only(
            element,
            if element.name == "place" {
                &["initialMarking"]
            } else {
                &[]
            },
        )?;
        self.attributes(element, &["ref"])?;
        let node = match element.name.as_str() {
            "place" => {
                let tokens = self.number(element, "initialMarking", BigInt::ZERO)?;
                NetNode::Place(
                    self.net
                        .places
                        .insert_full(
                            id.to_owned(),
                            Place {
                                tokens,
                                title,
                                ..Place::default()
                            },
                        )
                        .0,
                )
            }
            "transition" => NetNode::Transition(
                self.net
                    .transitions
                    .insert_full(
                        id.to_owned(),
                        Transition {
                            title,
                            ..Transition::default()
                        },
                    )
                    .0,
            ),
            _ => NetNode::Reference(self.required(element, "ref")?),
        };
        self.nodes.insert(id, node).map_or(Ok(()), |_| {
            Err(self
                .document
                .error(element, format!("the id `{id}` is used twice")))
        })
    }

    /// The place or transition at one end of an arc.
    fn end(&mut self, arc: &'a Element, attribute: &str) -> Parsed<NetNode<'a>> {
        let (mut id, mut passed) = (self.required(arc, attribute)?, Vec::new());
        while passed.len() <= self.nodes.len() {
            match *self.nodes.get(id).ok_or_else(|| {
                self.document
                    .error(arc, format!("there is no place or transition `{id}`"))
            })? {
                NetNode::Reference(next) => passed.push(std::mem::replace(&mut id, next)),
                node => {
                    self.nodes.extend(passed.into_iter().map(|id| (id, node)));
                    return Ok(node);
                }
            }
        }
        Err(self.document.error(
            arc,
            format!("the references from `{id}` go round in a circle"),
        ))
    }

    fn arc(&mut self, arc: &'a Element) -> Parsed {
        let mut kinds = Vec::from_iter(arc.attribute("type"));
        for name in ["type", "arctype"] {
            kinds.extend(
                self.label(arc, name)?
                    .map(|label| label.attribute("value").unwrap_or(label.text.trim())),
            );
        }
        if let Some(kind) = kinds
            .iter()
            .find(|kind| !kind.eq_ignore_ascii_case("normal"))
        {
            return Err(self.document.error(
                arc,
                format!("an arc of type `{kind}` is not part of a plain Petri net"),
            ));
        }
        self.only(arc, &["inscription", "type", "arctype"])?;
        self.attributes(arc, &["source", "target", "type"])?;
        let weight = self.number(arc, "inscription", BigInt::ONE)?;
        match (self.end(arc, "source")?, self.end(arc, "target")?) {
            (NetNode::Place(place), NetNode::Transition(it)) => {
                self.net.transitions[it]
                    .arcs
                    .entry(place)
                    .or_default()
                    .taken += weight
            }
            (NetNode::Transition(it), NetNode::Place(place)) => {
                self.net.transitions[it]
                    .arcs
                    .entry(place)
                    .or_default()
                    .given += weight
            }
            _ => {
                return Err(self
                    .document
                    .error(arc, "an arc must join a place and a transition"));
            }
        }
        Ok(())
    }
}
