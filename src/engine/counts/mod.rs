//! The reachable set over *rule counts*: how often a derivation uses each rule (its Parikh image).
//!
//! A set that is full of holes in the counters is often a few polyhedra in the counts. The search starts
//! with the state equation, whose solutions include the counts of every derivation. It tries to prove the
//! converse by induction on a derivation's size, and cuts off each spurious solution where that fails.
//!
//! | module | job |
//! |---|---|
//! | [`space`], [`cells`] | the state equation, and unions of *cells*, the polyhedra of counts |
//! | [`search`] | the main loop |
//! | [`induction`], [`cases`] | the proof that each point is one rule applied to smaller ones |
//! | [`decompose`], [`projection`] | terms for the counts of that rule's inputs |
//! | [`refine`], [`abstraction`], [`separator`] | lemmas that cut off a spurious solution |
//! | [`write`] | the certificate |
//!
//! The counts of derivations need not be a finite union of polyhedra, so it may give up.

mod abstraction;
mod cases;
mod cells;
mod decompose;
mod induction;
mod projection;
mod refine;
mod search;
mod separator;
mod space;
mod write;

use bvass_certificate::{Certificate, Step};
use induction::Induction;
use space::Space;

use super::exact::{Delay, answer_all};
use super::open_goals::OpenGoals;
use super::polyhedral::has_large_constants;
use super::{Engine, Problem, Results};
use crate::proof::builder::Builder;
use crate::ticks::{Counted, Ticker};
use crate::tuning::counts::{ALLOWANCE, ALLOWANCE_BEYOND_PLANE, LIST_DELAY, MOST_RULES};
use crate::tuning::lists::{LEAST_CLAIM_DELAY, MOST_CLAIM_DELAY, SHORT_DELAY};
use crate::{Error, Wanted};

/// The engine of this module.
pub struct Counts;

impl Engine for Counts {
    fn applies(&self, problem: &Problem) -> Result<(), Error> {
        let cause = if !problem.options.allows_format(3) {
            "an induction cannot be written in format 1 or 2"
        } else if problem.wanted_set() == Some(Wanted::ListOnly) {
            "it gives no list of linear sets"
        } else if problem.model.rules().len() > MOST_RULES.get() {
            "the model has too many rules to count each"
        } else {
            return Ok(());
        };
        Err(Error::unsupported(cause))
    }

    fn run(&self, problem: &Problem, ticker: &Ticker, results: &Results) -> Counted {
        let space = Space::new(problem.model, ticker);
        let states = 0..problem.model.states().len();
        let mut inductions = Vec::from_iter(states.map(|state| Induction::new(&space, state)));
        let allowance = if problem.has_one_engine() {
            u64::MAX
        } else if problem.is_planar() {
            ALLOWANCE.get()
        } else {
            ALLOWANCE_BEYOND_PLANE.get()
        };
        let cells = ticker.at_most(allowance, || search::exact_cells(&space, &mut inductions))?;

        let mut builder = Builder::extending(Certificate::default());
        builder
            .certificate
            .invariants
            .push(write::invariant(&space, &cells)?);
        let induction = builder.step(write::induction(&space, &mut inductions, &cells)?);
        let select = |piece| builder.step(Step::Select { induction, piece });
        let facts = Vec::from_iter((0..cells.len()).map(select));
        let goals = OpenGoals::new(problem, results);
        answer_all(
            &goals,
            builder,
            &mut |_, cell| Ok(facts[cell]),
            ticker,
            delay(problem),
        )
    }
}

/// How long its claims wait for those of the other engines, which older checkers read too.
fn delay(problem: &Problem) -> Delay {
    match (problem.wanted_set(), has_large_constants(problem.model)) {
        (Some(Wanted::Shortest), _) => Delay::Fixed(0),
        (None | Some(Wanted::Either), true) => Delay::Fixed(LEAST_CLAIM_DELAY.get()),
        (None, false) => Delay::Fixed(MOST_CLAIM_DELAY.get()),
        (Some(Wanted::Either), false) => Delay::Fixed(SHORT_DELAY.get()),
        // Only the polyhedral engine can tell how long a list would be, and so how long to wait for it.
        (Some(_), true) => Delay::Yielding(SHORT_DELAY.get()),
        (Some(_), false) => Delay::Yielding(LIST_DELAY.get()),
    }
}
