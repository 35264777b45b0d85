//! The last resort of refinement: a box around a spurious solution that no rule leads into.

use std::cmp::Reverse;

use super::abstraction::{Abstraction, Transition};
use super::cells::Cube;
use super::refine::Spurious;
use super::space::{Space, at_terms};
use crate::math::Int;
use crate::math::forms::{self, Form, dot};
use crate::math::polyhedra::Polyhedron;
use crate::proof::inequalities::Relaxation;
use crate::ticks::Counted;

/// Bounds on the counts and the counters. It starts with the solution alone, drops each side that it can,
/// and moves the others out as far as they go.
pub fn without_predecessor(
    space: &Space,
    cells: &[Polyhedron],
    spurious: &Spurious,
) -> Counted<Cube> {
    let rules = space.rules_below(cells[spurious.cell].state, |_| true);
    let mut transitions = Abstraction::new(space, cells, &rules)?.transitions;
    transitions.retain(|transition| transition.output == spurious.cell);

    let counts = (0..space.rules()).map(|rule| space.count(rule));
    let mut cube = Cube::new();
    for feature in counts.chain(space.counters.iter().cloned()) {
        let value = dot(&feature, &spurious.counts);
        cube.extend([
            forms::lowered(&feature, &value),
            forms::at_most(&feature, &value),
        ]);
    }
    // Sides with large constants are the least likely to be the cause, so they are the first to go.
    cube.sort_by_key(|side| Reverse(side[0].abs()));
    let mut position = 0;
    while position < cube.len() {
        let side = cube.remove(position);
        if is_entered(space, &transitions, &cube)? {
            cube.insert(position, side);
            position += 1;
        }
    }
    for position in 0..cube.len() {
        let side = cube.remove(position);
        let room = room_beyond(space, &transitions, &cube, &side)?;
        cube.insert(position, forms::raised(&side, &room));
    }
    Ok(cube)
}

/// The inputs from which `transition` leads into `cube`.
fn into_cube<'a>(space: &Space, transition: &Transition<'a>, cube: &[Form]) -> Relaxation<'a> {
    let mut relaxation = transition.relaxation.clone();
    for row in at_terms(
        cube,
        &space.counts_of_image(transition.rule),
        relaxation.variables(),
    ) {
        relaxation.add(row);
    }
    relaxation
}

fn is_entered(space: &Space, transitions: &[Transition], cube: &[Form]) -> Counted<bool> {
    for transition in transitions {
        if into_cube(space, transition, cube).solution()?.is_some() {
            return Ok(true);
        }
    }
    Ok(false)
}

/// How far `side` can move out before a transition leads inside it and the `others`.
fn room_beyond(
    space: &Space,
    transitions: &[Transition],
    others: &[Form],
    side: &Form,
) -> Counted<Int> {
    let mut distances = Vec::new();
    for transition in transitions {
        let mut relaxation = into_cube(space, transition, others);
        let Some(solution) = relaxation.solution()? else {
            continue;
        };
        let counts = space.counts_of_image(transition.rule);
        let distance = forms::negated(&forms::substituted(side, &counts, relaxation.variables()));
        let nearest = relaxation.integer_minimum(&distance, solution)?.finite();
        distances.extend(nearest.map(|inputs| dot(&distance, &inputs)));
    }
    Ok(distances
        .into_iter()
        .min()
        .map_or(Int::ZERO, |distance| distance - Int::ONE))
}
