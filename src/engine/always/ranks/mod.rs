//! Linear ranks, refined by counterexamples.
//!
//! The engine asks for a reachable configuration that is *stuck*: it does not meet the goal, and can use no known run.
//! If there is none, the goal is always reachable. If there is one that cannot reach the goal, it is not. Otherwise
//! a prefix of its way to the goal becomes a run that lowers a rank, or else the whole way becomes a final run.

mod stage;

use std::sync::Arc;

use bvass_certificate::{Exclusion, Home, Model, Query, Stage};
use stage::Draft;

use super::Configuration;
use super::search::{Refutation, Reply, Search, grounds_of};
use crate::Error;
use crate::engine::{Delegate, Engine, Problem, Results};
use crate::model::goal::{Aim, whole_state};
use crate::proof::builder::Builder;
use crate::proof::derivation::Derivation;
use crate::proof::merge;
use crate::ticks::{Counted, Ticker};
use crate::tuning::always::QUERIES_FOR_RANKS;

/// The engine of this module.
pub struct Ranks(pub Delegate);

impl Engine for Ranks {
    fn applies(&self, problem: &Problem) -> Result<(), Error> {
        problem.require_aims()
    }

    /// Each aim is ranked by itself. A home, if one can be ranked, serves them all, and also those that have no linear rank.
    fn run(&self, problem: &Problem, ticker: &Ticker, results: &Results) -> Counted {
        let mut search = Search::new(problem, self.0, ticker, results);
        let mut allowance = search.first_allowance();
        let mut unranked = vec![false; problem.goals.len()];
        let mut may_have_home = true;
        while search.has_open_aims()? {
            // For one aim, a home is the second choice.
            if may_have_home && (search.open.len() > 1 || allowance > search.first_allowance()) {
                may_have_home = try_homes(&mut search, allowance)?;
            }
            let mut hopeful = search.open.clone();
            hopeful.retain(|aim| !unranked[aim.slot]);
            if hopeful.is_empty() && !may_have_home && !search.open.is_empty() {
                return Err(Error::unsupported("no linear rank was found").into());
            }
            for aim in hopeful {
                if search.is_open(aim) {
                    unranked[aim.slot] = !try_aim(&mut search, aim, allowance)?;
                }
            }
            allowance = allowance.saturating_mul(4);
        }
        Ok(())
    }
}

/// Answers `aim` if it can. Returns false if more time would not help.
fn try_aim(search: &mut Search, aim: Aim, allowance: u64) -> Counted<bool> {
    match rank(search, aim.query, allowance)? {
        Outcome::Ranked {
            builder,
            stages,
            remainders,
        } => search.confirm_by_stages(aim, stages, remainders, builder.certificate),
        Outcome::DeadEnd {
            counterexample,
            refutation,
        } => search.refute(aim, counterexample, refutation),
        Outcome::NoRank => return Ok(false),
        Outcome::Open => {}
    }
    Ok(true)
}

/// Answers all aims if some configuration is a home that can be ranked. Returns false if more time would not help.
///
/// It tries the first configuration that is found in an aim's state, and then the first that meets the aim.
fn try_homes(search: &mut Search, allowance: u64) -> Counted<bool> {
    let model = search.model;
    let wanted = search.open[0].query;
    let mut is_hopeful = false;
    for reply in search.ask(&[&whole_state(model, wanted.state), wanted], allowance)? {
        let Reply::Reachable(derivation) = reply else {
            is_hopeful |= matches!(reply, Reply::Unknown);
            continue;
        };
        let home = Configuration::of(&derivation);
        let goal = Query::configuration(model, home.state, &home.counters);
        match rank(search, &goal, allowance)? {
            Outcome::Ranked {
                mut builder,
                stages,
                ..
            } => {
                builder.certificate.homes.push(Home::Ranked {
                    state: home.state,
                    point: home.counters.clone(),
                    stages,
                });
                search.conclude_from(*builder, &[home], |_| Ok(derivation.clone()))?;
                return Ok(false);
            }
            Outcome::Open => is_hopeful = true,
            Outcome::DeadEnd { .. } | Outcome::NoRank => {}
        }
    }
    Ok(is_hopeful)
}

enum Outcome {
    Ranked {
        builder: Box<Builder>,
        stages: Vec<Stage>,
        /// For each stage, how many remainders (`mod`) are in the formula of its stuck configurations.
        remainders: Vec<usize>,
    },
    /// The goal is not reachable from the counterexample.
    DeadEnd {
        counterexample: Derivation,
        refutation: Refutation,
    },
    /// No linear rank falls along all the runs that are needed.
    NoRank,
    /// The allowance is spent.
    Open,
}

