//! Sets with linear constraints, and arguments about them. These are what format 2 adds.

use num_bigint::BigInt;
use serde::{Deserialize, Serialize};

use crate::{Linear, Move, Vector};

/// The configurations `state(base + n[0] * generators[0] + n[1] * generators[1] + ...)` that have no
/// negative counter, for all integer *counts* `n` that meet the constraints.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Piece {
    /// The state.
    pub state: usize,
    /// The point where every count is 0. It need not be in the piece.
    pub base: Vector,
    /// What each count adds. Entries may have any sign, and a generator may be zero.
    pub generators: Vec<Vector>,
    /// Terms over the counts, each of which must be at least 0.
    pub constraints: Vec<Linear>,
}

/// A proof by cases about all points of a piece, or of a formula.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Argument {
    /// Further variables, numbered after those of the point.
    pub quotients: Vec<Quotient>,
    /// The cases.
    pub moves: Vec<Move>,
}

/// The variable `floor(dividend / modulus)`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Quotient {
    /// A term over earlier variables.
    pub dividend: Linear,
    /// It is positive.
    pub modulus: BigInt,
}
