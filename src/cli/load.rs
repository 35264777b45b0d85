//! Reading a model or a net, and saying so if it is not in the format that was promised.

use std::path::Path;

use bvass_checker::cli::{self, Error};
use clap::ValueEnum;

use crate::frontend::Subject;
use crate::frontend::net::Format;
use crate::{Limits, SyntaxError};

/// The format of a model or a net.
#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum InputFormat {
    /// A native model
    Bvass,
    /// PNML, as in .pnml, .xml and .tapn files
    Pnml,
    /// mist's .spec
    #[value(alias = "spec")]
    Mist,
    /// Tina's .net
    #[value(alias = "net")]
    Tina,
    /// LoLA's .lola
    Lola,
}

impl InputFormat {
    fn of(path: &Path) -> InputFormat {
        let named = Format::of(path);
        let mut all = InputFormat::value_variants().iter().copied();
        all.find(|format| format.of_net() == named)
            .unwrap_or(InputFormat::Bvass)
    }

    fn of_net(self) -> Option<Format> {
        match self {
            InputFormat::Bvass => None,
            InputFormat::Pnml => Some(Format::Pnml),
            InputFormat::Mist => Some(Format::Mist),
            InputFormat::Tina => Some(Format::Tina),
            InputFormat::Lola => Some(Format::Lola),
        }
    }

    /// What to tell someone whose file is in this format, but was read in another.
    fn hint(self, is_by_extension: bool) -> String {
        let (description, name, extension) = match self {
            InputFormat::Bvass => ("a native model", "bvass", "bvass"),
            InputFormat::Pnml => ("a PNML net", "pnml", "pnml"),
            InputFormat::Mist => ("a mist net", "mist", "spec"),
            InputFormat::Tina => ("a Tina net", "tina", "net"),
            InputFormat::Lola => ("a LoLA net", "lola", "lola"),
        };
        if is_by_extension {
            format!(
                "this looks like {description}, but the extension chooses the format: \
                 add `--input-format {name}`, or rename it to end in .{extension}"
            )
        } else {
            format!("this looks like {description}, which takes `--input-format {name}`")
        }
    }

    fn parse(self, bytes: &[u8], limits: &Limits) -> Result<Subject, SyntaxError> {
        Subject::parse(bytes, self.of_net(), limits)
    }
}

/// Reads `path` in the format `given`, or else in the one that its name promises.
pub fn load(path: &Path, given: Option<InputFormat>, limits: &Limits) -> Result<Subject, Error> {
    let bytes = cli::read_model(path, limits)?;
    let promised = given.unwrap_or_else(|| InputFormat::of(path));
    let cause = match promised.parse(&bytes, limits) {
        Ok(subject) => return Ok(subject),
        Err(cause) => cause,
    };
    let mut error = Error::syntax(path, &cause);
    if cause.past_limit || cli::foreign_format(&bytes).is_some() {
        return Err(error);
    }
    let likely = first_sign(&bytes);
    let all = InputFormat::value_variants().iter().copied();
    for other in all.filter(|&format| format != promised) {
        let parsed = other.parse(&bytes, limits);
        if parsed.is_err() && Some(other) != likely {
            continue;
        }
        // Standard input has no name to go by, and no text is valid in two formats.
        if cli::is_standard(path) && given.is_none() {
            return parsed.map_err(|cause| Error::syntax(path, &cause));
        }
        error.message += &format!("\n{}", other.hint(given.is_none()));
        break;
    }
    Err(error)
}

/// The format that a file starts like, for one that has faults in that format too.
fn first_sign(bytes: &[u8]) -> Option<InputFormat> {
    match cli::opening_word(bytes)?.as_str() {
        "vars" => Some(InputFormat::Mist),
        "net" | "pl" | "tr" => Some(InputFormat::Tina),
        "PLACE" => Some(InputFormat::Lola),
        word => word.starts_with('<').then_some(InputFormat::Pnml),
    }
}
