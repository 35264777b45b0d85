//! The images of a two-input rule in the plane, where millions of pairs can share a few lowest sums.
//!
//! The image of a pair of sets is `a + s + Per(P)`, where `a` is the rule's displacement, `s` the sum of
//! the two bases, and `P` the periods of both. Among the pairs with the same `P`:
//!
//! - those with the same `s` have the same image, so one of them is enough;
//! - if one has the sum `s - p`, for a period `p` in `P`, its image contains that of `s`.
//!
//! The second may be dropped in its turn, but periods are natural and `p` is not zero, so each such step
//! lowers the sum. The steps end at a pair that is kept.
//!
//! The format allows the second only for small values. The first leaves out no image, so it is used for larger ones too.
//!
//! The witnesses and z3 both get only the pairs that are kept here, so neither proof would notice a fault in this file.

use foldhash::HashSet;
use indexmap::IndexMap;
use num_traits::ToPrimitive;

use crate::Vector;
use crate::core::context::{Checked, Context, Periods, Set, union, wide};

/// The shortcut applies when all values of both inputs' sets are natural and below this. It bounds the grid.
const SMALL: usize = 4096;

/// Repeats are found when all values are natural and below this, so that no sum overflows.
const LARGE: usize = 1 << 30;

/// Without a grid, this many sums are remembered at a time. One that is forgotten is only visited again.
const REMEMBERED: usize = 1 << 20;

/// About what a [`Product`] takes, and again for each [`PERIODS_PER_PRODUCT`] periods of its images.
const PRODUCT_BYTES: u64 = 64;

/// How many periods take as much room as a product.
const PERIODS_PER_PRODUCT: u64 = 8;

/// What a [`Sum`] takes: four words.
const SUM_BYTES: u64 = 32;

/// How many cells of a grid are cleared for one unit of work.
const CELLS_PER_WORK: usize = 64;

/// A vector of two natural counters.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Position {
    x: usize,
    y: usize,
}

impl Position {
    fn plus(self, other: Position) -> Position {
        Position {
            x: self.x + other.x,
            y: self.y + other.y,
        }
    }
}

/// A set whose periods are known from its group.
struct PlanarSet {
    number: usize,
    base: Position,
}

/// The sets of one input, by their periods.
type Groups<'a> = IndexMap<&'a Periods, Vec<PlanarSet>>;

/// All pairs from one group of each input.
struct Product<'a> {
    firsts: &'a [PlanarSet],
    seconds: &'a [PlanarSet],
}

/// The sum of the bases of a pair of sets.
struct Sum {
    position: Position,
    pair: [usize; 2],
}

/// Pairs whose images contain the images of all pairs, or `None` if the shortcut does not apply.
/// `firsts` and `seconds` number the sets of each input.
pub fn lowest(
    context: &Context,
    sets: &[Set],
    firsts: &[usize],
    seconds: &[usize],
) -> Checked<Option<Vec<[usize; 2]>>> {
    let size = |&number: &usize| 1 + wide(sets[number].periods.len());
    context.spend(firsts.iter().chain(seconds).map(size).sum())?;
    let Some(firsts) = groups(context, sets, firsts, SMALL) else {
        return Ok(None);
    };
    let Some(seconds) = groups(context, sets, seconds, SMALL) else {
        return Ok(None);
    };
    let mut pairs = Vec::new();
    for (periods, products) in products_by_periods(context, &firsts, &seconds)? {
        let mut grid = Grid::around(context, &products)?;
        let sums = distinct_sums(context, &products, &mut grid, pairs.len())?;
        let steps = context.vectors(&periods);
        let steps = Vec::from_iter(steps.filter_map(|period| below(SMALL, period)));
        context.spend(wide(sums.len()).saturating_mul(wide(steps.len())))?;
        for sum in sums {
            let covered = steps.iter().any(|&step| grid.has_below(sum.position, step));
            if !covered {
                pairs.push(sum.pair);
            }
        }
    }
    Ok(Some(pairs))
}

/// Visits all pairs, but for some whose image is that of an earlier one.
/// Says whether the sets allow this, and otherwise visits none.
pub fn distinct(
    context: &Context,
    sets: &[Set],
    firsts: &[usize],
    seconds: &[usize],
    mut visit: impl FnMut([usize; 2]) -> Checked,
) -> Checked<bool> {
    let firsts = groups(context, sets, firsts, LARGE);
    let seconds = groups(context, sets, seconds, LARGE);
    let (Some(firsts), Some(seconds)) = (firsts, seconds) else {
        return Ok(false);
    };
    for first_group in firsts.values() {
        for second_group in seconds.values() {
            let mut seen = HashSet::default();
            for first in first_group {
                context.spend(wide(second_group.len()))?;
                if seen.len() > REMEMBERED {
                    seen.clear();
                }
                for second in second_group {
                    if seen.insert(first.base.plus(second.base)) {
                        visit([first.number, second.number])?;
                    }
                }
            }
        }
    }
    Ok(true)
}

