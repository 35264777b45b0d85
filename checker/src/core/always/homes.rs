//! Homes: lists of configurations, to one of which every reachable configuration leads.

use std::collections::HashSet;

use bvass_certificate::{Home, NormalForms, Path, Stage};

use super::{Configuration, normal_forms};
use crate::core::claims::Grounds;
use crate::core::context::{Checked, ensure, same_count};
use crate::core::queries;
use crate::{Fault, Query, Vector};

impl<'a> Grounds<'a, '_> {
    /// The configurations of the home that `proof` proves.
    pub fn home(&mut self, proof: &'a Home) -> Checked<Vec<Configuration>> {
        self.is_unsplit()?;
        match proof {
            Home::Listed { invariant, paths } => self.listed_home(*invariant, paths),
            Home::NormalForms(proof) => self.normal_home(proof),
            Home::Ranked {
                state,
                point,
                stages,
            } => self.ranked_home(*state, point, stages),
            _ => Err(Fault::UnknownKind.into()),
        }
    }

    /// Every reachable configuration is a point of the invariant, and leads to itself.
    fn listed_home(&self, invariant: usize, paths: &[Path]) -> Checked<Vec<Configuration>> {
        let sets = self.sets_of(invariant)?;
        same_count("paths", sets.len(), paths.len())?;
        let only_points = sets.iter().all(|set| set.periods.is_empty());
        ensure(only_points, || Fault::NotFinite)?;
        let points = sets.iter().map(|set| Configuration {
            state: set.state,
            counters: set.base.clone(),
        });
        self.descend(points.zip(paths))
    }

    /// Every reachable configuration leads to one of the normal forms.
    fn normal_home(&self, proof: &NormalForms) -> Checked<Vec<Configuration>> {
        let context = self.context;
        context.briefly(|| normal_forms::check(context, proof))?;
        self.descend(proof.markings.iter().map(|normal| {
            let configuration = Configuration {
                state: proof.state,
                counters: normal.marking.clone(),
            };
            (configuration, &normal.path)
        }))
    }

    /// Every reachable configuration leads to the goal of the stages.
    fn ranked_home(
        &mut self,
        state: usize,
        point: &Vector,
        stages: &'a [Stage],
    ) -> Checked<Vec<Configuration>> {
        let context = self.context;
        context.state(state)?;
        context.counters(point)?;
        let goal = Query::configuration(context.model, state, point);
        queries::keep(context, &goal.formula)?;
        self.lead_to(&goal, stages)?;
        let counters = point.clone();
        Ok(vec![Configuration { state, counters }])
    }

    /// Those of `listed` that have an empty path. Each other must have a path to an earlier one.
    ///
    /// By induction on the position, whatever leads to one of `listed` leads to one of the result.
    fn descend<'p>(
        &self,
        listed: impl Iterator<Item = (Configuration, &'p Path)>,
    ) -> Checked<Vec<Configuration>> {
        let mut earlier = HashSet::new();
        let mut home = Vec::new();
        for (number, (start, path)) in listed.enumerate() {
            self.context.keep(&start.counters)?;
            if path.is_empty() {
                home.push(start.clone());
            } else {
                let is_earlier = |end| {
                    ensure(earlier.contains(&end), || {
                        Fault::NotEarlier(self.show(&end))
                    })
                };
                let descends = self.follow(&start, path).and_then(is_earlier);
                descends.map_err(|failure| failure.at(format!("path {number}")))?;
            }
            earlier.insert(start);
        }
        Ok(home)
    }
}
