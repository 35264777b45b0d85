//! Pairs of nodes for a rule with two inputs. Thousands of pairs share each sum, and one of them is enough.
//!
//! A state's bases are kept as a sparse bitmap. Shifting it by one more base gives 64 sums at a time.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Exploration, LinearSet};
use crate::math::Point;
use crate::math::periodic::Periods;
use crate::meter::Counted;
use crate::model::system::Inputs;

/// Values below this are packed. The checker's exemption of covered images has the same bound.
const SMALL: usize = 4096;
/// Bits in one row of sums.
const ROW: usize = 2 * SMALL;
/// With fewer partners than this, a bitmap does not pay.
pub const MANY: usize = 48;

#[derive(Default)]
pub struct Sums {
    partners: FxHashMap<usize, Partners>,
    /// For a rule and the periods of its image, the sums met so far.
    seen: FxHashMap<(usize, Periods), Vec<u64>>,
}

/// The nodes of one state, up to `next`.
#[derive(Default)]
struct Partners {
    next: usize,
    groups: IndexMap<Periods, Group, FxBuildHasher>,
    unpacked: Vec<usize>,
}

#[derive(Default)]
struct Group {
    words: IndexMap<usize, u64, FxBuildHasher>,
    nodes: FxHashMap<usize, usize>,
    last_word: usize,
}

fn pack(point: &Point) -> Option<usize> {
    let (x, y) = (point.x.to_usize()?, point.y.to_usize()?);
    (x.max(y) < SMALL).then_some(y * ROW + x)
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
    /// The inputs of `rule` with `node` at `position` and one of `partners`, for each sum not met before.
    /// With `lowest`, a sum that lies one period above another is left out too, since its image is smaller.
    ///
    /// `partners` are in increasing order, and those of earlier calls still count.
    pub fn fresh(
        &mut self,
        exploration: &mut Exploration,
        (rule, position): (usize, usize),
        node: usize,
        partners: &[usize],
        lowest: bool,
    ) -> Counted<Vec<Inputs>> {
        let Exploration {
            nodes,
            pool,
            system,
            meter,
        } = exploration;
        let pair = |partner: usize| {
            Inputs::from_buf(if position == 0 {
                [node, partner]
            } else {
                [partner, node]
            })
        };
        let Some(own) = pack(&nodes[node].set.base) else {
            return Ok(partners.iter().copied().map(pair).collect());
        };
        let known = self
            .partners
            .entry(system.rules[rule].inputs[1 - position])
            .or_default();
        for &partner in &partners[partners.partition_point(|&partner| partner < known.next)..] {
            known.next = partner + 1;
            let Some(bit) = pack(&nodes[partner].set.base) else {
                known.unpacked.push(partner);
                continue;
            };
            let group = known.groups.entry(nodes[partner].set.periods).or_default();
            *group.words.entry(bit / 64).or_default() |= 1 << (bit % 64);
            group.nodes.insert(bit, partner);
            group.last_word = group.last_word.max(bit / 64);
        }
        let mut fresh = Vec::from_iter(known.unpacked.iter().copied().map(pair));
        for (&periods, group) in &known.groups {
            meter.tick(2 + group.words.len() as u64 / 8)?;
            let union = pool.union(nodes[node].set.periods, periods);
            let seen = self.seen.entry((rule, union)).or_default();
            seen.resize(seen.len().max(own / 64 + group.last_word + 2), 0);
            let mut sums = Vec::new();
            for (&index, &word) in &group.words {
                let (at, shifted) = (index + own / 64, u128::from(word) << (own % 64));
                for (at, word) in [(at, shifted as u64), (at + 1, (shifted >> 64) as u64)] {
                    let mut new = word & !seen[at];
                    seen[at] |= word;
                    while new != 0 {
                        sums.push(at * 64 + new.trailing_zeros() as usize);
                        new &= new - 1;
                    }
                }
            }
            if lowest && !sums.is_empty() {
                meter.tick(sums.len() as u64 / 2)?;
                let steps = Vec::from_iter(pool[union].generators.iter().filter_map(pack));
                let met = |sum: usize| seen[sum / 64] >> (sum % 64) & 1 == 1;
                sums.retain(|&sum| {
                    !steps
                        .iter()
                        .any(|&step| sum >= step && sum % ROW >= step % ROW && met(sum - step))
                });
            }
            fresh.extend(sums.into_iter().map(|sum| pair(group.nodes[&(sum - own)])));
        }
        Ok(fresh)
    }
}
