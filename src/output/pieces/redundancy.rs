//! Dropping the pieces of a state that the others cover.

use bvass_certificate::{Formula, Limits, Model, Piece, Query};

use super::Shown;
use super::relaxation::feasible;
use crate::math::forms::{self, Form};
use crate::output::effort::Allowance;
use crate::proof::argue::{Meeting, meet};
use crate::ticks::{Counted, Ticker};

/// A state with more pieces is left as it is, since each is tested against all others.
pub const MOST_PIECES: usize = 64;
/// A piece with more counts is not tested. The prover's rows are dense.
const MOST_COUNTS: usize = 32;
/// The time for one piece.
const TICKS_PER_PIECE: u64 = 40_000;

/// Removes the pieces that are found to lie in the union of the rest, long conditions first.
pub fn drop_covered(model: &Model, pieces: &mut Vec<Shown>, allowance: &mut Allowance) {
    if !(2..=MOST_PIECES).contains(&pieces.len()) {
        return;
    }
    let mut order = Vec::from_iter(0..pieces.len());
    order.sort_by_key(|&number| pieces[number].sentence.len());
    let mut is_kept = vec![true; pieces.len()];
    // What is dropped before the allowance ends stays dropped.
    allowance.spend(|ticker| {
        for &number in order.iter().rev() {
            let is_other = |&other: &usize| other != number && is_kept[other];
            let others = Vec::from_iter(
                (0..pieces.len())
                    .filter(is_other)
                    .map(|other| &pieces[other]),
            );
            let test = || is_covered(model, &pieces[number], &others, ticker);
            is_kept[number] = ticker.attempt(TICKS_PER_PIECE, test)? != Some(true);
        }
        Ok(())
    });
    let mut verdicts = is_kept.into_iter();
    pieces.retain(|_| verdicts.next() == Some(true));
}

fn is_covered(model: &Model, shown: &Shown, others: &[&Shown], ticker: &Ticker) -> Counted<bool> {
    let is_small = |shown: &Shown| shown.piece.generators.len() <= MOST_COUNTS;
    let dimension = model.counters().len();
    let (queries, existential): (Vec<&Shown>, Vec<&Shown>) =
        others.iter().partition(|other| other.condition.hidden == 0);
    if !is_small(shown) {
        return Ok(false);
    }

    // Existential variables cannot be negated, so a piece with some must cover alone.
    for other in existential.into_iter().filter(|other| is_small(other)) {
        let is_inside = match shown.condition.point {
            Some(_) => {
                let point = formula(model, &shown.sentence, ticker)?;
                matches!(
                    meet(other.piece, &point, dimension, ticker)?,
                    Meeting::Met(_)
                )
            }
            None => has_counts_inside(shown.piece, other.piece, ticker)?,
        };
        if is_inside {
            return Ok(true);
        }
    }
    if queries.is_empty() {
        return Ok(false);
    }
    let denials = Vec::from_iter(
        queries
            .iter()
            .map(|other| format!("not ({})", other.sentence)),
    );
    let outside = formula(model, &denials.join(" and "), ticker)?;
    Ok(matches!(
        meet(shown.piece, &outside, dimension, ticker)?,
        Meeting::Missed(_)
    ))
}

/// The formula of a condition as it is printed, so that what is proved is about the very text.
fn formula(model: &Model, condition: &str, ticker: &Ticker) -> Counted<Formula> {
    ticker.tick(condition.len() as u64)?;
    let query = Query::parse(&format!("*: {condition}"), model, &Limits::default());
    Ok(query
        .map_err(|error| crate::Error::unsupported(error.cause))?
        .formula)
}

/// Whether the two pieces differ only in their constraints, and those of `inner` are shown to imply the others.
fn has_counts_inside(inner: &Piece, outer: &Piece, ticker: &Ticker) -> Counted<bool> {
    if inner.base != outer.base || inner.generators != outer.generators {
        return Ok(false);
    }
    let counts = inner.generators.len();
    ticker.tick((inner.constraints.len() + outer.constraints.len()) as u64)?;
    let rows = |piece: &Piece| -> Vec<Form> {
        piece
            .constraints
            .iter()
            .map(|term| forms::dense(term, counts))
            .collect()
    };
    let Some(relaxation) = feasible(&rows(inner), counts, ticker)? else {
        return Ok(true);
    };
    for row in rows(outer) {
        if relaxation.with(forms::complement(&row)).repair()?.is_none() {
            return Ok(false);
        }
    }
    Ok(true)
}
