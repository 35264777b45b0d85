//! What the parts of a LoLA formula stand for, and which temporal formulas are questions of reachability.

use crate::frontend::net::phrase::Phrase;
use crate::frontend::net::properties::Inquiry;

pub enum Value {
    Place(Phrase),
    Term(Phrase),
    /// `oo`, the tokens of an unbounded place in a coverability graph.
    Omega,
    /// Something about one marking.
    Condition(Phrase),
    /// That one of some places is at `oo`, or that none is. It still needs its `EF` or `AG`.
    Growth {
        /// The sum of the places, which is unbounded exactly if one of them is.
        sum: Phrase,
        is_unbounded: bool,
    },
    /// Something that is on its way to being this inquiry.
    Temporal(Scope, Inquiry),
    /// A formula that cannot be asked.
    Unsupported,
}

/// What a formula is true or false of.
#[derive(Clone, Copy, PartialEq)]
pub enum Scope {
    /// As `F p > 0` is, which still needs its `E`.
    Path,
    Net,
}

impl Value {
    pub fn is_term(&self) -> bool {
        matches!(self, Value::Place(_) | Value::Term(_) | Value::Omega)
    }

    /// `place relation oo`.
    pub fn against_omega(place: &Phrase, relation: &str) -> Value {
        let is_unbounded = match relation {
            "=" | ">=" => true,
            "<" | "!=" => false,
            _ => return Value::Unsupported,
        };
        let sum = place.clone();
        Value::Growth { sum, is_unbounded }
    }

    /// `self operator right`, if that is `a = oo OR b = oo` or `a < oo AND b < oo`.
    pub fn joint_growth(&self, operator: &str, right: &Value) -> Option<Value> {
        let is_unbounded = operator == "or";
        let left_sum = self.growing_sum(is_unbounded)?.clone();
        let sum = left_sum.join("+", right.growing_sum(is_unbounded)?);
        Some(Value::Growth { sum, is_unbounded })
    }

    /// The sum of which this says that it is unbounded, or that it is not, as `wanted`.
    fn growing_sum(&self, wanted: bool) -> Option<&Phrase> {
        match self {
            Value::Growth { sum, is_unbounded } if *is_unbounded == wanted => Some(sum),
            _ => None,
        }
    }

    /// This formula under a `letter` of CTL, or under `!`.
    pub fn under(self, letter: char) -> Value {
        use Value::{Condition, Growth, Temporal};
        let on_paths = |inquiry| Temporal(Scope::Path, inquiry);
        match (letter, self) {
            ('!', Condition(condition)) => Condition(condition.negated()),
            ('!', Temporal(scope, inquiry)) => Temporal(scope, inquiry.negated()),
            ('!', Growth { sum, is_unbounded }) => Growth {
                sum,
                is_unbounded: !is_unbounded,
            },
            ('F', Growth { sum, is_unbounded }) if is_unbounded => {
                Temporal(Scope::Path, Inquiry::unbounded(&sum))
            }
            ('G', Growth { sum, is_unbounded }) if !is_unbounded => {
                Temporal(Scope::Path, Inquiry::unbounded(&sum).negated())
            }
            ('F', Condition(condition)) => Temporal(Scope::Path, Inquiry::possible(&condition)),
            ('G', Condition(condition)) => Temporal(Scope::Path, Inquiry::invariant(&condition)),
            ('G', Temporal(Scope::Net, inquiry)) => {
                inquiry.globally().map_or(Value::Unsupported, on_paths)
            }
            ('F', Temporal(Scope::Net, inquiry)) => {
                inquiry.possibly().map_or(Value::Unsupported, on_paths)
            }
            (_, Temporal(scope, inquiry)) => match (letter, scope, inquiry.is_universal()) {
                ('E', Scope::Path, false) | ('A', Scope::Path, true) => {
                    Temporal(Scope::Net, inquiry)
                }
                _ => Value::Unsupported,
            },
            _ => Value::Unsupported,
        }
    }

    /// The inquiry that a whole formula is. One without a path quantifier is about all paths.
    pub fn into_inquiry(self) -> Option<Inquiry> {
        match self {
            Value::Temporal(Scope::Net, inquiry) => Some(inquiry),
            Value::Temporal(Scope::Path, inquiry) if inquiry.is_universal() => Some(inquiry),
            _ => None,
        }
    }
}
