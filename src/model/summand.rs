//! The text of a linear sum.

use bvass_certificate::BigInt;
use num_traits::{One, Signed};

/// One summand, with its sign kept apart.
pub struct Summand {
    pub is_negative: bool,
    unsigned: String,
}

impl Summand {
    pub fn constant(value: &BigInt) -> Self {
        Summand {
            is_negative: value.is_negative(),
            unsigned: value.magnitude().to_string(),
        }
    }

    /// `factor` times the variable `name`, with the operator `times` between them. A factor of 1 is left out.
    pub fn product(factor: &BigInt, times: &str, name: String) -> Self {
        let magnitude = factor.magnitude();
        Summand {
            is_negative: factor.is_negative(),
            unsigned: if magnitude.is_one() {
                name
            } else {
                format!("{magnitude}{times}{name}")
            },
        }
    }
}

/// `summands` joined by their signs, or `0` if there are none.
pub fn show_sum(summands: impl IntoIterator<Item = Summand>) -> String {
    let mut text = String::new();
    for summand in summands {
        text += match (text.is_empty(), summand.is_negative) {
            (true, false) => "",
            (true, true) => "-",
            (false, false) => " + ",
            (false, true) => " - ",
        };
        text += &summand.unsigned;
    }
    if text.is_empty() {
        text += "0";
    }
    text
}
