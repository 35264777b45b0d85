//! Reads the certificate's invariants.

use std::collections::HashMap;
use std::rc::Rc;

use bvass_certificate::{Argument, Case, Formula, Invariant, Piece, Region, Text};

use crate::Fault;
use crate::core::clauses::ReadClauses;
use crate::core::context::{Checked, Context, LIST_BYTES, Set, same_count, wide};
use crate::core::points::Points;
use crate::core::{pieces, queries};

/// An invariant that is well formed, but not yet known to be closed.
pub enum ReadInvariant<'a> {
    Sets(Union<'a>),
    Pieces(Mosaic<'a>),
    Formulas {
        /// One for each state.
        formulas: Vec<Rc<Formula>>,
        /// The closure witnesses, which format 1 does not have.
        arguments: Option<&'a [Argument]>,
    },
    Clauses(ReadClauses<'a>),
}

/// The configurations that are in one of `sets`.
pub struct Union<'a> {
    pub sets: Vec<Set>,
    /// For each state, the numbers of its sets.
    pub by_state: Vec<Vec<usize>>,
    /// The closure witnesses.
    pub cases: &'a [Case],
    /// The sets on machine integers, if they are small points.
    pub points: Option<Points>,
}

/// The configurations that are in one of `pieces`.
pub struct Mosaic<'a> {
    pub pieces: Vec<&'a Piece>,
    /// For each state, the numbers of its pieces.
    pub by_state: Vec<Vec<usize>>,
    /// The closure witnesses.
    pub arguments: &'a [Argument],
}

impl ReadInvariant<'_> {
    /// Whether its witnesses are arguments, as those of a claim about it must then be.
    pub fn is_argued(&self) -> bool {
        match self {
            ReadInvariant::Sets(_) => false,
            ReadInvariant::Pieces(_) | ReadInvariant::Clauses(_) => true,
            ReadInvariant::Formulas { arguments, .. } => arguments.is_some(),
        }
    }
}

impl Union<'_> {
    pub fn sets_in(&self, state: usize) -> impl Iterator<Item = &Set> {
        self.by_state[state]
            .iter()
            .map(|&number| &self.sets[number])
    }
}

/// All of the certificate's invariants, in order.
pub fn read<'a>(context: &Context<'a>) -> Checked<Vec<ReadInvariant<'a>>> {
    let mut invariants = Vec::new();
    for (number, invariant) in context.certificate.invariants.iter().enumerate() {
        let read = read_one(context, invariant);
        invariants.push(read.map_err(|failure| failure.at(format!("invariant {number}")))?);
    }
    Ok(invariants)
}

/// An invariant of the context's model.
pub fn read_one<'a>(context: &Context, invariant: &'a Invariant) -> Checked<ReadInvariant<'a>> {
    match invariant {
        Invariant::Sets { sets, cases } => read_sets(context, sets, cases),
        Invariant::Formulas(texts) => read_formulas(context, texts, None),
        Invariant::Pieces { pieces, arguments } => read_pieces(context, pieces, arguments),
        Invariant::ArguedFormulas {
            formulas,
            arguments,
        } => read_formulas(context, formulas, Some(arguments)),
        Invariant::Clauses(clauses) => {
            ReadClauses::read(context, clauses).map(ReadInvariant::Clauses)
        }
        _ => Err(Fault::UnknownKind.into()),
    }
}

fn read_sets<'a>(
    context: &Context,
    regions: &[Region],
    cases: &'a [Case],
) -> Checked<ReadInvariant<'a>> {
    let mut sets = Vec::new();
    for region in regions {
        sets.push(context.set(region)?);
    }
    let by_state = by_state(context, sets.iter().map(|set| set.state))?;
    Ok(ReadInvariant::Sets(Union {
        points: Points::of(&sets),
        sets,
        by_state,
        cases,
    }))
}

fn read_pieces<'a>(
    context: &Context,
    listed: &'a [Piece],
    arguments: &'a [Argument],
) -> Checked<ReadInvariant<'a>> {
    for piece in listed {
        pieces::well_formed(context, piece)?;
    }
    Ok(ReadInvariant::Pieces(Mosaic {
        pieces: listed.iter().collect(),
        by_state: by_state(context, listed.iter().map(|piece| piece.state))?,
        arguments,
    }))
}

/// For each state of the model, where it occurs in `states`.
fn by_state(context: &Context, states: impl Iterator<Item = usize>) -> Checked<Vec<Vec<usize>>> {
    let count = context.model.states().len();
    context.keep_bytes(LIST_BYTES * wide(count))?;
    let mut positions = vec![Vec::new(); count];
    for (position, state) in states.enumerate() {
        positions[state].push(position);
    }
    Ok(positions)
}

/// There is one query for each state, in order, and it names that state or `*`.
fn read_formulas<'a>(
    context: &Context,
    texts: &[Text],
    arguments: Option<&'a [Argument]>,
) -> Checked<ReadInvariant<'a>> {
    same_count("formulas", context.model.states().len(), texts.len())?;
    let mut formulas = Vec::new();
    // A net has a state for many of its transitions, and most have the same text.
    let mut read: HashMap<&str, Rc<Formula>> = HashMap::new();
    for (state, text @ Text(spelling)) in texts.iter().enumerate() {
        if let Some(formula) = read.get(spelling.as_str()) {
            formulas.push(formula.clone());
            continue;
        }
        let query = queries::basic_query(context, text)?;
        context.same_state(state, query.state.unwrap_or(state))?;
        let formula = Rc::new(query.formula);
        if query.state.is_none() {
            read.insert(spelling, formula.clone());
        }
        formulas.push(formula);
    }
    Ok(ReadInvariant::Formulas {
        formulas,
        arguments,
    })
}
