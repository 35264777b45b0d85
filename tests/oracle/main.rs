//! Random systems against a brute-force oracle, which shares no code with the explorer.

mod always;
mod bitset;
mod bounds;
mod conditions;
mod counts;
mod grammars;
mod large_constants;
mod nets;
mod pieces;
mod properties;
mod questions;
mod sets;
mod simplify;
mod system;
mod wide_rules;
mod workflows;
