//! One check, from bytes to a verdict and its JSON.

use std::panic::{UnwindSafe, catch_unwind};

use bvass_certificate::{SyntaxError, text};
use bvass_checker::cli::{Exit, JSON_VERSION, render, within_size};
use bvass_checker::{Failure, Limit, Limits, Model, Requirements, verify};
use serde_json::json;

use crate::CLimits;

pub struct Inputs<'a> {
    pub model: &'a [u8],
    pub certificate: &'a [u8],
    pub requirements: Option<&'a [u8]>,
    pub limits: CLimits,
}

pub struct Outcome {
    pub exit: Exit,
    pub json: String,
}

impl Outcome {
    /// The program says this on standard error, which a library must not use.
    pub fn bad_input(reason: &str) -> Outcome {
        let object = json!({"version": JSON_VERSION, "verdict": "bad-input", "reason": reason});
        Outcome {
            exit: Exit::Unusable,
            json: format!("{object}\n"),
        }
    }

    fn failed(failure: &Failure) -> Outcome {
        Outcome {
            exit: Exit::of(failure),
            json: render::failure(failure, &[], true),
        }
    }

    fn inconclusive(limit: Limit) -> Outcome {
        Outcome::failed(&limit.into())
    }

    /// A fault in the text of the input `name`.
    fn syntax(name: &str, error: &SyntaxError) -> Outcome {
        let reason = format!("{name}:{error}");
        if error.past_limit {
            Outcome::inconclusive(Limit::Input(reason))
        } else {
            Outcome::bad_input(&reason)
        }
    }
}

/// The outcome of `check`, where a panic is no verdict.
pub fn guarded(check: impl FnOnce() -> Result<Outcome, Outcome> + UnwindSafe) -> Outcome {
    match catch_unwind(check) {
        Ok(Ok(outcome) | Err(outcome)) => outcome,
        Err(_) => {
            let reason = "internal error: the check broke off".to_owned();
            Outcome::inconclusive(Limit::Input(reason))
        }
    }
}

/// `Ok` only if the certificate is verified.
pub fn run(inputs: &Inputs) -> Result<Outcome, Outcome> {
    let mut options = inputs.limits.options();
    let limits = &options.limits;
    let model = parsed("model", inputs.model, limits, |text| {
        Model::parse(text, limits)
    })?;
    if let Some(bytes) = inputs.requirements {
        let parse = |text: &str| Requirements::parse(text, &model, limits);
        options.require = Some(parsed("requirements", bytes, limits, parse)?);
    }
    within_size("certificate", inputs.certificate, limits).map_err(Outcome::inconclusive)?;
    let verified = verify(&model, inputs.certificate, &options)
        .map_err(|failure| Outcome::failed(&failure))?;
    Ok(Outcome {
        exit: Exit::Done,
        json: render::json(&model, &Ok(verified).into(), None),
    })
}

fn parsed<T>(
    name: &str,
    bytes: &[u8],
    limits: &Limits,
    parse: impl FnOnce(&str) -> Result<T, SyntaxError>,
) -> Result<T, Outcome> {
    within_size(name, bytes, limits).map_err(Outcome::inconclusive)?;
    let parsed = text::decode(bytes).and_then(|text| parse(&text));
    parsed.map_err(|error| Outcome::syntax(name, &error))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_is_no_verdict() {
        let outcome = guarded(|| panic!("a fault in the checker"));
        assert_eq!(outcome.exit, Exit::NoVerdict);
        assert_eq!(
            outcome.json.trim_end(),
            r#"{"version":1,"verdict":"inconclusive","reason":"internal error: the check broke off"}"#
        );
    }
}
