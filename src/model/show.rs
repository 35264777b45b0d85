//! A formula as the text that a certificate states it in.

use bvass_certificate::{BigInt, Formula, Linear, Model, Node, Query, Text, Vector};

use super::evaluate::value_at;
use super::summand::{Summand, show_sum};

/// The checker of release 1.1 reads a sum in time that is quadratic in its length, so a long one is written in
/// groups of this many.
const GROUP: usize = 16;

/// `query` in the query language. A sum state has no name, so its formula in an invariant starts with `*`.
pub fn show_query(model: &Model, query: &Query) -> Text {
    let named = query.state.filter(|&state| model.is_written(state));
    let state = named.map(|state| model.show_state(state));
    let condition = show_condition(model, &query.formula, &Vector::default());
    Text(format!("{}: {condition}", state.as_deref().unwrap_or("*")))
}

/// `query` as a text that is the same query to the checker, since it has the same tree of connectives.
pub fn written_out(model: &Model, query: &Query) -> Text {
    let state = query.state.map(|state| model.show_state(state));
    let atoms = atom_texts(model, &query.formula, &Vector::default());
    let condition = connected(query.formula.nodes(), &atoms, Grouping::Kept);
    Text(format!("{}: {condition}", state.as_deref().unwrap_or("*")))
}

/// The condition that the counters plus `shift` meet `formula`.
pub fn show_condition(model: &Model, formula: &Formula, shift: &Vector) -> String {
    connected(
        formula.nodes(),
        &atom_texts(model, formula, shift),
        Grouping::Flattened,
    )
}

/// Each atom of `formula`, about the counters plus `shift`.
fn atom_texts(model: &Model, formula: &Formula, shift: &Vector) -> Vec<String> {
    let mut names = Names {
        model,
        remainders: Vec::new(),
    };
    for (dividend, modulus) in formula.remainders() {
        let sum = names.sum(&dividend.coefficients);
        let constant = value_at(dividend, shift);
        names
            .remainders
            .push(format!("(({sum} + {constant}) mod {modulus})"));
    }
    let comparison = |atom: &Linear| {
        let sum = names.sum(&atom.coefficients);
        format!("{sum} >= {}", -value_at(atom, shift))
    };
    let mut atoms = Vec::from_iter(formula.atoms().map(comparison));
    // Proofs refer to remainders by number, and the parser numbers them as it meets them.
    if !names_remainders_in_order(formula, model.counters().len())
        && let Some(first) = atoms.first_mut()
    {
        let vanishing = names.remainders.iter().map(|name| format!("0 * {name} + "));
        first.insert_str(0, &String::from_iter(vanishing));
    }
    atoms
}

/// Whether the texts of the atoms name all remainders, in order. They do not if one cancels, as in `x mod 2 - x mod 2`.
fn names_remainders_in_order(formula: &Formula, dimension: usize) -> bool {
    let dividends = Vec::from_iter(formula.remainders().map(|(dividend, _)| dividend));
    let first_new = |term: &Linear, named: usize| {
        let entries = term.coefficients.entries();
        let position = entries.partition_point(|(variable, _)| *variable < dimension + named);
        let (variable, _) = entries.get(position)?;
        Some(variable - dimension)
    };
    let mut named = 0;
    for atom in formula.atoms() {
        while let Some(mut next) = first_new(atom, named) {
            // The remainders in a dividend are read before their user.
            while let Some(inner) = first_new(dividends[next], named) {
                next = inner;
            }
            if next != named {
                return false;
            }
            named += 1;
        }
    }
    named == dividends.len()
}

/// The texts of the variables of a term: the counters, and then the remainders.
struct Names<'a> {
    model: &'a Model,
    remainders: Vec<String>,
}

impl Names<'_> {
    fn sum(&self, factors: &Vector) -> String {
        let groups = factors.entries().chunks(GROUP);
        match &Vec::from_iter(groups.map(|group| self.short_sum(group)))[..] {
            [] => "0".to_owned(),
            [only] => only.clone(),
            groups => format!("({})", groups.join(") + (")),
        }
    }

    fn short_sum(&self, factors: &[(usize, BigInt)]) -> String {
        let products = factors
            .iter()
            .map(|(variable, factor)| Summand::product(factor, " * ", self.name(*variable)));
        show_sum(products)
    }

    fn name(&self, variable: usize) -> String {
        match variable.checked_sub(self.model.counters().len()) {
            None => self.model.show_counter(variable),
            Some(remainder) => self.remainders[remainder].clone(),
        }
    }
}

/// What becomes of `a and (b and c)`.
#[derive(Clone, Copy, PartialEq)]
enum Grouping {
    Kept,
    /// It is `a and b and c`, so that the nesting stays shallow.
    Flattened,
}

/// The text of the last of `nodes`, given that of each atom.
fn connected(nodes: &[Node], atoms: &[String], grouping: Grouping) -> String {
    // Each node has one user, which takes its text.
    let mut texts: Vec<String> = Vec::new();
    for node in nodes {
        let mut operand = |operand: usize| {
            let text = std::mem::take(&mut texts[operand]);
            let is_enclosed = match (*node, nodes[operand]) {
                (Node::Not(_), Node::And(..) | Node::Or(..)) | (Node::And(..), Node::Or(..)) => {
                    true
                }
                (Node::And(_, right), Node::And(..)) | (Node::Or(_, right), Node::Or(..)) => {
                    grouping == Grouping::Kept && operand == right
                }
                _ => false,
            };
            if is_enclosed {
                format!("({text})")
            } else {
                text
            }
        };
        let text = match *node {
            Node::Constant(value) => value.to_string(),
            Node::Atom(atom) => atoms[atom].clone(),
            Node::Not(a) => format!("not {}", operand(a)),
            Node::And(a, b) => operand(a) + " and " + &operand(b),
            Node::Or(a, b) => operand(a) + " or " + &operand(b),
        };
        texts.push(text);
    }
    texts.pop().unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use bvass_certificate::Limits;

    use super::*;

    #[test]
    fn the_text_has_the_same_remainders_and_is_padded_only_if_one_cancels() {
        let model = crate::parse("-> p (0, 0)").unwrap();
        let parse = |text: &str| Query::parse_basic(text, &model, &Limits::default()).unwrap();
        for (condition, cancels) in [
            ("x mod 2 = 1 or y mod 3 > x mod 2", false),
            ("x mod 2 + (y mod 5 + x mod 7) mod 3 = 1", false),
            ("y mod 7 - y mod 7 + x = 4", true),
            ("0 * (y mod 7) + x mod 3 = 1 and y mod 7 = 2", true),
            ("0 * (x mod 2) + y mod 3 + (x mod 2) mod 5 = 1", true),
            ("(x + 0 * (y mod 7)) mod 3 = 1", true),
        ] {
            let query = parse(&format!("p: {condition}"));
            let Text(text) = written_out(&model, &query);
            assert_eq!(parse(&text).formula, query.formula, "{text}");
            assert_eq!(text.contains("0 * "), cancels, "{text}");
            let Text(text) = show_query(&model, &query);
            let shown = parse(&text).formula;
            assert!(shown.remainders().eq(query.formula.remainders()), "{text}");
        }
    }
}
