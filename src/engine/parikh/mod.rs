//! The model as a context-free grammar, and its state equation with connectivity (its Parikh image).
//!
//! If no rule lowers a counter, every connected solution of the state equation counts the rules of a derivation.
//! A real grammar has thousands of rules, of which a derivation needs a few dozen. So the integer program starts
//! with the cheapest tree of each state, and gains rules by column generation. Where no rule would help, that
//! is a linear invariant. With decrements the invariants still hold, and a solution may or may not be a derivation.
//!
//! | module | job |
//! |---|---|
//! | [`search`] | the main loop for a query, which takes one [`case`] of it at a time |
//! | [`generation`] | chooses the rules for one case |
//! | [`grammar`] | the cheapest tree of each state, and the cheapest path to it |
//! | [`program`] | the integer program on the chosen rules |
//! | [`heaviest`] | the heaviest derivations under some weights: new rules, or an invariant |
//! | [`restriction`] | the derivations that use a certain rule, where a solution is not connected |
//! | [`lattice`] | the linear equations and congruences that every derivation keeps |
//! | [`invariant`] | those as formulas, with their arguments |
//! | [`maxima`] | maxima and finiteness, from the heaviest derivations |

mod case;
mod generation;
mod grammar;
mod heaviest;
mod invariant;
mod lattice;
mod maxima;
mod program;
mod restriction;
mod search;

use super::rounds::in_rounds;
use super::{Engine, Problem, Results};
use crate::Error;
use crate::ticks::{Counted, Ticker};
use crate::tuning::parikh::MOST_LOWERED_COUNTERS;

/// The engine of this module.
pub struct Parikh;

impl Engine for Parikh {
    fn applies(&self, problem: &Problem) -> Result<(), Error> {
        let lowered = problem.lowered_counters();
        if lowered > MOST_LOWERED_COUNTERS.get() {
            return Err(Error::unsupported("rules lower too many counters"));
        }
        if lowered > 0 || problem.wanted_set().is_some() {
            problem.require_targets()?;
        }
        Ok(())
    }

    fn run(&self, problem: &Problem, ticker: &Ticker, results: &Results) -> Counted {
        if problem.lowered_counters() == 0 {
            maxima::answer_all(problem, ticker, results)?;
        }
        in_rounds(problem.targets().collect(), ticker, |&target| {
            if results.was_open(target.slot)?
                && let Some(evidence) = search::decide(problem, target, ticker)?
            {
                results.post(target.slot, evidence);
            }
            Ok(())
        })
    }
}
