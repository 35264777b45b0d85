//! Fourier-Motzkin elimination over the integers, with a cap on its work.
//!
//! A constraint is a term that is at least 0. At a cap, consequences are left out. So what is
//! refuted has no integer solution, but what is not refuted need not have one.

use bvass_certificate::{BigInt, Linear, Vector};
use indexmap::IndexMap;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};

use super::lattice::{content, divided};

/// The most pairs that one elimination combines. A polygon with twenty sides needs fewer.
const MOST_PAIRS: usize = 128;
/// Each elimination can double the length of the coefficients, so a constraint is not combined once
/// they have this many bits in all.
const MOST_COMBINED_BITS: u64 = 2_048;
/// With more constraints than this, a refutation for each of them is too slow to try.
pub const MOST_EXAMINED: usize = 40;

/// The integers between two ends, of which either may be missing.
#[derive(Clone, Debug, Default)]
pub struct Interval {
    pub least: Option<BigInt>,
    pub most: Option<BigInt>,
}

impl Interval {
    /// Keeps the `n` with `factor * n + constant >= 0`. A factor of 0 changes nothing.
    pub fn restrict(&mut self, factor: &BigInt, constant: &BigInt) {
        if factor.is_positive() {
            let bound = -constant.div_floor(factor);
            self.least = self.least.take().max(Some(bound));
        } else if factor.is_negative() {
            let bound = constant.div_floor(&-factor);
            self.most = self.most.take().into_iter().chain([bound]).min();
        }
    }

    /// The values that `constraints` allow for `variable`, which is the only one in them.
    pub fn of(constraints: &[Linear], variable: usize) -> Interval {
        let mut interval = Interval::default();
        for term in constraints {
            interval.restrict(term.coefficients.get(variable), &term.constant);
        }
        interval
    }

    /// The least interval that holds both.
    pub fn hull(self, other: Interval) -> Interval {
        Interval {
            least: self.least.min(other.least),
            most: self.most.zip(other.most).map(|(a, b)| a.max(b)),
        }
    }

    /// How many integers there are, if finitely many.
    pub fn size(&self) -> Option<BigInt> {
        let size: BigInt = self.most.as_ref()? - self.least.as_ref()? + 1;
        Some(size.max(BigInt::ZERO))
    }

    /// Each of the integers, from an end if there is one. Without one they alternate around 0.
    pub fn values(&self) -> impl Iterator<Item = BigInt> {
        let size = self.size();
        let is_inside =
            move |step: &u64| size.as_ref().is_none_or(|size| BigInt::from(*step) < *size);
        let value = |step: u64| match (&self.least, &self.most) {
            (Some(least), _) => least + step,
            (None, Some(most)) => most - step,
            (None, None) if step.is_multiple_of(2) => BigInt::from(step / 2),
            (None, None) => -BigInt::from(step.div_ceil(2)),
        };
        (0..).take_while(is_inside).map(value)
    }
}

/// `term + constant`.
pub fn shifted(term: &Linear, constant: impl Into<BigInt>) -> Linear {
    Linear {
        constant: &term.constant + constant.into(),
        coefficients: term.coefficients.clone(),
    }
}

/// `factor * term`.
pub fn scaled(term: &Linear, factor: &BigInt) -> Linear {
    Linear::default().plus_times(factor, term)
}

/// `bound - term`, which says that `term` is at most `bound`.
pub fn at_most(term: &Linear, bound: BigInt) -> Linear {
    Linear::from(bound).plus_times(&BigInt::NEG_ONE, term)
}

/// The same constraint on integers, with coefficients that have no common divisor.
pub fn lowest_terms(term: &Linear) -> Linear {
    let divisor = content(&term.coefficients).max(BigInt::ONE);
    Linear {
        constant: term.constant.div_floor(&divisor),
        coefficients: divided(&term.coefficients, &divisor),
    }
}

/// The bits of all entries together.
pub fn bits(vector: &Vector) -> u64 {
    vector.entries().iter().map(|(_, entry)| entry.bits()).sum()
}

