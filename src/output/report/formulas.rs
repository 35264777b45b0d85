//! An invariant of formulas in a report, with a line for each operand of its outermost `and`.

use bvass_certificate::{BigInt, Formula, Model, Node, Query, Text};
use indexmap::{IndexMap, IndexSet};
use maud::{Markup, html};

use super::Report;
use super::blocks::{code_block, inline};
use super::comparisons::{Comparison, Connective, operands, sum};
use crate::Limits;

/// Operands of one connective, which its parent may still add to.
#[derive(Default)]
struct Group {
    /// `None` for a single operand.
    connective: Option<Connective>,
    comparisons: Vec<Comparison>,
    others: Vec<String>,
}

impl Report<'_> {
    /// `formulas` has one for each state. States with the same formula share their lines.
    pub(super) fn formulas(&self, formulas: &[Text]) -> Markup {
        let subject = self.subject;
        let mut states_by_lines = IndexMap::<Vec<String>, Vec<String>>::new();
        for state in subject.shown_states() {
            let Text(text) = &formulas[state];
            let lines = match Query::parse(text, &subject.model, &Limits::default()) {
                Ok(query) => conjuncts(&subject.named, &query.formula),
                // It is past the default limits, so it is shown as it stands.
                Err(_) => vec![inline(text)],
            };
            let states = states_by_lines.entry(lines).or_default();
            states.push(subject.model.show_state(state));
        }
        let mut listing = Vec::new();
        for (lines, states) in states_by_lines {
            if subject.net.is_some() {
                listing.extend(lines);
            } else {
                listing.push(format!("{}:", states.join(", ")));
                listing.extend(lines.iter().map(|line| format!("  {line}")));
            }
        }
        html! {
            p { "The invariant is the configurations that meet every line." }
            (code_block(listing.iter()))
        }
    }
}

/// Conditions that together say `formula`, without `not`.
fn conjuncts(model: &Model, formula: &Formula) -> Vec<String> {
    let name = |remainders: &[String], variable: usize| match variable
        .checked_sub(model.counters().len())
    {
        None => model.show_counter(variable),
        Some(remainder) => remainders[remainder].clone(),
    };
    let mut remainders = Vec::new();
    for (dividend, modulus) in formula.remainders() {
        let dividend = sum(&dividend.coefficients, &dividend.constant, &|it| {
            name(&remainders, it)
        });
        remainders.push(format!("(({dividend}) mod {modulus})"));
    }
    let name = &|variable| name(&remainders, variable);

    let atoms = Vec::from_iter(formula.atoms());
    let nodes = formula.nodes();
    // Each node has one user, which takes its group.
    let mut groups: Vec<Group> = Vec::new();
    for (node, is_negated) in nodes.iter().zip(negations(nodes)) {
        let mut group = Group::default();
        match *node {
            Node::Constant(value) => group.others.push((value != is_negated).to_string()),
            Node::Atom(atom) => {
                let value = -&atoms[atom].constant - BigInt::from(u8::from(is_negated));
                group.comparisons.push(Comparison::new(
                    &atoms[atom].coefficients,
                    is_negated,
                    &value,
                ));
            }
            Node::Not(operand) => group = std::mem::take(&mut groups[operand]),
            Node::And(left, right) | Node::Or(left, right) => {
                let is_and = matches!(node, Node::And(..)) != is_negated;
                let connective = if is_and {
                    Connective::And
                } else {
                    Connective::Or
                };
                let [left, right] =
                    [left, right].map(|it| std::mem::take(&mut groups[it]).under(connective, name));
                group = left;
                group.comparisons.extend(right.comparisons);
                group.others.extend(right.others);
            }
        }
        groups.push(group);
    }
    let whole = groups.pop().unwrap_or_default();
    match whole.connective {
        Some(Connective::Or) => vec![whole.texts(name).join(" or ")],
        _ => whole.texts(name),
    }
}

/// For each node, whether it stands under an odd number of `not`s.
fn negations(nodes: &[Node]) -> Vec<bool> {
    let mut is_negated = vec![false; nodes.len()];
    for (number, node) in nodes.iter().enumerate().rev() {
        match *node {
            Node::Not(operand) => is_negated[operand] = !is_negated[number],
            Node::And(left, right) | Node::Or(left, right) => {
                is_negated[left] = is_negated[number];
                is_negated[right] = is_negated[number];
            }
            Node::Constant(_) | Node::Atom(_) => {}
        }
    }
    is_negated
}

impl Group {
    /// The same condition, as operands of `connective`.
    fn under(mut self, connective: Connective, name: &dyn Fn(usize) -> String) -> Group {
        if let Some(own) = self.connective.filter(|&own| own != connective) {
            let joint = if own == Connective::And {
                " and "
            } else {
                " or "
            };
            let text = match &std::mem::take(&mut self).texts(name)[..] {
                [only] => only.clone(),
                several => format!("({})", several.join(joint)),
            };
            self.others.push(text);
        }
        self.connective = Some(connective);
        self
    }

    /// Its distinct operands.
    fn texts(self, name: &dyn Fn(usize) -> String) -> Vec<String> {
        let connective = self.connective.unwrap_or(Connective::And);
        let all = operands(self.comparisons, connective, name)
            .into_iter()
            .chain(self.others);
        IndexSet::<String>::from_iter(all).into_iter().collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::evaluate::holds;

    fn shown(condition: &str) -> Vec<String> {
        let model = crate::parse("-> p (0, 0)").unwrap();
        conjuncts(&model, &parsed(condition))
    }

    fn parsed(condition: &str) -> Formula {
        let model = crate::parse("-> p (0, 0)").unwrap();
        Query::parse(&format!("p: {condition}"), &model, &Limits::default())
            .unwrap()
            .formula
    }

    #[test]
    fn equations_are_whole_and_in_lowest_terms() {
        let condition = "6*x - 4*y >= 2 and y >= 1 and -3*x + 2*y >= -1 and 10*y > 15";
        assert_eq!(shown(condition), ["3*x = 2*y + 1", "y >= 2"]);
        assert_eq!(
            shown("not (2*x = 6) and x mod 2 = 0"),
            ["((x) mod 2) = 0", "x != 3"]
        );
        assert_eq!(
            shown("x = 1 and y = 2 or x + y < 1"),
            ["x + y = 0 or (x = 1 and y = 2)"]
        );
    }

    #[test]
    fn what_is_shown_holds_the_same_points() {
        let mut random = fastrand::Rng::with_seed(7);
        for _ in 0..300 {
            let mut atom = || {
                let [across, upwards, value] = [(); 3].map(|()| 2 * random.i32(-2..=2));
                let relation = ["<", "<=", "=", "!=", ">=", ">"][random.usize(..6)];
                let negation = ["", "not "][random.usize(..2)];
                let joint = ["and", "or"][random.usize(..2)];
                format!(
                    "{negation}({across}*x + {upwards}*y {relation} {} {joint} ",
                    value + random.i32(0..2)
                )
            };
            let condition = format!("{}{}{}x mod 3 = 1)))", atom(), atom(), atom());
            let again = parsed(&format!("({})", shown(&condition).join(") and (")));
            let original = parsed(&condition);
            for point in 0..36 {
                let point = [(0, BigInt::from(point / 6)), (1, BigInt::from(point % 6))]
                    .into_iter()
                    .collect();
                assert_eq!(
                    holds(&again, 2, &point),
                    holds(&original, 2, &point),
                    "{condition}"
                );
            }
        }
    }
}
