//! Answers from an exact set of pieces.

use bvass_certificate::{Argument, BigInt, Claim, Formula, Piece, Quantity, Query, Text, Vector};

use super::answer::{Answerer, Source};
use crate::Error;
use crate::model::bound::sum_of_counters;
use crate::model::goal::whole_state;
use crate::model::show::show_query;
use crate::proof::argue::{Meeting, Peak, Slope, meet, set_inside};
use crate::ticks::Counted;

pub struct Pieces<'a> {
    pub pieces: &'a [Piece],
}

/// A configuration, by the number of its piece.
struct Located {
    piece: usize,
    peak: Peak,
}

impl Source for Pieces<'_> {
    fn reach(
        &mut self,
        answerer: &mut Answerer,
        slot: usize,
        text: &Text,
        query: &Query,
    ) -> Counted<Option<Claim>> {
        let mut arguments = Vec::new();
        for piece in answerer.parts_by_state(query.state) {
            match self.meet(answerer, piece, &query.formula)? {
                Meeting::Missed(argument) => arguments.push(argument),
                Meeting::Met(counts) => {
                    let fact = answerer.fact(piece)?;
                    let counts = answerer.proof.facts()[fact].point_at(counts);
                    answerer.post_derivation(slot, fact, counts)?;
                    return Ok(None);
                }
            }
        }
        Ok(Some(Claim::ArguedUnreachable {
            query: text.clone(),
            invariant: 0,
            arguments,
        }))
    }

    fn maximum(
        &mut self,
        answerer: &mut Answerer,
        text: &Text,
        quantity: &Quantity,
    ) -> Counted<Claim> {
        if let Some(fact) = self.growing(answerer, quantity)? {
            return Ok(Claim::Unbounded {
                quantity: text.clone(),
                fact,
            });
        }
        let Some(Located { piece, peak }) = self.highest(answerer, quantity)? else {
            let query = whole_state(answerer.model, quantity.state);
            return Ok(Claim::ArguedUnreachable {
                query: show_query(answerer.model, &query),
                invariant: 0,
                arguments: self.missing(answerer, &query)?,
            });
        };
        let arguments = self.missing(answerer, &quantity.above(&peak.value, answerer.model))?;
        Ok(Claim::ArguedMaximum {
            quantity: text.clone(),
            fact: self.set_inside(answerer, piece, &peak.counts, None)?,
            value: peak.value,
            invariant: 0,
            arguments,
        })
    }

    fn finiteness(&mut self, answerer: &mut Answerer) -> Counted<Claim> {
        let sum = sum_of_counters(answerer.model);
        if let Some(fact) = self.growing(answerer, &sum)? {
            return Ok(Claim::Infinite { fact });
        }
        // Any bound will do, and one with room to spare is easier to find and to argue for.
        let mut bound = BigInt::ZERO;
        for piece in self.pieces {
            let slope = Slope::new(piece, &sum.term, answerer.ticker);
            if let Some(mut peak) = slope.reaching(Some(&(&bound + 1)))? {
                bound = slope.overshoot(&mut peak)? - 1;
            }
        }
        Ok(Claim::ArguedFinite {
            invariant: 0,
            arguments: self.missing(answerer, &sum.above(&bound, answerer.model))?,
            bound,
        })
    }
}

impl Pieces<'_> {
    fn meet(&self, answerer: &Answerer, piece: usize, formula: &Formula) -> Counted<Meeting> {
        let dimension = answerer.model.counters().len();
        meet(&self.pieces[piece], formula, dimension, answerer.ticker)
    }

    /// The arguments against `query`, which no piece meets.
    fn missing(&self, answerer: &Answerer, query: &Query) -> Counted<Vec<Argument>> {
        let mut arguments = Vec::new();
        for piece in answerer.parts_by_state(query.state) {
            let Meeting::Missed(argument) = self.meet(answerer, piece, &query.formula)? else {
                let cause = "a piece passes the bound that was found for it";
                return Err(Error::Internal(cause.to_owned()).into());
            };
            arguments.push(argument);
        }
        Ok(arguments)
    }

    /// The fact of a set with a period that raises `quantity`, if it is unbounded.
    fn growing(&self, answerer: &mut Answerer, quantity: &Quantity) -> Counted<Option<usize>> {
        for piece in answerer.parts_by_state(quantity.state) {
            let slope = Slope::new(&self.pieces[piece], &quantity.term, answerer.ticker);
            if let Some(ray) = slope.ray()?
                && let Some(start) = slope.reaching(None)?
            {
                return self
                    .set_inside(answerer, piece, &start.counts, Some(&ray))
                    .map(Some);
            }
        }
        Ok(None)
    }

    /// Where `quantity`, which is bounded, is largest. `None` if its state has no configuration.
    fn highest(&self, answerer: &Answerer, quantity: &Quantity) -> Counted<Option<Located>> {
        let mut best: Option<Located> = None;
        for piece in answerer.parts_by_state(quantity.state) {
            let slope = Slope::new(&self.pieces[piece], &quantity.term, answerer.ticker);
            let to_beat = best.as_ref().map(|best| &best.peak.value + 1);
            if let Some(start) = slope.reaching(to_beat.as_ref())? {
                let peak = slope.summit(start)?;
                best = Some(Located { piece, peak });
            }
        }
        Ok(best)
    }

    /// The fact of the set that starts at `counts` of `piece`, and follows `ray`.
    fn set_inside(
        &self,
        answerer: &mut Answerer,
        piece: usize,
        counts: &Vector,
        ray: Option<&Vector>,
    ) -> Counted<usize> {
        let fact = answerer.fact(piece)?;
        let proved = (fact, &self.pieces[piece]);
        Ok(set_inside(&mut answerer.proof.builder, proved, counts, ray))
    }
}
