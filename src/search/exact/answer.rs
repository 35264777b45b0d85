//! Answers from an exact set that is complete.

use std::cmp::Reverse;
use std::sync::Arc;

use bvass_certificate::{Claim, Invariant, Model, Quantity, Query, Region, Text, Vector};
use num_traits::Signed;

use crate::Error;
use crate::meter::{Counted, Meter};
use crate::proof::builder::Builder;
use crate::proof::clear::{Cases, Clearer};
use crate::proof::facts::{Fact, dot, evaluate};
use crate::proof::unwind::unwind;
use crate::search::rounds::in_rounds;
use crate::search::{Board, Evidence, Goal};

/// Gives the step that proves a set of the invariant reachable, writing it if need be.
pub type FactOf<'a> = &'a mut dyn FnMut(&mut Builder, usize) -> Counted<usize>;

struct Answerer<'a> {
    model: &'a Model,
    meter: &'a Meter<'a>,
    board: &'a Board<'a>,
    builder: Builder,
    fact_of: FactOf<'a>,
    facts: Vec<Fact>,
    clearer: Clearer<'a>,
    sets: &'a [Region],
    by_state: Vec<Vec<usize>>,
}

/// Posts evidence for each goal, which comes with its slot.
///
/// The builder's only invariant is the exact set, in every state that matters.
pub fn answer_all<'g>(
    model: &Model,
    mut builder: Builder,
    fact_of: FactOf,
    goals: impl Iterator<Item = (usize, &'g Goal)>,
    meter: &Meter,
    board: &Board,
) -> Counted {
    let invariants = std::mem::take(&mut builder.certificate.invariants);
    let Some(Invariant::Sets { sets, .. }) = invariants.first() else {
        return Err(Error::NotExact.into());
    };
    let mut by_state = vec![Vec::new(); model.states().len()];
    for (number, set) in sets.iter().enumerate() {
        by_state[set.state].push(number);
    }
    let mut answerer = Answerer {
        model,
        meter,
        board,
        builder,
        fact_of,
        facts: Vec::new(),
        clearer: Clearer::new(model.counters().len(), meter),
        sets,
        by_state,
    };
    let mut claims = Vec::new();
    let ended = in_rounds(Vec::from_iter(goals), meter, |&(slot, goal)| {
        if let Some(claim) = answerer.claim(slot, goal)? {
            claims.push((slot, claim));
        }
        Ok(())
    });

    // The claims in hand are posted even if a limit has struck.
    let mut proof = answerer.builder.certificate;
    proof.invariants = invariants;
    let proof = Arc::new(proof);
    for (slot, claim) in claims {
        board.post(slot, Evidence::claim(claim, &proof));
    }
    ended
}

impl Answerer<'_> {
    /// The claim that answers `goal`. A derivation is posted at once instead.
    fn claim(&mut self, slot: usize, goal: &Goal) -> Counted<Option<Claim>> {
        let claim = match goal {
            Goal::Reach(text, query) => self.reach(slot, text, query),
            Goal::Maximum(text, quantity) => self.maximum(text, quantity).map(Some),
            Goal::Finite => self.finiteness().map(Some),
        };
        if claim.is_err() {
            // Its tables may be half built.
            self.clearer = Clearer::new(self.model.counters().len(), self.meter);
        }
        claim
    }

    /// The exploration's tables must stay whole, so this is not broken off for another question.
    fn fact(&mut self, set: usize) -> Counted<usize> {
        self.meter
            .unbroken(|| (self.fact_of)(&mut self.builder, set))
    }

    /// The numbers of the sets in `state`, or of all.
    fn sets_in(&self, state: Option<usize>) -> Vec<usize> {
        match state {
            Some(state) => self.by_state[state].clone(),
            None => (0..self.sets.len()).collect(),
        }
    }

    fn reach(&mut self, slot: usize, text: &Text, query: &Query) -> Counted<Option<Claim>> {
        let mut cases = Cases::new(&query.formula, true);
        for set in self.sets_in(query.state) {
            if let Some(counts) =
                self.clearer
                    .meet(&mut self.builder, &mut cases, &self.sets[set])?
            {
                let fact = self.fact(set)?;
                let certificate = &self.builder.certificate;
                evaluate(self.model, certificate, &mut self.facts);
                let derivation = unwind(
                    self.model,
                    certificate,
                    &self.facts,
                    (fact, counts),
                    self.meter,
                )?;
                self.board.post(slot, Evidence::Derivation(derivation));
                return Ok(None);
            }
        }
        Ok(Some(Claim::Unreachable {
            query: text.clone(),
            invariant: 0,
            cases: cases.list,
        }))
    }

    fn maximum(&mut self, text: &Text, quantity: &Quantity) -> Counted<Claim> {
        let slope = |vector: &Vector| dot(&quantity.term.coefficients, vector);
        if let Some(fact) = self.growing(quantity.state, |period| slope(period).is_positive())? {
            return Ok(Claim::Unbounded {
                quantity: text.clone(),
                fact,
            });
        }
        let sets = self.sets_in(quantity.state).into_iter();
        let Some(best) = sets.max_by_key(|&set| (slope(&self.sets[set].base), Reverse(set))) else {
            let state = quantity
                .state
                .map_or_else(|| "*".to_owned(), |state| self.model.show_state(state));
            let query = Text(format!("{state}: true"));
            return Ok(Claim::Unreachable {
                query,
                invariant: 0,
                cases: Vec::new(),
            });
        };
        Ok(Claim::Maximum {
            quantity: text.clone(),
            value: slope(&self.sets[best].base) + &quantity.term.constant,
            fact: self.fact(best)?,
            invariant: 0,
            cases: Vec::new(),
        })
    }

    fn finiteness(&mut self) -> Counted<Claim> {
        Ok(
            match self.growing(None, |period| !period.entries().is_empty())? {
                Some(fact) => Claim::Infinite { fact },
                None => Claim::Finite { invariant: 0 },
            },
        )
    }

    /// The fact of a set in `state` that has a period that `grows`.
    fn growing(
        &mut self,
        state: Option<usize>,
        grows: impl Fn(&Vector) -> bool,
    ) -> Counted<Option<usize>> {
        let certificate = &self.builder.certificate;
        let sets = self.sets_in(state);
        self.meter.tick(sets.len() as u64)?;
        let found = sets.into_iter().find(|&set| {
            let periods = &certificate.period_sets[self.sets[set].periods];
            periods
                .iter()
                .any(|&period| grows(&certificate.periods[period]))
        });
        found.map(|set| self.fact(set)).transpose()
    }
}
