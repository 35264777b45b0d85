//! Pieces as conditions on the counters, in text and JSON.
//!
//! A piece may come from anyone's certificate, so the work on each is capped. Past a cap it is
//! still shown exactly, but less plainly.
//!
//! | module | job |
//! |---|---|
//! | [`shape`], [`elimination`], [`relaxation`] | the normal form, with as few existential variables as can be found |
//! | [`condition`], [`congruence`], [`band`] | that form as statements about the counters |
//! | [`rule_counts`] | the other way to state a piece: as a state equation |
//! | [`words`], [`names`] | the text of a condition |
//! | [`redundancy`] | which pieces need not be shown |

mod band;
mod condition;
pub(super) mod congruence;
pub(super) mod elimination;
mod names;
mod redundancy;
mod relaxation;
mod rule_counts;
pub(super) mod shape;
pub(super) mod terms;
#[cfg(test)]
pub(super) mod testing;
#[cfg(test)]
mod tests;
mod words;

use std::collections::BTreeSet;

use bvass_certificate::{Model, Piece};
use bvass_checker::cli::{JSON_VERSION, piece_json};
use condition::Condition;
pub(super) use names::Names;
use serde_json::{Map, Value, json};

use super::effort::Allowance;
use super::text::{REDUNDANCY_TICKS, WIDTH, counters_line, wrapped};

/// The pieces of each of the model's states.
pub(super) fn by_state<'a>(model: &Model, pieces: &'a [Piece]) -> Vec<Vec<&'a Piece>> {
    let mut states = vec![Vec::new(); model.states().len()];
    for piece in pieces {
        states[piece.state].push(piece);
    }
    states
}

/// A piece, and the plainest condition that is found for it.
pub(super) struct Shown<'a> {
    piece: &'a Piece,
    pub condition: Condition,
    /// The condition on one line.
    sentence: String,
}

impl<'a> Shown<'a> {
    /// `None` if the piece is found to be empty.
    pub fn of(names: &Names, piece: &'a Piece) -> Option<Self> {
        let dimension = names.model.counters().len();
        let worded = |condition: Condition| Shown {
            piece,
            sentence: words::clauses(names, &condition).join(" "),
            condition,
        };
        let normal = worded(Condition::of(piece, dimension)?);
        let is_plain = normal.condition.hidden == 0 && normal.sentence.len() <= WIDTH;
        if is_plain || normal.condition.point.is_some() {
            return Some(normal);
        }
        let Some(counted) = rule_counts::over_rules(names.model, piece) else {
            return Some(normal);
        };
        let by_rules = worded(rule_counts::condition(&counted, dimension)?);
        // A variable that counts no rule is harder to read, so it has to save half of the text.
        let handicap = if normal.condition.hidden == 0 { 1 } else { 2 };
        let is_shorter = handicap * normal.sentence.len() <= by_rules.sentence.len();
        Some(if is_shorter { normal } else { by_rules })
    }

    /// Its point or condition, indented. Only a state equation is wrapped.
    fn lines(&self, names: &Names) -> String {
        match &self.condition.point {
            Some(point) => format!("  {}\n", names.model.show_vector(point)),
            None if self.condition.rules.is_empty() => format!("  {}\n", self.sentence),
            None => wrapped(&words::clauses(names, &self.condition)),
        }
    }
}

/// Each of `states` with at most `most` of its pieces, and then the rules that their counts are of.
pub(super) fn text(model: &Model, pieces: &[Piece], states: &[usize], most: usize) -> String {
    let pieces = by_state(model, pieces);
    let names = Names::new(model);
    let mut allowance = Allowance::new(REDUNDANCY_TICKS);
    let mut counted_rules = BTreeSet::new();
    let mut text = counters_line(model);
    for &state in states {
        let mut pending = pieces[state].iter();
        let found = pending
            .by_ref()
            .filter_map(|piece| Shown::of(&names, piece));
        let mut shown = Vec::from_iter(found.take(most.max(redundancy::MOST_PIECES)));
        if pending.len() == 0 {
            redundancy::drop_covered(model, &mut shown, &mut allowance);
        }
        let ending = if shown.is_empty() { " nothing" } else { "" };
        text += &format!("{}:{ending}\n", model.show_state(state));
        for piece in shown.iter().take(most) {
            text += &piece.lines(&names);
            counted_rules.extend(piece.condition.rules.iter().copied());
        }
        let more = pending.len() + shown.len().saturating_sub(most);
        if more > 0 {
            let noun = if more == 1 { "piece" } else { "pieces" };
            text += &format!("  and {more} more {noun}\n");
        }
    }
    text.extend(
        counted_rules
            .into_iter()
            .filter_map(|rule| names.legend(rule)),
    );
    text
}

/// The exact set. It has no key `states`, so that no reader of the listed form can misread it.
pub(super) fn json(
    model: &Model,
    pieces: &[Piece],
    states: &[usize],
    more: Map<String, Value>,
) -> String {
    let pieces = by_state(model, pieces);
    let names = Names::new(model);
    let entry = |&state: &usize| {
        let name = model.state_name(state).unwrap_or_default().to_owned();
        let objects = pieces[state].iter().map(|piece| object(&names, piece));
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

fn object(names: &Names, piece: &Piece) -> Value {
    let mut parts = piece_json(names.model, piece);
    json!({
        "condition": query_condition(names, piece),
        "base": parts["base"].take(),
        "generators": parts["generators"].take(),
        "constraints": parts["constraints"].take(),
    })
}

/// What makes `STATE: ...` a query for just this piece, unless that needs existential variables.
fn query_condition(names: &Names, piece: &Piece) -> Option<String> {
    match Shown::of(names, piece) {
        None => Some("false".to_owned()),
        Some(shown) => (shown.condition.hidden == 0).then_some(shown.sentence),
    }
}
