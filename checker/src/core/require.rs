//! What a reader demands of a certificate: the lines of a requirements file.

use std::collections::HashSet;
use std::fmt;

use bvass_certificate::text::{self, escaped};
use bvass_certificate::{Quantity, SyntaxError};

use crate::{BigInt, Digest, Fault, Limits, Model, Proved, Query};

const FORMS: &str = "`reachable QUERY`, `unreachable QUERY`, `always-reachable QUERY`, \
                     `not always-reachable QUERY`, `maximum QUANTITY = N`, \
                     `unbounded QUANTITY`, `finite` or `infinite`";

/// What a reader may write beyond the model's own language, as on a net.
#[doc(hidden)]
pub trait Dialect {
    /// A query or quantity in the model's query language. An error has its place in what was written.
    fn query(&self, written: &str) -> Result<String, SyntaxError>;

    /// The requirements that the line `sound` is short for, in the model's own language, or why there are none.
    fn soundness(&self) -> Result<Vec<String>, String>;
}

/// The dialect of a native model, which translates nothing.
#[doc(hidden)]
pub struct Native;

impl Dialect for Native {
    fn query(&self, written: &str) -> Result<String, SyntaxError> {
        Ok(written.to_owned())
    }

    fn soundness(&self) -> Result<Vec<String>, String> {
        let cause = "`sound` is about a net, and this is a native model; \
                     `bvass convert NET --require FILE` prints the requirements for a converted net";
        Err(cause.to_owned())
    }
}

/// What must hold of one model. There is at least one line.
///
/// ```
/// use bvass_checker::{Limits, Model, Options, Requirements, verify};
///
/// # let golden = concat!(env!("CARGO_MANIFEST_DIR"), "/../certificates/golden/v1/");
/// # let text = std::fs::read_to_string(format!("{golden}paper.bvass"))?;
/// # let certificate = std::fs::read(format!("{golden}paper.unreachable.cert"))?;
/// let model = Model::parse(&text, &Limits::default())?;
/// let mut options = Options::default();
///
/// options.require = Some(Requirements::parse("unreachable r: x > y", &model, &options.limits)?);
/// assert!(verify(&model, &certificate, &options).is_ok());
///
/// options.require = Some(Requirements::parse("finite", &model, &options.limits)?);
/// assert!(verify(&model, &certificate, &options).is_err());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Requirements {
    /// States and counters go by number, which means nothing in another model.
    model: Digest,
    lines: Vec<Requirement>,
}

/// One line of [`Requirements`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Requirement {
    /// Its number in the file, from 1.
    pub line: usize,
    /// The line as written, without its comment.
    pub text: String,
    /// What it says.
    pub statement: Statement,
}

impl Requirement {
    /// Those of `requirements` that each line of the file gives. Only `sound` gives more than one.
    #[doc(hidden)]
    pub fn by_line(requirements: &[Requirement]) -> impl Iterator<Item = &[Requirement]> {
        requirements.chunk_by(|a, b| a.line == b.line)
    }
}

/// Something that can be required. Each `text` is the query or quantity as it was parsed.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[expect(missing_docs, reason = "each variant explains its fields")]
pub enum Statement {
    /// `query` is `reachable`, or is not.
    #[non_exhaustive]
    Answer {
        text: String,
        query: Box<Query>,
        reachable: bool,
    },
    /// The largest value of `quantity` is `value`, or with `None` there is no largest.
    #[non_exhaustive]
    Maximum {
        text: String,
        quantity: Quantity,
        value: Option<BigInt>,
    },
    /// The reachable set is finite, or is not.
    Finite(bool),
    /// `query` is `always` reachable, or is not.
    #[non_exhaustive]
    AlwaysReachable {
        text: String,
        query: Box<Query>,
        always: bool,
    },
}

/// The requirements that a valid certificate does not prove.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Unmet {
    /// Those lines.
    pub lines: Vec<Requirement>,
    /// The claims that the certificate does prove, and that no line asks for, in words.
    pub instead: Vec<String>,
}

impl Requirements {
    /// Reads one requirement a line, with `#` comments. A text without any is an error.
    pub fn parse(text: &str, model: &Model, limits: &Limits) -> Result<Requirements, SyntaxError> {
        Requirements::parse_with(text, model, limits, &Native)
    }

