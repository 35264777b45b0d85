//! The witnesses that the known sets are closed under the rules.

use rustc_hash::FxHashMap;

use super::kinds::Kind;
use super::known::Known;
use super::{Area, Saturation};
use crate::Error;
use crate::math::Pair;
use crate::ticks::Counted;

/// Why an area is inside the known sets: the certificate's reasons, in the plane.
pub enum Why {
    /// It is inside this entry of the safe areas.
    Inside(usize),
    Peel {
        keep: Kind,
    },
    Skip {
        period: Pair,
        times: i32,
    },
}

/// The invariant, and the cases that close it.
pub struct Closure {
    /// The nodes of the invariant.
    pub nodes: Vec<usize>,
    /// Their sets, and then the area of each case.
    pub safe: Vec<Area>,
    /// For each case.
    pub reasons: Vec<Why>,
}

struct Closer<'a, 's> {
    search: &'a mut Saturation<'s>,
    closure: Closure,
    /// Where each safe area is in the list.
    positions: FxHashMap<Area, usize>,
    /// For a state and kind, the base and position of the lowest safe areas with a negative base.
    negative: FxHashMap<(usize, Kind), Vec<(Pair, usize)>>,
}

/// Finds a case for every image that the checker asks about.
pub fn close(search: &mut Saturation) -> Counted<Closure> {
    let nodes = Vec::from_iter(search.known.iter().flat_map(Known::nodes));
    let safe = Vec::from_iter(nodes.iter().map(|&node| search.nodes[node].area()));
    let mut images = Vec::new();
    for rule in 0..search.rules.len() {
        for inputs in search.choices(rule)? {
            images.push(search.image(rule, &inputs));
        }
    }
    // The cases of a low image serve for those above it.
    images.sort_by_key(|image| image.base.size());
    let mut closer = Closer {
        positions: safe.iter().copied().zip(0..).collect(),
        negative: FxHashMap::default(),
        search,
        closure: Closure {
            nodes,
            safe,
            reasons: Vec::new(),
        },
    };
    for image in images {
        closer.show(image, 0)?;
    }
    Ok(closer.closure)
}

impl Closer<'_, '_> {
    /// Makes `area` safe for the checker: plainly empty, a set of the invariant, or with a case.
    fn show(&mut self, area: Area, depth: usize) -> Counted {
        let ticker = self.search.ticker;
        ticker.descend(depth)?;
        if self.positions.contains_key(&area) || self.is_blocked(area) {
            return Ok(());
        }
        ticker.tick(4)?;
        let Area { state, base, kind } = area;
        let kinds = &mut self.search.kinds;
        let one_below = |&period: &Pair| {
            let base = base - period;
            self.positions.get(&Area { base, ..area })
        };
        if let Some(&container) = kinds.periods(kind).iter().find_map(one_below) {
            self.record(area, Why::Inside(container));
            return Ok(());
        }
        let Some(counter) = base.negative_counter() else {
            let node = self.search.known[state].find(base, kind, kinds, ticker)?;
            let node = node.ok_or_else(|| Error::Internal("a set is not closed".to_owned()))?;
            let container = self.positions[&self.search.nodes[node].area()];
            self.record(area, Why::Inside(container));
            return Ok(());
        };
        self.show_negative(area, counter, depth)
    }

    /// The same for an area whose base is negative in `counter`: by a lower such area, or else by its parts.
    fn show_negative(&mut self, area: Area, counter: usize, depth: usize) -> Counted {
        let Area { state, base, kind } = area;
        let ticker = self.search.ticker;
        let lower = self.negative.entry((state, kind)).or_default();
        ticker.tick(lower.len() as u64 / 16)?;
        let sums = self.search.kinds.sums(kind)?;
        for &(other, container) in lower.iter().rev() {
            if base.at_least(other) && sums.contains(base - other, ticker)? {
                self.record(area, Why::Inside(container));
                return Ok(());
            }
        }
        let before = lower.len();
        let why = self.raise(area, counter, depth)?;
        let position = self.record(area, why);
        let lower = self.negative.entry((state, kind)).or_default();
        // Its own parts are the last, and it contains them.
        lower.truncate(before);
        lower.push((base, position));
        Ok(())
    }

    /// Splits `area` along the periods that raise `counter`, which is negative, and shows the parts.
    fn raise(&mut self, area: Area, counter: usize, depth: usize) -> Counted<Why> {
        let periods = self.search.kinds.periods(area.kind).clone();
        let (mut raising, mut kept): (Vec<Pair>, Vec<Pair>) =
            periods.iter().partition(|period| period[counter] > 0);
        raising.sort_by_key(|period| period[counter]);
        let above = |offset| Area {
            base: area.base + offset,
            ..area
        };
        let slowest = raising[0];
        let times = (slowest[counter] - 1 - area.base[counter]) / slowest[counter];
        if raising.len() == 1 {
            self.show(above(slowest * times), depth + 1)?;
            let period = slowest;
            return Ok(Why::Skip { period, times });
        }
        // Alone, the slowest period can be skipped. That saves a peel for each of its rounds.
        if times > 1 {
            kept.push(raising.remove(0));
        }
        let keep = self.search.kinds.list(kept);
        for period in raising {
            self.show(above(period), depth + 1)?;
        }
        self.show(Area { kind: keep, ..area }, depth + 1)?;
        Ok(Why::Peel { keep })
    }

    /// A counter is negative and no period raises it.
    fn is_blocked(&self, area: Area) -> bool {
        let periods = self.search.kinds.periods(area.kind);
        let is_level = |counter: usize| periods.iter().all(|period| period[counter] == 0);
        (0..2).any(|counter| area.base[counter] < 0 && is_level(counter))
    }

    /// Adds a case, and returns the position of its area.
    fn record(&mut self, area: Area, why: Why) -> usize {
        let position = self.closure.safe.len();
        self.positions.insert(area, position);
        self.closure.safe.push(area);
        self.closure.reasons.push(why);
        position
    }
}
