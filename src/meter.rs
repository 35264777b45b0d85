//! Counting steps. Every search measures its work in steps, so that limits can stop it and
//! results can be ranked without looking at a clock.

#[cfg(test)]
pub use crate::search::race::testing;
pub use crate::search::race::{Counted, Meter, Stop};
