//! A shorter run that leaves tokens over or gets stuck, by delta debugging.
//!
//! Ever shorter stretches are left out, and with them the later firings that are then not enabled.

use super::diagnosis::left_over;
use crate::engine::always::normal::PlainNet;
use crate::frontend::net::Conditions;
use crate::proof::derivation::Draft;
use crate::ticks::{Counted, Ticker};
use crate::transform::flat::{sum, widened};
use crate::tuning::always::DIAGNOSIS_TICKS;
use crate::{Derivation, Justification};

/// A run with more rules than this is not unrolled, and so not shortened.
const LONGEST: usize = 100_000;

/// A shorter run than `derivation` that goes wrong in one of those two ways, if one is found.
pub fn shorten(
    net: &PlainNet,
    conditions: &Conditions,
    derivation: &Derivation,
    ticker: &Ticker,
) -> Counted<Option<Derivation>> {
    let (Some(unrolled), [_]) = (derivation.unrolled(net.model, LONGEST), &net.initial[..]) else {
        return Ok(None);
    };
    let transition = |justification: &Justification| match justification {
        Justification::Rule { rule, .. } => net
            .transitions
            .binary_search_by_key(rule, |it| it.rule)
            .ok(),
        _ => None,
    };
    let mut best = Vec::from_iter(
        unrolled
            .lines()
            .iter()
            .filter_map(|line| transition(&line.justification)),
    );
    let length = best.len();
    ticker.attempt(DIAGNOSIS_TICKS.get(), || {
        let mut width = best.len() / 2;
        while width > 0 {
            let mut start = 0;
            while start < best.len() {
                let kept = best[..start].iter().chain(best.iter().skip(start + width));
                match until_wrong(net, conditions, kept, ticker)? {
                    Some(shorter) => best = shorter,
                    None => start += width,
                }
            }
            width /= 2;
        }
        Ok(())
    })?;
    if best.len() == length {
        return Ok(None);
    }
    let mut draft = Draft::new(net.model);
    let mut line = net.draft_initial(&mut draft, 0);
    for transition in best {
        line = net.transitions[transition].draft(&mut draft, line, 1);
    }
    Ok(Some(draft.finish(line)))
}

/// Those of `sequence` that are enabled in turn, until tokens are left over or the net is stuck. `None` if neither happens.
fn until_wrong<'s>(
    net: &PlainNet,
    conditions: &Conditions,
    sequence: impl Iterator<Item = &'s usize>,
    ticker: &Ticker,
) -> Counted<Option<Vec<usize>>> {
    let mut marking = net.initial[0].effect.clone();
    let mut fired = Vec::new();
    for &number in sequence {
        let transition = &net.transitions[number];
        ticker.tick(1)?;
        if transition.is_enabled_at(&marking) {
            marking = sum(&marking, &transition.effect);
            fired.push(number);
            ticker.tick(4 + 2 * marking.len() as u64)?;
            if left_over(conditions, &widened(&marking)).is_some() {
                return Ok(Some(fired));
            }
        }
    }
    let is_stuck = net.enabled_at(&marking, ticker)?.is_empty()
        && conditions.surplus(&widened(&marking)).is_none();
    Ok(is_stuck.then_some(fired))
}
