//! A derivation from the counts of its rules, at a cost that follows their digits.
//!
//! Trees are built from the leaves up, many equal ones at a time, and a cycle of rules becomes a loop. The rules
//! that are left stay *connected*: from the output of each, they lead to the root. Without guards that is enough for
//! them to make a tree (Esparza, 1997), so the greedy order cannot get stuck. With guards it may.

use std::collections::{BTreeMap, VecDeque};

use bvass_certificate::{BigInt, Model, Rule};
use num_traits::{One, Signed, Zero};
use rustc_hash::FxHashMap;

use super::{Derivation, Draft, Move};
use crate::model::evaluate::is_natural;
use crate::model::system::{choices, states_below};
use crate::proof::runs::Run;
use crate::ticks::{Counted, Ticker};
use crate::tuning::derivation::MOST_ASSEMBLY_PASSES;

/// How often each rule is used. No count is 0.
pub type RuleCounts = BTreeMap<usize, BigInt>;

/// A derivation of `root` with these `counts`, which solve the state equation and are connected.
pub fn assemble(
    model: &Model,
    root: usize,
    counts: RuleCounts,
    ticker: &Ticker,
) -> Counted<Option<Derivation>> {
    let mut assembly = Assembly {
        model,
        root,
        ticker,
        draft: Draft::new(model),
        left: counts,
        stock: BTreeMap::new(),
    };
    // A pass gets at least one level higher, so a tall tree needs no more of them than it has rules.
    for _ in 0..assembly.left.len() + MOST_ASSEMBLY_PASSES.get() {
        let mut has_moved = false;
        for state in Vec::from_iter(assembly.stock.keys().copied()) {
            has_moved |= assembly.make_loop(state)?;
        }
        for rule in Vec::from_iter(assembly.left.keys().copied()) {
            has_moved |= assembly.apply(rule)?;
        }
        if assembly.left.is_empty() {
            let whole = assembly.lines_in(root).next();
            return Ok(whole.map(|line| assembly.draft.finish(line)));
        }
        if !has_moved {
            break;
        }
    }
    Ok(None)
}

struct Assembly<'a> {
    model: &'a Model,
    root: usize,
    ticker: &'a Ticker<'a>,
    draft: Draft<'a>,
    left: RuleCounts,
    /// For each state, how many copies there are of each line that no rule has taken yet.
    stock: BTreeMap<usize, BTreeMap<usize, BigInt>>,
}

