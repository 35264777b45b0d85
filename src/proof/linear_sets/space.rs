//! A formula on a base plus all sums of some periods, as a problem for [`argue`](crate::proof::argue).
//!
//! The checker has a natural variable for each period. The prover gets other variables, which are often
//! fewer, and its proof is then rewritten in the checker's.

use bvass_certificate::{BigInt, Formula, Linear, Move, Piece, Vector};
use num_traits::Signed;

use crate::model::evaluate::dot;
use crate::proof::argue::{Meeting, Problem};
use crate::proof::moves::terms_of_move;
use crate::ticks::{Counted, Ticker};

/// Integer variables that describe sums of periods. Every choice of the variables comes from some integer counts.
pub struct Space {
    /// What each variable adds to the counters.
    pub units: Vec<Vector>,
    pub periods: Vec<SpacePeriod>,
    /// Terms over the variables that are at least 0 for every sum of periods.
    pub cone: Vec<Linear>,
}

/// A period of the certificate, in the variables of a [`Space`].
pub struct SpacePeriod {
    /// Its number in the certificate.
    pub number: usize,
    /// What it adds to each variable.
    pub coordinates: Vector,
}

/// Whether a set meets a formula.
pub enum Verdict {
    /// The checker sees that the set misses the formula without being shown.
    Plain,
    Refuted(Vec<Move>),
    /// These values of the variables meet the formula.
    Met(Vector),
}

impl Space {
    /// One variable for the count of each period.
    pub fn of_counts(periods: impl IntoIterator<Item = (usize, Vector)>) -> Space {
        let (numbers, units): (Vec<usize>, Vec<Vector>) = periods.into_iter().unzip();
        let period = |(variable, number)| SpacePeriod {
            number,
            coordinates: Linear::variable(variable).coefficients,
        };
        Space {
            periods: numbers.into_iter().enumerate().map(period).collect(),
            cone: (0..units.len()).map(Linear::variable).collect(),
            units,
        }
    }

    /// The count of each period of the certificate, for `values` of a space [of counts](Self::of_counts).
    pub fn combination(&self, values: &Vector) -> Vector {
        let periods = self.periods.iter().enumerate();
        periods
            .map(|(variable, period)| (period.number, values.get(variable).clone()))
            .collect()
    }

    /// Finds a natural point of `base` plus this space that meets `formula`, or shows that there is none.
    pub fn decide(
        &self,
        formula: &Formula,
        dimension: usize,
        base: &Vector,
        ticker: &Ticker,
    ) -> Counted<Verdict> {
        let quotients = formula.remainders().len();
        let piece = Piece {
            state: 0,
            base: base.clone(),
            generators: self.units.clone(),
            constraints: self.cone.clone(),
        };
        let (mut problem, point) = Problem::of_piece(&piece, dimension);
        let mut counters = point.terms();
        if let Some(negative) = counters.find(|term| self.evident(term) == Some(false)) {
            // The checker would take an atom that equals this counter to be true, since that is given.
            let summand = (BigInt::ONE, self.in_counts(negative, quotients));
            return Ok(Verdict::Refuted(vec![
                Move::Cut(vec![summand]),
                Move::Close,
            ]));
        }
        problem.formula_given(formula, &point, true, |atom| self.evident(atom), ticker)?;
        let argument = match problem.decide(ticker)? {
            Meeting::Met(values) => return Ok(Verdict::Met(values)),
            Meeting::Missed(argument) => argument,
        };
        let is_natural = |counter: &Linear| self.evident(counter) == Some(true);
        if argument.moves == [Move::Close] && point.terms().all(is_natural) {
            return Ok(Verdict::Plain);
        }
        let mut moves = argument.moves;
        for term in moves.iter_mut().flat_map(terms_of_move) {
            *term = self.in_counts(term, quotients);
        }
        Ok(Verdict::Refuted(moves))
    }

    /// The truth of `term >= 0`, if no period can change it. The checker then takes it for granted.
    fn evident(&self, term: &Linear) -> Option<bool> {
        let entries = term.coefficients.entries();
        let has_quotient = entries
            .iter()
            .any(|(variable, _)| *variable >= self.units.len());
        let truth = !term.constant.is_negative();
        let changes_truth = |period: &SpacePeriod| {
            let slope = dot(&period.coordinates, &term.coefficients);
            if truth {
                slope.is_negative()
            } else {
                slope.is_positive()
            }
        };
        (!has_quotient && !self.periods.iter().any(changes_truth)).then_some(truth)
    }

    /// `term` in the checker's variables: so many `quotients`, and then the count of each period.
    /// For the prover, the quotients come after the variables of the space.
    fn in_counts(&self, term: &Linear, quotients: usize) -> Linear {
        let of_quotient = |(variable, factor): &(usize, BigInt)| {
            Some((variable.checked_sub(self.units.len())?, factor.clone()))
        };
        let of_count = |period: &SpacePeriod| {
            let slope = dot(&period.coordinates, &term.coefficients);
            (quotients + period.number, slope)
        };
        let entries = term.coefficients.entries().iter().filter_map(of_quotient);
        Linear {
            constant: term.constant.clone(),
            coefficients: entries.chain(self.periods.iter().map(of_count)).collect(),
        }
    }
}
