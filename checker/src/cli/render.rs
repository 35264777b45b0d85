//! A verdict in words and in JSON.

use bvass_certificate::text::escaped;
use serde_json::{Value, json};

use crate::{Failure, LinearSet, Model, Proved, Vector, Verified};

/// The `version` of every JSON output.
pub const JSON_VERSION: u32 = 1;

/// The most sets that the text of an exact-set claim lists.
const LISTED: usize = 40;

pub fn failure(failure: &Failure, json: bool) -> String {
    let text = failure.to_string();
    match text.split_once(": ").filter(|_| json) {
        Some((verdict, reason)) => {
            format!(
                "{}\n",
                json!({"version": JSON_VERSION, "verdict": verdict, "reason": reason})
            )
        }
        None => text + "\n",
    }
}

/// The claims and what ran, any further `lines`, and the model as read if `shown` holds it.
pub fn success_text(
    model: &Model,
    verified: &Verified,
    lines: &[String],
    shown: Option<String>,
) -> String {
    format!(
        "verified\n{}model:       sha256 {}\ncertificate: sha256 {}\nchecked:     {}\nz3:          {}\n{}{}",
        String::from_iter(
            verified
                .claims
                .iter()
                .map(|claim| format!("claim: {}\n", claim_text(model, claim)))
        ),
        verified.model,
        verified.certificate,
        checks_text(verified),
        verified
            .z3_version
            .as_deref()
            .unwrap_or("none: this checker was built without z3"),
        String::from_iter(lines.iter().map(|line| format!("{line}\n"))),
        shown.map_or_else(String::new, |model| format!("\n{model}")),
    )
}

pub fn checks_text(verified: &Verified) -> String {
    let Verified {
        steps,
        obligations,
        by_witness,
        by_z3,
        ..
    } = verified;
    format!(
        "{steps} reachability steps; of {obligations} invariant obligations, {by_witness} by witness and {by_z3} by z3"
    )
}

pub fn claim_text(model: &Model, claim: &Proved) -> String {
    match claim {
        Proved::ExactSet(sets) if sets.is_empty() => "no configuration is reachable".to_owned(),
        Proved::ExactSet(sets) => {
            let line = |set: &LinearSet| {
                format!("\n  {}", model.show_set(set.state, &set.base, &set.periods))
            };
            let mut lines = String::from_iter(sets.iter().take(LISTED).map(line));
            if sets.len() > LISTED {
                lines += &format!("\n  and {} more, which --json lists", sets.len() - LISTED);
            }
            format!(
                "the reachable configurations are exactly these, where {{...}}* is any sum of those vectors:{lines}"
            )
        }
        Proved::Answer {
            text,
            example: Some((state, counters)),
            ..
        } => {
            format!(
                "`{}` is reachable, at {}",
                escaped(text),
                model.show_configuration(*state, counters)
            )
        }
        Proved::Answer { text, .. } => format!("`{}` is unreachable", escaped(text)),
        Proved::Maximum {
            text,
            value: Some(value),
            ..
        } => format!("the maximum of `{}` is {value}", escaped(text)),
        Proved::Maximum { text, .. } => format!("`{}` is unbounded", escaped(text)),
        Proved::Finite(finite) => format!(
            "the reachable set is {}",
            if *finite { "finite" } else { "infinite" }
        ),
    }
}

pub fn vector_json(model: &Model, vector: &Vector) -> Value {
    (0..model.counters().len())
        .map(|counter| vector.get(counter).to_string())
        .collect()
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
            let configuration = json!({"state": model.state_name(*state), "counters": vector_json(model, counters)});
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
        Proved::Finite(finite) => json!({"kind": "finite", "finite": finite}),
    }
}

pub fn success_json(
    model: &Model,
    verified: &Verified,
    lines: &[String],
    shown: Option<String>,
) -> String {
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
        "properties": lines,
        "model": shown,
    });
    format!("{object}\n")
}
