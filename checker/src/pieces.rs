//! Pieces: their points as terms, and the pieces that rules and cycles make from them.

use std::collections::BTreeMap;

use bvass_certificate::{Linear, Piece, Rule};
use num_traits::{Signed, Zero};

use crate::context::{Checked, Context, Set, ensure, wide, words};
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
            let sum = self.0.entry(*counter).or_default();
            *sum = context.add_terms(sum, factor, term)?;
        }
        Ok(())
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
        context.spend(wide(piece.generators.len()))?;
        let counts = Vec::from_iter((0..piece.generators.len()).map(Linear::variable));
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
        context.keep(generator)?;
    }
    for constraint in &piece.constraints {
        context.keep(&constraint.coefficients)?;
        context.keep_bytes(constraint.constant.bits().div_ceil(8))?;
    }
    Ok(())
}

/// The same configurations as `set`: its periods, in order, with counts that are at least 0.
pub fn of_set(context: &Context, set: &Set) -> Checked<Piece> {
    let periods = context.vectors(&set.periods);
    context.spend(words(&set.base) + periods.map(words).sum::<u64>())?;
    Ok(Piece {
        state: set.state,
        base: set.base.clone(),
        generators: context.vectors(&set.periods).cloned().collect(),
        constraints: (0..set.periods.len()).map(Linear::variable).collect(),
    })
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
        let first_count = image.generators.len();
        let counters = Terms::of(context, input)?;
        for term in input.constraints.iter().chain(counters.0.values()) {
            context.spend(words(&term.coefficients))?;
            // A natural constant says nothing, and models can have thousands of those.
            if !term.coefficients.entries().is_empty() || term.constant.is_negative() {
                image.constraints.push(renumbered(term, first_count));
            }
        }
        image.base = context.plus(&image.base, &input.base)?;
        image.generators.extend_from_slice(&input.generators);
        context.hold_entries(image.generators.len() + image.constraints.len())?;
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
    for (counter, change) in rule.displacement.entries() {
        if !change.is_negative() {
            continue;
        }
        let mut sum = change.clone();
        let mut is_fixed = true;
        for input in inputs {
            context.spend(1 + wide(input.generators.len()))?;
            sum += input.base.get(*counter);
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
