//! The questions about an invariant of formulas. They are direct: the unknowns are counters.

use std::rc::Rc;

use bvass_certificate::{Formula, Rule, smt_integer};

use super::functions::Function;
use super::points::{Point, value};
use super::syntax::{TRUE, all, natural, sum, unknown};
use super::{Ask, Configuration, Question};
use crate::Query;
use crate::core::context::{Checked, Context, wide};
use crate::core::obligations::scope;

/// For each rule: each input meets its formula and `x = a + the inputs >= 0`, but `x` fails the output's formula.
pub fn closed(context: &Context, formulas: &[Rc<Formula>], ask: Ask) -> Checked {
    let dimension = context.model.counters().len();
    for (number, rule) in context.model.rules().iter().enumerate() {
        let mut configurations = Vec::new();
        let mut premises = Vec::new();
        for (input, &state) in rule.inputs.iter().enumerate() {
            let point = unknown_point(context, input * dimension)?;
            premises.push(inside(context, formulas, state, &point));
            configurations.push(Configuration { state, point });
        }
        let point = output(rule, &configurations, dimension);
        premises.push(natural(point.values()));
        let state = rule.output;
        let holds = Function::of_state(context, formulas, state).holds_at(&point);
        configurations.push(Configuration { state, point });
        ask(Question {
            name: format!("rule {number}"),
            rule: Some(number),
            unknowns: rule.inputs.len() * dimension,
            premise: all(premises),
            outside: format!("(not {holds})"),
            is_intricate: false,
            configurations,
        })?;
    }
    Ok(())
}

/// For each state of the target: `x >= 0` meets both that state's formula and the target.
pub fn misses(context: &Context, formulas: &[Rc<Formula>], target: &Query, ask: Ask) -> Checked {
    let function = Function::of_target(context, &target.formula);
    for state in scope(context, target)? {
        let point = unknown_point(context, 0)?;
        let inside = inside(context, formulas, state, &point);
        ask(Question {
            name: format!("state {state}"),
            rule: None,
            unknowns: point.len(),
            premise: all([inside, function.holds_at(&point)]),
            outside: TRUE.to_owned(),
            is_intricate: false,
            configurations: vec![Configuration { state, point }],
        })?;
    }
    Ok(())
}

/// The point whose counters are the unknowns from `first` on.
fn unknown_point(context: &Context, first: usize) -> Checked<Point> {
    let counters = 0..context.model.counters().len();
    let point = Point::from_iter(counters.map(|counter| (counter, unknown(first + counter))));
    context.keep_bytes(wide(point.len()))?;
    Ok(point)
}

/// `state(point)` is a configuration of the invariant.
fn inside(context: &Context, formulas: &[Rc<Formula>], state: usize, point: &Point) -> String {
    let holds = Function::of_state(context, formulas, state).holds_at(point);
    all([natural(point.values()), holds])
}

/// The sum of `inputs` and the rule's displacement.
fn output(rule: &Rule, inputs: &[Configuration], dimension: usize) -> Point {
    let mut point = Point::new();
    for counter in 0..dimension {
        let values = inputs.iter().map(|input| value(&input.point, counter));
        let displacement = smt_integer(rule.displacement.get(counter));
        point.insert(counter, sum(values.chain([displacement])));
    }
    point
}
