//! Users' text as parts of the page, cut to a readable size.

use bvass_certificate::text::escaped;
use maud::{Markup, PreEscaped, html};

/// The most lines of one code block, characters of one line, and bytes of one section's blocks.
pub const LINES: usize = 400;
const LINE_LENGTH: usize = 1_500;
pub const SECTION_BYTES: usize = 400_000;
/// The most claims that one reference names.
const CLAIMS_NAMED: usize = 8;

fn shortened(line: &str) -> String {
    let more = line.chars().count().saturating_sub(LINE_LENGTH);
    if more == 0 {
        line.to_owned()
    } else {
        format!("{line:.LINE_LENGTH$} … and {more} more characters")
    }
}

/// Any text of the user's, on one line of a readable length.
pub fn inline(text: &str) -> String {
    shortened(&escaped(&text.replace('\t', " ")))
}

/// A comment of the user's. Unlike a name, it keeps the joiners that Persian and emoji are written with.
pub fn prose(text: &str) -> Markup {
    const JOINERS: [char; 3] = ['\u{200C}', '\u{200D}', '\u{FE0F}'];
    let mut shown = String::new();
    for part in text.replace('\t', " ").split_inclusive(JOINERS) {
        let letters = part.trim_end_matches(JOINERS);
        shown += &escaped(letters);
        shown += &part[letters.len()..];
    }
    html! { bdi { (shortened(&shown)) } }
}

/// A place or transition in a sentence, as HTML.
pub fn name(text: &str) -> String {
    html! { bdi.name { (inline(text)) } }.into_string()
}

pub fn code_block(mut lines: impl Iterator<Item = impl AsRef<str>>) -> Markup {
    let mut text = String::new();
    for _ in 0..LINES {
        if text.len() < SECTION_BYTES / 2 {
            text.extend(lines.next().map(|line| shortened(line.as_ref()) + "\n"));
        }
    }
    let more = lines.count();
    if more > 0 {
        text += &format!("… and {more} more lines\n");
    }
    html! { pre { (text) } "\n" }
}

/// The `parts` that fit `bytes`, and a note about the others.
pub fn within(
    bytes: usize,
    what: &str,
    mut parts: impl ExactSizeIterator<Item = Markup>,
) -> Markup {
    let mut fitting = String::new();
    while fitting.len() < bytes
        && let Some(part) = parts.next()
    {
        fitting += &part.into_string();
    }
    html! {
        (PreEscaped(fitting))
        @if parts.len() > 0 { p.cut { (parts.len()) " more " (what) " are left out." } }
    }
}

/// A part of the page that opens on demand.
pub fn on_demand(summary: &str, body: Markup) -> Markup {
    html! { details { summary { (summary) } (body) } "\n" }
}

/// `claim 2` or `claims 1, 3`, for these positions from 0.
pub fn claim_numbers(positions: &[usize]) -> String {
    let noun = if positions.len() == 1 {
        "claim"
    } else {
        "claims"
    };
    let (named, others) = positions.split_at(positions.len().min(CLAIMS_NAMED));
    let numbers = crate::output::text::numbers(named);
    match others.len() {
        0 => format!("{noun} {numbers}"),
        more => format!("{noun} {numbers} and {more} more"),
    }
}
