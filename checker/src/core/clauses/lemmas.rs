//! Lemmas: clauses that hold wherever earlier ones do. Those of an argument end in the empty clause.

use bvass_certificate::{Argument, Bound, Cnf, Inference, Lemma, Linear, Literal, Move};
use num_traits::{One, Signed, Zero};

use super::propagation::{Exact, Floor, Ranges};
use super::{ReadClauses, Term, product};
use crate::core::context::{Checked, Context, Sum, ensure, entry, same_count, words};
use crate::core::obligations::scope;
use crate::core::queries::keep_cnf;
use crate::{BigInt, Fault, Query, Vector};

/// What lemmas may rest on, beside earlier ones.
struct Premises<'a> {
    context: &'a Context<'a>,
    invariant: &'a ReadClauses<'a>,
    floor: Floor,
    /// In an argument, the target that the configuration meets. The floor is then its state's offset.
    target: Option<&'a Cnf>,
}

/// The invariant's own lemmas hold at every natural point that meets its clauses.
pub fn follow(context: &Context, invariant: &ReadClauses) -> Checked {
    let floor = Floor {
        least: Vector::default(),
        exact: Exact::None,
    };
    let premises = Premises {
        context,
        invariant,
        floor,
        target: None,
    };
    let first = invariant.written.clauses.len();
    for (number, lemma) in (first..).zip(&invariant.written.lemmas) {
        let earlier = |hint: usize| invariant.get(hint).filter(|_| hint < number);
        premises.imply(number, lemma, earlier)?;
    }
    Ok(())
}

/// In none of the target's states does a configuration meet both the clauses and the target.
pub fn miss(
    context: &Context,
    invariant: &ReadClauses,
    target: &Query,
    arguments: &[Argument],
) -> Checked {
    let states = scope(context, target)?;
    same_count("arguments", states.len(), arguments.len())?;
    context.briefly(|| {
        let cnf = clauses_of(context, target)?;
        for (state, argument) in states.zip(arguments) {
            let floor = Floor {
                least: invariant.written.offsets[state].clone(),
                exact: Exact::BeyondCounters,
            };
            context.spend(words(&floor.least))?;
            let premises = Premises {
                context,
                invariant,
                floor,
                target: Some(&cnf),
            };
            let refuted = premises.refuted_by(argument);
            refuted.map_err(|failure| failure.at(format!("state {state}")))?;
        }
        Ok(())
    })
}

/// The conjunctive normal form of a target.
///
/// It must have no remainders. Their variables come after the counters, where a point has those of the offsets.
pub fn clauses_of(context: &Context, target: &Query) -> Checked<Cnf> {
    let has_remainders = target.formula.remainders().len() > 0;
    ensure(!has_remainders, || Fault::TargetWithRemainders)?;
    keep_cnf(context, &target.formula)?;
    Ok(target.formula.cnf())
}

/// The lemmas of an argument that has nothing else.
fn lemmas_of(argument: &Argument) -> Checked<Vec<&Lemma>> {
    ensure(argument.quotients.is_empty(), || Fault::UnknownKind)?;
    let lemmas = argument.moves.iter().map(|next| match next {
        Move::Lemma(lemma) => Ok(&**lemma),
        _ => Err(Fault::UnknownKind.into()),
    });
    lemmas.collect()
}

