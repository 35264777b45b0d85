//! Finds inequalities that hold at every reachable marking and contradict one case of a target.

use std::collections::BTreeSet;

use bvass_certificate::{BigInt, Linear, Move};
use fastrand::Rng;
use rustc_hash::FxHashMap;

use super::pool::Pool;
use super::slice::Slice;
use super::solutions::{Aim, Flow};
use super::{constant_in, traps, weights};
use crate::proof::argue::{Objection, Oracle, absurdity};
use crate::ticks::{Counted, Ticker};
use crate::transform::flat::{Entry, FlatNet, Term};
use crate::tuning::linear::DEEPEST_SPLIT;

pub struct Separator<'a, 'n> {
    pub net: &'n FlatNet<'n>,
    pub slice: &'a Slice,
    pub state: usize,
    pub pool: &'a mut Pool<'n>,
    /// The numbers of the pool's traps.
    pub traps: &'a mut BTreeSet<usize>,
    pub rng: &'a mut Rng,
    pub ticker: &'a Ticker<'a>,
    /// How often each transition fires in a solution that nothing contradicts, once there is one.
    pub suspect: Option<Vec<u64>>,
}

/// A condition of the case in hand.
struct Premise {
    term: Term,
    /// Its position among the terms that the oracle was given, unless it comes from a split.
    position: Option<usize>,
}

impl Oracle for Separator<'_, '_> {
    fn object(&mut self, terms: &[Linear]) -> Counted<Option<Objection>> {
        let mut premises = Vec::new();
        for (position, term) in terms.iter().enumerate() {
            let position = Some(position);
            let narrowed = Term::narrowed(term, self.net.dimension());
            premises.extend(narrowed.map(|term| Premise { term, position }));
        }
        let mut objection = Objection::default();
        let is_refuted = self.refute(&mut premises, &mut objection)?;
        Ok(is_refuted.then_some(objection))
    }
}

