//! How far a piece extends: its rays, the peak of a term on it, and the sets that show them reachable.

use bvass_certificate::{Argument, BigInt, Linear, Move, Piece, Region, Step, Vector};
use num_traits::{Signed, Zero};

use super::problem::Terms;
use super::{Meeting, Problem};
use crate::model::evaluate::{dot, value_at};
use crate::proof::builder::Builder;
use crate::ticks::{Counted, Ticker};

/// A configuration of a piece, and the value of a term there.
pub struct Peak {
    pub counts: Vector,
    pub value: BigInt,
}

/// A term over the counters, on the configurations of one piece.
pub struct Slope<'a> {
    piece: &'a Piece,
    /// The term, over the counts.
    height: Linear,
    ticker: &'a Ticker<'a>,
}

impl<'a> Slope<'a> {
    pub fn new(piece: &'a Piece, term: &Linear, ticker: &'a Ticker) -> Self {
        let gain = |generator| dot(&term.coefficients, generator);
        let height = Linear {
            constant: &term.constant + gain(&piece.base),
            coefficients: piece.generators.iter().map(gain).enumerate().collect(),
        };
        Slope {
            piece,
            height,
            ticker,
        }
    }

    /// A configuration where the term is at least `least`, or without that any configuration.
    pub fn reaching(&self, least: Option<&BigInt>) -> Counted<Option<Peak>> {
        let counts = solution(
            self.piece,
            least.map(|least| self.above(least)),
            self.ticker,
        )?;
        Ok(counts.map(|counts| Peak {
            value: value_at(&self.height, &counts),
            counts,
        }))
    }

    /// The term that is at least 0 where the height is at least `least`.
    fn above(&self, least: &BigInt) -> Linear {
        Linear {
            constant: &self.height.constant - least,
            coefficients: self.height.coefficients.clone(),
        }
    }

    /// Counts that raise the term, and that lead from any configuration of the piece to another.
    ///
    /// If the piece is not empty and has no such ray, the term has a largest value on it.
    pub fn ray(&self) -> Counted<Option<Vector>> {
        let through_origin = |term: &Linear| Linear {
            constant: BigInt::ZERO,
            coefficients: term.coefficients.clone(),
        };
        let cone = Piece {
            state: self.piece.state,
            base: Vector::default(),
            generators: self.piece.generators.clone(),
            constraints: self.piece.constraints.iter().map(through_origin).collect(),
        };
        let rises = self.above(&(&self.height.constant + 1));
        solution(&cone, Some(rises), self.ticker)
    }

    /// Climbs from `peak` by ever longer strides, and returns a value that the term does not reach.
    /// The piece has no [`ray`](Self::ray).
    pub fn overshoot(&self, peak: &mut Peak) -> Counted<BigInt> {
        let mut stride = BigInt::ONE;
        loop {
            let aim = &peak.value + &stride;
            match self.reaching(Some(&aim))? {
                Some(higher) => *peak = higher,
                None => return Ok(aim),
            }
            stride *= 2;
        }
    }

    /// The highest configuration, by bisection from `peak`. The piece has no [`ray`](Self::ray).
    pub fn summit(&self, mut peak: Peak) -> Counted<Peak> {
        let mut beyond = self.overshoot(&mut peak)?;
        while &peak.value + 1 < beyond {
            let middle = &peak.value + (&beyond - &peak.value) / 2;
            match self.reaching(Some(&middle))? {
                Some(higher) => peak = higher,
                None => beyond = middle,
            }
        }
        Ok(peak)
    }
}

/// The counts of a configuration of `piece` at which `condition` is at least 0.
fn solution(piece: &Piece, condition: Option<Linear>, ticker: &Ticker) -> Counted<Option<Vector>> {
    // Without formulas the number of counters does not matter.
    let (mut problem, _) = Problem::of_piece(piece, 0);
    if let Some(condition) = condition {
        problem.give(&condition);
    }
    Ok(match problem.decide(ticker)? {
        Meeting::Met(counts) => Some(counts),
        Meeting::Missed(_) => None,
    })
}

/// Adds a step that gives a `Set`: the configuration at `counts` of `piece`, which step `fact` gives,
/// with `ray` as its period if there is one.
pub fn set_inside(
    builder: &mut Builder,
    (fact, piece): (usize, &Piece),
    counts: &Vector,
    ray: Option<&Vector>,
) -> usize {
    let point = Terms::of(piece);
    let base = point.at(counts);
    let period = ray.map(|ray| {
        let next = point.at(&counts.plus(ray));
        builder.period(next.plus(&base.times(&BigInt::NEG_ONE)))
    });
    let region = Region {
        state: piece.state,
        base,
        periods: builder.period_set(period),
    };
    let argument = along(piece, counts, ray.unwrap_or(&Vector::default()));
    builder.step(Step::CoverSet {
        region: Box::new(region),
        from: vec![fact],
        argument: Box::new(argument),
    })
}

/// Argues that `counts + k * ray` meets the constraints of `piece`, where `k >= 0` is variable 0.
fn along(piece: &Piece, counts: &Vector, ray: &Vector) -> Argument {
    let line = |start: BigInt, gain: BigInt| Linear {
        constant: start,
        coefficients: vec![(0, gain)].into(),
    };
    let mut moves = Vec::new();
    for constraint in &piece.constraints {
        let gain = dot(&constraint.coefficients, ray);
        debug_assert!(!gain.is_negative());
        if gain.is_zero() {
            continue;
        }
        // A cut would round the term, and the checker wants it as it is. So its complement is refuted.
        let fails = line(value_at(constraint, counts), gain.clone()).complement();
        moves.push(Move::Split(fails.clone()));
        let summands = vec![(BigInt::ONE, fails), (gain, Linear::variable(0))];
        moves.push(Move::Cut(summands));
        moves.push(Move::Close);
    }
    let count = |count| line(counts.get(count).clone(), ray.get(count).clone());
    moves.push(Move::Inside {
        piece: 0,
        counts: (0..piece.generators.len()).map(count).collect(),
    });
    Argument {
        quotients: Vec::new(),
        moves,
    }
}
