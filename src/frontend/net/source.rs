//! What the readers of all formats share: decoding, numbers, and the wording of errors.

use bvass_certificate::{BigInt, Limits, SyntaxError, text};

/// What has been read, or the fault in the file.
pub type Parsed<T = ()> = Result<T, SyntaxError>;

/// Stands for bytes that are not UTF-8. Unicode reserves it for such uses, so no text has it.
pub const UNDECODED: char = '\u{FFFF}';

/// Decodes like any text, but leaves [`UNDECODED`] for bytes of a legacy code page.
///
/// Which code page is meant cannot be known, so they may stand in comments and nowhere else.
pub fn decode(bytes: &[u8]) -> Parsed<String> {
    text::decode(bytes).or_else(|fault| {
        let is_utf16 = bytes.contains(&0);
        if is_utf16 {
            return Err(fault);
        }
        let mut decoded = String::new();
        for chunk in bytes.utf8_chunks() {
            decoded += chunk.valid();
            decoded.extend(chunk.invalid().iter().map(|_| UNDECODED));
        }
        Ok(decoded.trim_start_matches('\u{FEFF}').to_owned())
    })
}

/// Refuses `word`, which starts at `offset`, if not all of it could be decoded.
pub fn refuse_undecoded(word: &str, text: &str, offset: usize) -> Parsed {
    let cause = "the file is not UTF-8 or UTF-16 here (Latin-1, perhaps); save it as UTF-8";
    match word.find(UNDECODED) {
        Some(position) => Err(SyntaxError::at(text, offset + position, cause)),
        None => Ok(()),
    }
}

/// The fault that `word` at `offset` is not `what`. The end of the file is the empty word.
pub fn expected(what: &str, word: &str, text: &str, offset: usize) -> SyntaxError {
    let found = match word {
        "" => "the end of the file".to_owned(),
        _ => format!("`{word:.40}`"),
    };
    SyntaxError::at(text, offset, format!("expected {what}, found {found}"))
}

/// Whether `word` is a run of decimal digits.
pub fn is_number(word: &str) -> bool {
    !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_digit())
}

/// The value of a run of decimal digits that starts at `offset`.
pub fn natural(digits: &str, text: &str, offset: usize, limits: &Limits) -> Parsed<BigInt> {
    if !is_number(digits) {
        return Err(SyntaxError::at(
            text,
            offset,
            format!("expected a natural number, found `{digits:.40}`"),
        ));
    }
    let too_large = || past_limit(text, offset, limits.integer_bits, "integer-bits");
    // A digit is at least a bit, so a number that is far too long is refused without parsing it.
    if digits.trim_start_matches('0').len() as u64 > limits.integer_bits {
        return Err(too_large());
    }
    let value = digits.parse::<BigInt>().ok();
    value
        .filter(|value| value.bits() <= limits.integer_bits)
        .ok_or_else(too_large)
}

/// The fault that the text at `offset` is past the `limit` which `--max-FLAG` sets.
pub fn past_limit(text: &str, offset: usize, limit: u64, flag: &str) -> SyntaxError {
    let mut error = SyntaxError::at(
        text,
        offset,
        format!("past the limit of {limit} (--max-{flag})"),
    );
    error.past_limit = true;
    error
}
