//! The state equation under the solver's bounds: a marking is the sum of the changes of the transitions that have fired.
//!
//! Where it has no rational solution, Farkas's lemma gives weights for the places whose sum no transition lowers.
//! No reachable marking then weighs less than the one from which the equation starts.

use std::collections::BTreeMap;

use num_integer::Integer;
use rustc_hash::{FxHashMap, FxHashSet};

use super::facts::{Basis, Facts, Hint, Literal, bound_value, side_of};
use super::simplex::{Limits, Simplex, Sparse, TOLERANCE, Verdict};
use super::solver::{Solver, Summand, UNBOUNDED, sum_lemma};
use crate::Error;
use crate::ticks::{Counted, Ticker};
use crate::transform::flat::{Entry, FlatNet};
use crate::transform::reduce::Reduced;

/// No number is taken for a fraction with a larger denominator.
const LARGEST_DENOMINATOR: u32 = 4096;
/// A scaled value is taken for an integer if it is off by less than the first, plus the second times its size.
const ABSOLUTE_ERROR: f64 = 1e-5;
const RELATIVE_ERROR: f64 = 1e-11;
/// No weight or multiple is larger, so that no sum of products overflows.
const LARGEST_FACTOR: i64 = 1 << 44;

pub struct Equation<'a> {
    net: &'a FlatNet<'a>,
    simplex: Simplex,
    /// The initial transition, if it is sure to fire exactly once. The equation then starts from its marking, which may be
    /// far too large for a column. Otherwise it starts from the marking without tokens.
    start: Option<usize>,
    rows: Vec<Row>,
    /// The variables of those.
    has_row: FxHashSet<usize>,
    /// The sides of the weights that have been found. They need no row, since the equation implies them.
    implied: FxHashMap<usize, i64>,
    /// For each place, whether a solution has passed an upper bound that was left out.
    needs_upper_bound: Vec<bool>,
    /// For each transition, a fact by which it is never enabled, if one is known.
    pub dead: Vec<Option<usize>>,
    /// For each place, its tokens in the last solution.
    pub tokens: Vec<f64>,
}

/// A row of the simplex method is how far a variable has moved.
#[derive(Clone, Copy)]
struct Row {
    variable: usize,
    at_start: i128,
}

/// How far one firing of a transition moves a term.
#[derive(Clone, Copy)]
pub struct Shift {
    pub transition: usize,
    pub distance: i128,
}

/// The shifts of the term with these `factors`, in the order of the transitions that move it.
pub fn shifts(net: &FlatNet, factors: &[Entry], ticker: &Ticker) -> Counted<Vec<Shift>> {
    let mut parts = Vec::new();
    for factor in factors {
        let place = &net.places[factor.place];
        for &transition in place.raisers.iter().chain(&place.lowerers) {
            let gain = net.transitions[transition].gain_in(factor.place);
            let distance = i128::from(factor.value) * i128::from(gain);
            parts.push(Shift {
                transition,
                distance,
            });
        }
    }
    ticker.tick(4 + 2 * parts.len() as u64)?;
    parts.sort_unstable_by_key(|part| part.transition);
    let by_transition = parts.chunk_by(|a, b| a.transition == b.transition);
    let totals = by_transition.map(|parts| Shift {
        transition: parts[0].transition,
        distance: parts.iter().map(|part| part.distance).sum(),
    });
    Ok(totals.filter(|shift| shift.distance != 0).collect())
}

impl<'a> Equation<'a> {
    pub fn new(reduced: &'a Reduced, facts: &Facts, ticker: &Ticker) -> Counted<Self> {
        let net = &reduced.net;
        let mut equation = Equation {
            net,
            simplex: Simplex::new(net.transitions.len()),
            start: match net.initial[..] {
                [only] if !reduced.original.branches() => Some(only),
                _ => None,
            },
            rows: Vec::new(),
            has_row: FxHashSet::default(),
            implied: FxHashMap::default(),
            needs_upper_bound: vec![false; net.places.len()],
            dead: vec![None; net.transitions.len()],
            tokens: vec![0.0; net.places.len()],
        };
        for &place in &reduced.kept {
            equation.add_row(place, facts, ticker)?;
        }
        if let Some(&initial) = net.initial.first() {
            for token in &net.transitions[initial].postset {
                equation.tokens[token.place] = token.value as f64;
            }
        }
        equation.restart();
        Ok(equation)
    }

    /// Makes the next solution the cheapest under new random costs of the transitions.
    pub fn restart(&mut self) {
        self.simplex.restart();
    }

    /// Leaves out `transition`, which `fact` shows never to be enabled.
    pub fn mark_dead(&mut self, transition: usize, fact: usize) {
        self.dead[transition] = Some(fact);
        self.simplex.forbid(transition);
    }