/// The strongest constraint of each direction, in lowest terms. `None` if one is absurd.
pub fn tidied<'a>(constraints: impl IntoIterator<Item = &'a Linear>) -> Option<Vec<Linear>> {
    let mut strongest: IndexMap<Vector, BigInt> = IndexMap::new();
    for term in constraints.into_iter().map(lowest_terms) {
        if term.coefficients.entries().is_empty() {
            if term.constant.is_negative() {
                return None;
            }
            continue;
        }
        let known = strongest
            .entry(term.coefficients)
            .or_insert_with(|| term.constant.clone());
        if term.constant < *known {
            *known = term.constant;
        }
    }
    let term = |(coefficients, constant)| Linear {
        constant,
        coefficients,
    };
    Some(strongest.into_iter().map(term).collect())
}

/// Some constraints, sorted by what they say about one variable.
pub struct Bounds<'a> {
    variable: usize,
    lower: Vec<&'a Linear>,
    upper: Vec<&'a Linear>,
    others: Vec<&'a Linear>,
}

impl<'a> Bounds<'a> {
    pub fn on(variable: usize, constraints: &'a [Linear]) -> Bounds<'a> {
        let with = |has_sign: fn(&BigInt) -> bool| {
            let all = constraints.iter();
            Vec::from_iter(all.filter(|term| has_sign(term.coefficients.get(variable))))
        };
        Bounds {
            variable,
            lower: with(BigInt::is_positive),
            upper: with(BigInt::is_negative),
            others: with(BigInt::is_zero),
        }
    }

    fn pairs(&self) -> usize {
        self.lower.len().saturating_mul(self.upper.len())
    }

    fn is_short(term: &Linear) -> bool {
        bits(&term.coefficients) <= MOST_COMBINED_BITS
    }

    /// Whether every integer solution of the [shadow](Self::shadow) has a value for the variable.
    ///
    /// It has if all bounds on one side are whole numbers, since the tightest of them will do.
    pub fn is_exact(&self) -> bool {
        let is_whole = |term: &&Linear| term.coefficients.get(self.variable).magnitude().is_one();
        let mut bounds = self.lower.iter().chain(&self.upper);
        let is_complete = self.pairs() <= MOST_PAIRS && bounds.all(|term| Self::is_short(term));
        is_complete && (self.lower.iter().all(is_whole) || self.upper.iter().all(is_whole))
    }

    /// Consequences that do not mention the variable. `None` if one is absurd.
    pub fn shadow(&self) -> Option<Vec<Linear>> {
        let pairs = self
            .lower
            .iter()
            .flat_map(|lower| self.upper.iter().map(move |upper| (*lower, *upper)));
        let mut combined = Vec::new();
        for (lower, upper) in pairs.take(MOST_PAIRS) {
            if Self::is_short(lower) && Self::is_short(upper) {
                let rise = lower.coefficients.get(self.variable);
                let fall = -upper.coefficients.get(self.variable);
                combined.push(scaled(lower, &fall).plus_times(rise, upper));
            }
        }
        tidied(self.others.iter().copied().chain(&combined))
    }
}

/// Consequences that mention none of `variables`. `None` if one is absurd.
pub fn projected(constraints: &[Linear], variables: std::ops::Range<usize>) -> Option<Vec<Linear>> {
    let mut constraints = tidied(constraints)?;
    let mut pending = Vec::from_iter(variables);
    loop {
        let choices = pending
            .iter()
            .map(|&variable| Bounds::on(variable, &constraints));
        let Some(cheapest) = choices.min_by_key(Bounds::pairs) else {
            return Some(constraints);
        };
        pending.retain(|&variable| variable != cheapest.variable);
        constraints = cheapest.shadow()?;
    }
}

/// Whether `constraints` on so many `variables` are shown to imply `conclusion`.
pub fn implies(constraints: &[Linear], variables: usize, conclusion: &Linear) -> bool {
    let denial = [constraints, &[conclusion.complement()]].concat();
    projected(&denial, 0..variables).is_none()
}

/// `constraints` without those that follow from the others and from `given`.
pub fn pruned(mut constraints: Vec<Linear>, given: &[Linear], variables: usize) -> Vec<Linear> {
    let given_set = rustc_hash::FxHashSet::from_iter(given);
    constraints.retain(|term| !given_set.contains(term));
    if constraints.len() > MOST_EXAMINED {
        return constraints;
    }
    for position in (0..constraints.len()).rev() {
        let candidate = constraints.remove(position);
        if !implies(&[given, &constraints].concat(), variables, &candidate) {
            constraints.insert(position, candidate);
        }
    }
    constraints
}
