//! The tokens that models and queries share.

use num_bigint::BigInt;

use crate::text::{continues_word, is_invisible, refuse, refuse_deceptive, starts_word};
use crate::{Limits, SyntaxError};

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Token<'a> {
    /// A bare name, which may be a keyword.
    Word(&'a str),
    Quoted(String),
    Number(BigInt),
    Symbol(&'static str),
    Newline,
    End,
}

/// Each spelling and the symbol it stands for. A longer spelling comes before its prefixes.
#[rustfmt::skip]
const SYMBOLS: [(&str, &str); 21] = [
    ("->", "->"), ("<=", "<="), (">=", ">="), ("!=", "!="), ("==", "="), ("<", "<"), (">", ">"), ("=", "="),
    ("(", "("), (")", ")"), (",", ","), (":", ":"), ("+", "+"), ("-", "-"), ("*", "*"),
    ("→", "->"), ("−>", "->"), ("−", "-"), ("≤", "<="), ("≥", ">="), ("≠", "!="),
];

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Layout {
    /// Line ends are tokens, and `#` starts a comment.
    Lines,
    /// Line ends are spaces. There are no comments, which could disguise a certificate's question.
    Free,
}

/// A text, read one token ahead.
pub(crate) struct Lexer<'a> {
    text: &'a str,
    rest: &'a str,
    layout: Layout,
    pub limits: &'a Limits,
    pub token: Token<'a>,
    /// Where `token` starts.
    pub start: usize,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str, limits: &'a Limits, layout: Layout) -> Result<Self, SyntaxError> {
        refuse_deceptive(text)?;
        let rest = text.trim_start_matches('\u{FEFF}');
        let mut lexer = Lexer {
            text,
            rest,
            layout,
            limits,
            token: Token::End,
            start: 0,
        };
        lexer.advance()?;
        Ok(lexer)
    }

    pub fn error(&self, offset: usize, cause: impl Into<String>) -> SyntaxError {
        SyntaxError::at(self.text, offset, cause)
    }

    /// Fails unless `value <= limit`, naming the flag that raises the limit.
    pub fn within<T: PartialOrd + ToString>(
        &self,
        value: T,
        limit: T,
        flag: &str,
    ) -> Result<(), SyntaxError> {
        if value <= limit {
            return Ok(());
        }
        let cause = format!("past the limit of {} (--max-{flag})", limit.to_string());
        Err(SyntaxError {
            past_limit: true,
            ..self.error(self.start, cause)
        })
    }

    pub fn expected(&self, what: &str) -> SyntaxError {
        let found = match self.token {
            Token::Newline | Token::End => "the end of the line".to_owned(),
            _ => format!("`{:.40}`", &self.text[self.start..self.offset()]),
        };
        self.error(self.start, format!("expected {what}, found {found}"))
    }

    /// Moves on if the token is `symbol`, and says whether it was.
    pub fn eat(&mut self, symbol: &'static str) -> Result<bool, SyntaxError> {
        let found = self.token == Token::Symbol(symbol);
        if found {
            self.advance()?;
        }
        Ok(found)
    }

    pub fn expect(&mut self, symbol: &'static str) -> Result<(), SyntaxError> {
        if self.eat(symbol)? {
            Ok(())
        } else {
            Err(self.expected(&format!("`{symbol}`")))
        }
    }

    pub fn at_name(&self) -> bool {
        matches!(self.token, Token::Word(_) | Token::Quoted(_))
    }

    pub fn name(&mut self, what: &str) -> Result<String, SyntaxError> {
        let name = match &self.token {
            Token::Word(word) => (*word).to_owned(),
            Token::Quoted(name) => name.clone(),
            _ => return Err(self.expected(what)),
        };
        self.advance()?;
        Ok(name)
    }

    pub fn integer(&mut self) -> Result<BigInt, SyntaxError> {
        let negative = !self.eat("+")? && self.eat("-")?;
        let Token::Number(value) = self.token.clone() else {
            return Err(self.expected("an integer"));
        };
        self.advance()?;
        Ok(if negative { -value } else { value })
    }

    pub fn advance(&mut self) -> Result<(), SyntaxError> {
        let lines = self.layout == Layout::Lines;
        self.take(|c| c.is_whitespace() && !(lines && matches!(c, '\n' | '\r')));
        if lines && self.rest.starts_with('#') {
            self.take(|c| c != '\n' && c != '\r');
        }
        self.start = self.offset();
        self.token = match self.rest.chars().next() {
            None => Token::End,
            Some('\n' | '\r') => {
                self.take(char::is_whitespace);
                Token::Newline
            }
            Some('"') => Token::Quoted(self.quoted()?),
            Some('0'..='9') => Token::Number(self.number()?),
            Some(c) if starts_word(c) => Token::Word(self.visible(continues_word)?),
            Some(c) => {
                let found = SYMBOLS
                    .iter()
                    .find_map(|(text, symbol)| Some((self.rest.strip_prefix(text)?, symbol)));
                let (rest, symbol) = found
                    .ok_or_else(|| refuse(self.text, self.start, c, "is not expected here"))?;
                self.rest = rest;
                Token::Symbol(symbol)
            }
        };
        Ok(())
    }

    fn offset(&self) -> usize {
        self.text.len() - self.rest.len()
    }

    /// The longest run of characters that `accept` admits.
    fn take(&mut self, accept: impl Fn(char) -> bool) -> &'a str {
        let taken;
        (taken, self.rest) = self
            .rest
            .split_at(self.rest.find(|c| !accept(c)).unwrap_or(self.rest.len()));
        taken
    }

    /// Like `take`, inside a name.
    fn visible(&mut self, accept: impl Fn(char) -> bool) -> Result<&'a str, SyntaxError> {
        let taken = self.take(|c| accept(c) && !is_invisible(c));
        match self.rest.chars().next() {
            Some(c) if is_invisible(c) => Err(refuse(
                self.text,
                self.offset(),
                c,
                "is invisible; escape it in quotes",
            )),
            _ => Ok(taken),
        }
    }

    fn number(&mut self) -> Result<BigInt, SyntaxError> {
        let digits = self.take(|c| c.is_ascii_digit());
        // Parsing takes quadratic time, so refuse first what has more digits than bits are allowed.
        let length = u64::try_from(digits.trim_start_matches('0').len()).unwrap_or(u64::MAX);
        self.within(length, self.limits.integer_bits, "integer-bits")?;
        let value: BigInt = digits.parse().map_err(|_| self.expected("an integer"))?;
        self.within(value.bits(), self.limits.integer_bits, "integer-bits")?;
        Ok(value)
    }

    fn quoted(&mut self) -> Result<String, SyntaxError> {
        let mut name = String::new();
        self.rest = &self.rest[1..];
        loop {
            name += self.visible(|c| !matches!(c, '"' | '\\' | '\n' | '\r'))?;
            if let Some(rest) = self.rest.strip_prefix('"') {
                self.rest = rest;
                return Ok(name);
            }
            let escape = self
                .rest
                .strip_prefix('\\')
                .ok_or_else(|| self.error(self.start, "this quote is not closed"))?;
            let unknown = || {
                self.error(
                    self.offset(),
                    r#"unknown escape; there are \", \\ and \u{HEX}"#,
                )
            };
            let (character, rest) = unescape(escape).ok_or_else(unknown)?;
            name.push(character);
            self.rest = rest;
        }
    }
}

fn unescape(escape: &str) -> Option<(char, &str)> {
    if let Some(rest) = escape.strip_prefix(['"', '\\']) {
        return Some((escape.chars().next()?, rest));
    }
    let (hex, rest) = escape.strip_prefix("u{")?.split_once('}')?;
    Some((char::from_u32(u32::from_str_radix(hex, 16).ok()?)?, rest))
}
