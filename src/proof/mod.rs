//! Proof production: from what the searches find to the steps, cases and refutations of a certificate.

pub mod argue;
pub mod builder;
pub mod check;
pub mod derivation;
pub mod facts;
pub mod images;
pub mod inequalities;
pub mod linear_sets;
pub mod merge;
pub mod moves;
pub mod proof_builder;
pub mod runs;
pub mod spelling;
pub mod trim;
pub mod unwind;
