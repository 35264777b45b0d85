//! Explicit-state search, breadth first. If there are few enough configurations, their list answers every question.

use std::cmp::Reverse;

use bvass_certificate::{Claim, Invariant, Quantity, Region, Step, Text, Vector};

use super::markings::Markings;
use super::post_checked;
use super::walk::is_one_of_many;
use super::watch::Watch;
use crate::engine::{Engine, Evidence, Problem, Results};
use crate::model::goal::{Goal, Target, speaks_of, whole_state};
use crate::model::show::show_query;
use crate::proof::builder::Builder;
use crate::ticks::{Counted, POLL_INTERVAL, Stop, Ticker};
use crate::transform::flat::{Entry, FlatNet, Term, negated, sum};
use crate::tuning::explicit::{LONGEST_WAIT, MOST_ENTRIES, TURN};
use crate::tuning::walks::FEW_TARGETS;
use crate::{Error, Options};

/// Writing and checking an entry takes up to this much memory.
const BYTES_PER_ENTRY: u64 = 256;
/// The ticks for checking an entry.
const TICKS_PER_ENTRY: usize = 10;

/// z3 takes each marking of a list with each rule and each claim. For so many of these pairs, the list waits one
/// tick for a proof by clauses.
const PAIRS_PER_TICK: u64 = 16;

/// How many non-zero counters a list of configurations may have in all.
pub fn most_entries(options: &Options) -> usize {
    let fitting = options.memory_limit.unwrap_or(u64::MAX) / BYTES_PER_ENTRY;
    MOST_ENTRIES
        .get()
        .min(usize::try_from(fitting).unwrap_or(usize::MAX))
}

/// The engine of this module.
pub struct Explicit;

impl Engine for Explicit {
    fn applies(&self, problem: &Problem) -> Result<(), Error> {
        problem.net().map(drop)
    }

    /// Posts a derivation for each target on the way, and answers the other goals if the list ends.
    fn run(&self, problem: &Problem, ticker: &Ticker, results: &Results) -> Counted {
        let net = problem.net()?;
        let targets = Vec::from_iter(problem.targets());
        let slots = Vec::from_iter(targets.iter().map(|target| target.slot));
        let mut watch = Watch::of(net, targets.iter().map(|target| target.query));
        let is_set_wanted = problem.wanted_set().is_some();
        let branches = net.branches();
        let mut next_poll = 0;
        let mut next_turn = TURN.get();
        let visit = |markings: &mut Markings, number: usize, watch: &mut Watch| {
            // Once another engine has found unbounded counters, the set is known to be infinite.
            // Asking takes a lock that all engines share, so it is not done at every marking.
            if is_set_wanted && ticker.ticks() >= next_poll {
                next_poll = ticker.ticks() + POLL_INTERVAL;
                if results.any_failure(|failure| matches!(failure, Error::Unbounded(_))) {
                    return Err(Stop::Beaten);
                }
            }
            if ticker.ticks() > next_turn {
                watch.retire_answered(&slots, results)?;
                next_turn = ticker.ticks() + TURN.get();
            }
            while let Some(met) = watch.next_met() {
                let derivation =
                    if !branches && is_one_of_many(net, &targets[met], &targets, results) {
                        markings.node(number)?.derivation()
                    } else {
                        markings.derivation(number)?
                    };
                results.post(slots[met], Evidence::Derivation(derivation));
                watch.retire(met);
            }
            Ok(())
        };
        let Some(list) = List::of(net, &mut watch, problem.options, ticker, visit)? else {
            return Ok(());
        };
        if is_set_wanted {
            results.post(0, list.into_exact_set()?);
            return Ok(());
        }
        watch.retire_answered(&slots, results)?;
        let missed = Vec::from_iter(watch.open().map(|number| targets[number]));
        list.answer(problem.goals, &missed, watch.size(), results)
    }
}

/// All reachable configurations, but for those in passages.
struct List<'a> {
    net: &'a FlatNet<'a>,
    ticker: &'a Ticker<'a>,
    markings: Markings<'a>,
}

/// A configuration in a passage.
struct Halfway {
    /// The marking before.
    from: usize,
    /// The rule that leads into the passage.
    rule: usize,
}

impl<'a> List<'a> {
    /// `None` if there are too many. `visit` gets the number of each marking while `watch` is there.
    fn of(
        net: &'a FlatNet,
        watch: &mut Watch,
        options: &Options,
        ticker: &'a Ticker,
        mut visit: impl FnMut(&mut Markings, usize, &mut Watch) -> Counted,
    ) -> Counted<Option<Self>> {
        let most_entries = most_entries(options);
        let mut markings = Markings::new(net, ticker);
        let mut next = 0;
        while next < markings.listed.len() {
            if markings.entries > most_entries {
                return Ok(None);
            }
            markings.go_to(next, watch)?;
            visit(&mut markings, next, watch)?;
            markings.expand(next)?;
            next += 1;
        }
        Ok((!markings.has_gaps).then_some(List {
            net,
            ticker,
            markings,
        }))
    }

