//! What each kind of claim means, and what it leaves to prove about invariants.
//!
//! Every invariant must be closed, so each rule below may assume that it holds all that is reachable.
//! A claim is about the written states, which reach the same in a split model. It says nothing of sum states.

use bvass_certificate::{Claim, Linear, Piece, Quantity, Text};
use num_traits::Signed;

use crate::core::always::{Configuration, Future};
use crate::core::context::{
    Checked, Context, Set, ensure, entry, same_count, wide, words, words_of_bits,
};
use crate::core::invariants::ReadInvariant;
use crate::core::obligations::{Obligation, Witnesses};
use crate::core::steps::{Fact, reachable, reachable_piece};
use crate::core::target::View;
use crate::core::{pieces, queries};
use crate::{BigInt, Fault, LinearSet, Proved, Query, Vector};

/// About what one number takes in a verdict that is written out.
const NUMBER_BYTES: u64 = 64;

/// What a certificate claims, and what is left to prove about its invariants.
#[derive(Default)]
pub struct Claimed<'a> {
    /// They hold once all obligations do: those below, and those of each future.
    pub claims: Vec<Proved>,
    pub obligations: Vec<Obligation<'a>>,
    pub futures: Vec<Future<'a>>,
}

impl Claimed<'_> {
    /// Gives `prove` all obligations, in one call for each model that they are about.
    pub fn pose(
        &self,
        context: &Context,
        mut prove: impl FnMut(&Context, &[Obligation]) -> Checked,
    ) -> Checked {
        prove(context, &self.obligations)?;
        for future in &self.futures {
            future.pose(context, &mut prove)?;
        }
        Ok(())
    }
}

/// Checks each home and each claim, as far as it does not rest on an obligation.
pub fn check<'a>(
    context: &Context<'a>,
    facts: &[Fact],
    invariants: &'a [ReadInvariant],
) -> Checked<Claimed<'a>> {
    let certificate = context.certificate;
    ensure(!certificate.claims.is_empty(), || Fault::NoClaim)?;
    let mut grounds = Grounds {
        context,
        facts,
        invariants,
        homes: Vec::new(),
        name: String::new(),
        claimed: Claimed::default(),
    };
    for (number, invariant) in invariants.iter().enumerate() {
        let closed = Obligation::closed(format!("invariant {number}"), invariant);
        grounds.claimed.obligations.push(closed);
    }
    for (number, home) in certificate.homes.iter().enumerate() {
        grounds.name = format!("home {number}");
        let home = grounds
            .home(home)
            .map_err(|failure| failure.at(&grounds.name))?;
        grounds.homes.push(home);
    }
    for (number, claim) in certificate.claims.iter().enumerate() {
        grounds.name = format!("claim {number}");
        let proved = grounds
            .prove(claim)
            .map_err(|failure| failure.at(&grounds.name))?;
        grounds.claimed.claims.push(proved);
    }
    Ok(grounds.claimed)
}

/// What the claim or home in hand may rest on.
pub struct Grounds<'a, 'b> {
    pub context: &'b Context<'b>,
    pub facts: &'b [Fact],
    pub invariants: &'a [ReadInvariant<'a>],
    /// Every reachable configuration leads to a configuration of each.
    pub homes: Vec<Vec<Configuration>>,
    /// The claim or home, for messages.
    pub name: String,
    /// It may add to what is left to prove.
    pub claimed: Claimed<'a>,
}

