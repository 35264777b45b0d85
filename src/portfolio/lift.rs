//! Running an engine on the simplified model, with its evidence lifted as it is posted.

use std::cell::RefCell;
use std::sync::Arc;

use bvass_certificate::Certificate;

use crate::engine::{Engine, Evidence, Problem, Results};
use crate::model::goal::Target;
use crate::ticks::{Counted, Ticker};
use crate::transform::simplify::Simplified;

/// Runs `engine` on the simplified form of `problem`, if that has one. Its evidence is about `problem` itself.
pub fn run_simplified(
    engine: &dyn Engine,
    problem: &Problem,
    ticker: &Ticker,
    results: &Results,
) -> Counted {
    let Some(smaller) = problem.simplified() else {
        return engine.run(problem, ticker, results);
    };
    let lifter = RefCell::new(Lifter {
        simplified: &smaller.simplified,
        ticker,
        latest: None,
        ended: Ok(()),
    });
    let post = |slot: usize, evidence| {
        let lifted = lifter
            .borrow_mut()
            .lift(evidence, problem.goals[slot].target(slot));
        if let Some(lifted) = lifted {
            results.post(slot, lifted);
        }
    };
    let lifting = results.redirected(&post);
    let ended = problem.with_simplest(|simplest| engine.run(simplest, ticker, &lifting));
    lifter.into_inner().ended.and(ended)
}

struct Lifter<'a> {
    simplified: &'a Simplified<'a>,
    ticker: &'a Ticker<'a>,
    /// The claims of one proof are posted one after the other.
    latest: Option<LiftedProof>,
    /// What has stopped the lifting of a proof.
    ended: Counted,
}

struct LiftedProof {
    given: Arc<Certificate>,
    lifted: Arc<Certificate>,
}

impl Lifter<'_> {
    fn lift(&mut self, evidence: Evidence, target: Option<Target>) -> Option<Evidence> {
        match evidence {
            Evidence::Derivation(found) => Some(Evidence::Derivation(
                self.simplified.lift_derivation(&found),
            )),
            Evidence::Claim {
                mut claim, proof, ..
            } => {
                let lifted = self.lifted(&proof)?;
                if let Some(target) = target {
                    self.simplified.lift_claim(&mut claim, &proof, target);
                }
                Some(Evidence::claim(claim, &lifted))
            }
            Evidence::Waived => Some(Evidence::Waived),
        }
    }

    /// The lifted form of `given`. `None` once a lifting has been stopped.
    fn lifted(&mut self, given: &Arc<Certificate>) -> Option<Arc<Certificate>> {
        let latest = self.latest.as_ref();
        if let Some(latest) = latest.filter(|latest| Arc::ptr_eq(&latest.given, given)) {
            return Some(latest.lifted.clone());
        }
        self.ended.as_ref().ok()?;
        // An answer that is in hand is not given up at an allowance.
        let lift = || self.simplified.lift_proof(given, self.ticker);
        match self.ticker.unbroken(lift) {
            Ok(lifted) => {
                let lifted = Arc::new(lifted);
                self.latest = Some(LiftedProof {
                    given: given.clone(),
                    lifted: lifted.clone(),
                });
                Some(lifted)
            }
            Err(stop) => {
                self.ended = Err(stop);
                None
            }
        }
    }
}
