//! The questions about the rules. Which clauses a rule touches is found here, and not taken from the witnesses.

use bvass_certificate::{Bound, Rule};
use foldhash::HashMap;

use super::Asker;
use super::draft::{Draft, Point, Setting};
use crate::Vector;
use crate::core::clauses::ReadClauses;
use crate::core::clauses::closure::{Occurrences, is_additive};
use crate::core::context::{Checked, Context, LIST_BYTES, WORD_BYTES, wide};

/// For each rule and each clause that it touches: the clause and its hints hold at each input, and it fails at the output.
pub fn preserved(asker: &mut Asker) -> Checked {
    let Asker {
        context, invariant, ..
    } = *asker;
    let written = invariant.written;
    let index = Index::of(context, invariant, not_additive(asker)?)?;
    // This only tells which hints are meant for which clause.
    let occurrences = Occurrences::of(context, invariant)?;
    for (number, rule) in context.model.rules().iter().enumerate() {
        let setting = Setting::of_rule(context, &written.offsets, rule)?;
        let at_risk = context.briefly(|| Ok(occurrences.effect(rule)?.at_risk))?;
        let hints_for = |clause: usize| {
            let position = at_risk.binary_search(&clause).ok()?;
            written.closure.get(number)?.get(position)
        };
        for clause in index.touched_by(context, &written.offsets, rule)? {
            let name = || format!("rule {number} on clause {clause}");
            asker.ask(&setting, Some(number), name, |draft| {
                let hints = hints_for(clause).into_iter().flatten();
                for hinted in hints.filter_map(|&hint| invariant.get(hint)) {
                    draft.assume(hinted)?;
                }
                is_lost(draft, &written.clauses[clause])
            })?;
        }
    }
    Ok(())
}

/// Says that `clause` holds at each input, and fails at the output.
fn is_lost(draft: &mut Draft, clause: &[Bound]) -> Checked {
    draft.assume(clause)?;
    draft.deny(Point::Output, clause)
}

/// Returns the clauses that are not additive. Of each other one, asks whether it fails at 0, or at the sum of two
/// points that meet it.
fn not_additive(asker: &mut Asker) -> Checked<Vec<usize>> {
    let zero = Vector::default();
    let sums = [0, 2].map(|count| Setting::of_points(count, &zero));
    let mut others = Vec::new();
    for (number, clause) in asker.invariant.written.clauses.iter().enumerate() {
        if !is_additive(clause) {
            others.push(number);
            continue;
        }
        for setting in &sums {
            let name = || format!("clause {number} at a sum");
            asker.ask(setting, None, name, |draft| is_lost(draft, clause))?;
        }
    }
    Ok(others)
}

/// Leads from a variable to the clauses that depend on it.
struct Index {
    /// For each variable, the terms of clauses that have it.
    terms: HashMap<usize, Vec<usize>>,
    /// For each term, the clauses that bound it.
    clauses: Vec<Vec<usize>>,
    not_additive: Vec<usize>,
}

impl Index {
    fn of(context: &Context, invariant: &ReadClauses, not_additive: Vec<usize>) -> Checked<Index> {
        context.keep_bytes(LIST_BYTES * wide(invariant.terms.len()))?;
        let mut clauses = vec![Vec::new(); invariant.terms.len()];
        for (number, clause) in invariant.written.clauses.iter().enumerate() {
            context.keep_bytes(WORD_BYTES * wide(1 + clause.len()))?;
            for bound in clause {
                clauses[bound.term].push(number);
            }
        }
        let mut terms: HashMap<usize, Vec<usize>> = HashMap::default();
        for (number, term) in invariant.terms.iter().enumerate() {
            if !clauses[number].is_empty() {
                context.keep(term.factors)?;
                for (variable, _) in term.factors.entries() {
                    terms.entry(*variable).or_default().push(number);
                }
            }
        }
        Ok(Index {
            terms,
            clauses,
            not_additive,
        })
    }

    /// Any other clause has only variables in which the output's point is the sum of the inputs', and holds at that sum.
    fn touched_by(
        &self,
        context: &Context,
        offsets: &[Vector],
        rule: &Rule,
    ) -> Checked<Vec<usize>> {
        let mut change = context.plus(&rule.displacement, &offsets[rule.output])?;
        for &state in &rule.inputs {
            change = context.minus(&change, &offsets[state])?;
        }
        let changed = change.entries().iter();
        let terms = changed.filter_map(|(variable, _)| self.terms.get(variable));
        let terms = union(context, terms)?;
        let clauses = terms.iter().map(|&term| &self.clauses[term]);
        let at_sum = (rule.inputs.len() != 1).then_some(&self.not_additive);
        union(context, clauses.chain(at_sum))
    }
}

/// The numbers in `lists`, in increasing order.
fn union<'a>(
    context: &Context,
    lists: impl Iterator<Item = &'a Vec<usize>>,
) -> Checked<Vec<usize>> {
    let mut numbers = Vec::from_iter(lists.flatten().copied());
    context.spend(wide(numbers.len()))?;
    numbers.sort_unstable();
    numbers.dedup();
    Ok(numbers)
}
