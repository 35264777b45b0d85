//! The Karp-Miller graph of a branching system, which tells exactly which counters are unbounded.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use bvass_certificate::{Model, Vector};
use indexmap::IndexSet;
use num_traits::Signed;
use rustc_hash::FxBuildHasher;

use crate::meter::{Counted, Meter};
use crate::model::system::{Inputs, choices_with};

/// Steps spent on finding more unbounded counters, once there are too many.
const AFTERTHOUGHT: u64 = 200_000;

/// A configuration in which the counters of one set are as large as one likes, and left out of `counters`.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Label {
    pub state: usize,
    unbounded: usize,
    pub counters: Vector,
}

pub struct Firing {
    pub rule: usize,
    pub inputs: Inputs,
    pub output: usize,
}

#[derive(Default)]
pub struct Graph {
    pub labels: IndexSet<Label, FxBuildHasher>,
    /// Each comes after the first firing that gives each of its inputs.
    pub firings: Vec<Firing>,
    pub unbounded: BTreeSet<usize>,
    /// The counters that a firing lowers.
    pub tested: BTreeSet<usize>,
    /// The sets of unbounded counters that labels refer to.
    sets: IndexSet<Vec<usize>, FxBuildHasher>,
    /// Each label's depth, and its deepest input.
    spine: Vec<(usize, usize)>,
    /// Labels to expand: those with more unbounded counters first, since they cover others.
    queue: BinaryHeap<(usize, Reverse<usize>)>,
}

pub fn without(vector: &Vector, left_out: impl Fn(&usize) -> bool) -> Vector {
    vector
        .entries()
        .iter()
        .filter(|entry| !left_out(&entry.0))
        .cloned()
        .collect()
}

impl Graph {
    /// Builds the graph. It is cut short, and `false` is returned, once over two tested counters are unbounded.
    pub fn build(model: &Model, meter: &Meter) -> Counted<(Graph, bool)> {
        let mut graph = Graph::default();
        graph.sets.insert(Vec::new());
        let (mut uses, mut expanded) = (
            vec![Vec::new(); model.states().len()],
            vec![Vec::new(); model.states().len()],
        );
        for (number, rule) in model.rules().iter().enumerate() {
            rule.inputs
                .iter()
                .enumerate()
                .for_each(|(position, &state)| uses[state].push((number, position)));
            if rule.inputs.is_empty() {
                graph.fire(model, number, &[], meter)?;
            }
        }
        let mut deadline = None;
        while let Some((_, Reverse(label))) = graph.queue.pop() {
            if graph.unbounded.len() > 2
                && graph.unbounded.intersection(&graph.tested).count() > 2
                && *deadline.get_or_insert(meter.steps() + AFTERTHOUGHT) < meter.steps()
            {
                return Ok((graph, false));
            }
            if graph.larger(&graph.labels[label], meter)?.is_some() {
                continue;
            }
            let state = graph.labels[label].state;
            expanded[state].push(label);
            for &(rule, position) in &uses[state] {
                let fire = |inputs: &[usize]| graph.fire(model, rule, inputs, meter);
                choices_with(
                    &model.rules()[rule].inputs,
                    position,
                    label,
                    |state| &expanded[state],
                    fire,
                )?;
            }
        }
        Ok((graph, true))
    }

    fn fire(&mut self, model: &Model, number: usize, inputs: &[usize], meter: &Meter) -> Counted {
        meter.tick(1)?;
        let rule = &model.rules()[number];
        let labels = || inputs.iter().map(|&input| &self.labels[input]);
        let lowered = || {
            rule.displacement
                .entries()
                .iter()
                .filter(|entry| entry.1.is_negative())
        };
        let enabled = lowered().all(|(counter, change)| {
            labels().any(|label| self.sets[label.unbounded].contains(counter))
                || !labels()
                    .fold(change.clone(), |sum, label| {
                        sum + label.counters.get(*counter)
                    })
                    .is_negative()
        });
        if !enabled {
            return Ok(());
        }
        let mut unbounded =
            Vec::from_iter(labels().flat_map(|label| self.sets[label.unbounded].iter().copied()));
        let sum = labels().fold(rule.displacement.clone(), |sum, label| {
            sum.plus(&label.counters)
        });
        meter.tick(16 + 3 * sum.entries().len() as u64)?;
        self.tested.extend(lowered().map(|entry| entry.0));
        let mut label = self.label(rule.output, &mut unbounded, &sum);
        let mut output = self.find(&label, meter)?;
        let parent = inputs
            .iter()
            .copied()
            .max_by_key(|&input| self.spine[input].0);
        if let (None, Some(parent)) = (output, parent)
            && self.grown(&label, parent, &mut unbounded, meter)?
        {
            self.unbounded.extend(&unbounded);
            label = self.label(rule.output, &mut unbounded, &sum);
            output = self.find(&label, meter)?;
        }
        let output = output.unwrap_or_else(|| {
            self.spine
                .push(parent.map_or((0, 0), |parent| (self.spine[parent].0 + 1, parent)));
            self.queue
                .push((unbounded.len(), Reverse(self.labels.len())));
            self.labels.insert_full(label).0
        });
        self.firings.push(Firing {
            rule: number,
            inputs: inputs.into(),
            output,
        });
        Ok(())
    }

    fn label(&mut self, state: usize, unbounded: &mut Vec<usize>, counters: &Vector) -> Label {
        unbounded.sort_unstable();
        unbounded.dedup();
        let counters = without(counters, |counter| unbounded.contains(counter));
        Label {
            state,
            unbounded: self.sets.insert_full(unbounded.clone()).0,
            counters,
        }
    }

    fn find(&self, label: &Label, meter: &Meter) -> Counted<Option<usize>> {
        self.labels
            .get_index_of(label)
            .map_or_else(|| self.larger(label, meter), |found| Ok(Some(found)))
    }

    /// A label that differs only in having more unbounded counters.
    fn larger(&self, label: &Label, meter: &Meter) -> Counted<Option<usize>> {
        let own = &self.sets[label.unbounded];
        for (unbounded, set) in self.sets.iter().enumerate() {
            meter.tick(1)?;
            if set.len() > own.len() && own.iter().all(|counter| set.contains(counter)) {
                meter.tick(4 + label.counters.entries().len() as u64)?;
                let counters = without(&label.counters, |counter| set.contains(counter));
                if let Some(found) = self.labels.get_index_of(&Label {
                    state: label.state,
                    unbounded,
                    counters,
                }) {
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
    fn grown(
        &self,
        label: &Label,
        mut ancestor: usize,
        unbounded: &mut Vec<usize>,
        meter: &Meter,
    ) -> Counted<bool> {
        let (depth, before) = (self.spine[ancestor].0 + 1, unbounded.len());
        let reach = depth.min(8 << depth.trailing_zeros());
        meter.tick(reach as u64 / 2)?;
        for _ in 0..reach {
            let earlier = &self.labels[ancestor];
            let below = |(counter, value): &(usize, _)| {
                value <= label.counters.get(*counter) || unbounded.contains(counter)
            };
            if earlier.state == label.state && earlier.counters.entries().iter().all(below) {
                let larger = label
                    .counters
                    .entries()
                    .iter()
                    .filter(|(counter, value)| value > earlier.counters.get(*counter));
                unbounded.extend(larger.map(|entry| entry.0));
            }
            ancestor = self.spine[ancestor].1;
        }
        Ok(unbounded.len() > before)
    }
}