    fn add_row(&mut self, variable: usize, facts: &Facts, ticker: &Ticker) -> Counted {
        let factors = facts.factors(variable).unwrap_or_default();
        let (at_start, shifts) = self.start_and_shifts(factors, ticker)?;
        let entries = shifts
            .iter()
            .map(|shift| (shift.transition, shift.distance as f64));
        self.simplex.add_row(entries);
        self.has_row.insert(variable);
        self.rows.push(Row { variable, at_start });
        Ok(())
    }

    /// The value of a term at the start, and how far the transitions that follow move it.
    fn start_and_shifts(&self, factors: &[Entry], ticker: &Ticker) -> Counted<(i128, Vec<Shift>)> {
        let mut shifts = shifts(self.net, factors, ticker)?;
        let start = shifts
            .iter()
            .position(|shift| Some(shift.transition) == self.start);
        let at_start = start.map_or(0, |position| shifts.remove(position).distance);
        Ok((at_start, shifts))
    }

    /// Looks for a solution within the bounds in force. If there is none, the solver learns why and undoes its decisions.
    pub fn solve(&mut self, solver: &mut Solver, ticker: &Ticker) -> Counted<bool> {
        let multipliers = loop {
            self.take_bounds(solver, ticker)?;
            match self.simplex.solve(ticker)? {
                Verdict::Infeasible(multipliers) => break multipliers,
                Verdict::Solved if self.take_solution(solver) => return Ok(true),
                Verdict::Solved => {}
            }
        };
        let learnt = self.learn(&multipliers, solver, ticker)?;
        learnt.ok_or_else(|| Error::unsupported("rounding has spoilt the weights"))?;
        Ok(false)
    }

    /// Keeps the solution's marking, and says whether it is within all upper bounds. Those that it is not are needed from now on.
    fn take_solution(&mut self, solver: &Solver) -> bool {
        let mut is_within = true;
        for (number, row) in self.rows.iter().enumerate() {
            let place = row.variable;
            if place < self.tokens.len() {
                self.tokens[place] = row.at_start as f64 + self.simplex.row(number);
                if self.is_left_out(place, solver)
                    && self.shortfall(solver.bound(side_of(place, true)), &solver.facts) > 0.0
                {
                    self.needs_upper_bound[place] = true;
                    is_within = false;
                }
            }
        }
        is_within
    }

    /// Whether the upper bound on `variable` is kept from the simplex method. Most that hold without a decision follow
    /// from weights, and new weights that rested on them would bound fewer places.
    fn is_left_out(&self, variable: usize, solver: &Solver) -> bool {
        self.needs_upper_bound.get(variable) == Some(&false)
            && solver.is_settled(side_of(variable, true))
    }

    fn take_bounds(&mut self, solver: &Solver, ticker: &Ticker) -> Counted {
        ticker.tick((solver.assignments() / 8 + self.rows.len() / 2) as u64)?;
        for literal in solver.assigned_from(0) {
            let variable = literal.variable();
            let is_new = variable >= solver.facts.places
                && solver.facts.factors(variable).is_some()
                && self.implied.get(&literal.side) < Some(&literal.least)
                && !self.has_row.contains(&variable);
            if is_new {
                self.add_row(variable, &solver.facts, ticker)?;
            }
        }
        let least = |side: usize, at_start: i128| match solver.least(side) {
            UNBOUNDED => f64::NEG_INFINITY,
            least => (i128::from(least) - at_start) as f64,
        };
        for (row, &Row { variable, at_start }) in self.rows.iter().enumerate() {
            let limits = Limits {
                least: least(side_of(variable, false), at_start),
                greatest: if self.is_left_out(variable, solver) {
                    f64::INFINITY
                } else {
                    -least(side_of(variable, true), -at_start)
                },
            };
            self.simplex.limit_row(row, limits);
        }
        Ok(())
    }

    /// Gives `solver` the weights that these multiples of the rows add up to, and the lemma that its bounds contradict them.
    fn learn(
        &mut self,
        multipliers: &Sparse,
        solver: &mut Solver,
        ticker: &Ticker,
    ) -> Counted<Option<()>> {
        ticker.tick(16 * multipliers.len() as u64)?;
        let Some(multiples) = proportions(multipliers) else {
            return Ok(None);
        };
        let mut summands = Vec::new();
        let mut weights: BTreeMap<usize, i128> = BTreeMap::new();
        for (row, multiple) in multiples {
            let variable = self.rows[row].variable;
            for factor in solver.facts.factors(variable).unwrap_or_default() {
                let part = i128::from(multiple) * i128::from(factor.value);
                *weights.entry(factor.place).or_default() += part;
            }
            let literal = solver.bound(side_of(variable, multiple > 0));
            if literal.least == UNBOUNDED {
                return Ok(None);
            }
            let multiple = multiple.abs();
            summands.push(Summand { literal, multiple });
        }
        let Some((weights, multiple)) = least_integers(weights) else {
            return Ok(None);
        };
        let Some((least, hints)) = self.least_weight(&weights, ticker)? else {
            return Ok(None);
        };
        // If every marking has that weight, the bounds contradict each other.
        let says_something = least > 0 || weights.iter().any(|weight| weight.value < 0);
        let literal = says_something.then(|| solver.facts.literal(weights, least));
        summands.extend(literal.map(|literal| Summand { literal, multiple }));
        let Some(lemma) = sum_lemma(&mut solver.facts, summands) else {
            return Ok(None);
        };
        if let Some(literal) = literal
            && self.implied.insert(literal.side, literal.least).is_none()
        {
            solver.learn_inequality(literal, Basis::Inductive(hints));
        }
        solver.enforce(lemma);
        Ok(Some(()))
    }

