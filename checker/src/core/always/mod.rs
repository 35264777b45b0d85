//! Claims that a query is always reachable (AG EF), or is not.
//!
//! A configuration *steps to* what a rule makes from it, with reachable configurations as the other
//! inputs. It *leads to* what any number of steps make.

mod future;
mod homes;
mod net;
mod normal_forms;
mod ranks;

use bvass_certificate::{Invariant, Path, Stage, Text};
pub use future::Future;

use crate::core::claims::Grounds;
use crate::core::condition::holds_at;
use crate::core::context::{Checked, ensure, entry, same_count};
use crate::core::obligations::Witnesses;
use crate::core::queries;
use crate::core::steps::{reachable, run};
use crate::{Fault, Proved, Query, Vector};

/// A state, and a value for each counter.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Configuration {
    state: usize,
    counters: Vector,
}

impl<'a> Grounds<'a, '_> {
    /// The query is always reachable, because every reachable configuration leads to one of the home, and
    /// a path takes each of those to one that meets it.
    pub fn always_reachable(&self, text: &Text, home: usize, paths: &[Path]) -> Checked<Proved> {
        let context = self.context;
        let query = queries::query(context, text)?;
        let home = entry(&self.homes, "home", home)?;
        same_count("paths", home.len(), paths.len())?;
        for (start, path) in home.iter().zip(paths) {
            let end = self.follow(start, path)?;
            if let Some(state) = query.state {
                context.same_state(state, end.state)?;
            }
            let meets = holds_at(context, &query.formula, &end.counters)?;
            ensure(meets, || Fault::MissesClaim(self.show(&end)))?;
        }
        Ok(verdict(text, query, None))
    }

    /// The query is always reachable, because it is the goal of `stages`.
    pub fn ranked_always_reachable(&mut self, text: &Text, stages: &'a [Stage]) -> Checked<Proved> {
        self.is_unsplit()?;
        let query = queries::query(self.context, text)?;
        self.lead_to(&query, stages)?;
        Ok(verdict(text, query, None))
    }

    /// The query is not always reachable, provided that `invariant` holds all that the base of a
    /// reachable set leads to, and misses the query.
    pub fn not_always_reachable(
        &mut self,
        text: &Text,
        fact: usize,
        invariant: &'a Invariant,
        witnesses: Witnesses<'a>,
    ) -> Checked<Proved> {
        self.is_unsplit()?;
        let query = queries::query(self.context, text)?;
        let set = reachable(self.facts, fact)?;
        self.context.keep(&set.base)?;
        let start = Configuration {
            state: set.state,
            counters: set.base.clone(),
        };
        self.claimed.futures.push(Future {
            name: self.name.clone(),
            start: start.clone(),
            invariant,
            target: query.clone(),
            witnesses,
        });
        Ok(verdict(text, query, Some(start)))
    }

    /// The steps of a split model are not those of the model as written.
    fn is_unsplit(&self) -> Checked {
        ensure(!self.context.certificate.split, || Fault::Split)
    }

    /// What `path` takes `start` to. If `start` is reachable, it leads there.
    fn follow(&self, start: &Configuration, path: &Path) -> Checked<Configuration> {
        let context = self.context;
        let mut end = start.clone();
        context.briefly(|| context.keep(&end.counters))?;
        for &step in path {
            let run = run(self.facts, step)?;
            context.same_state(run.from, end.state)?;
            context.at_least(&run.guard, &end.counters)?;
            end = Configuration {
                state: run.to,
                counters: context.plus(&end.counters, &run.displacement)?,
            };
        }
        Ok(end)
    }

    fn show(&self, configuration: &Configuration) -> String {
        let Configuration { state, counters } = configuration;
        self.context.model.show_configuration(*state, counters)
    }
}

fn verdict(text: &Text, query: Query, counterexample: Option<Configuration>) -> Proved {
    Proved::AlwaysReachable {
        text: text.0.clone(),
        query: query.into(),
        always: counterexample.is_none(),
        counterexample: counterexample.map(|start| (start.state, start.counters)),
    }
}
