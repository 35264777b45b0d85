//! Answers from an exact set of linear sets.

use std::cmp::Reverse;

use bvass_certificate::{Claim, Quantity, Query, Region, Text, Vector};
use num_traits::Signed;

use super::answer::{Answerer, Source};
use crate::model::evaluate::dot;
use crate::model::goal::whole_state;
use crate::model::show::show_query;
use crate::proof::linear_sets::{Cases, Intersector};
use crate::ticks::{Counted, Ticker};

pub struct Sets<'a> {
    pub sets: &'a [Region],
    /// It is taken for each query, and not put back if that is broken off: its tables may be half built.
    pub intersector: Option<Intersector<'a>>,
    pub ticker: &'a Ticker<'a>,
}

impl Source for Sets<'_> {
    fn reach(
        &mut self,
        answerer: &mut Answerer,
        slot: usize,
        text: &Text,
        query: &Query,
    ) -> Counted<Option<Claim>> {
        let dimension = answerer.model.counters().len();
        let fresh = || Intersector::new(dimension, self.ticker);
        let mut intersector = self.intersector.take().unwrap_or_else(fresh);
        let mut cases = Cases::new(&query.formula, dimension, true);
        // A point is looked for in all sets before any is refuted, which costs far more.
        let mut glance = Cases::new(&query.formula, dimension, false);
        let first_pass = cases.is_point().then_some(&mut glance);
        for pass in first_pass.into_iter().chain([&mut cases]) {
            for set in answerer.parts_in(query.state) {
                let region = &self.sets[set];
                if let Some(counts) = intersector.meet(&mut answerer.proof.builder, pass, region)? {
                    self.intersector = Some(intersector);
                    let fact = answerer.fact(set)?;
                    answerer.post_derivation(slot, fact, counts)?;
                    return Ok(None);
                }
            }
        }
        self.intersector = Some(intersector);
        Ok(Some(Claim::Unreachable {
            query: text.clone(),
            invariant: 0,
            cases: cases.list,
        }))
    }

    fn maximum(
        &mut self,
        answerer: &mut Answerer,
        text: &Text,
        quantity: &Quantity,
    ) -> Counted<Claim> {
        let slope = |vector: &Vector| dot(&quantity.term.coefficients, vector);
        let raises = |period: &Vector| slope(period).is_positive();
        if let Some(fact) = self.growing(answerer, quantity.state, raises)? {
            return Ok(Claim::Unbounded {
                quantity: text.clone(),
                fact,
            });
        }
        let sets = answerer.parts_in(quantity.state).into_iter();
        let Some(best) = sets.max_by_key(|&set| (slope(&self.sets[set].base), Reverse(set))) else {
            return Ok(Claim::Unreachable {
                query: show_query(answerer.model, &whole_state(answerer.model, quantity.state)),
                invariant: 0,
                cases: Vec::new(),
            });
        };
        Ok(Claim::Maximum {
            quantity: text.clone(),
            value: slope(&self.sets[best].base) + &quantity.term.constant,
            fact: answerer.fact(best)?,
            invariant: 0,
            cases: Vec::new(),
        })
    }

    fn finiteness(&mut self, answerer: &mut Answerer) -> Counted<Claim> {
        let is_not_zero = |period: &Vector| !period.entries().is_empty();
        Ok(match self.growing(answerer, None, is_not_zero)? {
            Some(fact) => Claim::Infinite { fact },
            None => Claim::Finite { invariant: 0 },
        })
    }
}

impl Sets<'_> {
    /// The fact of a set in `state` that has a period that `grows`.
    fn growing(
        &self,
        answerer: &mut Answerer,
        state: Option<usize>,
        grows: impl Fn(&Vector) -> bool,
    ) -> Counted<Option<usize>> {
        let certificate = &answerer.proof.builder.certificate;
        let sets = answerer.parts_in(state);
        self.ticker.tick(sets.len() as u64)?;
        let found = sets.into_iter().find(|&set| {
            let periods = &certificate.period_sets[self.sets[set].periods];
            periods
                .iter()
                .any(|&period| grows(&certificate.periods[period]))
        });
        found.map(|set| answerer.fact(set)).transpose()
    }
}
