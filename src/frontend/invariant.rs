//! A user's invariant file, as a query for each state.

use bvass_certificate::{BigInt, Limits, Model, Query, SyntaxError, Vector};
use bvass_checker::Dialect;
use num_traits::Zero;

use super::Subject;
use crate::frontend::net::STATE;
use crate::model::goal::in_scope;
use crate::model::show::show_condition;

/// Each line is a query. A state's invariant is all the lines that speak of it, and `true` if none does.
pub fn parse(subject: &Subject, text: &str, limits: &Limits) -> Result<Vec<String>, SyntaxError> {
    parse_with(subject, text, limits, &subject.dialect(drop))
}

/// Like [`parse`], where `dialect` gives a line as it is asked of the model.
pub fn parse_with(
    subject: &Subject,
    text: &str,
    limits: &Limits,
    dialect: &dyn Dialect,
) -> Result<Vec<String>, SyntaxError> {
    bvass_certificate::text::refuse_deceptive(text)?;
    let model = &subject.model;
    let mut queries = Vec::new();
    for (number, line) in bvass_certificate::text::statements(text) {
        let query = dialect.query(line).and_then(|text| {
            Query::parse(&text, model, limits).map_err(|error| error.moved(&text, line))
        });
        queries.push(query.map_err(|mut error| {
            error.line = number;
            error
        })?);
    }
    let at = |state: usize, shift: &Vector| {
        let about = queries.iter().filter(|query| in_scope(query.state, state));
        all(about.map(|query| format!("({})", show_condition(model, &query.formula, shift))))
    };
    let invariant = |state: usize| {
        let is_helper = !subject.shows(state);
        let Some(markings) = model.state(STATE).filter(|_| is_helper) else {
            return at(state, &Vector::default());
        };
        let mut rules = model.rules().iter();
        match rules.find(|rule| rule.output == state && rule.inputs == [markings]) {
            // Half way through a transition, the marking before it is the one with the tokens put back.
            Some(taking) => at(markings, &taking.displacement.times(&BigInt::NEG_ONE)),
            None => initial_markings(model, state),
        }
    };
    Ok((0..model.states().len())
        .map(|state| format!("{}: {}", model.show_state(state), invariant(state)))
        .collect())
}

fn all(conditions: impl Iterator<Item = String>) -> String {
    let conditions = Vec::from_iter(conditions);
    if conditions.is_empty() {
        "true".to_owned()
    } else {
        conditions.join(" and ")
    }
}

/// The bounds on each place in a helper state that builds a net's initial markings.
fn initial_markings(model: &Model, state: usize) -> String {
    // These states come first, in order, and their rules have no label.
    let rules = model.rules().iter();
    let so_far = Vec::from_iter(rules.filter(|rule| rule.label.is_none() && rule.output <= state));
    all((0..model.counters().len()).map(|place| {
        let name = model.show_counter(place);
        let least = model.rules()[0].displacement.get(place);
        let mut loops = so_far.iter().filter(|rule| rule.inputs == [rule.output]);
        if loops.any(|rule| !rule.displacement.get(place).is_zero()) {
            return format!("{name} >= {least}");
        }
        let most: BigInt = so_far.iter().map(|rule| rule.displacement.get(place)).sum();
        format!("{name} >= {least} and {name} <= {most}")
    }))
}
