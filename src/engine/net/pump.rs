//! Pumps: stretches of a firing sequence that lower no place, and so can be repeated for ever.

use std::ops::Range;

use bvass_certificate::{Step, Vector};

use crate::proof::builder::Builder;
use crate::proof::derivation::write_moves;
use crate::ticks::{Counted, Ticker};
use crate::transform::flat::firings::{derivation, derivation_of_arrival, moves, put_in};
use crate::transform::flat::{Entry, FlatNet, add_into};
use crate::tuning::bounds::PUMP_SLACK;

pub struct Pump<'a> {
    trace: &'a [usize],
    /// The positions of its firings in the trace.
    firings: Range<usize>,
    /// The state in which it starts and ends.
    pub state: usize,
    /// What it adds to the counters. It is not 0.
    pub gain: &'a [Entry],
}

/// Visits the pumps of `trace` that start after 1, 2, 4, ... firings.
pub fn each_pump(
    net: &FlatNet,
    trace: &[usize],
    ticker: &Ticker,
    mut visit: impl FnMut(&Pump) -> Counted,
) -> Counted {
    let mut spare = Vec::new();
    let mut start = 1;
    while start < trace.len() {
        let state = net.state(&net.transitions[trace[start - 1]].postset);
        let mut gain = Vec::new();
        for end in start..trace.len().min(2 * start + PUMP_SLACK.get()) {
            ticker.tick(1 + gain.len() as u64 / 16)?;
            add_into(&mut spare, &gain, &net.transitions[trace[end]].change);
            std::mem::swap(&mut gain, &mut spare);
            if !gain.is_empty() && gain.iter().all(|entry| entry.value > 0) {
                visit(&Pump {
                    trace,
                    firings: start..end + 1,
                    state,
                    gain: &gain,
                })?;
            }
        }
        start *= 2;
    }
    Ok(())
}

impl Pump<'_> {
    /// Writes the steps for a reachable set that has the gain as its period, and returns the last.
    pub fn write(&self, net: &FlatNet, builder: &mut Builder, ticker: &Ticker) -> Counted<usize> {
        let before = derivation(net, &self.trace[..self.firings.start], ticker)?;
        let fired = &self.trace[self.firings.clone()];
        let mut steps = vec![0; net.arrivals.len()];
        for seed in put_in(net, fired.iter()) {
            steps[seed] = derivation_of_arrival(net, &net.arrivals, seed, ticker)?.write(builder);
        }
        let cycle = moves(net, fired, |seed| seed);
        ticker.tick((cycle.len() * (20 + self.gain.len())) as u64)?;
        let step = Step::Pump {
            set: before.write(builder),
            run: write_moves(builder, &cycle, &steps),
            offset: Vector::default(),
            period: builder.period(net.counters(self.gain)),
        };
        Ok(builder.step(step))
    }
}
