//! Rational solutions of the state equation: how often each transition fires, and the marking that gives.

use fastrand::Rng;
use microlp::ComparisonOp::{Eq, Ge};
use microlp::{Solution, Variable};

use super::simplex::{TOLERANCE, narrow, program, solve};
use super::slice::Slice;
use crate::ticks::{Counted, Ticker};
use crate::transform::flat::{FlatNet, Term, value_in};
use crate::tuning::linear::REWARD;

/// Tokens that are nearer than this to an integer are not worth a split.
const LEAST_FRACTION: f64 = 1e-4;

/// What a solution is to do.
pub struct Aim<'a> {
    /// Where it ends, if that matters.
    pub state: Option<usize>,
    pub conditions: &'a [&'a Term],
    /// A term that is to be as large as it can, whatever that costs.
    pub highest: Option<&'a Term>,
}

/// A cheapest solution that meets some conditions.
#[derive(Clone)]
pub struct Flow<'a> {
    slice: &'a Slice,
    solution: Solution,
    /// For each place of the slice.
    tokens: Vec<Variable>,
    /// For each of its columns.
    counts: Vec<Variable>,
}

impl<'a> Flow<'a> {
    /// What each transition costs is drawn from `rng`.
    pub fn find(
        net: &FlatNet,
        slice: &'a Slice,
        aim: &Aim,
        rng: &mut Rng,
        ticker: &Ticker,
    ) -> Counted<Option<Self>> {
        let mut program = program();
        let mut tokens = Vec::new();
        let mut balances = Vec::new();
        for &place in &slice.places {
            let range = match place.checked_sub(net.dimension()) {
                None => (0.0, f64::INFINITY),
                Some(_) if aim.state.is_none() => (0.0, 1.0),
                own if own == aim.state => (1.0, 1.0),
                Some(_) => (0.0, 0.0),
            };
            let factor = aim.highest.map_or(0, |term| value_in(&term.factors, place));
            let variable = program.add_var(-REWARD.get() * factor as f64, range);
            tokens.push(variable);
            balances.push(vec![(variable, -1.0)]);
        }
        let mut counts = Vec::new();
        for change in slice.columns.keys() {
            let count = program.add_var(rng.u8(1..=8).into(), (0.0, f64::INFINITY));
            for entry in change {
                balances[slice.position(entry.place)].push((count, entry.value as f64));
            }
            counts.push(count);
        }
        for balance in balances {
            program.add_constraint(balance, Eq, 0.0);
        }
        for condition in aim.conditions {
            program.add_constraint(sum(slice, &tokens, condition), Ge, least(condition));
        }
        Ok(solve(&program, slice, ticker)?.map(|solution| Flow {
            slice,
            solution,
            tokens,
            counts,
        }))
    }

    /// One that also meets `condition`.
    pub fn under(self, condition: &Term, ticker: &Ticker) -> Counted<Option<Self>> {
        let sum = sum(self.slice, &self.tokens, condition);
        let narrowed = narrow(self.solution, sum, least(condition), self.slice, ticker)?;
        Ok(narrowed.map(|solution| Flow { solution, ..self }))
    }

    /// The tokens in a place of the slice.
    pub fn tokens(&self, place: usize) -> f64 {
        let variable = self.tokens[self.slice.position(place)];
        self.solution.var_value(variable)
    }

    /// Whether its marking fails `condition`.
    pub fn fails(&self, condition: &Term) -> bool {
        let factors = condition.factors.iter();
        let sum: f64 = factors
            .map(|factor| factor.value as f64 * self.tokens(factor.place))
            .sum();
        sum < least(condition) - TOLERANCE
    }

    /// If `place` has a fraction of a token: the condition that it has the next integer or more.
    pub fn rounded_up(&self, place: usize) -> Option<Term> {
        let tokens = self.tokens(place);
        let is_fraction = (tokens - tokens.round()).abs() > LEAST_FRACTION;
        is_fraction.then(|| Term::at_least(place, tokens.ceil() as i64))
    }

    /// For each transition of `net`, how often it fires at most. Those of one column share their count.
    pub fn firings(&self, net: &FlatNet) -> Vec<u64> {
        let mut firings = vec![0; net.transitions.len()];
        for (transitions, &count) in self.slice.columns.values().zip(&self.counts) {
            for &transition in transitions {
                firings[transition] = (self.solution.var_value(count) - TOLERANCE).ceil() as u64;
            }
        }
        firings
    }
}

/// The factors of `condition`, on the variables `tokens`.
fn sum(slice: &Slice, tokens: &[Variable], condition: &Term) -> Vec<(Variable, f64)> {
    let factors = condition.factors.iter();
    factors
        .map(|factor| (tokens[slice.position(factor.place)], factor.value as f64))
        .collect()
}

/// What that sum must be at least.
fn least(condition: &Term) -> f64 {
    -(condition.constant as f64)
}
