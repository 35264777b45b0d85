//! What a claim is: models, queries, certificates, and their bytes. This crate is trusted.
//!
//! ```
//! use bvass_certificate::{Limits, Model, Query};
//!
//! let limits = Limits::default();
//! let model = Model::parse("-> t (1, 0)\nt, t -> t (0, 1)", &limits)?;
//! let query = Query::parse("t: x != y + 1", &model, &limits)?;
//! assert_eq!(query.state, model.state("t"));
//! # Ok::<(), bvass_certificate::SyntaxError>(())
//! ```
#![deny(
    clippy::as_conversions,
    clippy::unwrap_used,
    clippy::expect_used,
    clippy::panic
)]

mod certificate;
mod clauses;
mod cnf;
mod encoding;
mod formula;
mod induction;
mod lexer;
mod limits;
mod model;
mod piece;
mod progress;
mod query;
mod smt;
pub mod text;
mod vector;
mod version;

pub use certificate::{
    Case, Certificate, Claim, Invariant, Member, Move, Reason, Region, Step, Text,
};
pub use clauses::{Bound, Clauses, Hints, Inference, Lemma};
#[doc(hidden)]
pub use cnf::{Cnf, Literal};
pub use encoding::{DecodeError, Digest};
pub use formula::{Formula, Node};
pub use induction::{Induction, Placement, RankedPiece};
pub use limits::Limits;
pub use model::{Model, Rule};
pub use num_bigint::BigInt;
pub use piece::{Argument, Piece, Quotient};
pub use progress::{
    Exclusion, Firing, Home, NormalForm, NormalForms, Path, Residual, Stage, Successor, Witnesses,
};
pub use query::{Quantity, Query};
pub use smt::{smt_integer, smt_join};
pub use text::SyntaxError;
pub use vector::{Linear, Vector};
pub use version::FORMAT_VERSION;
