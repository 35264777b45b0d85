//! The grammar of those derivations that use some rule, or that lack some states.
//!
//! Two pumps may lie in alternatives that exclude each other, which the state equation does not see.
//! In the grammar of the derivations that use one of them, the other is gone.

use std::collections::BTreeSet;

use bvass_certificate::{Model, Rule};

use super::grammar::Grammar;
use crate::model::system::{Use, states_below};
use crate::proof::derivation::Derivation;
use crate::ticks::{Counted, Ticker};

pub struct Restriction {
    pub model: Model,
    pub root: usize,
    /// For each rule, the one that it is a copy of.
    originals: Vec<usize>,
}

impl Restriction {
    /// The derivations of `root` that use the rule `wanted`.
    ///
    /// Each state above it gets a *marked* copy, which is made by that rule or from one marked input.
    pub fn with(grammar: &Grammar, root: usize, wanted: usize, ticker: &Ticker) -> Counted<Self> {
        let states = grammar.anchors.len();
        let copy = |number: usize| (number, grammar.rule(number).clone());
        let mut rules = Vec::from_iter(grammar.usable_rules().map(copy));
        let mut marking = grammar.rule(wanted).clone();
        let mut marked = vec![None; states];
        marked[marking.output] = Some(states);
        let mut copies = 1;
        let mut pending = vec![(marking.output, states)];
        marking.output = states;
        rules.push((wanted, marking));
        while let Some((input, marked_input)) = pending.pop() {
            for &Use {
                rule: number,
                position,
            } in &grammar.uses[input]
            {
                let mut rule = grammar.rule(number).clone();
                let output = rule.output;
                if !grammar.is_usable(number) {
                    continue;
                }
                rule.inputs[position] = marked_input;
                rule.output = *marked[output].get_or_insert_with(|| {
                    let marked_output = states + copies;
                    copies += 1;
                    pending.push((output, marked_output));
                    marked_output
                });
                rules.push((number, rule));
            }
        }
        Restriction::of(
            grammar.model,
            copies,
            marked[root].unwrap_or(root),
            rules,
            ticker,
        )
    }

    /// The derivations of `root` that have none of `states`.
    pub fn without(
        grammar: &Grammar,
        root: usize,
        states: &BTreeSet<usize>,
        ticker: &Ticker,
    ) -> Counted<Self> {
        let kept = grammar
            .usable_rules()
            .filter(|&rule| !states.contains(&grammar.rule(rule).output));
        let rules = kept.map(|number| (number, grammar.rule(number).clone()));
        Restriction::of(grammar.model, 0, root, rules.collect(), ticker)
    }

    /// Those of `rules`, each with its original, that lead to `root`.
    fn of(
        model: &Model,
        new_states: usize,
        root: usize,
        mut rules: Vec<(usize, Rule)>,
        ticker: &Ticker,
    ) -> Counted<Self> {
        ticker.tick(10 * rules.len() as u64)?;
        let below = states_below([root], rules.iter().map(|(_, rule)| rule));
        rules.retain(|(_, rule)| below.contains(&rule.output));
        let (originals, rules) = rules.into_iter().unzip();
        Ok(Restriction {
            model: model.with_rules(0..model.counters().len(), new_states, rules),
            root,
            originals,
        })
    }

    /// `derivation`, in the `original` model.
    pub fn lift(&self, original: &Model, derivation: &Derivation) -> Derivation {
        derivation.replayed(original, |rule| self.originals[rule])
    }
}
