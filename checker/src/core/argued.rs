//! Invariants of pieces and of formulas, checked by their arguments.

use std::rc::Rc;

use bvass_certificate::{Argument, Formula, Linear, Rule};

use crate::core::argument::{Assumptions, covers};
use crate::core::context::{Checked, Context, entry, same_count};
use crate::core::images::each_choice;
use crate::core::invariants::Mosaic;
use crate::core::obligations::scope;
use crate::core::pieces;
use crate::{BigInt, Query, Vector};

/// Hands out one argument after the other.
struct Arguments<'a> {
    context: &'a Context<'a>,
    all: &'a [Argument],
    used: usize,
}

impl<'a> Arguments<'a> {
    fn new(context: &'a Context<'a>, all: &'a [Argument]) -> Self {
        Arguments {
            context,
            all,
            used: 0,
        }
    }

    /// There is a next argument, and it passes `check`.
    fn next(&mut self, check: impl FnOnce(&Argument) -> Checked) -> Checked {
        let argument = entry(self.all, "argument", self.used)?;
        self.used += 1;
        self.context.briefly(|| check(argument))
    }

    /// None is left over.
    fn finish(self) -> Checked {
        same_count("arguments", self.used, self.all.len())
    }
}

/// Every image that is not blocked lies inside the pieces.
pub fn pieces_closed(context: &Context, invariant: &Mosaic) -> Checked {
    let mut arguments = Arguments::new(context, invariant.arguments);
    for (number, rule) in context.model.rules().iter().enumerate() {
        each_choice(context, rule, invariant, |choice, inputs| {
            if pieces::is_blocked(context, rule, inputs)? {
                return Ok(());
            }
            let argued = arguments.next(|argument| {
                let image = pieces::image(context, rule, inputs)?;
                covers(context, &image, &invariant.pieces, argument)
            });
            let place = || format!("{} on pieces {choice:?}", rule_name(context, number, rule));
            argued.map_err(|failure| failure.at(place()))
        })?;
    }
    arguments.finish()?;
    Ok(())
}

/// No configuration of a piece in the target's states meets the target.
pub fn pieces_miss(
    context: &Context,
    invariant: &Mosaic,
    target: &Query,
    arguments: &[Argument],
) -> Checked {
    let mut arguments = Arguments::new(context, arguments);
    for state in scope(context, target)? {
        for &number in &invariant.by_state[state] {
            let piece = invariant.pieces[number];
            let argued = arguments.next(|argument| {
                let (mut assumptions, point) = Assumptions::of_piece(context, piece)?;
                assumptions.formula(&target.formula, |counter| point.get(counter), true)?;
                assumptions.check(argument, None)
            });
            argued.map_err(|failure| failure.at(format!("piece {number}")))?;
        }
    }
    arguments.finish()?;
    Ok(())
}

/// No rule leads out of the formulas.
pub fn formulas_closed(
    context: &Context,
    formulas: &[Rc<Formula>],
    arguments: &[Argument],
) -> Checked {
    let mut arguments = Arguments::new(context, arguments);
    for (number, rule) in context.model.rules().iter().enumerate() {
        let argued =
            arguments.next(|argument| escape(context, formulas, rule)?.check(argument, None));
        argued.map_err(|failure| failure.at(rule_name(context, number, rule)))?;
    }
    arguments.finish()?;
    Ok(())
}

/// Assumes that the inputs of `rule` meet their formulas, while its natural output fails its own.
fn escape<'a>(
    context: &'a Context<'a>,
    formulas: &'a [Rc<Formula>],
    rule: &'a Rule,
) -> Checked<Assumptions<'a>> {
    let mut assumptions = Assumptions::new(context);
    let mut inputs = Vec::new();
    for &state in &rule.inputs {
        let first = assumptions.any_point();
        assumptions.formula(&formulas[state], variables_from(first), true)?;
        inputs.push(first);
    }
    let output = |counter: usize| Linear {
        constant: rule.displacement.get(counter).clone(),
        coefficients: Vector::from_iter(inputs.iter().map(|first| (first + counter, BigInt::ONE))),
    };
    // Without inputs the counters are constants, of which only a negative one says anything.
    if inputs.is_empty() {
        for (counter, _) in rule.displacement.entries() {
            assumptions.give(&output(*counter))?;
        }
    } else {
        assumptions.natural_sum(&rule.displacement);
    }
    assumptions.formula(&formulas[rule.output], output, false)?;
    Ok(assumptions)
}

/// The point whose counters are the variables from `first` on.
fn variables_from(first: usize) -> impl Fn(usize) -> Linear + Copy {
    move |counter| Linear::variable(first + counter)
}

/// In none of the target's states does a natural point meet both that state's formula and the target.
pub fn formulas_miss(
    context: &Context,
    formulas: &[Rc<Formula>],
    target: &Query,
    arguments: &[Argument],
) -> Checked {
    let mut arguments = Arguments::new(context, arguments);
    for state in scope(context, target)? {
        let argued = arguments.next(|argument| {
            let mut assumptions = Assumptions::new(context);
            let point = variables_from(assumptions.any_point());
            assumptions.formula(&formulas[state], point, true)?;
            assumptions.formula(&target.formula, point, true)?;
            assumptions.check(argument, None)
        });
        argued.map_err(|failure| failure.at(format!("state {state}")))?;
    }
    arguments.finish()?;
    Ok(())
}

/// A rule, for a message.
pub fn rule_name(context: &Context, number: usize, rule: &Rule) -> String {
    format!("rule {number} `{}`", context.model.show_rule(rule))
}
