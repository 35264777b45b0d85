//! The questions about lemmas. An inference only chooses premises, explicit variables and a case split.

use bvass_certificate::{Argument, Bound, Inference, Lemma, Literal, Move};

use super::Asker;
use super::draft::{Point, Setting};
use crate::core::clauses::ReadClauses;
use crate::core::clauses::lemmas::clauses_of;
use crate::core::context::Checked;
use crate::core::obligations::scope;
use crate::{BigInt, Query, Vector};

/// For each lemma of the invariant: it fails at a natural point that meets the earlier clauses which it names.
pub fn follow(asker: &mut Asker) -> Checked {
    let invariant = asker.invariant;
    let zero = Vector::default();
    let first = invariant.written.clauses.len();
    for (number, lemma) in (first..).zip(&invariant.written.lemmas) {
        let earlier = |hint: usize| invariant.get(hint).filter(|_| hint < number);
        let name = || format!("lemma {number}");
        let setting = Setting::of_points(1, &zero);
        fails(asker, setting, name, lemma, earlier, &[])?;
    }
    Ok(())
}

/// The same for each state of the target and each lemma of its argument, at a configuration of that state.
/// Then: the last of those lemmas holds there.
pub fn miss(asker: &mut Asker, target: &Query, arguments: &[Argument]) -> Checked {
    let Asker {
        context, invariant, ..
    } = *asker;
    let zero = Vector::default();
    let first = invariant.count();
    let cnf = clauses_of(context, target)?;
    for (position, state) in scope(context, target)?.enumerate() {
        let setting = || Setting::of_state(context, &invariant.written.offsets[state], &zero);
        let mut shown: Vec<&[Bound]> = Vec::new();
        for next in arguments.get(position).iter().flat_map(|it| &it.moves) {
            let Move::Lemma(lemma) = next else {
                continue;
            };
            let earlier = |hint: usize| match hint.checked_sub(first) {
                None => invariant.get(hint),
                Some(own) => shown.get(own).copied(),
            };
            let name = || format!("state {state}: lemma {}", first + shown.len());
            fails(asker, setting()?, name, lemma, earlier, &cnf.clauses)?;
            shown.push(&lemma.bounds);
        }
        let name = || format!("state {state}: the empty clause");
        asker.ask(&setting()?, None, name, |draft| {
            shown.last().map_or(Ok(()), |last| draft.assume(last))
        })?;
    }
    Ok(())
}

/// Asks whether `lemma` can fail where the `earlier` clauses that it names hold, or the clause of the `target` does.
fn fails<'c>(
    asker: &mut Asker,
    setting: Setting,
    name: impl Fn() -> String,
    lemma: &Lemma,
    earlier: impl Fn(usize) -> Option<&'c [Bound]>,
    target: &[Vec<Literal>],
) -> Checked {
    let (hints, literals) = match &lemma.inference {
        Inference::Sum(multiples) => {
            return sum_fails(asker, setting, name, &lemma.bounds, multiples);
        }
        Inference::Propagation(hints) => (hints.as_slice(), None),
        Inference::Target(clause) => (&[][..], target.get(*clause)),
        _ => (&[][..], None),
    };
    let atoms = literals
        .into_iter()
        .flatten()
        .filter_map(|literal| match literal {
            Literal::Atom(atom) => Some(&atom.coefficients),
            Literal::Gate(_) | Literal::NotGate(_) => None,
        });
    let setting = setting.with_explicit(asker.context, atoms)?;
    asker.ask(&setting, None, name, |draft| {
        for hinted in hints.iter().filter_map(|&hint| earlier(hint)) {
            draft.assume(hinted)?;
        }
        if let Some(literals) = literals {
            draft.assume_literals(literals)?;
        }
        draft.deny(Point::Input(0), &lemma.bounds)
    })
}

/// Splits on the sign of the weighted sum, which is sound whatever the `multiples` are. Can all `bounds` fail while it is
/// negative? Can it be natural? To find the multiples itself, z3 would take minutes over a hundred long terms.
fn sum_fails(
    asker: &mut Asker,
    setting: Setting,
    name: impl Fn() -> String,
    bounds: &[Bound],
    multiples: &[BigInt],
) -> Checked {
    asker.ask(&setting, None, &name, |draft| {
        draft.deny(Point::Input(0), bounds)?;
        draft.compare_sum(bounds, multiples, "<")
    })?;
    let setting = setting.with_explicit(asker.context, overlapping(asker.invariant, bounds))?;
    asker.ask(&setting, None, name, |draft| {
        draft.compare_sum(bounds, multiples, ">=")
    })
}

/// The factors whose variables are explicit in a question about a sum of `bounds`.
///
/// Of the longest term, those that are negative in the sum are left out. The sign of its rest says enough of them.
fn overlapping<'a>(invariant: &'a ReadClauses, bounds: &[Bound]) -> Vec<&'a Vector> {
    let term = |bound: &Bound| Some((invariant.terms.get(bound.term)?, bound.is_upper));
    let mut terms = Vec::from_iter(bounds.iter().filter_map(term));
    terms.sort_by_key(|(term, _)| term.factors.entries().len());
    let harmful = terms.pop().map(|(longest, is_upper)| {
        if is_upper {
            &longest.positive
        } else {
            &longest.negative
        }
    });
    let others = terms.iter().map(|(term, _)| term.factors);
    others.chain(harmful).collect()
}
