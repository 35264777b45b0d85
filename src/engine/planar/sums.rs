//! Pairs of nodes for a rule with two inputs. Thousands of pairs share each sum, and one of them is enough.
//!
//! A state's bases are kept as a sparse bitmap. Shifting it by one more base gives 64 sums at a time.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Exploration, LinearSet, Node};
use crate::engine::PAIR_SHORTCUT_BOUND;
use crate::math::Point;
use crate::math::periodic::Periods;
use crate::model::system::{Inputs, Use};
use crate::ticks::Counted;

/// Values below this are packed.
const SMALL: usize = PAIR_SHORTCUT_BOUND as usize;
/// Bits in one row of sums.
const ROW: usize = 2 * SMALL;
/// With fewer partners than this, a bitmap does not pay.
pub const MANY: usize = 48;

#[derive(Default)]
pub struct Sums {
    /// By state.
    partners: FxHashMap<usize, Partners>,
    /// For a rule and the periods of its image, the sums met so far.
    seen: FxHashMap<(usize, Periods), Vec<u64>>,
}

/// The nodes of one state, up to `next`.
#[derive(Default)]
struct Partners {
    next: usize,
    bitmaps: IndexMap<Periods, Bitmap, FxBuildHasher>,
    /// Those whose bases are too large for a bitmap.
    unpacked: Vec<usize>,
}

/// The bases of nodes that have the same periods.
#[derive(Default)]
struct Bitmap {
    /// The words that are not zero, by their index.
    words: IndexMap<usize, u64, FxBuildHasher>,
    /// The node for each bit.
    nodes: FxHashMap<usize, usize>,
    last_word: usize,
}

/// The bit for `point`. Rows are wide enough that the sum of two bits is the bit of the sum.
fn pack(point: &Point) -> Option<usize> {
    let (x, y) = (point.x.to_usize()?, point.y.to_usize()?);
    (x.max(y) < SMALL).then(|| y * ROW + x)
}

/// Whether the base and periods of `set` are all packed.
pub fn is_small(exploration: &Exploration, set: &LinearSet) -> bool {
    exploration.pool[set.periods]
        .generators
        .iter()
        .chain([&set.base])
        .all(|point| pack(point).is_some())
}

impl Sums {
    /// The inputs of a rule with `node` at `place` and one of `partners`, for each sum not met before.
    /// With `lowest_only`, a sum that lies one period above another is left out too, since its image is smaller.
    ///
    /// `partners` are in increasing order, and those of earlier calls still count.
    pub fn fresh(
        &mut self,
        exploration: &mut Exploration,
        place: Use,
        node: usize,
        partners: &[usize],
        lowest_only: bool,
    ) -> Counted<Vec<Inputs>> {
        let Exploration {
            nodes,
            pool,
            system,
            ticker,
        } = exploration;
        let pair = |partner: usize| match place.position {
            0 => Inputs::from_buf([node, partner]),
            _ => Inputs::from_buf([partner, node]),
        };
        let Some(own) = pack(&nodes[node].set.base) else {
            return Ok(partners.iter().copied().map(pair).collect());
        };
        let other_state = system.rules[place.rule].inputs[1 - place.position];
        let packed = self.partners.entry(other_state).or_default();
        packed.catch_up(partners, nodes);

        let mut fresh = Vec::from_iter(packed.unpacked.iter().copied().map(pair));
        for (&periods, bitmap) in &packed.bitmaps {
            ticker.tick(2 + bitmap.words.len() as u64 / 8)?;
            let union = pool.union(nodes[node].set.periods, periods);
            let seen = self.seen.entry((place.rule, union)).or_default();
            let mut sums = bitmap.new_sums(own, seen);
            if lowest_only && !sums.is_empty() {
                ticker.tick(sums.len() as u64 / 2)?;
                let periods = Vec::from_iter(pool[union].generators.iter().filter_map(pack));
                sums.retain(|&sum| {
                    !periods
                        .iter()
                        .any(|&period| is_above_seen(sum, period, seen))
                });
            }
            fresh.extend(sums.into_iter().map(|sum| pair(bitmap.nodes[&(sum - own)])));
        }
        Ok(fresh)
    }
}

impl Partners {
    /// Adds those of `partners` that are new since the last call.
    fn catch_up(&mut self, partners: &[usize], nodes: &[Node]) {
        let first_new = partners.partition_point(|&partner| partner < self.next);
        for &partner in &partners[first_new..] {
            self.next = partner + 1;
            let set = &nodes[partner].set;
            match pack(&set.base) {
                Some(bit) => self
                    .bitmaps
                    .entry(set.periods)
                    .or_default()
                    .insert(bit, partner),
                None => self.unpacked.push(partner),
            }
        }
    }
}

impl Bitmap {
    fn insert(&mut self, bit: usize, node: usize) {
        *self.words.entry(bit / 64).or_default() |= 1 << (bit % 64);
        self.nodes.insert(bit, node);
        self.last_word = self.last_word.max(bit / 64);
    }

    /// Adds to `seen` the sum of `base` with each of its bases, and returns those that were not there.
    fn new_sums(&self, base: usize, seen: &mut Vec<u64>) -> Vec<usize> {
        seen.resize(seen.len().max(base / 64 + self.last_word + 2), 0);
        let mut sums = Vec::new();
        for (&index, &word) in &self.words {
            let at = index + base / 64;
            let shifted = u128::from(word) << (base % 64);
            for (at, word) in [(at, shifted as u64), (at + 1, (shifted >> 64) as u64)] {
                let mut new = word & !seen[at];
                seen[at] |= word;
                while new != 0 {
                    sums.push(at * 64 + new.trailing_zeros() as usize);
                    new &= new - 1;
                }
            }
        }
        sums
    }
}

/// Whether `sum` less `period` is natural and in `seen`.
fn is_above_seen(sum: usize, period: usize, seen: &[u64]) -> bool {
    if sum < period || sum % ROW < period % ROW {
        return false;
    }
    let lower = sum - period;
    seen[lower / 64] >> (lower % 64) & 1 == 1
}
