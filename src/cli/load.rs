//! Reading a model or a net, and saying so if it is not in the format that its name promises.

use std::path::Path;

use bvass::net::{Format, Net};
use bvass::view::Subject;
use bvass::{Limits, Model, SyntaxError};
use bvass_certificate::text::decode;
use bvass_checker::cli::{self, Error};

/// A kind of file, and how to name one. `format` is `None` for a native model.
struct Kind {
    format: Option<Format>,
    description: &'static str,
    extension: &'static str,
}

const KINDS: [Kind; 4] = [
    Kind {
        format: None,
        description: "a native model",
        extension: "bvass",
    },
    Kind {
        format: Some(Format::Pnml),
        description: "a PNML net",
        extension: "pnml",
    },
    Kind {
        format: Some(Format::Mist),
        description: "a mist net",
        extension: "spec",
    },
    Kind {
        format: Some(Format::Tina),
        description: "a Tina net",
        extension: "net",
    },
];

pub fn load(path: &Path, limits: &Limits) -> Result<Subject, Error> {
    let bytes = cli::read_model(path, limits)?;
    let promised = Format::of(path);
    let cause = match parse(&bytes, promised, limits) {
        Ok(subject) => return Ok(subject),
        Err(cause) => cause,
    };
    let mut error = Error::syntax(path, &cause);
    if cause.past_limit {
        return Err(error);
    }
    let actual = first_sign(&bytes);
    for kind in KINDS.iter().filter(|kind| kind.format != promised) {
        let parsed = parse(&bytes, kind.format, limits);
        if parsed.is_err() && (kind.format.is_none() || kind.format != actual) {
            continue;
        }
        // Standard input has no name to go by, and no text is valid in two formats.
        if cli::is_standard(path) {
            return parsed.map_err(|cause| Error::syntax(path, &cause));
        }
        let Kind {
            description,
            extension,
            ..
        } = kind;
        error.message += &format!(
            "\nthis looks like {description}, but the extension chooses the format: rename it to end in .{extension}"
        );
        break;
    }
    Err(error)
}

fn parse(bytes: &[u8], format: Option<Format>, limits: &Limits) -> Result<Subject, SyntaxError> {
    match format {
        Some(format) => Subject::of_net(Net::parse(bytes, format, limits)?, limits),
        None => Ok(Subject::of_model(Model::parse(&decode(bytes)?, limits)?)),
    }
}

/// The format that a file starts like, for one that has faults in that format too.
fn first_sign(bytes: &[u8]) -> Option<Format> {
    match cli::opening_word(bytes)?.as_str() {
        "vars" => Some(Format::Mist),
        "net" | "pl" | "tr" => Some(Format::Tina),
        word => word.starts_with('<').then_some(Format::Pnml),
    }
}
