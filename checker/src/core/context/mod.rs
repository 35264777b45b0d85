//! What every part of a check works with: the model, the certificate's tables, and the limits.

mod arithmetic;
mod conditions;
mod limits;
mod sum;
mod tables;

use std::rc::Rc;

use bvass_certificate::Certificate;
pub use conditions::{ensure, entry, same_count};
use limits::Usage;
pub use limits::{
    LIST_BYTES, WORD_BYTES, full_words, term_bytes, term_words, wide, words, words_of_bits,
};
pub use sum::Sum;
use tables::Tables;

use crate::{Failure, Model, Options, Vector};

/// The result of a part of a check.
pub type Checked<T = ()> = Result<T, Failure>;

/// Increasing indices into the certificate's periods. All of them are in range.
pub type Periods = Rc<[usize]>;

/// The configurations `state(base + Per(periods))` that have no negative counter.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Set {
    pub state: usize,
    pub base: Vector,
    pub periods: Periods,
}

/// One check of one certificate, whose tables are known to be well formed.
pub struct Context<'a> {
    /// The model that the proof is about, which may be a split model or a future model.
    pub model: &'a Model,
    /// The model as the user wrote it, whose rules the queries speak of.
    pub written: &'a Model,
    pub certificate: &'a Certificate,
    pub options: &'a Options,
    tables: Rc<Tables<'a>>,
    usage: Rc<Usage>,
}

/// A message lists at most this many periods of a set, so that it stays readable.
const SHOWN_PERIODS: usize = 20;

impl<'a> Context<'a> {
    /// Checks the tables of periods.
    pub fn new(
        written: &'a Model,
        model: &'a Model,
        certificate: &'a Certificate,
        options: &'a Options,
    ) -> Checked<Self> {
        let mut context = Context {
            model,
            written,
            certificate,
            options,
            tables: Rc::default(),
            usage: Rc::new(Usage::new()),
        };
        context.tables = Rc::new(context.read_tables()?);
        Ok(context)
    }

    /// The same check, about another `model` with the same counters.
    pub fn about<'b>(&'b self, model: &'b Model) -> Context<'b> {
        Context {
            model,
            tables: self.tables.clone(),
            usage: self.usage.clone(),
            ..*self
        }
    }

    /// `set`, for a message.
    pub fn show(&self, set: &Set) -> String {
        let shown = self.vectors(&set.periods).take(SHOWN_PERIODS);
        let mut text = self.model.show_set(set.state, &set.base, shown);
        if set.periods.len() > SHOWN_PERIODS {
            text += " and more periods";
        }
        text
    }
}

/// The period set that has each of `periods` once.
pub fn union(periods: impl IntoIterator<Item = usize>) -> Periods {
    let mut periods = Vec::from_iter(periods);
    periods.sort_unstable();
    periods.dedup();
    periods.into()
}
