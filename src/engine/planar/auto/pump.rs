//! Giving a new node its periods: first from the library, then from its ancestors as the policy says.

use std::rc::Rc;

use super::library::Library;
use super::policy::Policy;
use crate::engine::planar::accelerate::Iterable;
use crate::engine::planar::{Cycle, Exploration};
use crate::math::periodic::Spread;
use crate::math::{Point, Rays};
use crate::ticks::Counted;

/// Cycles that a rich node takes from its ancestors. Farther ones are mostly sums of the nearest.
const RICH_CYCLES: usize = 4;
/// A lean node takes a cycle from its ancestors once it has come round this often. By then a better one has had its chance.
const LEAN_ROUNDS: usize = 3;
/// Ticks that pumping one node may take, so that the search gets to its next pause. Stopping short only loses periods.
const PUMP_TICKS: u64 = 200_000;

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
        let until = exploration.ticker.ticks() + PUMP_TICKS;
        Pumping {
            exploration,
            library,
            component_of,
            until,
        }
    }

    /// Returns the pumped node. The first node of a state has no ancestor there to look for.
    pub fn pump(mut self, node: usize, policy: Policy, is_first: bool) -> Counted<usize> {
        let set = &self.exploration.nodes[node].set;
        let shelf = self.library.shelf(policy, set.state).iter();
        let taken = Vec::from_iter(
            shelf
                .filter(|known| is_enabled(&known.cycle, &set.base))
                .cloned(),
        );
        let node = self.exploration.accelerate(node, &taken, self.until)?;
        self.library.ancestry.earn(policy);
        match policy {
            _ if is_first => Ok(node),
            Policy::Rich => self.enrich(node, taken),
            Policy::Lean => self.widen(node),
        }
    }

    /// Pumps `node` with the cycles from its nearest ancestors, together with those `taken` already.
    fn enrich(&mut self, mut node: usize, mut taken: Vec<Iterable>) -> Counted<usize> {
        let ancestry = &mut self.library.ancestry;
        let cycles = ancestry.cycles(
            self.exploration,
            node,
            self.component_of,
            RICH_CYCLES,
            |_| true,
        )?;
        for cycle in cycles {
            let cycle = Rc::new(cycle);
            let iterable = Iterable::new(cycle.clone());
            let Some(grown) = self.exploration.accelerate_once(node, &iterable)? else {
                continue;
            };
            self.library.offer(self.exploration, &cycle, Policy::Rich)?;
            // Other cycles are sums of elementary ones, and as periods would only multiply the kinds of set.
            let is_elementary = self.exploration.is_elementary(&cycle);
            let base = &self.exploration.nodes[node].set.base;
            if (is_elementary && is_enabled(&cycle, base)) || self.spread(grown) > self.spread(node)
            {
                taken.push(iterable);
                node = self.exploration.accelerate(grown, &taken, self.until)?;
                self.library
                    .add_useful(self.exploration, &cycle, is_elementary)?;
            }
        }
        Ok(node)
    }

    fn spread(&self, node: usize) -> Spread {
        let periods = self.exploration.nodes[node].set.periods;
        self.exploration.pool[periods].breadth.spread
    }

    /// Pumps `node` with a cycle from its ancestors that widens its cone in a way that the known cycles do not.
    fn widen(&mut self, node: usize) -> Counted<usize> {
        let exploration = &*self.exploration;
        let Library {
            rays: Some(known),
            ancestry,
            ..
        } = self.library
        else {
            return Ok(node);
        };
        let periods = &exploration.pool[exploration.nodes[node].set.periods];
        if ancestry.is_in_debt() && periods.rank() == 2 {
            return Ok(node);
        }
        let own = periods.extremal_generators();
        let wanted = |displacement: &Point| widens(displacement, own, known);
        let mut found =
            ancestry.cycles(exploration, node, self.component_of, LEAN_ROUNDS, wanted)?;
        if found.len() < LEAN_ROUNDS {
            return Ok(node);
        }
        let nearest = Rc::new(found.swap_remove(0));
        self.library.offer(exploration, &nearest, Policy::Lean)?;
        self.exploration
            .accelerate(node, &[Iterable::new(nearest)], self.until)
    }
}

/// Whether `cycle` can be taken from `base`, once periods have made up for what it lowers.
fn is_enabled(cycle: &Cycle, base: &Point) -> bool {
    (base + &cycle.displacement.deficit()).at_least(&cycle.guard)
}

/// Whether `displacement` widens a node's `own` cone, and is not strictly inside the cone of the `known` cycles.
fn widens(displacement: &Point, own: Option<Rays<&Point>>, known: &Rays<Point>) -> bool {
    let is_interior = known.flattest.determinant(displacement).is_positive()
        && displacement.determinant(&known.steepest).is_positive();
    let Some(own) = own else {
        return displacement.is_natural() && !is_interior;
    };
    let is_flatter = displacement.determinant(own.flattest).is_positive();
    let is_steeper = own.steepest.determinant(displacement).is_positive();
    if displacement.is_natural() {
        return (is_flatter || is_steeper) && !is_interior;
    }
    // With the node's periods, a cycle that lowers a counter reaches an axis.
    (is_steeper && displacement.x.is_negative() && !known.steepest.x.is_zero())
        || (is_flatter && displacement.y.is_negative() && !known.flattest.y.is_zero())
}
