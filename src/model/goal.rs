//! What is asked of a model.

use std::ops::Range;

use bvass_certificate::{Formula, Model, Node, Quantity, Query, Text};

use super::show::written_out;
use crate::{Error, Options, SetForm};

/// A question about a model.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Question {
    /// Is a configuration reachable that meets this query, such as `r(7, 8)` or `*: x > y`?
    Reachable(String),
    /// What is the largest reachable value of this quantity, such as `r: x + y`?
    Maximum(String),
    /// Are only finitely many configurations reachable?
    Finite,
    /// Does every reachable configuration lead to one that meets this query? In CTL, that is `AG EF`.
    AlwaysReachable(String),
}

/// What an engine is to find. A question has its text, and what that parses to.
///
/// The text is without the extended query language, so it means the same in every form of the model.
#[derive(Clone)]
pub enum Goal {
    Reach(Text, Query),
    Maximum(Text, Quantity),
    Finite,
    /// Whether the query is always reachable, and the slots of the goals that it is asked together with.
    Always(Text, Query, Range<usize>),
    /// The exact reachable set. It is the only goal of its problem.
    ExactSet(Wanted),
}

/// Questions, as goals.
pub struct Asked {
    pub goals: Vec<Goal>,
    /// For each goal, its query as it was asked, if that has the extended language and a certificate may too.
    pub spellings: Vec<Option<Text>>,
}

/// The goal of each question.
pub fn parse(model: &Model, questions: &[Question], options: &Options) -> Result<Asked, Error> {
    let limits = &options.limits;
    let trimmed = |text: &str| Text(text.trim().to_owned());
    let mut conjunctions = Vec::from_iter((0..questions.len()).map(|slot| slot..slot + 1));
    for conjunction in &options.conjunctions {
        conjunctions[conjunction.clone()].fill(conjunction.clone());
    }
    let mut goals = Vec::new();
    let mut spellings = Vec::new();
    for (question, conjunction) in questions.iter().zip(conjunctions) {
        let mut spelling = None;
        let mut read = |text: &str| -> Result<(Text, Query), Error> {
            if let Ok(query) = Query::parse_basic(text, model, limits) {
                return Ok((trimmed(text), query));
            }
            let query = Query::parse(text, model, limits)?;
            spelling = options.allows_format(3).then(|| trimmed(text));
            Ok((written_out(model, &query), query))
        };
        goals.push(match question {
            Question::Reachable(text) => {
                let (text, query) = read(text)?;
                Goal::Reach(text, query)
            }
            Question::AlwaysReachable(text) => {
                let (text, query) = read(text)?;
                Goal::Always(text, query, conjunction)
            }
            Question::Maximum(text) => {
                Goal::Maximum(trimmed(text), Quantity::parse(text, model, limits)?)
            }
            Question::Finite => Goal::Finite,
        });
        spellings.push(spelling);
    }
    Ok(Asked { goals, spellings })
}

/// A question whether a query is always reachable, and its position among the goals.
#[derive(Clone, Copy)]
pub struct Aim<'a> {
    pub slot: usize,
    pub text: &'a Text,
    pub query: &'a Query,
    /// If one goal in these slots is refuted, no answer to the others is needed. They include its own.
    pub conjunction: &'a Range<usize>,
}

/// The questions among `goals` whether a query is always reachable.
pub fn aims(goals: &[Goal]) -> impl Iterator<Item = Aim<'_>> {
    goals
        .iter()
        .enumerate()
        .filter_map(|(slot, goal)| match goal {
            Goal::Always(text, query, conjunction) => Some(Aim {
                slot,
                text,
                query,
                conjunction,
            }),
            _ => None,
        })
}

/// A reachability question, and its position among the goals.
#[derive(Clone, Copy)]
pub struct Target<'a> {
    pub slot: usize,
    pub text: &'a Text,
    pub query: &'a Query,
}

impl Goal {
    /// This goal, which is at `slot`, if it is a reachability question.
    pub fn target(&self, slot: usize) -> Option<Target<'_>> {
        match self {
            Goal::Reach(text, query) => Some(Target { slot, text, query }),
            _ => None,
        }
    }

    /// The query that it is about, if it has one.
    pub fn query(&self) -> Option<&Query> {
        match self {
            Goal::Reach(_, query) | Goal::Always(_, query, _) => Some(query),
            _ => None,
        }
    }
}

/// The reachability questions among `goals`.
pub fn targets(goals: &[Goal]) -> impl Iterator<Item = Target<'_>> {
    let numbered = goals.iter().enumerate();
    numbered.filter_map(|(slot, goal)| goal.target(slot))
}

/// Whether a query or quantity about `scope`, one state or all, speaks of `state` in `model`.
///
/// None speaks of the sum states of a split model.
pub fn speaks_of(model: &Model, scope: Option<usize>, state: usize) -> bool {
    model.scope(scope).contains(&state)
}

/// Whether a formula of an invariant that is written for `scope`, one state or all, applies to `state`.
pub fn in_scope(scope: Option<usize>, state: usize) -> bool {
    scope.is_none_or(|only| only == state)
}

/// The query that every configuration in `state`, or in any, meets.
pub fn whole_state(model: &Model, state: Option<usize>) -> Query {
    let mut formula = Formula::new(model.counters().len());
    formula.push(Node::Constant(true));
    Query::new(state, formula)
}

/// Which form of the set a caller can use.
#[doc(hidden)]
#[derive(Clone, Copy, PartialEq)]
pub enum Wanted {
    ListOnly,
    /// A list wherever one can be had, even if pieces come sooner.
    ListIfPossible,
    /// Whichever comes first.
    Either,
    /// Whichever has the shortest certificate, unless it comes much later.
    Shortest,
}

impl From<SetForm> for Wanted {
    fn from(form: SetForm) -> Wanted {
        match form {
            SetForm::List => Wanted::ListIfPossible,
            SetForm::Shortest => Wanted::Shortest,
        }
    }
}
