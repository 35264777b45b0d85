//! From an exploration to steps and witnesses about the model's own counters.

use std::rc::Rc;

use bvass_certificate::{self as certificate, Invariant, Region, Vector};
use rustc_hash::FxHashMap;

use crate::math::Point;
use crate::math::periodic::Periods;
use crate::meter::Counted;
use crate::model::fold::Lifting;
use crate::proof::builder::{Builder, push};
use crate::search::exploration::{Cycle, Exploration, Fixpoint, LinearSet, Origin, Reason, Safe};

/// Writes parts of one exploration into one builder, each once.
pub struct Lifter<'a> {
    lifting: &'a Lifting,
    /// The period set of a list, and the certificate's period for each generator.
    lists: FxHashMap<Periods, (usize, Rc<[usize]>)>,
    steps: FxHashMap<usize, usize>,
    runs: FxHashMap<*const Cycle, usize>,
}

impl<'a> Lifter<'a> {
    pub fn new(lifting: &'a Lifting) -> Lifter<'a> {
        Lifter {
            lifting,
            lists: FxHashMap::default(),
            steps: FxHashMap::default(),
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
        let (mut sets, mut cases) = (Vec::with_capacity(position.len()), Vec::new());
        for &node in &fixpoint.nodes {
            sets.push(self.region(exploration, builder, &exploration.nodes[node].set)?);
        }
        for case in &fixpoint.cases {
            let mut period = |point: &Point| builder.period(self.lifting.plane.lift(point));
            let reason = match &case.reason {
                Reason::Inside(larger) => {
                    let (of, larger) = match *larger {
                        Safe::Node(node) => (position[&node], exploration.nodes[node].set.clone()),
                        Safe::Case(case) => (sets.len() + case, fixpoint.cases[case].set.clone()),
                    };
                    self.embed(exploration, builder, case.set.periods, larger.periods)?;
                    let offset = self.combination(
                        exploration,
                        builder,
                        larger.periods,
                        &(&case.set.base - &larger.base),
                    )?;
                    certificate::Reason::Inside { of, offset }
                }
                Reason::Peel { keep } => certificate::Reason::Peel {
                    keep: self.list(exploration, builder, *keep).0,
                },
                Reason::Skip {
                    period: point,
                    times,
                } => certificate::Reason::Skip {
                    period: period(point),
                    times: times.big(),
                },
                Reason::Stride {
                    period: point,
                    times,
                } => {
                    let multiple = period(&point.times(&(*times as i64).into()));
                    certificate::Reason::Stride {
                        period: period(point),
                        times: *times,
                        multiple,
                    }
                }
            };
            cases.push(certificate::Case {
                region: self.region(exploration, builder, &case.set)?,
                reason,
            });
        }
        Ok(push(
            &mut builder.certificate.invariants,
            Invariant::Sets { sets, cases },
        ))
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
            exploration.meter.tick(1)?;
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
                    let edges = cycle
                        .edges
                        .iter()
                        .take_while(|_| !self.runs.contains_key(&Rc::as_ptr(cycle)));
                    pending.extend(
                        edges
                            .flat_map(|edge| &edge.others)
                            .chain([from])
                            .copied()
                            .filter(missing),
                    );
                }
                Origin::Assumed => {}
            }
            if pending.last() == Some(&next) {
                let step = self.step(exploration, builder, next)?;
                self.steps.insert(next, step);
            }
        }
        Ok(self.steps[&node])
    }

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
                (
                    builder.step(certificate::Step::Apply {
                        rule: self.lifting.rules[rule],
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
                let (run, before, mut set) = (
                    self.run(builder, &cycle),
                    exploration.nodes[from].set.periods,
                    self.steps[&from],
                );
                let added =
                    Vec::from_iter(offsets.iter().map(|offset| offset + &cycle.displacement));
                for (offset, period) in offsets.iter().zip(&added) {
                    let offset = self.combination(exploration, builder, before, offset)?;
                    let period = builder.period(self.lifting.plane.lift(period));
                    set = builder.step(certificate::Step::Pump {
                        set,
                        run,
                        offset,
                        period,
                    });
                }
                let added = exploration.pool.list(added);
                (set, exploration.pool.union(before, added))
            }
            Origin::Assumed => unreachable!("no question depends on an assumed state"),
        };
        if listed == set.periods {
            return Ok(step);
        }
        let periods = self.list(exploration, builder, set.periods).0;
        Ok(builder.step(certificate::Step::Subset {
            set: step,
            offset: Vector::default(),
            periods,
        }))
    }

    fn run(&mut self, builder: &mut Builder, cycle: &Rc<Cycle>) -> usize {
        *self.runs.entry(Rc::as_ptr(cycle)).or_insert_with(|| {
            let edges = Vec::from_iter(cycle.edges.iter().map(|edge| {
                let others = edge.others.iter().map(|other| self.steps[other]).collect();
                builder.step(certificate::Step::Edge {
                    rule: self.lifting.rules[edge.rule],
                    open: edge.open,
                    others,
                })
            }));
            builder.chain(&edges)
        })
    }

    pub fn region(
        &mut self,
        exploration: &Exploration,
        builder: &mut Builder,
        set: &LinearSet,
    ) -> Counted<Region> {
        exploration.meter.tick(1)?;
        let periods = self.list(exploration, builder, set.periods).0;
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
    ) -> (usize, Rc<[usize]>) {
        let lift = || {
            let generators = exploration.pool[periods].generators.iter();
            let lifted: Rc<[usize]> = generators
                .map(|generator| builder.period(self.lifting.plane.lift(generator)))
                .collect();
            (builder.period_set(lifted.iter().copied()), lifted)
        };
        self.lists.entry(periods).or_insert_with(lift).clone()
    }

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
        let counts = exploration.pool[periods].counts(member, exploration.meter)?;
        let lifted = self.list(exploration, builder, periods).1;
        Ok(lifted
            .iter()
            .zip(counts)
            .filter(|it| !it.1.is_zero())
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
        let set = self.list(exploration, builder, large).0;
        for (index, &period) in self.list(exploration, builder, small).1.iter().enumerate() {
            if builder.lacks_member(set, period) {
                let generator = exploration.pool[small].generators[index].clone();
                let sum = self.combination(exploration, builder, large, &generator)?;
                builder.member(set, period, sum);
            }
        }
        Ok(())
    }
}
