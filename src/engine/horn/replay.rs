//! From z3's proof that a query is reachable to a derivation of our own.

use std::collections::BTreeSet;

use bvass_certificate::{BigInt, Model, Query};

use super::sexpr;
use crate::Line;
use crate::model::evaluate::{holds, is_natural};
use crate::model::goal::speaks_of;
use crate::model::system::choices;
use crate::proof::derivation::{Derivation, Draft};
use crate::ticks::{Counted, Ticker};
use crate::transform::horn::passages;

/// A derivation that uses only the configurations that `proof` mentions, and passages between them.
pub fn replay(
    model: &Model,
    query: &Query,
    proof: &str,
    ticker: &Ticker,
) -> Counted<Option<Derivation>> {
    let dimension = model.counters().len();
    let passages = passages(model, query);
    let mut wanted = mentioned(proof, dimension);
    let mut draft = Draft::new(model);
    let mut by_state = vec![Vec::new(); model.states().len()];
    loop {
        let before_round = draft.lines.len();
        for (number, rule) in model.rules().iter().enumerate() {
            let before_rule = draft.lines.len();
            let lists = Vec::from_iter(rule.inputs.iter().map(|&state| &by_state[state][..]));
            choices(&lists, |inputs| {
                let sum = draft.sum(number, inputs);
                let counters = (0..dimension).map(|i| sum.get(i).clone()).collect();
                if (passages[rule.output].is_some() && is_natural(&sum))
                    || wanted.remove(&(rule.output, counters))
                {
                    draft.apply(number, inputs.to_vec());
                }
                ticker.tick(8 + dimension as u64)
            })?;
            by_state[rule.output].extend(before_rule..draft.lines.len());
        }
        if draft.lines.len() == before_round {
            break;
        }
    }
    let meets = |line: &Line| {
        speaks_of(model, query.state, line.state)
            && holds(&query.formula, dimension, &line.counters)
    };
    Ok(draft
        .lines
        .iter()
        .position(meets)
        .map(|line| draft.finish(line)))
}

/// The state and counters of each predicate that `proof` applies to numbers.
fn mentioned(proof: &str, dimension: usize) -> BTreeSet<(usize, Vec<BigInt>)> {
    let tokens = Vec::from_iter(sexpr::tokens(proof));
    let configuration = |window: &[&str]| {
        let state = window[0].strip_prefix('s')?.parse().ok()?;
        let counters: Option<_> = window[1..].iter().map(|value| value.parse().ok()).collect();
        Some((state, counters?))
    };
    tokens
        .windows(dimension + 1)
        .filter_map(configuration)
        .collect()
}
