//! Writing a refutation as the certificate's moves.

use std::rc::Rc;

use bvass_certificate::{Argument, BigInt, Linear, Move};
use rustc_hash::FxHashSet;

use super::facts::unknown_kind;
use super::inequalities::{Inequality, Refutation};
use crate::math::Int;

/// A form as a term in the checker's variables.
pub type ToTerm<'a> = &'a dyn Fn(&[Int]) -> Linear;

/// The terms in `step`.
#[deny(clippy::wildcard_enum_match_arm)]
pub fn terms_of_move(step: &mut Move) -> Vec<&mut Linear> {
    match step {
        Move::Split(term) => vec![term],
        Move::Cut(summands) => summands.iter_mut().map(|(_, term)| term).collect(),
        Move::Inside { counts, .. } => counts.iter_mut().collect(),
        Move::Derive { inputs, .. } => {
            let counts = inputs.iter_mut().flat_map(|input| &mut input.counts);
            counts.collect()
        }
        Move::Close | Move::Lemma(_) => Vec::new(),
        _ => unknown_kind("move"),
    }
}

/// The terms in `argument`.
pub fn terms_of_argument(argument: &mut Argument) -> Vec<&mut Linear> {
    let dividends = argument
        .quotients
        .iter_mut()
        .map(|quotient| &mut quotient.dividend);
    dividends
        .chain(argument.moves.iter_mut().flat_map(terms_of_move))
        .collect()
}

/// Appends moves that close the branch in which the refutation's assumptions are given.
pub fn write(refutation: &Refutation, to_term: ToTerm, moves: &mut Vec<Move>) {
    match refutation {
        Refutation::Split(form, branches) => {
            moves.push(Move::Split(to_term(form)));
            for branch in branches.iter() {
                write(branch, to_term, moves);
            }
        }
        Refutation::Absurd(absurd) => {
            if absurd.cut_from.is_empty() {
                // `close` looks at the last term, so an absurd assumption is given again.
                moves.push(Move::Cut(vec![(BigInt::ONE, to_term(&absurd.form))]));
            } else {
                write_cuts(absurd, to_term, &mut FxHashSet::default(), moves);
            }
            moves.push(Move::Close);
        }
    }
}

/// Writes the cuts that lead to `inequality`, each once.
fn write_cuts(
    inequality: &Rc<Inequality>,
    to_term: ToTerm,
    written: &mut FxHashSet<*const Inequality>,
    moves: &mut Vec<Move>,
) {
    if inequality.cut_from.is_empty() || !written.insert(Rc::as_ptr(inequality)) {
        return;
    }
    let mut terms = Vec::new();
    for (times, premise) in &inequality.cut_from {
        write_cuts(premise, to_term, written, moves);
        terms.push((times.big(), to_term(&premise.form)));
    }
    moves.push(Move::Cut(terms));
}
