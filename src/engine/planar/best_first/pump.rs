//! Giving a new node its periods: first from the library, then from its ancestors.

use std::rc::Rc;

use super::library::Library;
use crate::engine::planar::accelerate::Iterable;
use crate::engine::planar::{Cycle, Exploration};
use crate::math::Point;
use crate::math::periodic::Spread;
use crate::ticks::Counted;
use crate::tuning::best_first::{CYCLES_PER_NODE, PUMP_TICKS};

/// The pumping of one node.
pub struct Pumping<'a, 'e> {
    exploration: &'a mut Exploration<'e>,
    library: &'a mut Library,
    component_of: &'a [usize],
    /// The tick at which it stops short.
    until: u64,
}

impl<'a, 'e> Pumping<'a, 'e> {
    pub fn new(
        exploration: &'a mut Exploration<'e>,
        library: &'a mut Library,
        component_of: &'a [usize],
    ) -> Self {
        let until = exploration.ticker.ticks() + PUMP_TICKS.get();
        Pumping {
            exploration,
            library,
            component_of,
            until,
        }
    }

    /// Returns the pumped node. The first node of a state has no ancestor there to look for.
    pub fn pump(mut self, node: usize, is_first: bool) -> Counted<usize> {
        let set = &self.exploration.nodes[node].set;
        let cycles = self.library.cycles_at(set.state).iter();
        let taken = Vec::from_iter(
            cycles
                .filter(|known| is_enabled(&known.cycle, &set.base))
                .cloned(),
        );
        let node = self.exploration.accelerate(node, &taken, self.until)?;
        self.library.ancestry.earn();
        if is_first {
            return Ok(node);
        }
        self.enrich(node, taken)
    }

    /// Pumps `node` with the cycles from its nearest ancestors, together with those `taken` already.
    fn enrich(&mut self, mut node: usize, mut taken: Vec<Iterable>) -> Counted<usize> {
        let ancestry = &mut self.library.ancestry;
        let cycles = ancestry.cycles(
            self.exploration,
            node,
            self.component_of,
            CYCLES_PER_NODE.get(),
        )?;
        for cycle in cycles {
            let cycle = Rc::new(cycle);
            let iterable = Iterable::new(cycle.clone());
            let Some(grown) = self.exploration.accelerate_once(node, &iterable)? else {
                continue;
            };
            // Other cycles are sums of elementary ones, and as periods would only multiply the kinds of set.
            let is_elementary = self.exploration.is_elementary(&cycle);
            let base = &self.exploration.nodes[node].set.base;
            if (is_elementary && is_enabled(&cycle, base)) || self.spread(grown) > self.spread(node)
            {
                taken.push(iterable);
                node = self.exploration.accelerate(grown, &taken, self.until)?;
                self.library.add(self.exploration, &cycle, is_elementary)?;
            }
        }
        Ok(node)
    }

    fn spread(&self, node: usize) -> Spread {
        let periods = self.exploration.nodes[node].set.periods;
        self.exploration.pool[periods].breadth.spread
    }
}

/// Whether `cycle` can be taken from `base`, once periods have made up for what it lowers.
fn is_enabled(cycle: &Cycle, base: &Point) -> bool {
    (base + &cycle.displacement.deficit()).at_least(&cycle.guard)
}