impl Premises<'_> {
    /// Each lemma of `argument` holds, and the last is the empty clause.
    fn refuted_by(&self, argument: &Argument) -> Checked {
        let lemmas = lemmas_of(argument)?;
        let first = self.invariant.count();
        for (position, lemma) in lemmas.iter().enumerate() {
            let earlier = |hint: usize| match hint.checked_sub(first) {
                None => self.invariant.get(hint),
                Some(own) => Some(&lemmas[..position].get(own)?.bounds[..]),
            };
            self.imply(first + position, lemma, earlier)?;
        }
        let is_absurd = lemmas.last().is_some_and(|last| last.bounds.is_empty());
        ensure(is_absurd, || Fault::NoEmptyClause)
    }

    /// `lemma` holds wherever the premises and the `earlier` clauses do.
    fn imply<'c>(
        &self,
        number: usize,
        lemma: &Lemma,
        earlier: impl Fn(usize) -> Option<&'c [Bound]>,
    ) -> Checked {
        let bounds = &lemma.bounds;
        let infer = || match (&lemma.inference, self.target) {
            (Inference::Sum(multiples), _) => self.by_sum(bounds, multiples),
            (Inference::Propagation(hints), _) => {
                let hinted = |hint| earlier(hint).ok_or(Fault::Missing("clause", hint).into());
                Ranges::new(self.context, self.invariant, &self.floor)
                    .propagate(bounds, hints, hinted)
            }
            (Inference::Target(clause), Some(target)) => self.by_target(bounds, target, *clause),
            _ => Err(Fault::UnknownKind.into()),
        };
        let implied = self.context.briefly(infer);
        implied.map_err(|failure| failure.at(format!("lemma {number}")))
    }

    /// Positive multiples of the bounds' complements, as terms that are at least 0, add up to a negative
    /// constant and no positive factor. No natural point meets that, so one of the bounds holds.
    fn by_sum(&self, bounds: &[Bound], multiples: &[BigInt]) -> Checked {
        let context = self.context;
        same_count("multiples", bounds.len(), multiples.len())?;
        let mut constant = BigInt::ZERO;
        let mut summands = Vec::new();
        for (bound, multiple) in bounds.iter().zip(multiples) {
            ensure(multiple.is_positive(), || Fault::NotPositive)?;
            context.sized(multiple.bits().max(bound.value.bits()))?;
            let Bound {
                is_upper, value, ..
            } = bound.complement();
            let times = if is_upper {
                -multiple
            } else {
                multiple.clone()
            };
            constant -= product(context, &times, &value)?;
            summands.push((times, entry(&self.invariant.terms, "term", bound.term)?));
        }
        ensure(constant.is_negative(), || Fault::SumNotAbsurd)?;
        ensure(!has_positive_factor(context, summands)?, || {
            Fault::SumNotAbsurd
        })
    }

    /// The bounds are the literals of a clause of the target, in order. A gate is 1 if it is true, and else 0.
    fn by_target(&self, bounds: &[Bound], target: &Cnf, clause: usize) -> Checked {
        let literals = entry(&target.clauses, "clause of the target", clause)?;
        same_count("bounds", literals.len(), bounds.len())?;
        for (position, (bound, literal)) in bounds.iter().zip(literals).enumerate() {
            self.context.sized(bound.value.bits())?;
            let is_same = self.as_literal(bound)?.as_ref() == Some(literal);
            ensure(is_same, || Fault::OtherLiteral(position))?;
        }
        Ok(())
    }

    /// What `bound` says of a gate, or of the counters in the state whose offset is the floor.
    fn as_literal(&self, bound: &Bound) -> Checked<Option<Literal>> {
        let context = self.context;
        let terms = &self.invariant.terms;
        if let Some(gate) = bound.term.checked_sub(terms.len()) {
            return Ok(if bound.is_upper {
                bound.value.is_zero().then_some(Literal::NotGate(gate))
            } else {
                bound.value.is_one().then_some(Literal::Gate(gate))
            });
        }
        let term = &terms[bound.term];
        let excess = term.at(context, &self.floor.least)? - &bound.value;
        let sign = if bound.is_upper {
            BigInt::NEG_ONE
        } else {
            BigInt::ONE
        };
        Ok(Some(Literal::Atom(Linear {
            constant: excess * &sign,
            coefficients: context.times(&sign, term.factors)?,
        })))
    }
}

/// Whether the sum of these multiples of terms has a positive factor.
///
/// The factors that the longest term subtracts are looked up only in the variables that the rest of the sum has.
/// So many lemmas can share a long term, such as a place invariant, without paying for its length.
fn has_positive_factor(context: &Context, mut summands: Vec<(BigInt, &Term)>) -> Checked<bool> {
    summands.sort_by_key(|(_, term)| term.factors.entries().len());
    let Some((times, longest)) = summands.pop() else {
        return Ok(false);
    };
    let (added, subtracted) = if times.is_positive() {
        (&longest.positive, &longest.negative)
    } else {
        (&longest.negative, &longest.positive)
    };
    let times = times.abs();
    let mut sum = Sum::new(context, BigInt::ZERO);
    let others = summands.iter().map(|(times, term)| (times, term.factors));
    for (times, factors) in others.chain([(&times, added)]) {
        // The sum has a copy of a term for each bound about it.
        context.keep(factors)?;
        sum.add_factors(times, factors)?;
    }
    for (variable, factor) in sum.total()?.coefficients.entries() {
        if *factor > product(context, &times, subtracted.get(*variable))? {
            return Ok(true);
        }
    }
    Ok(false)
}
