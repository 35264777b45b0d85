//! The nodes of the Karp-Miller construction, and the steps that prove them reachable.
//!
//! In the textbook construction an ω-counter meets any guard. Here a step first adds the period often enough to meet it.

use bvass_certificate::{BigInt, Model, Step, Vector};
use num_integer::Integer;
use num_traits::Zero;
use rustc_hash::FxHashMap;

use crate::model::system::Inputs;
use crate::proof::builder::Builder;
use crate::proof::derivation::Move;
use crate::proof::runs::Run;
use crate::ticks::{Counted, Ticker};

/// The reachable set `state(base + {period}*)`.
pub struct Node {
    pub state: usize,
    pub base: Vector,
    /// It is 0 if there is none.
    pub period: Vector,
    pub origin: Origin,
    /// How many periods the step that made it adds first, so that no ω-counter falls below 0.
    pub reserve: BigInt,
}

/// How a node was made.
pub enum Origin {
    Rule {
        rule: usize,
        inputs: Inputs,
    },
    /// The node `from`, with a period that has the gain of `cycle` in it.
    Pump {
        from: usize,
        cycle: Cycle,
    },
    /// What `cycle`, which uses up a counter, leads to from the node `from` in so many `rounds`.
    Jump {
        from: usize,
        cycle: Cycle,
        rounds: BigInt,
    },
}

/// A run from a state back to it.
#[derive(Clone)]
pub struct Cycle {
    pub legs: Vec<Leg>,
    pub run: Run,
}

#[derive(Clone)]
pub enum Leg {
    /// A rule, with the bases of nodes for its other inputs.
    Edge(Move),
    /// All rounds of the jump that made this node.
    Jump(usize),
}

impl Node {
    pub fn is_omega(&self, counter: usize) -> bool {
        !self.period.get(counter).is_zero()
    }

    /// How many periods must be added to the base for it to meet the guard of `run`, if that can be done.
    fn reserve_to_enable(&self, run: &Run) -> Option<BigInt> {
        let spare = self.base.plus_times(&BigInt::NEG_ONE, &run.guard);
        reserve_for(&spare, &self.period)
    }

    /// Whether each point of `other` is below one of this node. They are in one state.
    pub fn covers(&self, other: &Node) -> bool {
        let is_below = |(counter, value): &(usize, BigInt)| {
            value <= self.base.get(*counter) || self.is_omega(*counter)
        };
        let mut omegas = other.period.entries().iter();
        omegas.all(|(counter, _)| self.is_omega(*counter))
            && other.base.entries().iter().all(is_below)
    }
}

/// How many times `period` must be added to `point` to make it natural, if that can be done.
fn reserve_for(point: &Vector, period: &Vector) -> Option<BigInt> {
    let mut reserve = BigInt::ZERO;
    for (counter, missing) in point.negative_part().entries() {
        let gain = period.get(*counter);
        if gain.is_zero() {
            return None;
        }
        reserve = reserve.max(missing.div_ceil(gain));
    }
    Some(reserve)
}

/// Every node that was kept. Each rests only on earlier ones.
pub struct Nodes<'a> {
    pub model: &'a Model,
    pub list: Vec<Node>,
}

impl Nodes<'_> {
    /// The displacement of `rule` plus the bases of `nodes`.
    pub fn sum(&self, rule: usize, nodes: &[usize]) -> Vector {
        let displacement = self.model.rules()[rule].displacement.clone();
        nodes
            .iter()
            .fold(displacement, |sum, &node| sum.plus(&self.list[node].base))
    }

    /// Some of the periods of `inputs` that together raise every ω-counter among them.
    fn needed_periods(&self, inputs: &[usize]) -> Vec<&Vector> {
        let mut needed: Vec<&Vector> = Vec::new();
        for period in inputs.iter().map(|&input| &self.list[input].period) {
            let is_new = |(counter, _): &(usize, BigInt)| {
                needed.iter().all(|other| other.get(*counter).is_zero())
            };
            if period.entries().iter().any(is_new) {
                needed.push(period);
            }
        }
        needed
    }

    /// What `rule` makes from `inputs`, if they enable it.
    pub fn applied(&self, rule: usize, inputs: &[usize]) -> Option<Node> {
        let periods = self.needed_periods(inputs).into_iter();
        let period = periods.fold(Vector::default(), |sum, period| sum.plus(period));
        let sum = self.sum(rule, inputs);
        let reserve = reserve_for(&sum, &period)?;
        Some(Node {
            state: self.model.rules()[rule].output,
            base: sum.plus_times(&reserve, &period),
            period,
            origin: Origin::Rule {
                rule,
                inputs: inputs.into(),
            },
            reserve,
        })
    }

    /// `from`, with ω in each counter that `cycle` raises. The cycle lowers only ω-counters.
    pub fn pumped(&self, from: usize, cycle: Cycle) -> Option<Node> {
        let start = &self.list[from];
        let gain = &cycle.run.displacement;
        // With one period to spare, the new period raises all that the old one did.
        let for_gain = reserve_for(gain, &start.period)? + 1;
        let reserve = start.reserve_to_enable(&cycle.run)?.max(for_gain);
        Some(Node {
            state: start.state,
            base: start.base.clone(),
            period: gain.plus_times(&reserve, &start.period),
            origin: Origin::Pump { from, cycle },
            reserve,
        })
    }

    /// What so many `rounds` of `cycle` lead to from the node `from`, if it has enough for them.
    pub fn jumped(&self, from: usize, cycle: Cycle, rounds: BigInt) -> Option<Node> {
        let start = &self.list[from];
        let all_rounds = cycle.run.repeated(&rounds);
        let reserve = start.reserve_to_enable(&all_rounds)?;
        let enabled = start.base.plus_times(&reserve, &start.period);
        Some(Node {
            state: start.state,
            base: enabled.plus(&all_rounds.displacement),
            period: start.period.clone(),
            origin: Origin::Jump {
                from,
                cycle,
                rounds,
            },
            reserve,
        })
    }

    /// A writer for one builder.
    pub fn writer(&self) -> Writer<'_> {
        Writer {
            nodes: self,
            sets: FxHashMap::default(),
            jumps: FxHashMap::default(),
        }
    }

    /// The nodes that the proof of `node` cites.
    fn premises(&self, node: usize) -> Vec<usize> {
        let of_leg = |leg: &Leg| match leg {
            Leg::Edge(edge) => edge.others.clone(),
            Leg::Jump(node) => vec![*node],
        };
        match &self.list[node].origin {
            Origin::Rule { inputs, .. } => inputs.to_vec(),
            Origin::Pump { from, cycle } | Origin::Jump { from, cycle, .. } => {
                cycle.legs.iter().flat_map(of_leg).chain([*from]).collect()
            }
        }
    }
}

