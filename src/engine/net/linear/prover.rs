//! Arguments that a target is unreachable, from inequalities that are found as its cases need them.

use std::collections::BTreeSet;

use bvass_certificate::{Argument, BigInt, Linear, Move, Query};
use fastrand::Rng;
use rustc_hash::FxHashSet;

use super::phases::{self, Phase};
use super::pool::Pool;
use super::separator::Separator;
use super::slice::Slice;
use super::solutions::{Aim, Flow};
use super::weights;
use crate::model::goal::Goal;
use crate::proof::argue::{Meeting, Problem, absurdity, extracted, is_variable};
use crate::ticks::{Counted, Ticker};
use crate::transform::flat::{FlatNet, Term};
use crate::tuning::linear::{MOST_PHASED_RULES, MOST_PHASES};

/// Any invariant with these inequalities of the pool and these phases misses the target, by these arguments.
#[derive(Clone, Default)]
pub struct Proof {
    pub inequalities: BTreeSet<usize>,
    pub phases: Vec<Phase>,
    pub arguments: Vec<Argument>,
}

pub enum Outcome {
    Proved(Proof),
    /// The state equation leads to the target if each transition fires this often.
    Suspected(Vec<u64>),
    Undecided,
}

pub struct Prover<'a> {
    net: &'a FlatNet<'a>,
    ticker: &'a Ticker<'a>,
    pub pool: Pool<'a>,
    /// The numbers of the pool's traps.
    traps: BTreeSet<usize>,
    rng: Rng,
}

impl<'a> Prover<'a> {
    pub fn new(net: &'a FlatNet, goals: &[Goal], ticker: &'a Ticker) -> Self {
        Prover {
            net,
            ticker,
            pool: Pool::new(net, goals),
            traps: BTreeSet::new(),
            rng: Rng::with_seed(0),
        }
    }

    /// Tries to prove `query` unreachable. Its atoms have the factors of those of a goal.
    pub fn refute(&mut self, query: &Query) -> Counted<Outcome> {
        let net = self.net;
        let states = Vec::from_iter(net.model.scope(query.state));
        let entries = query
            .formula
            .atoms()
            .flat_map(|atom| atom.coefficients.entries());
        let variables = entries.map(|(variable, _)| *variable);
        let counters = variables.filter(|&variable| variable < net.dimension());
        let slice = self.slice(counters.chain(states.iter().map(|&state| net.place_of(state))))?;

        let mut phases = Vec::new();
        loop {
            let outcome = self.refute_in(query, &states, &slice, &phases)?;
            let Outcome::Suspected(firings) = &outcome else {
                return Ok(outcome);
            };
            if phases.len() == MOST_PHASES.get()
                || net.model.rules().len() > MOST_PHASED_RULES.get()
            {
                return Ok(outcome);
            }
            match phases::blocking(net, &slice, firings, &mut self.pool, self.ticker)? {
                Some(phase) if !phases.contains(&phase) => phases.push(phase),
                _ => return Ok(outcome),
            }
        }
    }

    /// The same in these `states`, and with these `phases` only.
    fn refute_in(
        &mut self,
        query: &Query,
        states: &[usize],
        slice: &Slice,
        phases: &[Phase],
    ) -> Counted<Outcome> {
        let net = self.net;
        let mut proof = Proof {
            inequalities: phases.iter().map(|phase| phase.progress).collect(),
            phases: phases.to_vec(),
            arguments: Vec::new(),
        };
        let of_phases = (!phases.is_empty()).then(|| self.pool.formulas(&BTreeSet::new(), phases));
        for &state in states {
            let mut problem = Problem::new(net.dimension());
            let point = problem.any_point();
            if let Some(formulas) = &of_phases {
                problem.formula(&formulas[state], &point, true, self.ticker)?;
            }
            problem.formula(&query.formula, &point, true, self.ticker)?;
            let mut separator = Separator {
                net,
                slice,
                state,
                pool: &mut self.pool,
                traps: &mut self.traps,
                rng: &mut self.rng,
                ticker: self.ticker,
                suspect: None,
            };
            match problem.decide_with(Some(&mut separator), self.ticker)? {
                Meeting::Missed(argument) => self.add_argument(&mut proof, state, argument)?,
                Meeting::Met(_) => {
                    let suspect = separator.suspect;
                    return Ok(suspect.map_or(Outcome::Undecided, Outcome::Suspected));
                }
            }
        }
        let proof = self.completed(proof)?;
        Ok(proof.map_or(Outcome::Undecided, Outcome::Proved))
    }

