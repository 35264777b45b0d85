//! States with many loops that lower no counter. Each such loop is a period of every set there.
//!
//! Learning them one by one would start the search over for each, and test each against all sums of the others.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::engine::planar::{Edge, Exploration, LinearSet, Origin};
use crate::math::Point;
use crate::ticks::Counted;
use crate::tuning::best_first::LOOP_THINNING_TICKS;
use crate::tuning::planar::MANY_GENERATORS;

/// Pumps `node` with the natural loops of its state, if there are many.
pub fn take_all(exploration: &mut Exploration, mut node: usize) -> Counted<usize> {
    let system = exploration.system;
    let LinearSet { state, periods, .. } = exploration.nodes[node].set;
    let uses = &system.uses[state];
    if uses.len() <= MANY_GENERATORS.get() {
        return Ok(node);
    }
    let ticker = exploration.ticker;
    ticker.tick(uses.len() as u64)?;
    let mut loops = FxHashMap::default();
    for place in uses {
        let rule = &system.rules[place.rule];
        if rule.inputs.len() == 1 && rule.output == state && rule.displacement.is_natural() {
            loops.insert(&rule.displacement, place.rule);
        }
    }
    if loops.len() <= MANY_GENERATORS.get() {
        return Ok(node);
    }
    let pool = &mut exploration.pool;
    let of_loops = pool.list(loops.keys().copied().cloned());
    let all = pool.union(periods, of_loops);
    let thinned = pool.minimal_within(all, LOOP_THINNING_TICKS.get(), ticker)?;
    let mut wanted = pool[thinned].generators.clone();
    wanted.retain(|period| !pool[periods].generators.contains(period));

    let first = exploration.unpumped(node);
    for period in wanted {
        let set = exploration.nodes[node].set.clone();
        ticker.tick(exploration.pool[set.periods].generators.len() as u64)?;
        let edge = Edge::through(loops[&period], &[node], 0);
        let origin = Origin::Pump {
            from: node,
            first,
            cycle: Rc::new(exploration.cycle(vec![edge])),
            offsets: [Point::ZERO].into(),
        };
        let added = exploration.pool.list([period]);
        let periods = exploration.pool.union(set.periods, added);
        node = exploration.push(LinearSet { periods, ..set }, origin);
    }
    Ok(node)
}
