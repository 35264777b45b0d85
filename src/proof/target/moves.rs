//! Writing a refutation as the certificate's moves.

use std::rc::Rc;

use bvass_certificate::{BigInt, Linear, Move};
use rustc_hash::FxHashSet;

use super::Intersection;
use crate::math::Int;
use crate::proof::inequalities::{Inequality, Refutation};

impl Intersection<'_> {
    pub(super) fn write(&self, refutation: &Refutation, moves: &mut Vec<Move>) {
        match refutation {
            Refutation::Split(form, branches) => {
                moves.push(Move::Split(self.linear(form)));
                for branch in branches.iter() {
                    self.write(branch, moves);
                }
            }
            Refutation::Absurd(absurd) => {
                if absurd.cut_from.is_empty() {
                    // `close` looks at the last term, so an absurd assumption is given again.
                    moves.push(Move::Cut(vec![(BigInt::ONE, self.linear(&absurd.form))]));
                } else {
                    self.write_cuts(absurd, &mut FxHashSet::default(), moves);
                }
                moves.push(Move::Close);
            }
            Refutation::Settled => moves.push(Move::Close),
        }
    }

    /// Writes the cuts that lead to `inequality`, each once.
    fn write_cuts(
        &self,
        inequality: &Rc<Inequality>,
        written: &mut FxHashSet<*const Inequality>,
        moves: &mut Vec<Move>,
    ) {
        if inequality.cut_from.is_empty() || !written.insert(Rc::as_ptr(inequality)) {
            return;
        }
        let mut terms = Vec::new();
        for (times, premise) in &inequality.cut_from {
            self.write_cuts(premise, written, moves);
            terms.push((times.big(), self.linear(&premise.form)));
        }
        moves.push(Move::Cut(terms));
    }

    /// A form in the checker's variables: the quotients, then the count of each period.
    fn linear(&self, form: &[Int]) -> Linear {
        let quotients = &form[1..self.first_variable()];
        let counts = self.space.periods.iter().map(|period| {
            (
                quotients.len() + period.number,
                self.slope(form, period).big(),
            )
        });
        let quotients = quotients.iter().map(Int::big).enumerate();
        Linear {
            constant: form[0].big(),
            coefficients: quotients.chain(counts).collect(),
        }
    }
}
