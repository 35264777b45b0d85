//! From an exploration to steps and cases about the model's own counters.

use std::rc::Rc;

use bvass_certificate::{Case, Invariant, Reason, Region, Step, Vector};
use rustc_hash::FxHashMap;

use super::witness::{Argument, Container, Witness};
use super::{Cycle, Edge, Exploration, Fixpoint, LinearSet, Origin};
use crate::math::periodic::Periods;
use crate::math::{Int, Point};
use crate::model::system::System;
use crate::proof::builder::{Builder, push};
use crate::ticks::Counted;
use crate::transform::fold::Lifting;

/// Writes parts of one exploration into one builder, each once.
pub struct Lifter<'a> {
    lifting: &'a Lifting,
    lists: FxHashMap<Periods, LiftedList>,
    /// The step for each node.
    steps: FxHashMap<usize, usize>,
    /// The step for each edge. The rotations of a cycle share theirs.
    edges: FxHashMap<Edge, usize>,
    /// The step for each cycle. The exploration keeps its cycles alive, so no address is used twice.
    runs: FxHashMap<*const Cycle, usize>,
}

/// A list of generators, in the certificate's numbers.
#[derive(Clone)]
struct LiftedList {
    period_set: usize,
    /// For each generator.
    periods: Rc<[usize]>,
}

