//! What these engines share: the open aims, queries about the future of a configuration, and posting the answers.

use std::sync::Arc;

use bvass_certificate::{Certificate, Claim, Model, Path, Query, Stage, Witnesses};
use rustc_hash::FxHashMap;

use super::Configuration;
use super::legs::{Leg, legs, origins};
use crate::Options;
use crate::engine::{Annex, Delegate, Evidence, Problem, Results, Subqueries};
use crate::model::goal::{Aim, Goal, aims};
use crate::model::show::show_query;
use crate::proof::builder::Builder;
use crate::proof::derivation::Derivation;
use crate::ticks::{Counted, Ticker};
use crate::tuning::always::{ALLOWANCE_PER_ARC, FIRST_ALLOWANCE};

/// The engine that goes first on a future model. A dead end most often leads to only a few configurations.
const FIRST_ON_A_FUTURE: &str = "explicit";

/// One engine's work on the aims of a problem.
pub struct Search<'a> {
    pub model: &'a Model,
    pub ticker: &'a Ticker<'a>,
    /// The aims that have no answer, as far as this engine knows.
    pub open: Vec<Aim<'a>>,
    results: &'a Results<'a>,
    delegate: Delegate,
    /// For each rule of a future model, the model's own.
    origins: Vec<usize>,
    /// The problem's options, with `solver_free` set: evidence that needs z3 cannot become part of a larger proof.
    pub options: Options,
}

/// What is known of one reachability query.
pub enum Reply {
    Reachable(Derivation),
    Unreachable(Refutation),
    Unknown,
}

/// A claim that a query is unreachable, and the tables that it refers to.
pub struct Refutation {
    pub claim: Claim,
    pub proof: Arc<Certificate>,
}

/// The invariant of a claim that a query is unreachable, and its witnesses.
pub fn grounds_of(claim: Claim) -> (usize, Witnesses) {
    match claim {
        Claim::Unreachable {
            invariant, cases, ..
        } => (invariant, Witnesses::Cases(cases)),
        Claim::ArguedUnreachable {
            invariant,
            arguments,
            ..
        } => (invariant, Witnesses::Arguments(arguments)),
        _ => unreachable!("no other claim answers a query"),
    }
}

impl<'a> Search<'a> {
    pub fn new(
        problem: &'a Problem,
        delegate: Delegate,
        ticker: &'a Ticker,
        results: &'a Results,
    ) -> Self {
        Search {
            model: problem.model,
            ticker,
            open: aims(problem.goals).collect(),
            results,
            delegate,
            origins: origins(problem.model),
            options: Options {
                solver_free: true,
                ..problem.options.clone()
            },
        }
    }

    /// The ticks for a first attempt at anything. They are enough for a few passes over the model.
    pub fn first_allowance(&self) -> u64 {
        let rules = self.model.rules().iter();
        let arcs: usize = rules
            .map(|rule| 1 + rule.displacement.entries().len())
            .sum();
        FIRST_ALLOWANCE.get()
            + ALLOWANCE_PER_ARC.get() * (arcs + self.model.counters().len()) as u64
    }

    /// Forgets the aims that others have answered, and says whether any is left.
    pub fn has_open_aims(&mut self) -> Counted<bool> {
        let mut open = Vec::new();
        for aim in std::mem::take(&mut self.open) {
            if self.results.was_open(aim.slot)? {
                open.push(aim);
            }
        }
        self.ticker.tick(1 + open.len() as u64)?;
        self.open = open;
        Ok(!self.open.is_empty())
    }

    /// Whether `configuration` meets `query`.
    fn meets(&self, configuration: &Configuration, query: &Query) -> Counted<bool> {
        self.ticker
            .tick(1 + query.formula.nodes().len() as u64 / 2)?;
        Ok(configuration.meets(self.model, query))
    }

