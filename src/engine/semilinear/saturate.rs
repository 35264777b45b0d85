//! Saturation on linear sets, in rounds with a fixed list of pumps.
//!
//! A tree is dropped if a known set has all of its set. Otherwise, if it has a subtree in its own state and the
//! context between them is no sum of its periods, that is a new pump for the next round, and it is dropped too.
//! So a tree that stays has more periods than each such subtree. Its periods depend only on its states, so its
//! height has a bound that holds in all rounds. Hence each round ends, and there are finitely many pumps to learn.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::hash_map::Entry;

use bvass_certificate::{BigInt, Case, Invariant, Model, Reason, Region, Step, Vector};
use rustc_hash::{FxHashMap, FxHashSet};

use super::monoids::Monoids;
use crate::Error;
use crate::model::system::{Component, Inputs, Use, Uses, choices, choices_with, uses};
use crate::proof::builder::Builder;
use crate::proof::derivation::{Move, write_moves};
use crate::proof::images::images;
use crate::ticks::{Counted, Ticker};

/// A rule applied to earlier trees, and the set that it stands for.
struct Tree {
    set: Region,
    rule: usize,
    inputs: Inputs,
}

/// A context that leads from a state back to it.
struct Pump {
    period: usize,
    /// The step of its run.
    run: usize,
}

/// Where a subtree is an input.
#[derive(Clone, Copy)]
struct Link {
    /// The tree above it. `None` for the top tree, which has no number yet.
    parent: Option<usize>,
    position: usize,
}

/// The sets that wait for their turn. The lowest come first, so that the pumps are short.
#[derive(Default)]
struct Queue {
    lowest: BinaryHeap<Reverse<(BigInt, usize)>>,
    trees: Vec<Option<Tree>>,
    seen: FxHashSet<Region>,
}

pub struct Saturation<'a> {
    model: &'a Model,
    ticker: &'a Ticker<'a>,
    uses: Uses,
    monoids: Monoids<'a>,
    /// Those that have stayed, in any round.
    trees: Vec<Tree>,
    /// For each of those, the step that proves its set reachable.
    steps: Vec<usize>,
    /// For each state, the trees of the latest round whose sets are in no other.
    maximal: Vec<Vec<usize>>,
    /// For each state, those of this round.
    pumps: Vec<Vec<Pump>>,
}

impl<'a> Saturation<'a> {
    pub fn new(model: &'a Model, ticker: &'a Ticker) -> Counted<Self> {
        let states = model.states().len();
        ticker.tick(8 * model.rules().len() as u64)?;
        Ok(Saturation {
            model,
            ticker,
            uses: uses(states, model.rules().iter().map(|rule| &rule.inputs[..])),
            monoids: Monoids::new(ticker),
            trees: Vec::new(),
            steps: Vec::new(),
            maximal: vec![Vec::new(); states],
            pumps: (0..states).map(|_| Vec::new()).collect(),
        })
    }

    /// Finds the sets of `component`. Those of the components below it are known.
    pub fn saturate(&mut self, component: &Component) -> Counted {
        loop {
            let learned = self.round(component)?;
            if learned.is_empty() {
                return Ok(());
            }
            for (state, pump) in learned {
                self.pumps[state].push(pump);
            }
        }
    }

    /// Builds the trees of `component` afresh. Returns the new pumps, with their states.
    ///
    /// Once it has a new pump, it stops at twice the ticks that this took. The next round needs fewer trees anyway.
    fn round(&mut self, component: &Component) -> Counted<Vec<(usize, Pump)>> {
        for &state in &component.states {
            self.maximal[state].clear();
        }
        let mut queue = Queue::default();
        for &rule in &component.rules {
            let states = self.model.rules()[rule].inputs.iter();
            let lists = Vec::from_iter(states.map(|&state| self.maximal[state].clone()));
            let lists = Vec::from_iter(lists.iter().map(Vec::as_slice));
            choices(&lists, |inputs| self.offer(rule, inputs, &mut queue))?;
        }
        let first_tree = self.trees.len();
        let start = self.ticker.ticks();
        let mut end = u64::MAX;
        let mut learned = Vec::new();
        while let Some(Reverse((_, number))) =
            queue.lowest.pop().filter(|_| self.ticker.ticks() < end)
        {
            let tree = queue.trees[number].take().expect("a tree is queued once");
            if self.container(&tree.set)?.is_some() {
                continue;
            }
            if let Some(pump) = self.new_pump(&tree, first_tree)? {
                end = end.min(2 * self.ticker.ticks() - start);
                learned.push((tree.set.state, pump));
                continue;
            }
            let newest = self.keep(tree)?;
            self.expand(newest, component, &mut queue)?;
        }
        Ok(learned)
    }

    /// Queues `rule` on `inputs`.
    fn offer(&mut self, rule: usize, inputs: &[usize], queue: &mut Queue) -> Counted {
        let state = self.model.rules()[rule].output;
        let mut base = self.model.rules()[rule].displacement.clone();
        let mut periods = Vec::from_iter(self.pumps[state].iter().map(|pump| pump.period));
        for set in inputs.iter().map(|&input| &self.trees[input].set) {
            base = base.plus(&set.base);
            periods.extend(self.monoids.periods(set.periods));
        }
        self.ticker.tick(16 + periods.len() as u64 / 2)?;
        let periods = self.monoids.builder.period_set(periods);
        let periods = self.monoids.generators(periods)?;
        let set = Region {
            state,
            base,
            periods,
        };
        if queue.seen.insert(set.clone()) {
            let size = set.base.entries().iter().map(|(_, value)| value).sum();
            queue.lowest.push(Reverse((size, queue.trees.len())));
            queue.trees.push(Some(Tree {
                set,
                rule,
                inputs: inputs.into(),
            }));
        }
        Ok(())
    }

