//! The engines that take a model as a [Petri net on machine integers](crate::transform::flat). They
//! are for models of more than two counters, where the exact set is seldom to be had.

mod bounds;
mod bulk;
mod explicit;
mod linear;
mod markings;
mod pump;
#[cfg(test)]
mod tests;
mod walk;
mod watch;

use std::time::Duration;

pub use bounds::Bounds;
use bvass_certificate::{Certificate, Model};
use bvass_checker::Closure;
pub use explicit::{Explicit, most_entries};
pub use linear::Linear;
pub use markings::grafted;
pub use walk::{Guide, Walker, Walks, shorten};
pub use watch::Watch;

use super::Results;
use super::precheck::prechecked;
use crate::Error;
use crate::ticks::Counted;

/// Entries of an array that are looked at in the time of one tick.
const LOOKS_PER_TICK: usize = 4;

/// Checks `certificate`, which takes about so many `ticks`, and posts its claims for `slots`, in order.
fn post_checked(
    model: &Model,
    certificate: Certificate,
    slots: &[usize],
    ticks: u64,
    results: &Results,
) -> Counted {
    // The others go on for a part of that time, and may yet be first with something shorter.
    results.defer(ticks / 4);
    results.check()?;
    let check = || prechecked(model, certificate, Closure::Witness, Duration::MAX, results);
    let checked = results.concluding(slots, check)?;
    for (&slot, evidence) in slots.iter().zip(checked.map_err(Error::SelfCheck)?) {
        results.post(slot, evidence);
    }
    Ok(())
}
