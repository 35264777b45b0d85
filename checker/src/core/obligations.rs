//! What must be shown about an invariant, by its witnesses or by z3.

use std::ops::Range;

use bvass_certificate::{Argument, Case};

use crate::core::context::{Checked, Context, ensure, wide};
use crate::core::invariants::ReadInvariant;
use crate::{Fault, Query};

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
    /// For an invariant of sets, or of formulas without arguments.
    Cases(&'a [Case]),
    /// For an invariant of pieces, of argued formulas or of clauses.
    Arguments(&'a [Argument]),
}

impl<'a> Witnesses<'a> {
    /// Those that a certificate has in a field of its own.
    pub fn of(written: &'a bvass_certificate::Witnesses) -> Checked<Self> {
        match written {
            bvass_certificate::Witnesses::Cases(cases) => Ok(Witnesses::Cases(cases)),
            bvass_certificate::Witnesses::Arguments(arguments) => {
                Ok(Witnesses::Arguments(arguments))
            }
            _ => Err(Fault::UnknownKind.into()),
        }
    }
}

impl<'a> Obligation<'a> {
    /// That `invariant` is closed.
    pub fn closed(name: String, invariant: &'a ReadInvariant<'a>) -> Self {
        Obligation {
            name,
            invariant,
            aim: Aim::Closed,
        }
    }

    /// That `invariant` misses `target`. The witnesses must be of the invariant's kind.
    pub fn misses(
        name: String,
        invariant: &'a ReadInvariant<'a>,
        target: Query,
        witnesses: Witnesses<'a>,
    ) -> Checked<Self> {
        let has_arguments = matches!(witnesses, Witnesses::Arguments(_));
        ensure(invariant.is_argued() == has_arguments, || {
            Fault::UnknownKind
        })?;
        Ok(Obligation {
            name,
            invariant,
            aim: Aim::Misses {
                target: target.into(),
                witnesses,
            },
        })
    }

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
