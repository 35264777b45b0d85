//! An axis whose values may have any number of digits, with short labels.

use bvass_certificate::BigInt;
use num_traits::{ToPrimitive, Zero};

use crate::output::plot::LARGEST_CHOSEN;
use crate::output::plot::canvas::{Ruler, SIDE, Tick};

/// The fewest values that are chosen, so that a lone point has some surroundings.
const FEWEST: u32 = 12;
/// The most ticks whose labels fit side by side.
const MOST_TICKS: u32 = 7;
/// The most digits of a label that fit beside the frame. Past them, the title names a unit.
const LABEL_DIGITS: usize = 4;
/// The most characters of a start that fit the title.
const START_LENGTH: usize = 20;
/// An axis leaves out 0 if its values would fill less than one part in this many.
const ZOOM: u32 = 20;
/// After the last value there is a margin of one part in this many, and of some more values.
const MARGIN_SHARE: u32 = 20;
const MARGIN_VALUES: u32 = 3;
/// Positions are computed to one part in this many, which is far below a pixel.
const RESOLUTION: u32 = 1 << 20;

/// The `count` integers from `start`.
#[derive(Clone, Debug, PartialEq)]
pub struct Axis {
    pub start: BigInt,
    pub count: BigInt,
}

impl Axis {
    pub fn from_zero(count: usize) -> Axis {
        Axis {
            start: BigInt::ZERO,
            count: count.into(),
        }
    }

    /// An axis for the values from `least` to `most`, with a margin after them.
    pub fn around(least: &BigInt, most: &BigInt) -> Axis {
        let span = (most - least).max(FEWEST.into());
        let round = least - least % power_of_ten(digits(&span) - 1);
        let is_far = *least > span * ZOOM && brief(&round).chars().count() <= START_LENGTH;
        let start = if is_far { round } else { BigInt::ZERO };
        let used: BigInt = most - &start;
        let margin = &used / MARGIN_SHARE + MARGIN_VALUES;
        Axis {
            start,
            count: BigInt::max(used + margin, FEWEST.into()),
        }
    }

    /// Whether there is room to draw each value.
    pub fn is_small(&self) -> bool {
        self.count <= LARGEST_CHOSEN.into()
    }

    pub fn last(&self) -> BigInt {
        &self.start + &self.count - 1
    }

    /// How many pixels a difference of `numerator / denominator` takes.
    pub fn length(&self, numerator: &BigInt, denominator: &BigInt) -> f64 {
        let parts = numerator * RESOLUTION / (denominator * &self.count);
        parts.to_f64().unwrap_or(f64::INFINITY) / f64::from(RESOLUTION) * SIDE
    }

    /// The pixels from the axis's beginning to the centre of the value `numerator / denominator`.
    pub fn position(&self, numerator: &BigInt, denominator: &BigInt) -> f64 {
        let past_start = numerator - &self.start * denominator;
        self.length(&(past_start * 2 + denominator), &(denominator * 2))
    }

    /// Round values with short labels. The title says what they are counted from, and in.
    pub fn ruler(&self, mut title: String) -> Ruler {
        let step = self.step();
        let offsets = (0..MOST_TICKS).map(|tick| &step * tick);
        let offsets = Vec::from_iter(offsets.filter(|offset| *offset < self.count));
        let longest = offsets.last().map_or(0, digits);
        let exponent = if longest > LABEL_DIGITS {
            longest - 1
        } else {
            0
        };
        if !self.start.is_zero() {
            title += &format!(" − {}", brief(&self.start));
        }
        if exponent > 0 {
            title += &format!(" (in {})", written_power(exponent));
        }
        let tick = |offset: &BigInt| Tick {
            pixel: self.position(&(&self.start + offset), &BigInt::ONE),
            label: decimal(offset, exponent),
        };
        Ruler {
            title,
            ticks: offsets.iter().map(tick).collect(),
        }
    }

    /// The least of 1, 2, 5, 10, 20, ... that gives few enough ticks.
    fn step(&self) -> BigInt {
        let unit = power_of_ten(digits(&self.count).saturating_sub(2));
        let mut steps = [1, 2, 5, 10].into_iter().map(|factor| &unit * factor);
        let found = steps.find(|step: &BigInt| self.count <= step * MOST_TICKS);
        found.unwrap_or(unit * 20)
    }
}

fn digits(value: &BigInt) -> usize {
    value.to_string().len()
}

fn power_of_ten(exponent: usize) -> BigInt {
    num_traits::pow(BigInt::from(10), exponent)
}

/// `value / 10^exponent`, exactly and without needless zeros.
fn decimal(value: &BigInt, exponent: usize) -> String {
    let padded = "0".repeat((exponent + 1).saturating_sub(digits(value))) + &value.to_string();
    let (whole, fraction) = padded.split_at(padded.len() - exponent);
    match fraction.trim_end_matches('0') {
        "" => whole.to_owned(),
        fraction => format!("{whole}.{fraction}"),
    }
}

/// `10⁹` for 9.
fn written_power(exponent: usize) -> String {
    let raised = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
    let digits = exponent.to_string().into_bytes();
    let superscript = digits.iter().map(|digit| raised[usize::from(digit - b'0')]);
    format!("10{}", String::from_iter(superscript))
}

/// `value` exactly, with a power of ten where that is shorter.
fn brief(value: &BigInt) -> String {
    let plain = value.to_string();
    let exponent = plain.len() - 1;
    let scientific = match decimal(value, exponent).as_str() {
        "1" => written_power(exponent),
        factor => format!("{factor}·{}", written_power(exponent)),
    };
    if scientific.chars().count() + 1 < plain.len() {
        scientific
    } else {
        plain
    }
}
