//! What every engine is given.

use std::sync::OnceLock;

use bvass_certificate::{Model, Text};

use crate::model::goal::{Asked, Goal, Target, Wanted, aims, targets};
use crate::model::system::lowered_counters;
use crate::transform::flat::FlatNet;
use crate::transform::simplify::Simplified;
use crate::{Error, Options, Strategy};

/// A model and the goals to be answered about it.
pub struct Problem<'a> {
    /// The model that engines work on, which may be [split](crate::transform::split).
    pub model: &'a Model,
    /// The model as the user wrote it, if `model` is its split form.
    pub written: Option<&'a Model>,
    pub goals: &'a [Goal],
    /// Texts that the certificate has in place of those of the first goals.
    pub spellings: &'a [Option<Text>],
    pub options: &'a Options,
    /// Made when it is first needed, and shared by the net engines.
    net: OnceLock<Option<FlatNet<'a>>>,
    /// Likewise. `None` if everything matters.
    simplified: OnceLock<Option<SimplifiedProblem<'a>>>,
    lowered_counters: OnceLock<usize>,
}

/// A simplified model, and the goals as they are asked of it.
pub struct SimplifiedProblem<'a> {
    pub simplified: Simplified<'a>,
    goals: Vec<Goal>,
    lowered_counters: usize,
}

impl<'a> Problem<'a> {
    pub fn new(model: &'a Model, goals: &'a [Goal], options: &'a Options) -> Self {
        Problem {
            model,
            written: None,
            goals,
            spellings: &[],
            options,
            net: OnceLock::new(),
            simplified: OnceLock::new(),
            lowered_counters: OnceLock::new(),
        }
    }

    /// The problem of a caller's questions.
    pub fn of(model: &'a Model, asked: &'a Asked, options: &'a Options) -> Self {
        Problem {
            spellings: &asked.spellings,
            ..Problem::new(model, &asked.goals, options)
        }
    }

    /// Gives `work` this problem, or with `is_split` the same goals about the split model.
    pub fn posed<R>(&self, is_split: bool, work: impl FnOnce(&Problem) -> R) -> R {
        if !is_split {
            return work(self);
        }
        let split = self.model.split();
        work(&Problem {
            written: Some(self.model),
            spellings: self.spellings,
            ..Problem::new(&split, self.goals, self.options)
        })
    }

    /// This problem without what cannot matter. `None` if everything matters.
    pub fn simplified(&self) -> Option<&SimplifiedProblem<'a>> {
        let simplify = || {
            let simplified = Simplified::for_goals(self.model, self.goals)?;
            Some(SimplifiedProblem {
                goals: self
                    .goals
                    .iter()
                    .map(|goal| simplified.goal(goal))
                    .collect(),
                lowered_counters: lowered_counters(simplified.model.rules()).len(),
                simplified,
            })
        };
        self.simplified.get_or_init(simplify).as_ref()
    }

    /// Gives `work` the simplified problem, or this one if everything matters.
    pub fn with_simplest<R>(&self, work: impl FnOnce(&Problem) -> R) -> R {
        let Some(smaller) = self.simplified() else {
            return work(self);
        };
        work(&Problem {
            simplified: OnceLock::from(None),
            lowered_counters: OnceLock::from(smaller.lowered_counters),
            ..Problem::new(&smaller.simplified.model, &smaller.goals, self.options)
        })
    }

    /// Whether the model has at most two counters.
    pub fn is_planar(&self) -> bool {
        self.model.counters().len() <= 2
    }

    /// Whether the options select one engine, so that no other can take over from it.
    pub fn has_one_engine(&self) -> bool {
        self.options.strategy != Strategy::Auto || self.options.engines.len() == 1
    }

    /// The form in which the exact set is wanted, if that is the goal.
    pub fn wanted_set(&self) -> Option<Wanted> {
        match self.goals {
            [Goal::ExactSet(wanted)] => Some(*wanted),
            _ => None,
        }
    }

    /// The reachability questions among the goals.
    pub fn targets(&self) -> impl Iterator<Item = Target<'_>> {
        targets(self.goals)
    }

    /// Fails unless a goal is a reachability question. The reason is about the engine that asks.
    pub fn require_targets(&self) -> Result<(), Error> {
        let only_queries = || Error::unsupported("it answers only reachability queries");
        self.targets().next().map(drop).ok_or_else(only_queries)
    }

    /// Fails unless a goal is a maximum or finiteness.
    pub fn require_bounds(&self) -> Result<(), Error> {
        let is_bound = |goal: &Goal| matches!(goal, Goal::Maximum(..) | Goal::Finite);
        if !self.goals.iter().any(is_bound) {
            return Err(Error::unsupported("it finds only maxima and finiteness"));
        }
        Ok(())
    }

    /// Fails unless a goal is whether a query is always reachable, and a certificate may say so.
    pub fn require_aims(&self) -> Result<(), Error> {
        if aims(self.goals).next().is_none() {
            return Err(Error::unsupported(
                "it answers only whether a query is always reachable",
            ));
        }
        if !self.options.allows_format(3) {
            return Err(Error::unsupported(
                "only format 3 can say whether a query is always reachable",
            ));
        }
        Ok(())
    }

    /// Whether every goal is whether a query is always reachable.
    pub fn has_only_aims(&self) -> bool {
        !self.goals.is_empty() && aims(self.goals).count() == self.goals.len()
    }

    /// How many counters a rule lowers.
    pub fn lowered_counters(&self) -> usize {
        *self
            .lowered_counters
            .get_or_init(|| lowered_counters(self.model.rules()).len())
    }

    /// The model as a Petri net on machine integers.
    pub fn net(&self) -> Result<&FlatNet<'a>, Error> {
        let too_large = || Error::unsupported("a constant is too large for the net engines");
        let net = self.net.get_or_init(|| self.flatten());
        net.as_ref().ok_or_else(too_large)
    }

    fn flatten(&self) -> Option<FlatNet<'a>> {
        let mut is_observed = vec![false; self.model.states().len()];
        for goal in self.goals {
            let scope = match goal {
                Goal::Reach(_, query) | Goal::Always(_, query, _) => query.state,
                Goal::Maximum(_, quantity) => quantity.state,
                Goal::Finite | Goal::ExactSet(_) => continue,
            };
            match scope {
                Some(state) => is_observed[state] = true,
                None => is_observed.fill(true),
            }
        }
        FlatNet::of(self.model, |state| is_observed[state])
    }
}
