//! What is asked of a model.

use bvass_certificate::{Formula, Limits, Model, Node, Quantity, Query, Text};

use crate::{Error, SetForm};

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
}

/// What an engine is to find. A question has its text, and what that parses to.
#[derive(Clone)]
pub enum Goal {
    Reach(Text, Query),
    Maximum(Text, Quantity),
    Finite,
    /// The exact reachable set. It is the only goal of its problem.
    ExactSet(Wanted),
}

/// The goal of each question.
pub fn parse(model: &Model, questions: &[Question], limits: &Limits) -> Result<Vec<Goal>, Error> {
    let trimmed = |text: &str| Text(text.trim().to_owned());
    let goal = |question: &Question| {
        Ok(match question {
            Question::Reachable(text) => {
                Goal::Reach(trimmed(text), Query::parse(text, model, limits)?)
            }
            Question::Maximum(text) => {
                Goal::Maximum(trimmed(text), Quantity::parse(text, model, limits)?)
            }
            Question::Finite => Goal::Finite,
        })
    };
    questions.iter().map(goal).collect()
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
            Goal::Reach(_, query) => Some(query),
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
