//! Arguments: proofs by cases that every point of a piece, or of some formulas, is safe.
//!
//! An argument is about all integer values of its variables that meet what is assumed. In each case
//! either no values do, or a [placement](super::placement) shows that the point is safe.

use bvass_certificate::{Argument, Formula, Linear, Move, Piece, Vector};
use num_traits::Signed;

use crate::Fault;
use crate::core::assumed::Assumed;
use crate::core::condition::Condition;
use crate::core::context::{Checked, Context, ensure};
use crate::core::pieces::{Terms, in_scope};
use crate::core::placement::{Hypothesis, Leaf, Subject};
use crate::core::refutation::Branch;

/// What an argument starts from.
pub struct Assumptions<'a> {
    context: &'a Context<'a>,
    branch: Branch<'a>,
    /// How many variables are in use.
    variables: usize,
    formulas: Vec<Assumed<'a>>,
}

impl<'a> Assumptions<'a> {
    pub fn new(context: &'a Context<'a>) -> Self {
        Assumptions {
            context,
            branch: Branch::new(context, None),
            variables: 0,
            formulas: Vec::new(),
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

    /// Assumes that `displacement` and all points so far add up to a natural point.
    pub fn natural_sum(&mut self, displacement: &'a Vector) {
        self.branch.give_sum(displacement);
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
        self.formulas.push(Assumed::new(context, condition, value));
        Ok(())
    }

    /// `argument` shows that the assumptions cannot all hold or, with a `subject`, that it is safe
    /// whenever they do.
    pub fn check(mut self, argument: &Argument, subject: Option<Subject>) -> Checked {
        for quotient in &argument.quotients {
            // A dividend that spoke of its own quotient could rule out values of the other variables.
            in_scope(&quotient.dividend, self.variables)?;
            ensure(quotient.modulus.is_positive(), || Fault::NotPositive)?;
            self.branch
                .divide(&quotient.dividend, &quotient.modulus, self.variables)?;
            self.variables += 1;
        }
        let contradicts = |branch: &Branch| {
            for formula in &mut self.formulas {
                if formula.is_contradicted(branch)? {
                    return Ok(true);
                }
            }
            Ok(false)
        };
        let places = |branch: &Branch, last: &Move| {
            let leaf = Leaf {
                context: self.context,
                subject: subject.as_ref().ok_or(Fault::UnknownKind)?,
                branch,
                variables: self.variables,
            };
            self.context.briefly(|| leaf.end(last))
        };
        self.branch.refute(&argument.moves, contradicts, places)
    }
}

/// `argument` shows that `piece` lies inside the union of `safe`.
pub fn covers(context: &Context, piece: &Piece, safe: &[&Piece], argument: &Argument) -> Checked {
    is_safe(context, piece, safe, None, argument)
}

/// `argument` shows that each configuration of `piece` is safe. Within an induction it has a `hypothesis`.
pub fn is_safe(
    context: &Context,
    piece: &Piece,
    safe: &[&Piece],
    hypothesis: Option<Hypothesis>,
    argument: &Argument,
) -> Checked {
    let (assumptions, point) = Assumptions::of_piece(context, piece)?;
    let subject = Subject {
        state: piece.state,
        point: &point,
        safe,
        hypothesis,
    };
    assumptions.check(argument, Some(subject))
}
