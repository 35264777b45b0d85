//! Answers from the exact reachable set, while it is explored or from its certificate.

use std::sync::Arc;

use bvass_certificate::{
    BigInt, Certificate, Claim, Invariant, Model, Quantity, Query, Region, Text, Vector,
};
use num_traits::Signed;

use super::{Evidence, Goal, in_scope, queries};
use crate::meter::{Counted, Meter};
use crate::model::fold::fold;
use crate::proof::builder::Builder;
use crate::proof::clear::{Cases, Clearer};
use crate::proof::facts::{Fact, dot, evaluate};
use crate::proof::unwind::unwind;
use crate::search::exploration::Exploration;
use crate::search::exploration::lift::Lifter;
use crate::search::race::Post;
use crate::{Error, Strategy, Technique};

/// Once the model is folded the exact search is sure to end, so z3 waits longer: until this step.
const FOLDED_PATIENCE: u64 = 80_000_000;

/// Explores until every goal is found reachable, or else to the end.
pub fn explore(
    model: &Model,
    goals: &[Goal],
    strategy: Strategy,
    meter: &Meter,
    post: Post<Evidence>,
) -> Counted {
    let (system, lifting) = fold(model, meter)?;
    meter.postpone(Technique::HornClauses, FOLDED_PATIENCE);
    let ignored = if system.is_unfolded && model.counters().len() == 2 {
        irrelevant(model, goals)
    } else {
        Vec::new()
    };
    let mut exploration = Exploration::new(&system, meter);
    let mut open = Vec::from_iter(0..goals.len());

    // The derivations found on the way are written into a scratch certificate.
    let (mut scratch, mut lifter, mut facts) = (
        Builder::extending(Certificate::default()),
        Lifter::new(&lifting),
        Vec::new(),
    );
    let mut clearer = Clearer::new(model.counters().len(), meter);
    let mut sought = Vec::from_iter(queries(goals));
    let mut observer = |exploration: &mut Exploration, node: usize| {
        let state = lifting.state(exploration.nodes[node].set.state);
        if sought.iter().any(|(_, query)| in_scope(query.state, state)) {
            let set = lifter.region(exploration, &mut scratch, &exploration.nodes[node].set)?;
            for (slot, query) in sought
                .clone()
                .into_iter()
                .filter(|(_, query)| in_scope(query.state, state))
            {
                if let Some(counts) =
                    clearer.meet(&mut scratch, &mut Cases::new(&query.formula, false), &set)?
                {
                    let fact = lifter.fact(exploration, &mut scratch, node)?;
                    evaluate(model, &scratch.certificate, &mut facts);
                    post(
                        slot,
                        Evidence::Derivation(unwind(
                            model,
                            &scratch.certificate,
                            &facts,
                            (fact, counts),
                            meter,
                        )?),
                    );
                    sought.retain(|it| it.0 != slot);
                    open.retain(|&it| it != slot);
                }
            }
        }
        Ok(open.is_empty())
    };
    let Some(fixpoint) = exploration.run(strategy, &ignored, &mut observer)? else {
        return Ok(());
    };

    let (mut builder, mut lifter) = (Builder::new(model), Lifter::new(&lifting));
    lifter.invariant(&mut exploration, &mut builder, &fixpoint)?;
    let mut fact_of = |builder: &mut Builder, set: usize| {
        lifter.fact(&mut exploration, builder, fixpoint.nodes[set])
    };
    answer(
        model,
        builder,
        &mut fact_of,
        open.iter().map(|&slot| (slot, &goals[slot])),
        meter,
        post,
    )
}

/// Answers from a verified certificate that claims the exact set.
pub fn reuse(
    model: &Model,
    goals: &[Goal],
    mut certificate: Certificate,
    meter: &Meter,
    post: Post<Evidence>,
) -> Counted {
    let exact = |claim| {
        if let Claim::ExactSet { invariant, facts } = claim {
            Some((invariant, facts))
        } else {
            None
        }
    };
    let (invariant, facts) = std::mem::take(&mut certificate.claims)
        .into_iter()
        .find_map(exact)
        .ok_or(Error::NotExact)?;
    certificate.invariants = vec![certificate.invariants.swap_remove(invariant)];
    answer(
        model,
        Builder::extending(certificate),
        &mut |_, set| Ok(facts[set]),
        goals.iter().enumerate(),
        meter,
        post,
    )
}

/// The states from which no goal's state can be reached.
fn irrelevant(model: &Model, goals: &[Goal]) -> Vec<usize> {
    let scope = |goal: &Goal| match goal {
        Goal::Reach(_, query) => query.state,
        Goal::Maximum(_, quantity) => quantity.state,
        Goal::Finite => None,
    };
    let Some(mut pending) = goals.iter().map(scope).collect::<Option<Vec<usize>>>() else {
        return Vec::new();
    };
    let mut sources = vec![Some(Vec::<usize>::new()); model.states().len()];
    for rule in model.rules() {
        sources[rule.output]
            .get_or_insert_default()
            .extend(&rule.inputs);
    }
    while let Some(state) = pending.pop() {
        pending.extend(sources[state].take().unwrap_or_default());
    }
    (0..sources.len())
        .filter(|&state| sources[state].is_some())
        .collect()
}

