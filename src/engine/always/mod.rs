//! The engines that answer whether a query is always reachable (AG EF). Such a question is an *aim*.
//!
//! Each engine reduces it to reachability queries about a few configurations, and [puts those](search) to the other engines.

mod dead_ends;
pub mod graph;
mod legs;
mod listed;
pub mod normal;
mod ranks;
mod search;

use bvass_certificate::{Model, Query, Vector};
pub use dead_ends::DeadEnds;
pub use listed::Listed;
pub use normal::NormalForms;
pub use ranks::Ranks;

use crate::model::evaluate::holds;
use crate::model::goal::speaks_of;
use crate::proof::derivation::Derivation;

/// A state, and a value for each counter.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Configuration {
    state: usize,
    counters: Vector,
}

impl Configuration {
    /// The one that `derivation` ends in.
    fn of(derivation: &Derivation) -> Configuration {
        let last = derivation.conclusion();
        Configuration {
            state: last.state,
            counters: last.counters.clone(),
        }
    }

    fn meets(&self, model: &Model, query: &Query) -> bool {
        speaks_of(model, query.state, self.state)
            && holds(&query.formula, model.counters().len(), &self.counters)
    }
}
