//! The questions about an invariant of clauses: about each lemma, and each rule with each clause that it touches.
//!
//! Each asks whether a clause can fail where some others hold. Hints only choose those others, among clauses
//! that are assumed or have had their own question. One that names anything else is passed over.

mod closure;
mod draft;
mod lemmas;

use bvass_certificate::Argument;
use foldhash::HashSet;

use super::syntax::TRUE;
use super::{Ask, Question};
use crate::Query;
use crate::core::clauses::ReadClauses;
use crate::core::context::{Checked, Context};
use draft::{Draft, Setting};

/// So much text is remembered at a time, to leave out the questions that repeat it.
const REMEMBERED_BYTES: usize = 16 << 20;

/// A question with more text than this is asked alone.
const BATCHED_BYTES: usize = 4 << 10;

/// The lemmas follow from the clauses, and no rule leads out of those.
pub fn closed(context: &Context, invariant: &ReadClauses, ask: Ask) -> Checked {
    let mut asker = Asker::new(context, invariant, ask);
    lemmas::follow(&mut asker)?;
    closure::preserved(&mut asker)
}

/// In none of the target's states does a configuration meet both the clauses and the target.
pub fn misses(
    context: &Context,
    invariant: &ReadClauses,
    target: &Query,
    arguments: &[Argument],
    ask: Ask,
) -> Checked {
    lemmas::miss(&mut Asker::new(context, invariant, ask), target, arguments)
}

/// Passes on each distinct question. Unknowns are numbered as a question mentions them, so most are alike.
struct Asker<'a, 'b> {
    context: &'a Context<'a>,
    invariant: &'a ReadClauses<'a>,
    ask: Ask<'b>,
    asked: HashSet<String>,
    asked_bytes: usize,
}

impl<'a, 'b> Asker<'a, 'b> {
    fn new(context: &'a Context<'a>, invariant: &'a ReadClauses<'a>, ask: Ask<'b>) -> Self {
        Asker {
            context,
            invariant,
            ask,
            asked: HashSet::default(),
            asked_bytes: 0,
        }
    }

    /// Asks whether all that `write` says of the points of `setting` can be true.
    fn ask(
        &mut self,
        setting: &Setting,
        rule: Option<usize>,
        name: impl FnOnce() -> String,
        write: impl FnOnce(&mut Draft) -> Checked,
    ) -> Checked {
        let (unknowns, premise) = self.context.briefly(|| {
            let mut draft = Draft::new(self.context, self.invariant, setting)?;
            write(&mut draft)?;
            Ok(draft.finish())
        })?;
        if self.asked.contains(&premise) {
            return Ok(());
        }
        self.asked_bytes += premise.len();
        if self.asked_bytes > REMEMBERED_BYTES {
            self.asked.clear();
            self.asked_bytes = premise.len();
        }
        self.asked.insert(premise.clone());
        (self.ask)(Question {
            name: name(),
            rule,
            unknowns,
            is_intricate: premise.len() > BATCHED_BYTES,
            premise,
            outside: TRUE.to_owned(),
            calls: Vec::new(),
            configurations: Vec::new(),
        })
    }
}
