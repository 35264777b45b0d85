//! An invariant of clauses in a report, in the model's names.

use std::collections::HashMap;

use bvass_certificate::{BigInt, Bound, Clauses, Model};
use indexmap::IndexSet;
use maud::{Markup, html};
use num_traits::One;

use super::Report;
use super::blocks::{LINES, code_block};
use super::comparisons::{Comparison, Connective, SUMMANDS, ellipsis, operands};

/// The most bounds of one clause.
const BOUNDS: usize = 30;

impl Report<'_> {
    pub(super) fn clauses(&self, invariant: &Clauses) -> Markup {
        let model = &self.subject.named;
        let writer = Writer::new(model, invariant);
        let distinct = IndexSet::<_>::from_iter(&invariant.clauses);
        let (units, longer): (Vec<&Vec<Bound>>, Vec<_>) =
            distinct.into_iter().partition(|it| it.len() == 1);
        let mut lines = writer.operands(units.iter().map(|unit| &unit[0]), Connective::And);
        for clause in longer {
            // Lines past the end of a block are only counted.
            let is_shown = lines.len() < LINES;
            lines.push(if is_shown {
                writer.clause(clause)
            } else {
                String::new()
            });
        }

        let bounds = invariant.clauses.iter().flatten();
        let mut last_entries = bounds.filter_map(|it| invariant.terms[it.term].entries().last());
        let has_states = last_entries.any(|(variable, _)| *variable >= model.counters().len());
        let states = self.subject.shown_states();
        let offsets = Vec::from_iter(states.filter_map(|state| writer.offset(state)));
        html! {
            p { "The invariant is the configurations that meet every line." }
            (code_block(lines.iter()))
            @if has_states {
                p { "A name in brackets stands for states. It is 0 in a state that does not add to it." }
            }
            @if !offsets.is_empty() {
                p { "In these states, add the following before reading the lines." }
                (code_block(offsets.iter()))
            }
        }
    }
}

struct Writer<'a> {
    model: &'a Model,
    invariant: &'a Clauses,
    /// For each variable of an offset, the state in which it is 1, if it is 0 in all others.
    indicated: HashMap<usize, Option<usize>>,
}

impl<'a> Writer<'a> {
    fn new(model: &'a Model, invariant: &'a Clauses) -> Self {
        let mut indicated = HashMap::new();
        for (state, offset) in invariant.offsets.iter().enumerate() {
            for (variable, value) in offset.entries() {
                let is_indicator = value.is_one() && model.is_written(state);
                indicated
                    .entry(*variable)
                    .and_modify(|only| *only = None)
                    .or_insert(is_indicator.then_some(state));
            }
        }
        Writer {
            model,
            invariant,
            indicated,
        }
    }

    fn clause(&self, clause: &[Bound]) -> String {
        if clause.is_empty() {
            return "false".to_owned();
        }
        let mut shown = self.operands(clause.iter().take(BOUNDS), Connective::Or);
        shown.extend(ellipsis(clause.len(), BOUNDS));
        shown.join(" or ")
    }

    fn operands<'b>(
        &self,
        bounds: impl Iterator<Item = &'b Bound>,
        connective: Connective,
    ) -> Vec<String> {
        let terms = &self.invariant.terms;
        let comparisons = bounds.map(|it| Comparison::new(&terms[it.term], it.is_upper, &it.value));
        operands(comparisons.collect(), connective, &|variable| {
            self.name(variable)
        })
    }

    /// What `state` adds, unless that is nothing.
    fn offset(&self, state: usize) -> Option<String> {
        let entries = self.invariant.offsets[state].entries();
        let added =
            |(variable, value): &(usize, BigInt)| format!("{value} to {}", self.name(*variable));
        let mut shown = Vec::from_iter(entries.iter().take(SUMMANDS).map(added));
        shown.extend(ellipsis(entries.len(), SUMMANDS));
        (!shown.is_empty())
            .then(|| format!("{}: {}", self.model.show_state(state), shown.join(", ")))
    }

    fn name(&self, variable: usize) -> String {
        let Some(beyond) = variable.checked_sub(self.model.counters().len()) else {
            return self.model.show_counter(variable);
        };
        match self.indicated.get(&variable) {
            Some(&Some(state)) => format!("[in {}]", self.model.show_state(state)),
            _ => format!("[s{beyond}]"),
        }
    }
}
