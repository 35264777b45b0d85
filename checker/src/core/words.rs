//! Proved claims as sentences.

use bvass_certificate::text::escaped;
use bvass_certificate::{Linear, Piece};
use num_traits::{One, Signed, Zero};

use crate::{Model, Proved};

impl Proved {
    /// The statement as a sentence. An exact set lists at most `most` of its sets.
    #[doc(hidden)]
    pub fn in_words(&self, model: &Model, most: usize) -> String {
        match self {
            Proved::ExactSet(sets) => {
                let lines = sets
                    .iter()
                    .map(|set| model.show_set(set.state, &set.base, &set.periods));
                exactly("{...}* is any sum of those vectors", lines, most)
            }
            Proved::ExactPieces(pieces) => {
                let lines = pieces.iter().map(|piece| piece_in_words(model, piece));
                exactly(
                    "n0, n1, ... are any integers that leave no counter negative",
                    lines,
                    most,
                )
            }
            Proved::Answer {
                text,
                example: Some((state, counters)),
                ..
            } => {
                let example = model.show_configuration(*state, counters);
                format!("{} is reachable, at {example}", quoted(text))
            }
            Proved::Answer { text, .. } => format!("{} is unreachable", quoted(text)),
            Proved::Maximum {
                text,
                value: Some(value),
                ..
            } => {
                format!("the maximum of {} is {value}", quoted(text))
            }
            Proved::Maximum { text, .. } => format!("{} is unbounded", quoted(text)),
            Proved::AlwaysReachable {
                text,
                counterexample: Some((state, counters)),
                ..
            } => {
                let start = model.show_configuration(*state, counters);
                format!("{} is not always reachable: not from {start}", quoted(text))
            }
            Proved::AlwaysReachable { text, .. } => {
                format!("{} is always reachable", quoted(text))
            }
            Proved::Finite(true) => "the reachable set is finite".to_owned(),
            Proved::Finite(false) => "the reachable set is infinite".to_owned(),
        }
    }
}

/// A query or a quantity. Byte-order marks at its start mean nothing, and are left out.
fn quoted(text: &str) -> String {
    format!("`{}`", escaped(text.trim_start_matches('\u{FEFF}')))
}

fn exactly(legend: &str, lines: impl ExactSizeIterator<Item = String>, most: usize) -> String {
    let count = lines.len();
    if count == 0 {
        return "no configuration is reachable".to_owned();
    }
    if most == 0 {
        return "the exact reachable set, which `bvass query --from` can answer from".to_owned();
    }
    let mut text = format!("the reachable configurations are exactly these, where {legend}:");
    for line in lines.take(most) {
        text += &format!("\n  {line}");
    }
    if count > most {
        text += &format!("\n  and {} more, which --json lists", count - most);
    }
    text
}

/// The piece just as the certificate has it, so that nothing is computed after the check.
fn piece_in_words(model: &Model, piece: &Piece) -> String {
    let mut text = model.show_configuration(piece.state, &piece.base);
    for (count, generator) in piece.generators.iter().enumerate() {
        text += &format!(" + n{count} {}", model.show_vector(generator));
    }
    for (number, constraint) in piece.constraints.iter().enumerate() {
        let joint = if number == 0 { "with" } else { "and" };
        text += &format!(" {joint} {}", inequality(constraint));
    }
    text
}

/// `term >= 0`, with what is subtracted on the other side.
fn inequality(term: &Linear) -> String {
    let mut larger = Vec::new();
    let mut smaller = Vec::new();
    for (count, factor) in term.coefficients.entries() {
        let side = if factor.is_positive() {
            &mut larger
        } else {
            &mut smaller
        };
        if factor.magnitude().is_one() {
            side.push(format!("n{count}"));
        } else {
            side.push(format!("{} n{count}", factor.magnitude()));
        }
    }
    if !term.constant.is_zero() {
        let side = if term.constant.is_positive() {
            &mut larger
        } else {
            &mut smaller
        };
        side.push(term.constant.magnitude().to_string());
    }
    let sum = |side: Vec<String>| {
        if side.is_empty() {
            "0".to_owned()
        } else {
            side.join(" + ")
        }
    };
    format!("{} <= {}", sum(smaller), sum(larger))
}
