//! The Karp-Miller graph of a branching system, which tells exactly which counters are unbounded.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use bvass_certificate::{BigInt, Model, Vector};
use indexmap::IndexSet;
use num_traits::Signed;
use rustc_hash::FxBuildHasher;

use crate::model::system::{Inputs, Use, choices_with, uses};
use crate::ticks::{Counted, Ticker};
use crate::tuning::fold::{NAMING_TICKS, NEAR_ANCESTORS};

/// A configuration in which the counters of one set are as large as one likes, and left out of `counters`.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Label {
    pub state: usize,
    /// The number of that set in the graph.
    unbounded: usize,
    pub counters: Vector,
}

/// A rule that leads from the labels `inputs` to the label `output`.
pub struct Firing {
    pub rule: usize,
    pub inputs: Inputs,
    pub output: usize,
}

/// Where a label lies on the path that leads to it through deepest inputs.
#[derive(Default)]
struct Lineage {
    depth: usize,
    /// Its deepest input, if its depth is not 0.
    parent: usize,
}

#[derive(Default)]
pub struct Graph {
    pub labels: IndexSet<Label, FxBuildHasher>,
    /// Each comes after the first firing that gives each of its inputs.
    pub firings: Vec<Firing>,
    /// The counters that are unbounded in some label.
    pub unbounded: BTreeSet<usize>,
    /// The counters that a firing lowers.
    pub tested: BTreeSet<usize>,
    /// Over two tested counters are unbounded, so the model cannot be folded and the graph was left unfinished.
    pub is_cut_short: bool,
    /// The sets of unbounded counters that labels refer to.
    sets: IndexSet<Vec<usize>, FxBuildHasher>,
    /// For each label.
    lineages: Vec<Lineage>,
    queue: BinaryHeap<Unexpanded>,
}

/// Labels with more unbounded counters come first, since they cover others. Then older ones do.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Unexpanded {
    unbounded_counters: usize,
    label: Reverse<usize>,
}

/// `vector` with 0 in the counters that are `left_out`.
pub fn without(vector: &Vector, left_out: impl Fn(&usize) -> bool) -> Vector {
    let entries = vector.entries().iter();
    entries
        .filter(|(counter, _)| !left_out(counter))
        .cloned()
        .collect()
}

/// The negative entries of `displacement`.
fn lowered(displacement: &Vector) -> impl Iterator<Item = &(usize, BigInt)> {
    displacement
        .entries()
        .iter()
        .filter(|(_, change)| change.is_negative())
}

impl Graph {
    pub fn build(model: &Model, ticker: &Ticker) -> Counted<Graph> {
        let rules = model.rules();
        let mut graph = Graph::default();
        graph.sets.insert(Vec::new());
        for (number, rule) in rules.iter().enumerate() {
            if rule.inputs.is_empty() {
                graph.fire(model, number, &[], ticker)?;
            }
        }
        let uses = uses(
            model.states().len(),
            rules.iter().map(|rule| &rule.inputs[..]),
        );
        let mut expanded = vec![Vec::new(); model.states().len()];
        let mut deadline = None;
        while let Some(next) = graph.queue.pop() {
            if graph.unbounded.len() > 2 && graph.tested_and_unbounded().count() > 2 {
                let deadline = *deadline.get_or_insert(ticker.ticks() + NAMING_TICKS.get());
                if ticker.ticks() > deadline {
                    graph.is_cut_short = true;
                    break;
                }
            }
            let Reverse(label) = next.label;
            if graph.larger(&graph.labels[label], ticker)?.is_some() {
                continue;
            }
            let state = graph.labels[label].state;
            expanded[state].push(label);
            for &Use { rule, position } in &uses[state] {
                let fire = |inputs: &[usize]| graph.fire(model, rule, inputs, ticker);
                choices_with(
                    &rules[rule].inputs,
                    position,
                    label,
                    |state| &expanded[state],
                    fire,
                )?;
            }
        }
        Ok(graph)
    }

    /// The counters that a folded system has to keep.
    pub fn tested_and_unbounded(&self) -> impl Iterator<Item = usize> {
        self.unbounded.intersection(&self.tested).copied()
    }

