//! A certificate under construction, from which derivations are read as it grows.

use bvass_certificate::{Model, Vector};

use super::builder::Builder;
use super::derivation::Derivation;
use super::facts::{Fact, evaluate};
use super::unwind::unwind;
use crate::ticks::{Counted, Ticker};

/// A builder, and what its steps say. Each step is evaluated once, so steps may only be added.
pub struct ProofBuilder<'a> {
    model: &'a Model,
    pub builder: Builder,
    facts: Vec<Fact>,
}

impl<'a> ProofBuilder<'a> {
    pub fn new(model: &'a Model, builder: Builder) -> Self {
        ProofBuilder {
            model,
            builder,
            facts: Vec::new(),
        }
    }

    /// What each step so far says.
    pub fn facts(&mut self) -> &[Fact] {
        evaluate(self.model, &self.builder.certificate, &mut self.facts);
        &self.facts
    }

    /// The derivation of the configuration that `step` has at `counts`, which are as [`unwind`] takes them.
    pub fn derivation(
        &mut self,
        step: usize,
        counts: Vector,
        ticker: &Ticker,
    ) -> Counted<Derivation> {
        let certificate = &self.builder.certificate;
        evaluate(self.model, certificate, &mut self.facts);
        unwind(self.model, certificate, &self.facts, (step, counts), ticker)
    }
}
