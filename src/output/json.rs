//! Sets and answers as JSON. Counter values and counts are decimal strings.

use bvass_checker::cli::{JSON_VERSION, vector_json};
use indexmap::IndexMap;
use serde_json::{Map, Value, json};

use crate::frontend::Subject;
use crate::frontend::net::Net;
use crate::{
    Answer, BigInt, Derivation, Family, Justification, Line, Model, Move, Stretch, Vector,
};

/// The exact set. It is written directly, since a tree of values would take many times its size.
pub(super) fn solution(
    model: &Model,
    by_state: &[Vec<Family>],
    states: &[usize],
    more: Map<String, Value>,
) -> String {
    let vector = |vector: &Vector| {
        let counters = 0..model.counters().len();
        array(counters.map(|counter| format!("\"{}\"", vector.get(counter))))
    };
    let family = |family: &Family| {
        let bases = array(family.bases.iter().map(vector));
        let periods = array(family.periods.iter().map(vector));
        format!(r#"{{"bases":{bases},"periods":{periods}}}"#)
    };
    let entry = |&state: &usize| {
        let name = json!(model.state_name(state));
        format!("{name}:{}", array(by_state[state].iter().map(family)))
    };
    let counters = Value::from_iter(model.counters());
    let entries = Vec::from_iter(states.iter().map(entry)).join(",");
    let more = String::from_iter(
        more.iter()
            .map(|(key, value)| format!(",{}:{value}", json!(key))),
    );
    format!(
        "{{\"version\":{JSON_VERSION},\"counters\":{counters},\"states\":{{{entries}}}{more}}}\n"
    )
}

/// The array of `entries`, which are JSON already.
fn array(entries: impl Iterator<Item = String>) -> String {
    format!("[{}]", Vec::from_iter(entries).join(","))
}

/// The names that text shows in place of a net's ids, if there are any.
pub fn names(subject: &Subject) -> Option<Value> {
    let by_id = |names: &IndexMap<String, String>| Value::from_iter(names.clone());
    let names = &subject.names;
    let object = json!({"places": by_id(&names.places), "transitions": by_id(&names.transitions)});
    (!names.is_empty()).then_some(object)
}

/// The word for an answer to a query.
pub fn word(answer: &Answer) -> &'static str {
    match answer {
        Answer::Reachable(_) => "reachable",
        Answer::Unreachable => "unreachable",
        Answer::AlwaysReachable => "always-reachable",
        Answer::NotAlwaysReachable(_) => "not-always-reachable",
        _ => "unknown",
    }
}

/// The keys that show how a configuration is reached.
pub fn reached(subject: &Subject, derivation: &Derivation) -> Map<String, Value> {
    let model = &subject.model;
    let last = derivation.conclusion();
    let configuration = json!({
        "state": model.state_name(last.state),
        "counters": vector_json(model, &last.counters),
    });
    let mut keys = Map::from_iter([("configuration".to_owned(), configuration)]);
    if subject.net.is_some() {
        let (start, sequence) = Net::nested_firing_sequence(model, derivation);
        keys.insert("initial_marking".to_owned(), vector_json(model, &start));
        // A reader that knows only `firing_sequence` must find none, and not a part of one.
        match plain_firings(&sequence) {
            Some(firings) => keys.insert("firing_sequence".to_owned(), firings),
            None => keys.insert(
                "nested_firing_sequence".to_owned(),
                nested_firings(&sequence),
            ),
        };
    } else {
        let lines = derivation.lines().iter().map(|each| line(model, each));
        keys.insert("derivation".to_owned(), lines.collect());
    }
    keys
}

fn firing(names: &[String], times: &BigInt) -> Value {
    json!({"transitions": names, "times": times.to_string()})
}

/// A firing sequence, if it has no loop inside a loop.
fn plain_firings(sequence: &[Stretch<Stretch<String>>]) -> Option<Value> {
    sequence
        .iter()
        .map(|entry| Some(firing(entry.plain_body()?, &entry.times)))
        .collect()
}

fn nested_firings(sequence: &[Stretch<Stretch<String>>]) -> Value {
    let entry = |entry: &Stretch<Stretch<String>>| {
        let stretches = entry.body.iter();
        let stretches = stretches.map(|stretch| firing(&stretch.body, &stretch.times));
        json!({"stretches": Value::from_iter(stretches), "times": entry.times.to_string()})
    };
    sequence.iter().map(entry).collect()
}

fn line(model: &Model, line: &Line) -> Value {
    let mut object = match &line.justification {
        Justification::Rule { rule, inputs } => json!({
            "rule": rule,
            "label": model.rules()[*rule].label,
            "inputs": inputs,
        }),
        Justification::Loop { from, body, times } => json!({
            "from": from,
            "loop": moves(model, body),
            "times": times.to_string(),
        }),
        Justification::NestedLoop {
            from,
            stretches,
            times,
        } => json!({
            "from": from,
            "stretches": Value::from_iter(stretches.iter().map(|each| stretch(model, each))),
            "times": times.to_string(),
        }),
    };
    object["state"] = json!(model.state_name(line.state));
    object["counters"] = vector_json(model, &line.counters);
    object
}

fn stretch(model: &Model, stretch: &Stretch) -> Value {
    json!({"moves": moves(model, &stretch.body), "times": stretch.times.to_string()})
}

fn moves(model: &Model, moves: &[Move]) -> Value {
    let object = |next: &Move| {
        json!({
            "rule": next.rule,
            "label": model.rules()[next.rule].label,
            "open": next.open,
            "others": next.others,
        })
    };
    moves.iter().map(object).collect()
}
