//! A model without branching rules, as a Petri net whose markings are the configurations of one state.
//!
//! Each other state is a *helper*. One rule leaves it, which always applies and goes to that state.

use std::collections::HashMap;

use crate::core::context::{Checked, Context, ensure, wide};
use crate::{Fault, Vector};

/// What a rule is to the net.
pub enum Role {
    /// It makes this initial marking.
    Initial(Vector),
    Transition(Transition),
    /// It leaves a helper, or is an initial rule that never applies.
    Idle,
}

/// A rule that leaves a marking, followed by the rule that leaves its helper if it has one.
pub struct Transition {
    /// It is enabled at the markings that are at least this.
    pub preset: Vector,
    pub effect: Vector,
}

/// The role of each rule, if the markings are the configurations of `state`.
pub fn roles(context: &Context, state: usize) -> Checked<Vec<Role>> {
    let exits = exits(context, state)?;
    let mut roles = Vec::new();
    for rule in context.model.rules() {
        let preset = rule.displacement.negative_part();
        let effect = context.plus(&rule.displacement, &exits[rule.output])?;
        context.keep(&preset)?;
        context.keep(&effect)?;
        roles.push(match rule.inputs[..] {
            [] if preset.entries().is_empty() => Role::Initial(effect),
            [input] if input == state => Role::Transition(Transition { preset, effect }),
            _ => Role::Idle,
        });
    }
    Ok(roles)
}

/// For each state, what its configurations gain on their way to `state`.
fn exits(context: &Context, state: usize) -> Checked<Vec<Vector>> {
    context.state(state)?;
    let model = context.model;
    let mut exits = vec![None; model.states().len()];
    exits[state] = Some(Vector::default());
    for rule in model.rules() {
        let is_of_a_net = match rule.inputs[..] {
            [input] if input != state => {
                context.keep(&rule.displacement)?;
                let is_only_exit = exits[input].replace(rule.displacement.clone()).is_none();
                let always_applies = rule.displacement.negative_part().entries().is_empty();
                is_only_exit && always_applies && rule.output == state
            }
            _ => rule.inputs.len() < 2,
        };
        ensure(is_of_a_net, || {
            Fault::NotANet(format!("the rule `{}`", model.show_rule(rule)))
        })?;
    }
    let without_exit = |helper| {
        Fault::NotANet(format!(
            "the state {}, which no rule leaves,",
            model.show_state(helper)
        ))
    };
    let exits = exits.into_iter().enumerate();
    exits
        .map(|(helper, exit)| exit.ok_or_else(|| without_exit(helper).into()))
        .collect()
}

/// Natural vectors, each of which belongs to a rule, grouped by their first counter.
#[derive(Default)]
pub struct Guards<'a> {
    by_first_counter: HashMap<Option<usize>, Vec<(usize, &'a Vector)>>,
}

impl<'a> Guards<'a> {
    pub fn insert(&mut self, rule: usize, guard: &'a Vector) {
        let first = guard.entries().first().map(|(counter, _)| *counter);
        let group = self.by_first_counter.entry(first).or_default();
        group.push((rule, guard));
    }

    /// The rules whose guard `marking` meets. A guard that it meets is 0, or starts with one of its counters.
    pub fn met_by(&self, context: &Context, marking: &Vector) -> Checked<Vec<usize>> {
        let counters = marking.entries().iter().map(|(counter, _)| Some(*counter));
        let groups = counters
            .chain([None])
            .filter_map(|first| self.by_first_counter.get(&first));
        let mut rules = Vec::new();
        for (rule, guard) in groups.flatten() {
            context.spend(1 + wide(guard.entries().len()))?;
            let mut entries = guard.entries().iter();
            if entries.all(|(counter, least)| marking.get(*counter) >= least) {
                rules.push(*rule);
            }
        }
        Ok(rules)
    }
}
