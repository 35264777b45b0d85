//! Reads the queries and quantities that a certificate spells out.

use bvass_certificate::{Formula, Node, Quantity, SyntaxError, Text};

use crate::core::context::{Checked, Context, WORD_BYTES, full_words, term_words};
use crate::{Failure, Fault, Limit, Query};

/// About what an atom takes beside its coefficients: its constant, its entry in the formula, and its nodes.
const ATOM_BYTES: u64 = 256;

/// What a connective takes.
const NODE_BYTES: u64 = 3 * WORD_BYTES;

/// The query of a claim.
pub fn query(context: &Context, text: &Text) -> Checked<Query> {
    if !context.certificate.extended {
        return basic_query(context, text);
    }
    let query =
        Query::parse(&text.0, context.written, &context.options.limits).map_err(unreadable)?;
    keep(context, &query.formula)?;
    Ok(query)
}

/// A query without the extended language, as a formula of an invariant is.
pub fn basic_query(context: &Context, Text(text): &Text) -> Checked<Query> {
    let query =
        Query::parse_basic(text, context.written, &context.options.limits).map_err(unreadable)?;
    keep(context, &query.formula)?;
    Ok(query)
}

/// Accounts for a formula that stays in memory.
pub fn keep(context: &Context, formula: &Formula) -> Checked {
    // A short text can stand for a long formula: `p()` has two atoms for each counter.
    for atom in formula.atoms() {
        context.keep_bytes(ATOM_BYTES)?;
        context.keep(&atom.coefficients)?;
    }
    if context.certificate.extended {
        // An abbreviation repeats its atoms.
        keep_nodes(context, formula)?;
    }
    Ok(())
}

/// Accounts for all parts of a formula that has no text of its own, whose length would bound them.
pub fn keep_copy(context: &Context, formula: &Formula) -> Checked {
    for atom in formula.atoms() {
        context.keep_bytes(ATOM_BYTES)?;
        context.keep_term(atom)?;
    }
    for (dividend, modulus) in formula.remainders() {
        context.keep_bytes(ATOM_BYTES + WORD_BYTES * full_words(modulus))?;
        context.keep_term(dividend)?;
    }
    keep_nodes(context, formula)
}

/// Accounts for the nodes of a formula. A long atom counts wherever it occurs, since SMT-LIB spells it out each time.
fn keep_nodes(context: &Context, formula: &Formula) -> Checked {
    let atom_words = Vec::from_iter(formula.atoms().map(term_words));
    for node in formula.nodes() {
        context.keep_bytes(match node {
            Node::Atom(atom) => NODE_BYTES.max(WORD_BYTES * atom_words[*atom]),
            _ => NODE_BYTES,
        })?;
    }
    Ok(())
}

/// Accounts for the conjunctive normal form of a formula, which has a copy of an atom wherever it occurs.
pub fn keep_cnf(context: &Context, formula: &Formula) -> Checked {
    let atoms = Vec::from_iter(formula.atoms());
    for node in formula.nodes() {
        context.keep_bytes(ATOM_BYTES)?;
        if let Node::Atom(atom) = node {
            context.keep_term(atoms[*atom])?;
        }
    }
    Ok(())
}

/// The quantity of a claim.
pub fn quantity(context: &Context, Text(text): &Text) -> Checked<Quantity> {
    let limits = &context.options.limits;
    let quantity = Quantity::parse(text, context.written, limits).map_err(unreadable)?;
    context.keep(&quantity.term.coefficients)?;
    Ok(quantity)
}

/// A text past a limit may be right, so only other faults reject the certificate.
fn unreadable(error: SyntaxError) -> Failure {
    if error.past_limit {
        Limit::Input(format!("a query is {}", error.cause)).into()
    } else {
        Fault::Syntax(error).into()
    }
}