    /// The weight at the start, and why each transition that lowers it is dead. `None` if one is not, or the weight is huge.
    fn least_weight(
        &self,
        weights: &[Entry],
        ticker: &Ticker,
    ) -> Counted<Option<(i64, Vec<Hint>)>> {
        let (at_start, shifts) = self.start_and_shifts(weights, ticker)?;
        let lowering = shifts.into_iter().filter(|shift| shift.distance < 0);
        let hints = lowering.map(|shift| self.hint_if_dead(shift.transition));
        Ok(bound_value(at_start).zip(hints.collect()))
    }

    pub fn hint_if_dead(&self, transition: usize) -> Option<Hint> {
        self.dead[transition].map(|fact| Hint { transition, fact })
    }

    /// By how much the last solution misses `literal`, which is about a term. It is at most 0 if that holds.
    pub fn shortfall(&self, literal: Literal, facts: &Facts) -> f64 {
        let value = match self.tokens.get(literal.variable()) {
            Some(&tokens) => tokens,
            None => {
                let factors = facts.factors(literal.variable()).unwrap_or_default();
                let part = |it: &Entry| it.value as f64 * self.tokens[it.place];
                factors.iter().map(part).sum()
            }
        };
        literal.least as f64 - literal.signed(value) - TOLERANCE
    }

    /// For each transition, how often it fires in the last solution, rounded up.
    pub fn firings(&self) -> Vec<u64> {
        let times = |transition| {
            let counted = (self.simplex.count(transition) - TOLERANCE).ceil() as u64;
            counted + u64::from(Some(transition) == self.start)
        };
        (0..self.net.transitions.len()).map(times).collect()
    }
}

/// `weights` without their common divisor, and that divisor. `None` if either is huge.
fn least_integers(weights: BTreeMap<usize, i128>) -> Option<(Vec<Entry>, i64)> {
    let divisor = weights.values().fold(0, |gcd, it| it.gcd(&gcd)).max(1);
    let narrow = |value: i128| {
        i64::try_from(value)
            .ok()
            .filter(|it| (-LARGEST_FACTOR..=LARGEST_FACTOR).contains(it))
    };
    let mut entries = Vec::new();
    for (place, weight) in weights.into_iter().filter(|&(_, weight)| weight != 0) {
        let value = narrow(weight / divisor)?;
        entries.push(Entry { place, value });
    }
    Some((entries, narrow(divisor)?))
}

/// Small integers in about the proportions of `values`. Those that are about 0 are left out.
fn proportions(values: &Sparse) -> Option<Vec<(usize, i64)>> {
    let sizes = values.iter().map(|(_, value)| value.abs());
    let unit = sizes.min_by(f64::total_cmp)?;
    let mut scale = 1.0 / unit;
    let is_whole =
        |value: f64| (value - value.round()).abs() < ABSOLUTE_ERROR + RELATIVE_ERROR * value.abs();
    for (_, value) in values {
        let mut denominators = (1..=LARGEST_DENOMINATOR).map(f64::from);
        scale *= denominators.find(|denominator| is_whole(value * scale * denominator))?;
    }
    let whole = |&(index, value): &(usize, f64)| {
        let rounded = (value * scale).round();
        (rounded.abs() <= LARGEST_FACTOR as f64).then_some((index, rounded as i64))
    };
    values.iter().map(whole).collect()
}

#[cfg(test)]
mod tests {
    use super::{least_integers, proportions};

    #[test]
    fn the_least_machine_integer_is_a_huge_weight() {
        assert_eq!(least_integers([(0, 1), (1, i64::MIN.into())].into()), None);
    }

    #[test]
    fn fractions_become_the_least_integers_in_their_proportions() {
        let values = vec![(0, 0.5), (1, -1.0 / 3.0), (3, 2.000_000_000_1)];
        assert_eq!(proportions(&values), Some(vec![(0, 3), (1, -2), (3, 12)]));
        assert_eq!(proportions(&vec![(0, 1.0), (1, 1e17)]), None);
    }
}
