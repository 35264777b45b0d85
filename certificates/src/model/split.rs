//! The split model, in which no rule has more than two inputs.
//!
//! A *sum state* has one rule, which adds two states and nothing else. A sum of natural points is natural,
//! so that rule always applies, and the sum state holds exactly the sums of the two. In place of both
//! as inputs of another rule it changes nothing. So every written state reaches what it did before.

use std::borrow::Cow;

use indexmap::IndexSet;

use crate::{Certificate, Model, Rule, Vector};

impl Model {
    /// The split model. States and rules keep their numbers, and the sum states and their rules come last.
    ///
    /// Inputs are added in pairs, round after round, and equal pairs share a state. So `n` equal inputs
    /// need at most `2 log n` sum states.
    #[doc(hidden)]
    pub fn split(&self) -> Model {
        let mut rules = self.rules.clone();
        let first_sum = self.states().len();
        let mut sums = IndexSet::new();
        for rule in &mut rules {
            while rule.inputs.len() > 2 {
                let added = rule.inputs.chunks(2).map(|pair| match *pair {
                    [left, right] => first_sum + sums.insert_full([left, right]).0,
                    _ => pair[0],
                });
                rule.inputs = added.collect();
            }
        }
        for (output, &pair) in (first_sum..).zip(&sums) {
            rules.push(Rule {
                label: None,
                inputs: pair.into(),
                output,
                displacement: Vector::default(),
            });
        }
        self.with_rules(0..self.counters.len(), sums.len(), rules)
    }
}

impl Certificate {
    /// The model whose states and rules the proof uses: `model`, or its [split](Self::split) form.
    #[doc(hidden)]
    pub fn proof_model<'m>(&self, model: &'m Model) -> Cow<'m, Model> {
        if self.split {
            Cow::Owned(model.split())
        } else {
            Cow::Borrowed(model)
        }
    }
}
