//! The contents of a certificate. Nothing here is believed until a checker has been through it.
//!
//! `Per(P)` is the set of all finite sums of vectors in `P`. A *combination* is a [`Vector`] indexed by
//! [`Certificate::periods`]: how often each period is taken. The order of fields and variants is the
//! file format, so new variants go last.

use num_bigint::BigInt;
use serde::{Deserialize, Deserializer, Serialize};

use crate::{
    Argument, Clauses, Digest, Home, Induction, Lemma, Linear, Path, Piece, Placement, Stage,
    Vector, Witnesses,
};

/// Claims about one model, and their proof.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Certificate {
    /// The [digest](crate::Model::digest) of the model.
    pub model: Digest,
    /// What is claimed.
    pub claims: Vec<Claim>,
    /// Every period that the proof mentions.
    pub periods: Vec<Vector>,
    /// Sets of periods, as increasing indices into `periods`.
    pub period_sets: Vec<Vec<usize>>,
    /// Periods that are sums of other periods.
    pub members: Vec<Member>,
    /// The exploration DAG. Each step proves one fact from earlier ones.
    pub steps: Vec<Step>,
    /// Inductive invariants.
    pub invariants: Vec<Invariant>,
    /// Format 3. The steps and invariants are about the *split* model, which has further states and
    /// rules in place of each rule with more than two inputs. The claims are about the model itself.
    ///
    /// Older formats end before this field, so only [`encode`](Self::encode) writes it and those below, and serde does not.
    #[serde(skip)]
    pub split: bool,
    /// Format 3. The queries of the claims may use `->`, `enabled`, `deadlock` and `exactly`.
    #[serde(skip)]
    pub extended: bool,
    /// Format 3. Configurations to one of which every reachable configuration leads.
    #[serde(skip)]
    pub homes: Vec<Home>,
}

/// A query or quantity, in the query language.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Text(pub String);

impl<'de> Deserialize<'de> for Text {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        // Borrowing first means that a forged length allocates nothing.
        <&str>::deserialize(deserializer).map(|text| Text(text.to_owned()))
    }
}

/// One claim. A `fact` indexes the steps, and an `invariant` the invariants.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
#[expect(missing_docs, reason = "each variant explains its fields")]
pub enum Claim {
    /// The invariant's sets or pieces are the reachable set: `facts` proves each of them reachable, in order.
    ExactSet { invariant: usize, facts: Vec<usize> },
    /// The base of `fact` meets `query`.
    Reachable { query: Text, fact: usize },
    /// The invariant misses `query`, as `cases` show.
    Unreachable {
        query: Text,
        invariant: usize,
        cases: Vec<Case>,
    },
    /// `quantity` is `value` at the base of `fact`, and never more in the invariant, as `cases` show.
    Maximum {
        quantity: Text,
        value: BigInt,
        fact: usize,
        invariant: usize,
        cases: Vec<Case>,
    },
    /// A period of `fact` raises `quantity`.
    Unbounded { quantity: Text, fact: usize },
    /// The invariant has no periods, so finitely many configurations are reachable.
    Finite { invariant: usize },
    /// `fact` has a non-zero period, so infinitely many configurations are reachable.
    Infinite { fact: usize },
    /// Format 2. The invariant, which is one with arguments, misses `query`, as `arguments` show.
    ArguedUnreachable {
        query: Text,
        invariant: usize,
        arguments: Vec<Argument>,
    },
    /// Format 2. `quantity` is `value` at the base of `fact`, and never more in such an invariant.
    ArguedMaximum {
        quantity: Text,
        value: BigInt,
        fact: usize,
        invariant: usize,
        arguments: Vec<Argument>,
    },
    /// Format 2. In such an invariant the counters never add up to more than `bound`.
    ArguedFinite {
        invariant: usize,
        bound: BigInt,
        arguments: Vec<Argument>,
    },
    /// Format 3. `query` is always reachable: each configuration of `home` has a path to one that meets it.
    AlwaysReachable {
        query: Text,
        home: usize,
        paths: Vec<Path>,
    },
    /// Format 3. `query` is always reachable, as the goal of `stages`.
    RankedAlwaysReachable { query: Text, stages: Vec<Stage> },
    /// Format 3. `query` is not always reachable. The invariant `future` holds all that the base of
    /// `fact` leads to, and misses `query`, as `witnesses` show.
    NotAlwaysReachable {
        query: Text,
        fact: usize,
        future: Box<Invariant>,
        witnesses: Witnesses,
    },
}

/// A period is in `Per` of a period set.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Member {
    /// The period set.
    pub set: usize,
    /// The period.
    pub period: usize,
    /// The combination of the set that equals the period.
    pub sum: Vector,
}

