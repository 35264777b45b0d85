//! The state equation as an invariant. It implies every linear and modular invariant of the rules.
//!
//! Its periods may be negative, so it is no exact set, but it is a union of sets and needs no solver.

use bvass_certificate::{BigInt, Case, Invariant, Model, Query, Reason, Region, Vector};
use num_traits::Signed;

use super::{Evidence, Goal, in_scope, queries};
use crate::meter::{Counted, Meter, Stop};
use crate::model::fold::Drift;
use crate::proof::builder::{Builder, push};
use crate::proof::target::{Intersection, Space, Verdict};
use crate::search::race::Post;

/// With more periods than this, eliminating them is hopeless.
const MOST_PERIODS: usize = 200;

pub struct Equation<'a> {
    model: &'a Model,
    /// The rules whose inputs can all be reached if guards are ignored, each after one for each input.
    rules: Vec<usize>,
    drift: Drift,
}

pub fn search(model: &Model, goals: &[Goal], meter: &Meter, post: Post<Evidence>) -> Counted {
    meter.tick(16 * model.rules().len() as u64)?;
    let equation = Equation::new(model);
    for (slot, query) in queries(goals).filter(|_| equation.drift.periods.len() <= MOST_PERIODS) {
        if meter.is_open(slot)?
            && equation
                .refute(&mut Builder::extending(Default::default()), query, meter)?
                .is_some()
        {
            post(slot, Evidence::Equation);
        }
    }
    Ok(())
}

impl<'a> Equation<'a> {
    pub fn new(model: &'a Model) -> Self {
        let all = model.rules();
        let (mut waiting, mut uses) = (
            Vec::from_iter(all.iter().map(|rule| rule.inputs.len())),
            vec![Vec::new(); model.states().len()],
        );
        all.iter().enumerate().for_each(|(number, rule)| {
            rule.inputs
                .iter()
                .for_each(|&state| uses[state].push(number))
        });
        let natural = |rule: usize| {
            all[rule]
                .displacement
                .entries()
                .iter()
                .all(|entry| entry.1.is_positive())
        };
        let (mut rules, mut next) = (
            Vec::from_iter((0..all.len()).filter(|&rule| waiting[rule] == 0 && natural(rule))),
            0,
        );
        while let Some(&rule) = rules.get(next) {
            for user in std::mem::take(&mut uses[all[rule].output]) {
                waiting[user] -= 1;
                rules.extend((waiting[user] == 0).then_some(user));
            }
            next += 1;
        }
        let shapes = rules.iter().map(|&rule| {
            (
                &all[rule].inputs[..],
                all[rule].output,
                &all[rule].displacement,
            )
        });
        Equation {
            model,
            drift: Drift::of(model.states().len(), shapes),
            rules,
        }
    }

    /// Writes the invariant, with one set for each state that has an anchor.
    pub fn write(&self, builder: &mut Builder) -> usize {
        let (sets, none) = (self.sets(builder), builder.period_set([]));
        let mut cases = Vec::new();
        for rule in self.rules.iter().map(|&rule| &self.model.rules()[rule]) {
            let of = sets.partition_point(|set| set.state < rule.output);
            let base = self.drift.image(&rule.inputs, &rule.displacement);
            let period = base.plus(&sets[of].base.times(&BigInt::NEG_ONE));
            let offset = if period.entries().is_empty() {
                period
            } else {
                vec![(builder.period(period), BigInt::ONE)].into()
            };
            let periods = if rule.inputs.is_empty() {
                none
            } else {
                sets[of].periods
            };
            cases.push(Case {
                region: Region {
                    state: rule.output,
                    base,
                    periods,
                },
                reason: Reason::Inside { of, offset },
            });
        }
        push(
            &mut builder.certificate.invariants,
            Invariant::Sets { sets, cases },
        )
    }

    /// The cases that show the invariant to miss `query`, if it is found to.
    pub fn refute(
        &self,
        builder: &mut Builder,
        query: &Query,
        meter: &Meter,
    ) -> Counted<Option<Vec<Case>>> {
        let counts = Vec::from_iter(
            self.drift
                .periods
                .iter()
                .map(|period| (builder.period(period.clone()), period.clone())),
        );
        // Letting counts be negative leaves just the linear and modular invariants, which are much cheaper.
        let spaces = [
            Space {
                cone: Vec::new(),
                ..Space::of_counts(counts.clone())
            },
            Space::of_counts(counts),
        ];
        let mut cases = Vec::new();
        'sets: for set in self
            .sets(builder)
            .into_iter()
            .filter(|set| in_scope(query.state, set.state))
        {
            for space in &spaces {
                match Intersection::new(
                    &query.formula,
                    self.model.counters().len(),
                    &set.base,
                    space,
                    meter,
                )?
                .decide()
                {
                    Ok(Verdict::Plain) => continue 'sets,
                    Ok(Verdict::Refuted(moves)) => {
                        cases.push(Case {
                            region: set,
                            reason: Reason::Refute(moves),
                        });
                        continue 'sets;
                    }
                    Ok(Verdict::Met(_)) => {}
                    Err(Stop::Failed(error)) if matches!(*error, crate::Error::Unsupported(_)) => {}
                    Err(stop) => return Err(stop),
                }
            }
            return Ok(None);
        }
        Ok(Some(cases))
    }

    fn sets(&self, builder: &mut Builder) -> Vec<Region> {
        let periods = Vec::from_iter(
            self.drift
                .periods
                .iter()
                .map(|period| builder.period(period.clone())),
        );
        let periods = builder.period_set(periods);
        let set = |(state, anchor): (usize, &Option<Vector>)| {
            Some(Region {
                state,
                base: anchor.clone()?,
                periods,
            })
        };
        self.drift
            .anchors
            .iter()
            .enumerate()
            .filter_map(set)
            .collect()
    }
}