impl<'a> Grounds<'a, '_> {
    fn prove(&mut self, claim: &'a Claim) -> Checked<Proved> {
        match claim {
            Claim::ExactSet { invariant, facts } => self.exact_set(*invariant, facts),
            Claim::Reachable { query, fact } => self.reachable(query, *fact),
            Claim::Unreachable {
                query,
                invariant,
                cases,
            } => self.unreachable(query, *invariant, Witnesses::Cases(cases)),
            Claim::Maximum {
                quantity,
                value,
                fact,
                invariant,
                cases,
            } => self.maximum(quantity, value, *fact, *invariant, Witnesses::Cases(cases)),
            Claim::Unbounded { quantity, fact } => self.unbounded(quantity, *fact),
            Claim::Finite { invariant } => self.finite(*invariant),
            Claim::Infinite { fact } => self.infinite(*fact),
            Claim::ArguedUnreachable {
                query,
                invariant,
                arguments,
            } => self.unreachable(query, *invariant, Witnesses::Arguments(arguments)),
            Claim::ArguedMaximum {
                quantity,
                value,
                fact,
                invariant,
                arguments,
            } => self.maximum(
                quantity,
                value,
                *fact,
                *invariant,
                Witnesses::Arguments(arguments),
            ),
            Claim::ArguedFinite {
                invariant,
                bound,
                arguments,
            } => self.bounded(*invariant, bound, Witnesses::Arguments(arguments)),
            Claim::AlwaysReachable { query, home, paths } => {
                self.always_reachable(query, *home, paths)
            }
            Claim::RankedAlwaysReachable { query, stages } => {
                self.ranked_always_reachable(query, stages)
            }
            Claim::NotAlwaysReachable {
                query,
                fact,
                future,
                witnesses,
            } => self.not_always_reachable(query, *fact, future, Witnesses::of(witnesses)?),
            _ => Err(Fault::UnknownKind.into()),
        }
    }

    /// The invariant is the reachable set, because a step proves each of its sets reachable.
    fn exact_set(&self, invariant: usize, facts: &[usize]) -> Checked<Proved> {
        if let ReadInvariant::Pieces(mosaic) = entry(self.invariants, "invariant", invariant)? {
            return self.exact_pieces(&mosaic.pieces, facts);
        }
        let sets = self.sets_of(invariant)?;
        same_count("facts", sets.len(), facts.len())?;
        for (number, (set, &fact)) in sets.iter().zip(facts).enumerate() {
            let reached = reachable(self.facts, fact)?;
            ensure(set == reached, || Fault::NotReached(number))?;
        }
        self.listed(sets.iter())
    }

    /// The same for an invariant of pieces. If every fact is a `Set`, the verdict lists those.
    fn exact_pieces(&self, invariant: &[&Piece], facts: &[usize]) -> Checked<Proved> {
        let context = self.context;
        same_count("facts", invariant.len(), facts.len())?;
        for (number, (&piece, &fact)) in invariant.iter().zip(facts).enumerate() {
            let reached = context.briefly(|| reachable_piece(context, self.facts, fact))?;
            ensure(*piece == *reached, || Fault::NotReached(number))?;
        }
        let sets = facts.iter().map(|&fact| reachable(self.facts, fact).ok());
        if let Some(sets) = sets.collect::<Option<Vec<&Set>>>() {
            return self.listed(sets.into_iter());
        }
        let pieces = invariant.iter();
        let claimed = pieces.filter(|piece| context.model.is_written(piece.state));
        let listed = claimed.map(|piece| self.copied(piece));
        Ok(Proved::ExactPieces(listed.collect::<Checked<_>>()?))
    }

    /// The verdict that `sets` are the reachable set.
    fn listed<'s>(&self, sets: impl Iterator<Item = &'s Set>) -> Checked<Proved> {
        let claimed = sets.filter(|set| self.context.model.is_written(set.state));
        let listed = claimed.map(|set| self.written_out(set));
        Ok(Proved::ExactSet(listed.collect::<Checked<_>>()?))
    }

    /// The query is reachable, because the base of a reachable set is in its state and meets its formula.
    fn reachable(&self, text: &Text, fact: usize) -> Checked<Proved> {
        let context = self.context;
        let query = queries::query(context, text)?;
        let set = self.reachable_in(query.state, fact)?;
        let point = Set {
            state: set.state,
            base: set.base.clone(),
            periods: [].into(),
        };
        let meets = View::new(context, &query.formula, &point)?.truth()? == Some(true);
        ensure(meets, || Fault::MissesClaim(context.show(&point)))?;
        context.keep(&point.base)?;
        Ok(Proved::Answer {
            text: text.0.clone(),
            query: query.into(),
            reachable: true,
            example: Some((point.state, point.base)),
        })
    }

    /// The query is unreachable, provided that the invariant misses it.
    fn unreachable(
        &mut self,
        text: &Text,
        invariant: usize,
        witnesses: Witnesses<'a>,
    ) -> Checked<Proved> {
        let query = queries::query(self.context, text)?;
        self.must_miss(invariant, query.clone(), witnesses)?;
        Ok(Proved::Answer {
            text: text.0.clone(),
            query: query.into(),
            reachable: false,
            example: None,
        })
    }

    /// The maximum is `value`, because the base of a reachable set attains it, provided that the invariant
    /// misses `quantity > value`.
    fn maximum(
        &mut self,
        text: &Text,
        value: &BigInt,
        fact: usize,
        invariant: usize,
        witnesses: Witnesses<'a>,
    ) -> Checked<Proved> {
        let context = self.context;
        let quantity = queries::quantity(context, text)?;
        let set = self.reachable_in(quantity.state, fact)?;
        let at_base = &quantity.term.constant + self.slope(&quantity.term, &set.base)?;
        let base = || context.model.show_configuration(set.state, &set.base);
        ensure(at_base == *value, || Fault::MissesClaim(base()))?;
        self.must_miss(invariant, quantity.above(value, context.model), witnesses)?;
        Ok(Proved::Maximum {
            text: text.0.clone(),
            quantity,
            value: Some(value.clone()),
        })
    }

    /// The quantity has no maximum, because a period of a reachable set in its state raises it.
    fn unbounded(&self, text: &Text, fact: usize) -> Checked<Proved> {
        let quantity = queries::quantity(self.context, text)?;
        let set = self.reachable_in(quantity.state, fact)?;
        let raises = |period: &Vector| Ok(self.slope(&quantity.term, period)?.is_positive());
        ensure(self.has_period(set, raises)?, || Fault::NoGrowth)?;
        Ok(Proved::Maximum {
            text: text.0.clone(),
            quantity,
            value: None,
        })
    }

    /// The reachable set is finite, because each set of the invariant has one configuration at most.
    fn finite(&self, invariant: usize) -> Checked<Proved> {
        let sets = self.sets_of(invariant)?;
        self.context.spend(wide(sets.len()))?;
        let only_points = sets.iter().all(|set| set.periods.is_empty());
        ensure(only_points, || Fault::NotFinite)?;
        Ok(Proved::Finite(true))
    }

    /// The reachable set is finite, provided that the invariant misses `sum of the counters > bound`:
    /// only finitely many natural vectors have a sum that small.
    fn bounded(
        &mut self,
        invariant: usize,
        bound: &BigInt,
        witnesses: Witnesses<'a>,
    ) -> Checked<Proved> {
        let model = self.context.model;
        let coefficients: Vector = (0..model.counters().len())
            .map(|counter| (counter, BigInt::ONE))
            .collect();
        self.context.keep(&coefficients)?;
        self.context.sized(bound.bits())?;
        let sum = Quantity::in_any_state(Linear {
            constant: BigInt::ZERO,
            coefficients,
        });
        self.must_miss(invariant, sum.above(bound, model), witnesses)?;
        Ok(Proved::Finite(true))
    }

    /// The reachable set is infinite, because a reachable set has a period that is not zero.
    fn infinite(&self, fact: usize) -> Checked<Proved> {
        let set = self.reachable_in(None, fact)?;
        let not_zero = |period: &Vector| Ok(!period.entries().is_empty());
        ensure(self.has_period(set, not_zero)?, || Fault::NoGrowth)?;
        Ok(Proved::Finite(false))
    }

    /// Leaves the obligation that the invariant misses `target`.
    pub fn must_miss(
        &mut self,
        invariant: usize,
        target: Query,
        witnesses: Witnesses<'a>,
    ) -> Checked {
        let invariant = entry(self.invariants, "invariant", invariant)?;
        let obligation = Obligation::misses(self.name.clone(), invariant, target, witnesses)?;
        self.claimed.obligations.push(obligation);
        Ok(())
    }

    /// The sets of an invariant, which must be one of sets.
    pub fn sets_of(&self, invariant: usize) -> Checked<&'a [Set]> {
        match entry(self.invariants, "invariant", invariant)? {
            ReadInvariant::Sets(union) => Ok(&union.sets),
            _ => Err(Fault::UnknownKind.into()),
        }
    }

    /// The set that `fact` proves reachable, which must be in a written state, and in `state` if there is one.
    fn reachable_in(&self, state: Option<usize>, fact: usize) -> Checked<&Set> {
        let set = reachable(self.facts, fact)?;
        let is_written = self.context.model.is_written(set.state);
        ensure(is_written, || Fault::InSumState)?;
        if let Some(state) = state {
            self.context.same_state(state, set.state)?;
        }
        Ok(set)
    }

    /// Whether a period of `set` passes `test`.
    fn has_period(&self, set: &Set, test: impl Fn(&Vector) -> Checked<bool>) -> Checked<bool> {
        self.context.spend(wide(set.periods.len()))?;
        for period in self.context.vectors(&set.periods) {
            if test(period)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// How much `term` changes along `vector`.
    pub fn slope(&self, term: &Linear, vector: &Vector) -> Checked<BigInt> {
        let factor_words = words_of_bits(term.bits()).max(1);
        self.context
            .spend(words(vector).saturating_mul(factor_words))?;
        let mut slope = BigInt::ZERO;
        for (counter, value) in vector.entries() {
            slope += term.coefficients.get(*counter) * value;
        }
        Ok(slope)
    }

    /// `piece`, for the verdict. Written out, it has a number for each generator in each counter and
    /// each constraint, even where the certificate has none.
    fn copied(&self, piece: &Piece) -> Checked<Piece> {
        let context = self.context;
        let rows = wide(context.model.counters().len() + piece.constraints.len());
        let numbers = rows.saturating_mul(wide(piece.generators.len()));
        context.keep_bytes(numbers.saturating_mul(NUMBER_BYTES))?;
        pieces::keep(context, piece)?;
        Ok(piece.clone())
    }

    /// `set` with vectors for its periods, as the verdict lists it.
    fn written_out(&self, set: &Set) -> Checked<LinearSet> {
        let context = self.context;
        for period in context.vectors(&set.periods) {
            context.keep(period)?;
        }
        context.keep(&set.base)?;
        Ok(LinearSet {
            state: set.state,
            base: set.base.clone(),
            periods: context.vectors(&set.periods).cloned().collect(),
        })
    }
}
