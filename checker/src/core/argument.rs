//! Arguments: proofs by cases that every point of a piece, or of some formulas, is safe.
//!
//! An argument is about all integer values of its variables that meet what is assumed. In each case
//! either no values do, or the point lies in a safe piece.

use std::collections::BTreeSet;

use bvass_certificate::{Argument, Formula, Linear, Piece};
use num_traits::Signed;

use crate::core::condition::Condition;
use crate::core::context::{Checked, Context, ensure, entry, same_count, term_words};
use crate::core::pieces::{Terms, in_scope};
use crate::core::refutation::Branch;
use crate::{BigInt, Fault};

/// What an argument starts from.
pub struct Assumptions<'a> {
    context: &'a Context<'a>,
    branch: Branch<'a>,
    /// How many variables are in use.
    variables: usize,
    /// Formulas, each with the value that it is assumed to have.
    conditions: Vec<(Condition<'a>, bool)>,
}

/// The pieces in which a case may place a point.
pub struct SafePieces<'a> {
    pub pieces: &'a [&'a Piece],
    pub state: usize,
    pub point: &'a Terms,
}

impl<'a> Assumptions<'a> {
    pub fn new(context: &'a Context<'a>) -> Self {
        Assumptions {
            context,
            branch: Branch::new(context, None),
            variables: 0,
            conditions: Vec::new(),
        }
    }

    /// Assumes any configuration of `piece`, and returns its counters. The variables are its counts.
    pub fn of_piece(context: &'a Context<'a>, piece: &Piece) -> Checked<(Self, Terms)> {
        let mut assumptions = Assumptions::new(context);
        assumptions.variables = piece.generators.len();
        for constraint in &piece.constraints {
            assumptions.give(constraint)?;
        }
        let point = Terms::of(context, piece)?;
        for term in point.0.values() {
            assumptions.give(term)?;
        }
        Ok((assumptions, point))
    }

    /// Assumes any natural point, with a new variable for each counter. Returns that of counter 0.
    pub fn any_point(&mut self) -> usize {
        let first = self.variables;
        self.variables += self.context.model.counters().len();
        self.branch.give_variables(first..self.variables);
        first
    }

    /// Assumes `term >= 0`.
    pub fn give(&mut self, term: &Linear) -> Checked {
        self.context.keep_term(term)?;
        self.branch.give(term.clone())
    }

    /// Assumes that `formula` has `value` at the point that has the term `point(c)` in each counter `c`.
    /// Each of its remainders takes a new variable.
    pub fn formula(
        &mut self,
        formula: &'a Formula,
        point: impl Fn(usize) -> Linear,
        value: bool,
    ) -> Checked {
        let counter = |counter| Ok(point(counter));
        let context = self.context;
        let keep = |term: &Linear| context.keep_term(term);
        let first = self.variables;
        let condition = Condition::new(context, formula, counter, keep, first, &mut self.branch)?;
        self.variables += formula.remainders().len();
        self.conditions.push((condition, value));
        Ok(())
    }

    /// `argument` shows that the assumptions cannot all hold or, with `safe`, that its point is in
    /// one of its pieces whenever they do.
    pub fn check(mut self, argument: &Argument, safe: Option<SafePieces>) -> Checked {
        for quotient in &argument.quotients {
            // A dividend that spoke of its own quotient could rule out values of the other variables.
            in_scope(&quotient.dividend, self.variables)?;
            ensure(quotient.modulus.is_positive(), || Fault::NotPositive)?;
            self.branch
                .divide(&quotient.dividend, &quotient.modulus, self.variables)?;
            self.variables += 1;
        }
        let contradicts = |branch: &Branch| {
            for (condition, value) in &self.conditions {
                if condition.truth(branch)? == Some(!value) {
                    return Ok(true);
                }
            }
            Ok(false)
        };
        let inside = |branch: &Branch, piece: usize, counts: &[Linear]| {
            for count in counts {
                in_scope(count, self.variables)?;
            }
            let safe = safe.as_ref().ok_or(Fault::UnknownKind)?;
            let context = self.context;
            context.briefly(|| safe.contain(context, branch, piece, counts))
        };
        self.branch.refute(&argument.moves, contradicts, inside)
    }
}

impl SafePieces<'_> {
    /// Throughout `branch`, `counts` meet the constraints of piece `number` and give the point.
    ///
    /// The point is assumed natural, so it is then a configuration of that piece.
    fn contain(
        &self,
        context: &Context,
        branch: &Branch,
        number: usize,
        counts: &[Linear],
    ) -> Checked {
        let piece = *entry(self.pieces, "safe piece", number)?;
        context.same_state(piece.state, self.state)?;
        same_count("counts", piece.generators.len(), counts.len())?;
        for (position, constraint) in piece.constraints.iter().enumerate() {
            let value = substituted(context, constraint, counts)?;
            ensure(branch.holds(&value), || Fault::ConstraintNotShown(position))?;
        }
        let reached = Terms::at(context, piece, counts)?;
        for &counter in BTreeSet::from_iter(self.point.0.keys().chain(reached.0.keys())) {
            let own = self.point.get(counter);
            let other = reached.get(counter);
            let excess = context.add_terms(&own, &BigInt::NEG_ONE, &other)?;
            let shortfall = context.add_terms(&other, &BigInt::NEG_ONE, &own)?;
            let not_shown = || Fault::CounterNotShown(context.model.show_counter(counter));
            ensure(branch.holds(&excess), not_shown)?;
            ensure(branch.holds(&shortfall), not_shown)?;
        }
        Ok(())
    }
}

/// A piece's `constraint` at `counts`, of which there is one for each of the piece's own.
fn substituted(context: &Context, constraint: &Linear, counts: &[Linear]) -> Checked<Linear> {
    context.spend(term_words(constraint))?;
    let mut value = Linear::from(constraint.constant.clone());
    for (count, factor) in constraint.coefficients.entries() {
        value = context.add_terms(&value, factor, &counts[*count])?;
    }
    Ok(value)
}

/// `argument` shows that `piece` lies inside the union of `safe`.
pub fn covers(context: &Context, piece: &Piece, safe: &[&Piece], argument: &Argument) -> Checked {
    let (assumptions, point) = Assumptions::of_piece(context, piece)?;
    let safe = SafePieces {
        pieces: safe,
        state: piece.state,
        point: &point,
    };
    assumptions.check(argument, Some(safe))
}
