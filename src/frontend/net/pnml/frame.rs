//! What stands around a net in a PNML file.

use super::dots;
use super::labels::{self, Label, not_plain, refusal};
use crate::frontend::net::source::Parsed;
use crate::frontend::net::xml::{Document, Element};

/// The ends of the `type` of a net that may be plain. Its labels decide whether it is.
const PLAIN_TYPES: [&str; 9] = [
    "ptnet",
    "pnmlcoremodel",
    "ptnetb",
    "p/t net",
    "ptnet.pntd",
    "basicpnml.rng",
    "tina/tpn",
    "epnml-1.1",
    "epnml11",
];
/// What TAPAAL keeps beside the net: its settings and its own queries.
const SETTINGS: [&str; 4] = ["constant", "feature", "k-bound", "query"];

/// The one net of a file.
pub struct Frame<'a> {
    pub net: &'a Element<'a>,
    /// The lists of final markings, in the net or beside it.
    pub final_markings: Vec<&'a Element<'a>>,
    /// TAPAAL says that the net has no colours, so it may have [`dots`].
    pub is_of_dots: bool,
}

impl<'a> Frame<'a> {
    pub fn of(document: &'a Document) -> Parsed<Frame<'a>> {
        let root = &document.elements[0];
        let no_net = || document.error(root, "expected a `pnml` element with one `net`");
        if root.name != "pnml" {
            return Err(no_net());
        }
        let parent = match document.child(root, "module")? {
            Some(module) => {
                labels::vet_children(document, root, &["module"])?;
                module
            }
            None => root,
        };
        let mut read = [&["net", "finalmarkings"][..], &SETTINGS].concat();
        let feature = document.child(parent, "feature")?;
        let is_of_dots =
            feature.and_then(|feature| feature.attribute("isColored")) == Some("false");
        if is_of_dots && let Some(declaration) = document.child(parent, "declaration")? {
            dots::vet_declaration(document, declaration)?;
            read.push("declaration");
        }
        labels::vet_children(document, parent, &read)?;
        let net = document.child(parent, "net")?.ok_or_else(no_net)?;
        vet_type(document, net)?;
        vet_switches(document, net, feature)?;
        let mut final_markings = Vec::from_iter(document.child(net, "finalmarkings")?);
        final_markings.extend(document.child(parent, "finalmarkings")?);
        Ok(Frame {
            net,
            final_markings,
            is_of_dots,
        })
    }
}

fn vet_type(document: &Document, net: &Element) -> Parsed {
    let Some(written) = net.attribute("type") else {
        return Ok(());
    };
    let kind = written.to_lowercase();
    let mut starts = PLAIN_TYPES.iter().filter_map(|end| kind.strip_suffix(end));
    if starts.any(|start| start.is_empty() || start.ends_with('/')) {
        return Ok(());
    }
    let cause =
        format!("the net type `{written}` (coloured, timed or extended) is not a plain Petri net");
    Err(document.error(net, cause))
}

/// TAPAAL can switch a net off, and switch on the delays that it writes in any case.
fn vet_switches(document: &Document, net: &Element, feature: Option<&Element>) -> Parsed {
    if net.attribute("active") == Some("false") {
        return Err(not_plain(document, net, "a component that is switched off"));
    }
    let Some(feature) = feature else {
        return Ok(());
    };
    match Label::attributes(feature).find(|label| label.name == "isStochastic" && label.is("true"))
    {
        Some(label) => Err(refusal(document, feature, label)),
        None => Ok(()),
    }
}
