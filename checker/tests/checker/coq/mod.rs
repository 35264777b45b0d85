//! The checker that is extracted from Coq, held against `bvass-check --closure witness`.
//!
//! These tests are ignored unless `checker/coq/compare` runs them, since they need that program.

mod command;
mod files;
mod mutants;
mod programs;
mod questions;

pub use programs::second_opinion;
