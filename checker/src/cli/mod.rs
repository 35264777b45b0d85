//! The command line of `bvass-check`, which `bvass` shares. It is not part of the library interface.

mod arguments;
mod check;
mod exit;
mod files;
mod foreign;
mod output;
mod program;
pub mod render;
mod warnings;
pub mod watch;

pub use arguments::{Arguments, Demands, Expected, LimitFlags, bytes, seconds};
pub use check::{Verdict, check, inconclusive, options, parse_query, verify_watched};
pub use exit::{Error, Exit, finish};
pub use files::{
    Console, is_standard, note, opening_word, read_bytes, read_model, read_text, shown, within_size,
};
pub use foreign::foreign_format;
pub use output::{check_output, write};
pub use program::main;
pub use render::{JSON_VERSION, checks_text, claim_text, piece_json, vector_json};
pub use warnings::{warn_about, warnings};
