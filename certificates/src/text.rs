//! From files to text, and from names back to text that is safe to show.

use std::io::{self, Read};
use std::path::Path;

use unicode_ident::{is_xid_continue, is_xid_start};

/// A fault in a text, with its place.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{line}:{column}: {cause}")]
#[non_exhaustive]
pub struct SyntaxError {
    /// The line, from 1.
    pub line: usize,
    /// The character in that line, from 1.
    pub column: usize,
    /// What is wrong.
    pub cause: String,
    /// The text may be well formed, but it is past one of the [`Limits`](crate::Limits).
    pub past_limit: bool,
}

impl SyntaxError {
    /// A fault at byte `offset` of `text`.
    pub fn at(text: &str, offset: usize, cause: impl Into<String>) -> SyntaxError {
        let before = text[..text.floor_char_boundary(offset)].replace("\r\n", "\n");
        let lines = || before.rsplit(['\n', '\r']);
        let column = lines().next().map_or(0, |line| line.chars().count()) + 1;
        SyntaxError {
            line: lines().count(),
            column,
            cause: escaped(&cause.into()),
            past_limit: false,
        }
    }

    /// This fault in `parsed`, at its column in `written`. The two texts differ only at their start.
    #[doc(hidden)]
    #[must_use]
    pub fn moved(mut self, parsed: &str, written: &str) -> SyntaxError {
        if self.line == 1 {
            let shifted = self.column + written.chars().count();
            self.column = shifted.saturating_sub(parsed.chars().count()).max(1);
        }
        self
    }
}

/// Reads a file of at most `limit` bytes. A larger one gives [`io::ErrorKind::FileTooLarge`].
pub fn read(path: &Path, limit: u64) -> io::Result<Vec<u8>> {
    read_from(std::fs::File::open(path)?, limit)
}

/// Like [`read`], from any source.
#[doc(hidden)]
pub fn read_from(source: impl Read, limit: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut reader = source.take(limit.saturating_add(1));
    reader.read_to_end(&mut bytes)?;
    if reader.limit() == 0 {
        let message = format!("the file is larger than {limit} bytes (--max-file-bytes)");
        return Err(io::Error::new(io::ErrorKind::FileTooLarge, message));
    }
    Ok(bytes)
}

/// Decodes UTF-8 or UTF-16, with or without a byte-order mark.
pub fn decode(bytes: &[u8]) -> Result<String, SyntaxError> {
    let fault = |good: &str| {
        let cause = "the file is not UTF-8 or UTF-16 here (Latin-1, perhaps); save it as UTF-8";
        SyntaxError::at(good, good.len(), cause)
    };
    let unit: fn([u8; 2]) -> u16 = match bytes {
        [0xFF, 0xFE, ..] | [1..=255, 0, ..] => u16::from_le_bytes,
        [0xFE, 0xFF, ..] | [0, 1..=255, ..] => u16::from_be_bytes,
        _ => {
            return match bytes.utf8_chunks().next() {
                Some(chunk) if !chunk.invalid().is_empty() => Err(fault(chunk.valid())),
                chunk => Ok(chunk
                    .map_or("", |c| c.valid())
                    .trim_start_matches('\u{FEFF}')
                    .to_owned()),
            };
        }
    };
    let (pairs, odd_byte) = bytes.as_chunks();
    let mut text = String::new();
    for character in char::decode_utf16(pairs.iter().copied().map(unit)) {
        text.push(character.map_err(|_| fault(&text))?);
    }
    if odd_byte.is_empty() {
        Ok(text.trim_start_matches('\u{FEFF}').to_owned())
    } else {
        Err(fault(&text))
    }
}

/// The lines of `text` that say something, each with its number from 1, and without its `#` comment.
#[doc(hidden)]
pub fn statements(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let text = text.trim_start_matches('\u{FEFF}');
    let lines = text.split("\r\n").flat_map(|part| part.split(['\n', '\r']));
    let said = lines.map(|line| without_comment(line).trim_end());
    (1..).zip(said).filter(|(_, line)| !line.is_empty())
}

/// A `#` inside a quoted name starts no comment.
fn without_comment(line: &str) -> &str {
    let mut quoted = false;
    let mut after_backslash = false;
    for (offset, c) in line.char_indices() {
        match c {
            '#' if !quoted => return &line[..offset],
            '"' if !after_backslash => quoted = !quoted,
            _ => {}
        }
        after_backslash = c == '\\' && !after_backslash;
    }
    line
}

/// Refuses characters that could make `text` read differently to a person, even inside a comment.
pub fn refuse_deceptive(text: &str) -> Result<(), SyntaxError> {
    let found = text.char_indices().find(|found| is_deceptive(found.1));
    found.map_or(Ok(()), |(offset, c)| {
        Err(refuse(
            text,
            offset,
            c,
            "can change how the text is displayed",
        ))
    })
}

pub(crate) fn refuse(text: &str, offset: usize, c: char, why: &str) -> SyntaxError {
    SyntaxError::at(
        text,
        offset,
        format!("the character `{c}` (U+{:04X}) {why}", u32::from(c)),
    )
}

/// Characters that reorder, hide or break the text around them.
fn is_deceptive(c: char) -> bool {
    (c.is_control() && !matches!(c, '\t' | '\n' | '\r'))
        || matches!(c, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
}

/// Characters that show as nothing, so that two names would look alike.
pub(crate) fn is_invisible(c: char) -> bool {
    matches!(c, '\u{AD}' | '\u{34F}' | '\u{61C}' | '\u{115F}' | '\u{1160}' | '\u{17B4}' | '\u{17B5}'
        | '\u{180B}'..='\u{180F}' | '\u{200B}'..='\u{200F}' | '\u{2060}'..='\u{206F}' | '\u{3164}'
        | '\u{FE00}'..='\u{FE0F}' | '\u{FEFF}' | '\u{FFA0}' | '\u{FFF0}'..='\u{FFFF}' | '\u{E0000}'..='\u{E0FFF}')
}

pub(crate) fn starts_word(c: char) -> bool {
    is_xid_start(c) || c == '_'
}

pub(crate) fn continues_word(c: char) -> bool {
    is_xid_continue(c) || c == '\'' || c == '.'
}

/// `text` on one line, with control, direction and invisible characters written as `\u{..}`.
pub fn escaped(text: &str) -> String {
    let mut shown = String::new();
    for c in text.chars() {
        if c.is_control() || is_deceptive(c) || is_invisible(c) {
            shown.extend(c.escape_unicode());
        } else {
            shown.push(c);
        }
    }
    shown
}

/// A name as models and queries spell it: bare where it can be, otherwise quoted.
pub fn spelled(name: &str) -> String {
    let keyword = ["and", "or", "not", "mod", "true", "false"].contains(&name);
    if name.starts_with(starts_word)
        && name.chars().all(|c| continues_word(c) && !is_invisible(c))
        && !keyword
    {
        return name.to_owned();
    }
    format!(
        "\"{}\"",
        escaped(&name.replace('\\', "\\\\").replace('"', "\\\""))
    )
}
