//! The future model of a configuration, which reaches just what that configuration leads to.
//!
//! A step takes one input from the future, and any reachable configuration for each other input.
//! Those come from a *copy* of each state, which has the model's own rules.

use std::collections::HashSet;

use crate::{Model, Rule, Vector};

impl Model {
    /// The future model of `state(counters)`. The states keep their numbers, and any copies come after them.
    #[doc(hidden)]
    pub fn future(&self, state: usize, counters: &Vector) -> Model {
        let states = self.states().len();
        let copies = |rule: &Rule| Vec::from_iter(rule.inputs.iter().map(|input| states + input));
        let mut rules = vec![Rule {
            label: None,
            inputs: Vec::new(),
            output: state,
            displacement: counters.clone(),
        }];
        for rule in &self.rules {
            let mut seen = HashSet::new();
            for (position, &input) in rule.inputs.iter().enumerate() {
                if seen.insert(input) {
                    let mut inputs = copies(rule);
                    inputs[position] = input;
                    rules.push(Rule {
                        inputs,
                        ..rule.clone()
                    });
                }
            }
        }
        if self.rules.iter().all(|rule| rule.inputs.len() < 2) {
            return self.with_rules(0..self.counters.len(), 0, rules);
        }
        for rule in &self.rules {
            rules.push(Rule {
                inputs: copies(rule),
                output: states + rule.output,
                ..rule.clone()
            });
        }
        self.with_rules(0..self.counters.len(), states, rules)
    }
}