/// Writes nodes as steps, each once.
pub struct Writer<'a> {
    nodes: &'a Nodes<'a>,
    /// The step of each node.
    sets: FxHashMap<usize, usize>,
    /// For each node that a jump made, the step of all its rounds.
    jumps: FxHashMap<usize, usize>,
}

impl Writer<'_> {
    /// The step that proves `node` reachable.
    pub fn write(&mut self, node: usize, builder: &mut Builder, ticker: &Ticker) -> Counted<usize> {
        let mut pending = vec![node];
        while let Some(&next) = pending.last() {
            ticker.tick(16)?;
            let mut missing = self.nodes.premises(next);
            missing.retain(|premise| !self.sets.contains_key(premise));
            if !missing.is_empty() {
                pending.extend(missing);
                continue;
            }
            pending.pop();
            if !self.sets.contains_key(&next) {
                let step = self.step(next, builder);
                self.sets.insert(next, step);
            }
        }
        Ok(self.sets[&node])
    }

    /// Writes a node whose premises have been written.
    fn step(&mut self, number: usize, builder: &mut Builder) -> usize {
        let Nodes { list, .. } = self.nodes;
        let node = &list[number];
        let own = numbers([&node.period], builder);
        let times = |periods: &[usize], count: &BigInt| {
            Vector::from_iter(periods.iter().map(|&period| (period, count.clone())))
        };
        let set = match &node.origin {
            Origin::Rule { rule, inputs } => {
                let all = numbers(inputs.iter().map(|&input| &list[input].period), builder);
                let needed = numbers(self.nodes.needed_periods(inputs), builder);
                let all = builder.period_set(all);
                for &period in &own {
                    if builder.lacks_member(all, period) {
                        builder.member(all, period, times(&needed, &BigInt::ONE));
                    }
                }
                let set = builder.step(Step::Apply {
                    rule: *rule,
                    inputs: inputs.iter().map(|input| self.sets[input]).collect(),
                    offset: times(&needed, &node.reserve),
                });
                if builder.certificate.period_sets[all] == own {
                    return set;
                }
                set
            }
            Origin::Pump { from, cycle } => {
                let step = Step::Pump {
                    set: self.sets[from],
                    run: self.run(cycle, builder),
                    offset: times(&numbers([&list[*from].period], builder), &node.reserve),
                    period: own[0],
                };
                builder.step(step)
            }
            Origin::Jump {
                from,
                cycle,
                rounds,
            } => {
                let run = self.run(cycle, builder);
                let run = builder.step(Step::Repeat {
                    run,
                    times: rounds.clone(),
                });
                self.jumps.insert(number, run);
                let start = Step::Subset {
                    set: self.sets[from],
                    offset: times(&own, &node.reserve),
                    periods: builder.period_set(own),
                };
                let set = builder.step(start);
                return builder.step(Step::Follow { set, run });
            }
        };
        let periods = builder.period_set(own);
        let offset = Vector::default();
        builder.step(Step::Subset {
            set,
            offset,
            periods,
        })
    }

    /// The step that proves `cycle` as a run.
    fn run(&self, cycle: &Cycle, builder: &mut Builder) -> usize {
        let mut runs = Vec::new();
        for leg in &cycle.legs {
            runs.push(match leg {
                Leg::Edge(Move { rule, open, others }) => builder.step(Step::Edge {
                    rule: *rule,
                    open: *open,
                    others: others.iter().map(|other| self.sets[other]).collect(),
                }),
                Leg::Jump(node) => self.jumps[node],
            });
        }
        builder.chain(&runs)
    }
}

/// The numbers of those `periods` that are not 0.
fn numbers<'a>(periods: impl IntoIterator<Item = &'a Vector>, builder: &mut Builder) -> Vec<usize> {
    let present = periods
        .into_iter()
        .filter(|period| !period.entries().is_empty());
    present
        .map(|period| builder.period(period.clone()))
        .collect()
}
