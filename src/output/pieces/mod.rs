//! Pieces as conditions on the counters, in text and JSON.
//!
//! A piece may come from anyone's certificate, so the work on each is capped. Past a cap it is
//! still shown exactly, but less plainly.

pub(super) mod band;
pub(super) mod condition;
pub(super) mod congruence;
pub(super) mod elimination;
pub(super) mod shape;
mod terms;
#[cfg(test)]
pub(super) mod testing;
#[cfg(test)]
mod tests;
mod words;

use bvass_certificate::{Model, Piece};
use bvass_checker::cli::{JSON_VERSION, piece_json};
use condition::Condition;
use serde_json::{Map, Value, json};

use super::text::counters_line;

/// The pieces of each of the model's states.
pub(super) fn by_state<'a>(model: &Model, pieces: &'a [Piece]) -> Vec<Vec<&'a Piece>> {
    let mut states = vec![Vec::new(); model.states().len()];
    for piece in pieces {
        states[piece.state].push(piece);
    }
    states
}

/// One line for each piece under its state, with at most `most` lines for a state.
pub(super) fn text(model: &Model, pieces: &[Piece], states: &[usize], most: usize) -> String {
    let pieces = by_state(model, pieces);
    let mut text = counters_line(model);
    for &state in states {
        let mut pending = pieces[state].iter();
        let lines = pending.by_ref().filter_map(|piece| line(model, piece));
        let lines = String::from_iter(lines.take(most).map(|line| format!("  {line}\n")));
        let ending = if lines.is_empty() { " nothing" } else { "" };
        text += &format!("{}:{ending}\n{lines}", model.show_state(state));
        if pending.len() > 0 {
            text += &format!("  and {} more pieces\n", pending.len());
        }
    }
    text
}

/// A piece's point or condition. `None` if it is found to be empty.
fn line(model: &Model, piece: &Piece) -> Option<String> {
    let condition = Condition::of(piece, model.counters().len())?;
    Some(match &condition.point {
        Some(point) => model.show_vector(point),
        None => words::sentence(model, &condition),
    })
}

/// The exact set. It has no key `states`, so that no reader of the listed form can misread it.
pub(super) fn json(
    model: &Model,
    pieces: &[Piece],
    states: &[usize],
    more: Map<String, Value>,
) -> String {
    let pieces = by_state(model, pieces);
    let entry = |&state: &usize| {
        let name = model.state_name(state).unwrap_or_default().to_owned();
        let objects = pieces[state].iter().map(|piece| object(model, piece));
        (name, Value::from_iter(objects))
    };
    let mut whole = json!({
        "version": JSON_VERSION,
        "counters": Value::from_iter(model.counters()),
        "pieces": Map::from_iter(states.iter().map(entry)),
    });
    for (key, value) in more {
        whole[key] = value;
    }
    format!("{whole}\n")
}

fn object(model: &Model, piece: &Piece) -> Value {
    let mut parts = piece_json(model, piece);
    json!({
        "condition": query_condition(model, piece),
        "base": parts["base"].take(),
        "generators": parts["generators"].take(),
        "constraints": parts["constraints"].take(),
    })
}

/// What makes `STATE: ...` a query for just this piece, unless that needs existential variables.
fn query_condition(model: &Model, piece: &Piece) -> Option<String> {
    match Condition::of(piece, model.counters().len()) {
        None => Some("false".to_owned()),
        Some(condition) => (condition.hidden == 0).then(|| words::sentence(model, &condition)),
    }
}
