//! The core: the proof rules, and all else that a check by witnesses needs.
//!
//! It uses neither [`solver`](crate::solver) nor [`cli`](crate::cli), and it has no input or output.
//!
//! | module | job |
//! |---|---|
//! | [`steps`], [`pieces`], [`induction`] | what is reachable: one function for each proof step |
//! | [`invariants`], [`claims`], [`queries`], [`obligations`] | what must be shown of each invariant, for the claims to hold |
//! | [`always`] | the claims that something is always reachable or is not, and the homes that they rest on |
//! | [`images`], [`pairs`] | the images of an invariant under the rules |
//! | [`witness`], [`parts`], [`points`], [`target`] | those obligations, by the cases of format 1 |
//! | [`argued`], [`argument`], [`placement`] | the same, by the arguments of format 2 |
//! | [`clauses`] | the same, by the hints and lemmas of format 3 |
//! | [`refutation`], [`condition`] | branch-and-cut proofs, which cases and arguments use |
//! | [`assumed`], [`circuit`] | whether a formula closes a branch, at the cost of what has changed since the last one |
//! | [`context`], [`options`] | the tables of the certificate, arithmetic, and the limits on both |
//! | [`require`], [`verdict`], [`words`] | what the caller demands, and what it is told |

mod always;
mod argued;
mod argument;
mod assumed;
mod circuit;
pub mod claims;
pub mod clauses;
mod condition;
pub mod context;
pub mod images;
mod induction;
pub mod invariants;
pub mod obligations;
pub mod options;
mod pairs;
pub mod parts;
pub mod pieces;
mod placement;
mod points;
mod queries;
pub mod refutation;
pub mod require;
pub mod steps;
mod target;
pub mod verdict;
pub mod witness;
mod words;
