//! What a check can conclude.

use bvass_certificate::{DecodeError, Piece, Quantity, SyntaxError};

use crate::{BigInt, Digest, Query, Unmet, Vector};

/// The configurations `state(base + any sum of the periods)`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct LinearSet {
    /// The state.
    pub state: usize,
    /// The base.
    pub base: Vector,
    /// The periods.
    pub periods: Vec<Vector>,
}

/// A true statement about the model.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Proved {
    /// The reachable configurations are exactly these.
    ExactSet(Vec<LinearSet>),
    /// The answer to a query.
    #[non_exhaustive]
    Answer {
        /// The query as the certificate spells it.
        text: String,
        /// The query as it was read.
        query: Box<Query>,
        /// Whether a reachable configuration meets it.
        reachable: bool,
        /// The state and counters of one that does.
        example: Option<(usize, Vector)>,
    },
    /// The largest value of a quantity among the reachable configurations.
    #[non_exhaustive]
    Maximum {
        /// The quantity as the certificate spells it.
        text: String,
        /// The quantity as it was read.
        quantity: Quantity,
        /// Its largest value, or `None` if it is unbounded.
        value: Option<BigInt>,
    },
    /// Whether finitely many configurations are reachable.
    Finite(bool),
    /// The reachable configurations are exactly those of these pieces.
    ExactPieces(Vec<Piece>),
    /// Whether every reachable configuration leads to one that meets a query.
    #[non_exhaustive]
    AlwaysReachable {
        /// The query as the certificate spells it.
        text: String,
        /// The query as it was read.
        query: Box<Query>,
        /// Whether every one does.
        always: bool,
        /// The state and counters of a reachable configuration that does not.
        counterexample: Option<(usize, Vector)>,
    },
}

/// A successful check.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Verified {
    /// What was proved. There is at least one claim.
    pub claims: Vec<Proved>,
    /// The hash of the model's canonical form.
    pub model: Digest,
    /// The hash of the certificate file.
    pub certificate: Digest,
    /// How many steps of the exploration DAG were checked.
    pub steps: usize,
    /// How many times an invariant had to be closed, or to miss a target.
    pub obligations: usize,
    /// How many of those the witnesses proved.
    pub by_witness: usize,
    /// How many of those z3 proved.
    pub by_z3: usize,
    /// The version of z3. It is `None` in a build without z3, and if a
    /// [solver program](crate::Options::solver_program) was not needed.
    pub z3_version: Option<String>,
}

