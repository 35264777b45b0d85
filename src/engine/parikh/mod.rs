//! The model as a context-free grammar.

mod grammar;
mod heaviest;
mod invariant;
mod lattice;