impl<'a> Separator<'a, '_> {
    /// Tries ever dearer ways to add the moves that refute `premises`.
    fn refute(&mut self, premises: &mut Vec<Premise>, objection: &mut Objection) -> Counted<bool> {
        if self.by_pool(premises, objection)? || self.by_weights(premises, objection)? {
            return Ok(true);
        }
        let traps = self.traps_in_slice();
        let own = premises.iter().map(|premise| &premise.term);
        let conditions = Vec::from_iter(own.chain(&traps));
        let aim = Aim {
            state: Some(self.state),
            conditions: &conditions,
            highest: None,
        };
        match Flow::find(self.net, self.slice, &aim, self.rng, self.ticker)? {
            Some(flow) => self.rule_out(Some(flow), premises, 0, objection),
            None => Ok(false),
        }
    }

    /// The same by traps and splits, where `flow` is a solution for `premises` if there is one.
    fn rule_out(
        &mut self,
        flow: Option<Flow<'a>>,
        premises: &mut Vec<Premise>,
        depth: usize,
        objection: &mut Objection,
    ) -> Counted<bool> {
        let Some(flow) = self.within_traps(flow)? else {
            return self.by_weights(premises, objection);
        };
        let mentioned = premises.iter().flat_map(|premise| &premise.term.factors);
        let places = mentioned.map(|factor| factor.place);
        let mut places = places.chain(self.slice.places.iter().copied());
        let split = places.find_map(|place| flow.rounded_up(place));
        let Some(split) = split.filter(|_| depth < DEEPEST_SPLIT.get()) else {
            self.suspect = Some(flow.firings(self.net));
            return Ok(false);
        };
        let split_term = self.pool.in_state(&split, self.state);
        objection.moves.push(Move::Split(split_term));
        for term in [split.clone(), split.complement()] {
            premises.push(Premise {
                term: term.clone(),
                position: None,
            });
            if !self.by_pool(premises, objection)? {
                let narrowed = flow.clone().under(&term, self.ticker)?;
                if !self.rule_out(narrowed, premises, depth + 1, objection)? {
                    return Ok(false);
                }
            }
            premises.pop();
        }
        Ok(true)
    }

    /// By one inequality of the pool, and premises that each bound one place.
    fn by_pool(&mut self, premises: &[Premise], objection: &mut Objection) -> Counted<bool> {
        let mut bounds: FxHashMap<Entry, &Premise> = FxHashMap::default();
        for premise in premises {
            if let [factor] = premise.term.factors[..] {
                let tightest = bounds.entry(factor).or_insert(premise);
                if premise.term.constant < tightest.term.constant {
                    *tightest = premise;
                }
            }
        }
        for term in &self.pool.terms {
            self.ticker.tick(1 + term.factors.len() as u64 / 4)?;
            if let Some(bounds) = self.bounds_against(term, &bounds) {
                let own = (BigInt::ONE, self.pool.in_state(term, self.state));
                return Ok(self.close(vec![own], bounds, objection));
            }
        }
        Ok(false)
    }

    /// Few of `bounds` under which `term` is negative, each with its multiple.
    fn bounds_against<'p>(
        &self,
        term: &Term,
        bounds: &FxHashMap<Entry, &'p Premise>,
    ) -> Option<Vec<(BigInt, &'p Premise)>> {
        let mut most = constant_in(self.net, term, self.state);
        let mut found = Vec::new();
        let (counters, _) = self.net.split(&term.factors);
        let worth = |factor: &Entry, bound: &Premise| {
            i128::from(factor.value.abs()) * i128::from(bound.term.constant)
        };
        for factor in counters {
            let value = -factor.value.signum();
            match bounds.get(&Entry { value, ..*factor }) {
                Some(&bound) if factor.value > 0 || bound.term.constant < 0 => {
                    most += worth(factor, bound);
                    found.push((factor, bound));
                }
                None if factor.value > 0 => return None,
                _ => {}
            }
        }
        // Without a lower bound a place still has 0 tokens or more.
        found.retain(|&(factor, bound)| {
            let is_needed = factor.value > 0 || most - worth(factor, bound) >= 0;
            if !is_needed {
                most -= worth(factor, bound);
            }
            is_needed
        });
        let multiples = found.into_iter();
        let multiples = multiples.map(|(factor, bound)| (factor.value.abs().into(), bound));
        (most < 0).then(|| multiples.collect())
    }

    /// By new weights, with the traps that are known.
    fn by_weights(&mut self, premises: &[Premise], objection: &mut Objection) -> Counted<bool> {
        let traps = self.traps_in_slice();
        let own = premises.iter().map(|premise| &premise.term);
        let conditions = Vec::from_iter(own.chain(&traps));
        let found = weights::refuting(self.net, self.slice, self.state, &conditions, self.ticker)?;
        let Some(farkas) = found else {
            return Ok(false);
        };
        let Some(pooled) = self.pool.add(&farkas.weights) else {
            return Ok(false);
        };
        // The multiples are in the order of the conditions: the premises, and then the traps.
        let multiples = farkas.multiples.iter();
        let mut multiples = multiples.map(|&times| BigInt::from(times) * pooled.scale);
        let used = premises.iter().zip(&mut multiples);
        let used = Vec::from_iter(used.map(|(premise, times)| (times, premise)));
        let weights = (farkas.times.into(), &self.pool.terms[pooled.number]);
        let invariants = multiples.zip(&traps).chain([weights]);
        let invariants =
            invariants.map(|(times, term)| (times, self.pool.in_state(term, self.state)));
        Ok(self.close(invariants.collect(), used, objection))
    }

    /// Adds the moves that end the branch, if `summands` and these multiples of `premises` add up to
    /// an absurdity. After rounding they may not.
    fn close(
        &self,
        mut summands: Vec<(BigInt, Linear)>,
        premises: Vec<(BigInt, &Premise)>,
        objection: &mut Objection,
    ) -> bool {
        let mut used = Vec::new();
        for (times, premise) in premises {
            if times != BigInt::ZERO {
                used.extend(premise.position);
                summands.push((times, self.pool.in_state(&premise.term, self.state)));
            }
        }
        summands.retain(|(times, _)| *times != BigInt::ZERO);
        let moves = absurdity(summands);
        let Move::Cut(summands) = &moves[0] else {
            return false;
        };
        let constants = summands.iter().map(|(times, term)| times * &term.constant);
        let is_absurd = constants.sum::<BigInt>() < BigInt::ZERO
            && summands.iter().all(|(times, _)| *times > BigInt::ZERO);
        if is_absurd {
            objection.used.extend(used);
            objection.moves.extend(moves);
        }
        is_absurd
    }

    fn traps_in_slice(&self) -> Vec<Term> {
        let traps = self.traps.iter().map(|&number| &self.pool.terms[number]);
        let is_inside = |factor: &Entry| self.slice.contains(factor.place);
        let inside = traps.filter(|trap| trap.factors.iter().all(is_inside));
        inside.cloned().collect()
    }

    /// Narrows a solution until no trap is found to be too empty in it. Traps are learnt on the way.
    fn within_traps(&mut self, mut found: Option<Flow<'a>>) -> Counted<Option<Flow<'a>>> {
        let mut applied = BTreeSet::new();
        while let Some(flow) = found {
            let Some(trap) = traps::failing(self.net, self.slice, &flow, self.ticker)? else {
                return Ok(Some(flow));
            };
            let Some(pooled) = self.pool.add(&trap) else {
                return Ok(Some(flow));
            };
            // A trap that has been applied fails only by rounding.
            if !applied.insert(pooled.number) {
                return Ok(Some(flow));
            }
            self.traps.insert(pooled.number);
            found = flow.under(&trap, self.ticker)?;
        }
        Ok(None)
    }
}
