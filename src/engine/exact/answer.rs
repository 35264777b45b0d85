//! Answers from an exact set that is complete. Its *parts* are linear sets, or pieces.

use std::sync::Arc;

use bvass_certificate::{Certificate, Claim, Invariant, Model, Quantity, Query, Text, Vector};

use super::from_pieces::Pieces;
use super::from_sets::Sets;
use crate::engine::open_goals::OpenGoals;
use crate::engine::rounds::in_rounds;
use crate::engine::{Evidence, Results};
use crate::model::goal::Goal;
use crate::proof::builder::Builder;
use crate::proof::proof_builder::ProofBuilder;
use crate::ticks::{Counted, Ticker};
use crate::tuning::lists::{DELAY_PER_ROOT_BYTE, SHORT_CERTIFICATE};
use crate::{Error, Wanted};

/// Gives the step that proves a part of the invariant reachable, writing it if need be.
pub type FactOf<'a> = &'a mut dyn FnMut(&mut Builder, usize) -> Counted<usize>;

/// How many ticks an engine's claims wait for those of the others.
#[derive(Clone, Copy)]
pub enum Delay {
    Fixed(u64),
    /// They are dropped if another engine holds the exact set back by then, and that engine's delay counts.
    Yielding(u64),
}

/// One kind of exact set. It gives the claim that answers each kind of goal.
pub(super) trait Source {
    /// `None` if the query is reachable. The derivation is then posted for `slot` at once.
    fn reach(
        &mut self,
        answerer: &mut Answerer,
        slot: usize,
        text: &Text,
        query: &Query,
    ) -> Counted<Option<Claim>>;

    fn maximum(
        &mut self,
        answerer: &mut Answerer,
        text: &Text,
        quantity: &Quantity,
    ) -> Counted<Claim>;

    fn finiteness(&mut self, answerer: &mut Answerer) -> Counted<Claim>;
}

/// What both kinds of exact set answer with.
pub(super) struct Answerer<'a> {
    pub model: &'a Model,
    pub ticker: &'a Ticker<'a>,
    pub results: &'a Results<'a>,
    pub proof: ProofBuilder<'a>,
    fact_of: FactOf<'a>,
    /// For each state, the numbers of its parts.
    by_state: Vec<Vec<usize>>,
}

/// Posts evidence for each of `goals` that is still open.
///
/// The builder's only invariant is the exact set, in every state that matters. Claims wait
/// for `delay`, and derivations do not.
pub fn answer_all(
    goals: &OpenGoals,
    mut builder: Builder,
    fact_of: FactOf,
    ticker: &Ticker,
    delay: Delay,
) -> Counted {
    let OpenGoals { model, results, .. } = *goals;
    let invariants = std::mem::take(&mut builder.certificate.invariants);
    let (mut source, states): (Box<dyn Source>, Vec<usize>) = match invariants.first() {
        Some(Invariant::Sets { sets, .. }) => {
            let source = Sets {
                sets,
                intersector: None,
                ticker,
            };
            (Box::new(source), sets.iter().map(|set| set.state).collect())
        }
        Some(Invariant::Pieces { pieces, .. }) => {
            let states = pieces.iter().map(|piece| piece.state);
            (Box::new(Pieces { pieces }), states.collect())
        }
        _ => return Err(Error::NotExact.into()),
    };
    let mut by_state = vec![Vec::new(); model.states().len()];
    for (part, state) in states.into_iter().enumerate() {
        by_state[state].push(part);
    }
    let mut answerer = Answerer {
        model,
        ticker,
        results,
        proof: ProofBuilder::new(model, builder),
        fact_of,
        by_state,
    };
    let mut claims = Vec::new();
    let ended = in_rounds(goals.unanswered(), ticker, |&(slot, goal)| {
        let claim = match goal {
            Goal::Reach(text, query) => source.reach(&mut answerer, slot, text, query)?,
            Goal::Maximum(text, quantity) => Some(source.maximum(&mut answerer, text, quantity)?),
            Goal::Finite => Some(source.finiteness(&mut answerer)?),
            Goal::Always(..) => None,
            Goal::ExactSet(_) => Some(answerer.exact_set()?),
        };
        claims.extend(claim.map(|claim| (slot, claim)));
        Ok(())
    });
    drop(source);

    // The claims in hand are posted even if a limit has struck.
    let mut proof = answerer.proof.builder.certificate;
    proof.invariants = invariants;
    let proof = Arc::new(proof);
    match delay {
        _ if claims.is_empty() => {}
        Delay::Fixed(ticks) => {
            results.hold_back(ticks.saturating_add(delay_for_length(goals.goals, &proof)));
        }
        Delay::Yielding(ticks) => {
            results.defer(ticks);
            if results.concluding(&[0], || results.is_any_held_back()) {
                return ended;
            }
        }
    }
    for (slot, claim) in claims {
        results.post(slot, Evidence::claim(claim, &proof));
    }
    ended
}

/// Where the shortest form is wanted, the delay of any engine's `proof`, so that a shorter one can win.
pub fn delay_for_length(goals: &[Goal], proof: &Certificate) -> u64 {
    if !matches!(goals, [Goal::ExactSet(Wanted::Shortest)]) {
        return 0;
    }
    let excess = proof.encode().len().saturating_sub(SHORT_CERTIFICATE.get());
    excess.isqrt() as u64 * DELAY_PER_ROOT_BYTE.get()
}

impl Answerer<'_> {
    /// The step that proves `part` reachable.
    ///
    /// The search's tables must stay whole, so this is not broken off for another question.
    pub fn fact(&mut self, part: usize) -> Counted<usize> {
        self.ticker
            .unbroken(|| (self.fact_of)(&mut self.proof.builder, part))
    }

    /// The claim that the invariant is the reachable set.
    fn exact_set(&mut self) -> Counted<Claim> {
        let parts = self.by_state.iter().map(Vec::len).sum();
        let facts = (0..parts).map(|part| self.fact(part));
        Ok(Claim::ExactSet {
            invariant: 0,
            facts: facts.collect::<Counted<_>>()?,
        })
    }

    /// The numbers of the parts in `state`, or in any written state, in increasing order.
    pub fn parts_in(&self, state: Option<usize>) -> Vec<usize> {
        let mut parts = self.parts_by_state(state);
        parts.sort_unstable();
        parts
    }

    /// The same parts state by state, which is the order of a claim's arguments.
    pub fn parts_by_state(&self, state: Option<usize>) -> Vec<usize> {
        self.by_state[self.model.scope(state)].concat()
    }

    /// Answers `slot` with the derivation of the configuration that `fact` has at `counts`.
    pub fn post_derivation(&mut self, slot: usize, fact: usize, counts: Vector) -> Counted {
        let derivation = self.proof.derivation(fact, counts, self.ticker)?;
        self.results.post(slot, Evidence::Derivation(derivation));
        Ok(())
    }
}
