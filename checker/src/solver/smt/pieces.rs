//! The questions about an invariant of pieces. The unknowns are the counts of the pieces in hand.
//!
//! z3 is given the inputs and the rule themselves, so it does not rest on how the witnesses form an
//! image or find it blocked. As for sets, "x is outside a piece" is said only of the counts that the
//! argument suggests, which can only weaken a question.

use std::collections::BTreeSet;

use bvass_certificate::{Argument, Linear, Piece, Rule, smt_integer};

use super::functions::Functions;
use super::points::{Point, value};
use super::syntax::{TRUE, all, natural, sum, unknown};
use super::{Ask, Configuration, Question, cases};
use crate::core::context::{Checked, Context, wide};
use crate::core::images::each_choice;
use crate::core::invariants::Mosaic;
use crate::core::obligations::scope;
use crate::core::pieces;
use crate::{BigInt, Query};

/// For each rule and each choice of pieces: a natural point of the image is outside the invariant.
pub fn closed(context: &Context, invariant: &Mosaic, ask: Ask) -> Checked {
    let mut arguments = invariant.arguments.iter();
    for (number, rule) in context.model.rules().iter().enumerate() {
        each_choice(context, rule, invariant, |choice, inputs| {
            let is_blocked = pieces::is_blocked(context, rule, inputs)?;
            let argument = if is_blocked { None } else { arguments.next() };
            let mut question =
                context.briefly(|| escape(context, rule, inputs, invariant, argument))?;
            question.name = format!("rule {number} on pieces {choice:?}");
            question.rule = Some(number);
            ask(question)
        })?;
    }
    Ok(())
}

/// For each piece in the target's states: a point of it meets the target.
pub fn misses(
    context: &Context,
    invariant: &Mosaic,
    target: &Query,
    functions: &mut Functions,
    ask: Ask,
) -> Checked {
    let function = functions.of(context, &target.formula);
    for state in scope(context, target)? {
        for &number in &invariant.by_state[state] {
            let piece = invariant.pieces[number];
            let (point, inside) = context.briefly(|| any_point(context, piece, 0))?;
            let premise = all([inside, function.holds_at(&point)]);
            context.spend(wide(premise.len()))?;
            ask(Question {
                name: format!("piece {number}"),
                rule: None,
                unknowns: piece.generators.len(),
                premise,
                outside: TRUE.to_owned(),
                calls: vec![function.clone()],
                is_intricate: false,
                configurations: vec![Configuration { state, point }],
            })?;
        }
    }
    Ok(())
}

/// The unnamed question whether `rule` makes anything from `inputs` that `argument` does not place.
fn escape(
    context: &Context,
    rule: &Rule,
    inputs: &[&Piece],
    invariant: &Mosaic,
    argument: Option<&Argument>,
) -> Checked<Question> {
    let mut question = image(context, rule, inputs)?;
    if let Some(argument) = argument
        && let Some(output) = question.configurations.last()
    {
        let unknowns = question.unknowns;
        let cases = cases::outside(context, output, unknowns, invariant, argument)?;
        question.outside = cases.formula;
        question.is_intricate = cases.is_intricate;
        question.unknowns += argument.quotients.len();
    }
    Ok(question)
}

/// The unnamed question whether `rule` makes anything from `inputs`.
fn image(context: &Context, rule: &Rule, inputs: &[&Piece]) -> Checked<Question> {
    let mut configurations = Vec::new();
    let mut premises = Vec::new();
    let mut unknowns = 0;
    for input in inputs {
        let (point, inside) = any_point(context, input, unknowns)?;
        unknowns += input.generators.len();
        premises.push(inside);
        configurations.push(Configuration {
            state: input.state,
            point,
        });
    }
    let changed = rule
        .displacement
        .entries()
        .iter()
        .map(|(counter, _)| counter);
    let held = configurations.iter().flat_map(|input| input.point.keys());
    let mut point = Point::new();
    for &counter in BTreeSet::from_iter(changed.chain(held)) {
        let values = configurations
            .iter()
            .map(|input| value(&input.point, counter));
        context.spend(wide(inputs.len()))?;
        let change = integer(context, rule.displacement.get(counter))?;
        point.insert(counter, sum(values.chain([change])));
    }
    premises.push(natural(point.values()));
    configurations.push(Configuration {
        state: rule.output,
        point,
    });
    Ok(Question {
        name: String::new(),
        rule: None,
        unknowns,
        premise: all(premises),
        outside: TRUE.to_owned(),
        calls: Vec::new(),
        is_intricate: false,
        configurations,
    })
}

