//! Firing sequences without their markings, which share their prefixes.
//!
//! A list of lines costs its length times the marked places, for us and for the checker. A chain costs
//! only its firings, and the checker one marking for each of its segments.

use std::sync::Arc;

use bvass_certificate::{Model, Step, Vector};

use super::{Derivation, Draft, Move, Stretch, repetitions};
use crate::proof::builder::Builder;

/// One transition of a net: a rule with at most one input, and perhaps the rule that leaves its helper state.
#[derive(Clone, Copy, PartialEq)]
pub struct Firing {
    pub rule: usize,
    pub second_rule: Option<usize>,
}

impl Firing {
    fn rules(self) -> impl Iterator<Item = usize> {
        [self.rule].into_iter().chain(self.second_rule)
    }
}

/// A firing sequence, as its last segment and the chain before that.
pub struct Chain {
    model: Arc<Model>,
    /// Without one, the segment is an initial rule alone.
    prefix: Option<Arc<Chain>>,
    segment: Box<[Firing]>,
    /// The number of firings in all.
    length: usize,
}

impl Chain {
    /// The chain that only applies the initial rule `rule`.
    pub fn start(model: Arc<Model>, rule: usize) -> Arc<Chain> {
        let second_rule = None;
        Arc::new(Chain {
            model,
            prefix: None,
            segment: [Firing { rule, second_rule }].into(),
            length: 1,
        })
    }

    /// This chain, and then `segment`, which is not empty.
    pub fn then(self: &Arc<Self>, segment: Box<[Firing]>) -> Arc<Chain> {
        Arc::new(Chain {
            model: self.model.clone(),
            prefix: Some(self.clone()),
            length: self.length + segment.len(),
            segment,
        })
    }

    pub(super) fn length(&self) -> usize {
        self.length
    }

    /// This chain and its prefixes, longest first.
    fn prefixes(self: &Arc<Self>) -> impl Iterator<Item = &Arc<Chain>> {
        std::iter::successors(Some(self), |chain| chain.prefix.as_ref())
    }

    /// The same derivation as lines, with repetitions as loops.
    pub(super) fn drafted(self: &Arc<Self>) -> Derivation {
        let chains = Vec::from_iter(self.prefixes());
        let firings = chains.iter().rev().flat_map(|chain| &chain.segment);
        let firings = Vec::from_iter(firings.copied());
        let with_moves = |stretch: &Stretch<Firing>| {
            let rules = stretch.body.iter().flat_map(|firing| firing.rules());
            Stretch {
                body: rules.map(|rule| Move::through(rule, &[0], 0)).collect(),
                times: stretch.times.clone(),
            }
        };
        let mut draft = Draft::new(&self.model);
        let mut line = draft.apply(firings[0].rule, Vec::new());
        for round in repetitions(&repetitions(&firings[1..])) {
            let stretches = round.body.iter().map(with_moves).collect();
            line = draft.rounds(line, stretches, round.times);
        }
        draft.finish(line)
    }

    /// Writes the segments that `builder` does not have yet, and returns the step for the last marking.
    pub(super) fn write(self: &Arc<Self>, builder: &mut Builder) -> usize {
        let is_new = |chain: &&Arc<Chain>| builder.step_of_chain(chain).is_none();
        for chain in Vec::from_iter(self.prefixes().take_while(is_new))
            .into_iter()
            .rev()
        {
            let step = match &chain.prefix {
                None => Step::Apply {
                    rule: chain.segment[0].rule,
                    inputs: Vec::new(),
                    offset: Vector::default(),
                },
                Some(prefix) => Step::Follow {
                    set: prefix.write(builder),
                    run: chain.write_segment(builder),
                },
            };
            builder.add_chain(chain, step);
        }
        let step = builder.step_of_chain(self);
        step.expect("the chain has been written")
    }

    fn write_segment(&self, builder: &mut Builder) -> usize {
        let mut runs = Vec::with_capacity(self.segment.len());
        for firing in &self.segment {
            let edges = firing.rules().map(|rule| builder.shared_edge(rule));
            let edges = edges.collect();
            runs.push(builder.balanced_chain(edges));
        }
        builder.balanced_chain(runs)
    }
}

impl Drop for Chain {
    /// Frees the prefixes in a loop, since a recursion could overflow the stack.
    fn drop(&mut self) {
        let mut prefix = self.prefix.take();
        while let Some(mut chain) = prefix.and_then(Arc::into_inner) {
            prefix = chain.prefix.take();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_deep_chain_is_written_drafted_and_freed_without_recursion() {
        let model = Arc::new(crate::parse("-> p (0)\np -> p (1)").unwrap());
        let mut chain = Chain::start(model.clone(), 0);
        let (rule, second_rule) = (1, None);
        for _ in 0..100_000 {
            chain = chain.then([Firing { rule, second_rule }].into());
        }
        let derivation = Derivation::of_chain(chain);
        let mut builder = Builder::new(&model);
        assert_eq!(derivation.write(&mut builder), 100_001);
        assert_eq!(derivation.write(&mut builder), 100_001);
        assert_eq!(derivation.lines().len(), 2);
        assert_eq!(derivation.tree_size(), 100_001.into());
    }
}
