//! Proof production: from what the searches find to the steps, cases and refutations of a certificate.

pub mod builder;
pub mod lift;
