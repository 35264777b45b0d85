//! The prover for Boolean combinations of linear inequalities over the integers. It finds a solution, or
//! a branch-and-cut proof that there is none, which the certificate calls an *argument*.
//!
//! A [`Problem`] states what the checker will assume. `cases` splits on its atoms, asking `valuation`
//! what the formulas force and `arithmetic` whether the inequalities can hold. Both are incremental, as
//! are `lemmas` and `contradiction`, so a step of the search costs what it changes.
//! `formulas` poses the problems of an invariant, and `extent` those of a maximum.

mod arithmetic;
mod atoms;
mod balanced;
mod cases;
mod circuit;
mod contradiction;
mod extent;
mod formulas;
mod ladders;
mod lemmas;
mod outline;
mod problem;
#[cfg(test)]
mod tests;
mod valuation;

use bvass_certificate::{Argument, Formula, Piece, Vector};
pub use extent::{Peak, Slope, set_inside};
pub use formulas::{Attempt, Candidate};
pub use problem::{Problem, Terms};

use crate::ticks::{Counted, Ticker};

/// Whether a piece has a configuration that meets a formula, or a problem has a solution.
#[derive(Clone, Debug)]
pub enum Meeting {
    /// It does at these counts, or values of the variables.
    Met(Vector),
    /// The checker accepts this as proof that it does not.
    Missed(Argument),
}

/// Decides whether a configuration of `piece` meets `formula`, which is about `dimension` counters.
pub fn meet(
    piece: &Piece,
    formula: &Formula,
    dimension: usize,
    ticker: &Ticker,
) -> Counted<Meeting> {
    let (mut problem, point) = Problem::of_piece(piece, dimension);
    problem.formula(formula, &point, true, ticker)?;
    Ok(match problem.decide(ticker)? {
        Meeting::Met(values) => {
            // The quotients of the formula come after the counts.
            let entries = values.entries().iter();
            let counts = entries.filter(|(variable, _)| *variable < piece.generators.len());
            Meeting::Met(counts.cloned().collect())
        }
        missed => missed,
    })
}
