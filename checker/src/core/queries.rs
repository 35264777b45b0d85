//! Reads the queries and quantities that a certificate spells out.

use bvass_certificate::{Quantity, SyntaxError, Text};

use crate::core::context::{Checked, Context};
use crate::{Failure, Fault, Limit, Query};

/// About what an atom takes beside its coefficients: its constant, its entry in the formula, and its nodes.
const ATOM_BYTES: u64 = 256;

pub fn query(context: &Context, Text(text): &Text) -> Checked<Query> {
    let query = Query::parse(text, context.model, &context.options.limits).map_err(unreadable)?;
    // A short text can stand for a long formula: `p()` has two atoms for each counter.
    for atom in query.formula.atoms() {
        context.keep_bytes(ATOM_BYTES)?;
        context.keep(&atom.coefficients)?;
    }
    Ok(query)
}

pub fn quantity(context: &Context, Text(text): &Text) -> Checked<Quantity> {
    let limits = &context.options.limits;
    let quantity = Quantity::parse(text, context.model, limits).map_err(unreadable)?;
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
