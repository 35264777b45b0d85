//! Inequalities over the places that hold everywhere, each with how far the bounds in force are from breaking it.

use super::UNBOUNDED;
use crate::engine::net::linear::facts::{Basis, Facts, Literal, side_of};
use crate::transform::flat::Entry;

pub struct Inequalities {
    list: Vec<Inequality>,
    /// For each side of a place, the inequalities that it works against.
    against: Vec<Vec<Occurrence>>,
    /// The first that a bound has broken since the last was undone.
    broken: Option<usize>,
}

/// `literal` says that a sum of multiples of sides is at most `-literal.least`.
struct Inequality {
    literal: Literal,
    /// That limit, less the least value of the sides that have one.
    slack: i128,
    /// How many have none.
    unbounded: usize,
    /// The sides that have had a bound other than 0, in order, each with its multiple.
    contributors: Vec<(usize, i64)>,
}

#[derive(Clone, Copy)]
struct Occurrence {
    inequality: usize,
    multiple: i64,
}

/// A multiple of a literal that holds.
#[derive(Clone, Copy)]
pub struct Summand {
    pub literal: Literal,
    pub multiple: i64,
}

/// The fact that not all of `summands` hold, if their least values add up to more than 0. Their sides must add up to at most 0.
///
/// Lower bounds on places are weakened or left out as far as the sum allows, the first ones first.
pub fn sum_lemma(facts: &mut Facts, mut summands: Vec<Summand>) -> Option<usize> {
    let worth = |it: &Summand| i128::from(it.multiple) * i128::from(it.literal.least);
    let total = summands.iter().map(worth).try_fold(0, i128::checked_add)?;
    let mut surplus = (total > 0).then_some(total - 1)?;
    summands.retain_mut(|Summand { literal, multiple }| {
        if literal.is_upper() || literal.variable() >= facts.places {
            return true;
        }
        let spare = surplus / i128::from(*multiple);
        let spare = i64::try_from(spare).map_or(literal.least, |it| it.min(literal.least));
        surplus -= i128::from(spare) * i128::from(*multiple);
        literal.least -= spare;
        literal.least > 0
    });
    let complements = summands.iter().map(|it| !it.literal).collect();
    let multiples = summands.iter().map(|it| it.multiple).collect();
    Some(facts.add(complements, Basis::Sum(multiples)))
}

impl Inequalities {
    pub fn new(places: usize) -> Self {
        Inequalities {
            list: Vec::new(),
            against: vec![Vec::new(); 2 * places],
            broken: None,
        }
    }

    /// Adds `literal`, whose variable has `factors`. `least` gives the bounds on the sides, none of which will be undone.
    pub fn add(&mut self, literal: Literal, factors: &[Entry], least: impl Fn(usize) -> i64) {
        let mut inequality = Inequality {
            literal,
            slack: -i128::from(literal.least),
            unbounded: factors.len(),
            contributors: Vec::new(),
        };
        for factor in factors {
            let side = side_of(factor.place, literal.signed(factor.value) > 0);
            let multiple = factor.value.abs();
            self.against[side].push(Occurrence {
                inequality: self.list.len(),
                multiple,
            });
            if least(side) != UNBOUNDED {
                inequality.unbounded -= 1;
                inequality.slack -= i128::from(multiple) * i128::from(least(side));
                if side % 2 == 1 || least(side) > 0 {
                    inequality.contributors.push((side, multiple));
                }
            }
        }
        self.list.push(inequality);
    }

    /// Notes that the side of `literal` has risen to it from `earlier`. Returns how many entries that has looked at.
    pub fn tighten(&mut self, literal: Literal, earlier: i64) -> usize {
        let against = self
            .against
            .get(literal.side)
            .map_or(&[][..], Vec::as_slice);
        for occurrence in against {
            let inequality = &mut self.list[occurrence.inequality];
            inequality.slack -= i128::from(occurrence.multiple) * rise(literal, earlier);
            inequality.unbounded -= usize::from(earlier == UNBOUNDED);
            inequality
                .contributors
                .push((literal.side, occurrence.multiple));
            if inequality.is_broken() {
                self.broken.get_or_insert(occurrence.inequality);
            }
        }
        2 * against.len()
    }

    /// Undoes the latest call of [`tighten`](Self::tighten).
    pub fn loosen(&mut self, literal: Literal, earlier: i64) -> usize {
        self.broken = None;
        let against = self
            .against
            .get(literal.side)
            .map_or(&[][..], Vec::as_slice);
        for occurrence in against {
            let inequality = &mut self.list[occurrence.inequality];
            inequality.slack += i128::from(occurrence.multiple) * rise(literal, earlier);
            inequality.unbounded += usize::from(earlier == UNBOUNDED);
            inequality.contributors.pop();
        }
        against.len()
    }

    /// An inequality and the bounds that break it, if there are such. It is given only once.
    pub fn broken(&mut self, least: impl Fn(usize) -> i64) -> Option<Vec<Summand>> {
        let inequality = &self.list[self.broken.take()?];
        let mut contributors = inequality.contributors.clone();
        contributors.sort_unstable();
        contributors.dedup();
        let bounds = contributors.into_iter().map(|(side, multiple)| {
            let least = least(side);
            let literal = Literal { side, least };
            Summand { literal, multiple }
        });
        let own = Summand {
            literal: inequality.literal,
            multiple: 1,
        };
        Some(bounds.chain([own]).collect())
    }
}

impl Inequality {
    fn is_broken(&self) -> bool {
        self.unbounded == 0 && self.slack < 0
    }
}

/// By how much `literal` raises what its side adds to a sum. A side without a bound adds nothing.
fn rise(literal: Literal, earlier: i64) -> i128 {
    let earlier = if earlier == UNBOUNDED { 0 } else { earlier };
    i128::from(literal.least) - i128::from(earlier)
}
