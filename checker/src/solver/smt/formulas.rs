//! The questions about an invariant of formulas. They are direct: the unknowns are counters.
//!
//! A question leaves out each counter that its formulas do not mention and its rule does not lower. Such a
//! counter is natural in the output whenever it is in the inputs, so it changes no answer.

use std::collections::{BTreeSet, HashMap};
use std::rc::Rc;

use bvass_certificate::{Formula, Rule, smt_integer};
use num_traits::Signed;

use super::functions::{Function, Functions};
use super::points::{Point, value};
use super::syntax::{TRUE, all, natural, sum, unknown};
use super::{Ask, Configuration, Question};
use crate::Query;
use crate::core::context::{Checked, Context, wide};
use crate::core::obligations::scope;

/// For each rule: each input meets its formula and `x = a + the inputs >= 0`, but `x` fails the output's formula.
pub fn closed(
    context: &Context,
    formulas: &[Rc<Formula>],
    functions: &mut Functions,
    ask: Ask,
) -> Checked {
    let of_state = functions_of(context, formulas, functions);
    for (number, rule) in context.model.rules().iter().enumerate() {
        let states = rule.inputs.iter().chain([&rule.output]);
        let calls = Vec::from_iter(states.map(|&state| of_state[state].clone()));
        let changes = rule.displacement.entries().iter();
        let lowered = changes.filter(|(_, change)| change.is_negative());
        let mut counters = mentioned(&calls);
        counters.extend(lowered.map(|(counter, _)| counter));

        let mut configurations = Vec::new();
        let mut premises = Vec::new();
        for (input, &state) in rule.inputs.iter().enumerate() {
            let point = unknown_point(context, &counters, input * counters.len())?;
            premises.push(inside(&of_state[state], &point));
            configurations.push(Configuration { state, point });
        }
        let point = output(rule, &configurations, &counters);
        premises.push(natural(counters.iter().map(|counter| &point[counter])));
        let state = rule.output;
        let holds = of_state[state].holds_at(&point);
        configurations.push(Configuration { state, point });
        ask(Question {
            name: format!("rule {number}"),
            rule: Some(number),
            unknowns: rule.inputs.len() * counters.len(),
            premise: all(premises),
            outside: format!("(not {holds})"),
            calls,
            is_intricate: false,
            configurations,
        })?;
    }
    Ok(())
}

/// For each state of the target: `x >= 0` meets both that state's formula and the target.
pub fn misses(
    context: &Context,
    formulas: &[Rc<Formula>],
    target: &Query,
    functions: &mut Functions,
    ask: Ask,
) -> Checked {
    let of_target = functions.of(context, &target.formula);
    for state in scope(context, target)? {
        let of_state = functions.of(context, &formulas[state]);
        let calls = vec![of_state.clone(), of_target.clone()];
        let point = unknown_point(context, &mentioned(&calls), 0)?;
        ask(Question {
            name: format!("state {state}"),
            rule: None,
            unknowns: point.len(),
            premise: all([inside(&of_state, &point), of_target.holds_at(&point)]),
            outside: TRUE.to_owned(),
            calls,
            is_intricate: false,
            configurations: vec![Configuration { state, point }],
        })?;
    }
    Ok(())
}

/// The function of each of `formulas`. Many states may share a long one, which is then hashed only once.
fn functions_of(
    context: &Context,
    formulas: &[Rc<Formula>],
    functions: &mut Functions,
) -> Vec<Rc<Function>> {
    let mut by_address = HashMap::new();
    let function_of = |formula: &Rc<Formula>| {
        let known = by_address.entry(Rc::as_ptr(formula));
        Rc::clone(known.or_insert_with(|| functions.of(context, formula)))
    };
    formulas.iter().map(function_of).collect()
}

/// The counters that one of `functions` mentions.
fn mentioned(functions: &[Rc<Function>]) -> BTreeSet<usize> {
    let counters = functions.iter().flat_map(|function| &function.counters);
    counters.copied().collect()
}

/// The point whose `counters` are the unknowns from `first` on.
fn unknown_point(context: &Context, counters: &BTreeSet<usize>, first: usize) -> Checked<Point> {
    context.keep_bytes(wide(counters.len()))?;
    let unknowns = (first..).map(unknown);
    Ok(counters.iter().copied().zip(unknowns).collect())
}

/// `point` is natural, and meets `function`.
fn inside(function: &Function, point: &Point) -> String {
    all([natural(point.values()), function.holds_at(point)])
}

/// The sum of the rule's displacement and `inputs`, which are 0 outside `counters`.
fn output(rule: &Rule, inputs: &[Configuration], counters: &BTreeSet<usize>) -> Point {
    let changes = rule.displacement.entries().iter();
    let mut point = Point::from_iter(changes.map(|(counter, by)| (*counter, smt_integer(by))));
    for &counter in counters {
        let values = inputs.iter().map(|input| value(&input.point, counter));
        let total = sum(values.chain([value(&point, counter)]));
        point.insert(counter, total);
    }
    point
}
