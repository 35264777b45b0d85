//! What stands in for the solver in a build without z3.

use std::time::Duration;

use crate::core::context::{Checked, Context};
use crate::core::obligations::Obligation;
use crate::{Limit, Options};

#[derive(Default)]
pub(crate) struct Prover {}

impl Prover {
    pub fn check(&mut self, _: &Context, obligations: &[Obligation], _: Duration) -> Checked {
        if obligations.is_empty() {
            return Ok(());
        }
        Err(Limit::NoSolver.into())
    }

    pub fn version(&self, _: &Options) -> Option<String> {
        None
    }
}
