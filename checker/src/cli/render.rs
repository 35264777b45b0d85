//! A verdict in words and in JSON.

use bvass_certificate::{Linear, Piece};
use serde_json::{Value, json};

use super::Verdict;
use crate::{Failure, LinearSet, Model, Proved, Vector, Verified};

/// The `version` of every JSON output.
pub const JSON_VERSION: u32 = 1;

/// The most sets that the text of an exact-set claim lists.
const LISTED: usize = 40;

pub fn model(model: &Model, json: bool) -> String {
    let text = model.to_string();
    if json {
        format!("{}\n", json!({"version": JSON_VERSION, "model": text}))
    } else {
        text
    }
}

pub fn failure(failure: &Failure, properties: &[String], json: bool) -> String {
    if !json {
        return format!("{failure}\n{}", lines(properties));
    }
    let (verdict, reason) = match failure {
        Failure::Rejected(rejection) => ("rejected", rejection.to_string()),
        Failure::Inconclusive(limit) => ("inconclusive", limit.to_string()),
    };
    let mut object = json!({"version": JSON_VERSION, "verdict": verdict, "reason": reason});
    if !properties.is_empty() {
        object["properties"] = json!(properties);
    }
    format!("{object}\n")
}

fn lines(lines: &[String]) -> String {
    lines.iter().map(|line| format!("{line}\n")).collect()
}

pub fn text(model: &Model, verdict: &Verdict) -> String {
    let verified = match &verdict.result {
        Ok(verified) => verified,
        Err(cause) => return failure(cause, &verdict.properties, false),
    };
    let z3 = match &verified.z3_version {
        Some(version) => version,
        None if cfg!(feature = "z3") => "not needed",
        None => "none: this checker was built without z3",
    };
    let mut text = "verified\n".to_owned();
    for claim in &verified.claims {
        text += &format!("claim: {}\n", claim_text(model, claim));
    }
    text += &format!("model:       sha256 {}\n", verified.model);
    text += &format!("certificate: sha256 {}\n", verified.certificate);
    text += &format!("checked:     {}\n", checks_text(verified));
    text += &format!("z3:          {z3}\n");
    text + &lines(&verdict.properties)
}

pub fn checks_text(verified: &Verified) -> String {
    format!(
        "{} reachability steps; of {} invariant obligations, {} by witness and {} by z3",
        verified.steps, verified.obligations, verified.by_witness, verified.by_z3
    )
}

pub fn claim_text(model: &Model, claim: &Proved) -> String {
    claim.in_words(model, LISTED)
}

pub fn vector_json(model: &Model, vector: &Vector) -> Value {
    (0..model.counters().len())
        .map(|counter| vector.get(counter).to_string())
        .collect()
}

/// A constraint has a coefficient for each generator.
pub fn piece_json(model: &Model, piece: &Piece) -> Value {
    let constraint = |term: &Linear| {
        let counts = 0..piece.generators.len();
        let coefficients = counts.map(|count| term.coefficients.get(count).to_string());
        json!({"constant": term.constant.to_string(), "coefficients": Value::from_iter(coefficients)})
    };
    let generators = piece
        .generators
        .iter()
        .map(|generator| vector_json(model, generator));
    json!({
        "state": model.state_name(piece.state),
        "base": vector_json(model, &piece.base),
        "generators": Value::from_iter(generators),
        "constraints": Value::from_iter(piece.constraints.iter().map(constraint)),
    })
}

fn configuration_json(model: &Model, state: usize, counters: &Vector) -> Value {
    json!({"state": model.state_name(state), "counters": vector_json(model, counters)})
}

fn claim_json(model: &Model, claim: &Proved) -> Value {
    match claim {
        Proved::ExactSet(sets) => {
            let set = |set: &LinearSet| {
                let periods =
                    Value::from_iter(set.periods.iter().map(|period| vector_json(model, period)));
                json!({"state": model.state_name(set.state), "base": vector_json(model, &set.base), "periods": periods})
            };
            json!({"kind": "exact-set", "sets": Value::from_iter(sets.iter().map(set))})
        }
        Proved::Answer {
            text,
            example: Some((state, counters)),
            ..
        } => {
            let configuration = configuration_json(model, *state, counters);
            json!({"kind": "answer", "query": text, "answer": "reachable", "configuration": configuration})
        }
        Proved::Answer { text, .. } => {
            json!({"kind": "answer", "query": text, "answer": "unreachable"})
        }
        Proved::Maximum { text, value, .. } => {
            let value = value
                .as_ref()
                .map_or_else(|| "unbounded".to_owned(), ToString::to_string);
            json!({"kind": "maximum", "quantity": text, "value": value})
        }
        Proved::ExactPieces(pieces) => {
            let pieces = pieces.iter().map(|piece| piece_json(model, piece));
            json!({"kind": "exact-pieces", "pieces": Value::from_iter(pieces)})
        }
        Proved::AlwaysReachable {
            text,
            always,
            counterexample,
            ..
        } => {
            let mut object = json!({"kind": "always-reachable", "query": text, "always": always});
            if let Some((state, counters)) = counterexample {
                object["configuration"] = configuration_json(model, *state, counters);
            }
            object
        }
        Proved::Finite(finite) => json!({"kind": "finite", "finite": finite}),
    }
}

/// `shown` is the text of `--print-model`.
pub fn json(model: &Model, verdict: &Verdict, shown: Option<String>) -> String {
    let verified = match &verdict.result {
        Ok(verified) => verified,
        Err(cause) => return failure(cause, &verdict.properties, true),
    };
    let object = json!({
        "version": JSON_VERSION,
        "verdict": "verified",
        "counters": Value::from_iter(model.counters()),
        "claims": Value::from_iter(verified.claims.iter().map(|claim| claim_json(model, claim))),
        "model_sha256": verified.model.to_string(),
        "certificate_sha256": verified.certificate.to_string(),
        "checked": {
            "steps": verified.steps,
            "obligations": verified.obligations,
            "by_witness": verified.by_witness,
            "by_z3": verified.by_z3,
        },
        "z3": verified.z3_version,
        "properties": verdict.properties,
        "model": shown,
    });
    format!("{object}\n")
}
