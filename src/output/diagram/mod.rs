//! Pictures of a net as places and transitions.
//!
//! A native model is drawn in the same way, with its states as places and its rules as transitions.

mod as_in_file;
mod dot;
mod excerpt;
mod label;
mod layers;
mod layout;
mod svg;

use bvass_certificate::text::{escaped, spelled};
use bvass_certificate::{BigInt, Model};
pub use layout::Picture;
use num_traits::{One, Signed, Zero};
pub use svg::{Mark, STYLE, Scene, token_text};

use crate::frontend::Subject;
use crate::frontend::net::{ArcEnds, ArcsView, Directory, Net, PlaceView, Point};

/// A bipartite graph. Its nodes are the places, and then the transitions.
pub struct Diagram {
    nodes: Vec<Node>,
    arcs: Vec<Arc>,
    /// For each node, the arcs that touch it.
    incident: Vec<Vec<usize>>,
    places: usize,
    /// For each node, where the file puts it.
    positions: Option<Vec<Point>>,
    is_net: bool,
}

struct Node {
    kind: Kind,
    /// What people know it by, on one line.
    name: String,
    /// A further line of its label: a capacity, or the displacement of a rule.
    detail: Option<String>,
    /// Of a place, its initial tokens as [`token_text`] writes them.
    tokens: String,
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Place,
    Transition,
    SilentTransition,
}

struct Arc {
    from: usize,
    to: usize,
    weight: BigInt,
    kind: ArcKind,
    /// Its corners in the file.
    bends: Vec<Point>,
}

#[derive(Clone, Copy, PartialEq)]
enum ArcKind {
    Plain,
    /// The transition takes the tokens, and gives as many back.
    Loop,
    /// The transition needs the tokens, and leaves them.
    Read,
}

impl Diagram {
    pub fn of(subject: &Subject) -> Diagram {
        match &subject.net {
            Some(net) => Diagram::of_net(net),
            None => Diagram::of_model(&subject.model),
        }
    }

    fn of_net(net: &Net) -> Diagram {
        let mut diagram = Diagram::new(true);
        let names = Directory::of_places(net);
        for (number, place) in net.place_views().iter().enumerate() {
            let node = diagram.add_node(Kind::Place, &names.for_people(number));
            diagram.nodes[node].tokens = initial_tokens(place);
            diagram.nodes[node].detail = place.capacity.map(|most| format!("at most {most}"));
        }
        let names = Directory::of_transitions(net);
        for (number, transition) in net.transition_views().iter().enumerate() {
            let kind = if transition.is_silent {
                Kind::SilentTransition
            } else {
                Kind::Transition
            };
            diagram.add_node(kind, &names.for_people(number));
            for arcs in &transition.arcs {
                diagram.join(net, number, arcs);
            }
        }
        let canvas = net.canvas();
        diagram.positions = canvas.map(|it| [&it.places[..], &it.transitions].concat());
        diagram
    }

    fn of_model(model: &Model) -> Diagram {
        let mut diagram = Diagram::new(false);
        for state in 0..model.states().len() {
            diagram.add_node(Kind::Place, &model.show_state(state));
        }
        for rule in model.rules() {
            let label = rule.label.as_deref().map(spelled).unwrap_or_default();
            let node = diagram.add_node(Kind::Transition, &label);
            diagram.nodes[node].detail = Some(model.show_vector(&rule.displacement));
            let mut inputs = rule.inputs.clone();
            inputs.sort_unstable();
            for copies in inputs.chunk_by(usize::eq) {
                diagram.add_arc(Arc::plain(copies[0], node, copies.len().into()));
            }
            diagram.add_arc(Arc::plain(node, rule.output, BigInt::ONE));
        }
        diagram
    }

    fn new(is_net: bool) -> Diagram {
        Diagram {
            nodes: Vec::new(),
            arcs: Vec::new(),
            incident: Vec::new(),
            places: 0,
            positions: None,
            is_net,
        }
    }

    fn add_node(&mut self, kind: Kind, name: &str) -> usize {
        self.places += usize::from(kind == Kind::Place);
        self.incident.push(Vec::new());
        self.nodes.push(Node {
            kind,
            name: escaped(name),
            detail: None,
            tokens: String::new(),
        });
        self.nodes.len() - 1
    }

    fn add_arc(&mut self, arc: Arc) {
        for end in [arc.from, arc.to] {
            self.incident[end].push(self.arcs.len());
        }
        self.arcs.push(arc);
    }

    /// Adds the `arcs` of a `transition` of `net`.
    fn join(&mut self, net: &Net, transition: usize, arcs: &ArcsView) {
        let place = arcs.place;
        let node = self.transition(transition);
        let mut add = |is_from_place: bool, weight: &BigInt, kind: ArcKind| {
            if weight.is_zero() {
                return;
            }
            let ends = ArcEnds {
                place,
                transition,
                is_from_place,
            };
            let bends = net.canvas().and_then(|canvas| canvas.bends.get(&ends));
            self.add_arc(Arc {
                from: if is_from_place { place } else { node },
                to: if is_from_place { node } else { place },
                weight: weight.clone(),
                kind,
                bends: bends.cloned().unwrap_or_default(),
            });
        };
        if arcs.read > arcs.taken {
            add(true, arcs.read, ArcKind::Read);
        }
        if arcs.taken == arcs.given {
            add(true, arcs.taken, ArcKind::Loop);
        } else {
            add(true, arcs.taken, ArcKind::Plain);
            add(false, arcs.given, ArcKind::Plain);
        }
    }

    /// The node of the transition or rule with this number. That of a place or state is its number.
    pub fn transition(&self, number: usize) -> usize {
        self.places + number
    }

    /// The number of places or states.
    pub fn places(&self) -> usize {
        self.places
    }

    /// The nodes that an arc joins to `node`.
    pub fn neighbours(&self, node: usize) -> impl Iterator<Item = usize> {
        let arcs = self.incident[node].iter().map(|&arc| &self.arcs[arc]);
        arcs.map(move |arc| if arc.from == node { arc.to } else { arc.from })
    }

    /// Where a reader starts: at the places with tokens, and at the transitions that need none.
    fn sources(&self) -> Vec<usize> {
        let has_input = |node: usize| {
            self.incident[node]
                .iter()
                .any(|&arc| self.arcs[arc].to == node)
        };
        let is_source = |&node: &usize| match self.nodes[node].kind {
            Kind::Place => !self.nodes[node].tokens.is_empty(),
            _ => !has_input(node),
        };
        (0..self.nodes.len()).filter(is_source).collect()
    }
}

impl Arc {
    fn plain(from: usize, to: usize, weight: BigInt) -> Arc {
        Arc {
            from,
            to,
            weight,
            kind: ArcKind::Plain,
            bends: Vec::new(),
        }
    }

    /// Its weight, unless that is 1.
    fn inscription(&self) -> Option<String> {
        (!self.weight.is_one()).then(|| self.weight.to_string())
    }
}

/// The tokens of `place` at the start, which may be a range.
fn initial_tokens(place: &PlaceView) -> String {
    let least = place.tokens;
    match place.spare {
        None => format!("≥{least}"),
        Some(spare) if spare.is_positive() => format!("{least}–{}", least + spare),
        Some(_) => token_text(least),
    }
}
