//! The rules that leave each state, which `enabled` and `deadlock` speak of.

use std::collections::HashMap;

use crate::Model;

/// The rules that have a given state among their inputs, by increasing number.
#[derive(Clone, Debug, Default)]
pub(crate) struct Leaving {
    pub all: Vec<usize>,
    pub by_label: HashMap<String, Vec<usize>>,
}

impl Model {
    pub(crate) fn leaving(&self, state: usize) -> &Leaving {
        &self.leaving.get_or_init(|| self.leaving_each_state())[state]
    }

    fn leaving_each_state(&self) -> Vec<Leaving> {
        let mut by_state = vec![Leaving::default(); self.states().len()];
        for (number, rule) in self.rules.iter().enumerate() {
            for &input in &rule.inputs {
                let leaving = &mut by_state[input];
                if leaving.all.last() == Some(&number) {
                    continue;
                }
                leaving.all.push(number);
                if let Some(label) = &rule.label {
                    let labelled = leaving.by_label.entry(label.clone());
                    labelled.or_default().push(number);
                }
            }
        }
        by_state
    }
}
