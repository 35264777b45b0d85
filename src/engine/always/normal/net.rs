//! A model as a Petri net whose markings are the configurations of one state, as the proof rule for normal forms has it.
//!
//! Unlike a [flat net](crate::transform::flat), it has no places for states, and it keeps the transitions that never fire.

use bvass_certificate::{BigInt, Model};

use crate::model::evaluate::is_natural;
use crate::proof::derivation::{Draft, Move};
use crate::ticks::{Counted, Ticker};
use crate::transform::flat::{Entry, narrowed, sum, value_in};

/// A rule that leaves a marking or makes an initial one, followed by the rule that leaves its helper state.
pub struct Transition {
    pub rule: usize,
    pub exit: Option<usize>,
    pub preset: Vec<Entry>,
    pub effect: Vec<Entry>,
}

impl Transition {
    /// Its one or two rules, in order.
    pub fn rules(&self) -> impl Iterator<Item = usize> {
        [self.rule].into_iter().chain(self.exit)
    }

    pub fn needed(&self) -> impl Iterator<Item = usize> {
        self.preset.iter().map(|entry| entry.place)
    }

    pub fn lowered(&self) -> impl Iterator<Item = usize> {
        let negative = self.effect.iter().filter(|entry| entry.value < 0);
        negative.map(|entry| entry.place)
    }

    pub fn raised(&self) -> impl Iterator<Item = usize> {
        let positive = self.effect.iter().filter(|entry| entry.value > 0);
        positive.map(|entry| entry.place)
    }

    pub fn lowers(&self, place: usize) -> bool {
        value_in(&self.effect, place) < 0
    }

    /// The tokens that it gives.
    pub fn postset(&self) -> Vec<Entry> {
        sum(&self.preset, &self.effect)
    }

    pub fn is_enabled_at(&self, marking: &[Entry]) -> bool {
        let mut needs = self.preset.iter();
        needs.all(|need| value_in(marking, need.place) >= need.value)
    }

    /// The line that firing it so many `times` leads to from the line `from`.
    pub fn draft(&self, draft: &mut Draft, from: usize, times: i64) -> usize {
        let moves = self.rules().map(|rule| Move::through(rule, &[from], 0));
        draft.repeat(from, moves.collect(), BigInt::from(times))
    }
}

pub struct PlainNet<'a> {
    pub model: &'a Model,
    /// The state whose configurations are the markings.
    pub state: usize,
    /// By increasing rule.
    pub transitions: Vec<Transition>,
    /// The effect of each is an initial marking.
    pub initial: Vec<Transition>,
    /// For each place, the transitions that need it.
    pub consumers: Vec<Vec<usize>>,
    /// The transitions that need no place.
    pub unguarded: Vec<usize>,
}

impl<'a> PlainNet<'a> {
    /// `None` if `model` has not the shape of a net, or has a large constant.
    pub fn of(model: &'a Model) -> Option<Self> {
        let rules = model.rules();
        let first = rules.iter().find(|rule| rule.inputs.is_empty())?.output;
        let after_first = rules
            .iter()
            .find(|rule| rule.inputs == [first])
            .map(|rule| rule.output);
        PlainNet::in_state(model, first).or_else(|| PlainNet::in_state(model, after_first?))
    }

    fn in_state(model: &'a Model, state: usize) -> Option<Self> {
        let exits = exits(model, state)?;
        let mut net = PlainNet {
            model,
            state,
            transitions: Vec::new(),
            initial: Vec::new(),
            consumers: vec![Vec::new(); model.counters().len()],
            unguarded: Vec::new(),
        };
        for (number, rule) in model.rules().iter().enumerate() {
            let exit = exits[rule.output];
            let given = exit.map(|exit| model.rules()[exit].displacement.clone());
            let transition = Transition {
                rule: number,
                exit,
                preset: narrowed(&rule.displacement.negative_part())?,
                effect: narrowed(&rule.displacement.plus(&given.unwrap_or_default()))?,
            };
            if rule.inputs == [state] {
                for place in transition.needed() {
                    net.consumers[place].push(net.transitions.len());
                }
                net.unguarded.extend(
                    transition
                        .preset
                        .is_empty()
                        .then_some(net.transitions.len()),
                );
                net.transitions.push(transition);
            } else if rule.inputs.is_empty() && transition.preset.is_empty() {
                net.initial.push(transition);
            }
        }
        Some(net)
    }

    pub fn places(&self) -> usize {
        self.consumers.len()
    }

    /// The transitions that `marking` enables, in order.
    pub fn enabled_at(&self, marking: &[Entry], ticker: &Ticker) -> Counted<Vec<usize>> {
        let consumers = marking
            .iter()
            .flat_map(|entry| &self.consumers[entry.place]);
        let mut enabled = Vec::from_iter(consumers.chain(&self.unguarded).copied());
        ticker.tick((marking.len() + enabled.len()) as u64)?;
        enabled.retain(|&number| self.transitions[number].is_enabled_at(marking));
        enabled.sort_unstable();
        enabled.dedup();
        Ok(enabled)
    }

    /// The line for the initial marking with this `number`.
    pub fn draft_initial(&self, draft: &mut Draft, number: usize) -> usize {
        let initial = &self.initial[number];
        let line = draft.apply(initial.rule, Vec::new());
        initial
            .exit
            .map_or(line, |exit| draft.apply(exit, vec![line]))
    }
}

/// For each state but `state`, the only rule that leaves it. That always applies, and goes to `state`.
fn exits(model: &Model, state: usize) -> Option<Vec<Option<usize>>> {
    let mut exits = vec![None; model.states().len()];
    for (number, rule) in model.rules().iter().enumerate() {
        let fits = match rule.inputs[..] {
            [helper] if helper != state => {
                exits[helper].replace(number).is_none()
                    && rule.output == state
                    && is_natural(&rule.displacement)
            }
            _ => rule.inputs.len() < 2,
        };
        if !fits {
            return None;
        }
    }
    (exits.iter().flatten().count() + 1 == exits.len()).then_some(exits)
}
