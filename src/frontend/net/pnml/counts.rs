//! Markings and weights. PIPE writes them by colour, as in `Default,1`, even if there is only one.

use bvass_certificate::{BigInt, Limits};
use num_traits::Zero;

use super::labels::{Label, not_plain};
use crate::frontend::net::source::{Parsed, natural};
use crate::frontend::net::xml::{Document, Element};

/// The colour of a count that names none.
const DEFAULT_COLOUR: &str = "Default";

/// Reads the numbers of tokens in one net, which must all be of one colour.
pub struct Counts<'a> {
    document: &'a Document<'a>,
    limits: &'a Limits,
    /// The colours that are declared, but switched off.
    disabled: Vec<&'a str>,
    /// That of the tokens so far.
    colour: Option<&'a str>,
}

impl<'a> Counts<'a> {
    pub fn new(document: &'a Document<'a>, net: &'a Element<'a>, limits: &'a Limits) -> Self {
        let children = document.children(net);
        let disabled = children.filter(|child| child.attribute("enabled") == Some("false"));
        Counts {
            document,
            limits,
            disabled: disabled
                .filter_map(|colour| colour.attribute("id"))
                .collect(),
            colour: None,
        }
    }

    /// The natural number that `label` is. XML Schema allows it a plus sign.
    pub fn number(&self, label: Label) -> Parsed<BigInt> {
        if label.value.contains("#(") {
            let what = "a weight that depends on the marking";
            return Err(not_plain(self.document, label.holder, what));
        }
        let digits = label.value.strip_prefix('+').unwrap_or(label.value);
        natural(
            digits,
            self.document.source,
            label.holder.offset,
            self.limits,
        )
    }

    /// The number of tokens that `label` gives.
    pub fn tokens(&mut self, label: Label<'a>) -> Parsed<BigInt> {
        let parts = Vec::from_iter(label.value.split(',').map(str::trim));
        let (pairs, odd) = parts.as_chunks();
        // `1,000` and `1,5` are not a colour and its count.
        let is_by_colour = odd.is_empty() && !label.value.starts_with(|c: char| c.is_ascii_digit());
        if !is_by_colour {
            return self.of_colour(DEFAULT_COLOUR, label);
        }
        let mut total = BigInt::ZERO;
        for &[colour, value] in pairs {
            total += self.of_colour(colour, Label { value, ..label })?;
        }
        Ok(total)
    }

    fn of_colour(&mut self, colour: &'a str, label: Label) -> Parsed<BigInt> {
        let count = self.number(label)?;
        if count.is_zero() {
            return Ok(count);
        }
        let first = *self.colour.get_or_insert(colour);
        let what = if first != colour {
            format!("a second colour of token (`{colour}` beside `{first}`)")
        } else if self.disabled.contains(&colour) {
            format!("a colour of token that is switched off (`{colour}`)")
        } else {
            return Ok(count);
        };
        Err(not_plain(self.document, label.holder, &what))
    }
}
