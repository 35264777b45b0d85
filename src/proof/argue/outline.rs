//! The steps of a proof by cases. They are spelled out as moves only if they end up in the argument.

use bvass_certificate::{Argument, BigInt, Linear, Move};
use num_integer::Integer;
use num_traits::One;

use super::atoms::{Atoms, Literal};
use super::lemmas::Lemmas;
use crate::ticks::{Counted, Ticker};

/// Ticks for writing one move, whose terms are big integers.
pub const TICKS_PER_MOVE: usize = 6;

/// One or more moves.
#[derive(Clone, Copy)]
pub enum Step {
    Split(Literal),
    /// A formula has the wrong value.
    Close,
    /// The moves of this lemma.
    Lemma(usize),
    /// Gives `weaker`, whose term is that of `stronger` plus a positive constant.
    Weaken {
        stronger: Literal,
        weaker: Literal,
    },
}

/// The argument that `outline` stands for.
pub fn spell_out(
    outline: impl IntoIterator<Item = Step>,
    atoms: &Atoms,
    lemmas: &Lemmas,
    ticker: &Ticker,
) -> Counted<Argument> {
    let mut moves = Vec::new();
    for step in outline {
        let before = moves.len();
        match step {
            Step::Split(literal) => moves.push(Move::Split(atoms.term(literal))),
            Step::Close => moves.push(Move::Close),
            Step::Lemma(number) => moves.extend_from_slice(&lemmas[number].moves),
            Step::Weaken { stronger, weaker } => {
                weaken(atoms.term(stronger), atoms.term(weaker), &mut moves);
            }
        }
        let size: usize = moves[before..].iter().map(terms_of).sum();
        ticker.tick((TICKS_PER_MOVE * size) as u64)?;
    }
    Ok(Argument {
        quotients: Vec::new(),
        moves,
    })
}

/// Writes the moves that give `weaker` where `stronger` holds.
fn weaken(stronger: Linear, weaker: Linear, moves: &mut Vec<Move>) {
    let sum = |terms: [Linear; 2]| Move::Cut(terms.map(|term| (BigInt::ONE, term)).into());
    let entries = weaker.coefficients.entries().iter();
    let divisor = entries.fold(BigInt::ZERO, |divisor, (_, factor)| divisor.gcd(factor));
    if divisor.is_one() {
        let slack = Linear::from(weaker.constant - &stronger.constant);
        moves.push(sum([stronger, slack]));
    } else {
        // A cut would divide the term, so its complement is refuted.
        let opposite = weaker.complement();
        let split = Move::Split(opposite.clone());
        moves.extend([split, sum([stronger, opposite]), Move::Close]);
    }
}

/// About how many short terms it takes to write `next`.
fn terms_of(next: &Move) -> usize {
    match next {
        Move::Cut(summands) => summands.len().div_ceil(2),
        _ => 1,
    }
}
