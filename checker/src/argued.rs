//! Invariants of pieces and of formulas, checked by their arguments.

use bvass_certificate::{Argument, Formula, Rule};

use crate::argument::{Assumptions, covers};
use crate::context::{Checked, Context, entry, same_count};
use crate::images::each_choice;
use crate::invariants::Mosaic;
use crate::obligations::scope;
use crate::pieces::{self, Terms};
use crate::{BigInt, Query};

/// Hands out one argument after the other.
struct Arguments<'a> {
    all: &'a [Argument],
    used: usize,
}

impl<'a> Arguments<'a> {
    fn new(all: &'a [Argument]) -> Self {
        Arguments { all, used: 0 }
    }

    fn take(&mut self) -> Checked<&'a Argument> {
        self.used += 1;
        entry(self.all, "argument", self.used - 1)
    }

    /// None is left over.
    fn finish(self) -> Checked {
        same_count("arguments", self.used, self.all.len())
    }
}

/// Every image that is not blocked lies inside the pieces.
pub fn pieces_closed(context: &Context, invariant: &Mosaic) -> Checked {
    let mut arguments = Arguments::new(invariant.arguments);
    for (number, rule) in context.model.rules().iter().enumerate() {
        each_choice(context, rule, invariant, |choice, inputs| {
            if pieces::is_blocked(context, rule, inputs)? {
                return Ok(());
            }
            let image = pieces::image(context, rule, inputs)?;
            let argued = arguments
                .take()
                .and_then(|argument| covers(context, &image, &invariant.pieces, argument));
            argued.map_err(|failure| {
                failure.at(format!(
                    "{} on pieces {choice:?}",
                    rule_name(context, number, rule)
                ))
            })
        })?;
    }
    arguments.finish()
}

/// No configuration of a piece in the target's states meets the target.
pub fn pieces_miss(
    context: &Context,
    invariant: &Mosaic,
    target: &Query,
    arguments: &[Argument],
) -> Checked {
    let mut arguments = Arguments::new(arguments);
    for state in scope(context, target)? {
        for &number in &invariant.by_state[state] {
            let (mut assumptions, point) =
                Assumptions::of_piece(context, invariant.pieces[number])?;
            assumptions.formula(&target.formula, &point, true)?;
            let argued = assumptions.check(arguments.take()?, None);
            argued.map_err(|failure| failure.at(format!("piece {number}")))?;
        }
    }
    arguments.finish()
}

/// For no rule do the inputs meet their formulas while the natural output fails its own.
pub fn formulas_closed(context: &Context, formulas: &[Formula], arguments: &[Argument]) -> Checked {
    let mut arguments = Arguments::new(arguments);
    for (number, rule) in context.model.rules().iter().enumerate() {
        let mut assumptions = Assumptions::new(context);
        let mut output = Terms::default();
        output.add(context, &BigInt::ONE.into(), &rule.displacement)?;
        for &state in &rule.inputs {
            let input = assumptions.any_point()?;
            assumptions.formula(&formulas[state], &input, true)?;
            for (counter, term) in &input.0 {
                let sum = context.add_terms(&output.get(*counter), &BigInt::ONE, term)?;
                output.0.insert(*counter, sum);
            }
        }
        assumptions.natural(&output)?;
        assumptions.formula(&formulas[rule.output], &output, false)?;
        let argued = assumptions.check(arguments.take()?, None);
        argued.map_err(|failure| failure.at(rule_name(context, number, rule)))?;
    }
    arguments.finish()
}

/// In none of the target's states does a natural point meet both that state's formula and the target.
pub fn formulas_miss(
    context: &Context,
    formulas: &[Formula],
    target: &Query,
    arguments: &[Argument],
) -> Checked {
    let mut arguments = Arguments::new(arguments);
    for state in scope(context, target)? {
        let mut assumptions = Assumptions::new(context);
        let point = assumptions.any_point()?;
        assumptions.formula(&formulas[state], &point, true)?;
        assumptions.formula(&target.formula, &point, true)?;
        let argued = assumptions.check(arguments.take()?, None);
        argued.map_err(|failure| failure.at(format!("state {state}")))?;
    }
    arguments.finish()
}

fn rule_name(context: &Context, number: usize, rule: &Rule) -> String {
    format!("rule {number} `{}`", context.model.show_rule(rule))
}
