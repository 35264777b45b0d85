//! Reads the certificate's invariants.

use bvass_certificate::{Case, Formula, Invariant, Region, Text};

use crate::context::{Checked, Context, Set, same_count, wide};
use crate::{Fault, queries};

/// What an empty list takes: three words. Each invariant of sets has one list for every state.
const LIST_BYTES: u64 = 24;

/// An invariant that is well formed, but not yet known to be closed.
pub enum ReadInvariant<'a> {
    Sets(Union<'a>),
    /// One for each state.
    Formulas(Vec<Formula>),
}

/// The configurations that are in one of `sets`.
pub struct Union<'a> {
    pub sets: Vec<Set>,
    /// For each state, the numbers of its sets.
    pub by_state: Vec<Vec<usize>>,
    /// The closure witnesses.
    pub cases: &'a [Case],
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
        let read = match invariant {
            Invariant::Sets { sets, cases } => read_sets(context, sets, cases),
            Invariant::Formulas(texts) => read_formulas(context, texts),
            _ => Err(Fault::UnknownKind.into()),
        };
        invariants.push(read.map_err(|failure| failure.at(format!("invariant {number}")))?);
    }
    Ok(invariants)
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
    let states = context.model.states().len();
    context.keep_bytes(LIST_BYTES * wide(states))?;
    let mut by_state = vec![Vec::new(); states];
    for (number, set) in sets.iter().enumerate() {
        by_state[set.state].push(number);
    }
    Ok(ReadInvariant::Sets(Union {
        sets,
        by_state,
        cases,
    }))
}

/// There is one query for each state, in order, and it names that state or `*`.
fn read_formulas<'a>(context: &Context, texts: &[Text]) -> Checked<ReadInvariant<'a>> {
    same_count("formulas", context.model.states().len(), texts.len())?;
    let mut formulas = Vec::new();
    for (state, text) in texts.iter().enumerate() {
        let query = queries::query(context, text)?;
        context.same_state(state, query.state.unwrap_or(state))?;
        formulas.push(query.formula);
    }
    Ok(ReadInvariant::Formulas(formulas))
}