/// Gives the step that proves a set of the invariant reachable, writing it if need be.
type FactOf<'a> = &'a mut dyn FnMut(&mut Builder, usize) -> Counted<usize>;

struct Answerer<'a> {
    model: &'a Model,
    meter: &'a Meter<'a>,
    builder: Builder,
    fact_of: FactOf<'a>,
    facts: Vec<Fact>,
    clearer: Clearer<'a>,
    sets: &'a [Region],
    by_state: Vec<Vec<usize>>,
}

/// Posts evidence for each goal. The builder's first invariant is the exact set, in every state that matters.
fn answer<'g>(
    model: &Model,
    mut builder: Builder,
    fact_of: FactOf,
    goals: impl Iterator<Item = (usize, &'g Goal)>,
    meter: &Meter,
    post: Post<Evidence>,
) -> Counted {
    let invariants = std::mem::take(&mut builder.certificate.invariants);
    let Some(Invariant::Sets { sets, .. }) = invariants.first() else {
        return Err(Error::NotExact.into());
    };
    let mut by_state = vec![Vec::new(); model.states().len()];
    sets.iter()
        .enumerate()
        .for_each(|(number, set)| by_state[set.state].push(number));
    let clearer = Clearer::new(model.counters().len(), meter);
    let mut answerer = Answerer {
        model,
        meter,
        builder,
        fact_of,
        facts: Vec::new(),
        clearer,
        sets,
        by_state,
    };
    let mut slots = Vec::new();
    for (slot, goal) in goals {
        let claim = match goal {
            Goal::Reach(text, query) => answerer.reach(text, query, |found| post(slot, found))?,
            Goal::Maximum(text, quantity) => Some(answerer.maximum(text, quantity)?),
            Goal::Finite => Some(
                match answerer.growing(None, |period| !period.entries().is_empty())? {
                    Some(fact) => Claim::Infinite { fact },
                    None => Claim::Finite { invariant: 0 },
                },
            ),
        };
        slots.extend(claim.as_ref().map(|_| slot));
        answerer.builder.certificate.claims.extend(claim);
    }
    let mut certificate = answerer.builder.certificate;
    certificate.invariants = invariants;
    let certificate = Arc::new(certificate);
    slots
        .into_iter()
        .enumerate()
        .for_each(|(claim, slot)| post(slot, Evidence::Exact(certificate.clone(), claim)));
    Ok(())
}

impl Answerer<'_> {
    fn scope(&self, state: Option<usize>) -> Vec<usize> {
        state.map_or_else(
            || (0..self.sets.len()).collect(),
            |state| self.by_state[state].clone(),
        )
    }

    /// The claim that `query` is unreachable, unless a derivation is `found`.
    fn reach(
        &mut self,
        text: &Text,
        query: &Query,
        found: impl Fn(Evidence),
    ) -> Counted<Option<Claim>> {
        let mut cases = Cases::new(&query.formula, true);
        for set in self.scope(query.state) {
            if let Some(counts) =
                self.clearer
                    .meet(&mut self.builder, &mut cases, &self.sets[set])?
            {
                let fact = (self.fact_of)(&mut self.builder, set)?;
                evaluate(self.model, &self.builder.certificate, &mut self.facts);
                found(Evidence::Derivation(unwind(
                    self.model,
                    &self.builder.certificate,
                    &self.facts,
                    (fact, counts),
                    self.meter,
                )?));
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
        let values = self
            .scope(quantity.state)
            .into_iter()
            .map(|set| (slope(&self.sets[set].base), std::cmp::Reverse(set)));
        let Some((value, std::cmp::Reverse(set))) = values.max() else {
            let state = quantity
                .state
                .map_or_else(|| "*".to_owned(), |state| self.model.show_state(state));
            return Ok(Claim::Unreachable {
                query: Text(format!("{state}: true")),
                invariant: 0,
                cases: Vec::new(),
            });
        };
        let (value, fact): (BigInt, _) = (
            value + &quantity.term.constant,
            (self.fact_of)(&mut self.builder, set)?,
        );
        Ok(Claim::Maximum {
            quantity: text.clone(),
            value,
            fact,
            invariant: 0,
            cases: Vec::new(),
        })
    }

    /// The fact of a set in `state` that has a period that `grows`.
    fn growing(
        &mut self,
        state: Option<usize>,
        grows: impl Fn(&Vector) -> bool,
    ) -> Counted<Option<usize>> {
        let (certificate, scope) = (&self.builder.certificate, self.scope(state));
        self.meter.tick(scope.len() as u64)?;
        let periods = |set: usize| certificate.period_sets[self.sets[set].periods].iter();
        let found = scope
            .into_iter()
            .find(|&set| periods(set).any(|&period| grows(&certificate.periods[period])));
        found
            .map(|set| (self.fact_of)(&mut self.builder, set))
            .transpose()
    }
}
