//! Linear comparisons as a person would write them: in lowest terms, and two opposite bounds as one equation.

use bvass_certificate::{BigInt, Vector};
use indexmap::IndexMap;
use num_integer::Integer;
use num_traits::{Signed, Zero};

use crate::model::evaluate::is_natural;
use crate::model::summand::{Summand, show_sum};
use crate::output::pieces::terms::{content, divided};

/// The most summands on one side. A place invariant can have thousands of places, and its value must stay in sight.
pub const SUMMANDS: usize = 30;

/// `term <= value` or `term >= value`, over natural variables.
pub struct Comparison {
    /// Its factors have no common divisor, and the first is positive.
    term: Vector,
    is_upper: bool,
    value: BigInt,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Connective {
    And,
    Or,
}

/// What some comparisons say about one term.
#[derive(Default)]
struct Bounds {
    lower: Option<BigInt>,
    upper: Option<BigInt>,
}

impl Comparison {
    pub fn new(term: &Vector, is_upper: bool, value: &BigInt) -> Comparison {
        let divisor = match term.entries().first() {
            None => BigInt::ONE,
            Some((_, first)) => content(term) * first.signum(),
        };
        let is_upper = is_upper == divisor.is_positive();
        Comparison {
            term: divided(term, &divisor),
            is_upper,
            value: if is_upper {
                value.div_floor(&divisor)
            } else {
                value.div_ceil(&divisor)
            },
        }
    }
}

/// The operands of a `connective` over `comparisons`, as texts. `name` gives that of a variable.
pub fn operands(
    comparisons: Vec<Comparison>,
    connective: Connective,
    name: &dyn Fn(usize) -> String,
) -> Vec<String> {
    let mut by_term = IndexMap::<Vector, Bounds>::new();
    for Comparison {
        term,
        is_upper,
        value,
    } in comparisons
    {
        let bounds = by_term.entry(term).or_default();
        let bound = if is_upper {
            &mut bounds.upper
        } else {
            &mut bounds.lower
        };
        // `and` keeps the tighter of two bounds, and `or` the looser.
        let keeps_least = is_upper == (connective == Connective::And);
        if bound
            .as_ref()
            .is_none_or(|other| (value < *other) == keeps_least)
        {
            *bound = Some(value);
        }
    }
    let mut texts = Vec::new();
    for (term, Bounds { lower, upper }) in by_term {
        let mut add =
            |relation: &str, value: &BigInt| texts.push(show(&term, relation, value, name));
        match (connective, &lower, &upper) {
            (Connective::And, Some(lower), Some(upper)) if lower == upper => add("=", lower),
            (Connective::Or, Some(lower), Some(upper)) if lower - 2 == *upper => {
                add("!=", &(upper + 1))
            }
            _ => {
                lower.iter().for_each(|lower| add(">=", lower));
                let relation = |upper: &BigInt| {
                    if upper.is_zero() && is_natural(&term) {
                        "="
                    } else {
                        "<="
                    }
                };
                upper.iter().for_each(|upper| add(relation(upper), upper));
            }
        }
    }
    texts
}

/// `term relation value`, with what the term subtracts on the right.
fn show(term: &Vector, relation: &str, value: &BigInt, name: &dyn Fn(usize) -> String) -> String {
    let subtracted = term.negative_part();
    let left = sum(&term.plus(&subtracted), &BigInt::ZERO, name);
    format!("{left} {relation} {}", sum(&subtracted, value, name))
}

pub fn sum(term: &Vector, constant: &BigInt, name: &dyn Fn(usize) -> String) -> String {
    let entries = term.entries();
    let product =
        |(variable, factor): &(usize, BigInt)| Summand::product(factor, "*", name(*variable));
    let mut summands = Vec::from_iter(entries.iter().take(SUMMANDS).map(product));
    summands.extend(
        ellipsis(entries.len(), SUMMANDS).map(|rest| Summand::product(&BigInt::ONE, "", rest)),
    );
    summands.extend((!constant.is_zero()).then(|| Summand::constant(constant)));
    show_sum(summands)
}

/// What ends a list of `count` entries, if only so many are `shown`.
pub fn ellipsis(count: usize, shown: usize) -> Option<String> {
    (count > shown).then(|| format!("… ({} more)", count - shown))
}
