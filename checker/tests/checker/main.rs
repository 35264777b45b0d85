//! The checker's tests. They use no code of the explorer: certificates are written by hand, or are golden files.

mod claims;
mod closure;
mod command;
mod golden;
mod limits;
mod mutation;
mod refutation;
mod require;
mod steps;
mod support;
mod worker;
