//! A cursor over the text of a mist or Tina net. Line ends are spaces, and `#` starts a comment.

use bvass_certificate::{BigInt, Limits, SyntaxError};

use super::source::{self, Parsed, natural};

#[derive(Clone)]
pub struct Scanner<'a> {
    text: &'a str,
    pub rest: &'a str,
    limits: &'a Limits,
}

impl<'a> Scanner<'a> {
    pub fn new(text: &'a str, limits: &'a Limits) -> Parsed<Self> {
        bvass_certificate::text::refuse_deceptive(text)?;
        let mut scanner = Scanner {
            text,
            rest: text,
            limits,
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
        let word = self.rest.split(char::is_whitespace).next().unwrap_or("");
        match self.refuse_undecoded(word.len()) {
            Ok(()) => source::expected(what, word, self.text, self.offset()),
            Err(fault) => fault,
        }
    }

    /// Refuses the next `bytes` if not all of them could be decoded.
    pub fn refuse_undecoded(&self, bytes: usize) -> Parsed {
        source::refuse_undecoded(&self.rest[..bytes], self.text, self.offset())
    }

    /// Whether nothing but spaces comes before this position on its line.
    pub fn starts_line(&self) -> bool {
        let is_space = |c: char| c.is_whitespace() && !matches!(c, '\n' | '\r');
        let before = self.text[..self.offset()].trim_end_matches(is_space);
        before.is_empty() || before.ends_with(['\n', '\r'])
    }

    /// Moves over `bytes`, and the spaces and comments after them.
    pub fn skip(&mut self, bytes: usize) {
        self.rest = &self.rest[bytes..];
        loop {
            self.rest = self.rest.trim_start();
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
        let mut spellings = pasted.iter().chain([&symbol]);
        let Some(found) = spellings.find(|spelling| self.rest.starts_with(**spelling)) else {
            return false;
        };
        self.skip(found.len());
        true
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

    /// Moves over what [`peek`](Self::peek) gives.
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
        let offset = self.offset();
        let word = self.word(&[]);
        let scaled = multipliers
            .chars()
            .zip(1..)
            .find_map(|(letter, power)| Some((word.strip_suffix(letter)?, power)));
        let (digits, power) = scaled.unwrap_or((word, 0));
        Ok(natural(digits, self.text, offset, self.limits)? * BigInt::from(1000).pow(power))
    }
}
