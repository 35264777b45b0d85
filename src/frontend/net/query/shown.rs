//! A query of a net's model, back in the names that answers show.

use bvass_certificate::text::spelled;

use super::tokens::{Kind, Token, tokens};
use crate::frontend::net::{STATE, ShownNames, about_markings};

impl ShownNames {
    /// `query` with names for ids, and without its state or parentheses around it all.
    pub fn applied_to_query(&self, query: &str) -> String {
        let scoped = about_markings(query);
        let after_state = &scoped[STATE.len()..];
        let text = after_state.strip_prefix(':').unwrap_or(&scoped);
        let all = tokens(text);
        let mut inner = &all[..];
        while let [_, rest @ .., _] = inner
            && is_enclosed(inner)
        {
            inner = rest;
        }
        let mut shown = String::new();
        for (position, token) in inner.iter().enumerate() {
            let before = &inner[..position];
            if let Some(previous) = before.last() {
                shown += &text[previous.end()..token.start];
            }
            let names = match before {
                [.., word, open] if word.text == "enabled" && open.text == "(" => &self.transitions,
                _ => &self.places,
            };
            match &token.kind {
                Kind::Name(id) if names.contains_key(&**id) => shown += &spelled(&names[&**id]),
                _ => shown += token.text,
            }
        }
        shown
    }
}

/// Whether the first of `tokens` is a parenthesis that the last closes.
fn is_enclosed(tokens: &[Token]) -> bool {
    let mut depth = 0_isize;
    let ends_group = |token: &Token| {
        depth += isize::from(token.text == "(") - isize::from(token.text == ")");
        depth == 0
    };
    tokens.iter().position(ends_group) == Some(tokens.len() - 1)
}