    /// Like `parse`, where each query or quantity is in `dialect`.
    #[doc(hidden)]
    pub fn parse_with(
        text: &str,
        model: &Model,
        limits: &Limits,
        dialect: &dyn Dialect,
    ) -> Result<Requirements, SyntaxError> {
        text::refuse_deceptive(text)?;
        let mut lines = Vec::new();
        for (number, line) in text::statements(text) {
            let reader = LineReader {
                line,
                model,
                limits,
                dialect,
            };
            let statements = reader.statements().map_err(|mut error| {
                error.line = number;
                error
            })?;
            lines.extend(statements.into_iter().map(|statement| Requirement {
                line: number,
                text: line.trim_start().to_owned(),
                statement,
            }));
        }
        if lines.is_empty() {
            let cause = format!("nothing is required; a line is {FORMS}");
            return Err(SyntaxError::at(text, 0, cause));
        }
        Ok(Requirements {
            model: model.digest(),
            lines,
        })
    }

    /// The requirements, in the order written. On a net, the line `sound` gives several.
    pub fn lines(&self) -> &[Requirement] {
        &self.lines
    }

    /// Each line is one of `claims`, which have been proved of `model`, whose hash is `digest`.
    pub(crate) fn check(
        &self,
        model: &Model,
        digest: Digest,
        claims: &[Proved],
    ) -> Result<(), Fault> {
        if digest != self.model {
            return Err(Fault::RequiredOfOtherModel);
        }
        let proved = HashSet::<_>::from_iter(claims.iter().filter_map(Meaning::of_claim));
        let is_met = |line: &Requirement| proved.contains(&Meaning::of_line(line));
        let lines = Vec::from_iter(self.lines.iter().filter(|line| !is_met(line)).cloned());
        if lines.is_empty() {
            return Ok(());
        }
        let required = HashSet::<_>::from_iter(self.lines.iter().map(Meaning::of_line));
        let is_required =
            |claim| Meaning::of_claim(claim).is_some_and(|meaning| required.contains(&meaning));
        let others = claims.iter().filter(|claim| !is_required(claim));
        let instead = others.map(|claim| claim.in_words(model, 0)).collect();
        Err(Fault::Unmet(Unmet { lines, instead }))
    }
}

/// What a line or a claim says, apart from its spelling. A claim meets a line only if they mean
/// the same: what merely follows from a claim does not count.
#[derive(PartialEq, Eq, Hash)]
enum Meaning<'a> {
    Answer {
        query: &'a Query,
        reachable: bool,
    },
    Maximum {
        quantity: &'a Quantity,
        value: Option<&'a BigInt>,
    },
    Finite(bool),
    AlwaysReachable {
        query: &'a Query,
        always: bool,
    },
}

impl<'a> Meaning<'a> {
    fn of_line(line: &'a Requirement) -> Meaning<'a> {
        match &line.statement {
            Statement::Answer {
                query, reachable, ..
            } => Meaning::Answer {
                query,
                reachable: *reachable,
            },
            Statement::Maximum {
                quantity, value, ..
            } => Meaning::Maximum {
                quantity,
                value: value.as_ref(),
            },
            Statement::Finite(finite) => Meaning::Finite(*finite),
            Statement::AlwaysReachable { query, always, .. } => Meaning::AlwaysReachable {
                query,
                always: *always,
            },
        }
    }

    /// `None` for an exact set, which no line can require.
    fn of_claim(claim: &'a Proved) -> Option<Meaning<'a>> {
        match claim {
            Proved::Answer {
                query, reachable, ..
            } => Some(Meaning::Answer {
                query,
                reachable: *reachable,
            }),
            Proved::Maximum {
                quantity, value, ..
            } => Some(Meaning::Maximum {
                quantity,
                value: value.as_ref(),
            }),
            Proved::Finite(finite) => Some(Meaning::Finite(*finite)),
            Proved::AlwaysReachable { query, always, .. } => Some(Meaning::AlwaysReachable {
                query,
                always: *always,
            }),
            Proved::ExactSet(_) | Proved::ExactPieces(_) => None,
        }
    }
}

impl fmt::Display for Unmet {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "the certificate does not prove all that is required")?;
        for parts in Requirement::by_line(&self.lines) {
            let Requirement { line, text, .. } = &parts[0];
            write!(f, "\nnot proved, line {line}: {}", escaped(text))?;
        }
        if self.instead.is_empty() {
            write!(f, "\nit proves only the other lines")?;
        }
        for claim in &self.instead {
            write!(f, "\nproved instead: {claim}")?;
        }
        Ok(())
    }
}

/// What stands before the first blank of `text`, and what stands after it.
fn first_word(text: &str) -> (&str, &str) {
    text.split_once(char::is_whitespace).unwrap_or((text, ""))
}

