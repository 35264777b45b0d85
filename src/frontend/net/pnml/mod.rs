//! PNML place/transition nets, as the standard has them and as editors write them.

mod arcs;
mod counts;
mod dots;
mod frame;
mod labels;
mod looks;
mod notes;
mod timing;
mod tools;

use std::collections::{BTreeMap, HashMap};

use bvass_certificate::{BigInt, Limits, Vector};
use counts::Counts;
use frame::Frame;
use labels::{not_plain, refusal};
use num_traits::{Signed, Zero};
use rustc_hash::FxHashMap;

use super::capacity::Capacity;
use super::source::Parsed;
use super::xml::{Document, Element};
use super::{ArcEnds, Canvas, Net, Place, Point, Transition};

const NODES: [&str; 4] = [
    "place",
    "transition",
    "referencePlace",
    "referenceTransition",
];
const ARCS: [&str; 3] = ["arc", "inputArc", "outputArc"];
/// What a net may have beside its pages. All but the first are PIPE's, and say nothing on their own.
const NET_LABELS: [&str; 5] = [
    "finalmarkings",
    "definition",
    "stategroup",
    "token",
    "tokenclass",
];

#[derive(Clone, Copy)]
enum Node<'a> {
    Place(usize),
    Transition(usize),
    /// Another node's id.
    Reference(&'a str),
}

struct Parser<'a> {
    document: &'a Document<'a>,
    counts: Counts<'a>,
    is_of_dots: bool,
    net: Net,
    nodes: HashMap<&'a str, Node<'a>>,
    /// The elements of the net's places, in order.
    places: Vec<&'a Element<'a>>,
    /// The same for its transitions.
    transitions: Vec<&'a Element<'a>>,
    bends: FxHashMap<ArcEnds, Vec<Point>>,
    /// How many pages have places or transitions. Each page has coordinates of its own.
    pages: usize,
}

pub fn parse(text: &str, limits: &Limits) -> Parsed<Net> {
    let document = &Document::parse(text, limits)?;
    let frame = Frame::of(document)?;
    let mut parser = Parser {
        document,
        counts: Counts::new(document, frame.net, limits),
        is_of_dots: frame.is_of_dots,
        net: Net::default(),
        nodes: HashMap::new(),
        places: Vec::new(),
        transitions: Vec::new(),
        bends: FxHashMap::default(),
        pages: 0,
    };
    parser.contents(frame.net)?;
    tools::refuse_unsupported(document)?;
    timing::refuse_unsupported(document, frame.net, &parser.transitions)?;
    tools::vet_cases(document, &parser.net, &parser.places, &parser.transitions)?;
    let capacities = parser.capacities()?;
    let final_markings = parser.final_markings(&frame.final_markings)?;
    let canvas = parser.canvas();
    let mut net = parser.net;
    net.canvas = canvas;
    net.restrict_to(capacities);
    net.end_at(final_markings);
    Ok(net)
}

impl<'a> Parser<'a> {
    /// Reads the nodes of all pages in the order written, and then the arcs.
    fn contents(&mut self, net: &'a Element<'a>) -> Parsed {
        let document = self.document;
        let on_page = [&["page"][..], &NODES, &ARCS].concat();
        labels::vet_children(document, net, &[&on_page[..], &NET_LABELS].concat())?;
        let mut pending = Vec::from_iter(document.children(net).rev());
        let mut arcs = Vec::new();
        while let Some(element) = pending.pop() {
            match element.name {
                "page" => {
                    labels::vet_children(document, element, &on_page)?;
                    let is_node = |child: &Element| NODES.contains(&child.name);
                    self.pages += usize::from(document.children(element).any(is_node));
                    pending.extend(document.children(element).rev());
                }
                name if NODES.contains(&name) => self.node(element)?,
                name if ARCS.contains(&name) => arcs.push(element),
                _ => {}
            }
        }
        arcs.into_iter().try_for_each(|arc| self.arc(arc))
    }