/// The point of `piece` whose counts are the unknowns from `first` on, and that it is in the piece.
fn any_point(context: &Context, piece: &Piece, first: usize) -> Checked<(Point, String)> {
    let counts = Vec::from_iter((first..first + piece.generators.len()).map(unknown));
    let point = point_at(context, piece, &counts)?;
    let inside = all([
        meets_constraints(context, piece, &counts)?,
        natural(point.values()),
    ]);
    Ok((point, inside))
}

/// `point` is in none of the pieces of `state`, whatever the counts. This has quantifiers.
#[cfg(feature = "z3")]
pub fn outside_all_pieces(
    context: &Context,
    point: &Point,
    invariant: &Mosaic,
    state: usize,
) -> Checked<String> {
    let mut conditions = Vec::new();
    for &number in &invariant.by_state[state] {
        let piece = invariant.pieces[number];
        let counts = Vec::from_iter((0..piece.generators.len()).map(|count| format!("c{count}")));
        let inside = is_point(context, point, piece, &counts)?;
        let bound = String::from_iter(counts.iter().map(|count| format!("({count} Int)")));
        if counts.is_empty() {
            conditions.push(format!("(not {inside})"));
        } else {
            conditions.push(format!("(not (exists ({bound}) {inside}))"));
        }
    }
    Ok(all(conditions))
}

/// `counts` meet the constraints of `piece`, and give `point`.
pub fn is_point(
    context: &Context,
    point: &Point,
    piece: &Piece,
    counts: &[String],
) -> Checked<String> {
    let reached = point_at(context, piece, counts)?;
    let mut conditions = vec![meets_constraints(context, piece, counts)?];
    for &counter in BTreeSet::from_iter(point.keys().chain(reached.keys())) {
        conditions.push(format!(
            "(= {} {})",
            value(point, counter),
            value(&reached, counter)
        ));
    }
    let text = all(conditions);
    context.keep_bytes(wide(text.len()))?;
    Ok(text)
}

fn meets_constraints(context: &Context, piece: &Piece, counts: &[String]) -> Checked<String> {
    let terms = piece
        .constraints
        .iter()
        .map(|constraint| term(context, constraint, counts));
    Ok(natural(&terms.collect::<Checked<Vec<_>>>()?))
}

fn point_at(context: &Context, piece: &Piece, counts: &[String]) -> Checked<Point> {
    let terms = pieces::Terms::of(context, piece)?;
    let mut point = Point::new();
    for (counter, linear) in &terms.0 {
        point.insert(*counter, term(context, linear, counts)?);
    }
    Ok(point)
}

/// `linear` with `variables` put in. One that is not among them is 0.
pub fn term(context: &Context, linear: &Linear, variables: &[String]) -> Checked<String> {
    let mut summands = vec![integer(context, &linear.constant)?];
    for (variable, factor) in linear.coefficients.entries() {
        let value = variables.get(*variable).map_or("0", String::as_str);
        context.keep_bytes(wide(value.len()))?;
        summands.push(format!("(* {} {value})", integer(context, factor)?));
    }
    Ok(sum(summands))
}

/// `value` in decimal, which takes about a step for each bit.
pub fn integer(context: &Context, value: &BigInt) -> Checked<String> {
    context.sized(value.bits())?;
    context.spend(1 + value.bits())?;
    let text = smt_integer(value);
    context.keep_bytes(wide(text.len()))?;
    Ok(text)
}
