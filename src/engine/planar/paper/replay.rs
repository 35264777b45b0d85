//! Proving the period that a cycle at an ancestor gives a node: pump at the ancestor, and replay the path from it.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::engine::planar::{Cycle, Exploration, LinearSet, Origin};
use crate::math::Point;
use crate::ticks::Counted;

/// A copy of `node` that also has the displacement of `cycle`, which is natural, as a period.
pub fn pump_at_ancestor(
    exploration: &mut Exploration,
    node: usize,
    cycle: &Rc<Cycle>,
) -> Counted<usize> {
    let Some(path) = path_from_enabling(exploration, node, cycle)? else {
        return Ok(node);
    };
    let period = exploration.pool.list([cycle.displacement.clone()]);
    let copy_with_period = |exploration: &mut Exploration, old: usize, origin: Origin| {
        let set = exploration.nodes[old].set.clone();
        let periods = exploration
            .pool
            .sum(set.periods, period, exploration.ticker)?;
        Counted::Ok(exploration.push(LinearSet { periods, ..set }, origin))
    };
    let mut old = path[0];
    let pump = Origin::Pump {
        from: old,
        first: exploration.unpumped(old),
        cycle: cycle.clone(),
        offsets: [Point::ZERO].into(),
    };
    let mut new = copy_with_period(exploration, old, pump)?;
    for &child in &path[1..] {
        let origin = with_premise_replaced(exploration, child, old, new);
        new = copy_with_period(exploration, child, origin)?;
        old = child;
    }
    Ok(new)
}

/// The nodes from one whose base enables `cycle` down to `node`.
fn path_from_enabling(
    exploration: &Exploration,
    node: usize,
    cycle: &Cycle,
) -> Counted<Option<Vec<usize>>> {
    let state = exploration.source(&cycle.edges[0]);
    let mut child_of = FxHashMap::default();
    let mut pending = vec![node];
    loop {
        exploration.ticker.tick(2)?;
        let Some(next) = pending.pop() else {
            return Ok(None);
        };
        let set = &exploration.nodes[next].set;
        if set.state == state && set.base.at_least(&cycle.guard) {
            let path = std::iter::successors(Some(next), |at| child_of.get(at).copied());
            return Ok(Some(path.collect()));
        }
        let premises = match &exploration.nodes[next].origin {
            Origin::Rule { inputs, .. } => &inputs[..],
            Origin::Pump { from, .. } => std::slice::from_ref(from),
        };
        for &premise in premises {
            if *child_of.entry(premise).or_insert(next) == next {
                pending.push(premise);
            }
        }
    }
}

/// The origin of `node`, with `new` in place of its premise `old`.
fn with_premise_replaced(exploration: &Exploration, node: usize, old: usize, new: usize) -> Origin {
    let mut origin = exploration.nodes[node].origin.clone();
    match &mut origin {
        Origin::Rule { inputs, .. } => {
            for input in inputs {
                if *input == old {
                    *input = new;
                }
            }
        }
        Origin::Pump { from, first, .. } => {
            *from = new;
            *first = exploration.unpumped(new);
        }
    }
    origin
}
