//! A query on a net may start with a minus, as in `-x + y > 0`, and clap would take that for flags.
//!
//! Its setting `allow_hyphen_values` would take every flag after a query for another query. So such
//! a query gets a mark in front, which its value parser removes.

use std::convert::Infallible;
use std::ffi::OsString;

use clap::{Arg, CommandFactory};

use super::arguments::Command;

/// No argument of a process can have this character.
const MARK: char = '\0';
/// A condition that starts with a term has one of these.
const COMPARISONS: [char; 6] = ['<', '>', '=', '≤', '≥', '≠'];

/// `arguments`, which start with the program's name, with a mark on each query that looks like a flag.
pub fn mark_queries(arguments: &[OsString]) -> Vec<OsString> {
    let mut marked = arguments.to_vec();
    let takes_queries = |name: &&OsString| *name == "query" || *name == "export";
    let Some(name) = arguments.get(1).filter(takes_queries) else {
        return marked;
    };
    let program = Command::command();
    let Some(command) = program.find_subcommand(name) else {
        return marked;
    };
    let mut has_model = false;
    let mut words = marked.iter_mut().skip(2);
    while let Some(word) = words.next() {
        let text = word.to_string_lossy().into_owned();
        let spells = |option: &Arg| spellings(option).any(|spelling| spelling == text);
        if options(command).any(spells) {
            // Its value.
            words.next();
        } else if text == "-" || !text.starts_with('-') {
            has_model = true;
        } else if has_model && text.contains(COMPARISONS) && !is_option(command, &text) {
            *word = format!("{MARK}{text}").into();
        }
    }
    marked
}

/// The value parser of a query.
pub fn unmarked(query: &str) -> Result<String, Infallible> {
    Ok(query.trim_start_matches(MARK).to_owned())
}

/// The flags of `command` that take a value.
fn options(command: &clap::Command) -> impl Iterator<Item = &Arg> {
    let arguments = command.get_arguments();
    arguments.filter(|argument| !argument.is_positional() && argument.get_action().takes_values())
}

fn spellings(option: &Arg) -> impl Iterator<Item = String> {
    let long = option.get_long().map(|name| format!("--{name}"));
    let short = option.get_short().map(|letter| format!("-{letter}"));
    long.into_iter().chain(short)
}

/// Whether `word` is a flag with its value, as `--cert=FILE` and `-o=FILE` are, or a misspelled one.
fn is_option(command: &clap::Command, word: &str) -> bool {
    let Some((name, _)) = word.split_once('=') else {
        return false;
    };
    if name.contains(char::is_whitespace) || name.contains(COMPARISONS) {
        return false;
    }
    let mut known = options(command).flat_map(spellings);
    name.starts_with("--") || known.any(|spelling| name.starts_with(&spelling))
}
