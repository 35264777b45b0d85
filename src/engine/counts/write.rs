//! The certificate for exact cells: they are closed under the rules, and an induction reaches them.

use bvass_certificate::{
    Argument, Invariant, Linear, Move, Piece, Placement, Quotient, RankedPiece, Step, Vector,
};

use super::cases::{Ending, cover};
use super::induction::{Descent, Induction};
use super::projection::Division;
use super::space::{Space, at_terms, evaluated, locate};
use crate::Error;
use crate::math::forms::{self, Form, Values};
use crate::math::polyhedra::Polyhedron;
use crate::ticks::Counted;

/// `cell`, with one generator for each rule.
fn piece(space: &Space, cell: &Polyhedron) -> Piece {
    let rules = space.model.rules().iter();
    Piece {
        state: cell.state,
        base: Vector::default(),
        generators: rules.map(|rule| rule.displacement.clone()).collect(),
        constraints: terms(&cell.constraints),
    }
}

fn terms(forms: &[Form]) -> Vec<Linear> {
    forms.iter().map(|form| forms::sparse(form)).collect()
}

/// The cells as an invariant. The counts of an image are the sums of its inputs' counts.
pub fn invariant(space: &Space, cells: &[Polyhedron]) -> Counted<Invariant> {
    let mut arguments = Vec::new();
    for rule in 0..space.rules() {
        let inputs = space.model.rules()[rule].inputs.len();
        let counts = space.counts_of_image(rule, &vec![&space.counts()[..]; inputs]);
        for choice in space.choices(rule, cells)? {
            let inputs = Vec::from_iter(choice.iter().map(|&cell| &cells[cell]));
            let image = space.image(rule, &inputs);
            if is_blocked(&image) {
                continue;
            }
            let mut find = |point: &Values| {
                let cell = locate(cells, image.state, &evaluated(&counts, point));
                Ok(cell.map(|cell| Ending {
                    definitions: Vec::new(),
                    conditions: at_terms(&cells[cell].constraints, &counts, image.counts),
                    reason: cell,
                }))
            };
            let cases = cover(space, &image, &mut find)?.map_err(|_| not_exact())?;
            arguments.push(cases.argument(|&piece| Move::Inside {
                piece,
                counts: terms(&counts),
            }));
        }
    }
    let pieces = cells.iter().map(|cell| piece(space, cell)).collect();
    Ok(Invariant::Pieces { pieces, arguments })
}

/// Whether the checker sees that `image` is empty, and so takes no argument for it.
fn is_blocked(image: &Polyhedron) -> bool {
    let is_negative = |counter: &Form| forms::is_constant(counter) && counter[0].is_negative();
    image.point.iter().any(is_negative)
}

/// The step that proves all of `cells` reachable, with the size of a derivation as the rank.
pub fn induction(
    space: &Space,
    inductions: &mut [Induction],
    cells: &[Polyhedron],
) -> Counted<Step> {
    let mut pieces = Vec::new();
    for cell in cells {
        let induction = &mut inductions[cell.state];
        let cases = induction.prove(cell, cells)?.map_err(|_| not_exact())?;
        let quotient = |Division { dividend, modulus }: &Division| Quotient {
            dividend: forms::sparse(dividend),
            modulus: modulus.big(),
        };
        pieces.push(RankedPiece {
            piece: piece(space, cell),
            rank: forms::sparse(&space.size()),
            argument: Argument {
                quotients: induction.quotients.iter().map(quotient).collect(),
                ..cases.argument(derive)
            },
        });
    }
    let from = Vec::new();
    Ok(Step::Induct(Box::new(bvass_certificate::Induction {
        from,
        pieces,
    })))
}

/// The move that ends a case of the induction.
fn derive(
    Descent {
        decomposition,
        inputs,
    }: &Descent,
) -> Move {
    let placement = |(&piece, share): (&usize, &Vec<Form>)| Placement {
        piece,
        counts: terms(share),
    };
    Move::Derive {
        rule: decomposition.rule,
        inputs: inputs
            .iter()
            .zip(&decomposition.shares)
            .map(placement)
            .collect(),
    }
}

fn not_exact() -> Error {
    Error::Internal("the cells are not the rule counts of the derivations".to_owned())
}
