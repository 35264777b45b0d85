//! The main loop: try the induction, and refine the cells where it fails.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::cells;
use super::induction::Induction;
use super::refine::{Refiner, Spurious};
use super::space::Space;
use crate::Error;
use crate::math::forms::{Form, Values, dot};
use crate::math::polyhedra::Polyhedron;
use crate::ticks::Counted;
use crate::tuning::counts::MOST_CELLS;

/// By the state and the constraints of a cell: the counts at which its induction failed, or `None` if it went through.
type Attempts = FxHashMap<(usize, Vec<Form>), Option<Values>>;

/// Cells that hold exactly the rule counts of derivations. There is one of `inductions` for each state.
///
/// The cells hold all those counts throughout. They hold no others once each point has a decomposition.
pub fn exact_cells(space: &Space, inductions: &mut [Induction]) -> Counted<Vec<Polyhedron>> {
    let mut cells = Vec::new();
    for state in 0..inductions.len() {
        cells.extend(space.part(&space.state_equation(state), &[])?);
    }
    let mut refiner = Refiner::default();
    let mut attempts = Attempts::default();
    loop {
        let is_fresh = attempts.is_empty();
        let Some(spurious) = simplest_spurious(space, inductions, &cells, &mut attempts)? else {
            if is_fresh {
                break;
            }
            // A proof may rest on points that have since been cut off.
            attempts.clear();
            continue;
        };
        let cube = refiner
            .cube(space, &cells, &spurious)?
            .ok_or_else(no_description)?;
        let cell = cells.remove(spurious.cell);
        for part in cells::without(space, &cell, &cube)? {
            cells::insert(space, &mut cells, part)?;
        }
        if cells.len() > MOST_CELLS.get() {
            return Err(no_description().into());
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
    attempts: &mut Attempts,
) -> Counted<Option<Spurious>> {
    let mut failures = Vec::new();
    for (number, cell) in cells.iter().enumerate() {
        let failure = match attempts.entry((cell.state, cell.constraints.clone())) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => new.insert(inductions[cell.state].prove(cell, cells)?.err()),
        };
        if let Some(counts) = failure.clone() {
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

fn no_description() -> Error {
    Error::unsupported("no short description of the set by rule counts was found")
}