struct LineReader<'a> {
    /// It has no comment, and no white space at its end.
    line: &'a str,
    model: &'a Model,
    limits: &'a Limits,
    dialect: &'a dyn Dialect,
}

impl LineReader<'_> {
    /// What the line says. Only `sound` says more than one thing.
    fn statements(&self) -> Result<Vec<Statement>, SyntaxError> {
        let words = self.line.trim_start();
        if words != "sound" {
            return Ok(vec![self.statement()?]);
        }
        let parts = self
            .dialect
            .soundness()
            .map_err(|cause| self.error_at(words, cause))?;
        let dialect = &Native;
        parts
            .iter()
            .map(|line| {
                LineReader {
                    line,
                    dialect,
                    ..*self
                }
                .statement()
            })
            .collect()
    }

    fn statement(&self) -> Result<Statement, SyntaxError> {
        let words = self.line.trim_start();
        let (mut keyword, mut rest) = first_word(words);
        let is_negated = keyword == "not";
        if is_negated {
            (keyword, rest) = first_word(rest.trim_start());
        }
        // A query by itself may start with this mark, but within a line it is only invisible.
        if rest.starts_with('\u{FEFF}') {
            return Err(self.error_at(rest, "a byte-order mark belongs at the start of the file"));
        }
        match keyword {
            "always-reachable" => self.always_reachable(rest, !is_negated),
            _ if is_negated => Err(self.error_at(words, format!("expected {FORMS}"))),
            "reachable" => self.answer(rest, true),
            "unreachable" => self.answer(rest, false),
            "maximum" => self.maximum(rest),
            "unbounded" => self.quantity(rest, self.line, None),
            "finite" | "infinite" if rest.is_empty() => Ok(Statement::Finite(keyword == "finite")),
            _ => Err(self.error_at(words, format!("expected {FORMS}"))),
        }
    }

    fn answer(&self, written: &str, reachable: bool) -> Result<Statement, SyntaxError> {
        let (text, query) = self.query(written)?;
        Ok(Statement::Answer {
            text,
            query,
            reachable,
        })
    }

    fn always_reachable(&self, written: &str, always: bool) -> Result<Statement, SyntaxError> {
        let (text, query) = self.query(written)?;
        Ok(Statement::AlwaysReachable {
            text,
            query,
            always,
        })
    }

    /// The query with which the line ends, and its text in the model's query language.
    fn query(&self, written: &str) -> Result<(String, Box<Query>), SyntaxError> {
        let text = self
            .dialect
            .query(written)
            .map_err(|error| error.moved(written, self.line))?;
        let query = Query::parse(&text, self.model, self.limits)
            .map_err(|error| error.moved(&text, self.line))?;
        Ok((text, query.into()))
    }

    /// `QUANTITY = N`.
    fn maximum(&self, rest: &str) -> Result<Statement, SyntaxError> {
        let Some((written, number)) = rest.rsplit_once('=') else {
            return Err(self.error_at("", "expected `=` and the maximum"));
        };
        let before_sign = &self.line[..self.line.len() - number.len() - 1];
        let value = self.constant(number)?;
        self.quantity(written.trim_end(), before_sign.trim_end(), Some(value))
    }

    /// A term without counters, with which the line ends.
    fn constant(&self, written: &str) -> Result<BigInt, SyntaxError> {
        let text = format!("*:{written}");
        let Quantity { term, .. } = Quantity::parse(&text, self.model, self.limits)
            .map_err(|error| error.moved(&text, self.line))?;
        if !term.coefficients.entries().is_empty() {
            return Err(self.error_at(written.trim_start(), "the maximum must be a number"));
        }
        Ok(term.constant)
    }

    /// `written` is the end of `up_to_end`, with which the line starts.
    fn quantity(
        &self,
        written: &str,
        up_to_end: &str,
        value: Option<BigInt>,
    ) -> Result<Statement, SyntaxError> {
        let text = self
            .dialect
            .query(written)
            .map_err(|error| error.moved(written, up_to_end))?;
        let quantity = Quantity::parse(&text, self.model, self.limits)
            .map_err(|error| error.moved(&text, up_to_end))?;
        Ok(Statement::Maximum {
            text,
            quantity,
            value,
        })
    }

    /// An error at the start of `rest`, with which the line ends.
    fn error_at(&self, rest: &str, cause: impl Into<String>) -> SyntaxError {
        SyntaxError::at(self.line, self.line.len() - rest.len(), cause)
    }
}
