//! The tokens that models and queries share.

use num_bigint::BigInt;

use crate::text::{continues_word, is_invisible, refuse, refuse_deceptive, starts_word};
use crate::{Limits, SyntaxError};

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Token<'a> {
    /// A bare name, which may be a keyword.
    Word(&'a str),
    /// A name in quotes, with its escapes resolved. It is never a keyword.
    Quoted(String),
    /// Digits, without a sign.
    Number(BigInt),
    /// One of `SYMBOLS`, in its standard spelling.
    Symbol(&'static str),
    Newline,
    End,
}

/// Each spelling and the symbol it stands for. A longer spelling comes before its prefixes.
const SYMBOLS: [(&str, &str); 21] = [
    ("->", "->"),
    ("<=", "<="),
    (">=", ">="),
    ("!=", "!="),
    ("==", "="),
    ("<", "<"),
    (">", ">"),
    ("=", "="),
    ("(", "("),
    (")", ")"),
    (",", ","),
    (":", ":"),
    ("+", "+"),
    ("-", "-"),
    ("*", "*"),
    ("→", "->"),
    ("−>", "->"),
    ("−", "-"),
    ("≤", "<="),
    ("≥", ">="),
    ("≠", "!="),
];

/// How much of an unexpected token a message quotes, in characters. A token can be as long as the file.
const QUOTED_LENGTH: usize = 40;

/// What line ends mean.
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
    /// The text after `token`.
    rest: &'a str,
    pub layout: Layout,
    pub limits: &'a Limits,
    /// The next token, which the parser has not yet taken.
    pub token: Token<'a>,
    /// Where `token` starts.
    pub start: usize,
}

impl<'a> Lexer<'a> {
    /// Stands at the first token, after any byte-order mark.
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

    /// A fault at byte `offset`.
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

    /// Fails unless an integer may have this many bits.
    pub fn within_bits(&self, bits: u64) -> Result<(), SyntaxError> {
        self.within(bits, self.limits.integer_bits, "integer-bits")
    }

    /// The fault that the token is not `what`.
    pub fn expected(&self, what: &str) -> SyntaxError {
        let found = match self.token {
            Token::Newline | Token::End => "the end of the line".to_owned(),
            _ => format!(
                "`{:.QUOTED_LENGTH$}`",
                &self.text[self.start..self.offset()]
            ),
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

    /// Takes the token, which must be `symbol`.
    pub fn expect(&mut self, symbol: &'static str) -> Result<(), SyntaxError> {
        if self.eat(symbol)? {
            Ok(())
        } else {
            Err(self.expected(&format!("`{symbol}`")))
        }
    }

    /// Whether the token after this one is `(`.
    pub fn is_before_parenthesis(&self) -> bool {
        self.rest.trim_start().starts_with('(')
    }

    pub fn at_name(&self) -> bool {
        matches!(self.token, Token::Word(_) | Token::Quoted(_))
    }

    /// Takes the token, which must be a name. `what` describes it, should it be missing.
    pub fn name(&mut self, what: &str) -> Result<String, SyntaxError> {
        let name = match &self.token {
            Token::Word(word) => (*word).to_owned(),
            Token::Quoted(name) => name.clone(),
            _ => return Err(self.expected(what)),
        };
        self.advance()?;
        Ok(name)
    }

    /// Takes a number, after one sign at most.
    pub fn integer(&mut self) -> Result<BigInt, SyntaxError> {
        let negative = !self.eat("+")? && self.eat("-")?;
        let Token::Number(value) = self.token.clone() else {
            return Err(self.expected("an integer"));
        };
        self.advance()?;
        Ok(if negative { -value } else { value })
    }

    /// Moves on to the next token.
    pub fn advance(&mut self) -> Result<(), SyntaxError> {
        self.skip_blanks();
        self.start = self.offset();
        self.token = match self.rest.chars().next() {
            None => Token::End,
            Some(c) if ends_line(c) => {
                self.take(char::is_whitespace);
                Token::Newline
            }
            Some('"') => Token::Quoted(self.quoted()?),
            Some('0'..='9') => Token::Number(self.number()?),
            Some(c) if starts_word(c) => Token::Word(self.visible(continues_word)?),
            Some(c) => Token::Symbol(self.symbol(c)?),
        };
        Ok(())
    }

    /// Passes over spaces, and a comment where the layout has them.
    fn skip_blanks(&mut self) {
        match self.layout {
            Layout::Free => {
                self.take(char::is_whitespace);
            }
            Layout::Lines => {
                self.take(|c| c.is_whitespace() && !ends_line(c));
                if self.rest.starts_with('#') {
                    self.take(|c| !ends_line(c));
                }
            }
        }
    }

    /// Where `rest` starts.
    fn offset(&self) -> usize {
        self.text.len() - self.rest.len()
    }

    /// The longest run of characters that `accept` admits.
    fn take(&mut self, accept: impl Fn(char) -> bool) -> &'a str {
        let length = self.rest.find(|c| !accept(c)).unwrap_or(self.rest.len());
        let (taken, rest) = self.rest.split_at(length);
        self.rest = rest;
        taken
    }

    /// Like `take`, inside a name, where an invisible character could make two names look alike.
    fn visible(&mut self, accept: impl Fn(char) -> bool) -> Result<&'a str, SyntaxError> {
        let taken = self.take(|c| accept(c) && !is_invisible(c));
        if let Some(next) = self.rest.chars().next()
            && is_invisible(next)
        {
            let why = "is invisible; escape it in quotes";
            return Err(refuse(self.text, self.offset(), next, why));
        }
        Ok(taken)
    }

