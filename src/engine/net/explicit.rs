//! Listing all reachable configurations. If there are few enough, the list answers every question.

use std::cmp::Reverse;

use bvass_certificate::{Certificate, Claim, Invariant, Quantity, Region, Step, Text, Vector};

use super::markings::Markings;
use super::watch::Watch;
use super::{post_checked, retire_answered};
use crate::engine::{Board, Evidence};
use crate::model::goal::{Goal, Target, in_scope, targets, whole_state};
use crate::proof::builder::Builder;
use crate::ticks::{Counted, STRIDE, Stop, Ticker};
use crate::transform::flat::{Entry, FlatNet, Term, negated, sum};
use crate::{Error, Options, scheduler};

/// The listing ends once its certificate would have this many entries, and come near the limit on files.
const MOST_ENTRIES: usize = 16_000_000;
/// Or sooner, since writing and checking an entry takes up to this much memory.
const BYTES_PER_ENTRY: u64 = 256;
/// The ticks for checking an entry.
const TICKS_PER_ENTRY: usize = 10;
/// Ticks between two looks at what the other searches have answered.
const TURN: u64 = 500_000;

/// Posts a derivation for each target on the way, and answers the other goals if the list ends.
pub fn search(net: &FlatNet, goals: &[Goal], ticker: &Ticker, board: &Board) -> Counted {
    let targets = Vec::from_iter(targets(goals));
    let slots = Vec::from_iter(targets.iter().map(|target| target.slot));
    let mut watch = Watch::of(net, targets.iter().map(|target| target.query));
    let mut next_turn = TURN;
    let visit = |markings: &Markings, number: usize, watch: &mut Watch| {
        if ticker.ticks() > next_turn {
            retire_answered(watch, &slots, board)?;
            next_turn = ticker.ticks() + TURN;
        }
        while let Some(met) = watch.next_met() {
            let derivation = markings.derivation(number)?;
            board.post(slots[met], Evidence::Derivation(derivation));
            watch.retire(met);
        }
        Ok(())
    };
    let options = board.budget().options;
    let Some(list) = List::of(net, &mut watch, options, ticker, visit)? else {
        return Ok(());
    };
    retire_answered(&mut watch, &slots, board)?;
    let missed = Vec::from_iter(watch.open().map(|number| targets[number]));
    list.answer(goals, &missed, watch.size(), board)
}

/// Posts a certificate that claims the exact set, if the list ends. It stops once the first lane has found unbounded counters.
pub fn exact_set(net: &FlatNet, ticker: &Ticker, board: &scheduler::Board<Certificate>) -> Counted {
    let mut next_look = 0;
    let visit = |_: &Markings, _: usize, _: &mut Watch| {
        if ticker.ticks() >= next_look {
            next_look = ticker.ticks() + STRIDE;
            if let Some(Error::Unbounded(_)) = board.first_failure() {
                return Err(Stop::Beaten);
            }
        }
        Ok(())
    };
    let options = board.budget().options;
    if let Some(list) = List::of(net, &mut Watch::of(net, []), options, ticker, visit)? {
        board.post(0, list.into_exact_set()?);
    }
    Ok(())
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
        mut visit: impl FnMut(&Markings, usize, &mut Watch) -> Counted,
    ) -> Counted<Option<Self>> {
        let fitting = options.memory_limit.unwrap_or(u64::MAX) / BYTES_PER_ENTRY;
        let most_entries = MOST_ENTRIES.min(usize::try_from(fitting).unwrap_or(usize::MAX));
        let mut markings = Markings::new(net, ticker);
        let mut next = 0;
        while next < markings.listed.len() {
            if markings.entries > most_entries {
                return Ok(None);
            }
            markings.go_to(next, watch)?;
            visit(&markings, next, watch)?;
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
    fn answer(mut self, goals: &[Goal], missed: &[Target], gates: usize, board: &Board) -> Counted {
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
                Goal::Maximum(text, quantity) if board.was_open(slot)? => {
                    self.maximum(text, quantity, &mut builder)?
                }
                Goal::Finite if board.was_open(slot)? => Some(Claim::Finite { invariant: 0 }),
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
        builder.certificate.claims = claims;
        self.write_invariant(&mut builder)?;
        drop(self);
        post_checked(model, builder.certificate, &slots, ticks as u64, board)
    }

    /// The claim about the largest value of `quantity`, unless its factors are huge.
    fn maximum(
        &self,
        text: &Text,
        quantity: &Quantity,
        builder: &mut Builder,
    ) -> Counted<Option<Claim>> {
        let net = self.net;
        let Some(term) = Term::narrowed(&quantity.term, net.dimension()) else {
            return Ok(None);
        };
        self.ticker.tick(self.markings.entries as u64 / 8)?;
        let markings = self.markings.listed.iter().enumerate();
        let best = markings
            .filter(|(_, marking)| in_scope(quantity.state, net.state(marking)))
            .max_by_key(|&(number, marking)| (term.at(marking), Reverse(number)));
        let Some((number, marking)) = best else {
            return Ok(Some(unreachable(whole_state(net.model, quantity.state))));
        };
        Ok(Some(Claim::Maximum {
            quantity: text.clone(),
            value: term.at(marking).into(),
            fact: self.markings.derivation(number)?.write(builder),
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

    /// The certificate that claims the list, with a step for each configuration.
    fn into_exact_set(mut self) -> Counted<Certificate> {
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
        builder.certificate.claims = vec![Claim::ExactSet { invariant, facts }];
        Ok(builder.certificate)
    }
}

fn unreachable(query: Text) -> Claim {
    Claim::Unreachable {
        query,
        invariant: 0,
        cases: Vec::new(),
    }
}
