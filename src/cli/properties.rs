//! A file of properties, as questions about a net.

use std::path::Path;

use bvass_checker::cli::Error;

use super::queries::warn;
use crate::audit::{Checklist, Demand};
use crate::frontend::Subject;
use crate::frontend::net::Net;
use crate::{Limits, SyntaxError};

pub fn parse(
    subject: &Subject,
    path: &Path,
    bytes: &[u8],
    limits: &Limits,
) -> Result<Checklist, Error> {
    let Some(net) = &subject.net else {
        return Err(Error::usage(
            "--properties needs a net: a .pnml, .lola, .spec or .net file",
        ));
    };
    let located = |error: &SyntaxError| Error::syntax(path, error);
    let properties = net.properties(bytes, limits).map_err(|it| located(&it))?;
    for property in &properties {
        warn(property.warnings.clone());
    }
    let mut checklist = Checklist::default();
    checklist.add_properties(subject, properties, limits, |it| located(it).message);
    Ok(checklist)
}

/// The properties of a file whose net was never read, each unasked for this `reason`.
pub fn unasked(bytes: &[u8], limits: &Limits, reason: &str) -> Vec<Demand> {
    let properties = Net::default().properties(bytes, limits).unwrap_or_default();
    let ids = properties.into_iter().map(|property| property.id);
    ids.map(|id| Demand::unsupported(id, reason.to_owned()))
        .collect()
}
