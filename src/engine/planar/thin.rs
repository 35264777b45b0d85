//! Dropping the nodes that several others contain together.

use super::Exploration;
use super::known::Known;
use super::witness::Prover;
use crate::math::periodic::Periods;
use crate::ticks::Counted;
use crate::tuning::planar::COVER_SPLITS;

/// Drops the nodes of `state` that are found to lie inside the others.
pub fn thin(exploration: &mut Exploration, known: &mut Known, state: usize) -> Counted {
    let nodes = &known.by_state[state];
    let is_point = |&node: &usize| exploration.nodes[node].set.periods == Periods::NONE;
    if nodes.len() < 2 || nodes.iter().all(is_point) {
        return Ok(());
    }
    known.retire_if(exploration, state, |exploration, others, set| {
        Prover::default().is_inside(exploration, others, set, COVER_SPLITS.get())
    })
}
