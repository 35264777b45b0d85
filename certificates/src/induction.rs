//! Proofs by well-founded induction on a linear rank. These came with format 3.

use serde::{Deserialize, Serialize};

use crate::{Argument, Linear, Piece};

/// A proof that all of `pieces` are reachable, by induction on their ranks.
///
/// The *safe* pieces of each argument are those of `from` and then those of `pieces`, in order.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Induction {
    /// Earlier steps, each of which proves a piece reachable.
    pub from: Vec<usize>,
    /// What the induction proves.
    pub pieces: Vec<RankedPiece>,
}

/// One of the pieces that an [`Induction`] proves reachable.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct RankedPiece {
    /// The piece.
    pub piece: Piece,
    /// A term over its counts. A point may rest only on points whose rank is natural and lower.
    pub rank: Linear,
    /// Cases, in each of which its point is in a safe piece, or is derived from points that are.
    pub argument: Argument,
}

/// The point of a safe piece at some counts.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Placement {
    /// The piece's position among the safe ones.
    pub piece: usize,
    /// A term for each of its counts.
    pub counts: Vec<Linear>,
}
