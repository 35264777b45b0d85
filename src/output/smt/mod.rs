//! SMT-LIB for other tools: a question as Horn clauses, and the exact set as functions.

mod listed;
mod pieces;

use bvass_certificate::{Query, smt_join};

use super::pieces::{Names, by_state};
use crate::budget::Budget;
use crate::frontend::Subject;
use crate::ticks::{Counted, Ticker};
use crate::transform::horn::clauses;
use crate::{Error, Model, Options, ReachableSet};

fn legend(model: &Model) -> String {
    (0..model.counters().len())
        .map(|i| format!("; x{i} is the counter {}\n", model.show_counter(i)))
        .collect()
}

/// A script in the format of CHC-COMP that is satisfiable exactly if `query` is unreachable.
pub fn horn(model: &Model, query: &Query) -> String {
    let heading = "; sat means unreachable, and unsat means reachable.";
    let legend = legend(model);
    let clauses = clauses(model, query);
    format!("{heading}\n{legend}(set-logic HORN)\n{clauses}(check-sat)\n")
}

/// A symbol that no other name gets, and that is no word of SMT-LIB.
fn symbol(name: &str) -> String {
    let spell = |c: char| {
        if c.is_ascii_alphanumeric() || "_.-".contains(c) {
            c.to_string()
        } else {
            format!("%{:X}%", u32::from(c))
        }
    };
    format!("reach_{}", String::from_iter(name.chars().map(spell)))
}

/// One `define-fun` for each of `states`, true of exactly its reachable counter values.
pub fn exact_set(
    subject: &Subject,
    set: &ReachableSet,
    states: &[usize],
    options: &Options,
) -> Result<String, Error> {
    let model = &subject.model;
    let dimension = model.counters().len();
    Budget::new(options).run(|ticker| match set {
        ReachableSet::Listed(families) => definitions(model, families, states, ticker, |family| {
            listed::family(dimension, family, ticker)
        }),
        ReachableSet::Pieces(all) => {
            let names = Names::new(model);
            definitions(model, &by_state(model, all), states, ticker, |piece| {
                Ok(pieces::piece(&names, piece))
            })
        }
    })
}

/// Defines each state as the union of its parts.
fn definitions<Part>(
    model: &Model,
    parts: &[Vec<Part>],
    states: &[usize],
    ticker: &Ticker,
    formula: impl Fn(&Part) -> Counted<String>,
) -> Counted<String> {
    let parameters = (0..model.counters().len()).map(|i| format!("(x{i} Int)"));
    let parameters = Vec::from_iter(parameters).join(" ");
    let mut text = legend(model);
    for &state in states {
        let mut formulas = Vec::new();
        for part in &parts[state] {
            let written = formula(part)?;
            ticker.tick(written.len() as u64)?;
            formulas.push(written);
        }
        let name = symbol(model.state_name(state).unwrap_or_default());
        let body = smt_join("or", "false", formulas);
        text += &format!("; the state {}\n", model.show_state(state));
        text += &format!("(define-fun {name} ({parameters}) Bool\n  {body})\n");
    }
    Ok(text)
}
