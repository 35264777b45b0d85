//! Place/transition nets, and their translation to models.
//!
//! ```
//! use bvass::net::{Format, Net};
//!
//! let net = Net::parse(b"pl p (2)\ntr t p -> q*3", Format::Tina, &Default::default())?;
//! let model = bvass::parse(&net.to_model_text())?;
//! assert_eq!(model.show_rule(&model.rules()[1]), "t: net -> net (-1, 3)");
//! # Ok::<(), bvass::Error>(())
//! ```

mod capacity;
mod lola;
mod mist;
mod names;
mod phrase;
mod pnml;
mod properties;
mod query;
mod scanner;
mod source;
mod tina;
mod translate;
mod view;
mod workflow;
mod xml;

use std::collections::BTreeMap;
use std::path::Path;

use bvass_certificate::text::spelled;
use bvass_certificate::{BigInt, Limits, SyntaxError, Vector};
use capacity::Capacity;
use indexmap::IndexMap;
pub(crate) use names::{Directory, ShownNames};
#[doc(hidden)]
pub use properties::{Decision, Outcome};
pub use properties::{Inquiry, Property, Reading};
pub use query::Translation;
pub(crate) use view::{ArcEnds, Canvas, Point};
#[doc(hidden)]
pub use view::{ArcsView, PlaceView, TransitionView};
pub(crate) use workflow::Conditions;

/// The state of the translated model whose configurations are the markings. All others are helpers.
pub const STATE: &str = "net";

/// A file format for nets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// PNML, place/transition nets.
    Pnml,
    /// mist's `.spec`.
    Mist,
    /// Tina's `.net`.
    Tina,
    /// LoLA's `.lola`.
    Lola,
}

impl Format {
    /// The format that the extension of `path` names, in either case.
    pub fn of(path: &Path) -> Option<Format> {
        match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "pnml" | "xml" | "tapn" => Some(Format::Pnml),
            "spec" => Some(Format::Mist),
            "net" => Some(Format::Tina),
            "lola" => Some(Format::Lola),
            _ => None,
        }
    }
}

#[derive(Clone, Debug)]
struct Place {
    /// The least number of tokens at the start.
    tokens: BigInt,
    /// How many more there may be, or `None` for any number.
    spare: Option<BigInt>,
    /// A name for people, beside the identifier.
    title: Option<String>,
}

impl Default for Place {
    fn default() -> Place {
        Place {
            tokens: BigInt::ZERO,
            spare: Some(BigInt::ZERO),
            title: None,
        }
    }
}

/// The arcs between one transition and one place.
#[derive(Clone, Debug, Default)]
struct Arcs {
    taken: BigInt,
    given: BigInt,
    /// Tokens that must be there, whether or not they are taken.
    read: BigInt,
}

impl Arcs {
    fn needed(&self) -> &BigInt {
        (&self.taken).max(&self.read)
    }
}

#[derive(Clone, Debug, Default)]
struct Transition {
    /// By place.
    arcs: BTreeMap<usize, Arcs>,
    title: Option<String>,
    is_silent: bool,
}

/// A place/transition net, with one or many initial markings.
#[derive(Clone, Debug, Default)]
pub struct Net {
    places: IndexMap<String, Place>,
    transitions: IndexMap<String, Transition>,
    /// Each has a place for the room that is left, and those are the last places.
    capacities: Vec<Capacity>,
    target: Option<String>,
    /// Those that the file or the user gives, over the file's own places.
    final_markings: Vec<Vector>,
    canvas: Option<Canvas>,
}

impl Net {
    /// Reads a net. Whatever is not a plain Petri net is an error.
    pub fn parse(bytes: &[u8], format: Format, limits: &Limits) -> Result<Net, SyntaxError> {
        let text = if format == Format::Pnml {
            xml::decode(bytes)?
        } else {
            source::decode(bytes)?
        };
        let net = match format {
            Format::Pnml => pnml::parse(&text, limits)?,
            Format::Mist => mist::parse(&text, limits)?,
            Format::Tina => tina::parse(&text, limits)?,
            Format::Lola => lola::parse(&text, limits)?,
        };
        if net.places.is_empty() {
            Err(SyntaxError::at(&text, 0, "the net has no places"))
        } else {
            Ok(net)
        }
    }

    /// The query that the file itself asks, if it does: mist's target, or a final marking.
    pub fn target(&self) -> Option<&str> {
        self.target.as_deref()
    }

    /// Reads a file of properties about this net: the Model Checking Contest's XML, or LoLA's formulas.
    pub fn properties(&self, bytes: &[u8], limits: &Limits) -> Result<Vec<Property>, SyntaxError> {
        properties::parse(self, bytes, limits)
    }

    fn place_name(&self, place: usize) -> String {
        self.places
            .get_index(place)
            .map_or_else(String::new, |(id, _)| spelled(id))
    }
}

/// A query or quantity about the markings alone. The state may be left out, or be `*`.
pub fn about_markings(query: &str) -> String {
    let query = query.trim();
    let scoped = |state| {
        query
            .strip_prefix(state)
            .map(str::trim_start)
            .filter(|rest| rest.starts_with([':', '(']))
    };
    match ["*", STATE, "\"net\""].into_iter().find_map(scoped) {
        Some(rest) => format!("{STATE}{rest}"),
        None => format!("{STATE}: {query}"),
    }
}
