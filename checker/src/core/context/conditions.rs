//! The side conditions that proof rules are made of. Each rejects with what it expected and found.

use num_traits::Signed;

use super::{Checked, Context, Periods, wide};
use crate::{Fault, Vector};

/// Rejects with `fault` unless `condition` holds.
pub fn ensure(condition: bool, fault: impl FnOnce() -> Fault) -> Checked {
    if condition {
        Ok(())
    } else {
        Err(fault().into())
    }
}

/// There are as many of `what` as expected.
pub fn same_count(what: &'static str, expected: usize, found: usize) -> Checked {
    ensure(expected == found, || Fault::Count {
        what,
        expected,
        found,
    })
}

/// `table[index]`, for an index that the certificate gives. `what` names an entry of the table.
pub fn entry<'t, T>(table: &'t [T], what: &'static str, index: usize) -> Checked<&'t T> {
    table
        .get(index)
        .ok_or_else(|| Fault::Missing(what, index).into())
}

impl Context<'_> {
    /// The two states are one.
    pub fn same_state(&self, expected: usize, found: usize) -> Checked {
        ensure(expected == found, || Fault::State {
            expected: self.model.show_state(expected),
            found: self.model.show_state(found),
        })
    }

    /// `found = expected`.
    pub fn equal(&self, expected: &Vector, found: &Vector) -> Checked {
        ensure(expected == found, || Fault::Unequal {
            expected: self.model.show_vector(expected),
            found: self.model.show_vector(found),
        })
    }

    /// `found >= least`, in every counter.
    pub fn at_least(&self, least: &Vector, found: &Vector) -> Checked {
        let excess = self.minus(found, least)?;
        // A vector stores no zeros.
        let holds = excess
            .entries()
            .iter()
            .all(|(_, value)| value.is_positive());
        ensure(holds, || Fault::TooSmall {
            least: self.model.show_vector(least),
            found: self.model.show_vector(found),
        })
    }

    /// `Per(small)` is inside `Per(large)`, because each of `small` is one of `large` or a sum of them.
    pub fn embeds(&self, small: &[usize], large: &Periods) -> Checked {
        self.spend(wide(large.len()))?;
        if *small == **large {
            return Ok(());
        }
        let members = self.members(large);
        for period in small {
            let shown = large.binary_search(period).is_ok()
                || members.is_some_and(|sums| sums.contains_key(period));
            ensure(shown, || Fault::NotAMember(*period))?;
        }
        Ok(())
    }
}
