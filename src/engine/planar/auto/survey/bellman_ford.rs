//! The outermost cycles of a component. If each link weighs its distance beyond a ray, then the cycles beyond that
//! ray are those of positive weight, and Bellman and Ford's method finds one.

use super::links::{Link, Side, links};
use crate::engine::planar::known::Known;
use crate::engine::planar::{Cycle, Exploration};
use crate::math::{Point, Rays};
use crate::model::system::Component;
use crate::ticks::Counted;

/// The most states that the search takes on. Each improvement costs the states times the links.
const MOST_STATES: usize = 512;
/// How often a cycle is improved on. That bounds the cost, and a ray that is not the outermost is still of use.
const IMPROVEMENTS: usize = 16;

/// The displacement of a whole cycle, which needs more bits than that of a link.
#[derive(Clone, Copy)]
struct Direction {
    x: i64,
    y: i64,
}

impl Direction {
    /// The axis from which every other natural direction lies towards `side`.
    fn opposite(side: Side) -> Direction {
        match side {
            Side::Flat => Direction { x: 0, y: 1 },
            Side::Steep => Direction { x: 1, y: 0 },
        }
    }

    fn of(cycle: &[&Link]) -> Direction {
        Direction {
            x: cycle
                .iter()
                .map(|link| i64::from(link.displacement.x))
                .sum(),
            y: cycle
                .iter()
                .map(|link| i64::from(link.displacement.y))
                .sum(),
        }
    }

    /// How far `link` leads from this direction towards `side`.
    fn excess(self, link: &Link, side: Side) -> i64 {
        let steeper_by =
            self.x * i64::from(link.displacement.y) - self.y * i64::from(link.displacement.x);
        match side {
            Side::Flat => -steeper_by,
            Side::Steep => steeper_by,
        }
    }
}

/// Ever steeper and ever flatter elementary cycles, with other inputs as far out as are known.
pub fn outermost(
    exploration: &Exploration,
    component: &Component,
    known: &Known,
    rays: Option<&Rays<Point>>,
) -> Counted<Vec<Cycle>> {
    let states = component.states.len();
    let mut cycles = Vec::new();
    if states > MOST_STATES {
        return Ok(cycles);
    }
    let links = links(exploration, component, known, rays)?;
    for side in [Side::Steep, Side::Flat] {
        let mut best = Direction::opposite(side);
        for _ in 0..IMPROVEMENTS {
            exploration.ticker.tick((states * links.len() / 8) as u64)?;
            let Some(cycle) = positive_cycle(&links, states, |link| best.excess(link, side)) else {
                break;
            };
            best = Direction::of(&cycle);
            let edges = cycle.iter().map(|link| link.edge.clone()).collect();
            cycles.push(exploration.cycle(edges));
            if best.x <= 0 || best.y <= 0 {
                break;
            }
        }
    }
    Ok(cycles)
}

/// A cycle of positive weight.
fn positive_cycle(
    links: &[Link],
    states: usize,
    weight: impl Fn(&Link) -> i64,
) -> Option<Vec<&Link>> {
    let mut heaviest = vec![0_i128; states];
    // For each state, the last link of the heaviest path to it.
    let mut via = vec![0; states];
    let mut last_improved = None;
    for _ in 0..=states {
        last_improved = None;
        for (number, link) in links.iter().enumerate() {
            let reached = heaviest[link.source] + i128::from(weight(link));
            if reached > heaviest[link.target] {
                heaviest[link.target] = reached;
                via[link.target] = number;
                last_improved = Some(link.target);
            }
        }
    }
    // A path that still improves comes from a cycle, and going back once for each state ends on it.
    let mut start = last_improved?;
    for _ in 0..states {
        start = links[via[start]].source;
    }
    let mut cycle = Vec::new();
    let mut state = start;
    for _ in 0..states {
        let link = &links[via[state]];
        cycle.push(link);
        state = link.source;
        if state == start {
            break;
        }
    }
    cycle.reverse();
    Some(cycle)
}
