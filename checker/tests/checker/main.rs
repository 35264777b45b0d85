//! The checker's tests. They use no code of the explorer: certificates are written by hand, or are golden files.

mod argued_claims;
mod arguments;
mod claims;
mod closure;
mod command;
mod coq;
mod costs;
mod examples;
mod golden;
mod induction;
mod inputs;
mod limits;
mod mutation;
mod oracle;
mod piece_limits;
mod pieces;
mod points;
mod refutation;
mod require;
mod shapes;
mod sharing;
mod splitting;
mod steps;
mod support;
mod worker;
