//! A user's invariant file, as a query for each state.

use bvass_certificate::{BigInt, Formula, Limits, Linear, Model, Node, Query, SyntaxError, Vector};
use num_traits::Zero;

use super::Subject;
use crate::net::STATE;
use crate::search::in_scope;

/// Each line is a query. A state's invariant is all the lines that speak of it, and `true` if none does.
pub fn parse(subject: &Subject, text: &str, limits: &Limits) -> Result<Vec<String>, SyntaxError> {
    bvass_certificate::text::refuse_deceptive(text)?;
    let model = &subject.model;
    let mut queries = Vec::new();
    for (number, line) in bvass_certificate::text::statements(text) {
        let completed = subject.query(line);
        queries.push(Query::parse(&completed, model, limits).map_err(|error| {
            let mut error = error.moved(&completed, line);
            error.line = number;
            error
        })?);
    }
    let at = |state: usize, shift: &Vector| {
        let about = queries.iter().filter(|query| in_scope(query.state, state));
        all(about.map(|query| format!("({})", condition(model, &query.formula, shift))))
    };
    let invariant = |state: usize| match model.state(STATE).filter(|_| !subject.shows(state)) {
        None => at(state, &Vector::default()),
        Some(markings) => match model
            .rules()
            .iter()
            .find(|rule| rule.output == state && rule.inputs == [markings])
        {
            // Half way through a transition, the marking before it is the one with the tokens put back.
            Some(taking) => at(markings, &taking.displacement.times(&BigInt::NEG_ONE)),
            None => initial_markings(model, state),
        },
    };
    Ok((0..model.states().len())
        .map(|state| format!("{}: {}", model.show_state(state), invariant(state)))
        .collect())
}

fn all(conditions: impl Iterator<Item = String>) -> String {
    Some(Vec::from_iter(conditions).join(" and "))
        .filter(|text| !text.is_empty())
        .unwrap_or_else(|| "true".to_owned())
}

/// The bounds on each place in a helper state that builds a net's initial markings.
fn initial_markings(model: &Model, state: usize) -> String {
    // These states come first, in order, and their rules have no label.
    let stages = || {
        model
            .rules()
            .iter()
            .filter(|rule| rule.label.is_none() && rule.output <= state)
    };
    all((0..model.counters().len()).map(|place| {
        let (name, least) = (
            model.show_counter(place),
            model.rules()[0].displacement.get(place),
        );
        if stages()
            .any(|rule| rule.inputs == [rule.output] && !rule.displacement.get(place).is_zero())
        {
            return format!("{name} >= {least}");
        }
        format!(
            "{name} >= {least} and {name} <= {}",
            stages()
                .map(|rule| rule.displacement.get(place))
                .sum::<BigInt>()
        )
    }))
}

/// `formula` in the query language, with `shift` added to the counters.
fn condition(model: &Model, formula: &Formula, shift: &Vector) -> String {
    let mut variables =
        Vec::from_iter((0..model.counters().len()).map(|counter| model.show_counter(counter)));
    let term = |term: &Linear, variables: &[String]| {
        let product =
            |(variable, factor): &(usize, BigInt)| format!("{factor}*{} + ", variables[*variable]);
        let constant = &term.constant + crate::proof::facts::dot(&term.coefficients, shift);
        format!(
            "{}{constant}",
            String::from_iter(term.coefficients.entries().iter().map(product))
        )
    };
    for (dividend, modulus) in formula.remainders() {
        variables.push(format!("(({}) mod {modulus})", term(dividend, &variables)));
    }
    let atoms = Vec::from_iter(
        formula
            .atoms()
            .map(|atom| format!("{} >= 0", term(atom, &variables))),
    );
    let mut texts: Vec<String> = Vec::new();
    for node in formula.nodes() {
        let mut operand = |operand: usize, bare: bool| match (
            std::mem::take(&mut texts[operand]),
            formula.nodes()[operand],
        ) {
            (text, Node::And(..)) if bare => text,
            (text, Node::And(..) | Node::Or(..)) => format!("({text})"),
            (text, _) => text,
        };
        let text = match *node {
            Node::Constant(value) => value.to_string(),
            Node::Atom(atom) => atoms[atom].clone(),
            Node::Not(a) => format!("not {}", operand(a, false)),
            Node::And(a, b) => operand(a, true) + " and " + &operand(b, true),
            Node::Or(a, b) => std::mem::take(&mut texts[a]) + " or " + &texts[b],
        };
        texts.push(text);
    }
    texts.pop().unwrap_or_default()
}
