//! Weights for the places such that no transition lowers the weight of a marking.
//!
//! The marking without tokens has weight 0, so no reachable one has less. By Farkas's lemma such
//! weights refute every set of conditions under which the state equation has no rational solution.

use microlp::ComparisonOp::{Ge, Le};
use microlp::{Problem, Solution, Variable};
use num_integer::Integer;
use rustc_hash::FxHashSet;

use super::simplex::{program, proportions, solve};
use super::slice::Slice;
use crate::ticks::{Counted, Ticker};
use crate::transform::flat::{Entry, FlatNet, Term};
use crate::tuning::linear::CONDITION_COST;

/// `times` the weight of a marking and multiples of some conditions add up to less than 0.
pub struct Farkas {
    pub weights: Term,
    pub times: i64,
    /// For each condition. Those that are not needed have 0.
    pub multiples: Vec<i64>,
}

/// Few and small weights that refute `conditions` in `state`.
pub fn refuting(
    net: &FlatNet,
    slice: &Slice,
    state: usize,
    conditions: &[&Term],
    ticker: &Ticker,
) -> Counted<Option<Farkas>> {
    // The sum must not be positive in any counter, so only a negative factor leaves room for a positive weight.
    let factors = conditions.iter().flat_map(|condition| &condition.factors);
    let negative = factors.filter(|factor| factor.value < 0);
    let capped = FxHashSet::from_iter(negative.map(|factor| factor.place));
    let mut weighing = Weighing::new(net, slice, |counter| capped.contains(&counter));
    // For each place, the factor that the sum has there. That of the state is the sum's constant.
    let mut sums = Vec::from_iter(weighing.weights.iter().map(|weight| weight.times(1.0)));
    let at_state = slice.position(net.place_of(state));
    let mut multiples = Vec::new();
    for condition in conditions {
        let cost = CONDITION_COST.get() * (1 + condition.factors.len()) as f64;
        let multiple = weighing.program.add_var(cost, (0.0, f64::INFINITY));
        let (counters, _) = net.split(&condition.factors);
        for factor in counters {
            sums[slice.position(factor.place)].push((multiple, factor.value as f64));
        }
        sums[at_state].push((multiple, super::constant_in(net, condition, state) as f64));
        multiples.push(multiple);
    }
    // Any negative constant would do. This one keeps the weights well above the solver's tolerance.
    let constants = conditions.iter().map(|term| term.constant.unsigned_abs());
    let margin = constants.fold(1, u64::max) as f64;
    for (position, sum) in sums.into_iter().enumerate() {
        if position == at_state {
            weighing.program.add_constraint(sum, Le, -margin);
        } else if slice.places[position] < net.dimension() && sum.len() > 1 {
            weighing.program.add_constraint(sum, Le, 0.0);
        }
    }
    weighing.solve(&multiples, ticker)
}

/// Weights that are negative for every counter, and so bound them all. The slice is the whole net.
pub fn bounding(net: &FlatNet, slice: &Slice, ticker: &Ticker) -> Counted<Option<Term>> {
    let mut weighing = Weighing::new(net, slice, |_| false);
    for weight in &weighing.weights[..net.dimension()] {
        weighing.program.add_constraint(weight.times(1.0), Le, -1.0);
    }
    let weights = weighing.solve(&[], ticker)?.map(|farkas| farkas.weights);
    Ok(weights.filter(|weights| {
        let (counters, _) = net.split(&weights.factors);
        counters.iter().filter(|factor| factor.value < 0).count() == net.dimension()
    }))
}

/// Weights that the transitions `raising` raise, and those that are `level` do not.
pub fn separating(
    net: &FlatNet,
    slice: &Slice,
    level: &[usize],
    raising: &[usize],
    ticker: &Ticker,
) -> Counted<Option<Term>> {
    let mut weighing = Weighing::new(net, slice, |_| true);
    for (transitions, relation, bound) in [(level, Le, 0.0), (raising, Ge, 1.0)] {
        for &transition in transitions {
            let gain = weighing.gain(&net.transitions[transition].change);
            weighing.program.add_constraint(gain, relation, bound);
        }
    }
    Ok(weighing.solve(&[], ticker)?.map(|farkas| farkas.weights))
}

/// A difference of two variables that are not negative, so that its size can be a cost.
struct Weight {
    /// `None` if the weight must not be positive.
    plus: Option<Variable>,
    minus: Variable,
}

impl Weight {
    fn times(&self, factor: f64) -> Vec<(Variable, f64)> {
        let plus = self.plus.map(|plus| (plus, factor));
        plus.into_iter().chain([(self.minus, -factor)]).collect()
    }

    fn value(&self, solution: &Solution) -> f64 {
        let plus = self.plus.map_or(0.0, |plus| solution.var_value(plus));
        plus - solution.var_value(self.minus)
    }
}

/// The program that says that no transition lowers the weight.
struct Weighing<'a> {
    net: &'a FlatNet<'a>,
    slice: &'a Slice,
    program: Problem,
    /// For each place of the slice.
    weights: Vec<Weight>,
}

impl<'a> Weighing<'a> {
    /// Of the counters, only those that `may_be_positive` can have such a weight.
    fn new(net: &'a FlatNet, slice: &'a Slice, may_be_positive: impl Fn(usize) -> bool) -> Self {
        let mut program = program();
        let mut weights = Vec::new();
        for &place in &slice.places {
            let is_state = place >= net.dimension();
            let cost = if is_state { 0.0 } else { 1.0 };
            let mut variable = || program.add_var(cost, (0.0, f64::INFINITY));
            weights.push(Weight {
                plus: (is_state || may_be_positive(place)).then(&mut variable),
                minus: variable(),
            });
        }
        let mut weighing = Weighing {
            net,
            slice,
            program,
            weights,
        };
        for change in slice.columns.keys() {
            let gain = weighing.gain(change);
            weighing.program.add_constraint(gain, Ge, 0.0);
        }
        weighing
    }

    /// What `change` adds to the weight. Places outside the slice weigh nothing.
    fn gain(&self, change: &[Entry]) -> Vec<(Variable, f64)> {
        let inside = change
            .iter()
            .filter(|entry| self.slice.contains(entry.place));
        let worth = |entry: &Entry| {
            let weight = &self.weights[self.slice.position(entry.place)];
            weight.times(entry.value as f64)
        };
        inside.flat_map(worth).collect()
    }

    /// The optimum in integers, if rounding leaves weights that really no transition lowers.
    fn solve(self, multiples: &[Variable], ticker: &Ticker) -> Counted<Option<Farkas>> {
        let Some(solution) = solve(&self.program, self.slice, ticker)? else {
            return Ok(None);
        };
        let weights = self.weights.iter().map(|weight| weight.value(&solution));
        let multiples = multiples.iter().map(|&each| solution.var_value(each));
        let Some(mut values) = proportions(&Vec::from_iter(weights.chain(multiples))) else {
            return Ok(None);
        };
        let multiples = values.split_off(self.weights.len());
        let times = values.iter().fold(0, |gcd, value| value.gcd(&gcd)).max(1);
        let mut weights = Term::default();
        for (&place, value) in self.slice.places.iter().zip(values) {
            if value != 0 {
                let value = value / times;
                weights.factors.push(Entry { place, value });
            }
        }
        let mut transitions = self.slice.transitions();
        let is_sound =
            transitions.all(|each| weights.slope(&self.net.transitions[each].change) >= 0);
        Ok(is_sound.then_some(Farkas {
            weights,
            times,
            multiples,
        }))
    }
}
