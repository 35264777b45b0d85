//! The main loop: try the induction, and refine the cells where it fails.

use super::cells;
use super::induction::Induction;
use super::refine::{Refiner, Spurious};
use super::space::Space;
use crate::Error;
use crate::math::forms::dot;
use crate::math::polyhedra::Polyhedron;
use crate::ticks::Counted;
use crate::tuning::counts::MOST_CELLS;

/// Cells that hold exactly the rule counts of derivations. There is one of `inductions` for each state.
///
/// The cells hold all those counts throughout. They hold no others once each point has a decomposition.
pub fn exact_cells(space: &Space, inductions: &mut [Induction]) -> Counted<Vec<Polyhedron>> {
    let mut cells = Vec::new();
    for state in 0..inductions.len() {
        cells.extend(space.part(&space.state_equation(state), &[])?);
    }
    let mut refiner = Refiner::default();
    while let Some(spurious) = simplest_spurious(space, inductions, &cells)? {
        let cube = refiner.cube(space, &cells, &spurious)?;
        let cell = cells.remove(spurious.cell);
        for part in cells::without(space, &cell, &cube)? {
            cells::insert(space, &mut cells, part)?;
        }
        if cells.len() > MOST_CELLS.get() {
            let cause = "the set has no short description over rule counts";
            return Err(Error::unsupported(cause).into());
        }
    }
    cells::simplify(space, &mut cells)?;
    cells.sort_by_key(|cell| cell.state);
    Ok(cells)
}

/// Of the first failure of the induction in each cell, the one with the fewest rules, and then the smallest.
/// The others may be its consequences.
fn simplest_spurious(
    space: &Space,
    inductions: &mut [Induction],
    cells: &[Polyhedron],
) -> Counted<Option<Spurious>> {
    let mut failures = Vec::new();
    for (number, cell) in cells.iter().enumerate() {
        if let Err(counts) = inductions[cell.state].prove(cell, cells)? {
            failures.push(Spurious {
                cell: number,
                counts,
            });
        }
    }
    let complexity = |Spurious { counts, .. }: &Spurious| {
        let used = counts.iter().filter(|count| count.is_positive()).count();
        (used, dot(&space.size(), counts))
    };
    Ok(failures.into_iter().min_by_key(complexity))
}
