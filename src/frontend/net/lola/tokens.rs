//! The tokens that LoLA's nets and formulas share.
//!
//! Only white space and `,;:(){}` end a word, so `a>0` is one name, as it is for LoLA.

use bvass_certificate::text::refuse_deceptive;
use bvass_certificate::{BigInt, Limits, SyntaxError};

use crate::frontend::net::source::{self, Parsed};

const PUNCTUATION: [char; 7] = [',', ';', ':', '(', ')', '{', '}'];

/// A word or a punctuation mark. The end of the file is the empty word.
#[derive(Clone, Copy)]
pub struct Token<'a> {
    pub text: &'a str,
    pub offset: usize,
}

impl Token<'_> {
    pub fn is_word(&self) -> bool {
        !self.text.is_empty() && !self.text.starts_with(PUNCTUATION)
    }
}

/// A text without its comments, and a position in it.
pub struct Tokens<'a> {
    pub source: &'a str,
    pub limits: &'a Limits,
    /// Those still to be read, the next one last.
    unread: Vec<Token<'a>>,
}

impl<'a> Tokens<'a> {
    pub fn new(source: &'a str, limits: &'a Limits) -> Parsed<Self> {
        refuse_deceptive(source)?;
        let mut unread = Vec::new();
        let mut rest = source.trim_start();
        while !rest.is_empty() {
            let offset = source.len() - rest.len();
            let length = if rest.starts_with('{') || rest.starts_with("/*") {
                comment_length(rest).map_err(|cause| SyntaxError::at(source, offset, cause))?
            } else {
                let text = first_token(rest);
                source::refuse_undecoded(text, source, offset)?;
                unread.push(Token { text, offset });
                text.len()
            };
            rest = rest[length..].trim_start();
        }
        unread.reverse();
        Ok(Tokens {
            source,
            limits,
            unread,
        })
    }

    /// The next token, which stays unread.
    pub fn peek(&self) -> Token<'a> {
        let end = Token {
            text: "",
            offset: self.source.len(),
        };
        self.unread.last().copied().unwrap_or(end)
    }

    pub fn take(&mut self) -> Token<'a> {
        let token = self.peek();
        self.unread.pop();
        token
    }

    pub fn is_at_end(&self) -> bool {
        self.unread.is_empty()
    }

    /// Takes the next token if it is `text`, and says whether it was.
    pub fn eat(&mut self, text: &str) -> bool {
        self.unread.pop_if(|token| token.text == text).is_some()
    }

    pub fn expect(&mut self, text: &str) -> Parsed {
        if self.eat(text) {
            Ok(())
        } else {
            Err(self.expected(&format!("`{text}`")))
        }
    }

    /// The value of `digits`, which stand in `token`.
    pub fn natural(&self, digits: &str, token: Token) -> Parsed<BigInt> {
        source::natural(digits, self.source, token.offset, self.limits)
    }

    pub fn error(&self, token: Token, cause: impl Into<String>) -> SyntaxError {
        SyntaxError::at(self.source, token.offset, cause)
    }

    /// The fault that the next token is not `what`.
    pub fn expected(&self, what: &str) -> SyntaxError {
        let found = self.peek();
        source::expected(what, found.text, self.source, found.offset)
    }
}

fn first_token(text: &str) -> &str {
    let ends_word = |c: char| c.is_whitespace() || PUNCTUATION.contains(&c);
    match text.find(ends_word) {
        Some(0) => &text[..1],
        Some(length) => &text[..length],
        None => text,
    }
}

/// The length of the comment that `text` starts with.
///
/// LoLA 2 ends a comment in braces at the line's last `}`. LoLA 1 ends it at the first, on any line.
fn comment_length(text: &str) -> Result<usize, &'static str> {
    let unclosed = "this comment is not closed";
    if let Some(inside) = text.strip_prefix("/*") {
        return Ok(inside.find("*/").ok_or(unclosed)? + "/**/".len());
    }
    let line = text.split(['\n', '\r']).next().unwrap_or(text);
    let Some(last) = line.rfind('}') else {
        return Ok(text.find('}').ok_or(unclosed)? + 1);
    };
    let after_closings = line[..last].split('}').skip(1);
    let mut between_comments = after_closings.filter_map(|part| part.split_once('{'));
    if between_comments.any(|(between, _)| !between.trim().is_empty()) {
        return Err(
            "versions of LoLA differ on whether the text between two comments of one line counts; \
             write `/* */` for them",
        );
    }
    Ok(last + 1)
}