    /// The symbol that starts here, with the character `first`.
    fn symbol(&mut self, first: char) -> Result<&'static str, SyntaxError> {
        for (spelling, symbol) in &SYMBOLS {
            if let Some(rest) = self.rest.strip_prefix(spelling) {
                self.rest = rest;
                return Ok(symbol);
            }
        }
        Err(refuse(self.text, self.start, first, "is not expected here"))
    }

    fn number(&mut self) -> Result<BigInt, SyntaxError> {
        let digits = self.take(|c| c.is_ascii_digit());
        // Parsing takes quadratic time, so refuse first what has more digits than bits are allowed.
        let length = u64::try_from(digits.trim_start_matches('0').len()).unwrap_or(u64::MAX);
        self.within_bits(length)?;
        let value: BigInt = digits.parse().map_err(|_| self.expected("an integer"))?;
        self.within_bits(value.bits())?;
        Ok(value)
    }

    /// The name between the quote that stands here and the one that closes it on the same line.
    fn quoted(&mut self) -> Result<String, SyntaxError> {
        let mut name = String::new();
        self.rest = &self.rest['"'.len_utf8()..];
        loop {
            name += self.visible(|c| c != '"' && c != '\\' && !ends_line(c))?;
            if let Some(rest) = self.rest.strip_prefix('"') {
                self.rest = rest;
                return Ok(name);
            }
            let Some(escape) = self.rest.strip_prefix('\\') else {
                return Err(self.error(self.start, "this quote is not closed"));
            };
            let Some((character, rest)) = unescape(escape) else {
                let cause = r#"unknown escape; there are \", \\ and \u{HEX}"#;
                return Err(self.error(self.offset(), cause));
            };
            name.push(character);
            self.rest = rest;
        }
    }
}

fn ends_line(c: char) -> bool {
    c == '\n' || c == '\r'
}

/// The character that the text after a backslash stands for, and the text after that escape.
fn unescape(escape: &str) -> Option<(char, &str)> {
    if let Some(rest) = escape.strip_prefix(['"', '\\']) {
        return Some((escape.chars().next()?, rest));
    }
    let (hex, rest) = escape.strip_prefix("u{")?.split_once('}')?;
    let code = u32::from_str_radix(hex, 16).ok()?;
    Some((char::from_u32(code)?, rest))
}
