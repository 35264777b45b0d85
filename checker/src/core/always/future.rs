//! The obligations of a claim that something is not always reachable. They are about a future model.

use bvass_certificate::Invariant;

use super::Configuration;
use crate::Query;
use crate::core::context::{Checked, Context, LIST_BYTES, WORD_BYTES, wide, words};
use crate::core::invariants;
use crate::core::obligations::{Obligation, Witnesses};

/// About what one word of a displacement takes in a model.
const DISPLACEMENT_BYTES: u64 = 5 * WORD_BYTES;

/// `invariant` is to hold all that `start` leads to, and to miss `target`.
pub struct Future<'a> {
    pub(super) name: String,
    pub(super) start: Configuration,
    pub(super) invariant: &'a Invariant,
    pub(super) target: Query,
    pub(super) witnesses: Witnesses<'a>,
}

impl Future<'_> {
    /// Gives `prove` the future model and the two obligations about it. Only one such model is in memory at a time.
    pub fn pose(
        &self,
        context: &Context,
        prove: impl FnOnce(&Context, &[Obligation]) -> Checked,
    ) -> Checked {
        context.briefly(|| {
            keep_future_model(context)?;
            let model = context.model.future(self.start.state, &self.start.counters);
            let context = &context.about(&model);
            let name = &self.name;
            let placed = |failure: crate::Failure| failure.at(name);
            let invariant = invariants::read_one(context, self.invariant).map_err(placed)?;
            let closed = Obligation::closed(format!("{name}: its future"), &invariant);
            let misses = Obligation::misses(
                name.clone(),
                &invariant,
                self.target.clone(),
                self.witnesses,
            );
            prove(context, &[closed, misses.map_err(placed)?])
        })
    }
}

/// Accounts for a future model, before it is made. It has each rule once for each input, and perhaps a copy.
fn keep_future_model(context: &Context) -> Checked {
    let model = context.model;
    let names = model.counters().chain(model.states());
    context.keep_bytes(names.map(|name| LIST_BYTES + wide(name.len())).sum())?;
    for rule in model.rules() {
        let inputs = wide(rule.inputs.len());
        let label = wide(rule.label.as_ref().map_or(0, String::len));
        let bytes = label + WORD_BYTES * inputs + DISPLACEMENT_BYTES * words(&rule.displacement);
        context.keep_bytes(bytes.saturating_mul(inputs + 1))?;
    }
    Ok(())
}
