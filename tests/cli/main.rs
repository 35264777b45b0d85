//! End-to-end tests through the two programs.

mod documents;
mod manual;
mod nets;
mod query;
mod solve;
mod support;
