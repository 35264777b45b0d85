//! Proofs that something is always reachable, or is not. These came with format 3.

use num_bigint::BigInt;
use serde::{Deserialize, Serialize};

use crate::{Argument, Case, Linear, Vector};

/// Steps that each prove a `Run`. A configuration is taken along them in turn.
pub type Path = Vec<usize>;

/// A proof that every reachable configuration leads to one of a few, its *home*.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
#[expect(missing_docs, reason = "each variant explains its fields")]
pub enum Home {
    /// `invariant` is a list of points. Each has a path to an earlier one, or an empty path if it is in the home.
    Listed { invariant: usize, paths: Vec<Path> },
    /// The markings at which a conflict-free part of a net comes to rest.
    NormalForms(NormalForms),
    /// The one configuration `state(point)`, which is the goal of `stages`.
    Ranked {
        state: usize,
        point: Vector,
        stages: Vec<Stage>,
    },
}

/// How the configurations of one state get closer to a goal.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Stage {
    /// The state.
    pub state: usize,
    /// A term over the counters.
    pub rank: Linear,
    /// Steps that each prove a `Run` from `state`: to an earlier stage, or a loop that lowers the rank.
    pub runs: Vec<usize>,
    /// Steps that each prove a `Run` from `state`, which is taken where it ends in the goal.
    pub finals: Vec<usize>,
    /// Shows that every reachable configuration meets the goal or can use a run. A run to an
    /// earlier stage that has no guard makes that needless.
    pub stuck: Option<Exclusion>,
}

/// A proof that no reachable configuration meets a target.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Exclusion {
    /// An invariant that is disjoint from the target.
    pub invariant: usize,
    /// Why it is.
    pub witnesses: Witnesses,
}

/// What shows an invariant to be disjoint from a target.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Witnesses {
    /// For an invariant of sets, or of formulas without arguments.
    Cases(Vec<Case>),
    /// For an invariant of pieces, of argued formulas or of clauses.
    Arguments(Vec<Argument>),
}

/// A *strategy* of transitions that never disable each other, and the *normal forms* to which it
/// takes the reachable markings.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct NormalForms {
    /// The state whose configurations are the markings. All others are helpers.
    pub state: usize,
    /// The rules of the strategy.
    pub strategy: Vec<usize>,
    /// One for each rule of the model.
    pub residuals: Vec<Residual>,
    /// The normal forms.
    pub markings: Vec<NormalForm>,
}

/// Firings of the strategy on both sides of a transition. What differs after them is all that the
/// transition can do to a normal form.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Residual {
    /// From the tokens that the transition takes.
    pub before: Vec<Firing>,
    /// From the tokens that it gives. For an initial rule, from its marking to a normal form.
    pub after: Vec<Firing>,
}

/// A transition of the strategy, fired once or more.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Firing {
    /// Its rule.
    pub rule: usize,
    /// How often it fires.
    pub times: BigInt,
}

/// A marking that enables no transition of the strategy.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct NormalForm {
    /// The marking.
    pub marking: Vector,
    /// For the residuals that apply here and need firings to reach a normal form, by increasing rule.
    pub successors: Vec<Successor>,
    /// It leads to an earlier normal form. It is empty if this one is in the home.
    pub path: Path,
}

/// The way from a normal form, through a residual, to the next normal form.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Successor {
    /// The rule of the residual.
    pub rule: usize,
    /// What the strategy fires after it.
    pub firings: Vec<Firing>,
}
