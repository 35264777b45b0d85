//! The `pruned` variant, which is not in the paper.
//!
//! The paper compares a node with its ancestors alone. `pruned` compares it with every expanded node, and a node
//! that a later one contains is *retired*: it is no longer a parent in an expansion. Whatever a dropped or retired
//! node would give, the larger one gives too.

use super::{Algorithm, Paper, Pending};
use crate::ticks::Counted;

impl Algorithm<'_, '_> {
    /// Whether to drop `pending` unprocessed: a parent has been retired, or an expanded node contains it.
    pub(super) fn prunes(&mut self, pending: &Pending) -> Counted<bool> {
        if self.variant != Paper::Pruned {
            return Ok(false);
        }
        let is_retired = |&parent: &usize| !self.known.is_live(self.exploration, parent);
        if pending.made_by.inputs.iter().any(is_retired) {
            return Ok(true);
        }
        Ok(self.known.find(self.exploration, &pending.set)?.is_some())
    }
}
