//! The state equation as an invariant. It implies every linear and modular invariant of the rules.
//!
//! Its periods may be negative, so it is no exact set, but it is a union of sets and needs no solver.

use std::sync::Arc;

use bvass_certificate::{
    BigInt, Case, Certificate, Claim, Invariant, Model, Query, Reason, Region, Text, Vector,
};

use super::rounds::in_rounds;
use super::{Engine, Evidence, Problem, Results};
use crate::Error;
use crate::model::evaluate::is_natural;
use crate::model::goal::{Target, speaks_of};
use crate::proof::builder::Builder;
use crate::proof::linear_sets::{Space, Verdict};
use crate::ticks::{Counted, Ticker};
use crate::transform::fold::Drift;
use crate::tuning::directed::MOST_EQUATION_PERIODS;

/// The engine of this module.
pub struct StateEquation;

impl Engine for StateEquation {
    fn applies(&self, problem: &Problem) -> Result<(), Error> {
        problem.require_targets()
    }

    fn run(&self, problem: &Problem, ticker: &Ticker, results: &Results) -> Counted {
        let Some(equation) = Equation::of(problem.model, ticker)? else {
            return Ok(());
        };
        in_rounds(problem.targets().collect(), ticker, |target: &Target| {
            if results.is_open(target.slot)?
                && let Some(claim) = equation.refute(target.text, target.query, ticker)?
            {
                results.post(target.slot, Evidence::claim(claim, &equation.proof));
            }
            Ok(())
        })
    }
}

/// The rules whose inputs can all be reached if guards are ignored, each after one for each input.
fn usable_rules(model: &Model) -> Vec<usize> {
    let mut missing_inputs = Vec::new();
    let mut users = vec![Vec::new(); model.states().len()];
    let mut usable = Vec::new();
    for (number, rule) in model.rules().iter().enumerate() {
        missing_inputs.push(rule.inputs.len());
        for &state in &rule.inputs {
            users[state].push(number);
        }
        if rule.inputs.is_empty() && is_natural(&rule.displacement) {
            usable.push(number);
        }
    }
    let mut next = 0;
    while let Some(&rule) = usable.get(next) {
        for user in std::mem::take(&mut users[model.rules()[rule].output]) {
            missing_inputs[user] -= 1;
            if missing_inputs[user] == 0 {
                usable.push(user);
            }
        }
        next += 1;
    }
    usable
}

/// The solutions of the state equation, as one linear set in each state.
pub struct Equation<'a> {
    model: &'a Model,
    /// One for each state that has an anchor.
    sets: Vec<Region>,
    /// Its only invariant is the union of those sets.
    pub proof: Arc<Certificate>,
    /// The counts of the periods as integers, then as natural numbers. The first leaves just the
    /// linear and modular invariants, which are much cheaper.
    spaces: [Space; 2],
}

impl<'a> Equation<'a> {
    /// `None` if it has too many periods.
    pub fn of(model: &'a Model, ticker: &Ticker) -> Counted<Option<Self>> {
        ticker.tick(16 * model.rules().len() as u64)?;
        let rules = usable_rules(model);
        let parts = rules.iter().map(|&rule| {
            let rule = &model.rules()[rule];
            (&rule.inputs[..], rule.output, &rule.displacement)
        });
        let drift = Drift::of(model.states().len(), parts);
        let is_small = drift.periods.len() <= MOST_EQUATION_PERIODS.get();
        Ok(is_small.then(|| Equation::new(model, &rules, &drift)))
    }

    fn new(model: &'a Model, rules: &[usize], drift: &Drift) -> Self {
        let mut builder = Builder::extending(Certificate::default());
        let number = |period: &Vector| (builder.period(period.clone()), period.clone());
        let counts = Vec::from_iter(drift.periods.iter().map(number));
        let all = builder.period_set(counts.iter().map(|(period, _)| *period));
        let none = builder.period_set([]);
        let mut sets = Vec::new();
        for (state, anchor) in drift.anchors.iter().enumerate() {
            if let Some(base) = anchor.clone() {
                sets.push(Region {
                    state,
                    base,
                    periods: all,
                });
            }
        }
        // The image of a rule starts one period, or none, from its output's anchor.
        let mut cases = Vec::new();
        for rule in rules.iter().map(|&rule| &model.rules()[rule]) {
            let of = sets.partition_point(|set| set.state < rule.output);
            let base = drift.image(&rule.inputs, &rule.displacement);
            let period = base.plus(&sets[of].base.times(&BigInt::NEG_ONE));
            let mut offset = Vector::default();
            if !period.entries().is_empty() {
                offset = vec![(builder.period(period), BigInt::ONE)].into();
            }
            let periods = if rule.inputs.is_empty() { none } else { all };
            let region = Region {
                state: rule.output,
                base,
                periods,
            };
            cases.push(Case {
                region,
                reason: Reason::Inside { of, offset },
            });
        }
        builder.certificate.invariants.push(Invariant::Sets {
            sets: sets.clone(),
            cases,
        });
        let integers = Space {
            cone: Vec::new(),
            ..Space::of_counts(counts.clone())
        };
        Equation {
            model,
            sets,
            proof: Arc::new(builder.certificate),
            spaces: [integers, Space::of_counts(counts)],
        }
    }

    /// The claim that `query`, which has this `text`, is unreachable, if the invariant is found to miss it.
    pub fn refute(&self, text: &Text, query: &Query, ticker: &Ticker) -> Counted<Option<Claim>> {
        let mut cases = Vec::new();
        for set in self
            .sets
            .iter()
            .filter(|set| speaks_of(self.model, query.state, set.state))
        {
            match self.decide(set, query, ticker)? {
                Some(Verdict::Plain) => {}
                Some(Verdict::Refuted(moves)) => cases.push(Case {
                    region: set.clone(),
                    reason: Reason::Refute(moves),
                }),
                _ => return Ok(None),
            }
        }
        Ok(Some(Claim::Unreachable {
            query: text.clone(),
            invariant: 0,
            cases,
        }))
    }

    /// Why `set` misses `query`, in the first space where it is found to.
    fn decide(&self, set: &Region, query: &Query, ticker: &Ticker) -> Counted<Option<Verdict>> {
        for space in &self.spaces {
            match space.decide(
                &query.formula,
                self.model.counters().len(),
                &set.base,
                ticker,
            ) {
                Ok(Verdict::Met(_)) => {}
                Err(stop) if stop.is_unsupported() => {}
                missed => return missed.map(Some),
            }
        }
        Ok(None)
    }
}
