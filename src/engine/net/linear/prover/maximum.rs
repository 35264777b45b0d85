//! The maximum of a term in the state equation, by a search over its bound.

use super::Prover;
use crate::engine::net::linear::facts::{LARGEST_VALUE, Literal};
use crate::ticks::Counted;
use crate::transform::flat::Term;

/// A quantity that can grow by this is taken to have no bound. Floats lose its units soon after.
const LARGEST_MAXIMUM: i64 = 1 << 42;

/// A solution of the state equation in which a term has its greatest value.
pub struct Optimum {
    pub value: i64,
    /// How often each original transition fires.
    pub firings: Vec<u64>,
}

impl Prover<'_> {
    /// Maximises `term` over the state equation with traps, in `state` or in any. `None` if its value is huge, or if no
    /// solution has the value `least` or more.
    pub fn highest(
        &mut self,
        term: &Term,
        state: Option<usize>,
        least: i64,
    ) -> Counted<Option<Optimum>> {
        let net = self.reduced.original;
        let in_state = state.map(|state| Literal::at_least(net.place_of(state), 1));
        let side = self.solver.facts.literal(term.factors.clone(), 0).side;
        self.solver.admit_variables();
        let mut solve = |value: i64| {
            let least = value
                .saturating_sub(term.constant)
                .clamp(-LARGEST_VALUE, LARGEST_VALUE);
            let cube = Vec::from_iter(in_state.into_iter().chain([Literal { side, least }]));
            let solved = self.solve(&cube);
            self.solver.backtrack(0);
            solved
        };
        let Some(mut firings) = solve(least)? else {
            return Ok(None);
        };
        // Exponential search, and then bisection.
        let mut value = least;
        let mut stride = 1;
        let mut is_bounded = false;
        while stride > 0 {
            if stride > LARGEST_MAXIMUM {
                return Ok(None);
            }
            match solve(value.saturating_add(stride))? {
                Some(higher) => (value, firings) = (value.saturating_add(stride), higher),
                None => is_bounded = true,
            }
            stride = if is_bounded { stride / 2 } else { 2 * stride };
        }
        let firings = self.reduced.lift_firings(&firings);
        Ok(Some(Optimum { value, firings }))
    }

    /// How often each transition fires in a solution that meets `cube` and leaves no trap empty.
    fn solve(&mut self, cube: &[Literal]) -> Counted<Option<Vec<u64>>> {
        let ticker = self.ticker;
        while self.solver.assume(cube, ticker)?.is_none()
            && self.equation.solve(&mut self.solver, ticker)?
        {
            if !self.by_traps()? {
                return Ok(Some(self.equation.firings()));
            }
        }
        Ok(None)
    }
}
