//! The extremal periods: those on the two rays of a component's cone. No attempt ends without them.
//!
//! Each function is about one side: that towards the axis of the counter `side`.

use rustc_hash::FxHashMap;

use super::Saturation;
use super::images::SMALL;
use super::library::Cycle;
use super::offers::Offer;
use crate::math::Pair;
use crate::tuning::bitset::{DEEPEST_FALL, FALLING_CYCLES, SHORTENING};

/// A period on the axis, and the slack of its cycle, are at most this long.
const LONGEST: i32 = SMALL - 1;

/// Cycles for a period that is outside the cone of the nodes which `offers` lead to, or shorter on its side.
pub fn outermost(
    search: &Saturation,
    offers: &[(Pair, &Offer)],
    side: usize,
) -> Option<[Cycle; 2]> {
    let is_falling = |(shift, _): &(Pair, &Offer)| shift[1 - side] < 0;
    let mut falling = Vec::from_iter(offers.iter().copied().filter(is_falling));
    if falling.is_empty() {
        return widest(search, offers, side);
    }
    falling.sort_by_key(|(shift, _)| shift.x.abs() + shift.y.abs());
    falling.truncate(FALLING_CYCLES.get());
    let cycles = on_axis(search, &falling, side)?;
    let is_short = |cycle: &Cycle| cycle.slack.size() <= LONGEST;
    cycles.iter().all(is_short).then_some(cycles)
}

fn periods_at<'a>(search: &'a Saturation, offer: &Offer) -> &'a [Pair] {
    search.kinds.periods(search.nodes[offer.node()].kind)
}

/// The natural offer that lies farthest out, and is the shortest in its direction.
fn widest(search: &Saturation, offers: &[(Pair, &Offer)], side: usize) -> Option<[Cycle; 2]> {
    let widens = |(shift, offer): &&(Pair, &Offer)| {
        let mut own = periods_at(search, offer).iter();
        shift.is_natural() && own.all(|period| period.turn(*shift, side) > 0)
    };
    let candidates = offers.iter().filter(widens);
    let &(period, offer) = candidates.max_by(|(shift, _), (other, _)| {
        let farther = other.turn(*shift, side).cmp(&0);
        let shorter = other.size().cmp(&shift.size());
        farther.then(shorter)
    })?;
    Some(offer.cycles(search, 1, period))
}

/// The shortest period on the axis that some rounds of a `falling` offer give, after periods that make up the fall.
fn on_axis(search: &Saturation, falling: &[(Pair, &Offer)], side: usize) -> Option<[Cycle; 2]> {
    let other = 1 - side;
    let mut costs_by_kind = FxHashMap::default();
    let mut shortest = LONGEST + 1;
    let mut best = None;
    for &(shift, offer) in falling {
        let periods = periods_at(search, offer);
        let costs = costs_by_kind
            .entry(search.nodes[offer.node()].kind)
            .or_insert_with(|| costs(periods, other));
        let axial = periods.iter().filter(|period| period[other] == 0);
        let own = axial.map(|period| period[side]).min().unwrap_or(i32::MAX);
        let falls = costs.iter().step_by(-shift[other] as usize);
        for (rounds, cost) in (0..).zip(falls).skip(1) {
            let Some(length) = cost.map(|cost| cost + rounds * shift[side]) else {
                continue;
            };
            if (1..shortest).contains(&length)
                && f64::from(length) < f64::from(own) * SHORTENING.get()
            {
                shortest = length;
                best = Some((offer, rounds));
            }
        }
    }
    let (offer, rounds) = best?;
    Some(offer.cycles(search, rounds, Pair::on_axis(side, shortest)))
}

/// For each value of `counter`, the least value of the other counter in a sum of `periods`.
fn costs(periods: &[Pair], counter: usize) -> Vec<Option<i32>> {
    let mut costs = vec![None; DEEPEST_FALL.get()];
    costs[0] = Some(0);
    for period in periods.iter().filter(|period| period[counter] > 0) {
        let step = period[counter] as usize;
        for value in step..DEEPEST_FALL.get() {
            let through = costs[value - step].map(|cost: i32| cost + period[1 - counter]);
            costs[value] = costs[value].into_iter().chain(through).min();
        }
    }
    costs
}
