//! Traps: sets of places that keep some tokens, because whatever takes from them also gives to them.
//! The state equation does not know that.

use std::collections::BTreeSet;

use super::equation::{Equation, shifts};
use super::facts::{Basis, Hint, LARGEST_VALUE};
use super::simplex::TOLERANCE;
use super::solver::Solver;
use crate::ticks::{Counted, Ticker};
use crate::transform::flat::{Entry, FlatNet, value_in};
use crate::transform::reduce::Reduced;
use crate::tuning::linear::SMALL_TRAPS;

pub struct Traps<'a> {
    net: &'a FlatNet<'a>,
    kept: &'a [usize],
    /// The transitions without exactly one input. Each must mark a trap, whatever it takes.
    sources: Vec<usize>,
}

impl<'a> Traps<'a> {
    pub fn new(reduced: &'a Reduced) -> Self {
        let net = &reduced.net;
        let transitions = 0..net.transitions.len();
        Traps {
            net,
            kept: &reduced.kept,
            sources: Vec::from_iter(transitions.filter(|&it| net.transitions[it].inputs != 1)),
        }
    }

    /// Gives `solver` some small traps that have too few tokens in the equation's last solution. Says whether there is one.
    pub fn cut_off(
        &self,
        equation: &Equation,
        solver: &mut Solver,
        ticker: &Ticker,
    ) -> Counted<bool> {
        let Some(&source) = self.sources.first() else {
            return Ok(false);
        };
        let marked = &self.net.transitions[source].postset;
        let has_lost =
            |token: &&Entry| equation.tokens[token.place] < token.value as f64 - TOLERANCE;
        let drained = Vec::from_iter(marked.iter().filter(has_lost).map(|token| token.place));
        let mut sets = Vec::from_iter(drained.iter().map(|&place| BTreeSet::from([place])));

        let is_inside = self.largest_empty(equation, ticker)?;
        let mut small: Vec<BTreeSet<usize>> = Vec::new();
        for seed in drained.into_iter().filter(|&place| is_inside[place]) {
            if small.len() < SMALL_TRAPS.get() && !small.iter().any(|it| it.contains(&seed)) {
                small.extend(self.grown(&is_inside, seed, equation));
            }
        }
        sets.append(&mut small);

        let mut is_cut_off = false;
        for set in sets {
            let tokens: f64 = set.iter().map(|&place| equation.tokens[place]).sum();
            let factors = Vec::from_iter(set.into_iter().map(|place| Entry { place, value: 1 }));
            let (least, hints) = self.least_tokens(&factors, equation, ticker)?;
            if tokens < least as f64 - TOLERANCE {
                let literal = solver.facts.literal(factors, least);
                solver.admit_variables();
                // A trap that is known fails only by rounding.
                if !solver.is_true(literal) {
                    solver.learn_inequality(literal, Basis::Inductive(hints));
                    is_cut_off = true;
                }
            }
        }
        Ok(is_cut_off)
    }

    /// For each place, whether it is in the largest trap that the solution leaves empty.
    fn largest_empty(&self, equation: &Equation, ticker: &Ticker) -> Counted<Vec<bool>> {
        let net = self.net;
        let mut is_inside = vec![false; net.places.len()];
        for &place in self.kept {
            is_inside[place] = equation.tokens[place] < TOLERANCE;
        }
        // For each transition, how many places of the set it gives to.
        let mut gifts = Vec::new();
        let mut givers = vec![Vec::new(); net.places.len()];
        for (number, transition) in net.transitions.iter().enumerate() {
            ticker.tick(1 + transition.postset.len() as u64)?;
            let inside = transition.postset.iter().filter(|it| is_inside[it.place]);
            gifts.push(inside.map(|it| givers[it.place].push(number)).count());
        }
        let mut drains = Vec::from_iter((0..gifts.len()).filter(|&number| gifts[number] == 0));
        while let Some(drain) = drains.pop() {
            let lowered = net.transitions[drain].change.iter();
            for entry in lowered.filter(|it| it.value < 0 && equation.dead[drain].is_none()) {
                is_inside[entry.place] = false;
                for giver in std::mem::take(&mut givers[entry.place]) {
                    gifts[giver] -= 1;
                    drains.extend((gifts[giver] == 0).then_some(giver));
                }
            }
        }
        Ok(is_inside)
    }

    /// A trap with `seed` that every source marks, among the places of a larger trap.
    fn grown(
        &self,
        is_inside: &[bool],
        seed: usize,
        equation: &Equation,
    ) -> Option<BTreeSet<usize>> {
        let net = self.net;
        let mut trap = BTreeSet::from([seed]);
        let mut pending = [&self.sources[..], &net.places[seed].lowerers].concat();
        while let Some(transition) = pending.pop() {
            let postset = net.transitions[transition].postset.iter();
            let given = postset.map(|entry| entry.place);
            let is_harmless =
                equation.dead[transition].is_some() || given.clone().any(|it| trap.contains(&it));
            if !is_harmless {
                let allowed = given.filter(|&place| is_inside[place]);
                let place = allowed.min_by_key(|&place| net.places[place].lowerers.len())?;
                trap.insert(place);
                pending.extend(&net.places[place].lowerers);
            }
        }
        Some(trap)
    }

    /// The least that a source, or a transition that lowers the `sum` of some places, gives to them. Dead ones get hints instead.
    fn least_tokens(
        &self,
        sum: &[Entry],
        equation: &Equation,
        ticker: &Ticker,
    ) -> Counted<(i64, Vec<Hint>)> {
        let shifts = shifts(self.net, sum, ticker)?.into_iter();
        let lowering = shifts.filter_map(|shift| (shift.distance < 0).then_some(shift.transition));
        let mut least = i64::MAX;
        let mut hints = Vec::new();
        for transition in lowering.chain(self.sources.iter().copied()) {
            let postset = &self.net.transitions[transition].postset;
            // An initial marking can be far longer than the sum, and a trap than a postset.
            let (short, long) = if sum.len() < postset.len() {
                (sum, &postset[..])
            } else {
                (&postset[..], sum)
            };
            let given = short.iter().map(|it| it.value * value_in(long, it.place));
            match equation.hint_if_dead(transition) {
                Some(hint) => hints.push(hint),
                None => least = least.min(given.fold(0, i64::saturating_add)),
            }
        }
        Ok((least.min(LARGEST_VALUE), hints))
    }
}
