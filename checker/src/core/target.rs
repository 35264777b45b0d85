//! A target formula seen from one set.

use bvass_certificate::{Formula, Linear, Move};
use num_traits::{Signed, Zero};

use crate::Fault;
use crate::core::assumed::Assumed;
use crate::core::condition::Condition;
use crate::core::context::{Checked, Context, Set, wide};
use crate::core::refutation::Branch;

/// A formula with a set's points put in for the counters. With `r` remainders, variable `j < r` is the
/// quotient of remainder `j`, and variable `r + p` is how often period `p` is taken.
pub struct View<'a> {
    context: &'a Context<'a>,
    set: &'a Set,
    quotients: usize,
    target: Condition<'a>,
    /// It has a point for each configuration of the set.
    branch: Branch<'a>,
}

impl<'a> View<'a> {
    pub fn new(context: &'a Context, formula: &'a Formula, set: &'a Set) -> Checked<Self> {
        let quotients = formula.remainders().len();
        let mut branch = Branch::new(context, Some(quotients));
        let counter = |counter| counter_term(context, set, quotients, counter);
        // The memory that a certificate of format 1 needs is frozen, and does not count these terms.
        let keep = |_: &Linear| Ok(());
        let target = Condition::new(context, formula, counter, keep, 0, &mut branch)?;
        Ok(View {
            context,
            set,
            quotients,
            target,
            branch,
        })
    }

    /// The value of the formula throughout the set, if that is plain without any move.
    pub fn truth(&self) -> Checked<Option<bool>> {
        self.target.truth(&self.branch)
    }

    /// `moves` show that no configuration of the set meets the formula.
    pub fn refute(mut self, moves: &[Move]) -> Checked {
        // No counter of a configuration is negative. That is evident unless a period or the base lowers it.
        for vector in self
            .context
            .vectors(&self.set.periods)
            .chain([&self.set.base])
        {
            for (counter, value) in vector.entries() {
                if value.is_negative() {
                    let term = counter_term(self.context, self.set, self.quotients, *counter)?;
                    self.branch.give(term)?;
                }
            }
        }
        let mut target = Assumed::new(self.context, self.target, true);
        self.branch.refute(
            moves,
            |branch| target.is_contradicted(branch),
            |_, _| Err(Fault::UnknownKind.into()),
        )
    }
}

/// The value of a counter: the base's, plus each period's times its count.
fn counter_term(context: &Context, set: &Set, quotients: usize, counter: usize) -> Checked<Linear> {
    context.spend(wide(set.periods.len()))?;
    let mut coefficients = Vec::new();
    for (period, vector) in set.periods.iter().zip(context.vectors(&set.periods)) {
        let value = vector.get(counter);
        if !value.is_zero() {
            coefficients.push((quotients + period, value.clone()));
        }
    }
    Ok(Linear {
        constant: set.base.get(counter).clone(),
        coefficients: coefficients.into(),
    })
}
