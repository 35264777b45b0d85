//! The second proof of each invariant, by z3. It rests on the [core](crate::core), which does not know of it.
//!
//! [`smt`] writes the obligations as formulas, with or without z3 in the build. [`prover`] asks z3 about
//! them, and the other modules run z3 in a process that can be stopped.

#[cfg(feature = "z3")]
pub mod decide;
pub mod launch;
#[cfg(feature = "z3")]
pub mod processes;
#[cfg_attr(not(feature = "z3"), path = "absent.rs")]
mod prover;
pub(crate) mod smt;
#[cfg(feature = "z3")]
pub mod worker;

pub(crate) use prover::Prover;
