//! A net's query as tokens. Names and numbers end just where they do for the query parser.

use std::borrow::Cow;

use unicode_ident::{is_xid_continue, is_xid_start};

use crate::frontend::net::phrase::Connective;

const ARROWS: [(&str, Connective); 4] = [
    ("<->", Connective::Equivalence),
    ("↔", Connective::Equivalence),
    ("->", Connective::Implication),
    ("→", Connective::Implication),
];

#[derive(PartialEq)]
pub enum Kind<'a> {
    /// A place's id or name, with its escapes resolved.
    Name(Cow<'a, str>),
    /// A number or a truth value.
    Constant,
    Connective(Connective),
    /// Any other operator, a parenthesis, or a character that the query parser will refuse.
    Other,
}

pub struct Token<'a> {
    pub kind: Kind<'a>,
    pub text: &'a str,
    pub start: usize,
}

impl Token<'_> {
    pub fn end(&self) -> usize {
        self.start + self.text.len()
    }

    fn ends_operand(&self) -> bool {
        matches!(self.kind, Kind::Name(_) | Kind::Constant) || self.text == ")"
    }
}

pub fn continues_word(c: char) -> bool {
    is_xid_continue(c) || c == '\'' || c == '.'
}

pub fn tokens(query: &str) -> Vec<Token<'_>> {
    let mut tokens = Vec::new();
    let mut rest = query.trim_start();
    while let Some(first) = rest.chars().next() {
        let run = |accept: fn(char) -> bool| rest.find(|c| !accept(c)).unwrap_or(rest.len());
        let arrow = ARROWS.iter().find(|(arrow, _)| rest.starts_with(arrow));
        let (kind, length) = if let Some(&(arrow, connective)) = arrow {
            (Kind::Connective(connective), arrow.len())
        } else if first == '"' {
            quoted(rest).unwrap_or((Kind::Other, rest.len()))
        } else if first.is_ascii_digit() {
            (Kind::Constant, run(|c| c.is_ascii_digit()))
        } else if is_xid_start(first) || first == '_' {
            let length = run(continues_word);
            (word(&rest[..length], tokens.last()), length)
        } else {
            (Kind::Other, first.len_utf8())
        };
        tokens.push(Token {
            kind,
            text: &rest[..length],
            start: query.len() - rest.len(),
        });
        rest = rest[length..].trim_start();
    }
    tokens
}

fn word<'a>(word: &'a str, previous: Option<&Token>) -> Kind<'a> {
    match word {
        "true" | "false" => Kind::Constant,
        "and" | "or" | "not" | "mod" => Kind::Other,
        // Only where an operator is due, since a place may be called `xor`.
        "xor" if previous.is_some_and(Token::ends_operand) => {
            Kind::Connective(Connective::ExclusiveOr)
        }
        _ => Kind::Name(word.into()),
    }
}

/// The name in quotes that `text` starts with, and its length there, if it is well formed.
fn quoted(text: &str) -> Option<(Kind<'_>, usize)> {
    let mut name = String::new();
    let mut rest = text.strip_prefix('"')?;
    loop {
        let (plain, special) = rest.split_at(rest.find(['"', '\\'])?);
        name += plain;
        let Some(escape) = special.strip_prefix('\\') else {
            return Some((Kind::Name(name.into()), text.len() - special.len() + 1));
        };
        if let Some(after) = escape.strip_prefix(['"', '\\']) {
            name += &escape[..1];
            rest = after;
        } else {
            let (hex, after) = escape.strip_prefix("u{")?.split_once('}')?;
            name.push(char::from_u32(u32::from_str_radix(hex, 16).ok()?)?);
            rest = after;
        }
    }
}
