//! Ids and names. The model knows a node by its id, and people often only by its name.

use bvass_certificate::text::spelled;
use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::Net;

/// A message lists at most this many ids.
const LISTED: usize = 5;

struct Node<'a> {
    id: &'a str,
    /// Its name, if that differs.
    title: Option<&'a str>,
}

/// The places or the transitions of a net, by id and by name.
pub struct Directory<'a> {
    kind: &'static str,
    nodes: Vec<Node<'a>>,
    by_id: FxHashMap<&'a str, usize>,
    by_title: FxHashMap<&'a str, Vec<usize>>,
}

/// Why a word stands for no node.
#[derive(Debug, thiserror::Error)]
pub enum Unresolved {
    #[error("the net has no {kind} `{name}`")]
    Unknown { kind: &'static str, name: String },
    #[error("several {kind}s are called `{name}`; write {ids}")]
    Shared {
        kind: &'static str,
        name: String,
        ids: String,
    },
}

impl<'a> Directory<'a> {
    pub fn of_places(net: &'a Net) -> Self {
        Directory::new("place", &net.places, |place| &place.title)
    }

    pub fn of_transitions(net: &'a Net) -> Self {
        Directory::new("transition", &net.transitions, |transition| {
            &transition.title
        })
    }

    fn new<T>(
        kind: &'static str,
        table: &'a IndexMap<String, T>,
        title: fn(&T) -> &Option<String>,
    ) -> Self {
        let mut directory = Directory {
            kind,
            nodes: Vec::new(),
            by_id: FxHashMap::default(),
            by_title: FxHashMap::default(),
        };
        for (number, (id, node)) in table.iter().enumerate() {
            let title = title(node).as_deref();
            directory.nodes.push(Node { id, title });
            directory.by_id.insert(id, number);
            if let Some(title) = title {
                directory.by_title.entry(title).or_default().push(number);
            }
        }
        directory
    }

    /// The node with the id `word`, or else the only one with that name.
    pub fn find(&self, word: &str) -> Result<usize, Unresolved> {
        if let Some(&node) = self.by_id.get(word) {
            return Ok(node);
        }
        let kind = self.kind;
        let name = word.to_owned();
        match self.by_title.get(word).map(Vec::as_slice) {
            None => Err(Unresolved::Unknown { kind, name }),
            Some(&[only]) => Ok(only),
            Some(several) => {
                let ids = self.ids(several);
                Err(Unresolved::Shared { kind, name, ids })
            }
        }
    }

    /// A warning, if `word` is the id of one node and the name of another.
    pub fn doubt(&self, word: &str) -> Option<String> {
        let node = &self.nodes[*self.by_id.get(word)?];
        let others = self.ids(self.by_title.get(word)?);
        let kind = self.kind;
        let word = spelled(word);
        let called = match node.title {
            Some(title) => format!(", that of the {kind} called `{}`", spelled(title)),
            None => String::new(),
        };
        Some(format!(
            "`{word}` is read as an id{called}; for the {kind} called `{word}`, write {others}"
        ))
    }

    fn ids(&self, nodes: &[usize]) -> String {
        let quoted = |&node: &usize| format!("`{}`", spelled(self.nodes[node].id));
        let mut ids = Vec::from_iter(nodes.iter().take(LISTED).map(quoted));
        if nodes.len() > LISTED {
            ids.push("another id".to_owned());
        }
        ids.join(" or ")
    }

    pub fn id(&self, node: usize) -> &'a str {
        self.nodes[node].id
    }

    /// What a person knows the node by: its name, with its id if others have that name too, or else its id.
    pub fn for_people(&self, node: usize) -> String {
        let Node { id, title } = self.nodes[node];
        match title {
            None => id.to_owned(),
            Some(title) if self.by_title[title].len() == 1 && !self.by_id.contains_key(title) => {
                title.to_owned()
            }
            Some(title) => format!("{title} ({id})"),
        }
    }

    /// Every id and name.
    pub fn words(&self) -> impl Iterator<Item = &'a str> {
        let nodes = self.nodes.iter();
        nodes.flat_map(|node| [Some(node.id), node.title]).flatten()
    }

    /// The name to show for each id that has a better one. A query can use these names.
    ///
    /// An id with a digit is taken to be made up by an editor. If a name is also an id, a reader could
    /// not tell which of the two a word is, so there are none.
    fn better_names(&self) -> IndexMap<String, String> {
        if self
            .by_title
            .keys()
            .any(|&name| self.by_id.contains_key(name))
        {
            return IndexMap::new();
        }
        let better = |node: &Node| {
            let title = node.title.filter(|title| self.by_title[title].len() == 1)?;
            let is_opaque = node.id.contains(|c: char| c.is_ascii_digit());
            is_opaque.then(|| (node.id.to_owned(), title.to_owned()))
        };
        self.nodes.iter().filter_map(better).collect()
    }
}

/// The names that answers show, by the ids that they stand for.
#[derive(Default)]
pub struct ShownNames {
    pub places: IndexMap<String, String>,
    pub transitions: IndexMap<String, String>,
}

impl ShownNames {
    pub fn of(net: &Net) -> ShownNames {
        ShownNames {
            places: Directory::of_places(net).better_names(),
            transitions: Directory::of_transitions(net).better_names(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.places.is_empty() && self.transitions.is_empty()
    }

    /// The places and transitions of `net`, in the same order, under these names.
    pub fn applied_to(&self, net: &Net) -> Net {
        Net {
            places: renamed(&net.places, &self.places),
            transitions: renamed(&net.transitions, &self.transitions),
            ..Net::default()
        }
    }
}

fn renamed<T: Clone>(
    table: &IndexMap<String, T>,
    names: &IndexMap<String, String>,
) -> IndexMap<String, T> {
    let entry = |(id, node): (&String, &T)| (names.get(id).unwrap_or(id).clone(), node.clone());
    table.iter().map(entry).collect()
}
