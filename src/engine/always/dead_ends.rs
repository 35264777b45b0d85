//! Walks to a *dead end*: a configuration from which a query is no longer reachable.
//!
//! A long walk ends in a bottom component. A deadlock is one, and the walks are guided towards it.
//! At any other end, the suspects are the aims that an empty siphon rules out, or else those that the walk has long not met.

use bvass_certificate::{Formula, Query};
use num_traits::Signed;
use rustc_hash::FxHashSet;

use super::Configuration;
use super::search::{Search, one_of_each_conjunction};
use crate::Error;
use crate::engine::net::{Guide, Walker, Watch, grafted, shorten};
use crate::engine::{Delegate, Engine, Problem, Results};
use crate::model::goal::Aim;
use crate::ticks::{Counted, Ticker};
use crate::transform::flat::firings::derivation;
use crate::transform::flat::{Entry, FlatNet, markable_from};

/// The engine of this module.
pub struct DeadEnds(pub Delegate);

impl Engine for DeadEnds {
    fn applies(&self, problem: &Problem) -> Result<(), Error> {
        problem.require_aims()?;
        problem.net().map(drop)
    }

    fn run(&self, problem: &Problem, ticker: &Ticker, results: &Results) -> Counted {
        let net = &*grafted(problem.net()?, ticker)?;
        if net.initial.is_empty() {
            return Ok(());
        }
        let search = Search::new(problem, self.0, ticker, results);
        let deadlocks = deadlocks(&search);
        let mut hunt = Hunt {
            net,
            guide: Guide::new(Walker::new(net, Watch::of(net, &deadlocks))),
            rng: fastrand::Rng::with_seed(0),
            seen_deadlocks: FxHashSet::default(),
            allowance: search.first_allowance(),
            search,
        };
        while hunt.search.has_open_aims()? {
            hunt.round()?;
            hunt.allowance = hunt.allowance.saturating_add(hunt.allowance / 2);
        }
        Ok(())
    }
}

/// `deadlock` in each state that an aim names, where that has a meaning.
fn deadlocks(search: &Search) -> Vec<Query> {
    let model = search.model;
    let mut states = Vec::from_iter(search.open.iter().filter_map(|aim| aim.query.state));
    states.sort_unstable();
    states.dedup();
    let deadlock = |state| {
        let text = format!("{}: deadlock()", model.show_state(state));
        Query::parse(&text, model, &search.options.limits).ok()
    };
    states.into_iter().filter_map(deadlock).collect()
}

/// Where a walk has ended, and the aims that may be out of reach from there.
struct Lead<'a> {
    trace: Vec<usize>,
    end: Configuration,
    suspects: Vec<Aim<'a>>,
}

/// The state of the engine between rounds.
struct Hunt<'a> {
    search: Search<'a>,
    net: &'a FlatNet<'a>,
    guide: Guide<'a>,
    rng: fastrand::Rng,
    /// The deadlocks that have been followed up.
    seen_deadlocks: FxHashSet<Configuration>,
    /// The ticks for the walks of one round, and for the queries after them.
    allowance: u64,
}

impl<'a> Hunt<'a> {
    /// Walks for one allowance, and then follows up the best lead. A deadlock is followed up at once.
    fn round(&mut self) -> Counted {
        let ticker = self.search.ticker;
        let until = ticker.ticks().saturating_add(self.allowance);
        let mut next_siphon = ticker.ticks();
        let mut by_siphon = None;
        let mut longest = Vec::new();
        while ticker.ticks() < until && !self.search.open.is_empty() {
            let plan = self.guide.any_plan();
            self.guide.walk(plan, ticker, |_, _| Ok(()))?;
            let walker = &self.guide.walker;
            if walker.enabled.is_empty() {
                self.follow_deadlock()?;
                continue;
            }
            if walker.trace.len() >= longest.len() {
                longest.clone_from(&walker.trace);
            }
            if by_siphon.is_none() && ticker.ticks() >= next_siphon {
                let before = ticker.ticks();
                by_siphon = self.lead_by_siphon()?;
                // The search for siphons gets a third of the ticks at most.
                next_siphon = ticker.ticks() + 2 * (ticker.ticks() - before);
            }
        }
        match by_siphon {
            Some(lead) => self.follow(lead),
            None if longest.is_empty() => Ok(()),
            None => {
                let lead = self.lead_by_absence(longest)?;
                self.follow(lead)
            }
        }
    }

    /// Asks about the aims that the deadlock at the end of the latest walk does not meet, unless it has been seen.
    fn follow_deadlock(&mut self) -> Counted {
        let end = self.configuration(&self.guide.walker)?;
        if self.seen_deadlocks.contains(&end) {
            return Ok(());
        }
        let suspects = self.search.unmet_at(&end)?;
        if suspects.is_empty() {
            return Ok(());
        }
        self.seen_deadlocks.insert(end.clone());
        let trace = self.guide.walker.trace.clone();
        self.follow(Lead {
            trace,
            end,
            suspects,
        })
    }

