//! Pieces: their points as terms, and the pieces that rules and cycles make from them.

use std::collections::BTreeMap;

use bvass_certificate::{Linear, Piece, Rule};
use num_traits::{Signed, Zero};

use crate::core::context::{
    Checked, Context, LIST_BYTES, Set, ensure, full_words, term_bytes, wide, words,
};
use crate::{BigInt, Fault, Vector};

/// A point whose counters are terms. A counter without one is 0.
#[derive(Default)]
pub struct Terms(pub BTreeMap<usize, Linear>);

impl Terms {
    pub fn get(&self, counter: usize) -> Linear {
        self.0.get(&counter).cloned().unwrap_or_default()
    }

    /// Adds `term` times `vector`.
    pub fn add(&mut self, context: &Context, term: &Linear, vector: &Vector) -> Checked {
        for (counter, factor) in vector.entries() {
            self.add_at(context, *counter, factor, term)?;
        }
        Ok(())
    }

    /// Adds `other`, counter by counter.
    pub fn add_point(&mut self, context: &Context, other: &Terms) -> Checked {
        for (counter, term) in &other.0 {
            self.add_at(context, *counter, &BigInt::ONE, term)?;
        }
        Ok(())
    }

    /// Adds `factor * term` to one counter.
    fn add_at(
        &mut self,
        context: &Context,
        counter: usize,
        factor: &BigInt,
        term: &Linear,
    ) -> Checked {
        let bytes_before = self.0.get(&counter).map_or(0, term_bytes);
        let sum = self.0.entry(counter).or_default();
        *sum = context.add_terms(sum, factor, term)?;
        context.keep_bytes(term_bytes(sum).saturating_sub(bytes_before))
    }

    /// The point of `piece` at `counts`, of which there is one for each generator.
    pub fn at(context: &Context, piece: &Piece, counts: &[Linear]) -> Checked<Terms> {
        let mut point = Terms::default();
        point.add(context, &BigInt::ONE.into(), &piece.base)?;
        for (count, generator) in counts.iter().zip(&piece.generators) {
            point.add(context, count, generator)?;
        }
        Ok(point)
    }

    /// The point of `piece`, where variable `i` is count `i`.
    pub fn of(context: &Context, piece: &Piece) -> Checked<Terms> {
        let mut counts = Vec::new();
        for variable in 0..piece.generators.len() {
            let count = Linear::variable(variable);
            context.keep_term(&count)?;
            counts.push(count);
        }
        Terms::at(context, piece, &counts)
    }
}

/// `term` uses only the first `count` variables.
pub fn in_scope(term: &Linear, count: usize) -> Checked {
    for &(variable, _) in term.coefficients.entries() {
        ensure(variable < count, || Fault::Missing("variable", variable))?;
    }
    Ok(())
}

/// A piece that the certificate spells out has only the model's states and counters, and its own counts.
pub fn well_formed(context: &Context, piece: &Piece) -> Checked {
    context.state(piece.state)?;
    context.counters(&piece.base)?;
    for generator in &piece.generators {
        context.counters(generator)?;
    }
    for constraint in &piece.constraints {
        in_scope(constraint, piece.generators.len())?;
        context.sized(constraint.bits())?;
    }
    Ok(())
}

/// Accounts for a piece that stays in memory.
pub fn keep(context: &Context, piece: &Piece) -> Checked {
    context.keep(&piece.base)?;
    for generator in &piece.generators {
        context.keep_bytes(LIST_BYTES)?;
        context.keep(generator)?;
    }
    for constraint in &piece.constraints {
        context.keep_term(constraint)?;
    }
    Ok(())
}

/// The same configurations as `set`: its periods, in order, with counts that are at least 0.
pub fn of_set(context: &Context, set: &Set) -> Checked<Piece> {
    let piece = Piece {
        state: set.state,
        base: set.base.clone(),
        generators: context.vectors(&set.periods).cloned().collect(),
        constraints: (0..set.periods.len()).map(Linear::variable).collect(),
    };
    keep(context, &piece)?;
    Ok(piece)
}

/// Exactly what `rule` makes from a configuration of each of `inputs`.
///
/// Its counts are those of the inputs, in order. Its constraints are theirs, and that their counters
/// are natural. That its own counters are natural is part of every piece.
pub fn image(context: &Context, rule: &Rule, inputs: &[&Piece]) -> Checked<Piece> {
    let mut image = Piece {
        state: rule.output,
        base: rule.displacement.clone(),
        ..Piece::default()
    };
    for input in inputs {
        // The image has a copy of each input, however often the same one is named.
        keep(context, input)?;
        let first_count = image.generators.len();
        let counters = Terms::of(context, input)?;
        for term in input.constraints.iter().chain(counters.0.values()) {
            // A natural constant says nothing, and models can have thousands of those.
            if !term.coefficients.entries().is_empty() || term.constant.is_negative() {
                image.constraints.push(renumbered(term, first_count));
            }
        }
        image.base = context.plus(&image.base, &input.base)?;
        image.generators.extend_from_slice(&input.generators);
    }
    Ok(image)
}

/// `term`, with every variable `first` higher.
fn renumbered(term: &Linear, first: usize) -> Linear {
    let entries = term.coefficients.entries().iter();
    let coefficients = entries.map(|(variable, factor)| (first + variable, factor.clone()));
    Linear {
        constant: term.constant.clone(),
        coefficients: coefficients.collect(),
    }
}

/// Whether the image of `inputs` is empty, because a counter that `rule` lowers is negative in its
/// base and 0 in all its generators.
pub fn is_blocked(context: &Context, rule: &Rule, inputs: &[&Piece]) -> Checked<bool> {
    context.spend(words(&rule.displacement))?;
    for (counter, change) in rule.displacement.entries() {
        if !change.is_negative() {
            continue;
        }
        let mut sum = change.clone();
        let mut is_fixed = true;
        for input in inputs {
            sum += input.base.get(*counter);
            context.spend(1 + full_words(&sum) + wide(input.generators.len()))?;
            is_fixed &= input
                .generators
                .iter()
                .all(|generator| generator.get(*counter).is_zero());
        }
        if is_fixed && sum.is_negative() {
            return Ok(true);
        }
    }
    Ok(false)
}

/// The points `x + (k + 1) d`, for `x` in `piece` and a new last count `k >= 0`, where both `x` and
/// `x + k d` are at least the guard `g`, which is natural.
pub fn iterated(
    context: &Context,
    piece: &Piece,
    guard: &Vector,
    displacement: &Vector,
) -> Checked<Piece> {
    let rounds = Linear::variable(piece.generators.len());
    keep(context, piece)?;
    let mut iterated = piece.clone();
    iterated.base = context.plus(&piece.base, displacement)?;
    iterated.generators.push(displacement.clone());
    iterated.constraints.push(rounds.clone());

    let mut above_guard = Terms::of(context, piece)?;
    above_guard.add(context, &BigInt::NEG_ONE.into(), guard)?;
    iterated.constraints.extend(above_guard.0.values().cloned());
    above_guard.add(context, &rounds, displacement)?;
    iterated.constraints.extend(above_guard.0.into_values());
    Ok(iterated)
}
