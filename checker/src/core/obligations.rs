//! What must be shown about an invariant, by its witnesses or by z3.

use std::ops::Range;

use bvass_certificate::{Argument, Case};

use crate::Query;
use crate::core::context::{Checked, Context, wide};
use crate::core::invariants::ReadInvariant;

/// A statement about an invariant, on which the claims rest.
pub struct Obligation<'a> {
    /// The invariant or claim that it comes from, for messages.
    pub name: String,
    pub invariant: &'a ReadInvariant<'a>,
    pub aim: Aim<'a>,
}

/// What is to be shown of an invariant.
pub enum Aim<'a> {
    /// Every rule leads from the invariant into it. By induction on derivations, it then holds all that is reachable.
    Closed,
    /// No configuration of the invariant meets `target`.
    Misses {
        target: Box<Query>,
        witnesses: Witnesses<'a>,
    },
}

/// What a claim offers to show that an invariant misses its target.
#[derive(Clone, Copy)]
pub enum Witnesses<'a> {
    /// For an invariant of format 1.
    Cases(&'a [Case]),
    /// For an invariant of format 2.
    Arguments(&'a [Argument]),
}

impl Obligation<'_> {
    /// Whether it can be checked without a solver.
    pub fn has_witnesses(&self) -> bool {
        !matches!(
            self.invariant,
            ReadInvariant::Formulas {
                arguments: None,
                ..
            }
        )
    }
}

/// The states that `query` speaks of.
pub fn scope(context: &Context, query: &Query) -> Checked<Range<usize>> {
    let states = context.model.scope(query.state);
    context.spend(wide(states.len()))?;
    Ok(states)
}
