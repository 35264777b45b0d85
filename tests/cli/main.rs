//! End-to-end tests through the two programs.

mod documents;
mod exit_codes;
mod formulas;
mod gates;
mod large;
mod limits;
mod manual;
mod messages;
mod nets;
mod pieces_shown;
mod query;
mod solve;
mod support;