    /// Applies rule `number` to the labels `inputs`, if it is enabled.
    fn fire(&mut self, model: &Model, number: usize, inputs: &[usize], ticker: &Ticker) -> Counted {
        ticker.tick(1)?;
        let rule = &model.rules()[number];
        if !self.is_enabled(&rule.displacement, inputs) {
            return Ok(());
        }
        let mut unbounded = Vec::new();
        let mut sum = rule.displacement.clone();
        for &input in inputs {
            let label = &self.labels[input];
            unbounded.extend(&self.sets[label.unbounded]);
            sum = sum.plus(&label.counters);
        }
        ticker.tick(16 + 3 * sum.entries().len() as u64)?;
        self.tested
            .extend(lowered(&rule.displacement).map(|(counter, _)| counter));
        let mut label = self.label(rule.output, &mut unbounded, &sum);
        let mut known = self.find(&label, ticker)?;
        let parent = inputs
            .iter()
            .copied()
            .max_by_key(|&input| self.lineages[input].depth);
        if known.is_none()
            && let Some(parent) = parent
            && self.add_grown(&label, parent, &mut unbounded, ticker)?
        {
            self.unbounded.extend(&unbounded);
            label = self.label(rule.output, &mut unbounded, &sum);
            known = self.find(&label, ticker)?;
        }
        let output = known.unwrap_or_else(|| self.insert(label, parent));
        self.firings.push(Firing {
            rule: number,
            inputs: inputs.into(),
            output,
        });
        Ok(())
    }

    /// Whether the labels `inputs` together have enough of each counter that `displacement` lowers.
    fn is_enabled(&self, displacement: &Vector, inputs: &[usize]) -> bool {
        let labels = || inputs.iter().map(|&input| &self.labels[input]);
        lowered(displacement).all(|(counter, change)| {
            if labels().any(|label| self.sets[label.unbounded].contains(counter)) {
                return true;
            }
            let left = labels().fold(change.clone(), |sum, label| {
                sum + label.counters.get(*counter)
            });
            !left.is_negative()
        })
    }

    /// Adds a new label, to be expanded later.
    fn insert(&mut self, label: Label, parent: Option<usize>) -> usize {
        let number = self.labels.len();
        self.lineages.push(match parent {
            Some(parent) => Lineage {
                depth: self.lineages[parent].depth + 1,
                parent,
            },
            None => Lineage::default(),
        });
        self.queue.push(Unexpanded {
            unbounded_counters: self.sets[label.unbounded].len(),
            label: Reverse(number),
        });
        self.labels.insert(label);
        number
    }

    fn label(&mut self, state: usize, unbounded: &mut Vec<usize>, counters: &Vector) -> Label {
        unbounded.sort_unstable();
        unbounded.dedup();
        let counters = without(counters, |counter| unbounded.contains(counter));
        let (unbounded, _) = self.sets.insert_full(unbounded.clone());
        Label {
            state,
            unbounded,
            counters,
        }
    }

    /// `label` itself if the graph has it, or else a larger one.
    fn find(&self, label: &Label, ticker: &Ticker) -> Counted<Option<usize>> {
        match self.labels.get_index_of(label) {
            Some(found) => Ok(Some(found)),
            None => self.larger(label, ticker),
        }
    }

    /// A label that differs only in having more unbounded counters.
    fn larger(&self, label: &Label, ticker: &Ticker) -> Counted<Option<usize>> {
        let own = &self.sets[label.unbounded];
        for (unbounded, set) in self.sets.iter().enumerate() {
            ticker.tick(1)?;
            if set.len() > own.len() && own.iter().all(|counter| set.contains(counter)) {
                ticker.tick(4 + label.counters.entries().len() as u64)?;
                let counters = without(&label.counters, |counter| set.contains(counter));
                let larger = Label {
                    state: label.state,
                    unbounded,
                    counters,
                };
                if let Some(found) = self.labels.get_index_of(&larger) {
                    return Ok(Some(found));
                }
            }
        }
        Ok(None)
    }

    /// Adds to `unbounded` the counters that have grown since a smaller ancestor, and says whether there were any.
    ///
    /// The walk is long only now and then. It is complete at depths that are powers of two, and by Dickson's
    /// lemma that is enough for the graph to be finite.
    fn add_grown(
        &self,
        label: &Label,
        mut ancestor: usize,
        unbounded: &mut Vec<usize>,
        ticker: &Ticker,
    ) -> Counted<bool> {
        let before = unbounded.len();
        let depth = self.lineages[ancestor].depth + 1;
        let reach = depth.min(NEAR_ANCESTORS.get() << depth.trailing_zeros());
        ticker.tick(reach as u64 / 2)?;
        for _ in 0..reach {
            let earlier = &self.labels[ancestor];
            let below = |(counter, value): &(usize, _)| {
                value <= label.counters.get(*counter) || unbounded.contains(counter)
            };
            if earlier.state == label.state && earlier.counters.entries().iter().all(below) {
                for (counter, value) in label.counters.entries() {
                    if value > earlier.counters.get(*counter) {
                        unbounded.push(*counter);
                    }
                }
            }
            ancestor = self.lineages[ancestor].parent;
        }
        Ok(unbounded.len() > before)
    }
}