    fn required(&self, element: &'a Element<'a>, attribute: &str) -> Parsed<&'a str> {
        element.attribute(attribute).ok_or_else(|| {
            let cause = format!("`{}` has no `{attribute}`", element.name);
            self.document.error(element, cause)
        })
    }

    fn node(&mut self, element: &'a Element<'a>) -> Parsed {
        let id = self.required(element, "id")?;
        let name = labels::all(self.document, element, "name")?.pop();
        let name = name.filter(|name| name.value != id && !name.value.is_empty());
        let title = name.map(|name| name.value.to_owned());
        let node = match element.name {
            "place" => self.place(element, id, title)?,
            "transition" => self.transition(element, id, title)?,
            _ => {
                labels::refuse_unsupported(self.document, element, &["ref"])?;
                Node::Reference(self.required(element, "ref")?)
            }
        };
        if self.nodes.insert(id, node).is_some() {
            let cause = format!("the id `{id}` is used twice");
            return Err(self.document.error(element, cause));
        }
        Ok(())
    }

    fn place(
        &mut self,
        element: &'a Element<'a>,
        id: &str,
        title: Option<String>,
    ) -> Parsed<Node<'a>> {
        let mut read = vec!["initialMarking", "capacity", "label"];
        if self.is_of_dots {
            read.extend(dots::PLACE_LABELS);
        }
        labels::refuse_unsupported(self.document, element, &read)?;
        let tokens = match labels::one(self.document, element, "initialMarking")? {
            Some(marking) if !marking.value.is_empty() => self.counts.tokens(marking)?,
            _ => BigInt::ZERO,
        };
        if self.is_of_dots {
            dots::vet_place(self.document, element, &tokens, &self.counts)?;
        }
        let place = Place {
            tokens,
            title,
            ..Place::default()
        };
        let (number, _) = self.net.places.insert_full(id.to_owned(), place);
        self.places.push(element);
        Ok(Node::Place(number))
    }

    fn transition(
        &mut self,
        element: &'a Element<'a>,
        id: &str,
        title: Option<String>,
    ) -> Parsed<Node<'a>> {
        // In TAPAAL's games the transitions of both players may fire.
        let read = [&["label", "player"][..], &timing::LABELS].concat();
        labels::refuse_unsupported(self.document, element, &read)?;
        let transition = Transition {
            title,
            is_silent: looks::is_silent(self.document, element),
            ..Transition::default()
        };
        let (number, _) = self.net.transitions.insert_full(id.to_owned(), transition);
        self.transitions.push(element);
        Ok(Node::Transition(number))
    }

    /// The place or transition whose id is in an `attribute` of `element`.
    fn resolve(&mut self, element: &'a Element<'a>, attribute: &str) -> Parsed<Node<'a>> {
        let mut id = self.required(element, attribute)?;
        // The references on the way are pointed at the end, so that no chain is walked twice.
        let mut passed = Vec::new();
        while passed.len() <= self.nodes.len() {
            match self.nodes.get(id).copied() {
                Some(Node::Reference(next)) => passed.push(std::mem::replace(&mut id, next)),
                Some(node) => {
                    self.nodes.extend(passed.into_iter().map(|id| (id, node)));
                    return Ok(node);
                }
                None => {
                    let cause = format!("there is no place or transition `{id}`");
                    return Err(self.document.error(element, cause));
                }
            }
        }
        let cause = format!("the references from `{id}` go round in a circle");
        Err(self.document.error(element, cause))
    }

    fn arc(&mut self, arc: &'a Element<'a>) -> Parsed {
        let document = self.document;
        let kind = arcs::kind(document, arc)?;
        arcs::refuse_unsupported(document, arc, self.is_of_dots)?;
        let weight = arcs::weight(document, arc, &mut self.counts)?;
        let source = self.resolve(arc, "source")?;
        let (place, transition) = match (source, self.resolve(arc, "target")?) {
            (Node::Place(place), Node::Transition(transition))
            | (Node::Transition(transition), Node::Place(place)) => (place, transition),
            (Node::Transition(_), Node::Transition(_)) => {
                let what = "an arc between two transitions (a priority)";
                return Err(not_plain(document, arc, what));
            }
            _ => return Err(document.error(arc, "an arc must join a place and a transition")),
        };
        let bends = looks::bends(document, arc);
        if !bends.is_empty() {
            let ends = ArcEnds {
                place,
                transition,
                is_from_place: matches!(source, Node::Place(_)),
            };
            self.bends.insert(ends, bends);
        }
        let sums = self.net.transitions[transition].arcs.entry(place);
        let sums = sums.or_default();
        match (kind, source) {
            (arcs::Kind::Normal, Node::Place(_)) => sums.taken += weight,
            (arcs::Kind::Normal, _) => sums.given += weight,
            (arcs::Kind::Test, Node::Place(_)) => sums.read = weight.max(sums.read.clone()),
            (arcs::Kind::Test, _) => {
                return Err(document.error(arc, "a test arc must go from a place to a transition"));
            }
            (arcs::Kind::Biflow, _) => {
                sums.taken += &weight;
                sums.given += weight;
            }
        }
        Ok(())
    }

    /// The file's drawing, if it has every node on one page.
    fn canvas(&mut self) -> Option<Canvas> {
        if self.pages > 1 {
            return None;
        }
        let position = |node: &&Element| looks::position(self.document, node);
        Some(Canvas {
            places: self.places.iter().map(position).collect::<Option<_>>()?,
            transitions: self
                .transitions
                .iter()
                .map(position)
                .collect::<Option<_>>()?,
            bends: std::mem::take(&mut self.bends),
        })
    }

    /// The capacities other than 0, which stands for none.
    fn capacities(&self) -> Parsed<Vec<Capacity>> {
        let document = self.document;
        let mut capacities = Vec::new();
        for (place, element) in self.places.iter().enumerate() {
            let Some(label) = labels::one(document, element, "capacity")? else {
                continue;
            };
            if label.value.is_empty() {
                return Err(refusal(document, label.holder, label));
            }
            let most = self.counts.number(label)?;
            if most.is_zero() {
                continue;
            }
            if self.net.places[place].tokens > most {
                let cause = "the initial marking is above this capacity";
                return Err(document.error(label.holder, cause));
            }
            // PIPE counts the tokens after a firing. By another rule, those given must fit
            // before any are taken.
            if !label.is_pipes() && self.has_loop(place) {
                let cause = "tools differ on a capacity where a transition both takes and gives; \
                             use a second place for the room that is left";
                return Err(document.error(label.holder, cause));
            }
            capacities.push(Capacity { place, most });
        }
        Ok(capacities)
    }

    fn has_loop(&self, place: usize) -> bool {
        let transitions = self.net.transitions.values();
        let mut arcs = transitions.filter_map(|transition| transition.arcs.get(&place));
        arcs.any(|arcs| arcs.taken.is_positive() && arcs.given.is_positive())
    }

    /// The markings in `lists`. Tools write an empty marking for a net that has no final one, so
    /// if all are empty there are none.
    fn final_markings(&mut self, lists: &[&'a Element<'a>]) -> Parsed<Vec<Vector>> {
        let document = self.document;
        let mut markings = Vec::new();
        for list in lists {
            labels::vet_children(document, list, &["marking"])?;
            for element in document.children_called(list, "marking") {
                markings.push(self.marking(element)?);
            }
        }
        if markings.iter().all(|marking| marking.entries().is_empty()) {
            markings.clear();
        }
        Ok(markings)
    }

    fn marking(&mut self, element: &'a Element<'a>) -> Parsed<Vector> {
        let document = self.document;
        labels::vet_children(document, element, &["place"])?;
        let mut tokens = BTreeMap::new();
        for entry in document.children_called(element, "place") {
            let Node::Place(place) = self.resolve(entry, "idref")? else {
                return Err(document.error(entry, "a marking can only name places"));
            };
            let count = self.counts.tokens(labels::whole(document, entry)?)?;
            if tokens.insert(place, count).is_some() {
                return Err(document.error(entry, "this place is twice in one marking"));
            }
        }
        Ok(Vec::from_iter(tokens).into())
    }
}
