//! From the nodes and their closure to the steps and cases of a certificate.

use std::rc::Rc;

use bvass_certificate::{Case, Invariant, Reason, Region, Step, Vector};
use rustc_hash::{FxHashMap, FxHashSet};

use super::close::{Closure, Why};
use super::kinds::Kind;
use super::library::{Cycle, Edge, Rotation};
use super::{Area, Sieve};
use crate::math::Pair;
use crate::proof::builder::{Builder, push};
use crate::ticks::Counted;

/// Writes parts of one search into one builder, each once.
#[derive(Default)]
pub struct Writer {
    periods: FxHashMap<Pair, usize>,
    period_sets: FxHashMap<Kind, usize>,
    /// A kind, and one that is shown to embed in it.
    embedded: FxHashSet<(Kind, Kind)>,
    /// The step for each node.
    facts: FxHashMap<usize, usize>,
    edges: FxHashMap<Edge, usize>,
    /// The step for each cycle and first edge. The nodes keep their cycles alive, so no address is used twice.
    runs: FxHashMap<(*const Cycle, usize), usize>,
}

impl Writer {
    /// Writes `closure` as an invariant, with its sets in the order of its nodes.
    pub fn invariant(
        &mut self,
        sieve: &mut Sieve,
        builder: &mut Builder,
        closure: &Closure,
    ) -> Counted<usize> {
        let (own, areas) = closure.safe.split_at(closure.nodes.len());
        let sets = Vec::from_iter(own.iter().map(|&set| self.region(sieve, builder, set)));
        let mut cases = Vec::with_capacity(areas.len());
        for (&area, why) in areas.iter().zip(&closure.reasons) {
            sieve.ticker.tick(8)?;
            let reason = match *why {
                Why::Inside(of) => {
                    let larger = closure.safe[of];
                    self.embed(sieve, builder, area.kind, larger.kind)?;
                    let offset = area.base - larger.base;
                    let offset = self.combination(sieve, builder, larger.kind, offset)?;
                    Reason::Inside { of, offset }
                }
                Why::Peel { keep } => Reason::Peel {
                    keep: self.period_set(sieve, builder, keep),
                },
                Why::Skip { period, times } => Reason::Skip {
                    period: self.period(builder, period),
                    times: times.into(),
                },
            };
            let region = self.region(sieve, builder, area);
            cases.push(Case { region, reason });
        }
        let invariant = Invariant::Sets { sets, cases };
        Ok(push(&mut builder.certificate.invariants, invariant))
    }

    /// The step that proves `node` reachable, written after all that it rests on.
    pub fn fact(
        &mut self,
        sieve: &mut Sieve,
        builder: &mut Builder,
        node: usize,
    ) -> Counted<usize> {
        let mut pending = vec![node];
        while let Some(&next) = pending.last() {
            sieve.ticker.tick(2)?;
            if self.facts.contains_key(&next) {
                pending.pop();
                continue;
            }
            let own = &sieve.nodes[next];
            let edges = own.pumps.iter().flat_map(|pump| &pump.cycle.edges);
            let premises = edges.flat_map(|edge| &edge.others).chain(&own.inputs);
            pending.extend(premises.filter(|premise| !self.facts.contains_key(premise)));
            if pending.last() == Some(&next) {
                let step = self.steps(sieve, builder, next)?;
                self.facts.insert(next, step);
            }
        }
        Ok(self.facts[&node])
    }

    /// Writes the steps for `node`, whose premises have theirs, and returns the last.
    fn steps(&mut self, sieve: &mut Sieve, builder: &mut Builder, node: usize) -> Counted<usize> {
        let node = sieve.nodes[node].clone();
        let image = sieve.image(node.rule, &node.inputs);
        // The periods that the checker has for the latest step.
        let mut listed = image.kind;
        let offset = self.combination(sieve, builder, listed, node.base - image.base)?;
        let mut step = builder.step(Step::Apply {
            rule: node.rule,
            inputs: node.inputs.iter().map(|input| self.facts[input]).collect(),
            offset,
        });
        for pump in &node.pumps {
            let pumped = Step::Pump {
                set: step,
                run: self.run(builder, pump),
                offset: self.combination(sieve, builder, listed, pump.cycle.slack)?,
                period: self.period(builder, pump.cycle.period),
            };
            step = builder.step(pumped);
            let added = sieve.kinds.list([pump.cycle.period]);
            listed = sieve.kinds.union(listed, added);
        }
        if listed == node.kind {
            return Ok(step);
        }
        let periods = self.period_set(sieve, builder, node.kind);
        Ok(builder.step(Step::Subset {
            set: step,
            offset: Vector::default(),
            periods,
        }))
    }

    /// The step for one round of `rotation`.
    fn run(&mut self, builder: &mut Builder, rotation: &Rotation) -> usize {
        let key = (Rc::as_ptr(&rotation.cycle), rotation.first_edge);
        *self.runs.entry(key).or_insert_with(|| {
            let (before, onward) = rotation.cycle.edges.split_at(rotation.first_edge);
            let mut steps = Vec::new();
            for edge in onward.iter().chain(before) {
                let step = self.edges.entry(edge.clone()).or_insert_with(|| {
                    builder.step(Step::Edge {
                        rule: edge.rule,
                        open: edge.open,
                        others: edge.others.iter().map(|other| self.facts[other]).collect(),
                    })
                });
                steps.push(*step);
            }
            let run = builder.chain(&steps);
            match rotation.cycle.rounds {
                1 => run,
                rounds => builder.step(Step::Repeat {
                    run,
                    times: rounds.into(),
                }),
            }
        })
    }

    fn period(&mut self, builder: &mut Builder, period: Pair) -> usize {
        let entry = self.periods.entry(period);
        *entry.or_insert_with(|| builder.period(period.vector()))
    }

    fn period_set(&mut self, sieve: &Sieve, builder: &mut Builder, kind: Kind) -> usize {
        if let Some(&known) = self.period_sets.get(&kind) {
            return known;
        }
        let periods = sieve.kinds.periods(kind).iter();
        let periods = Vec::from_iter(periods.map(|&period| self.period(builder, period)));
        let set = builder.period_set(periods);
        self.period_sets.insert(kind, set);
        set
    }

    fn region(&mut self, sieve: &Sieve, builder: &mut Builder, area: Area) -> Region {
        Region {
            state: area.state,
            base: area.base.vector(),
            periods: self.period_set(sieve, builder, area.kind),
        }
    }

    /// `sum` as a combination of `kind`.
    fn combination(
        &mut self,
        sieve: &mut Sieve,
        builder: &mut Builder,
        kind: Kind,
        sum: Pair,
    ) -> Counted<Vector> {
        let counts = sieve.kinds.counts(kind, sum)?.into_iter();
        let entry = |(period, count): (Pair, i32)| (self.period(builder, period), count.into());
        Ok(counts.map(entry).collect())
    }

    /// Writes each period of `small` as a sum of `large`.
    fn embed(
        &mut self,
        sieve: &mut Sieve,
        builder: &mut Builder,
        small: Kind,
        large: Kind,
    ) -> Counted {
        if small == large || !self.embedded.insert((large, small)) {
            return Ok(());
        }
        let set = self.period_set(sieve, builder, large);
        for &period in sieve.kinds.periods(small).clone().iter() {
            let number = self.period(builder, period);
            if builder.lacks_member(set, number) {
                let sum = self.combination(sieve, builder, large, period)?;
                builder.member(set, number, sum);
            }
        }
        Ok(())
    }
}
