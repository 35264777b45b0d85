//! A model and its parts as text, for messages and for reading back.

use std::fmt;

use crate::text::spelled;
use crate::{Model, Rule, Vector};

/// With more counters than this, a reader cannot tell them by position, so vectors name them.
const MOST_UNNAMED: usize = 3;

impl Model {
    /// A counter as the format spells it.
    pub fn show_counter(&self, counter: usize) -> String {
        match self.counters.get_index(counter) {
            Some(name) => spelled(name),
            None => format!("<counter {counter}>"),
        }
    }

    /// A state as the format spells it.
    pub fn show_state(&self, state: usize) -> String {
        match self.state_name(state) {
            Some(name) => spelled(name),
            None if state < self.states().len() => format!("<sum state {state}>"),
            None => format!("<state {state}>"),
        }
    }

    /// A vector as the format spells it: every value up to three counters, named non-zero values beyond.
    pub fn show_vector(&self, vector: &Vector) -> String {
        let dimension = self.counters.len();
        let values = if dimension <= MOST_UNNAMED {
            listed((0..dimension).map(|counter| vector.get(counter).to_string()))
        } else {
            let entries = vector.entries().iter();
            listed(
                entries.map(|(counter, value)| format!("{}: {value}", self.show_counter(*counter))),
            )
        };
        format!("({values})")
    }

    /// A configuration as queries spell it.
    pub fn show_configuration(&self, state: usize, counters: &Vector) -> String {
        self.show_state(state) + &self.show_vector(counters)
    }

    /// `state(base) + {periods}*`: the base plus any sum of the periods.
    pub fn show_set<'a>(
        &self,
        state: usize,
        base: &Vector,
        periods: impl IntoIterator<Item = &'a Vector>,
    ) -> String {
        let periods = listed(periods.into_iter().map(|period| self.show_vector(period)));
        let base = self.show_configuration(state, base);
        if periods.is_empty() {
            base
        } else {
            format!("{base} + {{{periods}}}*")
        }
    }

    /// A rule as the format spells it.
    pub fn show_rule(&self, rule: &Rule) -> String {
        let label = match &rule.label {
            Some(label) => spelled(label) + ": ",
            None => String::new(),
        };
        let inputs = listed(rule.inputs.iter().map(|&state| self.show_state(state)));
        let arrow = if inputs.is_empty() { "->" } else { " ->" };
        let output = self.show_state(rule.output);
        let displacement = self.show_vector(&rule.displacement);
        format!("{label}{inputs}{arrow} {output} {displacement}")
    }
}

/// The model in its own format. Parsing this text gives the same model.
impl fmt::Display for Model {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        writeln!(f, "counters {}", listed(self.counters().map(spelled)))?;
        for rule in &self.rules {
            writeln!(f, "{}", self.show_rule(rule))?;
        }
        Ok(())
    }
}

/// The items, with commas between them.
fn listed(items: impl Iterator<Item = String>) -> String {
    Vec::from_iter(items).join(", ")
}