    /// The open aims that `configuration` does not meet.
    pub fn unmet_at(&self, configuration: &Configuration) -> Counted<Vec<Aim<'a>>> {
        let mut unmet = Vec::new();
        for &aim in &self.open {
            if !self.meets(configuration, aim.query)? {
                unmet.push(aim);
            }
        }
        Ok(unmet)
    }

    /// Asks whether each of `queries` is reachable.
    pub fn ask(&self, queries: &[&Query], allowance: u64) -> Counted<Vec<Reply>> {
        self.ask_about(self.model, queries, allowance, None)
    }

    /// Asks whether `start` leads to each of `queries`. The replies are about its future model.
    pub fn look_ahead(
        &self,
        start: &Configuration,
        queries: &[&Query],
        allowance: u64,
    ) -> Counted<Vec<Reply>> {
        if queries.is_empty() {
            return Ok(Vec::new());
        }
        let future = self.model.future(start.state, &start.counters);
        self.ask_about(&future, queries, allowance, Some(FIRST_ON_A_FUTURE))
    }

    /// Puts `queries` about `model` to the other engines, of which `leader` goes first.
    fn ask_about(
        &self,
        model: &Model,
        queries: &[&Query],
        allowance: u64,
        leader: Option<&'static str>,
    ) -> Counted<Vec<Reply>> {
        let goal = |&query: &&Query| Goal::Reach(show_query(model, query), query.clone());
        let nodes: usize = queries
            .iter()
            .map(|query| query.formula.nodes().len())
            .sum();
        self.ticker.tick(4 * nodes as u64)?;
        let asked = Subqueries {
            model,
            goals: &Vec::from_iter(queries.iter().map(goal)),
            options: &self.options,
            slot: self.open.first().map_or(0, |aim| aim.slot),
            allowance,
            leader,
            accepts: &|_| true,
        };
        let reply = |evidence| match evidence {
            Some(Evidence::Derivation(derivation)) => Reply::Reachable(derivation),
            Some(Evidence::Claim { claim, proof, .. }) => {
                Reply::Unreachable(Refutation { claim, proof })
            }
            Some(Evidence::Waived) | None => Reply::Unknown,
        };
        let found = (self.delegate)(&asked, self.ticker, self.results)?;
        Ok(found.into_iter().map(reply).collect())
    }

    /// Writes the way that a reply of [`look_ahead`](Self::look_ahead) has found.
    pub fn legs(&self, onward: &Derivation, builder: &mut Builder) -> Counted<Vec<Leg>> {
        self.ticker.tick(8 * onward.lines().len() as u64)?;
        legs(self.model, &self.origins, onward, builder)
    }

    pub fn is_open(&self, aim: Aim) -> bool {
        self.open
            .binary_search_by_key(&aim.slot, |open| open.slot)
            .is_ok()
    }

    /// Refutes each of `suspects` that `start` is shown not to lead to. `derive` gives its derivation.
    pub fn try_dead_end(
        &mut self,
        start: &Configuration,
        suspects: &[Aim],
        allowance: u64,
        derive: impl Fn() -> Counted<Derivation>,
    ) -> Counted {
        let queries = Vec::from_iter(suspects.iter().map(|aim| aim.query));
        for (&aim, reply) in suspects
            .iter()
            .zip(self.look_ahead(start, &queries, allowance)?)
        {
            if let Reply::Unreachable(refutation) = reply {
                self.refute(aim, derive()?, refutation);
            }
        }
        Ok(())
    }

    /// Posts that `aim` is not always reachable. `refutation` is about the future model of `counterexample`.
    pub fn refute(&mut self, aim: Aim, counterexample: Derivation, refutation: Refutation) {
        let mut proof = Arc::unwrap_or_clone(refutation.proof);
        let (invariant, witnesses) = grounds_of(refutation.claim);
        let future = proof.invariants.swap_remove(invariant).into();
        proof.invariants.clear();
        proof.steps.clear();
        let mut builder = Builder::extending(proof);
        let claim = Claim::NotAlwaysReachable {
            query: aim.text.clone(),
            fact: counterexample.write(&mut builder),
            future,
            witnesses,
        };
        let evidence = Evidence::Claim {
            claim,
            proof: builder.certificate.into(),
            is_checked: false,
            annex: Annex::Counterexample(counterexample),
        };
        self.results.post(aim.slot, evidence);
        for slot in aim.conjunction.clone().filter(|&slot| slot != aim.slot) {
            self.results.post(slot, Evidence::Waived);
        }
        self.open
            .retain(|open| !aim.conjunction.contains(&open.slot));
    }

    /// Posts that `stages` prove `aim` always reachable.
    ///
    /// `remainders` has, for each stage, how many remainders (`mod`) are in the formula of its stuck configurations.
    pub fn confirm_by_stages(
        &mut self,
        aim: Aim,
        stages: Vec<Stage>,
        remainders: Vec<usize>,
        proof: Certificate,
    ) {
        let query = aim.text.clone();
        let evidence = Evidence::Claim {
            claim: Claim::RankedAlwaysReachable { query, stages },
            proof: proof.into(),
            is_checked: false,
            annex: Annex::Remainders(remainders),
        };
        self.results.post(aim.slot, evidence);
        self.open.retain(|open| open.slot != aim.slot);
    }

    /// Posts that aims are always reachable. Each claim comes with its slot, by increasing slot.
    fn confirm(&mut self, claims: Vec<(usize, Claim)>, proof: Certificate) {
        let is_confirmed = |aim: &Aim| {
            claims
                .binary_search_by_key(&aim.slot, |(slot, _)| *slot)
                .is_ok()
        };
        self.open.retain(|aim| !is_confirmed(aim));
        let proof = Arc::new(proof);
        for (slot, claim) in claims {
            self.results.post(slot, Evidence::claim(claim, &proof));
        }
    }

    /// Answers the open aims from `home`, which is the only one of `builder`: a query is always reachable just if
    /// each of its configurations leads to it. They are reachable, and `derive` gives the derivation of each.
    pub fn conclude_from(
        &mut self,
        mut builder: Builder,
        home: &[Configuration],
        derive: impl Fn(usize) -> Counted<Derivation>,
    ) -> Counted {
        // By the slot of the aim, and the position in the home.
        let mut paths: FxHashMap<[usize; 2], Path> = FxHashMap::default();
        let mut allowance = self.first_allowance();
        while self.has_open_aims()? {
            for (position, start) in home.iter().enumerate() {
                let mut lacking = Vec::new();
                for &aim in &self.open {
                    if paths.contains_key(&[aim.slot, position]) {
                        continue;
                    }
                    if self.meets(start, aim.query)? {
                        paths.insert([aim.slot, position], Path::new());
                    } else {
                        lacking.push(aim);
                    }
                }
                let queries = Vec::from_iter(lacking.iter().map(|aim| aim.query));
                for (aim, reply) in lacking
                    .into_iter()
                    .zip(self.look_ahead(start, &queries, allowance)?)
                {
                    match reply {
                        Reply::Reachable(onward) => {
                            let legs = self.legs(&onward, &mut builder)?;
                            paths.insert(
                                [aim.slot, position],
                                legs.iter().map(|leg| leg.step).collect(),
                            );
                        }
                        Reply::Unreachable(refutation) if self.is_open(aim) => {
                            self.refute(aim, derive(position)?, refutation);
                        }
                        Reply::Unreachable(_) | Reply::Unknown => {}
                    }
                }
            }
            let claim = |aim: &Aim| {
                let found =
                    (0..home.len()).map(|position| paths.get(&[aim.slot, position]).cloned());
                let claim = Claim::AlwaysReachable {
                    query: aim.text.clone(),
                    home: 0,
                    paths: found.collect::<Option<_>>()?,
                };
                Some((aim.slot, claim))
            };
            let claims = Vec::from_iter(self.open.iter().filter_map(claim));
            if !claims.is_empty() {
                self.confirm(claims, builder.certificate.clone());
            }
            allowance = allowance.saturating_mul(4);
        }
        Ok(())
    }
}

/// The first of `aims` in each conjunction. They come by increasing slot.
pub fn one_of_each_conjunction(mut aims: Vec<Aim>) -> Vec<Aim> {
    aims.dedup_by_key(|aim| aim.conjunction);
    aims
}
