//! Proof production: from what the searches find to the steps, cases and refutations of a certificate.

pub mod argue;
pub mod builder;
pub mod check;
pub mod clear;
pub mod derivation;
pub mod facts;
pub mod inequalities;
pub mod ledger;
pub mod merge;
pub mod moves;
pub mod target;
pub mod trim;
pub mod unwind;
