//! The shortest cycles along the rays of a component's cone, by breadth-first search in boxes of growing size.

use super::links::{Link, Side, links};
use crate::engine::planar::known::Known;
use crate::engine::planar::{Cycle, Edge, Exploration};
use crate::math::Pair;
use crate::model::system::Component;
use crate::ticks::Counted;

/// The radius of the first box. It doubles, so starting small costs little.
const FIRST_RADIUS: i32 = 8;
/// The most cells of one box. At four bytes each, that is 128 MiB.
const MOST_CELLS: usize = 1 << 25;
/// One size of box gets about one part in this many of the effort, so that larger ones have their turn.
const EFFORT_SHARES: u64 = 4;

/// Natural cycles that are flattest or steepest within boxes of growing size, for about `effort` ticks.
pub fn in_boxes(
    exploration: &Exploration,
    component: &Component,
    known: &Known,
    effort: u64,
) -> Counted<Vec<Cycle>> {
    let ticker = exploration.ticker;
    let states = component.states.len();
    let links = links(exploration, component, known, None)?;
    let started = ticker.ticks();
    let mut cycles = Vec::new();
    let mut radius = FIRST_RADIUS;
    while cell_count(states, radius) <= MOST_CELLS && ticker.ticks() - started <= effort {
        let mut grid = Grid::new(&links, states, radius);
        let box_started = ticker.ticks();
        // Small boxes are searched from every state, and large ones from a few that differ each time.
        for start in (0..states).map(|i| (i + effort as usize) % states) {
            ticker.tick(grid.search(start) / 4)?;
            for side in [Side::Flat, Side::Steep] {
                if let Some(edges) = grid.extreme_cycle(start, side) {
                    cycles.push(exploration.cycle(edges));
                }
            }
            if ticker.ticks() - box_started > effort / EFFORT_SHARES {
                break;
            }
        }
        radius *= 2;
    }
    Ok(cycles)
}

/// A box has the offsets from `-radius / 2` up to `radius` in each counter.
fn width(radius: i32) -> usize {
    (radius + radius / 2) as usize
}

fn cell_count(states: usize, radius: i32) -> usize {
    states * width(radius).pow(2)
}

/// A state, and how far the counters have moved since the start.
#[derive(Clone, Copy, PartialEq)]
struct Position {
    state: usize,
    offset: Pair,
}

impl Position {
    fn origin(state: usize) -> Position {
        Position {
            state,
            offset: Pair::ZERO,
        }
    }

    /// Its cell, if it is inside the box.
    fn cell(self, radius: i32) -> Option<usize> {
        let width = width(radius);
        // Below the box, the cast wraps to beyond it.
        let x = (self.offset.x + radius / 2) as usize;
        let y = (self.offset.y + radius / 2) as usize;
        (x < width && y < width).then(|| (self.state * width + y) * width + x)
    }
}

/// What the inner loop needs of a link.
#[derive(Clone, Copy)]
struct Departure {
    /// One more than the number of the link.
    mark: u32,
    target: usize,
    displacement: Pair,
}

/// A box for each state.
struct Grid<'a> {
    links: &'a [Link],
    /// By source.
    exits: Vec<Vec<Departure>>,
    radius: i32,
    /// For each cell, the mark of the link that first led to it, or 0.
    cells: Vec<u32>,
    /// In the order in which the last search reached them.
    reached: Vec<Position>,
}

impl<'a> Grid<'a> {
    fn new(links: &'a [Link], states: usize, radius: i32) -> Self {
        let mut exits = vec![Vec::new(); states];
        for (link, mark) in links.iter().zip(1..) {
            exits[link.source].push(Departure {
                mark,
                target: link.target,
                displacement: link.displacement,
            });
        }
        Grid {
            links,
            exits,
            radius,
            cells: vec![0; cell_count(states, radius)],
            reached: Vec::new(),
        }
    }

    /// Breadth first from offset zero in `start`. Returns its work: the links that it tried, and 2 for each position.
    fn search(&mut self, start: usize) -> u64 {
        for position in self.reached.drain(..) {
            if let Some(cell) = position.cell(self.radius) {
                self.cells[cell] = 0;
            }
        }
        self.reached.push(Position::origin(start));
        let mut next = 0;
        let mut work = 0;
        while let Some(&Position { state, offset }) = self.reached.get(next) {
            for exit in &self.exits[state] {
                let position = Position {
                    state: exit.target,
                    offset: offset + exit.displacement,
                };
                if let Some(cell) = position.cell(self.radius)
                    && self.cells[cell] == 0
                {
                    self.cells[cell] = exit.mark;
                    self.reached.push(position);
                }
            }
            next += 1;
            work += 2 + self.exits[state].len() as u64;
        }
        work
    }

    /// The natural return to `start` that lies farthest towards `side`, and is the shortest in its direction.
    fn extreme_cycle(&self, start: usize, side: Side) -> Option<Vec<Edge>> {
        let is_natural_return = |&Position { state, offset }: &Position| {
            state == start && offset.x >= 0 && offset.y >= 0 && offset != Pair::ZERO
        };
        let returns = self.reached.iter().copied().filter(is_natural_return);
        let mut at = returns.reduce(|best, next| {
            if beats(next.offset, best.offset, side) {
                next
            } else {
                best
            }
        })?;
        let mut edges = Vec::new();
        while at != Position::origin(start) {
            let mark = self.cells[at.cell(self.radius)?];
            let link = &self.links[mark as usize - 1];
            edges.push(link.edge.clone());
            at = Position {
                state: link.source,
                offset: at.offset - link.displacement,
            };
        }
        edges.reverse();
        Some(edges)
    }
}

/// `offset` lies farther towards `side` than `other`, or in the same direction and is shorter.
fn beats(offset: Pair, other: Pair, side: Side) -> bool {
    let flatter_by = offset.x * other.y - offset.y * other.x;
    let beyond = match side {
        Side::Flat => flatter_by,
        Side::Steep => -flatter_by,
    };
    beyond > 0 || (beyond == 0 && offset.size() < other.size())
}
