//! Finding the witnesses that the known set is closed under the rules.

use super::known::Known;
use super::witness::{Prover, Witness};
use super::{Application, Exploration};
use crate::ticks::Counted;

/// Adds the witnesses that `rules` lead from the known set into it, with at most `effort` splits for each image.
/// Where that fails, it adds none and returns the applications at fault.
pub fn close(
    exploration: &mut Exploration,
    known: &Known,
    rules: &[usize],
    effort: usize,
    witnesses: &mut Vec<Witness>,
) -> Counted<Vec<Application>> {
    let before = witnesses.len();
    let mut prover = Prover::default();
    prover.witnesses = std::mem::take(witnesses);
    let mut failures = Vec::new();
    for &rule in rules {
        known.each_choice(exploration, rule, |exploration, inputs| {
            if !prover.closes(exploration, known, rule, inputs, effort)? {
                failures.push(Application::new(rule, inputs));
            }
            Ok(())
        })?;
    }
    *witnesses = prover.witnesses;
    if !failures.is_empty() {
        witnesses.truncate(before);
    }
    Ok(failures)
}
