//! Pairs of nodes for a rule with two inputs. Thousands of pairs share each sum, and one of them is enough.

use rustc_hash::FxHashMap;

use super::Exploration;
use super::system::Inputs;
use crate::arith::Point;
use crate::periodic::Periods;
use crate::race::Step;

/// Bits for each counter of a sum. Pairs with larger bases are all kept.
const BITS: u32 = 13;
/// With fewer partners than this, a bitmap does not pay.
pub const MANY: usize = 48;

#[derive(Default)]
pub struct Sums {
    /// The packed base and the periods of each node from `first` on.
    packed: FxHashMap<usize, Vec<(usize, Option<u32>, Periods)>>,
    /// For a rule and the periods of its image, the sums met so far.
    bitmaps: FxHashMap<(usize, Periods), usize>,
    bits: Vec<Vec<u64>>,
}

fn pack(point: &Point) -> Option<u32> {
    let (x, y) = (point.x.to_usize()?, point.y.to_usize()?);
    (x.max(y) < 1 << (BITS - 1)).then_some((y << BITS | x) as u32)
}

impl Sums {
    /// The inputs with `node` at `position` and one of `partners`, which are in increasing order, whose image is new.
    pub fn fresh(
        &mut self,
        exploration: &mut Exploration,
        rule: usize,
        position: usize,
        node: usize,
        partners: &[usize],
    ) -> Step<Vec<Inputs>> {
        exploration.meter.tick(partners.len() as u64 / 12)?;
        let Exploration { nodes, pool, system, .. } = exploration;
        let packed = self.packed.entry(system.rules[rule].inputs[1 - position]).or_default();
        if packed.len() != partners.len() || packed.last().map(|it| it.0) != partners.last().copied() {
            packed.retain({
                let mut live = partners.iter().peekable();
                move |entry| live.next_if_eq(&&entry.0).is_some()
            });
            let added = partners[packed.len()..].iter();
            packed.extend(added.map(|&it| (it, pack(&nodes[it].set.base), nodes[it].set.periods)));
        }
        let (own, mut fresh) = (pack(&nodes[node].set.base), Vec::new());
        let mut recent: Vec<(Periods, usize)> = Vec::new();
        for &(partner, other, periods) in packed.iter() {
            if let (Some(own), Some(other)) = (own, other) {
                let bitmap = recent.iter().find(|it| it.0 == periods).map(|it| it.1).unwrap_or_else(|| {
                    let key = (rule, pool.union(nodes[node].set.periods, periods));
                    let bitmap = *self.bitmaps.entry(key).or_insert(self.bits.len());
                    self.bits.resize_with(self.bits.len().max(bitmap + 1), || vec![0; 1 << (2 * BITS - 6)]);
                    recent.push((periods, bitmap));
                    bitmap
                });
                let (word, bit) = (&mut self.bits[bitmap][(own + other) as usize / 64], 1 << ((own + other) % 64));
                if *word & bit != 0 {
                    continue;
                }
                *word |= bit;
            }
            fresh.push(Inputs::from_buf(if position == 0 { [node, partner] } else { [partner, node] }));
        }
        Ok(fresh)
    }
}
