//! Sets and answers as JSON. Counter values and counts are decimal strings.

use bvass_checker::cli::{JSON_VERSION, vector_json};
use serde_json::{Map, Value, json};

use super::Subject;
use crate::net::Net;
use crate::{Answer, Derivation, Family, Justification, Model, Move, Vector};

/// The exact set. It is written directly, since a tree of values would take many times its size.
pub fn solution(subject: &Subject, states: &[Vec<Family>]) -> String {
    let model = &subject.model;
    let list = |entries: &mut dyn Iterator<Item = String>| Vec::from_iter(entries).join(",");
    let vector = |vector: &Vector| {
        format!(
            "[{}]",
            list(&mut (0..model.counters().len()).map(|i| format!("\"{}\"", vector.get(i))))
        )
    };
    let family = |it: &Family| {
        format!(
            r#"{{"bases":[{}],"periods":[{}]}}"#,
            list(&mut it.bases.iter().map(vector)),
            list(&mut it.periods.iter().map(vector))
        )
    };
    let state = |state: usize| {
        format!(
            "{}:[{}]",
            json!(model.state_name(state)),
            list(&mut states[state].iter().map(family))
        )
    };
    let (counters, states) = (
        Value::from_iter(model.counters()),
        list(&mut subject.shown_states().map(state)),
    );
    format!("{{\"version\":{JSON_VERSION},\"counters\":{counters},\"states\":{{{states}}}}}\n")
}

/// The word for an answer to a query.
pub fn word(answer: &Answer) -> &'static str {
    match answer {
        Answer::Reachable(_) => "reachable",
        Answer::Unreachable => "unreachable",
        _ => "unknown",
    }
}

/// The keys that show how a configuration is reached.
pub fn reached(subject: &Subject, derivation: &Derivation) -> Map<String, Value> {
    let (model, last) = (&subject.model, derivation.conclusion());
    let configuration = json!({"state": model.state_name(last.state), "counters": vector_json(model, &last.counters)});
    let mut keys = Map::from_iter([("configuration".to_owned(), configuration)]);
    if subject.net.is_some() {
        let (start, sequence) = Net::firing_sequence(model, derivation);
        let firings = sequence
            .iter()
            .map(|(names, times)| json!({"transitions": names, "times": times.to_string()}));
        keys.extend([
            ("initial_marking".to_owned(), vector_json(model, &start)),
            ("firing_sequence".to_owned(), firings.collect()),
        ]);
    } else {
        keys.insert("derivation".to_owned(), lines(model, derivation));
    }
    keys
}

fn lines(model: &Model, derivation: &Derivation) -> Value {
    let label = |rule: usize| &model.rules()[rule].label;
    let step = |it: &Move| json!({"rule": it.rule, "label": label(it.rule), "open": it.open, "others": it.others});
    let line = |line: &crate::Line| {
        let mut object = match &line.justification {
            Justification::Rule { rule, inputs } => {
                json!({"rule": rule, "label": label(*rule), "inputs": inputs})
            }
            Justification::Loop { from, body, times } => {
                json!({"from": from, "loop": Value::from_iter(body.iter().map(step)), "times": times.to_string()})
            }
        };
        (object["state"], object["counters"]) = (
            json!(model.state_name(line.state)),
            vector_json(model, &line.counters),
        );
        object
    };
    derivation.lines().iter().map(line).collect()
}
