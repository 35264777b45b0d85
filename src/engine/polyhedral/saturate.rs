//! The main loop: rules and cycles are applied to whole polyhedra until nothing new comes of them.

use std::cmp::Reverse;

use rustc_hash::FxHashSet;

use super::accelerate::Accelerator;
use super::search::{Origin, Search};
use crate::Error;
use crate::math::polyhedra::Polyhedron;
use crate::model::system::{Component, choices};
use crate::ticks::Counted;
use crate::tuning::polyhedral::{ABSORB_TICKS, FRUITLESS_ROUNDS, PASSES, SUMS};

/// Sees each new polyhedron, and returns `true` to end the search.
pub type Observer<'a> = &'a mut dyn FnMut(&Search, usize) -> Counted<bool>;

/// Makes the live polyhedra the reachable set, and returns `true`, unless `observer` ends the search.
pub fn saturate(search: &mut Search, observer: Observer) -> Counted<bool> {
    let mut saturation = Saturation {
        search,
        observer,
        observed: 0,
        accelerator: Accelerator::default(),
        applied: FxHashSet::default(),
        round: 0,
    };
    for component in &saturation.search.system.components() {
        if !saturation.settle(component)? {
            return Ok(false);
        }
    }
    Ok(true)
}

struct Saturation<'a, 'b> {
    search: &'a mut Search<'b>,
    observer: Observer<'a>,
    /// How many of the admitted polyhedra the observer has had.
    observed: usize,
    accelerator: Accelerator,
    /// Each rule and its input nodes whose image is known.
    applied: FxHashSet<(usize, Vec<usize>)>,
    /// Counted from 0 in each component.
    round: usize,
}

impl Saturation<'_, '_> {
    /// Saturates one component, after those that it depends on. Returns `false` if the search is ended.
    fn settle(&mut self, component: &Component) -> Counted<bool> {
        let rules = &self.search.system.rules;
        let is_simple = |rule: &&usize| rules[**rule].inputs.len() < 2;
        let (simple, branching): (Vec<usize>, Vec<usize>) =
            component.rules.iter().partition(is_simple);
        self.accelerator.forget_cycles();
        self.round = 0;
        self.search.allowance = ABSORB_TICKS.get();
        let mut fruitless = 0;
        while fruitless < FRUITLESS_ROUNDS.get() {
            let admitted = self.search.admitted.len();
            let Some(mut is_closed) = self.passes(component, &simple)? else {
                return Ok(false);
            };
            is_closed &= self.apply_all(&branching)?;
            if self.is_ended()? {
                return Ok(false);
            }
            if is_closed {
                return Ok(true);
            }
            self.round += 1;
            // The allowance grows with each round, and doubles with each that has admitted nothing.
            self.search.allowance = (ABSORB_TICKS.get() * (1 + self.round as u64)) << fruitless;
            self.accelerator
                .survey(self.search, component, self.round)?;
            self.accelerator.leap(self.search, component)?;
            fruitless = if self.search.admitted.len() == admitted {
                fruitless + 1
            } else {
                0
            };
        }
        let cause = "the search for pieces has met a set that it cannot simplify";
        Err(Error::unsupported(cause).into())
    }

    /// Takes the short cycles and the `simple` rules by turns, a few times. Returns whether the polyhedra
    /// are closed under those rules, or `None` if the search is ended.
    fn passes(&mut self, component: &Component, simple: &[usize]) -> Counted<Option<bool>> {
        for _ in 0..PASSES.get() {
            let before = self.search.admitted.len();
            self.accelerator
                .survey(self.search, component, self.round)?;
            for &state in &component.states {
                self.accelerator.accelerate_at(self.search, state)?;
            }
            let is_closed = self.apply_all(simple)?;
            if self.is_ended()? {
                return Ok(None);
            }
            if is_closed || self.search.admitted.len() == before {
                return Ok(Some(is_closed));
            }
        }
        Ok(Some(false))
    }

    /// Shows the observer the live polyhedra that it has not had, and says whether it ends the search.
    fn is_ended(&mut self) -> Counted<bool> {
        while let Some(&node) = self.search.admitted.get(self.observed) {
            self.observed += 1;
            if self.search.is_live(node) && (self.observer)(self.search, node)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Applies each of `rules` to the live polyhedra. Returns whether that gave nothing new.
    fn apply_all(&mut self, rules: &[usize]) -> Counted<bool> {
        let admitted = self.search.admitted.len();
        let mut is_complete = true;
        for &number in rules {
            let rule = &self.search.system.rules[number];
            let before = self.search.admitted.len();
            for inputs in self.new_inputs(number)? {
                if !inputs.iter().all(|&input| self.search.is_live(input)) {
                    continue;
                }
                if inputs.len() > 1 && self.search.admitted.len() > before + SUMS.get() + self.round
                {
                    break;
                }
                let polyhedra =
                    Vec::from_iter(inputs.iter().map(|&input| self.search.polyhedron(input)));
                let image = Polyhedron::image(rule.output, &rule.displacement, &polyhedra);
                let origin = Origin::Image {
                    rule: number,
                    inputs: inputs.clone(),
                };
                if self.search.absorb(image, origin)? {
                    self.applied.insert((number, inputs));
                } else {
                    is_complete = false;
                }
            }
            if self.search.admitted.len() > before {
                self.accelerator.accelerate_at(self.search, rule.output)?;
            }
        }
        Ok(is_complete && self.search.admitted.len() == admitted)
    }

    /// The choices of live polyhedra that `rule` has not been applied to, broadest first.
    fn new_inputs(&self, rule: usize) -> Counted<Vec<Vec<usize>>> {
        let search = &*self.search;
        let states = &search.system.rules[rule].inputs;
        let lists = Vec::from_iter(states.iter().map(|&state| search.live(state)));
        let mut new = Vec::new();
        choices(&Vec::from_iter(lists.iter().map(Vec::as_slice)), |inputs| {
            if is_in_order(states, inputs) && !self.applied.contains(&(rule, inputs.to_vec())) {
                new.push(inputs.to_vec());
            }
            search.ticker.tick(3)
        })?;
        let rank = |&input: &usize| search.normal_form(input).rank();
        new.sort_by_cached_key(|inputs| Reverse(inputs.iter().map(rank).sum::<usize>()));
        Ok(new)
    }
}

/// Whether the `inputs` from each one of `states` ascend. Any other order of them has the same image.
fn is_in_order(states: &[usize], inputs: &[usize]) -> bool {
    (0..states.len()).all(|later| {
        (0..later)
            .all(|earlier| states[earlier] != states[later] || inputs[earlier] <= inputs[later])
    })
}
