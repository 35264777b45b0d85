//! The answers that the library returns.

use bvass_certificate::BigInt;

use crate::{Derivation, Error};

/// The answer to a [`Question`](crate::Question). All but `Unknown` have passed the checker.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Answer {
    /// This derives a configuration that meets the query.
    Reachable(Derivation),
    /// No reachable configuration meets the query or, for a quantity, is in its state.
    Unreachable,
    /// The largest value.
    Maximum(BigInt),
    /// The quantity has no largest value.
    Unbounded,
    /// Whether the reachable set is finite.
    Finite(bool),
    /// No search found an answer within the limits.
    Unknown,
    /// Every reachable configuration leads to one that meets the query.
    AlwaysReachable,
    /// This derives a configuration that leads to none that meets the query.
    NotAlwaysReachable(Derivation),
}

/// A way of finding answers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Technique {
    /// Exploring the exact reachable set.
    Exploration,
    /// A directed search for a derivation.
    DirectedSearch,
    /// The state equation, with its linear and modular invariants, and traps.
    StateEquation,
    /// z3's engine for Horn clauses.
    HornClauses,
    /// A certificate or invariant that the caller gave.
    Given,
    /// Seeded walks, at random and towards the target. For a maximum, with the state equation.
    Walks,
    /// Explicit-state search through all reachable configurations.
    Listing,
    /// For a maximum, queries about ever greater values, by any of the other techniques.
    Queries,
    /// The markings at which a conflict-free part of a net comes to rest.
    NormalForms,
    /// A linear rank that some run lowers wherever the query is not met.
    Ranks,
}

/// Answers, and one certificate for all that are known.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Answers {
    /// For each question, its answer.
    pub answers: Vec<Answer>,
    /// For each question, what found the answer.
    pub techniques: Vec<Option<Technique>>,
    /// The bytes of the certificate, unless every answer is unknown.
    pub certificate: Option<Vec<u8>>,
    /// Checking the certificate needs z3.
    pub needs_solver: bool,
    /// Each search, and the limit or obstacle that ended it if one did.
    pub tried: Vec<(Technique, Option<Error>)>,
}

impl Answers {
    /// The limit that ended a search, if one did. A time limit or a cancellation is preferred to
    /// the memory limit, which may have ended only one search.
    pub(crate) fn limit(&self) -> Option<&Error> {
        let failures = self
            .tried
            .iter()
            .filter_map(|(_, failure)| failure.as_ref());
        let limits = failures.filter(|failure| failure.is_limit());
        limits.min_by_key(|limit| **limit == Error::Memory)
    }

    /// No answer to any of `count` questions.
    #[doc(hidden)]
    pub fn unknown(count: usize, tried: Vec<(Technique, Option<Error>)>) -> Answers {
        Answers {
            answers: vec![Answer::Unknown; count],
            techniques: vec![None; count],
            certificate: None,
            needs_solver: false,
            tried,
        }
    }
}
