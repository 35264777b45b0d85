//! "The output is outside the invariant", weakened along the cases of an argument.
//!
//! Each case says only that the output is not one piece's point at certain counts, or says nothing.
//! Every point outside the invariant meets all of those, so it does not matter how the cases are
//! chosen. The splits and cuts spare z3 the search for them, and it takes none of them on trust.

use bvass_certificate::{Argument, Linear, Move};
use num_traits::Signed;

use super::Configuration;
use super::pieces::{integer, is_point, term};
use super::syntax::{TRUE, unknown};
use crate::BigInt;
use crate::core::context::{Checked, Context, words};
use crate::core::invariants::Mosaic;
use crate::core::refutation::rounded;

/// What is still to be written once the case in hand is done.
enum Pending {
    OtherHalf,
    Brackets(&'static str),
}

pub struct Cases {
    pub formula: String,
    /// It has a quotient, or a cut that does not hold of reals.
    pub is_intricate: bool,
}

/// A formula that holds wherever `output` is outside the invariant, at some values of further
/// unknowns: one for each quotient. A move that makes no sense says nothing.
pub fn outside(
    context: &Context,
    output: &Configuration,
    unknowns: usize,
    invariant: &Mosaic,
    argument: &Argument,
) -> Checked<Cases> {
    let mut is_intricate = !argument.quotients.is_empty();
    let mut variables = Vec::from_iter((0..unknowns).map(unknown));
    let mut text = String::new();
    let mut pending = Vec::new();
    for quotient in &argument.quotients {
        let dividend = term(context, &quotient.dividend, &variables)?;
        let modulus = if quotient.modulus.is_positive() {
            integer(context, &quotient.modulus)?
        } else {
            "1".to_owned()
        };
        // The dividend has only earlier variables, so exactly one value meets this.
        let variable = unknown(variables.len());
        text += &format!("(and (<= 0 (- {dividend} (* {modulus} {variable})) (- {modulus} 1)) ");
        pending.push(Pending::Brackets(")"));
        variables.push(variable);
    }
    let mut moves = argument.moves.iter();
    loop {
        context.spend(1)?;
        let case = match moves.next() {
            Some(Move::Split(split)) => {
                text += &format!("(ite (>= {} 0) ", term(context, split, &variables)?);
                pending.push(Pending::OtherHalf);
                continue;
            }
            Some(Move::Cut(summands)) => {
                if let Some(cut) = integer_cut(context, summands)? {
                    let cut = term(context, &cut, &variables)?;
                    text += &format!("(let ((cut (>= {cut} 0))) (or (not cut) (and cut ");
                    pending.push(Pending::Brackets(")))"));
                    is_intricate = true;
                }
                continue;
            }
            Some(Move::Inside { piece, counts }) => match invariant.pieces.get(*piece) {
                Some(piece)
                    if piece.state == output.state && piece.generators.len() == counts.len() =>
                {
                    let counts = counts.iter().map(|count| term(context, count, &variables));
                    let counts = counts.collect::<Checked<Vec<_>>>()?;
                    format!(
                        "(not {})",
                        is_point(context, &output.point, piece, &counts)?
                    )
                }
                _ => TRUE.to_owned(),
            },
            _ => TRUE.to_owned(),
        };
        text += &case;
        if !end_case(&mut text, &mut pending) {
            return Ok(Cases {
                formula: text,
                is_intricate,
            });
        }
    }
}

/// Closes brackets up to the next case. Returns whether there is one.
fn end_case(text: &mut String, pending: &mut Vec<Pending>) -> bool {
    while let Some(next) = pending.pop() {
        match next {
            Pending::Brackets(brackets) => text.push_str(brackets),
            Pending::OtherHalf => {
                text.push(' ');
                pending.push(Pending::Brackets(")"));
                return true;
            }
        }
    }
    false
}

/// The term of a cut, if rounding adds to it. z3 finds the others by itself, since they hold of reals.
fn integer_cut(context: &Context, summands: &[(BigInt, Linear)]) -> Checked<Option<Linear>> {
    let mut sum = Linear::default();
    for (multiplier, summand) in summands {
        sum = context.add_terms(&sum, multiplier, summand)?;
    }
    context.spend(words(&sum.coefficients).saturating_mul(sum.bits()))?;
    let cut = rounded(&sum);
    let factors = sum
        .coefficients
        .entries()
        .iter()
        .zip(cut.coefficients.entries());
    let mut is_tighter =
        factors.map(|((_, before), (_, after))| &sum.constant * after != &cut.constant * before);
    Ok((is_tighter.next() == Some(true)).then_some(cut))
}