impl<'a> Lifter<'a> {
    pub fn new(lifting: &'a Lifting) -> Lifter<'a> {
        Lifter {
            lifting,
            lists: FxHashMap::default(),
            steps: FxHashMap::default(),
            edges: FxHashMap::default(),
            runs: FxHashMap::default(),
        }
    }

    /// Writes the fixpoint as an invariant, with its sets in the order of its nodes.
    pub fn invariant(
        &mut self,
        exploration: &mut Exploration,
        builder: &mut Builder,
        fixpoint: &Fixpoint,
    ) -> Counted<usize> {
        let position = FxHashMap::from_iter(fixpoint.nodes.iter().copied().zip(0..));
        let mut sets = Vec::with_capacity(fixpoint.nodes.len());
        for &node in &fixpoint.nodes {
            sets.push(self.region(exploration, builder, &exploration.nodes[node].set)?);
        }
        let mut cases = Vec::with_capacity(fixpoint.witnesses.len());
        for witness in &fixpoint.witnesses {
            let reason = self.reason(exploration, builder, fixpoint, &position, witness)?;
            let region = self.region(exploration, builder, &witness.set)?;
            cases.push(Case { region, reason });
        }
        let invariant = Invariant::Sets { sets, cases };
        Ok(push(&mut builder.certificate.invariants, invariant))
    }

    /// The reason for the case of `witness`. `position` tells where each node is in `fixpoint`.
    fn reason(
        &mut self,
        exploration: &mut Exploration,
        builder: &mut Builder,
        fixpoint: &Fixpoint,
        position: &FxHashMap<usize, usize>,
        witness: &Witness,
    ) -> Counted<Reason> {
        Ok(match &witness.argument {
            Argument::Inside(container) => {
                let (of, larger) = match *container {
                    Container::Node(node) => (position[&node], exploration.nodes[node].set.clone()),
                    Container::Witness(number) => (
                        fixpoint.nodes.len() + number,
                        fixpoint.witnesses[number].set.clone(),
                    ),
                };
                self.embed(exploration, builder, witness.set.periods, larger.periods)?;
                let offset = &witness.set.base - &larger.base;
                let offset = self.combination(exploration, builder, larger.periods, &offset)?;
                Reason::Inside { of, offset }
            }
            Argument::Peel { keep } => Reason::Peel {
                keep: self.list(exploration, builder, *keep).period_set,
            },
            Argument::Skip { period, times } => Reason::Skip {
                period: self.period(builder, period),
                times: times.big(),
            },
            Argument::Stride { period, times } => Reason::Stride {
                multiple: self.period(builder, &period.times(&(*times as i64).into())),
                period: self.period(builder, period),
                times: *times,
            },
        })
    }

    /// The step that proves `node` reachable, written after all that it rests on.
    pub fn fact(
        &mut self,
        exploration: &mut Exploration,
        builder: &mut Builder,
        node: usize,
    ) -> Counted<usize> {
        let mut pending = vec![node];
        while let Some(&next) = pending.last() {
            exploration.ticker.tick(1)?;
            if self.steps.contains_key(&next) {
                pending.pop();
                continue;
            }
            let missing = |premise: &usize| !self.steps.contains_key(premise);
            match &exploration.nodes[next].origin {
                Origin::Rule { inputs, .. } => {
                    pending.extend(inputs.iter().copied().filter(missing))
                }
                Origin::Pump { from, cycle, .. } => {
                    if !self.runs.contains_key(&Rc::as_ptr(cycle)) {
                        let others = cycle.edges.iter().flat_map(|edge| &edge.others);
                        pending.extend(others.copied().filter(missing));
                    }
                    if missing(from) {
                        pending.push(*from);
                    }
                }
            }
            if pending.last() == Some(&next) {
                let step = self.step(exploration, builder, next)?;
                self.steps.insert(next, step);
            }
        }
        Ok(self.steps[&node])
    }

    /// Writes the steps for `node`, whose premises have theirs, and returns the last.
    fn step(
        &mut self,
        exploration: &mut Exploration,
        builder: &mut Builder,
        node: usize,
    ) -> Counted<usize> {
        let set = exploration.nodes[node].set.clone();
        // The step, and the periods that the checker derives for it.
        let (step, listed) = match exploration.nodes[node].origin.clone() {
            Origin::Rule { rule, inputs } => {
                let listed = exploration.listed_periods(&inputs);
                let offset = &set.base - &exploration.shifted(rule, &inputs);
                let offset = self.combination(exploration, builder, set.periods, &offset)?;
                let inputs = inputs.iter().map(|input| self.steps[input]).collect();
                let rule = exploration.system.rules[rule].original;
                (
                    builder.step(Step::Apply {
                        rule,
                        inputs,
                        offset,
                    }),
                    listed,
                )
            }
            Origin::Pump {
                from,
                cycle,
                offsets,
                ..
            } => {
                let run = self.run(exploration.system, builder, &cycle);
                let before = exploration.nodes[from].set.periods;
                let mut step = self.steps[&from];
                let added =
                    Vec::from_iter(offsets.iter().map(|offset| offset + &cycle.displacement));
                for (offset, period) in offsets.iter().zip(&added) {
                    let offset = self.combination(exploration, builder, before, offset)?;
                    let period = self.period(builder, period);
                    step = builder.step(Step::Pump {
                        set: step,
                        run,
                        offset,
                        period,
                    });
                }
                let added = exploration.pool.list(added);
                (step, exploration.pool.union(before, added))
            }
        };
        if listed == set.periods {
            return Ok(step);
        }
        let periods = self.list(exploration, builder, set.periods).period_set;
        Ok(builder.step(Step::Subset {
            set: step,
            offset: Vector::default(),
            periods,
        }))
    }

    /// The step for taking `cycle` once.
    fn run(&mut self, system: &System, builder: &mut Builder, cycle: &Rc<Cycle>) -> usize {
        *self.runs.entry(Rc::as_ptr(cycle)).or_insert_with(|| {
            let mut edges = Vec::new();
            for edge in &cycle.edges {
                let write = || {
                    builder.step(Step::Edge {
                        rule: system.rules[edge.rule].original,
                        open: edge.open,
                        others: edge.others.iter().map(|other| self.steps[other]).collect(),
                    })
                };
                edges.push(*self.edges.entry(edge.clone()).or_insert_with(write));
            }
            let run = builder.chain(&edges);
            match cycle.rounds {
                1 => run,
                rounds => builder.step(Step::Repeat {
                    run,
                    times: rounds.into(),
                }),
            }
        })
    }

    fn period(&self, builder: &mut Builder, period: &Point) -> usize {
        builder.period(self.lifting.plane.lift(period))
    }

    /// `set` in the model's own states and counters.
    pub fn region(
        &mut self,
        exploration: &Exploration,
        builder: &mut Builder,
        set: &LinearSet,
    ) -> Counted<Region> {
        exploration.ticker.tick(1)?;
        let periods = self.list(exploration, builder, set.periods).period_set;
        Ok(Region {
            state: self.lifting.state(set.state),
            base: self.lifting.base(set.state, &set.base),
            periods,
        })
    }

    fn list(
        &mut self,
        exploration: &Exploration,
        builder: &mut Builder,
        periods: Periods,
    ) -> LiftedList {
        let lift = || {
            let generators = exploration.pool[periods].generators.iter();
            let lifted: Rc<[usize]> = generators
                .map(|generator| builder.period(self.lifting.plane.lift(generator)))
                .collect();
            LiftedList {
                period_set: builder.period_set(lifted.iter().copied()),
                periods: lifted,
            }
        };
        self.lists.entry(periods).or_insert_with(lift).clone()
    }

    /// `member` as a combination of `periods`.
    fn combination(
        &mut self,
        exploration: &mut Exploration,
        builder: &mut Builder,
        periods: Periods,
        member: &Point,
    ) -> Counted<Vector> {
        if member.is_zero() {
            return Ok(Vector::default());
        }
        if let Some(sums) = &mut exploration.small_sums
            && let Some(counts) = sums.counts(periods, member)?
        {
            let entry =
                |(period, count): (Point, Int)| (self.period(builder, &period), count.big());
            return Ok(counts.into_iter().map(entry).collect());
        }
        let counts = exploration.pool[periods].counts(member, exploration.ticker)?;
        let lifted = self.list(exploration, builder, periods).periods;
        Ok(lifted
            .iter()
            .zip(counts)
            .filter(|(_, count)| !count.is_zero())
            .map(|(&period, count)| (period, count.big()))
            .collect())
    }

    /// Writes each generator of `small` as a sum of `large`.
    fn embed(
        &mut self,
        exploration: &mut Exploration,
        builder: &mut Builder,
        small: Periods,
        large: Periods,
    ) -> Counted {
        if small == large {
            return Ok(());
        }
        let set = self.list(exploration, builder, large).period_set;
        let periods = self.list(exploration, builder, small).periods;
        for (index, &period) in periods.iter().enumerate() {
            if builder.lacks_member(set, period) {
                let generator = exploration.pool[small].generators[index].clone();
                let sum = self.combination(exploration, builder, large, &generator)?;
                builder.member(set, period, sum);
            }
        }
        Ok(())
    }
}
