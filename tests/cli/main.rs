//! End-to-end tests through the two programs.

mod dialects;
mod documents;
mod engines;
mod exit_codes;
mod export;
mod format_3;
mod formulas;
mod gates;
mod labels;
mod large;
mod limits;
mod lola;
mod manual;
mod messages;
mod net_queries;
mod nets;
mod outputs;
mod pieces_shown;
mod properties;
mod query;
mod released;
mod sizes;
mod solve;
mod support;
mod text_formats;
mod transcript;