    /// Answers the open goals. Of the queries, those are `missed`, with so many `gates`.
    fn answer(
        mut self,
        goals: &[Goal],
        missed: &[Target],
        gates: usize,
        results: &Results,
    ) -> Counted {
        let model = self.net.model;
        let mut builder = Builder::new(model);
        let mut slots = Vec::new();
        let mut claims = Vec::new();
        for target in missed {
            slots.push(target.slot);
            claims.push(unreachable(target.text.clone()));
        }
        for (slot, goal) in goals.iter().enumerate() {
            let claim = match goal {
                Goal::Maximum(text, quantity) if results.was_open(slot)? => {
                    self.maximum(text, quantity, goals.len(), &mut builder)?
                }
                Goal::Finite if results.was_open(slot)? => Some(Claim::Finite { invariant: 0 }),
                _ => None,
            };
            slots.extend(claim.is_some().then_some(slot));
            claims.extend(claim);
        }
        if claims.is_empty() {
            return Ok(());
        }
        let per_marking = claims.len() + gates / 64;
        let ticks =
            TICKS_PER_ENTRY * self.markings.entries + per_marking * self.markings.listed.len();
        let markings = self.markings.listed.len();
        let pairs = markings.saturating_mul(model.rules().len() + claims.len());
        results.defer((pairs as u64 / PAIRS_PER_TICK).min(LONGEST_WAIT.get()));
        builder.certificate.claims = claims;
        self.write_invariant(&mut builder)?;
        drop(self);
        post_checked(model, builder.certificate, &slots, ticks as u64, results)
    }

    /// The claim about the largest value of `quantity`, unless its factors are huge. It is one of so many `goals`.
    fn maximum(
        &mut self,
        text: &Text,
        quantity: &Quantity,
        goals: usize,
        builder: &mut Builder,
    ) -> Counted<Option<Claim>> {
        let net = self.net;
        let Some(term) = Term::narrowed(&quantity.term, net.dimension()) else {
            return Ok(None);
        };
        self.ticker.tick(self.markings.entries as u64 / 8)?;
        let markings = self.markings.listed.iter().enumerate();
        let best = markings
            .filter(|(_, marking)| speaks_of(net.model, quantity.state, net.state(marking)))
            .max_by_key(|&(number, marking)| (term.at(marking), Reverse(number)));
        let Some((number, marking)) = best else {
            let state = whole_state(net.model, quantity.state);
            return Ok(Some(unreachable(show_query(net.model, &state))));
        };
        let value = term.at(marking).into();
        let derivation = if goals > FEW_TARGETS.get() && !net.branches() {
            self.markings.node(number)?.derivation()
        } else {
            self.markings.derivation(number)?
        };
        Ok(Some(Claim::Maximum {
            quantity: text.clone(),
            value,
            fact: derivation.write(builder),
            invariant: 0,
            cases: Vec::new(),
        }))
    }

    /// Adds the invariant: the markings in order, and then the configurations in passages, which it returns.
    fn write_invariant(&mut self, builder: &mut Builder) -> Counted<Vec<Halfway>> {
        let net = self.net;
        let periods = builder.period_set([]);
        let point = |state: usize, marking: &[Entry]| Region {
            state,
            base: net.counters(marking),
            periods,
        };
        self.ticker.tick(self.markings.entries as u64 / 4)?;
        let markings = self.markings.listed.iter();
        let mut sets = Vec::from_iter(markings.map(|marking| point(net.state(marking), marking)));
        let mut halfway = Vec::new();
        let mut no_targets = Watch::of(net, []);
        let to_visit = if net.passages.is_empty() {
            0
        } else {
            sets.len()
        };
        for from in 0..to_visit {
            self.markings.go_to(from, &mut no_targets)?;
            for transition in self.markings.enabled()? {
                let transition = &net.transitions[transition];
                if transition.second_rule.is_some() {
                    let rule = transition.rule;
                    let left = sum(&self.markings.current, &negated(&transition.guard));
                    sets.push(point(net.model.rules()[rule].output, &left));
                    halfway.push(Halfway { from, rule });
                }
            }
        }
        let cases = Vec::new();
        builder.certificate.invariants = vec![Invariant::Sets { sets, cases }];
        Ok(halfway)
    }

    /// The claim that the list is the reachable set, with a step for each configuration.
    fn into_exact_set(mut self) -> Counted<Evidence> {
        let mut builder = Builder::new(self.net.model);
        let halfway = self.write_invariant(&mut builder)?;
        let mut apply = |rule: usize, inputs: Vec<usize>| {
            let offset = Vector::default();
            builder.step(Step::Apply {
                rule,
                inputs,
                offset,
            })
        };
        let mut facts: Vec<usize> = Vec::new();
        for arrival in &self.markings.arrivals {
            self.ticker.tick(4)?;
            let transition = &self.net.transitions[arrival.transition];
            let inputs = arrival.inputs.iter().map(|&input| facts[input]);
            let first = apply(transition.rule, inputs.collect());
            let last = transition.second_rule.map(|rule| apply(rule, vec![first]));
            facts.push(last.unwrap_or(first));
        }
        for Halfway { from, rule } in halfway {
            facts.push(apply(rule, vec![facts[from]]));
        }
        let invariant = 0;
        let claim = Claim::ExactSet { invariant, facts };
        Ok(Evidence::claim(claim, &builder.certificate.into()))
    }
}

fn unreachable(query: Text) -> Claim {
    Claim::Unreachable {
        query,
        invariant: 0,
        cases: Vec::new(),
    }
}
