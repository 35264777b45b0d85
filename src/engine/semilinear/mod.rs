//! The exact set of a model in which no rule lowers a counter, in any dimension. It always ends.
//!
//! This follows the proof of Parikh's theorem. A *pump* of a state is a context that leads from it back to it.
//! Without decrements it applies to every configuration of that state, so a tree stands for a linear set: its own
//! counters, and the pumps of all its states as periods.
//!
//! | module | job |
//! |---|---|
//! | [`saturate`] | builds the trees of one component at a time, and learns the pumps |
//! | [`monoids`] | decides whether a vector is a sum of periods |

mod monoids;
mod saturate;

use saturate::Saturation;

use super::exact::answer_from_facts;
use super::{Engine, Problem, Results};
use crate::Error;
use crate::model::system::components_of;
use crate::ticks::{Counted, Ticker};

/// The engine of this module.
pub struct Semilinear;

impl Engine for Semilinear {
    fn applies(&self, problem: &Problem) -> Result<(), Error> {
        if problem.wanted_set().is_some() {
            return Err(Error::unsupported("it answers only questions"));
        }
        if problem.lowered_counters() > 0 {
            return Err(Error::unsupported("a rule lowers a counter"));
        }
        Ok(())
    }

    fn run(&self, problem: &Problem, ticker: &Ticker, results: &Results) -> Counted {
        let mut saturation = Saturation::new(problem.model, ticker)?;
        for component in components_of(problem.model) {
            saturation.saturate(&component)?;
        }
        let (builder, facts) = saturation.close()?;
        answer_from_facts(problem, builder, &facts, ticker, results)
    }
}
