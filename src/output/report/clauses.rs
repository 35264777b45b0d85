//! An invariant of clauses in a report, in the model's names.

use std::collections::HashMap;

use bvass_certificate::{BigInt, Bound, Clauses, Model, Vector};
use num_traits::One;

use super::{LINES, Report, code_block};
use crate::model::summand::{Summand, show_sum};

/// The most summands of one term, and bounds of one clause. A place invariant can have thousands of places,
/// and its value must stay in sight.
const SUMMANDS: usize = 30;
const BOUNDS: usize = 30;

const ABOUT_CLAUSES: &str = "<p>The invariant is the configurations that meet every line.</p>\n";
const ABOUT_STATES: &str =
    "<p>A name in brackets stands for states. It is 0 in a state that does not add to it.</p>\n";
const ABOUT_OFFSETS: &str = "<p>In these states, add the following before reading the lines.</p>\n";

impl Report<'_> {
    pub(super) fn clauses(&self, invariant: &Clauses) -> String {
        let model = &self.subject.model;
        let writer = Writer::new(model, invariant);
        // Lines past the end of a block are only counted.
        let line = |(number, clause): (usize, &Vec<Bound>)| match number {
            ..LINES => writer.clause(clause),
            _ => String::new(),
        };
        let mut html = ABOUT_CLAUSES.to_owned();
        html += &code_block(invariant.clauses.iter().enumerate().map(line));

        let listed = invariant.clauses.iter().take(LINES).flatten();
        let mut last_entries = listed.filter_map(|it| invariant.terms[it.term].entries().last());
        if last_entries.any(|(variable, _)| *variable >= model.counters().len()) {
            html += ABOUT_STATES;
        }
        let offsets = self
            .subject
            .shown_states()
            .filter_map(|state| writer.offset(state));
        let offsets = Vec::from_iter(offsets);
        if !offsets.is_empty() {
            html += ABOUT_OFFSETS;
            html += &code_block(offsets.iter());
        }
        html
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
        let bound = |bound: &Bound| {
            let term = self.term(&self.invariant.terms[bound.term]);
            let relation = if bound.is_upper { "<=" } else { ">=" };
            format!("{term} {relation} {}", bound.value)
        };
        if clause.is_empty() {
            return "false".to_owned();
        }
        let shown = Vec::from_iter(clause.iter().take(BOUNDS).map(bound));
        shown.join(" or ") + &more(" or", clause.len(), BOUNDS)
    }

    fn term(&self, factors: &Vector) -> String {
        let entries = factors.entries();
        let shown = entries.iter().take(SUMMANDS);
        let products =
            shown.map(|(variable, factor)| Summand::product(factor, "*", self.name(*variable)));
        show_sum(products) + &more(" +", entries.len(), SUMMANDS)
    }

    /// What `state` adds, unless that is nothing.
    fn offset(&self, state: usize) -> Option<String> {
        let entries = self.invariant.offsets[state].entries();
        let added =
            |(variable, value): &(usize, BigInt)| format!("{value} to {}", self.name(*variable));
        let shown = Vec::from_iter(entries.iter().take(SUMMANDS).map(added)).join(", ");
        let more = more(",", entries.len(), SUMMANDS);
        (!entries.is_empty()).then(|| format!("{}: {shown}{more}", self.model.show_state(state)))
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

/// What ends a list of `count` entries, of which at most `shown` are written.
fn more(separator: &str, count: usize, shown: usize) -> String {
    match count.saturating_sub(shown) {
        0 => String::new(),
        left_out => format!("{separator} … ({left_out} more)"),
    }
}
