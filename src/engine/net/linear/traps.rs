//! Traps: sets of places that keep some tokens, because whatever takes from them also gives to them.
//! The state equation does not know that.

use std::collections::BTreeSet;

use super::equation::{Equation, Shift, shifts};
use super::facts::{Basis, Facts, Hint, LARGEST_VALUE, Literal};
use super::simplex::TOLERANCE;
use super::solver::{Solver, Summand, sum_lemma};
use crate::ticks::{Counted, Ticker};
use crate::transform::flat::{Entry, sum, value_in};
use crate::transform::reduce::Reduced;
use crate::tuning::linear::SMALL_TRAPS;

pub struct Traps<'a> {
    reduced: &'a Reduced<'a>,
}

/// Some places have at least so many tokens in all.
struct Trap {
    places: Vec<Entry>,
    least: i64,
    /// The transitions that would leave fewer, and why they are dead.
    hints: Vec<Hint>,
}

impl<'a> Traps<'a> {
    pub fn new(reduced: &'a Reduced) -> Self {
        Traps { reduced }
    }

    /// Gives `solver` some small traps that have too few tokens in the equation's last solution. Says whether there is one.
    pub fn cut_off(
        &self,
        equation: &Equation,
        solver: &mut Solver,
        ticker: &Ticker,
    ) -> Counted<bool> {
        let Some(&initial) = self.reduced.net.initial.first() else {
            return Ok(false);
        };
        let marked = &self.reduced.net.transitions[initial].postset;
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
            let places = Vec::from_iter(set.into_iter().map(|place| Entry { place, value: 1 }));
            let trap = self.trap_of(places, equation, ticker)?;
            if tokens >= trap.least as f64 - TOLERANCE {
                continue;
            }
            let stated = if self.reduced.original.branches() {
                self.additive(trap, &mut solver.facts, ticker)?
            } else {
                Some((solver.facts.literal(trap.places, trap.least), trap.hints))
            };
            solver.admit_variables();
            // A trap that is known fails only by rounding.
            if let Some((literal, hints)) = stated
                && !solver.is_true(literal)
            {
                solver.learn_inequality(literal, Basis::Inductive(hints));
                is_cut_off = true;
            }
        }
        Ok(is_cut_off)
    }

    /// For each place, whether it is in the largest trap that the solution leaves empty.
    fn largest_empty(&self, equation: &Equation, ticker: &Ticker) -> Counted<Vec<bool>> {
        let net = &self.reduced.net;
        let mut is_inside = vec![false; net.places.len()];
        for &place in &self.reduced.kept {
            is_inside[place] = equation.tokens[place] < TOLERANCE;
        }
        // For each transition, how many places of its postset are in the set.
        let mut outputs_inside = Vec::new();
        let mut producers = vec![Vec::new(); net.places.len()];
        for (number, transition) in net.transitions.iter().enumerate() {
            ticker.tick(1 + transition.postset.len() as u64)?;
            let inside = transition.postset.iter().filter(|it| is_inside[it.place]);
            outputs_inside.push(inside.map(|it| producers[it.place].push(number)).count());
        }
        let mut drains =
            Vec::from_iter((0..outputs_inside.len()).filter(|&number| outputs_inside[number] == 0));
        while let Some(drain) = drains.pop() {
            let lowered = net.transitions[drain].change.iter();
            for entry in lowered.filter(|it| it.value < 0 && equation.dead[drain].is_none()) {
                is_inside[entry.place] = false;
                for producer in std::mem::take(&mut producers[entry.place]) {
                    outputs_inside[producer] -= 1;
                    drains.extend((outputs_inside[producer] == 0).then_some(producer));
                }
            }
        }
        Ok(is_inside)
    }

    /// A trap with `seed` that every initial transition marks, among the places of a larger trap.
    fn grown(
        &self,
        is_inside: &[bool],
        seed: usize,
        equation: &Equation,
    ) -> Option<BTreeSet<usize>> {
        let net = &self.reduced.net;
        let mut trap = BTreeSet::from([seed]);
        let mut pending = [&net.initial[..], &net.places[seed].lowerers].concat();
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

    /// `places` keep the least that they get from an initial transition, or from a live one that lowers their sum.
    fn trap_of(&self, places: Vec<Entry>, equation: &Equation, ticker: &Ticker) -> Counted<Trap> {
        let shifts = shifts(&self.reduced.net, &places, ticker)?.into_iter();
        let lowering = shifts.filter_map(|shift| (shift.distance < 0).then_some(shift.transition));
        let mut least = i64::MAX;
        let mut hints = Vec::new();
        for transition in lowering.chain(self.reduced.net.initial.iter().copied()) {
            let postset = &self.reduced.net.transitions[transition].postset;
            // An initial marking can be far longer than a trap, and a trap than a postset.
            let (short, long) = if places.len() < postset.len() {
                (&places, postset)
            } else {
                (postset, &places)
            };
            let given = short.iter().map(|it| it.value * value_in(long, it.place));
            match equation.hint_if_dead(transition) {
                Some(hint) => hints.push(hint),
                None => least = least.min(given.fold(0, i64::saturating_add)),
            }
        }
        Ok(Trap {
            places,
            least: least.min(LARGEST_VALUE),
            hints,
        })
    }

    /// `trap` as `places - least * states >= 0`, with its hints. That says the same, since `states` is 1 in each
    /// configuration. But only a comparison with 0 carries over to the sum of a branching rule's inputs.
    ///
    /// `None` if such a rule lowers that term.
    fn additive(
        &self,
        trap: Trap,
        facts: &mut Facts,
        ticker: &Ticker,
    ) -> Counted<Option<(Literal, Vec<Hint>)>> {
        let states = self.reduced.states();
        let times_least = |state: &Entry| Entry {
            value: -trap.least,
            ..*state
        };
        let excess = sum(
            &trap.places,
            &Vec::from_iter(states.iter().map(times_least)),
        );
        let mut lowering = shifts(&self.reduced.net, &excess, ticker)?;
        lowering.retain(|shift| shift.distance < 0);

        let has_excess = facts.literal(excess, 0);
        let is_marked = facts.literal(trap.places, trap.least);
        let is_in_one_state = !facts.literal(states, 2);
        let mut hints = Vec::new();
        for Shift {
            transition,
            distance,
        } in lowering
        {
            let lost = i64::try_from(-distance).ok();
            let Some(lost) = lost.filter(|_| self.reduced.net.transitions[transition].inputs == 1)
            else {
                return Ok(None);
            };
            // The transition leaves `least` tokens in the trap, so it needs `least + lost` there. The hint is
            // the lemma that the excess is then at least `lost`.
            let by_lost = |literal: Literal| Literal {
                least: literal.least + lost,
                ..literal
            };
            let summands = [
                (!by_lost(has_excess), 1),
                (by_lost(is_marked), 1),
                (is_in_one_state, trap.least),
            ];
            let summands = summands.map(|(literal, multiple)| Summand { literal, multiple });
            hints.extend(sum_lemma(facts, summands.into()).map(|fact| Hint { transition, fact }));
        }
        Ok(Some((has_excess, hints)))
    }
}
