//! What every engine is given.

use std::sync::OnceLock;

use bvass_certificate::Model;

use crate::model::goal::{Goal, Target, Wanted, targets};
use crate::transform::flat::FlatNet;
use crate::{Error, Options, Strategy};

/// A model and the goals to be answered about it.
pub struct Problem<'a> {
    /// The model that engines work on, which may be [split](crate::transform::split).
    pub model: &'a Model,
    /// The model as the user wrote it, if `model` is its split form.
    pub written: Option<&'a Model>,
    pub goals: &'a [Goal],
    pub options: &'a Options,
    /// Made when it is first needed, and shared by the net engines.
    net: OnceLock<Option<FlatNet<'a>>>,
}

impl<'a> Problem<'a> {
    pub fn new(model: &'a Model, goals: &'a [Goal], options: &'a Options) -> Self {
        Problem {
            model,
            written: None,
            goals,
            options,
            net: OnceLock::new(),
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
            ..Problem::new(&split, self.goals, self.options)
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
                Goal::Reach(_, query) => query.state,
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
