//! Guesses, from a case's reason, at which counts a point lies in a safe set.
//!
//! A wrong guess can only leave a question satisfiable, so no proof rests on this file.

use bvass_certificate::{Reason, smt_integer};

use super::points::Count;
use crate::Vector;
use crate::core::context::{Context, Set};
use crate::core::parts::Shift;

/// Counts in `larger`, for the point at `counts` of a region that starts at `offset` in it.
pub fn in_larger(context: &Context, counts: &[Count], larger: &Set, offset: &Vector) -> Vec<Count> {
    let mut suggested = Vec::new();
    for (period, times) in offset.entries() {
        suggested.push(Count {
            period: *period,
            term: smt_integer(times),
        });
    }
    let members = context.members(&larger.periods);
    for count in counts {
        let Some(sum) = members.and_then(|sums| sums.get(&count.period)) else {
            suggested.push(count.clone());
            continue;
        };
        for (period, times) in sum.entries() {
            suggested.push(Count {
                period: *period,
                term: format!("(* {times} {})", count.term),
            });
        }
    }
    suggested
}

/// Counts in a part whose base has moved by `shift`, for the point at `counts` of the whole.
pub fn in_part(counts: &[Count], reason: &Reason, shift: Option<Shift>) -> Vec<Count> {
    let mut suggested = counts.to_vec();
    let Some(shift) = shift else {
        return suggested;
    };
    for count in &mut suggested {
        if count.period != shift.period {
            continue;
        }
        if let Reason::Stride {
            times, multiple, ..
        } = reason
        {
            count.period = *multiple;
            count.term = format!("(div {} {times})", count.term);
        } else {
            count.term = format!("(- {} {})", count.term, shift.times);
        }
    }
    suggested
}
