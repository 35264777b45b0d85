//! The moves that end a case of an argument by placing points in safe pieces.

use std::collections::BTreeSet;

use bvass_certificate::{Linear, Move, Piece, Placement, RankedPiece};

use crate::core::context::{Checked, Context, ensure, entry, same_count, term_words};
use crate::core::pieces::{Terms, in_scope};
use crate::core::refutation::Branch;
use crate::{BigInt, Fault};

/// The configuration that an argument is about, and the pieces that its cases may use.
pub struct Subject<'a> {
    pub state: usize,
    /// Its counters, which are assumed natural.
    pub point: &'a Terms,
    pub safe: &'a [&'a Piece],
    /// It is there exactly within an induction.
    pub hypothesis: Option<Hypothesis<'a>>,
}

/// The induction hypothesis: a point of a ranked piece is safe if its rank is natural and below `rank`.
#[derive(Clone, Copy)]
pub struct Hypothesis<'a> {
    /// The subject's rank.
    pub rank: &'a Linear,
    /// The position of the first ranked piece among the safe ones. They come last.
    pub first: usize,
    pub ranked: &'a [RankedPiece],
}

/// A case of an argument, which one move is to end.
pub struct Leaf<'a> {
    pub context: &'a Context<'a>,
    pub subject: &'a Subject<'a>,
    pub branch: &'a Branch<'a>,
    /// How many variables the argument has.
    pub variables: usize,
}

impl Leaf<'_> {
    /// `last` shows that the subject is safe throughout the branch.
    pub fn end(&self, last: &Move) -> Checked {
        match last {
            Move::Inside { piece, counts } => self.inside(*piece, counts),
            Move::Derive { rule, inputs } if self.subject.hypothesis.is_some() => {
                self.derive(*rule, inputs)
            }
            _ => Err(Fault::UnknownKind.into()),
        }
    }

    /// The subject is the point of safe piece `number` at `counts`.
    ///
    /// The subject is natural, so it is then a configuration of that piece.
    fn inside(&self, number: usize, counts: &[Linear]) -> Checked {
        let point = self.place(self.subject.state, number, counts)?;
        self.is_subject(&point, Fault::CounterNotShown)
    }

    /// The subject is the rule's displacement plus a configuration of a safe piece for each input.
    ///
    /// Those are reachable, and the subject is natural, so the rule applies.
    fn derive(&self, rule: usize, inputs: &[Placement]) -> Checked {
        let context = self.context;
        let rule = entry(context.model.rules(), "rule", rule)?;
        context.same_state(self.subject.state, rule.output)?;
        same_count("inputs", rule.inputs.len(), inputs.len())?;
        let mut sum = Terms::default();
        sum.add(context, &BigInt::ONE.into(), &rule.displacement)?;
        for (number, (&state, input)) in rule.inputs.iter().zip(inputs).enumerate() {
            let point = self
                .configuration(state, input)
                .map_err(|failure| failure.at(format!("input {number}")))?;
            sum.add_point(context, &point)?;
        }
        self.is_subject(&sum, Fault::SumNotShown)
    }

    /// The placed point, which must be natural. So it is a configuration of its piece.
    fn configuration(&self, state: usize, placement: &Placement) -> Checked<Terms> {
        let point = self.place(state, placement.piece, &placement.counts)?;
        for (&counter, term) in &point.0 {
            let not_shown = || Fault::NaturalNotShown(self.context.model.show_counter(counter));
            ensure(self.branch.holds(term), not_shown)?;
        }
        Ok(point)
    }

    /// The point at `counts` of safe piece `number`, which must be in `state`.
    ///
    /// The counts meet the piece's constraints, and the induction hypothesis if the piece is ranked.
    /// So that point is safe wherever it is natural.
    fn place(&self, state: usize, number: usize, counts: &[Linear]) -> Checked<Terms> {
        let context = self.context;
        for count in counts {
            in_scope(count, self.variables)?;
        }
        let piece = *entry(self.subject.safe, "safe piece", number)?;
        context.same_state(piece.state, state)?;
        same_count("counts", piece.generators.len(), counts.len())?;
        for (position, constraint) in piece.constraints.iter().enumerate() {
            let value = substituted(context, constraint, counts)?;
            let not_shown = || Fault::ConstraintNotShown(position);
            ensure(self.branch.holds(&value), not_shown)?;
        }
        if let Some(hypothesis) = self.subject.hypothesis
            && let Some(position) = number.checked_sub(hypothesis.first)
        {
            let ranked = entry(hypothesis.ranked, "ranked piece", position)?;
            let rank = substituted(context, &ranked.rank, counts)?;
            self.descends(hypothesis.rank, &rank)?;
        }
        Terms::at(context, piece, counts)
    }

    /// `0 <= lower < rank`, which is a well-founded order on the integers.
    fn descends(&self, rank: &Linear, lower: &Linear) -> Checked {
        ensure(self.branch.holds(lower), || Fault::RankNotNatural)?;
        let gap = self
            .context
            .add_terms(rank, &BigInt::ONE, &lower.complement())?;
        ensure(self.branch.holds(&gap), || Fault::RankNotLower)
    }

    /// The subject equals `point`, counter by counter. `fault` gets the name of one that may differ.
    fn is_subject(&self, point: &Terms, fault: fn(String) -> Fault) -> Checked {
        let context = self.context;
        let subject = self.subject.point;
        for &counter in BTreeSet::from_iter(subject.0.keys().chain(point.0.keys())) {
            let own = subject.get(counter);
            let other = point.get(counter);
            let excess = context.add_terms(&own, &BigInt::NEG_ONE, &other)?;
            let shortfall = context.add_terms(&other, &BigInt::NEG_ONE, &own)?;
            let not_shown = || fault(context.model.show_counter(counter));
            ensure(self.branch.holds(&excess), not_shown)?;
            ensure(self.branch.holds(&shortfall), not_shown)?;
        }
        Ok(())
    }
}

/// A piece's constraint or rank at `counts`, of which there is one for each of the piece's own.
fn substituted(context: &Context, term: &Linear, counts: &[Linear]) -> Checked<Linear> {
    context.spend(term_words(term))?;
    let mut value = Linear::from(term.constant.clone());
    for (count, factor) in term.coefficients.entries() {
        value = context.add_terms(&value, factor, &counts[*count])?;
    }
    Ok(value)
}