    /// How often each transition fires in a solution of the state equation that makes `term` largest,
    /// in `state` or in any.
    pub fn highest(&mut self, term: &Term, state: Option<usize>) -> Counted<Option<Vec<u64>>> {
        let places = term.factors.iter().map(|factor| factor.place);
        let slice = self.slice(places.chain(state.map(|state| self.net.place_of(state))))?;
        let aim = Aim {
            state,
            conditions: &[],
            highest: Some(term),
        };
        let flow = Flow::find(self.net, &slice, &aim, &mut self.rng, self.ticker)?;
        Ok(flow.map(|flow| flow.firings(self.net)))
    }

    /// A bound on the sum of all counters, with its proof.
    pub fn total_bound(&mut self) -> Counted<Option<(BigInt, Proof)>> {
        let net = self.net;
        let slice = self.slice(0..net.dimension())?;
        let weights = weights::bounding(net, &slice, self.ticker)?;
        let Some(pooled) = weights.and_then(|weights| self.pool.add(&weights)) else {
            return Ok(None);
        };
        let inequality = self.pool.inequality(&self.pool.terms[pooled.number]);
        let bound = inequality
            .constants
            .iter()
            .max()
            .cloned()
            .unwrap_or_default();
        let above = Linear {
            constant: -&bound - 1,
            coefficients: (0..net.dimension())
                .map(|counter| (counter, BigInt::ONE))
                .collect(),
        };
        let mut proof = Proof::default();
        proof.inequalities.insert(pooled.number);
        let scope = net.model.scope(None);
        for constant in inequality.constants.into_iter().take(scope.len()) {
            self.ticker.tick(16 * net.dimension() as u64)?;
            let below = Linear {
                constant,
                coefficients: inequality.factors.clone(),
            };
            let mut moves = Vec::from(extracted(&below));
            moves.extend(extracted(&above));
            moves.extend(absurdity(vec![
                (BigInt::ONE, below),
                (BigInt::ONE, above.clone()),
            ]));
            let quotients = Vec::new();
            proof.arguments.push(Argument { quotients, moves });
        }
        Ok(self.completed(proof)?.map(|proof| (bound, proof)))
    }

    fn slice(&self, places: impl Iterator<Item = usize>) -> Counted<Slice> {
        let net = self.net;
        let size = 8 * net.transitions.len() + net.places.len();
        self.ticker.tick(size as u64)?;
        Ok(Slice::of(net, places))
    }

    /// Adds `argument`, after the moves that give the inequalities that it uses in `state`.
    fn add_argument(&self, proof: &mut Proof, state: usize, mut argument: Argument) -> Counted {
        let mut summands = FxHashSet::default();
        for next in &argument.moves {
            if let Move::Cut(terms) = next {
                summands.extend(terms.iter().map(|(_, term)| term));
            }
        }
        let mut moves = Vec::new();
        for (number, term) in self.pool.terms.iter().enumerate() {
            self.ticker.tick(1 + term.factors.len() as u64)?;
            let term = self.pool.in_state(term, state);
            // A counter by itself is given from the start.
            if !is_variable(&term) && summands.remove(&term) {
                proof.inequalities.insert(number);
                moves.extend(extracted(&term));
            }
        }
        moves.append(&mut argument.moves);
        proof.arguments.push(Argument { moves, ..argument });
        Ok(())
    }

    /// `proof`, with all that makes its inequalities an invariant.
    fn completed(&mut self, mut proof: Proof) -> Counted<Option<Proof>> {
        let size = self.net.dead.len() * (4 + proof.inequalities.len());
        self.ticker.tick(size as u64)?;
        let completed = self.pool.complete(&mut proof.inequalities, &proof.phases);
        Ok(completed.map(|()| proof))
    }
}
