//! Names as a few short lines. No font is at hand, so widths are estimates.

use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use super::Node;

/// The most columns of a line, and lines of a name.
const COLUMNS: usize = 20;
const LINES: usize = 4;
/// The pixels of one column and of one line, at the font size of the style sheet.
const COLUMN_WIDTH: f64 = 6.8;
pub const LINE_HEIGHT: f64 = 14.0;

#[derive(Default)]
pub struct Label {
    pub lines: Vec<String>,
}

impl Label {
    pub(super) fn of(node: &Node) -> Label {
        let texts = [&node.name].into_iter().chain(&node.detail);
        Label {
            lines: texts.flat_map(|text| wrapped(text)).collect(),
        }
    }

    pub fn width(&self) -> f64 {
        let columns = self.lines.iter().map(|line| line.width()).max();
        COLUMN_WIDTH * columns.unwrap_or(0) as f64
    }

    pub fn height(&self) -> f64 {
        LINE_HEIGHT * self.lines.len() as f64
    }
}

/// `text` in lines that end at blanks or punctuation if they can. Generated names differ at their ends, so
/// one that is too long loses its middle.
fn wrapped(text: &str) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split_inclusive(' ').flat_map(parts).flat_map(pieces) {
        match lines.last_mut() {
            Some(line) if line.width() + word.trim_end().width() <= COLUMNS => *line += word,
            _ => lines.push(word.to_owned()),
        }
    }
    if lines.len() > LINES {
        lines.drain(LINES - 1..lines.len() - 1);
        lines[LINES - 1].insert(0, '…');
    }
    Vec::from_iter(lines.iter().map(|line| line.trim_end().to_owned()))
}

/// `word`, cut after its punctuation if it does not fit a line.
fn parts(word: &str) -> impl Iterator<Item = &str> {
    let is_long = word.trim_end().width() > COLUMNS;
    word.split_inclusive(move |character| is_long && "._-#/,".contains(character))
}

/// `word` in pieces that each fit a line.
fn pieces(mut word: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let mut columns = 0;
        let overflows = |character: char| {
            columns += character.width().unwrap_or(0);
            columns > COLUMNS && character != ' '
        };
        let (piece, rest) = word.split_at(word.find(overflows).unwrap_or(word.len()));
        word = rest;
        (!piece.is_empty()).then_some(piece)
    })
}

#[cfg(test)]
mod tests {
    use super::wrapped;

    #[test]
    fn a_name_breaks_at_punctuation_and_keeps_its_end() {
        assert_eq!(
            wrapped("check the policy of the client"),
            ["check the policy of", "the client"]
        );
        assert_eq!(
            wrapped("callToTask.s00001618.input"),
            ["callToTask.", "s00001618.input"]
        );
        assert_eq!(wrapped(&"检".repeat(12)), ["检".repeat(10), "检".repeat(2)]);
        assert_eq!(wrapped(&("x".repeat(200) + "end"))[3], "…end");
        assert!(wrapped("").is_empty());
    }
}
