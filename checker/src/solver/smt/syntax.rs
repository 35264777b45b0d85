//! Small pieces of SMT-LIB.

use bvass_certificate::smt_join;

/// The condition that says nothing.
pub const TRUE: &str = "true";

/// The conjunction of `conditions`.
pub fn all(conditions: impl IntoIterator<Item = String>) -> String {
    smt_join("and", TRUE, conditions)
}

pub fn sum(terms: impl IntoIterator<Item = String>) -> String {
    smt_join("+", "0", terms)
}

/// Each of `terms` is at least 0.
pub fn natural<'a>(terms: impl IntoIterator<Item = &'a String>) -> String {
    all(terms.into_iter().map(|term| format!("(>= {term} 0)")))
}

/// The name of a question's unknown.
pub fn unknown(number: usize) -> String {
    format!("n{number}")
}

/// Declares this many unknowns.
pub fn declarations(unknowns: usize) -> String {
    (0..unknowns)
        .map(|number| format!("(declare-const n{number} Int)"))
        .collect()
}