    /// The end of the latest walk, if places that stay empty from there rule out an aim.
    fn lead_by_siphon(&self) -> Counted<Option<Lead<'a>>> {
        let net = self.net;
        let walker = &self.guide.walker;
        let transitions = Vec::from_iter(
            net.transitions
                .iter()
                .filter(|transition| transition.inputs == 1),
        );
        let marked = (0..net.places.len()).filter(|&place| walker.marking[place] > 0);
        let is_markable = markable_from(net.places.len(), &transitions, marked);
        let arcs: usize = transitions
            .iter()
            .map(|transition| transition.guard.len() + transition.postset.len())
            .sum();
        let nodes: usize = self
            .search
            .open
            .iter()
            .map(|aim| aim.query.formula.nodes().len())
            .sum();
        self.search.ticker.tick((arcs + nodes) as u64 / 2)?;
        let is_ruled_out = |aim: &Aim| {
            let is_state_lost = aim
                .query
                .state
                .is_some_and(|state| !is_markable[net.place_of(state)]);
            is_state_lost
                || is_false_without_tokens(&aim.query.formula, &is_markable[..net.dimension()])
        };
        let suspects = Vec::from_iter(self.search.open.iter().copied().filter(is_ruled_out));
        if suspects.is_empty() {
            return Ok(None);
        }
        Ok(Some(Lead {
            trace: walker.trace.clone(),
            end: self.configuration(walker)?,
            suspects,
        }))
    }

    /// The end of `trace`, with the aims that its second half does not meet.
    fn lead_by_absence(&self, trace: Vec<usize>) -> Counted<Lead<'a>> {
        let open = &self.search.open;
        let mut walker = Walker::new(
            self.net,
            Watch::of(self.net, open.iter().map(|aim| aim.query)),
        );
        walker.start(trace[0]);
        let (first_half, second_half) = trace[1..].split_at((trace.len() - 1) / 2);
        first_half
            .iter()
            .for_each(|&transition| walker.fire(transition));
        let mut is_met = vec![false; open.len()];
        for target in walker.watch.open() {
            is_met[target] = walker.watch.holds(target);
        }
        for &transition in second_half {
            walker.fire(transition);
            while let Some(target) = walker.watch.next_met() {
                is_met[target] = true;
            }
        }
        self.search
            .ticker
            .tick((walker.watch.size() + walker.looks / 4) as u64)?;
        let unmet = open.iter().zip(is_met).filter(|(_, is_met)| !is_met);
        Ok(Lead {
            end: self.configuration(&walker)?,
            suspects: unmet.map(|(aim, _)| *aim).collect(),
            trace,
        })
    }

    /// Asks about one suspect of each conjunction, which is drawn at random.
    fn follow(&mut self, mut lead: Lead<'a>) -> Counted {
        lead.suspects.retain(|&aim| self.search.is_open(aim));
        for conjunction in lead
            .suspects
            .chunk_by_mut(|a, b| a.conjunction == b.conjunction)
        {
            self.rng.shuffle(conjunction);
        }
        let Hunt { net, allowance, .. } = *self;
        let ticker = self.search.ticker;
        let derive = || {
            let end = Query::configuration(net.model, lead.end.state, &lead.end.counters);
            derivation(net, &shorten(net, &end, &lead.trace, ticker)?, ticker)
        };
        let suspects = one_of_each_conjunction(lead.suspects);
        self.search
            .try_dead_end(&lead.end, &suspects, allowance, derive)
    }

    /// Where `walker` stands.
    fn configuration(&self, walker: &Walker) -> Counted<Configuration> {
        self.search
            .ticker
            .tick(1 + walker.marking.len() as u64 / 8)?;
        let marked = walker
            .marking
            .iter()
            .enumerate()
            .filter(|(_, tokens)| **tokens != 0);
        let marking = Vec::from_iter(marked.map(|(place, &value)| Entry { place, value }));
        Ok(Configuration {
            state: self.net.state(&marking),
            counters: self.net.counters(&marking),
        })
    }
}

/// Whether three-valued logic makes `formula` false wherever only the counters that are `markable` are not 0.
fn is_false_without_tokens(formula: &Formula, markable: &[bool]) -> bool {
    let mut atoms = Vec::new();
    for atom in formula.atoms() {
        // A variable past the counters is a remainder, and natural too.
        let entries = atom.coefficients.entries().iter();
        let mut factors = entries.filter(|(variable, _)| markable.get(*variable) != Some(&false));
        let is_negative = atom.constant.is_negative();
        // If every factor has the sign of the constant, no token can change the atom's truth.
        let is_fixed = factors.all(|(_, factor)| factor.is_negative() == is_negative);
        atoms.push(is_fixed.then_some(!is_negative));
    }
    formula.truth(&atoms) == Some(false)
}