/// The sets with these numbers, or `None` unless all their bases and periods are [`below`] `bound`.
fn groups<'a>(
    context: &Context,
    sets: &'a [Set],
    numbers: &[usize],
    bound: usize,
) -> Option<Groups<'a>> {
    let mut groups = Groups::new();
    for &number in numbers {
        let set = &sets[number];
        let base = below(bound, &set.base)?;
        let group = groups.entry(&set.periods).or_default();
        group.push(PlanarSet { number, base });
    }
    for periods in groups.keys() {
        for period in context.vectors(periods) {
            below(bound, period)?;
        }
    }
    Some(groups)
}

/// `vector`, if its first two counters are natural and below `bound`, and the others are 0.
fn below(bound: usize, vector: &Vector) -> Option<Position> {
    if vector.entries().iter().any(|(counter, _)| *counter >= 2) {
        return None;
    }
    let x = vector.get(0).to_usize()?;
    let y = vector.get(1).to_usize()?;
    (x < bound && y < bound).then_some(Position { x, y })
}

/// Every product of two groups, under the periods that its images have.
fn products_by_periods<'a>(
    context: &Context,
    firsts: &'a Groups,
    seconds: &'a Groups,
) -> Checked<IndexMap<Periods, Vec<Product<'a>>>> {
    let count = wide(firsts.len() * seconds.len());
    let mut by_periods: IndexMap<Periods, Vec<Product>> = IndexMap::new();
    for (first_periods, first_group) in firsts {
        for (second_periods, second_group) in seconds {
            // There must be room for all products to be as large as this one.
            let size = 1 + wide(first_periods.len() + second_periods.len()) / PERIODS_PER_PRODUCT;
            context.hold(PRODUCT_BYTES * count.saturating_mul(size))?;
            let periods = union(first_periods.iter().chain(second_periods.iter()).copied());
            by_periods.entry(periods).or_default().push(Product {
                firsts: first_group,
                seconds: second_group,
            });
        }
    }
    Ok(by_periods)
}

/// Marks the sum of every pair in `grid`, and returns the first pair with each sum.
/// `kept` is how many pairs are in memory already.
fn distinct_sums(
    context: &Context,
    products: &[Product],
    grid: &mut Grid,
    kept: usize,
) -> Checked<Vec<Sum>> {
    let mut sums = Vec::new();
    for product in products {
        for first in product.firsts {
            context.spend(wide(product.seconds.len()))?;
            context.hold(SUM_BYTES * wide(kept + sums.len()))?;
            for second in product.seconds {
                let position = first.base.plus(second.base);
                if grid.mark(position) {
                    let pair = [first.number, second.number];
                    sums.push(Sum { position, pair });
                }
            }
        }
    }
    Ok(sums)
}

/// A set of positions, row by row.
struct Grid {
    width: usize,
    marked: Vec<bool>,
}

impl Grid {
    /// An empty grid with room for the sum of every pair in `products`.
    fn around(context: &Context, products: &[Product]) -> Checked<Grid> {
        let mut width = 1;
        let mut height = 1;
        for product in products {
            let first = corner(product.firsts);
            let second = corner(product.seconds);
            width = width.max(first.x + second.x + 1);
            height = height.max(first.y + second.y + 1);
        }
        context.spend(wide(width * height / CELLS_PER_WORK))?;
        let marked = vec![false; width * height];
        Ok(Grid { width, marked })
    }

    /// Marks `position`, and says whether it is new.
    fn mark(&mut self, position: Position) -> bool {
        let cell = &mut self.marked[position.y * self.width + position.x];
        !std::mem::replace(cell, true)
    }

    /// `step` is not zero, and `position - step` is marked.
    fn has_below(&self, position: Position, step: Position) -> bool {
        if step.x == 0 && step.y == 0 {
            return false;
        }
        if position.x < step.x || position.y < step.y {
            return false;
        }
        self.marked[(position.y - step.y) * self.width + (position.x - step.x)]
    }
}

/// The largest value of each counter among the bases of `group`.
fn corner(group: &[PlanarSet]) -> Position {
    Position {
        x: group.iter().map(|set| set.base.x).max().unwrap_or(0),
        y: group.iter().map(|set| set.base.y).max().unwrap_or(0),
    }
}