    /// Queues all that the rules of `component` make with the tree `newest`.
    fn expand(&mut self, newest: usize, component: &Component, queue: &mut Queue) -> Counted {
        for Use { rule, position } in self.uses[self.trees[newest].set.state].clone() {
            if component.rules.binary_search(&rule).is_err() {
                continue;
            }
            let states = &self.model.rules()[rule].inputs;
            let known = FxHashMap::from_iter(
                states
                    .iter()
                    .map(|&state| (state, self.maximal[state].clone())),
            );
            let offer = |inputs: &[usize]| self.offer(rule, inputs, queue);
            choices_with(states, position, newest, |state| &known[&state], offer)?;
        }
        Ok(())
    }

    /// The position among its state's trees of one whose set has all of `set`, and the offset there.
    fn container(&mut self, set: &Region) -> Counted<Option<(usize, Vector)>> {
        for (position, &tree) in self.maximal[set.state].iter().enumerate() {
            if let Some(offset) = self.monoids.offset(&self.trees[tree].set, set)? {
                return Ok(Some((position, offset)));
            }
        }
        Ok(None)
    }

    /// The context between `top` and a subtree in its state, if that is no sum of its periods.
    /// Trees before `first_tree` are of lower components.
    fn new_pump(&mut self, top: &Tree, first_tree: usize) -> Counted<Option<Pump>> {
        let mut links = FxHashMap::<usize, Link>::default();
        let mut pending = vec![None];
        while let Some(parent) = pending.pop() {
            let inputs = &parent.map_or(top, |parent| &self.trees[parent]).inputs;
            for (position, &tree) in inputs.iter().enumerate() {
                self.ticker.tick(2)?;
                let Entry::Vacant(entry) = links.entry(tree) else {
                    continue;
                };
                if tree < first_tree {
                    continue;
                }
                entry.insert(Link { parent, position });
                pending.push(Some(tree));
                let below = &self.trees[tree].set;
                if below.state != top.set.state {
                    continue;
                }
                let gain = top.set.base.plus_times(&BigInt::NEG_ONE, &below.base);
                if self
                    .monoids
                    .combination(top.set.periods, gain.clone())?
                    .is_some()
                {
                    continue;
                }
                let above = |link: &Link| Some(links[&link.parent?]);
                let path = std::iter::successors(Some(links[&tree]), above);
                let as_move = |Link { parent, position }: Link| {
                    let Tree { rule, inputs, .. } =
                        parent.map_or(top, |parent| &self.trees[parent]);
                    Move::through(*rule, inputs, position)
                };
                let builder = &mut self.monoids.builder;
                return Ok(Some(Pump {
                    run: write_moves(builder, &Vec::from_iter(path.map(as_move)), &self.steps),
                    period: builder.period(gain),
                }));
            }
        }
        Ok(None)
    }

    /// Adds `tree` with its steps, and retires the trees whose sets are in its own. Returns its number.
    fn keep(&mut self, tree: Tree) -> Counted<usize> {
        let state = tree.set.state;
        let mut others = Vec::new();
        for other in std::mem::take(&mut self.maximal[state]) {
            if self
                .monoids
                .offset(&tree.set, &self.trees[other].set)?
                .is_none()
            {
                others.push(other);
            }
        }
        others.push(self.trees.len());
        self.maximal[state] = others;

        let offset = Vector::default;
        let generators = self.monoids.periods(tree.set.periods).to_vec();
        let builder = &mut self.monoids.builder;
        let mut set = builder.step(Step::Apply {
            rule: tree.rule,
            inputs: tree.inputs.iter().map(|&input| self.steps[input]).collect(),
            offset: offset(),
        });
        for &Pump { period, run } in &self.pumps[state] {
            if generators.contains(&period) {
                set = builder.step(Step::Pump {
                    set,
                    run,
                    offset: offset(),
                    period,
                });
            }
        }
        let periods = tree.set.periods;
        self.steps.push(builder.step(Step::Subset {
            set,
            offset: offset(),
            periods,
        }));
        self.trees.push(tree);
        Ok(self.trees.len() - 1)
    }

    /// A builder whose invariant is all the sets, and the step that proves each reachable.
    pub fn close(mut self) -> Counted<(Builder, Vec<usize>)> {
        let mut sets = Vec::new();
        let mut facts = Vec::new();
        let mut by_state = Vec::new();
        for trees in &self.maximal {
            by_state.push(Vec::from_iter(sets.len()..sets.len() + trees.len()));
            sets.extend(trees.iter().map(|&tree| self.trees[tree].set.clone()));
            facts.extend(trees.iter().map(|&tree| self.steps[tree]));
        }
        let mut safe = FxHashSet::from_iter(sets.iter().cloned());
        let mut cases = Vec::new();
        for rule in self.model.rules() {
            for region in images(
                rule,
                &sets,
                &by_state,
                &mut self.monoids.builder,
                self.ticker,
            )? {
                if safe.insert(region.clone()) {
                    let escapes =
                        || Error::Internal("the saturated sets are not closed".to_owned());
                    let (position, offset) = self.container(&region)?.ok_or_else(escapes)?;
                    let of = by_state[region.state][position];
                    cases.push(Case {
                        region,
                        reason: Reason::Inside { of, offset },
                    });
                }
            }
        }
        let mut builder = self.monoids.builder;
        builder
            .certificate
            .invariants
            .push(Invariant::Sets { sets, cases });
        Ok((builder, facts))
    }
}