/// Decides whether `goal` is always reachable, with `allowance` for each query.
fn rank(search: &Search, goal: &Query, allowance: u64) -> Counted<Outcome> {
    let ticks = allowance.saturating_mul(QUERIES_FOR_RANKS.get());
    let outcome = search
        .ticker
        .attempt(ticks, || refine(search, goal, allowance))?;
    Ok(outcome.unwrap_or(Outcome::Open))
}

/// Makes a stage for each state, nearest to `goal` first, and adds runs to it until no reachable configuration is stuck.
fn refine(search: &Search, goal: &Query, allowance: u64) -> Counted<Outcome> {
    let model = search.model;
    search.ticker.tick(8 * model.rules().len() as u64)?;
    let mut builder = Builder::new(model);
    let mut is_earlier = vec![false; model.states().len()];
    let mut leaving = vec![Vec::new(); model.states().len()];
    for (number, rule) in model.rules().iter().enumerate() {
        if let [input] = rule.inputs[..] {
            leaving[input].push(number);
        }
    }
    let mut stages = Vec::new();
    let mut remainders = Vec::new();
    for state in order(model, goal) {
        let mut draft = Draft::new(model, goal, state);
        let mut exclusion = None;
        let mut stuck_remainders = 0;
        let is_free = draft.leave_freely(&leaving[state], &is_earlier, &mut builder);
        while !is_free && exclusion.is_none() {
            let stuck = draft.stuck();
            let found = match search.ask(&[&stuck], allowance)?.remove(0) {
                Reply::Unknown => return Ok(Outcome::Open),
                Reply::Reachable(found) => found,
                Reply::Unreachable(refutation) => {
                    stuck_remainders = stuck.formula.remainders().len();
                    exclusion = Some(append(refutation, &stuck, &mut builder));
                    continue;
                }
            };
            let end = unstick(
                search,
                &mut draft,
                found,
                &is_earlier,
                &mut builder,
                allowance,
            )?;
            if let Some(outcome) = end {
                return Ok(outcome);
            }
        }
        remainders.push(stuck_remainders);
        stages.push(draft.finish(exclusion));
        is_earlier[state] = true;
    }
    let builder = builder.into();
    Ok(Outcome::Ranked {
        builder,
        stages,
        remainders,
    })
}

/// Changes `draft` so that the configuration that has been `found` is not stuck, or else says how the search ends.
fn unstick(
    search: &Search,
    draft: &mut Draft,
    found: Derivation,
    is_earlier: &[bool],
    builder: &mut Builder,
    allowance: u64,
) -> Counted<Option<Outcome>> {
    let start = Configuration::of(&found);
    let goal = draft.goal;
    // A way to the goal in any state may never come back to this one.
    let in_own_state = Query::new(Some(start.state), goal.formula.clone());
    let destinations = [goal]
        .into_iter()
        .chain(goal.state.is_none().then_some(&in_own_state));
    let mut shortest = None;
    for destination in destinations {
        match search
            .look_ahead(&start, &[destination], allowance)?
            .remove(0)
        {
            Reply::Unknown => return Ok(Some(Outcome::Open)),
            Reply::Unreachable(refutation) if destination == goal => {
                let counterexample = found;
                return Ok(Some(Outcome::DeadEnd {
                    counterexample,
                    refutation,
                }));
            }
            Reply::Unreachable(_) => {}
            Reply::Reachable(onward) => {
                let way = search.legs(&onward, builder)?;
                if draft.add_run(&start.counters, &way, is_earlier, builder, search.ticker)? {
                    return Ok(None);
                }
                shortest.get_or_insert(way);
            }
        }
    }
    let has_final = shortest.is_some_and(|way| draft.add_final(&way, builder));
    Ok((!has_final).then_some(Outcome::NoRank))
}

/// Moves the proof that `stuck` is unreachable into `builder`.
fn append(refutation: Refutation, stuck: &Query, builder: &mut Builder) -> Exclusion {
    let Refutation { mut claim, proof } = refutation;
    let offsets = merge::append(&mut builder.certificate, Arc::unwrap_or_clone(proof));
    offsets.claim(&mut claim, &[stuck.formula.remainders().len()]);
    let (invariant, witnesses) = grounds_of(claim);
    Exclusion {
        invariant,
        witnesses,
    }
}

/// The states, by their distance from that of `goal`. With `*`, or where it cannot be reached, the last state comes first.
fn order(model: &Model, goal: &Query) -> Vec<usize> {
    let states = model.states().len();
    let mut predecessors: Vec<Vec<usize>> = vec![Vec::new(); states];
    for rule in model.rules() {
        predecessors[rule.output].extend(&rule.inputs);
    }
    let mut order = indexmap::IndexSet::new();
    let mut next = 0;
    for root in goal.state.into_iter().chain((0..states).rev()) {
        order.insert(root);
        while let Some(&state) = order.get_index(next) {
            order.extend(predecessors[state].iter().copied());
            next += 1;
        }
    }
    order.into_iter().collect()
}
