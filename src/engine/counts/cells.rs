//! A union of cells: cutting a cube out of it, and keeping it short.

use super::cases::{Ending, cover};
use super::space::{Space, contains};
use crate::math::forms::{self, Form, Values, dot};
use crate::math::polyhedra::Polyhedron;
use crate::ticks::Counted;

/// Inequalities that all hold.
pub type Cube = Vec<Form>;

pub fn holds(cube: &[Form], counts: &Values) -> bool {
    cube.iter().all(|side| !dot(side, counts).is_negative())
}

/// Disjoint cells that make up `cell` without the points where all of `cube` holds.
pub fn without(space: &Space, cell: &Polyhedron, cube: &[Form]) -> Counted<Vec<Polyhedron>> {
    let mut parts = Vec::new();
    for (position, side) in cube.iter().enumerate() {
        let conditions = [&cube[..position], &[forms::complement(side)]].concat();
        parts.extend(space.part(cell, &conditions)?);
    }
    Ok(parts)
}

/// Whether `subject` lies inside the union of the cells of its state.
fn is_covered(space: &Space, subject: &Polyhedron, cells: &[Polyhedron]) -> Counted<bool> {
    let mut find = |counts: &Values| {
        let has_them = |cell: &&Polyhedron| cell.state == subject.state && contains(cell, counts);
        Ok(cells.iter().find(has_them).map(|cell| Ending {
            definitions: Vec::new(),
            conditions: cell.constraints.clone(),
            reason: (),
        }))
    };
    Ok(cover(space, subject, &mut find)?.is_ok())
}

/// The constraints of `cell` that hold throughout `other`.
fn shared(space: &Space, cell: &Polyhedron, other: &Polyhedron) -> Counted<Vec<Form>> {
    let mut inside = space.relaxation(other);
    inside.repair()?;
    let mut shared = Vec::new();
    for row in &cell.constraints {
        if other.constraints.contains(row)
            || inside.with(forms::complement(row)).solution()?.is_none()
        {
            shared.push(row.clone());
        }
    }
    Ok(shared)
}

/// Adds `cell`, as one with another if their union is given by the constraints that they share.
pub fn insert(space: &Space, cells: &mut Vec<Polyhedron>, cell: Polyhedron) -> Counted {
    for position in 0..cells.len() {
        let other = &cells[position];
        if other.state != cell.state {
            continue;
        }
        let mut envelope = cell.clone();
        let rows = [shared(space, &cell, other)?, shared(space, other, &cell)?].concat();
        envelope.constraints = forms::tightest(rows);
        if is_covered(space, &envelope, &[cell.clone(), other.clone()])? {
            cells.remove(position);
            return insert(space, cells, envelope);
        }
    }
    cells.push(cell);
    Ok(())
}

/// Drops each constraint and each cell that the union does not need. The cells may then overlap.
pub fn simplify(space: &Space, cells: &mut Vec<Polyhedron>) -> Counted {
    let mut position = 0;
    while position < cells.len() {
        let cell = cells.remove(position);
        if is_covered(space, &cell, cells)? {
            continue;
        }
        let equation = forms::tightest(space.state_equation(cell.state).constraints);
        cells.insert(position, cell);
        for row in (0..cells[position].constraints.len()).rev() {
            let mut wider = cells[position].clone();
            let dropped = wider.constraints.remove(row);
            if equation.contains(&dropped) {
                continue;
            }
            // The state equation stays whole, though a stronger constraint has stood in for a part of it.
            wider.constraints = forms::tightest([&wider.constraints[..], &equation].concat());
            if is_covered(space, &wider, cells)? {
                cells[position] = wider;
            }
        }
        position += 1;
    }
    for position in (0..cells.len()).rev() {
        let cell = cells.remove(position);
        if !is_covered(space, &cell, cells)? {
            cells.insert(position, cell);
        }
    }
    Ok(())
}