impl Assembly<'_> {
    fn lines_in(&self, state: usize) -> impl Iterator<Item = usize> + use<'_> {
        self.stock
            .get(&state)
            .into_iter()
            .flat_map(|lines| lines.keys().copied())
    }

    fn copies(&self, line: usize) -> &BigInt {
        &self.stock[&self.draft.lines[line].state][&line]
    }

    /// Adds `change` copies of `line`.
    fn restock(&mut self, line: usize, change: BigInt) {
        let lines = self.stock.entry(self.draft.lines[line].state).or_default();
        *lines.entry(line).or_default() += change;
        lines.retain(|_, copies| !copies.is_zero());
    }

    fn spend(&mut self, rule: usize, times: &BigInt) {
        let left = self.left.remove(&rule).unwrap_or_default() - times;
        if left.is_positive() {
            self.left.insert(rule, left);
        }
    }

    /// How often all of `lines` can be taken from the stock, if one copy of `kept` stays there.
    fn supply(&self, lines: &[usize], kept: Option<usize>) -> Option<BigInt> {
        let rounds = |&line: &usize| {
            let uses = lines.iter().filter(|&&other| other == line).count();
            (self.copies(line) - usize::from(kept == Some(line))) / uses
        };
        lines.iter().map(rounds).min()
    }

    /// Whether the other rules that are left are still connected without `rule`.
    fn can_do_without(&self, rule: usize) -> Counted<bool> {
        if self.model.rules()[rule].inputs.is_empty() {
            return Ok(true);
        }
        self.ticker.tick(2 * self.left.len() as u64)?;
        let numbers = self.left.keys().filter(|&&other| other != rule);
        let mut others = numbers.map(|&other| &self.model.rules()[other]);
        let below = states_below([self.root], others.clone());
        Ok(others.all(|other| below.contains(&other.output)))
    }

    /// Applies `rule` to the inputs that allow it most often, and says whether there were any.
    fn apply(&mut self, rule: usize) -> Counted<bool> {
        let left = &self.left[&rule];
        let states = self.model.rules()[rule].inputs.iter();
        let lists = Vec::from_iter(states.map(|&state| Vec::from_iter(self.lines_in(state))));
        let mut best: Option<(BigInt, Vec<usize>)> = None;
        self.ticker.tick(2)?;
        choices(&Vec::from_iter(lists.iter().map(Vec::as_slice)), |inputs| {
            let times = self
                .supply(inputs, None)
                .unwrap_or(left.clone())
                .min(left.clone());
            let is_better = times > best.as_ref().map_or(BigInt::ZERO, |(most, _)| most.clone());
            if is_better && is_natural(&self.draft.sum(rule, inputs)) {
                best = Some((times, inputs.to_vec()));
            }
            self.ticker.tick(8)
        })?;
        let Some((mut times, inputs)) = best else {
            return Ok(false);
        };
        if times == *left && !self.can_do_without(rule)? {
            times -= 1;
        }
        if times.is_zero() {
            return Ok(false);
        }
        for &input in &inputs {
            self.restock(input, -&times);
        }
        self.spend(rule, &times);
        let line = self.draft.apply(rule, inputs);
        self.restock(line, times);
        Ok(true)
    }

    /// Repeats a cycle on one tree of `state`, and says whether there was one. Each rule keeps a last use.
    fn make_loop(&mut self, state: usize) -> Counted<bool> {
        let Some(body) = self.cycle(state)? else {
            return Ok(false);
        };
        let others = Vec::from_iter(body.iter().flat_map(|next| next.others.iter().copied()));
        let round = Run::of(
            body.iter()
                .map(|next| self.draft.sum(next.rule, &next.others)),
        );
        let rounds_from = |from: usize| {
            let by_rules = body.iter().map(|next| &self.left[&next.rule] - 1);
            let by_guard = round.most_rounds(&self.draft.lines[from].counters);
            let times = by_rules
                .chain(self.supply(&others, Some(from)))
                .chain(by_guard)
                .min()?;
            Some((times, from))
        };
        let longest = self.lines_in(state).filter_map(rounds_from).max();
        let Some((times, from)) = longest.filter(|(times, _)| *times > BigInt::one()) else {
            return Ok(false);
        };
        for next in &body {
            self.spend(next.rule, &times);
        }
        for other in others {
            self.restock(other, -&times);
        }
        self.restock(from, BigInt::NEG_ONE);
        let line = self.draft.prolong(from, body, times);
        self.restock(line, BigInt::ONE);
        Ok(true)
    }

    /// A shortest cycle through `start`, of rules and other inputs that are plentiful.
    fn cycle(&self, start: usize) -> Counted<Option<Vec<Move>>> {
        if self.lines_in(start).next().is_none() {
            return Ok(None);
        }
        // A loop has at least two rounds, and leaves one use of each rule.
        let is_plenty = |count: &BigInt| *count > BigInt::from(2);
        let most_plentiful = |&state: &usize| {
            let line = self.lines_in(state).max_by_key(|&line| self.copies(line));
            line.filter(|&line| is_plenty(self.copies(line)))
        };
        let mut arrivals: FxHashMap<usize, (usize, Move)> = FxHashMap::default();
        let mut pending = VecDeque::from([start]);
        while let Some(state) = pending
            .pop_front()
            .filter(|_| !arrivals.contains_key(&start))
        {
            self.ticker.tick(1 + self.left.len() as u64 / 4)?;
            for (&rule, _) in self.left.iter().filter(|(_, left)| is_plenty(left)) {
                let Rule { inputs, output, .. } = &self.model.rules()[rule];
                let Some(open) = inputs.iter().position(|&input| input == state) else {
                    continue;
                };
                let beside = inputs[..open].iter().chain(&inputs[open + 1..]);
                if !arrivals.contains_key(output)
                    && let Some(others) = beside.map(most_plentiful).collect()
                {
                    arrivals.insert(*output, (state, Move { rule, open, others }));
                    pending.push_back(*output);
                }
            }
        }
        let mut body = Vec::new();
        let mut state = start;
        while let Some((before, arrival)) = arrivals.remove(&state) {
            body.push(arrival);
            state = before;
        }
        body.reverse();
        Ok((!body.is_empty()).then_some(body))
    }
}
