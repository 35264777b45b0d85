//! Questions as the checker reads them, and the claims that answer them.

use std::collections::HashMap;

use bvass_certificate::{BigInt, Quantity, Query};
use bvass_checker::{Proved, Statement};

use crate::frontend::net::Outcome;
use crate::model::goal::whole_state;
use crate::{Limits, Model, Question};

/// A question, and what it means apart from its spelling.
pub struct Asked {
    pub question: Question,
    meaning: Meaning,
}

#[derive(PartialEq, Eq, Hash)]
enum Meaning {
    Reachable(Query),
    AlwaysReachable(Query),
    Maximum(Quantity),
    Finite,
}

/// A question with an answer, as a requirement or a claim gives it.
pub struct Stated {
    pub asked: Asked,
    pub outcome: Outcome,
}

/// The claims of a verified certificate, by the question that each answers.
pub struct ClaimIndex<'a> {
    model: &'a Model,
    claims: HashMap<Meaning, Answered>,
}

pub struct Answered {
    /// The position of the first claim about the question.
    pub claim: usize,
    pub outcome: Outcome,
}

impl Asked {
    /// An error is the query parser's message.
    pub fn parse(question: &Question, model: &Model, limits: &Limits) -> Result<Asked, String> {
        let meaning = match question {
            Question::Reachable(text) => Query::parse(text, model, limits).map(Meaning::Reachable),
            Question::AlwaysReachable(text) => {
                Query::parse(text, model, limits).map(Meaning::AlwaysReachable)
            }
            Question::Maximum(text) => Quantity::parse(text, model, limits).map(Meaning::Maximum),
            Question::Finite => Ok(Meaning::Finite),
        };
        Ok(Asked {
            question: question.clone(),
            meaning: meaning.map_err(|error| error.cause)?,
        })
    }

    /// Whether `query`, which was read from `text`, is reachable.
    pub fn reachable(text: &str, query: Query) -> Asked {
        Asked {
            question: Question::Reachable(text.to_owned()),
            meaning: Meaning::Reachable(query),
        }
    }
}

impl Stated {
    pub fn by(statement: &Statement) -> Stated {
        match statement {
            Statement::Answer {
                text,
                query,
                reachable,
                ..
            } => Stated::answer(text, query, *reachable),
            Statement::AlwaysReachable {
                text,
                query,
                always,
                ..
            } => Stated::always(text, query, *always),
            Statement::Maximum {
                text,
                quantity,
                value,
                ..
            } => Stated::maximum(text, quantity, value),
            Statement::Finite(finite) => Stated::finite(*finite),
            _ => unreachable!("the checker is of this release"),
        }
    }

    /// `None` for an exact set, which answers no question by itself.
    pub fn of(claim: &Proved) -> Option<Stated> {
        Some(match claim {
            Proved::Answer {
                text,
                query,
                reachable,
                ..
            } => Stated::answer(text, query, *reachable),
            Proved::AlwaysReachable {
                text,
                query,
                always,
                ..
            } => Stated::always(text, query, *always),
            Proved::Maximum {
                text,
                quantity,
                value,
                ..
            } => Stated::maximum(text, quantity, value),
            Proved::Finite(finite) => Stated::finite(*finite),
            _ => return None,
        })
    }

    fn answer(text: &str, query: &Query, reachable: bool) -> Stated {
        Stated {
            asked: Asked::reachable(text, query.clone()),
            outcome: if reachable {
                Outcome::Reachable
            } else {
                Outcome::Unreachable
            },
        }
    }

    fn always(text: &str, query: &Query, always: bool) -> Stated {
        Stated {
            asked: Asked {
                question: Question::AlwaysReachable(text.to_owned()),
                meaning: Meaning::AlwaysReachable(query.clone()),
            },
            outcome: if always {
                Outcome::AlwaysReachable
            } else {
                Outcome::NotAlwaysReachable
            },
        }
    }

    fn maximum(text: &str, quantity: &Quantity, value: &Option<BigInt>) -> Stated {
        Stated {
            asked: Asked {
                question: Question::Maximum(text.to_owned()),
                meaning: Meaning::Maximum(quantity.clone()),
            },
            outcome: value.clone().map_or(Outcome::Unbounded, Outcome::Maximum),
        }
    }

    fn finite(finite: bool) -> Stated {
        Stated {
            asked: Asked {
                question: Question::Finite,
                meaning: Meaning::Finite,
            },
            outcome: Outcome::Finite(finite),
        }
    }
}

impl<'a> ClaimIndex<'a> {
    pub fn of(model: &'a Model, proved: &[Proved]) -> Self {
        let mut claims = HashMap::new();
        for (claim, proved) in proved.iter().enumerate() {
            if let Some(Stated { asked, outcome }) = Stated::of(proved) {
                let answered = Answered { claim, outcome };
                claims.entry(asked.meaning).or_insert(answered);
            }
        }
        ClaimIndex { model, claims }
    }

    /// The claim about this very question. A quantity has no maximum if its state is claimed unreachable.
    pub(super) fn answer_to(&self, asked: &Asked) -> Option<&Answered> {
        self.claims.get(&asked.meaning).or_else(|| {
            let Meaning::Maximum(quantity) = &asked.meaning else {
                return None;
            };
            let in_state = Meaning::Reachable(whole_state(self.model, quantity.state));
            let answered = self.claims.get(&in_state)?;
            (answered.outcome == Outcome::Unreachable).then_some(answered)
        })
    }
}