/// A proof step. It gives `Set(q, b, P)`, "all of `q(b + Per(P))` is reachable", or `Run(p, q, g, d)`,
/// "if `p(x)` is reachable and `x >= g`, it leads to `q(x + d)`". An `offset` is a combination.
/// In format 2 it may give a reachable [`Piece`], and a `Set` serves wherever a piece is needed.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
#[expect(missing_docs, reason = "each variant explains its fields")]
pub enum Step {
    /// A `Set`: `rule` applied to one `Set` per input, moved by `offset`.
    Apply {
        rule: usize,
        inputs: Vec<usize>,
        offset: Vector,
    },
    /// A `Run`: `rule` with input `open` left open, and the base of a `Set` for each other input.
    Edge {
        rule: usize,
        open: usize,
        others: Vec<usize>,
    },
    /// A `Run`: `first`, then `second`.
    Then { first: usize, second: usize },
    /// A `Run`: the cycle `run`, `times` times.
    Repeat { run: usize, times: BigInt },
    /// A `Set`: `set` moved along `run`.
    Follow { set: usize, run: usize },
    /// A `Set`: `set` with one more `period`, which is `offset` plus the displacement of the cycle `run`.
    Pump {
        set: usize,
        run: usize,
        offset: Vector,
        period: usize,
    },
    /// A `Set`: the part of `set` that starts at `offset` and has the period set `periods`.
    Subset {
        set: usize,
        offset: Vector,
        periods: usize,
    },
    /// Format 2. A piece: all that `rule` makes from one piece per input.
    Image { rule: usize, inputs: Vec<usize> },
    /// Format 2. A piece: all that the cycle `run`, taken once or more, makes from `piece`.
    Iterate { piece: usize, run: usize },
    /// Format 2. `piece`, which `argument` shows to lie inside the union of the pieces `from`.
    Cover {
        piece: Box<Piece>,
        from: Vec<usize>,
        argument: Box<Argument>,
    },
    /// Format 2. Like `Cover`, for a `Set`.
    CoverSet {
        region: Box<Region>,
        from: Vec<usize>,
        argument: Box<Argument>,
    },
    /// Format 3. Several pieces at once, by induction. Only `Select` can use this fact.
    Induct(Box<Induction>),
    /// Format 3. Piece number `piece` of those that the step `induction` proves.
    Select { induction: usize, piece: usize },
}

/// The configurations `state(base + Per(periods))` that have no negative counter.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Region {
    /// The state.
    pub state: usize,
    /// The base.
    pub base: Vector,
    /// The period set.
    pub periods: usize,
}

/// A set of configurations that every rule preserves. It contains all that is reachable.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
#[expect(missing_docs, reason = "each variant explains its fields")]
pub enum Invariant {
    /// The union of `sets`. Each of the `cases`, the closure witnesses, lies inside that union.
    Sets { sets: Vec<Region>, cases: Vec<Case> },
    /// One query per state, in order. Only a solver can check this kind.
    Formulas(Vec<Text>),
    /// Format 2. The union of `pieces`, with an argument for each image that is not blocked.
    Pieces {
        pieces: Vec<Piece>,
        arguments: Vec<Argument>,
    },
    /// Format 2. One query per state, in order, with an argument for each rule.
    ArguedFormulas {
        formulas: Vec<Text>,
        arguments: Vec<Argument>,
    },
    /// Format 3. Clauses about linear terms. A rule needs a witness only for those that it puts at risk.
    Clauses(Box<Clauses>),
}

/// A lemma: `region` is safe, that is, inside the invariant or (in a claim) disjoint from the target.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Case {
    /// What is safe.
    pub region: Region,
    /// Why.
    pub reason: Reason,
}

/// Why a region `v + Per(G)` is safe. Each part that a reason names must be safe already.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
#[expect(missing_docs, reason = "each variant explains its fields")]
pub enum Reason {
    /// It starts at the combination `offset` in safe region number `of`, and stays inside it.
    Inside { of: usize, offset: Vector },
    /// Its parts are `v + Per(keep)`, and `v + g + Per(G)` for each period `g` outside the period set `keep`.
    Peel { keep: usize },
    /// Its parts start at `v + i * period` for `i < times`, with `multiple = times * period` in place of `period`.
    Stride {
        period: usize,
        times: usize,
        multiple: usize,
    },
    /// A counter is negative until `period` is taken `times` times. Its part is `v + times * period + Per(G)`.
    Skip { period: usize, times: BigInt },
    /// Integer arithmetic shows that it misses the target.
    Refute(Vec<Move>),
}

/// One move of a refutation. A term `t` stands for `t >= 0`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Move {
    /// Assume the term. Once that branch is closed, assume its complement instead.
    Split(Linear),
    /// Add up positive multiples of known terms, divide by the coefficients' common divisor, and round down.
    Cut(Vec<(BigInt, Linear)>),
    /// End the branch: its last term is absurd, or its terms make the target false.
    Close,
    /// Format 2, in an [`Argument`]. End the branch: its point is that of a safe piece at these counts.
    Inside {
        /// The piece's position among the safe ones.
        piece: usize,
        /// A term for each of its counts.
        counts: Vec<Linear>,
    },
    /// Format 3, in an [`Induction`]. End the branch: a rule makes its point from points of safe pieces.
    Derive {
        /// The rule.
        rule: usize,
        /// A point for each of its inputs.
        inputs: Vec<Placement>,
    },
    /// Format 3. One more clause that holds. An [`Argument`] about [`Clauses`] has only these moves.
    Lemma(Box<Lemma>),
}