/// Why nothing was proved.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[expect(clippy::exhaustive_enums, reason = "these are the verdicts")]
pub enum Failure {
    /// The certificate is not a proof of what was asked.
    #[error("rejected: {0}")]
    Rejected(Box<Rejection>),
    /// The check could not finish. The certificate may be right or wrong.
    #[error("inconclusive: {0}")]
    Inconclusive(#[from] Limit),
}

/// What is wrong with a certificate, and where.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{place}{fault}{}", .escape.as_ref().map_or_else(String::new, |escape| format!("\nz3 adds: {escape}")))]
#[non_exhaustive]
pub struct Rejection {
    /// The step, case, claim or obligation, as a prefix such as `step 3 (pump): `.
    pub place: String,
    /// The condition that fails.
    pub fault: Fault,
    /// What z3 found, after the witnesses had failed.
    pub escape: Option<String>,
}

impl From<Fault> for Failure {
    fn from(fault: Fault) -> Self {
        Failure::Rejected(Box::new(Rejection {
            place: String::new(),
            fault,
            escape: None,
        }))
    }
}

impl Failure {
    /// Says where a rejection happened.
    #[must_use]
    pub fn at(mut self, place: impl std::fmt::Display) -> Failure {
        if let Failure::Rejected(rejection) = &mut self {
            rejection.place = format!("{place}: {}", rejection.place);
        }
        self
    }
}

/// A condition that a certificate fails. Each variant's message is its documentation.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[expect(missing_docs)]
pub enum Fault {
    #[error(transparent)]
    Decode(DecodeError),
    #[error("the certificate is for the model with hash {0}, not for this one")]
    OtherModel(Digest),
    #[error("the certificate claims nothing")]
    NoClaim,
    #[error("the certificate does not answer the question asked")]
    OtherQuestion,
    #[error("the certificate gives the opposite answer")]
    OppositeAnswer,
    #[error("this checker does not know this kind of entry, or not in this place")]
    UnknownKind,
    #[error("the query does not parse: {0}")]
    Syntax(SyntaxError),
    #[error("there is no {0} {1} at this point")]
    Missing(&'static str, usize),
    #[error("a period set is not in increasing order")]
    Unsorted,
    #[error("expected {expected} {what}, found {found}")]
    Count {
        what: &'static str,
        expected: usize,
        found: usize,
    },
    #[error("expected state {expected}, found {found}")]
    State { expected: String, found: String },
    #[error("expected {expected}, found {found}")]
    Unequal { expected: String, found: String },
    #[error("{found} is not at least {least}")]
    TooSmall { least: String, found: String },
    #[error("period {0} is not in the period set")]
    ForeignPeriod(usize),
    #[error("period {0} is taken a negative number of times")]
    NegativeCoefficient(usize),
    #[error("period {0} is not shown to be a sum of the larger set's periods")]
    NotAMember(usize),
    #[error("a count or multiplier is not positive")]
    NotPositive,
    #[error("no counter stays negative over the skipped part")]
    NotSkippable,
    #[error("{0} is not shown to be inside the invariant")]
    NotClosed(String),
    #[error("{0} is not shown to miss the target")]
    NotClear(String),
    #[error("{0} is outside the invariant")]
    Escapes(String),
    #[error("{0} is in the invariant and meets the target")]
    MeetsTarget(String),
    #[error("a cut uses a term that is not known")]
    UnknownTerm,
    #[error("a branch is closed without a contradiction")]
    NoContradiction,
    #[error("the moves do not end with the last branch")]
    Unbalanced,
    #[error("set {0} of the invariant is not the set that its fact proves reachable")]
    NotReached(usize),
    #[error("{0} does not meet the claim")]
    MissesClaim(String),
    #[error("no period of the fact grows")]
    NoGrowth,
    #[error("the invariant has periods")]
    NotFinite,
    #[error("{0}")]
    Unmet(Unmet),
    #[error("the requirements were read for another model")]
    RequiredOfOtherModel,
    #[error("{0}")]
    OutOfScope(String),
    #[error("constraint {0} of the safe piece is not shown to hold")]
    ConstraintNotShown(usize),
    #[error("the counter {0} is not shown to be that of the safe piece")]
    CounterNotShown(String),
    #[error("the counter {0} of the placed point is not shown to be natural")]
    NaturalNotShown(String),
    #[error("the counter {0} is not shown to be what the rule makes from its inputs")]
    SumNotShown(String),
    #[error("the rank of the placed point is not shown to be natural")]
    RankNotNatural,
    #[error("the rank of the placed point is not shown to be lower")]
    RankNotLower,
    #[error("the fact is in a sum state, which only the split model has")]
    InSumState,
    #[error("the split model cannot show whether something is always reachable")]
    Split,
    #[error("{0} does not come earlier in the list")]
    NotEarlier(String),
    #[error("a {0} is repeated, out of order or not needed")]
    Unordered(&'static str),
    #[error("the loop of step {0} does not lower the rank")]
    LoopKeepsRank(usize),
    #[error("nothing shows that no configuration is stuck")]
    MayBeStuck,
    #[error("{0} has no place in a net with normal forms")]
    NotANet(String),
    #[error("the strategy needs the counter {0}, which something else lowers")]
    Conflict(String),
    #[error("it is no normal form, since it enables rule {0} of the strategy")]
    NotNormal(usize),
    #[error("{0} is not among the normal forms")]
    NotListed(String),
    #[error("the offset of a state is not natural")]
    NegativeOffset,
    #[error("more than one bound of clause {0} may still hold")]
    NotUnit(usize),
    #[error("the hints end without a conflict")]
    NoConflict,
    #[error("clause {0} need not hold at the sum of the rule's inputs")]
    NotAdditive(usize),
    #[error("the sum is not shown to be negative at every natural point")]
    SumNotAbsurd,
    #[error("bound {0} is not that literal of the target's clause")]
    OtherLiteral(usize),
    #[error("the lemmas do not end with the empty clause")]
    NoEmptyClause,
    #[error("clauses cannot be shown to miss a target with `mod`")]
    TargetWithRemainders,
    #[error("z3 finds that it does not follow from what its witness names")]
    NotImplied,
}

/// What stopped a check. Each variant's message is its documentation.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[expect(missing_docs)]
pub enum Limit {
    #[error("the time limit was reached (--timeout)")]
    Time,
    #[error("the check was cancelled")]
    Cancelled,
    #[error("the check needs more work than allowed (--max-work)")]
    Work,
    #[error("the facts need more memory than allowed (--max-fact-bytes)")]
    Memory,
    #[error("an integer is larger than allowed (--max-integer-bits)")]
    IntegerBits,
    #[error("{0}")]
    Input(String),
    #[error("z3 gave no answer ({0}); `--closure witness` checks sets without a solver")]
    Solver(String),
    #[error(
        "z3 reached the time limit (--timeout); `--closure witness` checks sets without a solver"
    )]
    SolverTime,
    #[error("this checker was built without z3")]
    NoSolver,
    #[error("an invariant given by formulas has no witnesses, so only z3 can check it")]
    NeedsSolver,
    #[error(
        "z3 reached the memory limit (--memory-limit); `--closure witness` checks sets without a solver"
    )]
    SolverMemory,
    #[error(
        "z3 finds that the image of {0} is not blocked, while the checker finds that it is; \
         one of them has a bug"
    )]
    Disagreement(String),
}
