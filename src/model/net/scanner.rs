//! A cursor over the text of a net, for the two formats that are not XML.

use bvass_certificate::{BigInt, Limits, SyntaxError};

pub type Parsed<T = ()> = Result<T, SyntaxError>;

pub struct Scanner<'a> {
    text: &'a str,
    pub rest: &'a str,
    limits: &'a Limits,
    /// Line ends are spaces.
    free: bool,
}

/// The value of a run of decimal digits that starts at `offset`.
pub fn natural(digits: &str, text: &str, offset: usize, limits: &Limits) -> Parsed<BigInt> {
    if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return Err(SyntaxError::at(
            text,
            offset,
            format!("expected a natural number, found `{digits:.40}`"),
        ));
    }
    let short = digits.trim_start_matches('0').len() as u64 <= limits.integer_bits;
    let value = short
        .then(|| digits.parse::<BigInt>().ok())
        .flatten()
        .filter(|value| value.bits() <= limits.integer_bits);
    value.ok_or_else(|| past_limit(text, offset, limits.integer_bits, "integer-bits"))
}

pub fn past_limit(text: &str, offset: usize, limit: u64, flag: &str) -> SyntaxError {
    let mut error = SyntaxError::at(
        text,
        offset,
        format!("past the limit of {limit} (--max-{flag})"),
    );
    error.past_limit = true;
    error
}

impl<'a> Scanner<'a> {
    pub fn new(text: &'a str, limits: &'a Limits, free: bool) -> Parsed<Self> {
        bvass_certificate::text::refuse_deceptive(text)?;
        let mut scanner = Scanner {
            text,
            rest: text,
            limits,
            free,
        };
        scanner.skip(0);
        Ok(scanner)
    }

    pub fn offset(&self) -> usize {
        self.text.len() - self.rest.len()
    }

    pub fn error(&self, offset: usize, cause: impl Into<String>) -> SyntaxError {
        SyntaxError::at(self.text, offset, cause)
    }

    pub fn expected(&self, what: &str) -> SyntaxError {
        let found = match self.rest.split(char::is_whitespace).next() {
            Some(word) if !word.is_empty() => format!("`{word:.40}`"),
            _ => "the end of the line".to_owned(),
        };
        self.error(self.offset(), format!("expected {what}, found {found}"))
    }

    /// Moves over `bytes`, and the spaces and comments after them.
    pub fn skip(&mut self, bytes: usize) {
        self.rest = &self.rest[bytes..];
        loop {
            self.rest = self.rest.trim_start_matches(|c: char| {
                c.is_whitespace() && (self.free || !matches!(c, '\n' | '\r'))
            });
            if !self.rest.starts_with('#') {
                return;
            }
            self.rest = self.rest.trim_start_matches(|c| !matches!(c, '\n' | '\r'));
        }
    }

    /// Moves over `symbol`, or the character that a word processor puts for it, and says whether it was there.
    pub fn eat(&mut self, symbol: &str) -> bool {
        let pasted: &[&str] = match symbol {
            "->" => &["→", "−>"],
            "-" => &["−"],
            ">=" => &["≥"],
            "'" => &["’", "′"],
            _ => &[],
        };
        let found = pasted
            .iter()
            .chain([&symbol])
            .find(|spelling| self.rest.starts_with(**spelling));
        found.map(|spelling| self.skip(spelling.len())).is_some()
    }

    pub fn expect(&mut self, symbol: &str) -> Parsed {
        if self.eat(symbol) {
            Ok(())
        } else {
            Err(self.expected(&format!("`{symbol}`")))
        }
    }

    /// The letters, digits, underscores and `extra` characters ahead.
    pub fn peek(&self, extra: &[char]) -> &'a str {
        let belongs = |c: char| unicode_ident::is_xid_continue(c) || extra.contains(&c);
        &self.rest[..self.rest.find(|c| !belongs(c)).unwrap_or(self.rest.len())]
    }

    pub fn word(&mut self, extra: &[char]) -> &'a str {
        let word = self.peek(extra);
        self.skip(word.len());
        word
    }

    /// A natural number. Each of the `multipliers` after it stands for three more zeros than the one before.
    pub fn number(&mut self, multipliers: &str) -> Parsed<BigInt> {
        if self.peek(&[]).is_empty() {
            return Err(self.expected("a natural number"));
        }
        let (offset, word) = (self.offset(), self.word(&[]));
        let scaled = multipliers
            .chars()
            .zip(1..)
            .find_map(|(letter, power)| Some((word.strip_suffix(letter)?, power)));
        let (digits, power) = scaled.unwrap_or((word, 0));
        Ok(natural(digits, self.text, offset, self.limits)? * BigInt::from(1000).pow(power))
    }
}
